"""Spot checks: a few of a fast form's results, computed again by the plain methods."""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import Any

import numpy as np

from stlgo.algebra.carriers import ROUNDING, close
from stlgo.algebra.records import leaves

# All are in calls of plain methods.
_EARNED_BY_A_VALUE, _EARNED_BY_A_JOB = 1 / 5000, 1 / 4
_WORTH_A_CHECK = 32
_MOST_OVERDRAWN = 100_000


class Allowance:
    """How many calls of plain methods the checks of one fast form may still make.

    It starts with enough to check a small job whole, and then earns a small share of the work.
    """

    def __init__(self, calls: float) -> None:
        self.calls, self._is_unused = calls, True

    def earn(self, values: float) -> bool:
        """Count a job on so many values, and say whether a check is due."""
        self.calls += _EARNED_BY_A_JOB + values * _EARNED_BY_A_VALUE
        return self.is_due

    @property
    def is_due(self) -> bool:
        return self.calls >= _WORTH_A_CHECK

    def spend(self, size: int, cost: Callable[[int], int], first: Iterable[int] = ()) -> list[int]:
        """Choose which of `size` results to check, and pay `cost(position)` for each.

        The positions in `first` are tried first, and then scattered ones.
        """
        tried = islice(chain(first, _scattered(size)), int(self.calls))
        costs, chosen = dict[int, int](), list[int]()
        for at in tried:
            if at not in costs:
                costs[at] = cost(at)
                if costs[at] <= self.calls:
                    self.calls -= costs[at]
                    chosen.append(at)
            if self.calls < 1 or len(costs) > len(chosen) + 16:
                break
        if self._is_unused and costs and not chosen:  # every form is checked at least once
            cheapest = min(costs, key=costs.__getitem__)
            chosen = [cheapest] if costs[cheapest] <= _MOST_OVERDRAWN else []
        # A check has a fixed cost too. If none could be paid for, the saving starts anew.
        self.calls = self.calls - _WORTH_A_CHECK / 4 if chosen else 0
        self._is_unused = False
        return chosen


def _scattered(size: int) -> Iterator[int]:
    """Every position once, each far from those before it."""
    stride = round(size * 0.618) or 1
    while math.gcd(stride, size) > 1:
        stride += 1
    return (k * stride % size for k in range(1, size + 1))


def agree(
    found: object, plain: object, inputs: Iterable[object] = (), slack: float = 1e-12
) -> bool:
    """Whether two values are equal but for rounding, and their zeros have the same signs.

    Rounding may be as much as `slack` times the largest number in `plain` or in the inputs.
    """
    if found is plain:
        return True
    # Any, twice: `_are_floats` does not narrow.
    pairs: list[Any] = [
        (a, b) for a, b in zip(leaves(found), leaves(plain), strict=False) if _are_floats(a, b)
    ]
    if any(a == b and math.copysign(1, a) != math.copysign(1, b) for a, b in pairs):
        return False
    if close(found, plain):
        return True
    numbers: list[Any] = [x for value in (plain, *inputs) for x in leaves(value) if _are_floats(x)]
    slack = max([slack, *(1000 * float(np.finfo(x).eps) for x, _ in pairs)])
    largest = max((abs(float(x)) for x in numbers if math.isfinite(x)), default=0.0)
    return close(found, plain, scale=largest * slack / ROUNDING)


def _are_floats(*values: object) -> bool:
    return all(isinstance(value, (float, np.floating)) for value in values)
