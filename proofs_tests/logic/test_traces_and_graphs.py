"""Traces and graphs."""

import math
from datetime import timedelta

import numpy as np
import pytest

from stlgo import Graph, Monitor, StlgoError, Trace, evaluate, instances


def test_an_edge_given_twice_is_one_edge_unless_its_weights_differ():
    assert len(Graph.from_edges([0, 0], [1, 1], [0, 0], steps=1, agents=2)) == 1
    with pytest.raises(StlgoError, match="1 -> 0 at step 0 has two weights"):
        Graph.from_edges([0, 0], [1, 1], [0, 0], [1, 2], steps=1, agents=2)


@pytest.mark.parametrize("radius", [0, 1, 5, math.inf])
def test_a_radius_graph_equals_all_pairs_compared(radius):
    rng = np.random.default_rng(0)
    points, here = rng.integers(6, size=(4, 12, 2)), rng.random((4, 12)) < 0.8
    distance = np.linalg.norm(points[:, :, None] - points[:, None], axis=-1)
    near = (distance <= radius) & here[:, :, None] & here[:, None] & ~np.eye(12, dtype=bool)
    *ends, weights = Graph.radius(points, radius, present=here).edges()
    assert np.array_equal(ends, near.nonzero())
    assert np.allclose(weights, distance[near])


def test_field_of_view_and_great_circles():
    seen = Graph.field_of_view([[[0, 0], [1, 1], [-1, 0]]], [[0, 0, math.pi]], 2, math.pi / 4)
    assert np.transpose(seen.edges()[1:3]).tolist() == [[0, 1]]
    assert Graph.distances([[[0, 0], [1, 0]]], geographic=True).weights[0] == pytest.approx(
        111_195, abs=1
    )


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Trace({"x": [[1, 2]], "y": [[1]]}), "has 2 agents, but"),
        (lambda: Trace({"x": [1, 2]}), "one agent"),
        (lambda: Trace({"x": [[1, "a"]]}), "only numbers"),
        (lambda: Trace({"x": [[2**60]]}), "floats round"),
        (lambda: Trace({"x": [[1, 2]]}, ids=[1, "1"]), "two agents"),
        (lambda: Trace({"x": [[1]] * 3}, times=[0, 1, 5]), "equal steps"),
        (lambda: Graph.from_edges([0], [-1], [0], steps=1, agents=2), r"src\[0\] is -1"),
        (lambda: Graph.from_edges([], [], [], steps=10**9, agents=10**3), "limit"),
        (lambda: Graph.distances(np.zeros((1, 20_000, 2))).edges(), "limit"),
    ],
)
def test_bad_traces_are_refused(make, message):
    with pytest.raises(StlgoError, match=message):
        make()


NANOSECONDS = 1_700_000_000_000_000_001


@pytest.mark.parametrize(
    "give",
    [
        lambda: Trace({"x": [[NANOSECONDS, None]]}),
        lambda: Trace({"x": [[NANOSECONDS, 0.5]]}),
        lambda: Trace({"x": np.ma.array([[NANOSECONDS, 1]], mask=[[0, 1]])}),
        lambda: Monitor("world.t > 0", instances.boolean()).push(ids=[], world={"t": NANOSECONDS}),
        lambda: Monitor("x > 0", instances.boolean()).push({"x": [NANOSECONDS, 0.5]}),
    ],
)
def test_a_long_integer_is_never_rounded(give):
    with pytest.raises(StlgoError, match="floats round"):
        give()


@pytest.mark.parametrize(("cells", "test"), [([1.0, -9], "x < 5"), (["a", "a"], 'x == "a"')])
def test_a_masked_sample_is_a_gap_however_it_comes(cells, test):
    row, kleene = np.ma.array(cells, mask=[0, 1]), instances.kleene()
    for signal in np.ma.stack([row]), [row], [list(row)]:
        assert evaluate(test, Trace({"x": signal}), kleene).status == "inconclusive"
    assert Monitor(test, kleene).push({"x": row})[0].status == "inconclusive"


def masked(values):
    return np.ma.array(values, mask=True)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Graph.radius(masked([[[0, 0], [0, 0]]]), 1), "no usable position"),
        (lambda: Graph.field_of_view([[[0, 0], [1, 0]]], masked([[0, 0]]), 2, 1), "no heading"),
        (lambda: Graph.from_dense(masked([[[0, 1], [1, 0]]])), "masked"),
        (lambda: Graph.from_edges([0], [0], [1], masked([1]), steps=1, agents=2), "masked"),
        (lambda: Graph.from_edges([0], masked([0]), [1], steps=1, agents=2), "masked"),
        (lambda: Trace(present=masked([[True]])), "masked"),
        (lambda: Trace(times=masked([0])), "masked"),
    ],
)
def test_a_mask_is_refused_where_nothing_can_be_unknown(make, message):
    with pytest.raises(StlgoError, match=message):
        make()


@pytest.mark.parametrize(
    ("times", "seconds", "text"),
    [
        (None, None, "steps 1 to 2"),
        ([0, 5, 10], None, "steps 1 to 2 (time 5 to 10)"),
        (None, 0.5, "steps 1 to 2 (time 0.5s to 1s)"),
        (None, 600, "steps 1 to 2 (time 10min to 20min)"),
        ([100, 140, 180], 0.04, "steps 1 to 2 (time 140ms to 180ms)"),
        ([30, 31, 32], 1 / 30, "steps 1 to 2 (time 1.033333s to 1.066667s)"),
    ],
)
def test_steps_are_told_with_their_true_times(times, seconds, text):
    length = seconds and timedelta(seconds=seconds)
    assert Trace({"x": [[0]] * 3}, times=times, step_length=length).step_text(1, 2) == text
