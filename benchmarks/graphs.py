"""Graph operators."""

from collections.abc import Iterator

import numpy as np

import stlgo
from stlgo import instances
from stlgo.instances import Tally, satisfied

from .timing import Row, Work, peak_bytes, ratio

THREE = "out[3,inf]{g} x >= 0"


def swarm(steps: int, agents: int, degree: float) -> stlgo.Trace:
    rng = np.random.default_rng(0)
    codes = np.sort(rng.integers(steps * agents * agents, size=int(steps * agents * degree)))
    codes = codes[np.diff(codes, prepend=-1) > 0]
    graph = stlgo.Graph.from_edges(
        *np.unravel_index(codes, (steps, agents, agents)), steps=steps, agents=agents
    )
    return stlgo.Trace({"x": rng.normal(size=(steps, agents))}, {"g": graph})


def job(text: str, trace: stlgo.Trace, semantics: stlgo.Semantics | None = None) -> Work:
    formula = stlgo.parse(text)
    return lambda: stlgo.evaluate(formula, trace, semantics or instances.minmax()).values


class ScalarCount:
    """A user's accumulator, with no kernel."""

    empty = Tally(0)

    def lift(self, value: float) -> Tally:
        return Tally(satisfied(value))

    def combine(self, a: Tally, b: Tally) -> Tally:
        return Tally(a.satisfied + b.satisfied)


class ArraywiseCount(ScalarCount):
    arraywise = True


def counting_with(kind: type[ScalarCount]) -> stlgo.Semantics:
    return stlgo.layered(
        instances.minmax(),
        neighbours=lambda count: stlgo.aggregator(kind(), instances.Deficit(count)),
    )


def large() -> Iterator[Row]:
    trace = swarm(200, 10_000, 8)
    minmax, x, heads = job(THREE, trace), trace.signals["x"].ravel(), trace.graphs["g"].heads
    yield "swarm: peak memory of a first evaluation, in GB", peak_bytes(minmax) / 1e9, 1
    yield "swarm: minmax / one gather of the edges", ratio(minmax, lambda: x[heads], 5), 4
    for name, most in ("boolean", 1), ("signed_deficit", 2), ("hybrid", 2):
        yield (
            f"swarm: {name} / minmax",
            ratio(job(THREE, trace, instances.NAMED[name]()), minmax, 3),
            most,
        )
    built_in = job(THREE, trace, instances.signed_deficit())
    yield (
        "swarm: a user's array-wise count / the built-in one",
        ratio(job(THREE, trace, counting_with(ArraywiseCount)), built_in, 3),
        3,
    )
    small = swarm(10, 1000, 8)
    scalar = job(THREE, small, counting_with(ScalarCount))
    yield (
        "a user's scalar count / the built-in one",
        ratio(scalar, job(THREE, small, instances.signed_deficit()), 3),
        None,
    )


def shapes() -> Iterator[Row]:
    sparse, dense = swarm(25, 10_000, 8), swarm(25, 400, 300)
    t, leaf = np.divmod(np.arange(200 * 10_000), 10_000)
    star = stlgo.Graph.from_edges(t, 0 * t, leaf + 1, steps=200, agents=10_001)
    hub = stlgo.Trace({"x": np.random.default_rng(0).normal(size=(200, 10_001))}, {"g": star})
    for name, trace in ("dense, count [1,20]", dense), ("hub of 10,000, count [1,20]", hub):
        edges = len(trace.graphs["g"]) / len(sparse.graphs["g"])
        yield (
            f"time an edge: {name} / sparse",
            ratio(job("out[1,20]{g} x >= 0", trace), job(THREE, sparse)) / edges,
            1.5,
        )
    thin = job("out[1,20]{g} x >= 0", swarm(200, 10_001, 1))
    yield (
        "hub / as many edges spread over the same agents",
        ratio(job("out[1,20]{g} x >= 0", hub), thin),
        1.5,
    )


def scaling() -> Iterator[Row]:
    layer = "eventually[0,10] out[1,4]{g} "
    base = job(layer + "x >= 0", trace := swarm(100, 2000, 4))
    for name, larger in (
        ("agents", job(layer + "x >= 0", swarm(100, 20_000, 4))),
        ("steps", job(layer + "x >= 0", swarm(1000, 2000, 4))),
        ("formula", job(layer * 10 + "x >= 0", trace)),
    ):
        yield f"10 times the {name}: time", ratio(larger, base, 5), 12
        yield f"10 times the {name}: peak memory", peak_bytes(larger) / peak_bytes(base), 12


def paper() -> Iterator[Row]:
    formula, minmax = stlgo.scenarios.reachability(2), instances.minmax()
    traces = [stlgo.scenarios.dubins(seed=seed) for seed in range(100, 130)]

    def under(semantics: stlgo.Semantics, formula: stlgo.Formula = formula) -> Work:
        return lambda: [stlgo.evaluate(formula, trace, semantics).values for trace in traces]

    for name, most in ("boolean", 1), ("signed_deficit", 2), ("hybrid", 2):
        yield f"paper: {name} / minmax", ratio(under(instances.NAMED[name]()), under(minmax)), most
    everyone = stlgo.parse("forall always in[0,20]{comm} goal > -100")
    for name, asked in ("few witnesses", formula), ("thousands of witnesses", everyone):
        explaining = ratio(
            lambda f=asked: [stlgo.explain(f, trace).witnesses for trace in traces],
            under(minmax, asked),
        )
        yield f"paper: explain / evaluate, {name}", explaining, 3
