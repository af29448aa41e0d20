"""Graph operators, routes, and counts of agents."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import stlgo
from stlgo import instances

from .jobs import THREE, gather, job, random_swarm
from .timing import Row, Work, peak_bytes, ratio

OTHERS = "boolean", "signed_deficit", "hybrid"


def swarm() -> Iterator[Row]:
    trace = random_swarm(200, 10_000, 8)
    minmax = job(THREE, trace)
    yield "peak memory of a first evaluation, in GB", peak_bytes(minmax) / 1e9
    for engine in "compiled", "numpy":
        work = job(THREE, trace, engine=engine)
        yield f"minmax, `{engine}` / one gather", ratio(work, gather(trace), 3)
    for name in OTHERS:
        yield f"{name} / minmax", ratio(job(THREE, trace, instances.NAMED[name]()), minmax, 3)


def paper() -> Iterator[Row]:
    formula, minmax = stlgo.scenarios.reachability(2), instances.minmax()
    traces = [stlgo.scenarios.dubins(seed=seed) for seed in range(100, 130)]

    def under(semantics: stlgo.Semantics, formula: stlgo.Formula = formula) -> Work:
        return lambda: [stlgo.evaluate(formula, trace, semantics).values for trace in traces]

    for name in OTHERS:
        yield f"{name} / minmax", ratio(under(instances.NAMED[name]()), under(minmax))
    everyone = stlgo.parse("forall always in[0,20]{comm} goal > -100")
    for name, asked in ("few witnesses", formula), ("thousands of witnesses", everyone):
        explaining = ratio(
            lambda f=asked: [stlgo.explain(f, trace).witnesses for trace in traces],
            under(minmax, asked),
        )
        yield f"explain / evaluate, {name}", explaining


def shapes() -> Iterator[Row]:
    sparse, dense = random_swarm(25, 10_000, 8), random_swarm(25, 400, 300)
    t, leaf = np.divmod(np.arange(200 * 10_000), 10_000)
    star = stlgo.Graph.from_edges(t, 0 * t, leaf + 1, steps=200, agents=10_001)
    hub = stlgo.Trace({"x": np.random.default_rng(0).normal(size=(200, 10_001))}, {"g": star})
    some = "out[1,20]{g} x >= 0"
    for name, trace in ("about 200 neighbours each", dense), ("one hub of 10,000", hub):
        edges = len(trace.graphs["g"]) / len(sparse.graphs["g"])
        yield f"time an edge: {name} / sparse", ratio(job(some, trace), job(THREE, sparse)) / edges
    thin = job(some, random_swarm(200, 10_001, 1))
    yield "the hub / as many edges spread over the same agents", ratio(job(some, hub), thin)


def scaling() -> Iterator[Row]:
    layer = "eventually[0,10] out[1,4]{g} "
    base = job(layer + "x >= 0", trace := random_swarm(100, 2000, 4))
    for name, larger in (
        ("agents", job(layer + "x >= 0", random_swarm(100, 20_000, 4))),
        ("steps", job(layer + "x >= 0", random_swarm(1000, 2000, 4))),
        ("formula", job(layer * 10 + "x >= 0", trace)),
    ):
        yield f"10 times the {name}: time", ratio(larger, base, 3)
        yield f"10 times the {name}: peak memory", peak_bytes(larger) / peak_bytes(base)


def shares() -> Iterator[Row]:
    few, many = random_swarm(10, 1000, 1), random_swarm(10, 10_000, 1)
    for name in "minmax", "min_plus", "probabilistic", "witnesses", "counting":
        jobs = (
            job("agents[50%,inf] x > -1", each, instances.NAMED[name]()) for each in (many, few)
        )
        yield f"`agents[50%,inf]` under {name}: 10,000 agents / 1,000", ratio(*jobs, 3)


def evidence() -> Iterator[Row]:
    trace = random_swarm(50, 1000, 8)
    for name, text in (
        ("a count", "out[3,inf]{g} x >= 0"),
        ("a count in a window", "always[0,5] out[2,inf]{g} (x >= 0 or eventually[0,2] x > 1)"),
    ):
        both_sides, one = (
            job(text, trace, s()) for s in (instances.implicants, instances.witnesses)
        )
        yield f"{name}: implicants / witnesses", ratio(both_sides, one, 3)


def error_bars() -> Iterator[Row]:
    rng = np.random.default_rng(0)
    places, battery = rng.uniform(0, 200, (100, 1000, 2)), rng.uniform(0, 100, (100, 1000))

    def check(semantics: stlgo.Semantics, error: float | None) -> object:
        trace = stlgo.Trace(
            {"battery": battery}, {"r": stlgo.Graph.radius(places, 10, error=error)}
        )
        return stlgo.evaluate("always forall in[1,inf]{r} battery > 20", trace, semantics).status

    noisy, exact = (
        partial(check, instances.intervals(), 0.25),
        partial(check, instances.minmax(), None),
    )
    yield "with error bars on positions / without", ratio(noisy, exact, 3)


def routes() -> Iterator[Row]:
    trace, nested = random_swarm(10, 10_000, 8), "x > 2"
    for _ in range(5):
        nested = f"x > 2 or (x > -1 and out[1,inf]{{g}} ({nested}))"
    near, by_hand = job("x > -1 reach[0,5]{g} x > 2", trace), job(nested, trace)
    assert np.array_equal(near(), by_hand())
    yield "`reach[0,5]` / nested by hand", ratio(near, by_hand)
    graph, sites = trace.graphs["g"], trace.steps * trace.agents
    lengths = np.random.default_rng(0).random(len(graph))
    matrix = csr_array((lengths, (graph.tails, graph.heads)), shape=(sites, sites))
    search = partial(dijkstra, matrix, indices=range(0, sites, trace.agents), min_only=True)
    yield (
        "`reach` with no bound / SciPy's search",
        ratio(job("x > -1 reach{g} x > 2", trace), search),
    )
