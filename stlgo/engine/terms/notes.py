"""What the reading of a term meets besides its values: gaps, NaNs, and the samples themselves.

Each is an array beside the values, so a fold of terms carries them along by folding them too.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeAlias

import numpy as np

from stlgo.logic import AgentId
from stlgo.logic.formulas.terms import Reduction

from ..domains.scopes import Array, Scope, library, union

Samples: TypeAlias = "frozenset[tuple[int, int, AgentId]] | tuple[Samples, Samples] | None"
"""A set of samples, each a step, a column and an id. A union is kept as a pair until `listed`."""


def _both(a: Samples, b: Samples) -> Samples:
    if a is None or b is None:
        return b if a is None else a
    return a, b


ANY = Reduction(False, np.logical_or)
SAMPLES = Reduction(None, np.frompyfunc(_both, 2, 1))


class Notes(NamedTuple):
    """The masks of where a term reads a gap, and of where it is NaN; and the samples it reads."""

    missing: Array | None = None
    undefined: Array | None = None
    samples: np.ndarray | None = None
    """Only if they are asked for."""

    def joined(self, other: "Notes") -> "Notes":
        samples = self.samples if other.samples is None else other.samples
        if self.samples is not None and other.samples is not None:
            samples = SAMPLES.combine(self.samples, other.samples)
        missing = union([self.missing, other.missing])
        return Notes(missing, union([self.undefined, other.undefined]), samples)

    def mapped(self, function: Callable[[Array], Array]) -> "Notes":
        return Notes(*(None if each is None else function(each) for each in self))

    def without(self, mask: Array | None) -> "Notes":
        """These notes, with nothing noted where the mask is set."""
        pairs = zip(self, OF_NOTES, strict=True)
        return Notes(*(x if x is None else dropping(mask, x, how) for x, how in pairs))


OF_NOTES = (ANY, ANY, SAMPLES)
"""How each field of `Notes` is folded."""


def dropping(mask: Array | None, values: Array, reduction: Reduction) -> Array:
    """The values, with the reduction's identity where the mask is set."""
    return values if mask is None else library(mask, values).where(mask, reduction.empty, values)


def own_samples(scope: Scope, columns: range) -> np.ndarray:
    """An array that holds, for each step and each of these agents, the set of that one sample."""
    if columns not in scope.terms_read:
        ids, steps, first = scope.trace.ids, scope.trace.steps, scope.first_step or 0
        cells = (frozenset([(first + t, i, ids[i])]) for t in range(steps) for i in columns)
        scope.terms_read[columns] = np.fromiter(cells, object).reshape(steps, len(columns))
    return np.asarray(scope.terms_read[columns])


def listed(unions: Iterable[Samples]) -> frozenset[tuple[int, int, AgentId]]:
    """All the samples in these unions, as one set. A part that they share is opened once."""
    found, seen, pending = set[tuple[int, int, AgentId]](), set[int](), list(unions)
    while pending:
        if (each := pending.pop()) is not None and id(each) not in seen:
            seen.add(id(each))
            if isinstance(each, tuple):
                pending += each
            else:
                found |= each
    return frozenset(found)
