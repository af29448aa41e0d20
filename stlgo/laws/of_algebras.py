"""The laws of an algebra."""

from collections.abc import Callable
from functools import cache, reduce

import numpy as np
from hypothesis import strategies as st

from ..algebra import laws
from ..algebra.claims import NEGATION
from ..algebra.protocols import has_negation
from ..engine.derivations import Deriver
from ..engine.forms import array_algebra
from ..engine.values.algebras import ArrayAlgebra
from ..engine.values.records import objects
from .comparing import Sides, unequal
from .searches import Law, Search, Searcher, equation_search
from .subjects import NotApplicableError, Subject


def _equation(law: Callable[..., Sides[object]], *, negated: bool = False) -> Searcher:
    """The search against an equation. `law` takes the algebra, and then values."""

    def search(subject: Subject) -> Search:
        algebra = subject.need_algebra()
        if negated and not has_negation(algebra):
            raise NotApplicableError("it has no negation")
        return equation_search(law, algebra, subject.carrier, subject.values_near_constants)

    return search


def _bulk_equals_scalar(subject: Subject) -> Search:
    algebra, carrier = subject.need_algebra(), subject.carrier
    whole = cache(lambda: array_algebra(algebra, Deriver("numpy"), subject.semantics))

    def fault(values: list[object], width: int) -> str | None:
        return unequal(_bulk_beside_scalar(whole(), values, width), values, carrier)

    signals = st.lists(carrier.strategy(), min_size=1, max_size=9)
    return Search(fault, st.fixed_dictionaries({"values": signals, "width": st.integers(1, 9)}))


def _bulk_beside_scalar(
    whole: ArrayAlgebra[object], values: list[object], width: int
) -> tuple[laws.Equal[object], ...]:
    """What an algebra's array form gives on these values, paired with what its own methods give."""
    algebra, length = whole.algebra, len(values)
    signal = whole.storage.pack(objects(values))[:, None]
    results: list[tuple[np.ndarray, list[object]]] = [(signal, values)]
    for monoid, operation, empty in (
        (whole.sum, algebra.add, algebra.zero),
        (whole.product, algebra.mul, algebra.one),
    ):
        windows = [reduce(operation, values[t : t + width], empty) for t in range(length)]
        results += [
            (monoid.combine(signal, signal[::-1]), list(map(operation, values, values[::-1]))),
            (monoid.reduce(signal, length), [reduce(operation, values, empty)]),
            (monoid.window(signal, length, width), windows),
        ]
    if has_negation(algebra):
        results.append((whole.neg(signal), list(map(algebra.neg, values))))
    return tuple(
        laws.Equal(*pair)
        for stored, scalars in results
        for pair in zip(whole.storage.unpack(stored).flat, scalars, strict=True)
    )


EQUATIONS: dict[str, tuple[str, Callable[..., Sides[object]]]] = {
    "add_associative": (
        "(a ⊕ b) ⊕ c = a ⊕ (b ⊕ c)",
        lambda s, a, b, c: laws.associative(s.add, a, b, c),
    ),
    "add_identity": ("⊥ ⊕ a = a", lambda s, a: laws.identity(s.add, s.zero, a)),
    "add_commutative": ("a ⊕ b = b ⊕ a", lambda s, a, b: laws.commutative(s.add, a, b)),
    "mul_associative": (
        "(a ⊗ b) ⊗ c = a ⊗ (b ⊗ c)",
        lambda s, a, b, c: laws.associative(s.mul, a, b, c),
    ),
    "mul_identity": ("⊤ ⊗ a = a", lambda s, a: laws.identity(s.mul, s.one, a)),
    "mul_commutative": ("a ⊗ b = b ⊗ a", lambda s, a, b: laws.commutative(s.mul, a, b)),
    "distributive": ("a ⊗ (b ⊕ c) = (a ⊗ b) ⊕ (a ⊗ c)", laws.distributive),
    "annihilation": ("a ⊗ ⊥ = ⊥", laws.annihilation),
    "semimodule": (
        "agent-indexed values are a semimodule",
        lambda s, j, k, a, b: laws.semimodule(s, j, k, (a, b), (b, j)),
    ),
    "add_idempotent": ("a ⊕ a = a", lambda s, a: laws.idempotent(s.add, a)),
    "mul_idempotent": ("a ⊗ a = a", lambda s, a: laws.idempotent(s.mul, a)),
    "simple": ("a ⊕ ⊤ = ⊤", laws.simple),
    "absorption": ("a lattice: a ⊕ (a ⊗ b) = a = a ⊗ (a ⊕ b)", laws.absorption),
    "involution": ("⊖⊖a = a", laws.involution),
    "de_morgan": ("⊖(a ⊕ b) = ⊖a ⊗ ⊖b, and dually", laws.de_morgan),
}
"""Each statement, and its two sides from the algebra and some values."""

LAWS = {
    **{
        name: Law(statement, _equation(law, negated=name in NEGATION))
        for name, (statement, law) in EQUATIONS.items()
    },
    "bulk_algebra": Law("whole signals get what the scalar methods give", _bulk_equals_scalar),
}
