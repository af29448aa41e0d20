"""Large counts and large graphs take the work and the memory that they need, and no more."""

import math
import tracemalloc

import numpy as np
import pytest

import stlgo
from stlgo import Count, Graph, StlgoError, Trace, evaluate, instances
from stlgo.algebra.carriers import close
from stlgo.logic import limits

RNG = np.random.default_rng(0)
SEMIRINGS = ["min_plus", "max_plus", "probabilistic", "counting", "witnesses"]


@pytest.mark.parametrize("name", SEMIRINGS)
@pytest.mark.parametrize("quota", ["[50%,inf]", "[30%,100%]", "[90%,inf]"])
def test_a_share_of_many_agents_equals_the_plain_fold(name, quota):
    x = RNG.normal(size=(3, 400 if name == "probabilistic" else 40)) + 0.3
    x[2, :5] = math.inf, -math.inf, 0.0, -0.0, -math.inf
    found, plain = (
        evaluate(
            f"agents{quota} eventually x >= 0",
            Trace({"x": x}),
            instances.NAMED[name](),
            engine=engine,
        )
        for engine in ("numpy", "plain")
    )
    assert close(found.series(), plain.series())


def test_a_tiny_chance_keeps_its_digits():
    value = evaluate(
        "agents[100%,inf] x >= 0", Trace({"x": np.zeros((1, 900))}), instances.probabilistic()
    )
    assert math.isclose(value.value, 0.5**900)


@pytest.mark.parametrize("name", ["min_plus", "counting", "witnesses"])
def test_a_share_takes_no_product_for_each_pair_of_agents(name, monkeypatch):
    semantics = instances.NAMED[name]()
    monkeypatch.setattr(stlgo.engine.values.algebras.ArrayAlgebra, "at_least", None)
    result = evaluate("agents[50%,100%] x >= 0", Trace({"x": [[1, -1] * 1000]}), semantics)
    assert result.value == {"min_plus": 0, "counting": 1}.get(
        name, {(2 * i, 0) for i in range(1000)}
    )


def test_all_of_the_agents_needs_no_negation_but_a_real_upper_bound_does():
    trace = Trace({"x": [[1, 1, -1]]})
    assert evaluate("agents[50%,100%] x > 0", trace, instances.counting()).value == 1
    assert (
        evaluate(
            "agents[50%,100%] x > 0", Trace({"x": [[1] * 4]}), instances.signed_deficit()
        ).value
        == 0
    )
    with pytest.raises(StlgoError, match="no negation"):
        evaluate("agents[50%,90%] x > 0", trace, instances.counting())
    assert Count(1, 2).too_many == 3


def peak(work):
    tracemalloc.start()
    result = work()
    size = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return result, size


def scattered(agents):
    points = RNG.uniform(0, 1000, (2, agents, 2))
    graphs = {"pairs": Graph.distances(points), "near": Graph.radius(points, 9)}
    return Trace({"x": RNG.normal(size=(2, agents))}, graphs, RNG.random((2, agents)) < 0.9)


def test_pairs_that_within_rules_out_are_never_made():
    trace, formula = scattered(10_000), "in[2,5]{pairs within [1,9]} x > 0"
    result, size = peak(lambda: evaluate(formula, trace, instances.hybrid(), engine="numpy"))
    near = evaluate(formula.replace("pairs", "near"), trace, instances.hybrid())
    assert result.values.tolist() == near.values.tolist()
    assert size < 50e6
    assert stlgo.explain(formula, trace).verdict == result.verdict


def test_all_pairs_equal_a_wide_radius_and_take_under_50_bytes_an_edge():
    points = RNG.uniform(0, 9, (2, 700, 3))
    whole, wide = Graph.distances(points), Graph.radius(points, 99)
    trace = Trace({"x": points[..., 0]}, {"g": whole})
    _, size = peak(
        lambda: evaluate("in[2,inf]{g} x > 4", trace, instances.minmax(), engine="numpy")
    )
    assert size < 50 * len(whole)
    assert all(map(np.array_equal, whole.edges(), wide.edges()))


def test_an_edge_aware_semantics_still_sees_the_pairs_outside():
    trace = Trace({"x": [[5, 5]]}, {"g": Graph.distances([[[0], [3]]])})
    assert (
        evaluate(
            "in[1,1]{g within [0,1]} x > 0", trace, instances.edge_aware(instances.minmax())
        ).value
        == -2
    )


@pytest.mark.parametrize("radius", [math.inf, 5000])
def test_what_cannot_fit_is_refused_before_it_is_made(radius, monkeypatch):
    monkeypatch.setattr(limits, "_free_memory", lambda: 2e8)
    points = RNG.uniform(0, 1000, (1, 3000, 2))
    trace = Trace({"x": points[..., 0]}, {"g": lambda: Graph.radius(points, radius)})
    with pytest.raises(
        StlgoError, match=r"8,997,000 edges would take .* 0\.2 GB is free.*`within`"
    ):
        evaluate("in[1,inf]{g} x > 0", trace, instances.minmax())
