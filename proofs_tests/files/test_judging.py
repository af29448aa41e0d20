"""A layout that is hardly meant is warned of, whatever options made it."""

import pytest

from stlgo import StlgoError


def effects(trace):
    return [each.effect for each in trace.account if hasattr(each, "effect")]


@pytest.mark.parametrize(
    ("content", "options", "named"),
    [
        ("t,speed,battery\n0,1,2\n", {"value": "v"}, "speed and battery"),
        ("t,p (bar),u (V)\n0,1,2\n", {"value": "v"}, "p (bar) and u (V)"),
        ("t,x,y,z\n0,1,2,3\n", {"agent_columns": "{agent}"}, "x, y and z"),
        ("t,nose_x,tail_x\n0,1,2\n", {"agent_columns": "{agent}_{signal}"}, "nose and tail"),
        (",a,a,b,b\nt,x,score,x,score\n0,1,2,3,4\n", {"agent_row": 2}, "x and score"),
    ],
)
def test_columns_of_different_kinds(load, content, options, named):
    with pytest.warns(UserWarning, match="are read as agents, though they look like"):
        assert effects(load(content, **options)) == [f"makes agents of {named}"]


@pytest.mark.parametrize("names", ["speed_1,speed_2", "north,south", "head1,head2", "a (m),b (m)"])
def test_columns_of_one_kind(load, sure, names):
    assert effects(load(f"t,{names}\n0,1,2\n", value="v")) == []


COUNTED = "row_id,vid,{},x\n1,7,{},1\n2,8,{},2\n3,7,{},3\n4,8,{},4\n"


@pytest.mark.parametrize(
    ("time", "cells", "options", "advice"),
    [
        ("lap", "0 0 1 1", {}, "--time lap --agent vid"),
        ("t", "0 0 1 1", {"agent": "row_id"}, "give --agent vid"),
        ("seen", "09:00 09:00 09:10 09:10", {"agent": "row_id"}, "--time seen --agent vid"),
    ],
)
def test_single_samples(load, sure, time, cells, options, advice):
    content = COUNTED.format(time, *cells.split())
    with pytest.warns(UserWarning, match=advice):
        assert effects(load(content, **options)) == ["leaves every agent a single sample"]
    assert load(content, time=time, agent="vid").signals["x"].tolist() == [[1, 2], [3, 4]]
    assert len(load(content, time="none").ids) == 4


def test_one_agent_under_a_counter(load):
    with pytest.warns(UserWarning, match="give --time tau --agent none"):
        load("id,tau,x\n1,0.5,3\n2,1,4\n3,1.5,2\n4,2,2\n")


def test_a_counter_gives_way_to_a_time_and_an_agent(load):
    with pytest.warns(UserWarning, match="seen is read as the time|vid is read as the agent"):
        trace = load(COUNTED.format("seen", "09:00", "09:00", "09:10", "09:10"))
    assert (trace.ids, trace.signals["x"].tolist()) == (("7", "8"), [[1, 2], [3, 4]])


@pytest.mark.parametrize(
    "content", ["id,x,y\n1,0,0\n2,0,1\n3,1,0\n4,1,1\n", "t,id,x\n0,a,1\n0,b,2\n0,c,3\n"]
)
def test_a_constant_table_is_no_misreading(load, sure, content):
    assert effects(load(content)) == []


@pytest.mark.parametrize("content", ["id,0,1\na,1,2\n", "t,a,b\n0,1,2\n"])
def test_no_column_is_named_that_the_file_lacks(load, content):
    said = str(load(content, value="v").account)
    assert "agent has" not in said
    assert "time has" not in said
    with pytest.raises(StlgoError) as error:
        load(content, value="v", uses={"v", "zzz"})
    assert not {"agent", "time"} & set(
        error.value.problem.replace(",", " ").replace(".", " ").split()
    )
