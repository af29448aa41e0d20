"""Proofs of the equations of an algebra, or of a monoid that is handed in alone."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial
from inspect import signature
from types import SimpleNamespace
from typing import Any

from stlgo.compiler.tracing import Program, UntraceableError
from stlgo.compiler.tracing.shapes import Scalar
from stlgo.solver.truths import Term, Truth, both, either

from ...algebra import Semiring
from ...algebra.laws import Equal
from ..of_algebras import EQUATIONS
from ..searches import can_draw
from .prover import OUT_OF_STEPS, Prover
from .solving import Proof, UndecidedError
from .values import Claim, Values, are_equal

REACHABLE = "for all values that labels and connectives can reach"
OUTSIDE = "it fails on values that may lie outside the carrier; clip them in `label`"


def _equation(law: Any, structure: Any, same: Any, *values: Any) -> bool:
    """Whether a law's sides are equal on these values. Any: it is traced on whatever is checked."""
    return are_equal(same, law(structure, *values))


def _is_same(same: Any, left: Any, right: Any) -> bool:
    """Whether two values are equal. Any: it is traced on whatever is checked."""
    return are_equal(same, Equal(left, right))


def _one_operation_at_a_time(
    values: Values, law: Callable[..., Any], algebra: Semiring[Any], same: object
) -> Claim:
    """The law, run on the solver's terms with each operation traced by itself.

    Traced as a whole, it has the product of its operations' branches, which may be too many.
    """
    is_same = values.claim(_is_same, same, names=["left", "right"])

    def claim(**given: Sequence[Term]) -> tuple[Truth, Truth]:
        doubts: list[Truth] = []

        def run(operation: Program, *operands: Sequence[Term]) -> Sequence[Term]:
            leaves, doubt = values.solver.run(operation, **dict(zip("ab", operands, strict=False)))
            doubts.append(doubt)
            return leaves

        operations = zip(("add", "mul", "neg"), values.operations, strict=False)
        on_terms = SimpleNamespace(
            zero=values.known(algebra.zero),
            one=values.known(algebra.one),
            **{name: partial(run, operation) for name, operation in operations},
        )
        sides = law(on_terms, *given.values())
        equations = [sides] if isinstance(sides, Equal) else sides
        truths, unsure = zip(*(is_same(left=n.left, right=n.right) for n in equations), strict=True)
        return both(*truths), either(*doubts, *unsure)

    return claim


def equation(prover: Prover, law: Callable[..., object]) -> Proof:
    """The proof of an equation. `law` takes the algebra or monoid, and then values."""
    subject, names = prover.subject, list(signature(law).parameters)[1:]
    values, structure = prover.carrier, subject.algebra or subject.monoid
    try:
        claim = values.claim(_equation, law, structure, subject.carrier.equal, names=names)
    except UntraceableError:
        if subject.algebra is None:
            raise
        claim = _one_operation_at_a_time(values, law, subject.algebra, subject.carrier.equal)
    with suppress(UndecidedError):
        if values.holds(claim, names, reachable=False):
            return Proof("for all values")
    obstacle = OUT_OF_STEPS
    with suppress(UndecidedError):
        if values.holds(claim, names, reachable=True):
            return Proof(REACHABLE if values.bounds_only is None else values.in_words())
        obstacle = OUTSIDE
    found = _breaking_values(prover, claim, names)
    return Proof(None, [dict(zip(names, found, strict=True))] if found else [], obstacle)


def _breaking_values(prover: Prover, claim: Claim, names: Sequence[str]) -> list[object] | None:
    """Values of the carrier that seem to break the claim, one for each name; or None."""
    values, carrier = prover.carrier, prover.subject.carrier
    if values.origins.label and (breaking := values.breaking_margins(claim, names)):
        return list(map(values.origins.label, breaking))
    if carrier.members is None and isinstance(values.shape, Scalar):
        found = values.breaking_numbers(claim, names)
        if found and all(can_draw(carrier.strategy(), each) for each in found):
            return found
    return None


def semimodule(prover: Prover) -> Proof:
    """The proof of the semimodule laws: the narrowest of those of four semiring laws.

    If one of those has none, the semimodule's own equation is tried.
    """
    needed = ("distributive", "mul_associative", "mul_identity", "annihilation")
    proofs = [prover.attempt(equation, EQUATIONS[name][1]) for name in needed]
    if all(each.proved_for for each in proofs):
        return max(proofs, key=lambda each: each.proved_for != "for all values")
    return equation(prover, EQUATIONS["semimodule"][1])


def equations(prover: Prover, names: Iterable[str]) -> Proof:
    """The proof that the algebra keeps all the named laws."""
    if prover.subject.algebra is None:
        return Proof()
    proofs = (prover.attempt(equation, EQUATIONS[name][1]) for name in names)
    return Proof("for all values" if all(each.proved_for for each in proofs) else None)
