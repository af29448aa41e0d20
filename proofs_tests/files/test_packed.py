"""Positions that are packed: in one cell, or in a group of columns for each agent."""

import numpy as np
import pandas as pd
import pytest

import stlgo

X, Y = [[1, 5], [2, 6]], [[3.5, 7], [4, -8]]
SIDE_BY_SIDE = np.array([[1, 3.5, 5, 7], [2, 4, 6, -8]])


def assert_right(trace):
    assert (trace.signals["x"].tolist(), trace.signals["y"].tolist()) == (X, Y)


@pytest.mark.parametrize(
    "form",
    [
        "({}, {})",
        "[{}  {}]",
        "[ {} {} 0. ]",
        "POINT ({} {})",
        "(np.float64({}), np.float64({}))",
        "Location(x={}, y={}, z=0.0)",
        "{{'x': {}, 'y': {}}}",
        "array([{}, {}])",
        "{} {}",
    ],
)
def test_a_point_in_a_cell(load, sure, form):
    rows = [f'{t},{n},"{form.format(X[t][n], Y[t][n])}"\n' for t in (0, 1) for n in (0, 1)]
    trace = load("t,id,Position\n" + "".join(rows), uses=["x", "y"], graphs={"g": "distance"})
    assert_right(trace)
    assert trace.graphs["g"].weights[0] == np.hypot(4, 3.5)


def test_an_array_in_a_data_frames_cell_keeps_its_digits(sure):
    frame = pd.DataFrame({"t": [0, 1], "pos": [np.array([1 / 3, 2]), (3, 4)]})
    assert stlgo.load(frame, uses=["x"]).signals["x"].tolist() == [[1 / 3], [3]]


def test_a_column_of_points_for_each_agent(load):
    with pytest.raises(stlgo.StlgoError) as refusal:
        load("t,ant,bee\n0,[1 3.5],[5 7]\n1,[2 4],[6 -8]\n", uses=["x", "y"])
    assert_right(stlgo.load("a.csv", **refusal.value.offers[0].changes))


def test_a_cell_that_is_no_point_is_named(load):
    with pytest.raises(stlgo.StlgoError, match=r"line 4: pos.x is '\[1'"):
        load("t,pos\n0,[1 2]\n1,[2 2]\n2,[1\n", uses=["x"])


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (
            "0,a,1,3.5,b,5,7\n1,b,6,-8,a,2,4\n",
            {"columns": ["time"], "each_agent": ["id", "x", "y"]},
        ),
        ("1,3.5,5,7\n2,4,6,-8\n", {"each_agent": ["x", "y"]}),
        ("0 1 3.5 5 7 \n1 2 4 6 -8 \n", {"columns": ["t"], "each_agent": ["x", "y"]}),
        ("0,1,3.5,5,7,\n1,2,4,6,-8,\n", {"columns": ["t"], "each_agent": ["x", "y"]}),
        ("t,frame,a,b,c,d\n0,0,1,3.5,5,7\n1,1,2,4,6,-8\n", {"each_agent": ["x", "y"]}),
        ("[[0, 1, 3.5, 5, 7], [1, 2, 4, 6, -8]]", {"columns": ["t"], "each_agent": ["x", "y"]}),
    ],
)
def test_a_group_of_columns_for_each_agent(load, sure, content, options):
    assert_right(load(content, **options))


def test_a_row_has_as_many_groups_as_there_are_agents(load, sure):
    trace = load("0,a,1\n1,a,2\n2,a,3,b,4\n3\n", columns=["t"], each_agent=["agent", "x"])
    assert trace.present.tolist() == [[1, 0], [1, 0], [1, 1], [0, 0]]


@pytest.mark.parametrize("header", ["t,x,y,x,y", "t,x,y,x.1,y.1"])
def test_a_header_that_repeats_shows_the_groups(load, header):
    with pytest.warns(UserWarning, match="To confirm it, give --each-agent x,y$"):
        assert_right(load(f"{header}\n0,1,3.5,5,7\n1,2,4,6,-8\n"))


def test_an_array_with_coordinates_side_by_side(sure):
    assert_right(stlgo.load(SIDE_BY_SIDE, each_agent=["x", "y"]))
    timed = np.c_[[10, 20], SIDE_BY_SIDE]
    assert stlgo.load(timed, columns=["time"], each_agent=["x", "y"]).times.tolist() == [10, 20]
    with_ids = np.insert(timed, [1, 3], [7, 8], axis=1)
    assert stlgo.load(with_ids, columns=["t"], each_agent=["id", "x", "y"]).ids == ("7", "8")
    with pytest.warns(UserWarning, match="To confirm it, give --each-agent x,y$"):
        assert_right(stlgo.load({"t": [0, 1], "pos": SIDE_BY_SIDE}, uses=["x", "y"]))


def test_six_columns_are_three_agents_or_two():
    with pytest.raises(stlgo.StlgoError) as refusal:
        stlgo.load({"t": range(4), "pos": np.ones((4, 6))}, graphs={"g": "distance"})
    assert list(map(str, refusal.value.offers)) == ["--each-agent x,y", "--each-agent x,y,z"]
