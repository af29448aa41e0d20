"""Proposition 1: `in[lo,hi] p` is satisfied just when from lo to hi neighbours satisfy p.

The paper assumes this of the whole fold. The premises here are about one step of it, and are what
`stlgo.laws.check` proves of an instance. They speak of a relation, `tallies(e, m, c)`: under the
interval e, the state m may come from neighbours of which c are satisfied.
"""

import pytest
import z3
from any_algebra import (
    ANY,
    GRADES,
    K,
    but,
    counting,
    follows,
    for_all,
    going_on_from,
    is_true_of,
    lost_by,
    without,
)
from test_lemma_1_quantifiers import PREMISES as OF_LEMMA_1

from stlgo import Count
from stlgo.algebra import default_aggregator, fold
from stlgo.algebra.counting import Polynomial
from stlgo.solver.truths import alike, both, implies, no

# The premises


def empty_tallies_none(s, e):
    return s.tallies(e, s.empty(e), 0)


def a_neighbour_adds_its_verdict(s, e, m, c, a):
    after = s.combine(e, m, s.lift(e, a))
    return implies(s.tallies(e, m, c), s.tallies(e, after, c + one_if(s.verdict(a))))


def the_readout_asks_the_interval(s, e, m, c):
    return implies(s.tallies(e, m, c), alike(s.verdict(s.read(e, m)), s.contains(e, c)))


def neg_is_not(s, a):
    return alike(s.verdict(s.neg(a)), no(s.verdict(a)))


def one_if(truth):
    return int(truth) if isinstance(truth, bool) else z3.If(truth, 1, 0)


PREMISES = [empty_tallies_none, a_neighbour_adds_its_verdict, the_readout_asks_the_interval]

# The induction on the neighbours: the state tallies those so far, and so reads as it should.


def of_nobody(s, e):
    f = counting(s, e)
    return both(s.tallies(e, fold(f.accumulator, []), 0), alike(s.verdict(f([])), s.contains(e, 0)))


def of_one_more(s, e, m, c, a):
    f, now = going_on_from(m, counting(s, e)), c + one_if(s.verdict(a))
    is_right = alike(s.verdict(f([a])), s.contains(e, now))
    return implies(s.tallies(e, m, c), both(s.tallies(e, fold(f.accumulator, [a]), now), is_right))


@pytest.mark.parametrize("step", [of_nobody, of_one_more])
def test_it_holds_for_every_accumulator_and_interval_and_any_number_of_neighbours(step):
    assert follows(for_all(step), PREMISES)
    assert is_true_of(GRADES, step)


TWINS = {
    empty_tallies_none: (but(GRADES, empty=lambda e: 1), of_nobody),
    a_neighbour_adds_its_verdict: (but(GRADES, lift=lambda e, a: int(a >= 1)), of_one_more),
    the_readout_asks_the_interval: (but(GRADES, read=lambda e, m: 3 * (m >= e.lo)), of_one_more),
}


@pytest.mark.parametrize("premise", PREMISES)
def test_it_fails_without_any_one_premise(premise):
    twin, step = TWINS[premise]
    assert lost_by(twin, PREMISES) == [premise]
    assert not is_true_of(twin, step)
    assert not follows(for_all(step), without(premise, PREMISES))


# The default accumulator needs no premise of its own, if the verdict respects the algebra. Its
# state is a polynomial, which tallies c if the coefficient of xᵏ is satisfied just when c ≥ k.
# Bounded: the ends of the interval are at most 4, or inf. The neighbours may be any number.

COUNTS = [Count(lo, hi) for lo in range(5) for hi in (*range(lo, 5), float("inf"))]


def default_steps(count):
    f, c, a = default_aggregator(ANY, count), z3.Int("c"), z3.Const("a", K)

    def tallies(state, c):
        return both(*(alike(ANY.verdict(state[k]), c >= k) for k in range(count.depth + 1)))

    yield tallies(f.accumulator.empty, 0)
    for degree in range(count.depth + 1):
        state = Polynomial(tuple(z3.Const(f"m{k}", K) for k in range(degree + 1)), ANY.zero)
        after = fold(going_on_from(state, f).accumulator, [a])
        is_within = both(c >= count.lo, c < count.too_many if count.too_many else True)
        reads_rightly = alike(ANY.verdict(f.readout.read(state)), is_within)
        is_kept = tallies(after, c + one_if(ANY.verdict(a)))
        yield implies(both(c >= 0, tallies(state, c)), both(is_kept, reads_rightly))


def test_the_default_accumulator_keeps_the_premises_in_every_algebra():
    for count in COUNTS:
        assert follows(both(*default_steps(count)), [*OF_LEMMA_1, neg_is_not])


def test_an_upper_bound_needs_the_premise_on_negation():
    assert follows(both(*default_steps(Count(2))), OF_LEMMA_1)
    assert not follows(both(*default_steps(Count(1, 2))), OF_LEMMA_1)
    tie_is_its_own_negation = but(GRADES, neg=lambda a: min(4 - a, 3))
    assert lost_by(tie_is_its_own_negation, [*OF_LEMMA_1, neg_is_not]) == [neg_is_not]
    assert GRADES.verdict(default_aggregator(tie_is_its_own_negation, Count(1, 2))([2, 2, 2]))
