"""The default accumulator and the combinators keep their laws in every commutative semiring.

Polynomials with whole coefficients are the *free* commutative semiring: give the variables any
values of any such semiring, and equal polynomials get equal values. So an equation that our code
keeps on variables, it keeps everywhere. The truth values do the same for distributive lattices.
"""

from collections import Counter
from functools import reduce
from inspect import signature
from itertools import combinations, count, product

import pytest

import stlgo
from stlgo import instances
from stlgo.algebra import COMMUTATIVE_SEMIRING, AtLeast, dual, fold, laws
from stlgo.algebra.counting import AtLeastOnBothSides, ForAndAgainst, Polynomial
from stlgo.instances import Sides
from stlgo.laws.of_algebras import EQUATIONS
from support import variant


class Free(stlgo.Semiring):
    """A value counts its monomials, each a sorted tuple of variables: 2xy is {(x, y): 2}."""

    zero, one = Counter(), Counter([()])

    def add(self, a, b):
        return a + b

    def mul(self, a, b):
        return Counter(self.monomial(u + v) for u in a.elements() for v in b.elements())

    def monomial(self, variables):
        return tuple(sorted(variables))


FREE, _numbers = Free(), count()


def variable():
    return Counter([(next(_numbers),)])


def holds(sides):
    equations = [sides] if isinstance(sides, laws.Equal) else sides
    return all(each.left == each.right for each in equations)


# The default accumulator. Bounded: the depth is at most 4. A state may be of any number of values.

DEPTHS = range(5)


def any_states(depth):
    """One of each degree, with a new variable for each coefficient."""
    return [
        Polynomial(tuple(variable() for _ in range(n + 1)), FREE.zero) for n in range(depth + 1)
    ]


def laws_lost(m, states):
    """Those of a commutative monoid. `states()` gives new variables each time."""
    triples = list(product(states(), states(), states()))
    found = {
        "associative": (laws.associative(m.combine, a, b, c) for a, b, c in triples),
        "commutative": (laws.commutative(m.combine, a, b) for a, b, _ in triples),
        "identity": (laws.identity(m.combine, m.empty, a) for a in states()),
    }
    return [name for name, cases in found.items() if not all(map(holds, cases))]


@pytest.mark.parametrize("depth", DEPTHS)
def test_it_is_a_commutative_monoid(depth):
    assert laws_lost(AtLeast(FREE, depth), lambda: any_states(depth)) == []


def test_it_is_none_if_the_algebra_is_no_commutative_semiring():
    words = variant(Free, monomial=lambda _, variables: variables)()
    assert laws_lost(AtLeast(words, 2), lambda: any_states(2)) == ["commutative"]
    chances = AtLeast(instances.probabilistic().algebra, 2)  # its ⊗ does not distribute
    a, b, c = map(chances.lift, (0.5, 0.25, 0.125))
    assert not holds(laws.associative(chances.combine, a, b, c))


@pytest.mark.parametrize("depth", DEPTHS)
def test_a_new_value_is_among_the_k_chosen_or_is_not(depth):
    """The induction step of: the coefficient of xᵏ is the ⊕, over every k values, of their ⊗."""
    m, value = AtLeast(FREE, depth), variable()
    for before in any_states(depth):
        after = m.combine(before, m.lift(value))
        assert after[0] == before[0]
        for k in range(1, depth + 1):
            assert after[k] == before[k] + FREE.mul(before[k - 1], value)


@pytest.mark.parametrize("depth", DEPTHS[1:4])
def test_on_both_sides_it_is_a_commutative_monoid_too(depth):
    def states():
        return list(map(ForAndAgainst, any_states(depth), any_states(depth)))

    assert laws_lost(AtLeastOnBothSides(AtLeast(FREE, depth)), states) == []


@pytest.mark.parametrize("n", range(1, 7))
def test_against_at_least_k_of_n_stand_any_n_minus_k_plus_1(n):
    """Bounded: up to 6 values."""

    def every_choice(values, k):
        return sum((reduce(FREE.mul, x, FREE.one) for x in combinations(values, k)), FREE.zero)

    pros, cons = ([variable() for _ in range(n)] for _ in range(2))
    state = fold(AtLeastOnBothSides(AtLeast(FREE, n + 1)), map(Sides, pros, cons))
    for k in range(n + 2):
        assert state[k] == (every_choice(pros, k), every_choice(cons, n - k + 1))


# The combinators. Each claims only laws that hold. Those that it leaves out are their own twins.

COMBINATORS = {
    "product": (lambda k: stlgo.product(k, k), lambda a, b: (a, b)),
    "dual": (dual, lambda a, _: a),
    "two_sided": (stlgo.two_sided, Sides),
}


def laws_kept(algebra, operands):
    """`operands(n)` gives the tuples of n values on which to try a law."""
    applying = EQUATIONS.keys() - (
        set() if hasattr(algebra, "neg") else {"involution", "de_morgan"}
    )
    kept = set()
    for name in applying:
        _, law = EQUATIONS[name]
        cases = operands(len(signature(law).parameters) - 1)
        if all(holds(law(algebra, *each)) for each in cases):
            kept.add(name)
    return kept


@pytest.mark.parametrize("name", COMBINATORS)
def test_of_any_commutative_semiring(name):
    combinator, value = COMBINATORS[name]
    whole = combinator(FREE)
    kept = laws_kept(whole, lambda n: [[value(variable(), variable()) for _ in range(n)]])
    assert whole.claims <= kept <= whole.claims | {"simple"}
    assert (kept >= COMMUTATIVE_SEMIRING) == (name == "product")


@pytest.mark.parametrize("name", COMBINATORS)
def test_of_any_distributive_lattice(name):
    combinator, value = COMBINATORS[name]
    whole = combinator(instances.Booleans())
    every_value = [value(a, b) for a, b in product([False, True], repeat=2)]
    assert laws_kept(whole, lambda n: product(every_value, repeat=n)) == whole.claims
