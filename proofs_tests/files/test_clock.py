"""Irregular stamps get a clock of their own, which loses no sample."""

import math
import warnings
from datetime import timedelta
from itertools import accumulate

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import stlgo
from stlgo.instances import minmax
from support import command, examples, lone

RNG = np.random.default_rng(0)
TIMES = np.round(np.cumsum(RNG.uniform(0.07, 0.13, 40)), 4)
LOG = pd.DataFrame({"time (s)": TIMES, "x": np.arange(40.0)})
stamps = st.lists(st.integers(1, 400), min_size=4, max_size=15).map(accumulate).map(list)


def quietly(*arguments, **options):
    with warnings.catch_warnings(action="ignore"):
        return stlgo.load(*arguments, **options)


def numbered(times_of_agents):
    rows = [(t, id, x) for id, times in enumerate(times_of_agents) for x, t in enumerate(times)]
    return pd.DataFrame(rows, columns=["time (ms)", "id", "x"])


@given(st.lists(stamps, min_size=1, max_size=3))
@examples(60)
def test_each_sample_has_a_step_of_its_own_and_lasts_until_the_next(times_of_agents):
    trace = quietly(numbered(times_of_agents))
    assume(trace.made_up_step)
    start, step = min(map(min, times_of_agents)), trace.step_length / timedelta(milliseconds=1)
    for agent, times in enumerate(times_of_agents):
        steps = [math.ceil((t - start) / step) for t in times]
        assert len(set(steps)) == len(steps)
        span = range(steps[0], steps[-1] + 1)
        expected = [sum(own <= now for own in steps) - 1 for now in span]
        assert trace.signals["x"][span, agent].tolist() == expected
        there = trace.times[trace.present[:, agent]]
        typical = np.median(np.diff(times))
        near = [t for t in trace.times if times[0] - typical < t < times[-1] + typical]
        assert set(there) == {*near, *trace.times[span]}
    told = stlgo.load(numbered(times_of_agents), step=trace.made_up_step, between="hold")
    np.testing.assert_equal(told.signals["x"], trace.signals["x"])


@given(st.lists(stamps, min_size=1, max_size=3), st.sampled_from([7, 50]))
@examples(40)
def test_between_linear_is_numpys_interpolation(times_of_agents, step):
    trace = quietly(numbered(times_of_agents), step=step, between="linear")
    for agent, times in enumerate(times_of_agents):
        there = trace.present[:, agent]
        expected = np.interp(trace.times[there], times, range(len(times)))
        np.testing.assert_allclose(trace.signals["x"][there, agent], expected)


@pytest.mark.parametrize("between", [None, "hold", "linear"])
def test_a_burst_keeps_its_peak(sure, between):
    burst = pd.DataFrame({"time (s)": [TIMES[9] + 0.003, TIMES[9] + 0.0061], "x": [99.0, 9.0]})
    trace = stlgo.load(pd.concat([LOG, burst]), between=between)
    assert trace.step_length <= timedelta(milliseconds=5)
    assert stlgo.evaluate("always x < 50", trace, minmax()).value == -49


def test_the_step_is_the_coarsest_round_one(sure):
    assert stlgo.load(LOG).step_length == timedelta(milliseconds=50)


def test_text_and_the_world_are_held_where_numbers_are_interpolated(sure):
    rows = [
        (0, "a", 0, "up", 10),
        (4, "a", 8, "down", 30),
        (1, "b", 0, "up", 15),
        (3, "b", 2, "up", 25),
    ]
    frame = pd.DataFrame(rows, columns=["t", "id", "x", "mode", "wind"])
    trace = stlgo.load(frame, step=1, between="linear", world=["wind"])
    assert trace.signals["x"][:, 0].tolist() == [0, 2, 4, 6, 8]
    assert trace.signals["mode"][:, 0].tolist() == ["up"] * 4 + ["down"]
    assert trace.world["wind"].tolist() == [10, 15, 20, 25, 30]


def test_a_long_pause_is_named_and_hold_caps_it(sure):
    paused = LOG.drop(range(10, 30))
    with pytest.warns(UserWarning, match="agent 0 has no sample for 2.*give --hold 200ms"):
        assert stlgo.load(paused).present.all()
    capped = stlgo.load(paused, hold="200ms")
    assert set(capped.signals["x"][capped.present]) == set(paused["x"])
    assert not capped.present[14:29].any()


def test_a_hold_that_makes_agents_vanish_is_warned_of():
    with pytest.warns(UserWarning, match="agents are absent at .* give --hold 2"):
        stlgo.load(LOG.drop(range(10, 30)), step="50ms", hold="200ms")


@pytest.mark.parametrize(
    "formula",
    [
        "next x > 0",
        "prev x > 0",
        "lag(x) > 0",
        "rate(x) > 0",
        "eventually[0,3] x > 0",
        "x > 0 unless[0,3 steps] x > 9",
        "mean{last [0,3]}(x) > 0",
        "sum{last [0,1s]}(x) > 0",
        "steps[3,inf]{next [0,1s]} x > 0",
    ],
)
def test_a_formula_that_counts_steps_is_refused_with_the_step_to_give(formula):
    LOG.to_csv("a.csv", index=False)
    stlgo.save(stlgo.load("a.csv"), "a.npz")
    assert "counts steps" in command("check", "a.npz", "-f", formula).stderr
    options = command("check", "a.csv", "-f", formula).stderr.rpartition("give ")[2].split()
    assert options[:2] == ["--step", "50ms"]
    assert command("check", "a.csv", "-f", formula, *options).exit_code < 2


@pytest.mark.parametrize(
    "formula",
    ["always (rise(x > 3) -> eventually[0,1s] x > 9)", "steps[90%,100%]{next [0,inf]} x > 1"],
)
def test_a_formula_that_does_not_is_judged(formula):
    assert stlgo.evaluate(formula, stlgo.load(LOG), minmax()).verdict


@pytest.mark.parametrize(
    ("window", "first", "last"),
    [("[0,1s]", 0, 27), ("[40ms,110ms]", 2, 3), ("(36ms,100ms)", 2, 2), ("(40ms,108ms)", 2, 2)],
)
def test_a_duration_takes_the_steps_that_lie_within_it(window, first, last):
    trace = stlgo.Trace(lone(x=np.arange(40.0)).signals, step_length=timedelta(milliseconds=36))
    ends = (stlgo.evaluate(f"{op}{window} x > 0", trace, minmax()).value for op in "GF")
    assert tuple(ends) == (first, last)
    with pytest.raises(stlgo.StlgoError, match="no step of 36ms lies within it"):
        stlgo.evaluate("F[40ms,70ms] x > 0", trace, minmax())


def test_a_short_hold_drops_no_sample():
    assert set(quietly(LOG, hold="15ms").signals["x"].flat) >= set(LOG["x"])


def test_the_report_says_how_far_stamps_move_and_warns_of_a_short_window():
    LOG.to_csv("a.csv", index=False)
    run = command("check", "a.csv", "-f", "eventually[0,200ms] x > 0")
    assert "moves irregular stamps up to" in run.stdout
    assert "For finer steps, give --step 5ms --between hold" in run.stderr
