"""Theorem 1: if each link of a graph operator is monotone, then so is the operator.

The links are: select the neighbours, fold them, read the state, and join the graphs by ⊕ or ⊗. The
paper assumes that the whole fold is monotone. Here that follows by induction from one step of it.
Nothing is assumed of the two orders themselves.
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
    lost_by,
    without,
)
from operators import at_random, semantics_of, values

from stlgo.algebra import fold
from stlgo.solver.truths import both, implies

# The premises


def empty_is_below_itself(s, e):
    return s.state_below(s.empty(e), s.empty(e))


def lift_is_monotone(s, e, a, b):
    return implies(s.below(a, b), s.state_below(s.lift(e, a), s.lift(e, b)))


def combine_is_monotone(s, e, m1, m2, n1, n2):
    are_below = both(s.state_below(m1, n1), s.state_below(m2, n2))
    return implies(are_below, s.state_below(s.combine(e, m1, m2), s.combine(e, n1, n2)))


def read_is_monotone(s, e, m, n):
    return implies(s.state_below(m, n), s.below(s.read(e, m), s.read(e, n)))


def add_is_monotone(s, a1, a2, b1, b2):
    return implies(both(s.below(a1, b1), s.below(a2, b2)), s.below(s.add(a1, a2), s.add(b1, b2)))


def mul_is_monotone(s, a1, a2, b1, b2):
    return implies(both(s.below(a1, b1), s.below(a2, b2)), s.below(s.mul(a1, a2), s.mul(b1, b2)))


OF_THE_FOLD = [empty_is_below_itself, lift_is_monotone, combine_is_monotone, read_is_monotone]
PREMISES = [*OF_THE_FOLD, add_is_monotone, mul_is_monotone]

# The induction on the neighbours. Two folds run side by side, the second on the higher values.


def of_nobody(s, e):
    f = counting(s, e)
    state = fold(f.accumulator, [])
    return both(s.state_below(state, state), s.below(f([]), f([])))


def of_one_more(s, e, m, n, a, b):
    low, high = going_on_from(m, counting(s, e)), going_on_from(n, counting(s, e))
    states_rise = s.state_below(fold(low.accumulator, [a]), fold(high.accumulator, [b]))
    values_rise = s.below(low([a]), high([b]))
    return implies(both(s.state_below(m, n), s.below(a, b)), both(states_rise, values_rise))


@pytest.mark.parametrize("step", [of_nobody, of_one_more])
def test_the_fold_and_readout_are_monotone_for_any_number_of_neighbours(step):
    assert follows(for_all(step), OF_THE_FOLD)


# The whole operator, by the interpreter. Bounded, as `operators.py` says.

FORMULAS = ["in[2,inf]{any a, b} p", "out[1,2]{all a, b within [1,2]} p"]


def rises(s, formula, low_and_high):
    """That the formula's value rises at every point. Its operand has two values at each."""
    semantics = semantics_of(s, neighbours=lambda count: counting(s, s.interval(count)))
    low = values(formula, semantics, lambda name: low_and_high(name)[0])
    high = values(formula, semantics, lambda name: low_and_high(name)[1])
    return both(*(s.below(low[at], high[at]) for at in low))


def is_proved(formula, premises):
    hypotheses = []

    def any_two(name):
        low, high = z3.Const(f"low {name}", K), z3.Const(f"high {name}", K)
        hypotheses.append(ANY.below(low, high))
        return low, high

    return follows(rises(ANY, formula, any_two), premises, *hypotheses)


@pytest.mark.parametrize("formula", FORMULAS)
def test_the_operator_is_monotone_in_every_algebra(formula):
    assert is_proved(formula, PREMISES)


# `GRADES` itself is a twin: under an upper bound, one more satisfied neighbour can lower its value.
RISING = but(GRADES, read=lambda e, m: min(m, 3))
TWINS = {
    lift_is_monotone: but(RISING, lift=lambda e, a: int(a == 2)),
    combine_is_monotone: but(RISING, combine=lambda e, m, n: (m + n) % 2),
    read_is_monotone: GRADES,
    add_is_monotone: but(RISING, add=lambda a, b: abs(a - b)),
    mul_is_monotone: but(RISING, mul=lambda a, b: abs(a - b)),
    empty_is_below_itself: but(
        RISING,
        empty=lambda e: -1,
        state_below=lambda m, n: 0 <= m <= n,
        read=lambda e, m: float("nan") if m < 0 else min(m, 3),  # as a mean of nobody may be
    ),
}


@pytest.mark.parametrize("premise", PREMISES)
def test_it_fails_without_any_one_premise(premise):
    def always_rises(s):
        draws = (at_random(seed, lambda r: sorted(r.choices(range(4), k=2))) for seed in range(50))
        return all(rises(s, formula, each) for each in draws for formula in FORMULAS)

    assert (lost_by(RISING, PREMISES), lost_by(TWINS[premise], PREMISES)) == ([], [premise])
    assert always_rises(RISING)
    assert not always_rises(TWINS[premise])
    assert not all(is_proved(formula, without(premise, PREMISES)) for formula in FORMULAS)
