"""The interpreter against the point-by-point definitions."""

import math
import pickle

import numpy as np
import pytest
from hypothesis import given

import stlgo
from reference import RELATIONS, evaluator, points, table_row
from stlgo import evaluate, instances, logic
from stlgo.algebra.carriers import close
from stlgo.laws.strategies import formulas, traces
from support import S1_TO_S6, at_hub, examples, lone, minmax_values, star

TABLE = ["boolean", "minmax", "signed_deficit", "hybrid", "hybrid_as_published"]


@examples(200)
@given(formulas(endless_walks=True), traces())
def test_the_five_semantics_equal_their_definitions_to_the_sign_of_zero(formula, trace):
    for name in TABLE:
        semantics = instances.NAMED[name]()
        result, rho = (
            evaluate(formula, trace, semantics),
            evaluator(trace, semantics, table_row(name)),
        )
        for at in points(result):
            assert repr(result.at(*at)) == repr(rho(formula, *at)), (name, at)


class Words(stlgo.Semantics):
    """Sets of words under concatenation: ⊗ does not commute, so any change of order shows."""

    class algebra:
        zero, one, claims = frozenset(), frozenset({""}), stlgo.algebra.SEMIRING
        add = staticmethod(frozenset.union)
        mul = staticmethod(lambda a, b: frozenset(w for x in a for y in b if len(w := x + y) < 4))

    algebra = algebra()

    def label(self, margin):
        return frozenset({"abc"[int(abs(margin)) % 3], *[""] * (margin > 0)})

    def verdict(self, value):
        return bool(value)


OTHERS = [make() for name, make in instances.NAMED.items() if name not in TABLE]
OTHERS += [stlgo.product(instances.hybrid(), instances.kleene()), Words()]


@pytest.mark.parametrize("semantics", OTHERS, ids=lambda each: each.name)
def test_any_semantics_equals_its_scalar_members(semantics):
    @examples(40)
    @given(formulas(negation=hasattr(semantics.algebra, "neg")), traces())
    def agrees(formula, trace):
        result, rho = evaluate(formula, trace, semantics), evaluator(trace, semantics)
        for at in points(result):
            assert close(result.at(*at), rho(formula, *at), 1.0), at

    agrees()


@pytest.mark.parametrize(
    ("semantics", "expected"),
    [
        (instances.boolean(), [True, True, True, False, False, False]),
        (instances.minmax(), [10, 10, 0.5, -10, -10, -10]),
        (instances.signed_deficit(), [1, 0, 0, -1, -2, -3]),
        (instances.hybrid(1), [11, 10, 0.5, -11, -12, -13]),
        (instances.hybrid(5), [15, 10, 0.5, -15, -20, -25]),
        (instances.hybrid_as_published(10), [20, 10, 0.5, -20, -30, -40]),
    ],
)
def test_the_papers_table_of_s1_to_s6(semantics, expected):
    assert [at_hub(semantics, "[5,inf]", margins) for margins in S1_TO_S6] == expected


@pytest.mark.parametrize(
    "name", [*TABLE, "soft_hybrid", "averaging", "probabilistic", "intervals", "fuzzy"]
)
@pytest.mark.parametrize(("agents", "degree"), [(3000, 3), (150, 45), (400, 330)])
def test_large_folds_equal_the_scalar_fold(name, agents, degree):
    """Narrow, wide and very wide neighbourhoods each take another kernel."""
    rng = np.random.default_rng(0)
    x, dense = (
        rng.integers(-9, 9, (1, agents)) / 2,
        rng.random((1, agents, agents)) < degree / agents,
    )
    trace, semantics = (
        stlgo.Trace({"x": x}, {"g": stlgo.Graph.from_dense(dense)}),
        instances.NAMED[name](),
    )
    result, scalar = (
        evaluate("in[2,3]{g} x >= 0", trace, semantics),
        semantics.neighbours(stlgo.Count(2, 3)),
    )
    for i in range(0, agents, agents // 12):
        assert close(
            result.at(0, i), scalar(map(semantics.label, x[0, dense[0, :, i]].tolist())), 1.0
        )


def test_groups_span_many_blocks():
    rng, steps, agents = np.random.default_rng(1), 40, 5000
    t, src, dst = rng.integers((steps, agents, agents), size=(600_000, 3)).T
    graph, x = (
        stlgo.Graph.from_edges(t, src, dst, steps=steps, agents=agents),
        rng.normal(size=(steps, agents)),
    )
    count = np.bincount(graph.tails, x.ravel()[graph.heads] >= 0, x.size).reshape(x.shape)
    result = evaluate("out[2,3]{g} x >= 0", stlgo.Trace({"x": x}, {"g": graph}), instances.hybrid())
    assert np.array_equal(result.verdicts, (count >= 2) & (count <= 3))


@pytest.mark.parametrize("width", [1, 2, 7, 16, 33, 100, 255, 299, 10**18])
@pytest.mark.parametrize("steps", [300, 70_000])
def test_windows_of_every_width(width, steps):
    x = np.random.default_rng(2).normal(size=steps)
    values = minmax_values(f"eventually[3,{width + 2}] x >= 0", lone(x=x))[:, 0]
    for t in [*range(0, steps, steps // 100 + 1), *range(steps - 40, steps)]:
        assert values[t] == x[t + 3 : t + 3 + width].max(initial=-math.inf)


def test_inputs_are_neither_changed_nor_followed():
    x = np.array([[1.0, -2.0]])
    trace = stlgo.Trace({"x": x})
    first = minmax_values("x >= 0", trace)
    assert x.tolist() == first.tolist() == [[1, -2]]
    x[:], first[:] = 7, 7
    assert minmax_values("x >= 0", trace).tolist() == [[1, -2]]


def test_a_result_gives_subformulas_cut_steps_and_survives_pickling():
    result = evaluate(
        "forall eventually[0,1] once[0,1] x > 1", lone(x=[0, 1, 2, 3]), instances.minmax()
    )
    assert result.signal("x > 1").verdicts[:, 0].tolist() == [False, False, True, True]
    assert result.cut.tolist() == [True, False, False, True]
    assert (
        pickle.loads(pickle.dumps(result)).values.tolist() == result.values.tolist() == [0, 1, 2, 2]
    )
    assert "violated" in result._repr_html_()


def test_an_absent_agent_is_masked_and_may_have_nan():
    trace = stlgo.Trace({"x": [[1, math.nan]]}, present=[[True, False]])
    result = evaluate("x > 0", trace, instances.minmax())
    assert result.values.tolist() == [[1, None]]
    assert result.verdicts.all()


def test_text_boolean_world_and_joint_predicates():
    signals = {"role": [["scout", "relay"]], "ready": [[True, False]], "x": [[1, 5]]}
    trace, x = stlgo.Trace(signals, ids=["a", "b"], world={"wind": [3]}), logic.signal("x")
    assert minmax_values('role == "scout" and ready', trace).tolist() == [[math.inf, -math.inf]]
    assert minmax_values("x > world.wind", trace).tolist() == [[-2, 2]]
    assert minmax_values("x[b] - x[a] >= world.wind", trace).tolist() == [1]
    assert minmax_values(logic.joint(np.mean, "x") >= 2, trace).tolist() == [1]
    assert minmax_values(logic.predicate(lambda x: x**2 - 4, x), trace).tolist() == [[-3, 21]]
    assert minmax_values("hypot(x, 0) + sqrt(4) * min(x, 2) / abs(-1) >= 0", trace).tolist() == [
        [3, 9]
    ]


@pytest.mark.parametrize("relation", RELATIONS)
def test_every_relation_on_every_kind_of_tie(relation):
    levels = [-math.inf, -1.0, -0.0, 0.0, 5e-324, 1.0, math.inf]
    x, y = np.meshgrid(levels, levels)
    trace, holds = stlgo.Trace({"x": x, "y": y}), RELATIONS[relation]
    cases = {f"x {relation} y": holds(x, y)}
    for level in levels:
        cases |= {
            f"x {relation} {level}": holds(x, level),
            f"{level} {relation} y": holds(level, y),
        }
    for formula, truth in cases.items():
        assert np.array_equal(evaluate(formula, trace, instances.minmax()).verdicts, truth), formula


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("z > 0", "unknown signal 'z'.*Known: x"),
        ("in[1,2]{h} x > 0", "unknown graph 'h'.*Known: g"),
        ("agent(9) x > 0", "unknown agent 9"),
        ("x", "compare it"),
        ('x == "a"', "compares a number with text"),
        ("sqrt(x) > 0", "undefined .* agent 1 at step 0"),
        ("always[0,5s] x > 0", "has a unit"),
    ],
)
def test_errors_say_what_and_where(formula, message):
    with pytest.raises(stlgo.StlgoError, match=message):
        minmax_values(formula, star([-1]))


def test_nan_names_signal_agent_and_step():
    with pytest.raises(stlgo.StlgoError, match=r"`x` is missing .* agent 0 at step 1"):
        minmax_values("x > 0", lone(x=[1, math.nan]))


def test_bounds_with_units():
    times = np.datetime64("2020-01-01T00:00") + np.arange(3) * np.timedelta64(30, "s")
    trace = stlgo.Trace({"x": [[1], [2], [3]]}, times=times)
    assert minmax_values("eventually[0,1min] x > 0", trace)[0, 0] == 3
    assert minmax_values("eventually[0,45s] x > 0", trace)[0, 0] == 2
