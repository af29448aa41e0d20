"""The notebooks run, store the results that they give, and their exercises can be solved."""

import json
import re
import runpy
import shutil
import sys
from importlib import import_module

import pytest

from support import ROOT

notebooks = runpy.run_path(str(ROOT / "docs/notebooks.py"))
COURSE, SOLUTIONS = notebooks["COURSE"], notebooks["solutions"]()
HEARS = "in[1,inf]{comm} in[2,inf]{comm} battery > 20"


@pytest.fixture
def handout(tmp_path, monkeypatch):
    """The course as a lecturer hands it out: its folder alone, without the solutions."""
    withheld = shutil.ignore_patterns("solutions.md", "__pycache__")
    folder = shutil.copytree(COURSE, tmp_path / "course", ignore=withheld)
    monkeypatch.syspath_prepend(folder)
    for module in "exercises", "graders":
        monkeypatch.delitem(sys.modules, module, raising=False)
    return folder


@pytest.fixture
def exercises(handout):
    return import_module("exercises")


def results(notebook):
    """A picture counts by its text, which is a digest of its words and numbers."""
    return [
        "".join(output["data"]["text/plain"] if "data" in output else output["text"])
        for cell in notebook["cells"]
        for output in cell.get("outputs", ())
    ]


@pytest.mark.parametrize("path", notebooks["NOTEBOOKS"], ids=lambda path: path.stem)
def test_a_lesson_is_fresh_and_its_solutions_are_accepted(path, handout):
    stored, said = notebooks["read"](path), []
    page = notebooks["as_markdown"](stored)
    if "import jax" in page:
        pytest.importorskip("jax")
    numbers = re.findall(r"\*\*Exercise ([\d.]+)\.\*\*", page)

    def solve(cell, namespace):
        if "answer = ..." in (source := "".join(cell["source"])):
            number = numbers[len(said)]
            assert source == f'answer = ...\ncheck(answer, "{number}")'

            def reply(code):
                solved = source.replace("answer = ...", code)
                return notebooks["run_cell"](solved, namespace)[0]["text"]

            refusal = reply("answer = None")
            assert refusal[0].startswith("Not right")
            assert refusal[-1] == f"Hint: {import_module('hints').HINTS[number]}\n"
            said.append(reply(SOLUTIONS[number])[0])

    fresh = notebooks["run"](notebooks["read"](path), solve, handout)
    assert results(fresh) == results(stored), f"stale: run python docs/notebooks.py {path}"
    assert said == ["Correct.\n"] * max(len(numbers), 2)


def test_the_key_is_fresh():
    assert json.loads((COURSE / "key.json").read_text("utf-8")) == notebooks["key"]()


def test_every_link_stays_in_the_handout(handout):
    pages = [notebooks["as_markdown"](notebooks["read"](path)) for path in notebooks["NOTEBOOKS"]]
    pages.append((handout / "project.md").read_text("utf-8"))
    links = {link for page in pages for link in re.findall(r"\]\((?!data:)([^)]+\.\w+)\)", page)}
    assert "project.md" in links
    assert links <= {path.name for path in handout.iterdir()}


@pytest.mark.parametrize(
    ("answer", "expected", "words"),
    [
        (0.0, -0.0, "wrong side"),
        (-37, 37.0, "wrong sign"),
        (4, 5, "too few"),
        (0, -3.0, "not zero"),
        (5, 37.0, "too close to zero"),
        (-50, -37.0, "too far from zero"),
        ("x", 37.0, "must be a number"),
        (True, 1.0, "must be a number"),
        ([1, 2], [1.0, 37.0], "entry 2"),
        ([1], [1.0, 37.0], "a list of 2"),
    ],
)
def test_a_wrong_number_is_told_how_it_is_off(answer, expected, words, exercises, capsys):
    exercises.judge(exercises.compare_values, answer, expected)
    said = capsys.readouterr().out
    assert said.startswith("Not right")
    assert words in said
    assert "37" not in said


@pytest.mark.parametrize(
    ("number", "answer", "words"),
    [
        ("1.2", "forall (x > 5 -> battery > 30)", "battery = 30.0"),
        ("1.2", "exists (x > 5 -> battery >= 30)", "is satisfied, but the sentence is false"),
        ("1.2", "forall (x > 5 and battery >= 30)", "is violated, but the sentence is true"),
        ("1.2", "x > 5 -> battery >= 30", "needs a quantifier"),
        ("1.2", "forall (x > 5 -> batery >= 30)", "batery"),
        ("1.2", "forall (x > 5 ->", "^"),
        ("1.2", "agent(dot) x > 5 and agent(cob) battery >= 30", "agent cob: "),
        ("1.2", 30, "in quotes"),
        ("2.3", "always forall (x > 8 -> historically[0,3] battery > 40)", "step 3"),
        ("3.2", f"forall {HEARS}", "→"),
        ("7.2", "forall (battery < 20 -> somewhere[0,3]{comm} battery > 50)", "agent 3"),
        ("12.3", "forall always[0,2] in[1,inf]{comm} battery > 20", "→"),
    ],
)
def test_a_wrong_formula_is_explained_and_not_corrected(number, answer, words, exercises, capsys):
    exercises.check(answer, number)
    said = capsys.readouterr().out
    assert said.startswith("Not right")
    assert words in said
    assert SOLUTIONS[number].split('"')[1] not in said


def test_another_spelling_is_accepted_with_the_limits_of_that(exercises, capsys):
    exercises.check("not exists (x > 5 and battery < 30)", "1.2")
    said = capsys.readouterr().out
    assert said.startswith("Correct")
    assert "5 agents and 6 steps" in said
    assert "next" not in said
    exercises.check(f"forall ({HEARS} or next {HEARS})", "3.2")
    said = capsys.readouterr().out
    assert said.startswith("Correct")
    assert "differ on a trace of one step" in said


def test_a_formula_that_the_solver_refuses_is_not_called_right_or_wrong(exercises, capsys):
    exercises.check("forall (exp(x) > exp(5) -> battery >= 30)", "1.2")
    assert capsys.readouterr().out.startswith("Not judged")


def test_a_refuted_accumulator_is_shown_its_counterexample(exercises, capsys):
    class Hopeful:
        empty = 0

        def __init__(self, count):
            self.lo = count.lo

        def lift(self, margin):
            return 1

        def combine(self, a, b):
            return a + b

        def read(self, state):
            return float(state - self.lo)

    exercises.check(Hopeful, "4.2")
    said = capsys.readouterr().out
    assert 'fails the test "it is sound and complete"' in said
    assert "interval: [" in said
    assert "neighbours: [" in said
