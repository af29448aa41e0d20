"""Logs as trackers and sensors write them: read rightly, or with advice that leads there."""

from datetime import timedelta

import pytest

import stlgo
from stlgo.logic import StlgoError, StlgoWarning

pytestmark = pytest.mark.usefixtures("sure")


def log(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


@pytest.mark.parametrize(
    ("header", "row", "odd"),
    [
        ("time,frame,ant,bee", "0,7,1,2", "frame"),
        ("time,half,p1,p2,p3", "0,7,1,2,2", "half"),
        ("time,weather,ant,bee", "0,wet,1,2", "weather"),
    ],
)
def test_a_column_unlike_the_agents_is_named_and_can_be_kept_apart(load, header, row, odd):
    with pytest.warns(StlgoWarning, match=f"give --world {odd}$"):
        load(f"{header}\n{row}\n", value="v", text=["v"])
    trace = load(f"{header}\n{row}\n", value="v", world=[odd])
    assert list(trace.ids) == header.split(",")[2:]
    assert trace.signals["v"].max() == 2


def test_an_agent_with_only_gaps_is_like_the_others(load):
    assert load("time,ant,bee,cat\n0,1,NA,2\n", value="v").signals["v"].size > 1


def test_values_under_no_name_are_not_dropped_in_silence(load):
    content = "time,ant,,bee,\n0,1,9,2,8\n"
    with pytest.warns(StlgoWarning, match="passes over 2 of 5 columns"):
        load(content, value="x")
    names = ["time", "ant_x", "ant_y", "bee_x", "bee_y"]
    trace = load(content, header=1, columns=names, agent_columns="{agent}_{signal}")
    assert trace.signals["y"].tolist() == [[9, 8]]


def test_the_track_of_an_aircraft_is_a_signal(load):
    rows = [(t, id, course + t // 2) for t in range(3) for id, course in (("f1", 10), ("f2", 70))]
    with pytest.warns(StlgoWarning, match="hex is read as the agent"):
        trace = load(log("time,hex,track", rows))
    assert trace.signals["track"].tolist() == [[10, 70], [10, 70], [11, 71]]


def test_a_track_with_fractions_is_no_agent(load):
    trace = load("time,track\n0,10.5\n1,10.5\n2,11.25\n3,11.25\n")
    assert trace.signals["track"].tolist() == [[10.5], [10.5], [11.25], [11.25]]


def test_sensors_that_follow_each_other_do_not_pass_for_one(load):
    rows = [(t, 1 + t // 4, t) for t in range(8)]
    with pytest.warns(StlgoWarning, match="give --agent probeid"):
        load(log("time,probeid,x", rows))
    assert load(log("time,is_valid,x", rows)).agents == 1


@pytest.mark.parametrize("early", ["-0:00:02", "-1 day, 23:59:58", "-1 days +23:59:58"])
def test_a_duration_may_be_negative(load, early):
    trace = load(f"time;x\n0:00:02;3\n{early};1\n0:00:00;2\n")
    assert trace.step_length == timedelta(seconds=2)
    assert trace.signals["x"].tolist() == [[1], [2], [3]]


def test_what_a_stopwatch_may_have_written_is_a_guess(load):
    content = "time,x\n00:59,1\n01:00,2\n"
    with pytest.warns(StlgoWarning, match="give --time-format %M:%S"):
        assert load(content).step_length == timedelta(minutes=1)
    assert load(content, time_format="%M:%S").step_length == timedelta(seconds=1)
    assert load(content, time_format="%H:%M").step_length == timedelta(minutes=1)
    assert load("time,x\n00:45,1\n01:00,2\n").step_length == timedelta(minutes=15)


@pytest.mark.parametrize("digits", [5, 8, 11])
@pytest.mark.parametrize("minutes", [10, 60])
def test_rounded_serial_dates_have_round_steps(load, digits, minutes):
    rows = [(f"{46000 + n * minutes / 1440:.{digits}f}", n) for n in range(30)]
    trace = load(log("time,x", rows), time_unit="d")
    assert (trace.steps, trace.step_length) == (30, timedelta(minutes=minutes))


def test_a_hold_that_is_too_short_for_a_slow_column_is_named(load):
    content = log("t,fast,slow", [(t, t, "" if t % 10 else t) for t in range(21)])
    with pytest.warns(StlgoWarning, match="slow is written about every 10.*give --hold 20$"):
        load(content, step=1, hold=4)
    slow = load(content, step=1, hold=20).signals["slow"]
    assert slow[:, 0].tolist() == [0] * 10 + [10] * 10 + [20]


def test_filling_in_moves_no_sample(load):
    content = "t,x\n0,1\n3,2\n7,3\n11,4\n"
    with pytest.warns(StlgoWarning, match="To fill in, give --between hold$"):
        load(content)
    trace = stlgo.load("a.csv", between="hold")
    assert trace.signals["x"][:, 0].tolist() == [1] * 3 + [2] * 4 + [3] * 4 + [4]


def test_a_warning_does_not_repeat_the_refusal_that_follows_it(load):
    with (
        pytest.warns(StlgoWarning, match="sent_at is read as the time$"),
        pytest.raises(StlgoError),
    ):
        load("sent_at,id,x\n0,a,1\n1,a,\n", uses=["x"])


def test_an_example_of_a_format_is_not_offered_as_the_remedy(load):
    with pytest.raises(StlgoError, match=r"codes like '%d.%m.%Y %H:%M'\n"):
        load("time,x\nnoon,1\n")
