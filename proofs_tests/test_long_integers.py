"""A count with thousands of digits is shown briefly, and written in full."""

import csv
import json
import math
from decimal import Decimal

import numpy as np
import pytest
from click.testing import CliRunner

import stlgo
from stlgo.batch.summaries import Outcome, Summary
from stlgo.cli import main
from stlgo.explanations.folds import folding
from stlgo.instances import counting, minmax
from stlgo.laws.replay import brief_text, shown, source
from stlgo.results.evaluation import value_text
from stlgo.results.export import jsonable, write_results

FORMULA = "forall always eventually x > 0"
TRACE = stlgo.Trace({"x": np.ones((300, 10))})
WAYS = math.factorial(300) ** 10


@pytest.mark.parametrize("number", [WAYS, -WAYS, 10**5000, 10**5000 - 1, 2**200], ids=range(5))
def test_a_long_integer_is_rounded_to_six_digits(number):
    assert value_text(number) == f"{Decimal(number):.5e}"


def test_shorter_integers_are_as_they_were():
    assert value_text((True, 10**39)) == f"(True, {10**39})"
    assert jsonable(10**4299) == 10**4299
    assert Decimal(jsonable(10**4300)) == 10**4300


@pytest.mark.parametrize("semantics", [counting(), stlgo.product(minmax(), counting())])
def test_whatever_holds_one_prints_briefly(semantics):
    result = stlgo.evaluate(FORMULA, TRACE, semantics)
    outcome = Outcome("run", "satisfied", result.value)
    texts = repr(result), result._repr_html_(), repr(outcome), repr(folding(result))
    for text in (*texts, brief_text(result.value), shown([result.value])):
        assert f"{Decimal(WAYS):.5e}" in text
        assert len(text) < 2000
    assert eval(source(result.value)) == result.value


def test_a_value_that_holds_itself_still_prints():
    value = [1]
    value.append(value)
    assert value_text(value) == "[1, [...]]"


def test_a_reading_prints_briefly():
    monitor = stlgo.Monitor("historically historically historically once x > 0", counting())
    *_, (reading,) = (monitor.push({"x": [1.0]}) for _ in range(50))
    assert reading.value > 10**4300
    assert repr(reading).count(value_text(reading.value)) == 2


def test_quantiles_keep_what_no_float_holds():
    summary = Summary(tuple(Outcome("run", "satisfied", value) for value in (WAYS, 3)))
    assert summary.range == (3, WAYS)
    assert value_text(WAYS) in repr(summary)


@pytest.mark.parametrize("semantics", [counting(), stlgo.product(minmax(), counting())])
def test_files_keep_every_digit(tmp_path, semantics):
    result = stlgo.evaluate(FORMULA, TRACE, semantics)
    write_results(result, tmp_path / "out.json")
    write_results(result, tmp_path / "out.csv")
    value = json.loads((tmp_path / "out.json").read_text())["value"]
    assert Decimal(value[1] if isinstance(value, list) else value) == WAYS
    first = next(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    assert Decimal(first.get("value") or first["value_second"]) == WAYS


@pytest.mark.parametrize("command", ["check", "compare"])
@pytest.mark.parametrize("as_json", [False, True])
def test_the_command_line(tmp_path, command, as_json):
    rows = (f"{step},{agent},1\n" for step in range(300) for agent in range(10))
    (path := tmp_path / "run.csv").write_text("time,agent,x\n" + "".join(rows))
    words = [command, "-f", FORMULA, str(path), "--semantics", "counting"]
    said = CliRunner().invoke(main, [*words, "--json"] if as_json else words)
    assert said.exit_code == 0, said.output
    if as_json:
        assert Decimal(json.loads(said.stdout.splitlines()[-1])["value"]) == WAYS
    else:
        assert value_text(WAYS) in said.stdout
