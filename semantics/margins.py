"""The margin of a comparison: how far it is from failing, with the verdict as its sign."""

import math

import numpy as np

from ..logic.formulas import Relation


def margin(a: np.ndarray, relation: Relation, b: np.ndarray) -> np.ndarray:
    """A strict relation is the negation of the opposite weak one, so its ties are -0.0."""
    match relation:
        case ">=":
            return surplus(a, b)
        case "<=":
            return surplus(b, a)
        case ">":
            return _negated(surplus(b, a))
        case "<":
            return _negated(surplus(a, b))
        case "==":
            return np.asarray(0.0 - np.abs(surplus(a, b)))
        case "!=":
            return -margin(a, "==", b)


def surplus(a: np.ndarray | float, b: np.ndarray | float) -> np.ndarray:
    """The margin of a >= b: a - b, and +0.0 wherever they are equal, infinities included."""
    # Against one finite number ties need no search, as only -0.0 - 0.0 would come out wrong.
    if _is_one_finite_number(a):
        return np.asarray(np.subtract(np.add(a, 0.0), b))
    if _is_one_finite_number(b):
        return np.asarray(np.add(a, np.subtract(0.0, b)))
    margin = np.asarray(np.subtract(a, b))
    if (equal := np.equal(a, b)).any():
        np.copyto(margin, 0.0, where=equal)
    return margin


def _is_one_finite_number(value: np.ndarray | float) -> bool:
    array = np.asarray(value)
    return array.size == 1 and math.isfinite(array.item())


def _negated(fresh: np.ndarray) -> np.ndarray:
    return np.asarray(np.negative(fresh, out=fresh))
