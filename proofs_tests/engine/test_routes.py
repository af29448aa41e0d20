"""Routes on arrays against the textbook, on graphs large enough to take every path of the code."""

import math

import numpy as np
import pytest

import stlgo
from stlgo import Graph, Monitor, StlgoError, Trace, evaluate, instances
from stlgo.engine.graphs import routes
from support import semantics_of

ROUTES = [
    "x > -1 reach{g} y > 1.5",
    "x > -1 reach[2,inf]{g} y > 1.5",
    "x > -1 reach[1,12]{g within [0.5,3]} y > 1.5",
    "x > -1 reach[0,4]{g by weight} y > 1",
    "escape[2,4]{g} x > -1",
    "escape[0,1]{g} x > -1",
    "escape[1.5,inf]{g by weight} x > -1",
    "somewhere{g} y > 1.5",
    "everywhere[0,3]{g} x > -1",
    "somewhere[2,3]{g} y > 1",
    "everywhere[0.5,3]{g by weight} x > -1",
]
SEMANTICS = [
    *(instances.NAMED[name]() for name in ("minmax", "boolean", "min_plus", "witnesses")),
    stlgo.product(instances.intervals(), instances.kleene()),
]


def road(agents=24, steps=2):
    """A ring with a few short cuts, so that walks are long. Some agents are absent."""
    rng = np.random.default_rng(agents)
    edges = np.roll(np.eye(agents, dtype=bool), 1, 1) | (rng.random((steps, agents, agents)) < 0.02)
    weights = np.where(edges, rng.choice([0, 0.5, 1, 2], edges.shape), math.nan)
    signals = {name: rng.normal(size=(steps, agents)).round(1) for name in "xy"}
    graph = Graph.from_dense(weights, no_edge=math.nan)
    return Trace(signals, {"g": graph}, rng.random((steps, agents)) < 0.97)


@pytest.mark.parametrize("semantics", SEMANTICS, ids=lambda each: each.name)
def test_arrays_equal_the_textbook(semantics):
    trace = road()
    for text in ROUTES:
        fast, plain = (evaluate(text, trace, semantics, engine=e) for e in ("numpy", "plain"))
        found, expected = (np.asarray(each.values)[trace.present] for each in (fast, plain))
        if found.dtype == float:
            assert np.allclose(found, expected), text
            assert np.array_equal(fast.verdicts, plain.verdicts), text
        else:
            assert found.tolist() == expected.tolist(), text


def line(*weights):
    n = len(weights)
    graph = Graph.from_edges([0] * n, range(n), range(1, n + 1), weights, steps=1, agents=n + 1)
    return Trace({"x": [np.arange(n + 1.0)]}, {"g": graph})


def cycle():
    return Trace({"x": [[1.0, 1.0]]}, {"g": Graph.from_dense([[[0, 1], [1, 0]]])})


@pytest.mark.parametrize("engine", ["plain", "numpy"])
class TestByHand:
    def test_an_agent_with_no_route_is_at_no_distance(self, engine):
        result = evaluate(
            "somewhere[1,inf]{g} x >= 0", line(1, 1), instances.minmax(), engine=engine
        )
        assert result.values.tolist() == [[2, 2, -math.inf]]

    def test_walks_may_repeat_agents_and_each_counts(self, engine):
        result = evaluate("true reach[1,5]{g} x > 0", cycle(), instances.counting(), engine=engine)
        assert result.values.tolist() == [[5, 5]]

    def test_a_weight_on_the_bound_is_within_it(self, engine):
        text = "true reach[0,2.5]{g by weight} x > 2"
        assert evaluate(
            text, line(1, 2, 0.5), instances.minmax(), engine=engine
        ).values.tolist() == [[-1, 1, 1, 1]]

    @pytest.mark.parametrize(
        ("text", "name", "message"),
        [
            ("true reach{g} x > 0", "counting", "no finite sum"),
            ("true reach{g} x > 0", "max_plus", "no finite sum"),
            ("escape[1,2]{g} x > 0", "probabilistic", "no finite sum"),
            ("true reach[1,2]{g by weight} x > 0", "minmax", "no lower bound above 0"),
            ("true reach[20000,inf]{g} x > 0", "minmax", "at most 10,000"),
            ("somewhere{g by weight} x > 0", "minmax", "agent 1 to 2 weighs -2"),
        ],
    )
    def test_what_cannot_be_summed_is_refused(self, engine, text, name, message):
        with pytest.raises(StlgoError, match=message):
            evaluate(text, line(1, -2), instances.NAMED[name](), engine=engine)

    def test_a_false_claim_of_idempotence_gives_no_wrong_value(self, engine):
        sums = semantics_of(
            abs, bool, zero=0.0, one=1.0, add=lambda a, b: a + b, mul=lambda a, b: a * b, neg=abs
        )
        assert evaluate("somewhere[0,5]{g} x > 0", cycle(), sums, engine=engine).at(0, 0) == 2
        for text in "true reach{g} x > 0", "true reach[0,3]{g by weight} x > 0":
            with pytest.raises(StlgoError, match="bound in hops"):
                evaluate(text, cycle(), sums, engine=engine)


def test_a_monitor_refuses_endless_walks_before_the_first_step():
    with pytest.raises(StlgoError, match="no finite sum"):
        Monitor("true reach{g} x > 0", instances.counting())


def test_a_search_that_would_not_end_is_refused(monkeypatch):
    monkeypatch.setattr(routes, "MAX_EDGE_VISITS", 100)
    with pytest.raises(StlgoError, match="search from every agent"):
        evaluate("somewhere[1,inf]{g} x > 0", road(), instances.minmax())
