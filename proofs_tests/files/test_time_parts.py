"""A time that is made of several columns."""

import io

import numpy as np
import pandas as pd
import pytest

import stlgo
from stlgo import StlgoError


def table(names, first, second):
    return f"id,{names},x\na,{first},1\na,{second},2\n"


@pytest.mark.parametrize(
    ("names", "first", "second", "start", "seconds"),
    [
        ("date,hour", "2026-03-14,23", "2026-03-15,0", "2026-03-14T23", 3600),
        ("date,hour", "14.03.2026,24", "15.03.2026,1", "2026-03-15T00", 3600),
        ("hour,date", "23,20260314", "0,20260315", "2026-03-14T23", 3600),
        ("date,h,min", "2026-03-14,7,50", "2026-03-14,8,0", "2026-03-14T07:50", 600),
        ("date,clock", "2026-03-14,23:59:30", "2026-03-15,00:00:00", "2026-03-14T23:59:30", 30),
        ("date,second", "2026-03-14,86399.5", "2026-03-15,0", "2026-03-14T23:59:59.5", 0.5),
        ("year,month,day,hour", "2026,2,28,23", "2026,3,1,0", "2026-02-28T23", 3600),
        ("day,month,year", "28,2,2026", "1,3,2026", "2026-02-28", 86400),
        ("Jahr,Monat,Tag", "2026,2,28", "2026,3,1", "2026-02-28", 86400),
        ("year,doy", "2025,365", "2026,1", "2025-12-31", 86400),
        ("year,month", "2026,1", "2026,2", "2026-01-01", 31 * 86400),
        ("date,hour", "46095,23", "46096,0", 46095 * 24 + 23, 3600),
        ("day,second", "0,86390", "1,0", 86390, 10),
        ("day,clock", "0,23:59:50", "1,00:00:00", 86390, 10),
        ("sec,nanosec", "1800000000,999000001", "1800000001,1", 1800000000999000001, 0.001),
    ],
)
def test_the_parts_can_be_named(load, sure, names, first, second, start, seconds):
    text = table(names, first, second)
    frame = pd.read_csv(io.StringIO(text))
    for trace in load(text, time=names), stlgo.load(frame, time=names.split(",")):
        assert trace.times[0] == (np.datetime64(start) if isinstance(start, str) else start)
        assert trace.step_length.total_seconds() == seconds
        assert trace.signals["x"].ravel().tolist() == [1, 2]


def test_a_column_with_a_comma_in_its_name(load, sure):
    assert load('a,b,"a,b"\n1,2,5\n1,3,6\n', time="a,b").times.tolist() == [5, 6]


def test_a_part_whose_name_has_no_unit(load, sure):
    text = table("date,k", "2026-03-14,1", "2026-03-14,2")
    with pytest.warns(UserWarning, match="--time-unit h"):
        assert load(text, time="date,k").step_length.total_seconds() == 3600
    assert load(text, time="date,k", time_unit="30min").step_length.total_seconds() == 1800
    text = table("date,k", "2026-03-14,0730", "2026-03-14,0800")
    with pytest.raises(StlgoError, match="k is part of the time, but its name does not say"):
        load(text, time="date,k")
    trace = load(text, time="date,k", time_format="%Y-%m-%d %H%M")
    assert trace.step_length.total_seconds() == 1800


def test_an_hour_belongs_to_the_time_only_where_the_date_is_not_enough(load, sure):
    hourly = "2026-03-14,7,1\n2026-03-14,8,2\n"
    assert load("date,hour,x\n" + hourly).signals["x"].tolist() == [[1], [2]]
    daily = load(table("date,hour", "2026-03-14,7", "2026-03-15,9"))
    assert daily.signals["hour"].tolist() == [[7], [9]]


@pytest.mark.parametrize("names", ["date,k", "date,time"])
def test_rows_of_one_date_are_not_just_called_duplicates(load, names):
    rows = "".join(f"a,2026-03-{day},{hour},{day}\n" for day in (14, 15) for hour in (7, 8))
    with pytest.warns(UserWarning, match=f"To confirm it, give --time {names} --time-unit h"):
        assert load(f"id,{names},x\n{rows}").steps == 26


def test_an_hour_that_is_taken_for_the_agent_is_offered_as_time(load):
    rows = "".join(f"2026-03-{day},{hour},0.5\n" for day in (14, 15) for hour in (7, 8))
    with pytest.warns(UserWarning, match="if k is part of the time, give --time date,k"):
        load(f"date,k,x\n{rows}")


def test_a_clock_beside_the_calendar(load, sure):
    trace = load(table("year,month,day,time", "2026,2,28,23:00", "2026,3,1,00:00"))
    assert trace.signals["x"].tolist() == [[1], [2]]


def test_a_spoilt_part_is_refused_at_its_line(load):
    with pytest.raises(StlgoError, match="line 3: hour is '', but this part of the time"):
        load(table("date,hour", "2026-03-14,7", "2026-03-14,"), time="date,hour")
