"""A user's own members get exact values, or an error. Never a silently wrong verdict."""

import math
import sys
from functools import cached_property

import numpy as np
import pytest

import stlgo
from stlgo import Monitor, StlgoError, Trace, evaluate, instances, layered
from stlgo.engine.derivations import Deriver
from stlgo.engine.forms import array_algebra
from stlgo.instances import satisfied
from support import at_hub, command, semantics_of, star, variant


class Ways(instances.Naturals):
    arraywise = True

    def add(self, a, b):
        return a + b

    def mul(self, a, b):
        return a * b


class FastCounting(instances.counting):
    algebra = Ways()


@pytest.mark.parametrize("steps", [30, 63, 64, 200])
def test_an_arraywise_algebra_of_integers_does_not_wrap(steps):
    trace = Trace({"x": np.ones((steps, 2))})
    assert evaluate("always exists x > 0", trace, FastCounting()).value == 2**steps


def test_integers_on_either_side_of_the_machine_word_are_kept_exactly():
    storage, exact = array_algebra(Ways(), Deriver("numpy")).storage, [2**63 + 1, -1, 3]
    assert storage.unpack(storage.pack(np.array(exact, object))).tolist() == exact


def test_an_arraywise_accumulator_of_integers_does_not_wrap():
    class Doubling:
        empty, arraywise = 1, True

        def lift(self, value):
            return 1 + satisfied(value)

        def combine(self, a, b):
            return a * b

        def read(self, state):
            return state * 1.0

    doubling = layered(instances.minmax(), neighbours=lambda _: stlgo.aggregator(*[Doubling()] * 2))
    assert at_hub(doubling, "[1,inf]", [1] * 70) == 2**70


class CarelessMaxPlus(stlgo.Semantics):
    """-inf + inf is NaN, which Python's `max` then drops or keeps by the order of its operands."""

    class Algebra:
        zero, one = -math.inf, 0.0
        add, mul = staticmethod(max), staticmethod(lambda a, b: a + b)

    algebra = Algebra()

    def label(self, margin):
        return margin

    def verdict(self, value):
        return not value < 0


def test_nan_from_a_scalar_member_never_gets_a_verdict():
    careless, extremes = CarelessMaxPlus(), [math.inf, -math.inf]
    with pytest.raises(StlgoError, match="NaN"):
        _ = evaluate("x > 0", Trace({"x": [extremes]}), careless).verdict
    with pytest.raises(StlgoError, match="NaN"):
        Monitor("x > 0", careless).push({"x": extremes})
    with pytest.raises(StlgoError, match=r"in `x < inf and false`.*NaN"):
        evaluate("x > 2 or (x < inf and false)", Trace({"x": [[1]]}), careless)


def test_a_monitor_stops_if_its_semantics_fails_inside_a_window():
    monitor = Monitor("once[0,0] x > 0 and once[0,0] x < 0", CarelessMaxPlus())
    monitor.push({"x": [1]})
    with pytest.raises(StlgoError, match="NaN"):
        monitor.push({"x": [math.inf]})
    assert monitor.finished
    with pytest.raises(StlgoError, match="has failed"):
        monitor.push({"x": [1]})


def test_a_window_that_cannot_be_had_is_refused_before_the_first_step():
    with pytest.raises(StlgoError, match="has a unit"):
        Monitor("always[5s,inf] x > 0", instances.minmax())


def test_watch_stops_there_too():
    lines = "\n".join(f'{{"agents": {{"a": {{"x": {x}}}}}}}' for x in (1, "Infinity", 1))
    formula, semantics = "once[0,0] x > 0 and once[0,0] x < 0", f"{__file__}:CarelessMaxPlus"
    run = command("watch", "-f", formula, "--semantics", semantics, stdin=lines)
    assert (run.exit_code, run.stdout.count("step")) == (2, 1)
    assert "error: line 2: " in run.stderr


def test_an_aggregator_that_overrides_its_call_is_called():
    class Doubled(stlgo.Aggregator):
        def __call__(self, values):
            return 2 * super().__call__(values)

    doubled = layered(
        instances.minmax(),
        neighbours=lambda c: Doubled(instances.Largest(c.depth), instances.CriticalNeighbour(c)),
    )
    both = stlgo.product(doubled, instances.minmax())
    assert at_hub(doubled, "[1,inf]", [5]) == 10
    assert at_hub(both, "[1,inf]", [5]) == both.neighbours(stlgo.Count(1))([(5.0, 5.0)]) == (10, 5)


@pytest.mark.parametrize(
    ("base", "layer"),
    [
        ("minmax", "boolean"),
        ("minmax", "probabilistic"),
        ("kleene", "boolean"),
        ("fuzzy", "signed_deficit"),
        ("boolean", "counting"),
        ("min_plus", "max_plus"),
    ],
)
@pytest.mark.parametrize("place", ["neighbours", "agents", "quantifiers"])
def test_layers_with_other_values_are_refused(base, layer, place):
    with pytest.raises(StlgoError, match=f"{layer} cannot count {place} for {base}"):
        layered(instances.NAMED[base](), **{place: instances.NAMED[layer]()})


def test_layers_must_share_their_threshold_but_not_their_operations():
    class Cautious(instances.minmax):
        def verdict(self, value):
            return value >= 1

    with pytest.raises(StlgoError, match="cannot count"):
        layered(instances.minmax(), neighbours=Cautious())
    mixed = layered(instances.fuzzy(), neighbours=instances.probabilistic())
    value = evaluate("in[1,inf]{g} x >= 0", star([0, 0]), mixed).at(0, 0)
    assert value == pytest.approx(0.75)


class Spare:
    empty = 0

    def __init__(self, count):
        self.count = count

    def lift(self, value):
        return int(satisfied(value))

    def combine(self, a, b):
        return a + b

    def read(self, c):
        return float(min(c - self.count.lo, self.count.hi - c))


def test_what_the_checker_takes_can_be_run(tmp_path):
    subclass = variant(instances.Robustness, neighbours=lambda self, count: Spare(count))()
    for semantics in layered(instances.minmax(), neighbours=Spare), subclass:
        assert at_hub(semantics, "[1,inf]", [5, 5, 5]) == 2
        assert at_hub(stlgo.product(semantics, semantics), "[1,inf]", [5, 5, 5]) == (2, 2)
    (tmp_path / "a.csv").write_text("id,x,y\na,5,0\nb,5,0\nc,5,0\nd,5,0\n")
    given = "-f", "in[1,inf]{g} x > 0", "--graph", "g=distance", "--json", "--semantics"
    assert (
        '"value": 2.0' in command("check", tmp_path / "a.csv", *given, f"{__file__}:Spare").stdout
    )


def grow(self, a, b):
    a += b
    return a


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"read": lambda self, c: c > 5}, "but got bool"),
        ({"read": lambda self, c: None}, "but got NoneType"),
        ({"empty": lambda self: 0}, r"Mine\.empty must be a value"),
        (
            {"empty": [], "lift": lambda s, r: [r], "combine": grow, "read": lambda s, a: len(a)},
            r"Mine\.grow changes its argument",
        ),
    ],
)
def test_a_slip_in_an_accumulator_is_named(members, message):
    semantics = layered(instances.minmax(), neighbours=variant(Spare, **members))
    with pytest.raises(StlgoError, match=message):
        at_hub(semantics, "[1,inf]", [1, 2])


@pytest.mark.parametrize(
    ("algebra", "message"),
    [
        (Ways, r"write Ways\(…\)"),
        (variant(instances.Naturals, zero=[], one=[1], add=grow)(), "changes its argument"),
    ],
)
def test_a_slip_in_an_algebra_is_named(algebra, message):
    with pytest.raises(StlgoError, match=message):
        evaluate("x > 0 or x > 1", star([1]), variant(instances.counting, algebra=algebra)())


def test_a_false_declaration_is_named_and_changes_no_value():
    spare = layered(instances.minmax(), neighbours=variant(Spare, arraywise=True))
    with pytest.warns(UserWarning, match=r"Mine\.lift is declared `arraywise`"):
        assert at_hub(spare, "[1,inf]", [1, 2]) == 1
    ways = variant(instances.counting, algebra=variant(Ways, add=grow, arraywise=True)())()
    with pytest.warns(UserWarning, match="change no argument"):
        assert evaluate("x > 0 or x > 1", star([2]), ways).at(0, 1) == 2


def test_a_misspelt_member_is_pointed_out():
    with pytest.warns(UserWarning, match="Mine.neighbors overrides nothing.*`neighbours`"):
        variant(instances.Robustness, neighbors=Spare)


def test_an_accumulator_of_margins_is_not_silently_given_other_values():
    with pytest.warns(UserWarning, match="values, not margins"):
        layered(instances.fuzzy(), neighbours=Spare)


@pytest.mark.parametrize(
    ("layer", "message"),
    [(Spare(stlgo.Count(1)), "Give its class"), (instances.hybrid, r"add \(\)")],
)
def test_a_layer_of_the_wrong_kind_is_named(layer, message):
    with pytest.raises(StlgoError, match=message):
        layered(instances.minmax(), neighbours=layer)


@pytest.mark.parametrize("arraywise", [False, True])
def test_a_verdict_is_true_or_false(arraywise):
    semantics = variant(instances.minmax, verdict=lambda self, v: v, arraywise=arraywise)()
    with pytest.raises(StlgoError, match=r"Mine\.verdict must give True or False"):
        _ = evaluate("x > 1", star([]), semantics).verdict


def needs_alpha(alpha):
    return variant(instances.minmax, label=lambda self, margin: margin - alpha)()


def test_a_factory_without_its_parameter_is_not_taken_for_an_accumulator(tmp_path):
    (tmp_path / "a.csv").write_text("id,x\na,5\n")
    given = "check", tmp_path / "a.csv", "-f", "x > 0", "--semantics", f"{__file__}:needs_alpha"
    assert (command(*given).exit_code, command(*given, "--alpha", 2).exit_code) == (2, 0)


@pytest.mark.filterwarnings("ignore:.*breaks the law")
def test_a_value_may_be_the_tree_of_all_that_it_came_from():
    provenance = semantics_of(
        lambda margin: (satisfied(margin),),
        lambda why: why[0],
        zero=(False,),
        one=(True,),
        add=lambda a, b: (a[0] or b[0], a, b),
        mul=lambda a, b: (a[0] and b[0], a, b),
    )
    monitor = Monitor("always forall x > 0", provenance)
    assert all(monitor.push({"x": [1]})[0].verdict for _ in range(sys.getrecursionlimit()))


def test_nan_is_found_inside_an_array_value():
    vectors = semantics_of(
        lambda margin: np.array([margin - margin, margin]),
        lambda value: bool(value[1] > 0),
        zero=np.full(2, -math.inf),
        one=np.full(2, math.inf),
        add=np.maximum,
        mul=np.minimum,
    )
    with pytest.raises(StlgoError, match="NaN"):
        evaluate("x < inf", star([]), vectors)


def test_mutation_is_found_where_only_labelled_values_show_it():
    def unite(a, b):
        if a is None or b is None:
            return b if a is None else a
        a |= b
        return a

    sets = semantics_of(lambda m: {m}, bool, zero=None, one=None, add=unite, mul=unite)
    with pytest.raises(StlgoError, match="unite changes its argument"):
        evaluate("x > 0", star([]), sets)
    with pytest.raises(ValueError, match="unite changes its argument"):
        stlgo.laws.check(sets)


def test_filling_a_cache_is_no_mutation():
    class Level:
        def __init__(self, margin):
            self.margin = margin

        @cached_property
        def key(self):
            return self.margin

    levels = semantics_of(
        Level,
        lambda level: satisfied(level.margin),
        zero=Level(-math.inf),
        one=Level(math.inf),
        add=lambda a, b: a if a.key > b.key else b,
        mul=lambda a, b: a if a.key < b.key else b,
    )
    assert evaluate("exists x > 0", star([3]), levels).value.margin == 3


def test_our_helpers_take_large_integers():
    large = semantics_of(
        lambda margin: int(margin),
        lambda value: value > 0,
        zero=-(10**12),
        one=10**12,
        add=instances.maximum,
        mul=instances.minimum,
        arraywise=True,
    )
    assert evaluate("forall (x > -2 and true or false)", star([3]), large).value == 2


def test_a_method_brings_its_semantics_values_claims_and_edges():
    with pytest.raises(StlgoError, match="hybrid cannot count"):
        layered(instances.fuzzy(), neighbours=instances.hybrid().neighbours)
    minmax = instances.minmax()
    assert "sound" not in layered(minmax, neighbours=instances.averaging().neighbours).claims
    aware = layered(minmax, neighbours=instances.edge_aware(minmax))
    assert evaluate("in[1,1]{g within [0,5]} x > 0", star([9], [5.5]), aware).at(0, 0) == -0.5


def test_a_masked_answer_of_a_python_predicate_gets_no_verdict():
    below = stlgo.logic.predicate(lambda x: np.ma.masked_greater(x, 100), stlgo.logic.signal("x"))
    with pytest.raises(StlgoError, match="undefined"):
        evaluate(below, star([999]), instances.minmax())


def test_only_a_likely_slip_is_pointed_out(recwarn):
    variant(instances.Robustness, labels=["low", "high"], agent="ant")
    assert not recwarn.list


def test_a_margin_is_no_truth_value():
    with pytest.warns(UserWarning, match="not margins"):
        mixed = layered(instances.boolean(), neighbours=variant(Spare, lift=lambda s, v: int(v)))
    with pytest.raises(StlgoError, match="True or False, but got float"):
        evaluate("not in[1,inf]{g} x > 0", star([-1]), mixed)
