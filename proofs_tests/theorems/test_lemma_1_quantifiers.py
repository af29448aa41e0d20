"""Lemma 1: `exists p` is satisfied if p is for some agent, and `forall p` if it is for every one.

The paper assumes this of ⊕ and ⊗ over any family of values. Here it is assumed of two values, and
follows for any number by induction. `eventually` and `always` are the same two folds, over steps.
"""

import pytest
from any_algebra import (
    ANY,
    GRADES,
    but,
    follows,
    for_all,
    going_on_from,
    is_true_of,
    lost_by,
    without,
)
from operators import semantics_of

from stlgo.semantics.operations import Operations
from stlgo.solver.truths import alike, both, either, implies, no

# The premises


def zero_is_violated(s):
    return no(s.verdict(s.zero))


def one_is_satisfied(s):
    return s.verdict(s.one)


def add_is_or(s, a, b):
    return alike(s.verdict(s.add(a, b)), either(s.verdict(a), s.verdict(b)))


def mul_is_and(s, a, b):
    return alike(s.verdict(s.mul(a, b)), both(s.verdict(a), s.verdict(b)))


PREMISES = [zero_is_violated, one_is_satisfied, add_is_or, mul_is_and]

# The induction on the agents. `a` is the value of those so far, and `p` their Boolean verdict.


def of_nobody(s):
    ops = Operations(semantics_of(s))
    return both(no(s.verdict(ops.exists(0)([]))), s.verdict(ops.forall(0)([])))


def exists_of_one_more(s, a, p, b):
    value = going_on_from(a, Operations(semantics_of(s)).exists(1))([b])
    return implies(alike(s.verdict(a), p), alike(s.verdict(value), either(p, s.verdict(b))))


def forall_of_one_more(s, a, p, b):
    value = going_on_from(a, Operations(semantics_of(s)).forall(1))([b])
    return implies(alike(s.verdict(a), p), alike(s.verdict(value), both(p, s.verdict(b))))


@pytest.mark.parametrize("step", [of_nobody, exists_of_one_more, forall_of_one_more])
def test_it_holds_for_every_algebra_and_any_number_of_agents(step):
    assert follows(for_all(step), PREMISES)
    assert is_true_of(GRADES, step)


TWINS = {
    zero_is_violated: (but(GRADES, zero=2), of_nobody),
    one_is_satisfied: (but(GRADES, one=1), of_nobody),
    # Two near misses add up to a pass, and two narrow passes multiply to a miss.
    add_is_or: (but(GRADES, add=lambda a, b: min(a + b, 3)), exists_of_one_more),
    mul_is_and: (but(GRADES, mul=lambda a, b: a * b // 3), forall_of_one_more),
}


@pytest.mark.parametrize("premise", PREMISES)
def test_it_fails_without_any_one_premise(premise):
    twin, step = TWINS[premise]
    assert lost_by(twin, PREMISES) == [premise]
    assert not is_true_of(twin, step)
    assert not follows(for_all(step), without(premise, PREMISES))


def test_the_windows_are_the_same_two_folds():
    ops = Operations(semantics_of(ANY))
    assert (ops.eventually, ops.always) == (ops.exists(1), ops.forall(1))
