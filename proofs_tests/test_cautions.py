"""Formulas that may not say what was meant get one warning, whose advice works."""

import re
import warnings
from datetime import timedelta

import numpy as np
import pytest

import stlgo
from stlgo import Monitor, Trace, evaluate, instances, logic, parse
from support import command, lone

RAMP = {"x": np.arange(20.0)[:, None]}
HALF = timedelta(seconds=0.5)
DATES = np.datetime64("2020-01-01") + np.arange(20) * np.timedelta64(30, "s")


def said(work):
    with warnings.catch_warnings(record=True, action="always") as caught:
        value = work()
    assert all(each.filename == __file__ for each in caught)
    return value, [str(each.message) for each in caught]


def latest(window, trace):
    return said(lambda: evaluate(f"{window} x >= 0", trace, instances.minmax()).value)


@pytest.mark.parametrize(
    ("window", "timing", "spans", "meanings"),
    [
        ("[0,4]", {"step_length": HALF}, "0 to 2s", [4, 8]),
        ("[0,4]", {"times": np.arange(20) / 2}, "0 to 2", [4, 8]),
        ("[1,2s]", {"step_length": HALF}, "500ms to 2s", [4, 4]),
        ("[0,60]", {"times": DATES}, "0 to 30min", [19, 2]),
        ("[0,4]", {"times": DATES}, "0 to 2min", [4]),
        ("[1,2min]", {"times": DATES}, "30s to 2min", [4, 4]),
        (
            "[0,6]",
            {"times": np.arange(20) * 2, "step_length": timedelta(minutes=2)},
            "0 to 12min",
            [6, 3],
        ),
    ],
)
def test_a_bare_bound_keeps_its_meaning_and_shows_both(window, timing, spans, meanings):
    trace = Trace(RAMP, **timing)
    value, (remark,) = latest(f"eventually{window}", trace)
    assert f"spans {spans}." in remark
    advice = re.findall(r"write `(.*?)`", remark)
    assert [latest(each, trace) for each in advice] == [(each, []) for each in meanings]
    assert value == meanings[0]


@pytest.mark.parametrize(
    ("window", "timing"),
    [
        ("[0,4]", {}),
        ("[0,4]", {"times": np.arange(20) + 7}),
        ("[0,4]", {"times": np.arange(20), "step_length": timedelta(milliseconds=40)}),
        ("[0,4]", {"step_length": timedelta(days=1)}),
        ("[1,4s]", {"step_length": timedelta(seconds=1)}),
        ("[2,4 steps]", {"step_length": HALF}),
        ("[1 step,2s]", {"step_length": HALF}),
    ],
)
def test_a_bound_that_is_plain_gets_no_warning(window, timing):
    assert latest(f"eventually{window}", Trace(RAMP, **timing)) == (4, [])


def test_many_bare_bounds_get_one_warning_in_the_monitor_too():
    formula = "always[0,2] once[0,3] (x > 0 until[1,2] x > 1)"
    assert (
        len(said(lambda: evaluate(formula, Trace(RAMP, step_length=HALF), instances.minmax()))[1])
        == 1
    )
    assert len(said(lambda: Monitor(formula, instances.minmax(), step_length=HALF))[1]) == 1


def test_steps_print_as_they_parse():
    formula = logic.always(logic.signal("steps") > 0, logic.Steps(1), logic.Steps(4))
    assert str(formula) == "always[1 step,4 steps] steps > 0"
    assert parse(str(formula)) == formula
    with pytest.raises(stlgo.StlgoError, match="whole number"):
        parse("always[0,1.5 steps] x > 0")


def test_a_window_that_is_empty_at_every_step_warns_in_python():
    value, (remark,) = latest("always[20,30]", Trace(RAMP))
    assert (value, "looks at no step" in remark) == (np.inf, True)
    assert not said(
        lambda: evaluate("F[20,30] x > 0", Trace(RAMP), instances.kleene(), open_end=True)
    )[1]


@pytest.mark.parametrize("name", ["check", "explain"])
@pytest.mark.parametrize(
    ("formula", "opened"), [("x < 1 until x >= 1", True), ("x < 9 until x >= 1", False)]
)
def test_an_until_whose_open_form_changes_the_verdict_is_pointed_out(
    name, formula, opened, tmp_path
):
    (tmp_path / "a.csv").write_text("t,x\n0,0\n1,2\n")
    run = command(name, tmp_path / "a.csv", "-f", formula)
    assert (run.exit_code, run.stderr.count("warning")) == (opened, opened)
    for advice in re.findall(r"satisfied: `(.*)`", run.stderr):
        assert command(name, tmp_path / "a.csv", "-f", advice).exit_code == 0


def test_explain_points_it_out_at_its_own_step():
    _, (remark,) = said(lambda: stlgo.explain("x < 1 since x >= 1", lone(x=[2, 0]), step=1))
    assert "since_open" in remark


@pytest.mark.parametrize("word", ["next", "prev"])
def test_a_verdict_that_rests_on_a_weak_shift_names_the_strong_one(word, tmp_path):
    (log := tmp_path / "log.csv").write_text("t,agent,x,y\n0,a,1,1\n1,a,1,0\n2,a,1,1\n")
    done = command("check", log, "-f", f"always forall (y > 0 -> {word} x > 0)")
    assert done.exit_code == 0
    advice = re.search(
        rf"`s_{word}` is false there.*violated: `(.*)`", " ".join(done.stderr.split())
    )
    assert command("check", log, "-f", advice[1]).exit_code == 1
    assert not command("check", log, "-f", f"always forall (y < 1 -> {word} x > 0)").stderr
