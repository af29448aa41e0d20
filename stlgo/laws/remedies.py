"""What a report says to do: which refutations have one cause, and which claims would stand."""

from collections.abc import Collection, Iterable, Mapping

from ..algebra import EXACT
from ..algebra.claims import COMMUTATIVE_SEMIRING, algebra_claims, own_claims
from ..engine.reporting import is_ours
from .compositions import OF_THE_VERDICT, parts_of
from .subjects import Subject, counts_by_default

_OF_MONOIDS = ("add_associative", "mul_associative", "add_identity", "mul_identity")
_OF_SEMIRINGS = (*_OF_MONOIDS, *sorted(COMMUTATIVE_SEMIRING - {"semimodule", *_OF_MONOIDS}))
_OF_FOLDS = ("fold_associative", "fold_identity", "fold_commutative")
_CAUSES: Mapping[str, Collection[str]] = {
    "semimodule": _OF_SEMIRINGS,
    "mul_idempotent": ["add_idempotent"],
    "absorption": ["add_idempotent", "mul_idempotent", "simple"],
    "order_independent": _OF_FOLDS,
    "bulk_fold": _OF_FOLDS,
    "bulk_algebra": _OF_MONOIDS,
    "monotone": ["monotone_fold", "monotone_readout"],
    "sound": ["marking"],
    "complete": ["marking"],
    "quantifiers": ["marking", "commutes", "sound", "complete"],
    "commutes": ["marking", "sound", "complete"],
    "end_to_end": ["marking", "sound", "complete", "commutes"],
}
"""For each law, those whose failure would explain its own."""


def causes_of(law: str, subject: Subject, *, connectives_fail: bool) -> list[str]:
    """The laws whose failure would explain that of this one, the likeliest first."""
    is_default = counts_by_default(subject.semantics, "neighbours")
    if law in _OF_FOLDS:
        return list(_OF_SEMIRINGS) if is_default else []
    if connectives_fail and law == "commutes":
        return ["marking"]
    causes = list(_CAUSES.get(law, ()))
    if connectives_fail and law in ("sound", "complete"):
        causes.append("commutes")
    return causes


def standing_claims(given: object, failed: Collection[str]) -> dict[str, str]:
    """For each class of the user's that claims a law that has failed, the line to put in it."""
    given = getattr(given, "func", given)  # a partial
    algebra = getattr(given, "algebra", given)
    found: dict[str, str] = {}
    if hasattr(algebra, "add") and not is_ours(algebra):
        found |= _line(algebra, algebra_claims(algebra), failed)  # type: ignore[arg-type]  # it has `add`
    if not hasattr(given, "add") and not is_ours(given) and not parts_of(given):
        is_inexact = not set(OF_THE_VERDICT).isdisjoint(failed) and EXACT.isdisjoint(failed)
        must_give_up_both = is_inexact or "marking" in failed
        own = _line(given, own_claims(given), {*failed, *EXACT} if must_give_up_both else failed)
        if own.keys() & found.keys():  # the two classes have one name
            found = {f"the algebra {name}": line for name, line in found.items()}
        found |= own
    return found


def _line(owner: object, claims: Iterable[str], failed: Collection[str]) -> dict[str, str]:
    """The owner's name, with its line of claims less the failed ones. Empty if none failed."""
    standing = sorted(set(claims).difference(failed))
    if len(standing) == len(set(claims)):
        return {}
    listed = "{" + ", ".join(f'"{law}"' for law in standing) + "}" if standing else ""
    return {getattr(owner, "__name__", type(owner).__name__): f"claims = frozenset({listed})"}
