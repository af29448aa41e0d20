"""What many runs come to."""

import sys
from collections.abc import Iterable
from typing import Generic, TypeVar

import numpy as np
from attrs import field, frozen

from ..helpers.long_integers import brief_repr
from ..logic import StlgoError
from ..results.evaluation import Status, value_text

K = TypeVar("K")


@frozen
class Outcome(Generic[K]):
    """One trace's verdict and value at its first step, or the error that it gave."""

    source: str
    status: Status | None = None
    value: K | None = field(default=None, repr=brief_repr)
    error: str | None = None
    warnings: tuple[str, ...] = ()


@frozen(repr=False)
class Summary(Generic[K]):
    """The outcomes in the order of the sources. Statistics leave out the failures."""

    outcomes: tuple[Outcome[K], ...]

    def count(self, status: Status) -> int:
        return sum(outcome.status == status for outcome in self.outcomes)

    @property
    def failures(self) -> list[Outcome[K]]:
        return [outcome for outcome in self.outcomes if outcome.error]

    @property
    def evaluated(self) -> int:
        return len(self.outcomes) - len(self.failures)

    @property
    def share(self) -> float | None:
        """The share satisfied; None if nothing could be evaluated."""
        return self.count("satisfied") / self.evaluated if self.evaluated else None

    def interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """A confidence interval for the share satisfied: Clopper and Pearson's.

        It takes the runs as independent, and counts the inconclusive ones either way.
        """
        from scipy.special import betaincinv

        if not 0 < confidence < 1:
            raise StlgoError(f"a confidence lies between 0 and 1, but got {confidence}")
        n, least, tail = self.evaluated, self.count("satisfied"), (1 - confidence) / 2
        most = least + self.count("inconclusive")
        return (
            float(betaincinv(least, n - least + 1, tail)) if least else 0.0,
            float(betaincinv(most + 1, n - most, 1 - tail)) if most < n else 1.0,
        )

    def quantiles(self, levels: Iterable[float] = (0, 0.05, 0.5, 0.95, 1)) -> dict[float, float]:
        """The value at each level, always one that occurred. Empty if values are not numbers."""
        levels = list(levels)
        if not all(0 <= level <= 1 for level in levels):
            raise StlgoError(f"quantile levels lie from 0 to 1, but got {levels}")
        values = [each.value for each in self.outcomes if isinstance(each.value, (int, float))]
        numbers = (float(each) if abs(each) <= sys.float_info.max else each for each in values)
        rising = sorted(numbers, key=lambda value: (value, value == 0 and not np.signbit(value)))
        ranks = np.arange(len(rising))
        if not rising:
            return {}
        return {q: rising[int(np.quantile(ranks, q, method="inverted_cdf"))] for q in levels}

    @property
    def range(self) -> tuple[float, float] | None:
        ends = self.quantiles((0, 1))
        return (ends[0], ends[1]) if ends else None

    def __repr__(self) -> str:
        low, high = self.interval()
        share = f"{self.count('satisfied')} of {self.evaluated} satisfied"
        lines = [f"{share} (95% interval {low:.1%} to {high:.1%})"]
        if inconclusive := self.count("inconclusive"):
            lines.append(f"{inconclusive} inconclusive")
        if quantiles := [f"{q:.0%} {value_text(v)}" for q, v in self.quantiles().items()]:
            lines.append(f"quantiles: {', '.join(quantiles)}")
        lines += [f"failed: {each.source}: {each.error}" for each in self.failures]
        return "\n".join(lines)
