"""What each instance and combinator means, and where the paper is not taken to the letter."""

import math
from itertools import product as choices

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stlgo import Count, StlgoError, Trace, aggregator, evaluate, instances, laws, layered, product
from stlgo.algebra import AgentIndexed, dual, fold, map_input, map_output
from stlgo.engine.values.keys import KEYS
from stlgo.laws.strategies import formulas, margins, traces
from support import S1_TO_S6, at_hub, examples, lone, star


def test_the_algebras_zero_is_not_the_threshold():
    assert instances.minmax().algebra.zero == -math.inf
    assert evaluate("x >= 0", lone(x=[0]), instances.minmax()).value == 0


def test_a_formula_and_its_negation_never_both_hold_on_a_bound():
    p, not_p = (
        evaluate(f"{n} in[1,1]{{g}} x > 0", star([1]), instances.signed_deficit())
        for n in ("", "not")
    )
    assert p.at(0, 0) == not_p.at(0, 0) == 0
    assert (p.verdicts[0, 0], not_p.verdicts[0, 0]) == (True, False)


def test_an_order_statistic_needs_more_than_the_maximum():
    assert at_hub(instances.minmax(), "[2,inf]", [9, 1]) != at_hub(
        instances.minmax(), "[2,inf]", [9, -1]
    )
    assert not at_hub(instances.boolean(), "[1,1]", [9, 1])


def test_noisy_or_does_not_distribute_and_union_needs_a_separate_zero():
    class OnlyUnion(instances.WitnessSets):
        zero = frozenset()

    assert laws.check(instances.NoisyOr(), only=["distributive"])["distributive"].holds is False
    assert not laws.check(
        OnlyUnion(), values=[frozenset(), frozenset({1})], only=["annihilation"]
    ).ok


@pytest.mark.parametrize("formula", ["not x > 0", "x > 0 -> x > 1", "in[1,2]{g} x > 0"])
def test_a_semiring_without_negation_says_so(formula):
    with pytest.raises(StlgoError, match="MinPlus has no negation"):
        evaluate(formula, star([1]), instances.min_plus())


def test_the_default_accumulator_in_other_algebras():
    assert at_hub(instances.min_plus(), "[3,inf]", [1, -2, -7, -3]) == 5
    assert at_hub(instances.max_plus(), "[2,inf]", [1, -2, 7]) == 8
    assert at_hub(instances.counting(), "[2,inf]", [1, 1, 1, 1, -1]) == math.comb(4, 2)
    assert at_hub(instances.witnesses(), "[2,inf]", [1, -1, 1]) == {(1, 0), (3, 0)}
    assert at_hub(instances.coupled(alpha=10), "[2,inf]", [1, -1, 3]) == (23, {(1, 0), (3, 0)})


def test_the_chance_of_a_count_is_exact():
    margins = [0.3, -1, 2, 0.5]
    chances = [1 / (1 + math.exp(-margin)) for margin in margins]
    worlds = (world for world in choices([0, 1], repeat=4) if 1 <= sum(world) <= 2)
    exact = sum(
        math.prod(p if on else 1 - p for p, on in zip(chances, w, strict=True)) for w in worlds
    )
    assert at_hub(instances.probabilistic(), "[1,2]", margins) == pytest.approx(exact)


def test_soft_hybrid_ranks_s1_to_s6():
    s1, s2, s3, s4, s5, s6 = (at_hub(instances.soft_hybrid(), "[5,inf]", s) for s in S1_TO_S6)
    assert s1 > s2 > s3 > 0 > s4 > s5 > s6


@pytest.mark.parametrize(("distance", "value"), [(5.01, -0.01), (15, -10), (4, 1)])
def test_edge_margins(distance, value):
    formula, semantics = (
        "in[1,inf]{g within [-inf,5]} x > 0",
        instances.edge_aware(instances.minmax()),
    )
    assert evaluate(formula, star([10], [distance]), semantics).at(0, 0) == pytest.approx(value)


def test_a_share_of_the_agents():
    trace, minmax = Trace({"x": [[10] * 9 + [-0.01]]}), instances.minmax()
    values = {
        quota: evaluate(f"agents{quota} x >= 0", trace, minmax).value
        for quota in ("[90%,100%]", "[91%,100%]", "[0,89%]", "[91%,99%]")
    }
    assert list(values.values()) == [10, -0.01, -10, -math.inf]
    assert (
        evaluate(
            "exists x >= 0", trace, layered(minmax, quantifiers=instances.signed_deficit())
        ).value
        == 8
    )


@examples(100)
@given(formulas(), traces(max_steps=8), st.integers(0, 2**16))
def test_a_definite_verdict_holds_however_the_gaps_and_the_future_are_filled(formula, whole, seed):
    rng = np.random.default_rng(seed)
    seen = rng.integers(whole.steps) + 1
    signals = {
        name: np.where(rng.random(x.shape) < 0.3, np.nan, x)[:seen]
        for name, x in whole.signals.items()
    }
    graphs = {
        name: type(g).from_edges(
            *(c[g.edges()[0] < seen] for c in g.edges()), steps=seen, agents=g.agents
        )
        for name, g in whole.graphs.items()
    }
    known = Trace(signals, graphs, whole.present[:seen])
    truth = evaluate(formula, whole, instances.minmax())
    for semantics in instances.kleene(), instances.intervals():
        result = evaluate(formula, known, semantics, open_end=True)
        assert np.ma.filled(
            result.inconclusive | (result.verdicts == truth.verdicts[:seen]), True
        ).all()
    assert np.ma.filled(
        (result.values["low"] <= truth.values[:seen])
        & (truth.values[:seen] <= result.values["high"]),
        True,
    ).all()


def test_unknowns_decide_what_they_can():
    trace, kleene = lone(x=[1, math.nan, -1]), instances.kleene()
    statuses = [evaluate(f, trace, kleene).status for f in ("F x > 0", "G x > 0", "G[0,1] x > 0")]
    assert statuses == ["satisfied", "violated", "inconclusive"]
    assert evaluate("G x > 0", lone(x=[1]), kleene, open_end=True).status == "inconclusive"


@pytest.mark.parametrize(
    "subject",
    [
        product(instances.Booleans(), instances.Truths()),
        product(instances.MinMax(), instances.MinPlus()),
        product(instances.Largest(2), instances.CountSatisfied()),
        product(instances.minmax(), instances.witnesses()),
        layered(instances.minmax(), neighbours=instances.signed_deficit()),
        instances.edge_aware(instances.hybrid()),
        dual(instances.MinMax()),
        dual(instances.Naturals()),
        AgentIndexed(instances.MinPlus(), 2),
    ],
    ids=lambda subject: type(subject).__name__,
)
def test_a_combinators_claims_follow_from_its_parts(subject):
    report = laws.check(subject, examples=5)
    assert report.ok, report


def test_mapping_before_and_after():
    count = map_input(instances.CountSatisfied(), lambda value: -value)
    assert map_output(instances.Deficit(Count(1)), abs).read(fold(count, [1.0, 2.0])) == 1


def test_an_overridden_member_is_never_served_by_the_parents_kernel():
    class Summing(instances.MinMax):
        def mul(self, a, b):
            return a + b

    class Doubled(instances.minmax):
        algebra = Summing()

        def label(self, margin):
            return 2 * margin if margin > 0 else margin

    class Capped(instances.Largest):
        def lift(self, value):
            return super().lift(min(value, 1.0))

    assert evaluate("x > 0 and x > 1", lone(x=[3]), Doubled()).values.tolist() == [[10]]
    capped = layered(
        instances.minmax(),
        neighbours=lambda c: aggregator(Capped(c.depth), instances.CriticalNeighbour(c)),
    )
    assert at_hub(capped, "[1,inf]", [5, 7]) == 1


@pytest.mark.parametrize("alpha", [0, -1, math.nan, math.inf])
def test_parameters_are_checked(alpha):
    with pytest.raises(StlgoError, match="alpha"):
        instances.hybrid(alpha)


def test_a_mean_keeps_the_side_of_a_lone_zero():
    averaging = instances.averaging()
    assert repr(averaging.neighbours(Count(1))([-0.0])) == "-0.0"
    assert repr(evaluate("in[1,inf]{g} x > 0", star([0]), averaging).at(0, 0)) == "-0.0"


@given(margins())
def test_one_margin_gets_the_key_that_it_has_in_an_array(margin):
    assert KEYS.constant(margin).tolist() == KEYS.store(np.array([margin])).tolist()
