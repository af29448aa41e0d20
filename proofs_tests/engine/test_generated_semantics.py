"""Every engine gives the textbook's values and exceptions, whatever a semantics' members do.

The semantics are generated: their members may raise, change their arguments or break any law, at
any layer, on traces in which agents come and go.
"""

import math
import random

import numpy as np
import pytest

import stlgo
from stlgo import Graph, Monitor, Trace, evaluate, instances, layered
from stlgo.algebra.carriers import close
from stlgo.instances import satisfied
from support import EFFORT, semantics_of, variant

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def extended(a, b):
    a.extend(b)
    return a


def picky(margin):
    if margin == 2.5:
        raise KeyError(margin)
    return margin


def merged_means(a, b):
    return (a[0] * a[1] + b[0] * b[1]) / (a[1] + b[1]), a[1] + b[1]


# Each kind of state: its `empty`s, `lift`s, `combine`s and `read`s. The first of each is lawful.
STATES = [
    (
        [0, 0, 1],
        [lambda r: int(satisfied(r)), lambda r: ~np.signbit(r), lambda r: int(picky(r) > 0)],
        [
            lambda a, b: a + b,
            lambda a, b: a + bool(b),
            lambda a, b: a - b,
            lambda a, b: a + b if a < 3 else a,
            lambda a, b: 2 * a + b,
        ],
        [lambda n: float(n - 1), lambda n: 1 / n, lambda n: math.log(n)],
    ),
    (
        [(0.0, 0)],
        [lambda r: (max(-9.0, min(r, 9.0)), 1), lambda r: (math.atan(picky(r)), 1)],
        [lambda a, b: (a[0] + b[0], a[1] + b[1]), merged_means],
        [lambda s: s[0], lambda s: s[0] / s[1]],
    ),
    (
        [property(lambda _: [])],
        [lambda r: [r]],
        [lambda a, b: a + b, lambda a, b: b + a, extended],
        [lambda s: float(len(s)), lambda s: s[0], lambda s: max(s)],
    ),
]
OPERATIONS = [max, min, lambda a, b: a + b, lambda a, b: (a + b) // 2, lambda a, b: 6 // (a + b)]
LABELS = [lambda m: 1 if satisfied(m) else -1, lambda m: round(m), lambda m: int(4 / m)]
LAYERS = [
    "neighbours",
    "agents",
    "quantifiers",
    "conjunction",
    "disjunction",
    "always",
    "eventually",
]
OPERATORS = [
    *("always[0,3] {}", "eventually[1,4] {}", "once[0,2] {}", "historically[1,inf] {}"),
    *("({} until[0,3] y > 0)", "(y > -1 since[1,4] {})", "steps[2,inf]{{next [0,4]}} {}"),
    *("steps[50%,inf]{{last [0,3]}} {}", "in[1,2]{{g}} {}", "out[2,inf]{{g}} {}", "not {}"),
    *("({} and y > 0 and x < 2)", "(y < 0 or {})", "(y > -2 reach[0,2]{{g}} {})"),
    *("somewhere[0,2]{{g}} {}", "everywhere[1,3]{{g}} {}"),
]


def accumulator(rng):
    empty, *members = (
        rng.choice(options) if rng.random() < 0.5 else options[0] for options in rng.choice(STATES)
    )
    named = dict(zip(("lift", "combine", "read"), map(staticmethod, members), strict=True))
    if rng.random() < 0.2:
        named["lift_edge"] = lambda self, value, weight: self.lift(value * weight)
    return variant(object, empty=empty, __init__=lambda self, count=None: None, **named)


def semantics(rng):
    if rng.random() < 0.35:
        add, mul = (rng.choice(OPERATIONS) if rng.random() < 0.4 else op for op in (max, min))
        algebra = {"zero": -2, "one": 2, "add": add, "mul": mul, "neg": lambda a: -a}
        return semantics_of(rng.choice(LABELS), lambda value: value > 0, **algebra)
    made = {layer: accumulator(rng) for layer in rng.sample(LAYERS, 2)}
    given = {layer: kind if layer in LAYERS[:3] else kind() for layer, kind in made.items()}
    return layered(instances.minmax(), **given)


def case(seed):
    rng, numbers = random.Random(seed), np.random.default_rng(seed)
    formula = "x > 0"
    for operator in rng.sample(OPERATORS, 2):
        formula = operator.format(formula)
    formula = rng.choice(["", "forall ", "exists ", "agents[2,inf] "]) + formula
    shape = 7, 4
    present = numbers.random(shape) < rng.choice([1, 0.8, 0.8])
    x, y = np.where(
        present, numbers.choice([-3, -1.5, -0.5, 0.5, 1, 2, 3, 3.5], (2, *shape)), np.nan
    )
    x[3, 0] = rng.choice([1, 1, 1, 2.5, 0])
    weights = (numbers.random((*shape, 4)) < rng.choice([0.4, 0.9])) * numbers.integers(
        1, 3, (*shape, 4)
    )
    return (
        formula,
        Trace({"x": x, "y": y}, {"g": Graph.from_dense(weights)}, present),
        semantics(rng),
    )


def outcome(work, *given):
    try:
        return work(*given)
    except Exception as error:
        return type(error)


def offline(formula, trace, semantics, engine):
    result = evaluate(formula, trace, semantics, engine=engine)
    return np.ma.compressed(result.values).tolist()


def live(formula, trace, semantics):
    monitor, readings = Monitor(formula, semantics), []
    t, *edges = trace.graph("g").edges()
    for step in range(trace.steps):
        signals = {name: values[step] for name, values in trace.signals.items()}
        graph = tuple(column[t == step] for column in edges)
        readings += monitor.push(signals, {"g": graph}, trace.present[step])
    readings += monitor.finish()
    if monitor.formula.sort is stlgo.Local:
        return [value for reading in readings for value in reading.values.tolist()]
    return [reading.value for reading in readings]


@pytest.mark.parametrize(("engine", "cases"), [("auto", 100), ("numpy", 150), ("compiled", 12)])
def test_an_engine_gives_the_textbooks_values_or_its_exception(engine, cases):
    pytest.importorskip("numba") if engine == "compiled" else None
    raised = 0
    for seed in range(cases * EFFORT):
        plain, found = (outcome(offline, *case(seed), each) for each in ("plain", engine))
        assert close(found, plain, 1e-3), (seed, case(seed)[0])
        raised += isinstance(plain, type)
    assert 0 < raised < cases * EFFORT / 2


def test_the_monitor_does_too():
    compared = 0
    for seed in range(100 * EFFORT):
        formula, trace, semantics = case(seed)
        plain = outcome(offline, formula, trace, semantics, "plain")
        overall = formula if stlgo.parse(formula).sort is stlgo.System else f"forall {formula}"
        if isinstance(outcome(offline, overall, trace, semantics, "plain"), type):
            continue
        found = outcome(live, formula, trace, semantics)
        # An endless past cannot be kept for the textbook, so a member that changes it is refused.
        if not (found is stlgo.logic.EvaluationError and "historically" in formula):
            assert close(found, plain, 1e-3), (seed, formula)
            compared += 1
    assert compared > 35 * EFFORT


def test_jax_does_too_unless_it_refuses_to_trace():
    pytest.importorskip("jax")
    compared = 0
    for seed in range(8 * EFFORT):
        formula, trace, semantics = case(seed)
        plain = outcome(offline, formula, trace, semantics, "plain")
        try:
            found = np.asarray(stlgo.differentiable(formula, trace, semantics)())
        except stlgo.StlgoError as error:
            assert isinstance(plain, type) or "tracer cannot follow" in str(error), (seed, formula)  # noqa: PT017
            continue
        if not isinstance(plain, type):  # JAX passes over a fault in what no value rests on
            found = found[trace.present] if found.ndim == 2 else found
            assert np.allclose(found, plain, rtol=1e-4, atol=1e-4), (seed, formula)
            compared += 1
    assert compared > 1 * EFFORT
