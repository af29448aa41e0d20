"""The docs build, and their snippets run and print what they say."""

import re
import runpy
import shlex
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import stlgo
from support import ROOT, command

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


RUNNABLE = [
    page
    for page in PAGES
    if {"python", "shell", "console", "formulas"} & dict(blocks(page)).keys()
    and page.name != "recipes.md"  # test_recipes.py runs each by itself
]


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.name)
def test_a_pages_snippets(page, capsys):
    """A block that opens with a file's name is saved as that file, and shares no names."""
    namespace = {"__name__": "docs"}
    shutil.copytree(ROOT / "examples", "examples")
    for kind, code in blocks(page):
        if kind == "python" and (file := re.match(r"# (\w+\.py)\n", code)):
            Path(file[1]).write_text(code, encoding="utf-8")
        elif kind == "python":
            for optional in {"staliro", "logic_asts"} & set(re.findall(r"\w+", code)):
                pytest.importorskip(optional)
            exec(code, namespace)
        elif kind == "text":
            assert capsys.readouterr().out.endswith(code)
        elif kind == "shell":
            for line in code.replace("\\\n", "").splitlines():
                done = command(*shlex.split(line)[1:])
                assert done.exit_code == 0, done.output
        elif kind == "console":
            joined = code.replace("\\\n", "")
            for line, printed in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", joined, re.M):
                assert command(*shlex.split(line)[1:]).stdout == printed
        elif kind in ("formulas", "spec"):
            assert stlgo.logic.parse_spec(code)


@pytest.mark.parametrize(
    ("script", "target", "number"), [("three_limitations", "out.png", 1), ("pictures", ".", 3)]
)
def test_an_example_draws(script, target, number, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", [script, target])
    runpy.run_path(f"{ROOT}/examples/{script}.py")
    assert [path.read_bytes()[:4] for path in tmp_path.glob("*.png")] == [b"\x89PNG"] * number


def test_the_first_jobs_log_is_what_its_script_writes_and_its_page_shows(monkeypatch):
    monkeypatch.setattr(sys, "argv", ["survey"])
    runpy.run_path(f"{ROOT}/examples/survey.py")
    log = (ROOT / "examples/survey.csv").read_text("utf-8")
    assert Path("survey.csv").read_text("utf-8") == log
    assert log.startswith(dict(blocks(ROOT / "docs/start.md"))["csv"])


def test_the_site_builds_in_strict_mode_with_the_lessons_in_it(tmp_path):
    build = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path]
    done = subprocess.run(build, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    lessons = [path.read_text("utf-8") for path in tmp_path.glob("course/[0-9]*/index.html")]
    assert len(lessons) == len(list(ROOT.glob("docs/course/*.ipynb"))) >= 8
    assert all("data:image/png" in page and "Exercise" in page for page in lessons)
    assert "<math" in "".join(lessons)
    assert "arithmatex" not in "".join(lessons)
    for module, names in documented_names().items():
        reference = (tmp_path / f"api/{module}/index.html").read_text("utf-8")
        missing = {name for name in names if f'id="{module}.{name}"' not in reference}
        assert missing <= {"instances", "strategies"}, "only a module has a page of its own"
    instances = (tmp_path / "api/stlgo.instances/index.html").read_text("utf-8")
    assert "hybrid(alpha: float = 1.0)" in re.sub("<.*?>", "", instances)
    front = re.sub("<.*?>", "", (tmp_path / "api/stlgo/index.html").read_text("utf-8"))
    assert "Trace(" in front
    assert 'id="stlgo.DeMorganAlgebra.add"' in (tmp_path / "api/stlgo/index.html").read_text(
        "utf-8"
    )
    assert "Check its laws" in (tmp_path / "index.html").read_text("utf-8")
    assert "Result(" not in front, "its constructor is internal"


def test_the_files_that_the_docs_name_exist():
    text = "".join(page.read_text("utf-8") for page in [*PAGES, ROOT / "CONTRIBUTING.md"])
    named = re.findall(r"[`(]((?:\w+/)+\w+\.(?:py|csv)|test_\w+\.py)[`)]", text)
    assert len(named) > 50
    assert [
        n for n in named if not any((ROOT / at / n).exists() for at in ("", "proofs_tests"))
    ] == []


def documented_names():
    page = (ROOT / "docs/api.md").read_text("utf-8")
    names = {}
    for module, listed in re.findall(r"^\| (?:`([\w.]+)` )?\| (`.*?) \|", page, re.M):
        if module:
            current = names[module] = set()
        current.update(re.findall(r"`(\w+)`", listed))
    names["stlgo.instances"].update(stlgo.instances.NAMED)
    return names


@pytest.mark.parametrize(("module", "names"), documented_names().items())
def test_the_public_names_are_the_documented_ones(module, names):
    loaded = pytest.importorskip(module) if "interop" in module else import_module(module)
    assert names <= set(loaded.__all__) <= names | set(stlgo.__all__)
    assert all(hasattr(loaded, name) for name in loaded.__all__)
    assert module != "stlgo" or names == set(stlgo.__all__)
