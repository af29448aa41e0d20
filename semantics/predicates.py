"""The labelling ν: a predicate's margins, as values of the algebra."""

from typing import TypeVar

import numpy as np

from ..logic import Local
from .atoms import Predicate, joint_state_read, read_atom
from .kernels import BulkSemantics
from .scopes import Scope

K = TypeVar("K")


def labelled(semantics: BulkSemantics[K], predicate: Predicate, scope: Scope) -> np.ndarray:
    """ν(predicate), for each agent and step."""
    algebra, unknown = semantics.algebra, semantics.unknown
    values, missing, void = read_atom(predicate, scope, gaps_allowed=unknown is not None)
    if values.dtype == bool:
        signal = np.where(values, algebra.one, algebra.zero)
    else:
        signal = semantics.labelling.label(values)
    if missing is not None and unknown is not None:
        signal = np.where(missing, unknown, signal)
    if void is not None:
        signal = np.where(void, algebra.zero, signal)
    if predicate.sort and semantics.labelling.marks:
        return _marked(semantics, predicate, scope.filled(signal), scope)
    return scope.filled(signal)


def _marked(
    semantics: BulkSemantics[K], predicate: Predicate, signal: np.ndarray, scope: Scope
) -> np.ndarray:
    """Each value, told of every sample that it was computed from."""
    values, trace = semantics.storage.unpack(signal).copy(), scope.trace
    read = trace.present if scope.sort is Local else joint_state_read(predicate, scope)
    for step, column in np.argwhere(read).tolist():
        at = step, column if scope.sort is Local else 0
        sample = trace.ids[column], (scope.first_step or 0) + step
        values[at] = semantics.scalar.mark(values[at], *sample)
    return semantics.storage.pack(values)
