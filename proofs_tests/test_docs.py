"""The docs build, their snippets run and print what they say, and the course is solved."""

import re
import runpy
import shlex
import subprocess
import sys
from html import unescape

import pytest
from hypothesis import given

import stlgo
from stlgo.laws.strategies import formulas, traces
from support import ROOT, command

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
LESSONS = sorted((ROOT / "examples").glob("lesson_*.py"))


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


RUNNABLE = [page for page in PAGES if {"python", "shell", "formulas"} & dict(blocks(page)).keys()]


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.name)
def test_a_pages_snippets(page, capsys):
    namespace = {"__name__": "docs"}
    for kind, code in blocks(page):
        if kind == "python":
            for optional in {"staliro", "logic_asts"} & set(re.findall(r"\w+", code)):
                pytest.importorskip(optional)
            exec(code, namespace)
        elif kind == "text":
            assert capsys.readouterr().out.endswith(code)
        elif kind == "shell":
            assert all(command(*shlex.split(line)[1:]).exit_code == 0 for line in code.splitlines())
        elif kind in ("formulas", "spec"):
            assert stlgo.logic.parse_spec(code)


@pytest.mark.parametrize("lesson", range(1, 7))
def test_a_lesson_runs_and_its_solution_holds(lesson, monkeypatch, capsys):
    monkeypatch.syspath_prepend(ROOT / "examples")
    (source,) = (ROOT / "examples").glob(f"lesson_{lesson}_*.py")
    __import__(source.stem)
    assert capsys.readouterr().out
    runpy.run_path(f"{ROOT}/examples/solutions/solution_{lesson}.py")


def test_a_new_algebra_and_a_new_accumulator_evaluate_nested_graph_formulas(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "examples")
    from lesson_3_accumulator import spare
    from lesson_4_algebra import Graded

    @given(formulas(), traces())
    def agree(formula, trace):
        def values(semantics):
            return stlgo.evaluate(formula, trace, semantics).series()

        assert values(Graded()) == list(map(Graded().label, values(stlgo.instances.minmax())))
        assert values(spare) == values(
            stlgo.layered(stlgo.instances.minmax(), neighbours=stlgo.instances.signed_deficit())
        )

    agree()


@pytest.mark.parametrize("script", ["three_limitations", "pictures"])
def test_an_example_draws(script, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", [script, "out.png"])
    runpy.run_path(f"{ROOT}/examples/{script}.py")
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")


def test_the_site_builds_in_strict_mode_with_the_lessons_in_it(tmp_path):
    build = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path]
    done = subprocess.run(build, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    course = unescape(re.sub("<.*?>", "", (tmp_path / "course/index.html").read_text("utf-8")))
    assert [path.read_text("utf-8").strip() in course for path in LESSONS] == [True] * 6


def test_the_papers_map_and_the_api_page_are_current():
    named = re.findall(r"`([\w/]+\.py)`", (ROOT / "docs/paper.md").read_text(encoding="utf-8"))
    assert not [
        n for n in named if not (ROOT / n).exists() and not (ROOT / "proofs_tests" / n).exists()
    ]
    page = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    assert not [
        name for name in stlgo.__all__ if f"`{name}`" not in page or not hasattr(stlgo, name)
    ]
