"""`differentiable` gives the values of `evaluate`, and their slopes."""

import dataclasses
import math
import runpy
import sys
import warnings

import jax
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import stlgo
from stlgo import Graph, StlgoError, Trace, differentiable, evaluate, instances, logic
from stlgo.compiler.backends import on_jax, on_numpy
from stlgo.gradients import distances
from stlgo.instances import edge_aware, minmax, soft_minmax
from stlgo.laws.strategies import formulas, traces
from support import ROOT, examples, lone, semantics_of, star

RNG = np.random.default_rng(0)


@pytest.fixture(autouse=True)
def in_64_bits():
    with jax.enable_x64(True):
        yield


@pytest.fixture
def compiled_quickly():
    jax.config.update("jax_disable_most_optimizations", True)
    yield
    jax.config.update("jax_disable_most_optimizations", False)


def dense_weights(trace):
    """NaN where there is no edge, which must never be read."""
    weights = {name: np.full((*trace.shape, trace.agents), np.nan) for name in trace.graphs}
    for name, matrices in weights.items():
        *where, weight = trace.graph(name).edges()
        matrices[tuple(where)] = weight
    return weights


def with_numbers(trace, signals, weights):
    graphs = {name: Graph.from_dense(w, no_edge=math.nan) for name, w in weights.items()}
    return Trace(signals, graphs, trace.present)


def fields(formula, trace, semantics):
    """The values of `evaluate` where an agent is present, an array for each field; and where."""
    values = evaluate(formula, trace, semantics).values
    here = trace.present if values.ndim == 2 else slice(None)
    values = np.asarray(values)[here]
    if values.dtype == object:
        return list(np.atleast_2d(np.array(values.tolist(), float).T)), here
    return [values[name] for name in values.dtype.names] if values.dtype.names else [values], here


def assert_same_values(formula, trace, semantics, replaces_weights=True):
    expected, here = fields(formula, trace, semantics)
    blank = with_numbers(
        trace,
        {name: np.zeros(trace.shape) for name in trace.signals},
        {n: w * 0 if replaces_weights else w for n, w in dense_weights(trace).items()},
    )
    signals = {name: np.where(trace.present, x, np.nan) for name, x in trace.signals.items()}
    found = differentiable(formula, blank, semantics)(
        signals, dense_weights(trace) if replaces_weights else None
    )
    for leaf, values in zip(jax.tree.leaves(found), expected, strict=False):
        leaf = np.asarray(leaf, float)[here]
        np.testing.assert_allclose(leaf, values.astype(float), atol=1e-9)
        if "complete" in semantics.claims:
            assert np.array_equal(np.signbit(leaf), np.signbit(values.astype(float)))


def assert_true_slopes(formula, trace, semantics, rng):
    """Along one random direction, from a point at which nothing ties."""
    point = {name: x + rng.normal(size=x.shape) for name, x in trace.signals.items()}
    point = point, {n: w + rng.random(w.shape) for n, w in dense_weights(trace).items()}
    direction = jax.tree.map(lambda x: rng.normal(size=x.shape), point)
    (values, *_), here = fields(formula, with_numbers(trace, *point), semantics)
    is_finite, mix = np.isfinite(values), rng.normal(size=values.shape)

    def total(step):
        moved = jax.tree.map(lambda x, d: x + step * d, point, direction)
        return (
            fields(formula, with_numbers(trace, *moved), semantics)[0][0][is_finite]
            @ mix[is_finite]
        )

    score = differentiable(formula, trace, semantics)
    slopes = jax.jit(
        jax.grad(lambda p: jax.tree.leaves(score(*p))[0][here][is_finite] @ mix[is_finite])
    )(point)
    along = sum(map(np.vdot, jax.tree.leaves(slopes), jax.tree.leaves(direction)))
    assert along == pytest.approx((total(1e-6) - total(-1e-6)) / 2e-6, rel=1e-4, abs=1e-5)


def crowd(steps=5, agents=4, seed=1):
    """With ties, and agents that come and go."""
    rng = np.random.default_rng(seed)
    x, y = rng.integers(-2, 3, (2, steps, agents)) / 2
    weights = rng.integers(0, 4, (steps, agents, agents))
    return Trace({"x": x, "y": y}, {"g": Graph.from_dense(weights)}, rng.random(x.shape) < 0.85)


NUMERIC = [make() for name, make in instances.NAMED.items() if name not in ("witnesses", "coupled")]
SLOPING = [minmax(), instances.agm(3), instances.log_sum_exp(), instances.soft_hybrid()]
SLOPING += [instances.dgmsr(), instances.cumulative(), instances.probabilistic(), soft_minmax(2)]


def unless_evaluate_refuses(check, formula, trace, semantics, *more):
    try:
        evaluate(formula, trace, semantics)
    except StlgoError:
        with pytest.raises(StlgoError):
            differentiable(formula, trace, semantics)()
    else:
        check(formula, trace, semantics, *more)


@examples(4)
@given(formulas(), traces(), st.randoms(use_true_random=True))
def test_values_equal_those_of_evaluate(formula, trace, random):
    semantics = random.choice(NUMERIC)
    semantics = edge_aware(semantics) if random.random() < 0.3 else semantics
    unless_evaluate_refuses(assert_same_values, formula, trace, semantics, random.random() < 0.5)


@pytest.mark.usefixtures("compiled_quickly")
@examples(5)
@given(formulas(depth=2), traces(), st.randoms(use_true_random=True))
def test_gradients_equal_finite_differences(formula, trace, random):
    semantics, rng = (
        edge_aware(random.choice(SLOPING)),
        np.random.default_rng(random.getrandbits(9)),
    )
    unless_evaluate_refuses(assert_true_slopes, formula, trace, semantics, rng)


@pytest.mark.parametrize(
    ("formula", "semantics"),
    [
        ("x > 0 until[1,3] in[1,2]{g within [1,2]} y >= 0", instances.hybrid()),
        ("out[1,2]{g} x > 0", soft_minmax()),
        ("x >= 0 since_open[1,3] y > 0", instances.agm()),
        ("agents[50%,100%] steps[50%,100%]{last [0,3]} x >= 0", minmax()),
        ("x >= 0 reach[1,inf]{g} escape[2,4]{g by weight} y >= 0", minmax()),
        ("x >= 0 reach[0,3]{g by weight} somewhere[1,2]{g within [2,3]} y > 0", minmax()),
    ],
)
def test_each_kind_of_operator(formula, semantics):
    assert_same_values(formula, crowd(), semantics)


@pytest.mark.usefixtures("compiled_quickly")
def test_every_neighbour_and_edge_of_a_soft_count_has_its_slope_even_in_a_tie():
    trace = star([1.0] * 5, [2.0] * 5)
    score = differentiable("in[2,inf]{g within [0,3]} x > 0", trace, edge_aware(soft_minmax(1)))
    with jax.enable_x64(False):
        slopes = jax.jit(jax.grad(lambda *given: score(*given).low[0, 0], (0, 1)))
        signals, weights = slopes(dict(trace.signals), dense_weights(trace))
    assert signals["x"].dtype == np.float32
    assert np.allclose(signals["x"], [[0, *[0.1] * 5]])
    assert np.allclose(weights["g"][0, :, 0], [0, *[-0.1] * 5])


@pytest.mark.usefixtures("compiled_quickly")
def test_no_nan_comes_of_a_branch_not_taken_an_infinity_or_two_agents_at_one_point():
    rooted = semantics_of(
        lambda m: math.sqrt(m) if m > 0 else m * instances.sigmoid(-200 * m) - 1 / (1 - m),
        lambda value: value > 0,
        zero=-math.inf,
        one=math.inf,
        add=max,
        mul=min,
    )
    at = np.array([[[0.0, 0], [0, 0], [3, 0]]])
    trace = Trace({"x": at[..., 0], "z": [[1, 0, 0]]}, {"d": Graph.distances(at)})
    formula = "out[1,inf]{d within [0,2]} (hypot(x, x) < 1 and sqrt(z) * x < 5 or 1 / x < 0)"
    score = differentiable(formula, trace, edge_aware(rooted))

    def total(at):
        return score({"x": at[..., 0], "z": at[..., 1]}, {"d": distances(at)}).sum()

    with jax.enable_x64(False):
        values, slopes = jax.jit(jax.vmap(jax.value_and_grad(total)))(np.stack([at, at + 1]))
    assert np.isfinite(values).all()
    assert np.isfinite(slopes).all()
    assert slopes[0].any()


def test_the_code_is_as_long_for_many_steps_and_edges_as_for_few():
    def length(steps, agents):
        graphs = {"g": Graph.from_dense(np.ones((steps, agents, agents)))}
        trace = Trace({"x": np.zeros((steps, agents))}, graphs)
        formula = f"forall always[0,{steps - 1}] (x > 0 reach{{g}} out[2,3]{{g}} x > 0)"
        score = differentiable(formula, trace, minmax())
        return str(jax.make_jaxpr(score)(dict(trace.signals))).count(" = ")

    assert length(300, 30) == length(9, 6)


@dataclasses.dataclass(frozen=True)
class Gain:
    margin: float


class Weighed:
    empty = Gain(0.0)

    def __init__(self, count):
        pass

    def lift(self, value):
        return value

    def lift_edge(self, value, weight):
        return Gain(value.margin * weight)

    def combine(self, a, b):
        return Gain(a.margin + b.margin)

    def read(self, total):
        return total


def test_a_users_record_and_edge_weights_around_a_hub():
    base = semantics_of(
        Gain,
        lambda value: value.margin > 0,
        zero=Gain(-math.inf),
        one=Gain(math.inf),
        add=lambda a, b: a if a.margin > b.margin else b,
        mul=lambda a, b: b if a.margin > b.margin else a,
    )
    x, w = RNG.normal(size=(2, 200))
    trace = star(x, w)
    score = differentiable("in[1,inf]{g} x > 0", trace, stlgo.layered(base, neighbours=Weighed))
    value, slopes = jax.jit(jax.value_and_grad(lambda w: score(None, w).margin[0, 0]))(
        dense_weights(trace)
    )
    assert value == pytest.approx(x @ w)
    assert np.allclose(slopes["g"][0, 1:, 0], x)


def test_text_the_world_named_agents_and_functions_of_the_users():
    x, present = RNG.normal(size=(3, 2)), [[1, 1], [0, 1], [1, 1]]
    signals = {"x": x, "role": [["a", "b"]] * 3, "on": x > 0}
    trace = Trace(signals, present=present, world={"wind": [1, 2, 3]})
    formula = (
        stlgo.parse('x[0] > world.wind or exists (role == "a" and on and x != 1)')
        | (logic.joint(lambda x: x.sum(), "x") > 0)
        | logic.forall(logic.predicate(lambda x: x * x - 1, logic.signal("x")))
    )
    given = {"x": x, "on": x > 0, "world.wind": [1, 2, 3]}
    both = stlgo.product(minmax(), instances.log_sum_exp())
    found, expected = differentiable(formula, trace, both)(given), evaluate(formula, trace, both)
    assert np.allclose(np.transpose(found), expected.series())


def test_a_missing_sample_is_an_error_or_under_jit_a_nan_unless_it_may_be_unknown():
    trace, gap = lone(x=[0, 0, 0]), {"x": np.array([[1], [np.nan], [2]])}
    score = differentiable("always x > 0", trace, minmax())
    with pytest.raises(StlgoError, match="no value for agent 0 at step 0"):
        score(gap)
    assert np.array_equal(jax.jit(score)(gap)[:, 0], [np.nan, np.nan, 2], equal_nan=True)
    assert differentiable("x > 0", trace, instances.kleene())(gap)[:, 0].tolist() == [1, 0, 1]
    with pytest.raises(StlgoError, match="no value for agent 0 at step 1"):
        differentiable("x > 0", trace, instances.boolean())(gap)


def test_what_cannot_be_traced_is_named_by_its_line():
    class Rounded(instances.minmax):
        def label(self, margin):
            return round(margin, 2)

    line = Rounded.label.__code__.co_firstlineno + 1
    with pytest.raises(StlgoError, match=rf"decimal places; .* \(test_gradients.py, line {line}\)"):
        differentiable("x > 0", lone(x=[1]), Rounded())()


@pytest.mark.parametrize(
    ("formula", "signals", "weights", "says"),
    [
        ("x > 0", {"y": [[1]]}, None, "signal 'y'"),
        ("x > 0", {"x": [1]}, None, r"needs \(1, 12\)"),
        ("x > 0", np.ones((1, 12)), None, "under its name"),
        ("x > 0", {"x": [["red"]]}, None, "numbers or Booleans"),
        ("x > 0", None, {"g": [1]}, r"needs \(1, 12, 12\)"),
        ("x", {"x": np.ones((1, 12))}, None, "compare it"),
        ("true reach[0,20]{g by weight} x > 0", None, None, "bound the hops"),
        (logic.predicate(np.sin, logic.signal("x")), {"x": np.ones((1, 12))}, None, "jax.numpy"),
    ],
)
def test_bad_input(formula, signals, weights, says):
    trace = Trace({"x": np.ones((1, 12))}, {"g": Graph.from_dense(np.ones((1, 12, 12)))})
    with pytest.raises(StlgoError, match=says):
        differentiable(formula, trace, minmax())(signals, weights)


def test_without_jax_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "jax", None)
    with pytest.raises(StlgoError, match='extra "jax"'):
        differentiable("x > 0", lone(x=[1]), minmax())


def test_each_operation_equals_numpys():
    floats = np.array([-math.inf, -2.5, -0.0, 0.0, 0.5, 3.0, math.inf])
    on_ints = {"floordiv", "mod", "imin", "imax", "bitand", "bitor", "bitxor", "bitnot", "to_float"}
    unary = {"not", "neg", "abs", "bitnot", "floor", "ceil", "trunc", "rint", "satisfied", "short"}
    names = sorted(on_numpy.OPERATIONS.keys() - {"to_key", "from_key", "select", "to_int"})

    def arguments(name):
        values = np.array([-7, -2, 1, 5]) if name in on_ints else floats
        values = np.array([False, True]) if name in ("not", "and", "or") else values
        return [values] if name in {*unary, "to_float"} else np.meshgrid(values, values)

    given = {name: list(arguments(name)) for name in names}
    found = jax.jit(lambda given: {n: on_jax.OPERATIONS[n](*x) for n, x in given.items()})(given)
    with np.errstate(all="ignore"):
        for name in names:
            expected = on_numpy.OPERATIONS[name](*given[name])
            assert repr(found[name].tolist()) == repr(expected.tolist()), name


@pytest.mark.usefixtures("compiled_quickly")
def test_the_example_finds_a_plan_and_draws_it(tmp_path, capsys):
    with jax.enable_x64(False):
        assert runpy.run_path(f"{ROOT}/examples/plan.py")["main"](tmp_path / "plan.png")
    assert "the Boolean semantics says satisfied" in capsys.readouterr().out
    assert (tmp_path / "plan.png").read_bytes().startswith(b"\x89PNG")


@examples(4)
@given(formulas(depth=2, members=True), traces(), st.randoms(use_true_random=True))
def test_pairs_and_folds_of_terms_have_the_values_of_evaluate(formula, trace, random):
    semantics = random.choice([minmax(), instances.hybrid(), edge_aware(instances.hybrid())])
    unless_evaluate_refuses(assert_same_values, formula, trace, semantics, random.random() < 0.5)


@pytest.mark.usefixtures("compiled_quickly")
@pytest.mark.parametrize(
    "formula",
    [
        "out[50%,100%]{g where y > y[self]} abs(x - x[self]) < weight(g)",
        "in[1,inf]{g} always[0,2] rate(x - x[self]) < 1",
        "mean{in g within [1,3]}(x * weight(g), default=y) > max{last [0,2]}(y) - mean{agents}(x)",
    ],
)
def test_gradients_through_pairs_and_means_equal_finite_differences(formula):
    assert_true_slopes(formula, crowd(), soft_minmax(2), np.random.default_rng(0))


@pytest.mark.parametrize("call", [lambda f, x: f({"x": x}), lambda f, x: jax.jit(f)({"x": x})])
@pytest.mark.parametrize("semantics", [minmax(), instances.boolean(), soft_minmax(1000)], ids=str)
def test_a_verdict_that_32_bits_change_is_warned_of(semantics, call):
    x = np.array([[5_400_000.1, 5_400_003.0]])
    with jax.enable_x64(False):
        with pytest.warns(logic.StlgoWarning, match="another verdict for agent 0.*jax_enable_x64"):
            call(differentiable("x > 5400000", Trace({"x": x}), semantics), x)
        with warnings.catch_warnings(action="error"):
            call(differentiable("x > 5399990", Trace({"x": x}), semantics), x)


def test_three_equal_values_share_a_slope_in_halves():
    score = differentiable("forall x > 0", Trace({"x": [[1.0, 1.0, 1.0]]}), minmax())
    slopes = jax.grad(lambda x: score({"x": x})[0])(np.ones((1, 3)))
    assert sorted(slopes[0].tolist()) == [0.25, 0.25, 0.5]
