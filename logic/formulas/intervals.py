"""The intervals on operators: of time, of counts, of weights and of routes."""

import math
from datetime import timedelta
from fractions import Fraction
from typing import SupportsFloat, TypeAlias

import numpy as np
from attrs import field, frozen

from ..errors import EvaluationError, FormulaError
from .nodes import Statement

UNITS = {
    "d": timedelta(days=1),
    "h": timedelta(hours=1),
    "min": timedelta(minutes=1),
    "s": timedelta(seconds=1),
    "ms": timedelta(milliseconds=1),
    "us": timedelta(microseconds=1),
}
_LARGEST_BOUND = 10**30


def show_duration(duration: timedelta) -> str:
    """In the largest unit that divides it."""
    unit = next(name for name, length in UNITS.items() if not duration % length)
    return f"{duration // UNITS[unit]}{unit}"


def show_number(value: float) -> str:
    """The shortest text that reads back as this number."""
    return repr(value).removesuffix(".0")


def _percentage(value: float | Fraction) -> Fraction:
    if not 0 <= value <= 100:
        raise FormulaError(f"a percentage lies between 0% and 100%, but got {value}%")
    return value if isinstance(value, Fraction) else Fraction(repr(float(value)))


@frozen
class Percent:
    """A share of those who are counted. A float counts as the decimal that it prints as."""

    value: Fraction = field(converter=_percentage)

    def __str__(self) -> str:
        decimal = show_number(float(self.value))
        return f"{decimal if Fraction(decimal) == self.value else self.value}%"


def _whole(bound: float) -> float:
    if bound == math.inf:
        return math.inf
    is_number = isinstance(bound, SupportsFloat)
    if not (is_number and bound >= 0 and bound == int(bound)):
        raise FormulaError(f"a bound is a whole number from 0 up, or inf, but got {bound}")
    if bound > _LARGEST_BOUND:
        raise FormulaError("a bound above 1e30 is too large: write inf")
    return int(bound)


def _distance(bound: float) -> float:
    if not (isinstance(bound, SupportsFloat) and bound >= 0):
        raise FormulaError(f"a distance is a number from 0 up, or inf, but got {bound}")
    return float(bound) + 0.0  # a distance of zero has no side


@frozen
class Steps:
    """So many steps. A bare number means the same, but may be mistaken for seconds."""

    count: float = field(converter=_whole)

    def __str__(self) -> str:
        return f"{self.count} step{'' if self.count == 1 else 's'}"


@frozen
class Excluded:
    """The open end of `[0,5s)`. It closes one step inwards, once a step's length is known."""

    duration: timedelta


TimeBound: TypeAlias = float | timedelta | Steps | Excluded
CountBound: TypeAlias = float | Percent


def extent(bound: TimeBound) -> float | timedelta:
    """How far the bound lies from now: so many steps, or a duration."""
    if isinstance(bound, Excluded):
        return bound.duration
    return bound.count if isinstance(bound, Steps) else bound


def _time_bound(bound: TimeBound) -> TimeBound:
    if isinstance(bound, Steps):
        return bound if 0 < bound.count < math.inf else bound.count
    if isinstance(bound, Excluded):
        return bound
    if not isinstance(bound, timedelta):
        return _whole(bound)
    if bound < timedelta(0):
        raise FormulaError(f"a bound cannot be negative, but got {bound}")
    return bound or 0


def _count_bound(bound: CountBound) -> CountBound:
    return bound if isinstance(bound, Percent) else _whole(bound)


def _show(lo: TimeBound | Percent, hi: TimeBound | Percent) -> str:
    plain = (end.duration if isinstance(end, Excluded) else end for end in (lo, hi))
    ends = ",".join(show_duration(end) if isinstance(end, timedelta) else str(end) for end in plain)
    opening = "(" if isinstance(lo, Excluded) else "["
    return opening + ends + (")" if isinstance(hi, Excluded) else "]")


def _refuse_backwards(interval: object, backwards: bool) -> None:
    if backwards:
        raise FormulaError(f"{interval} is empty: give a finite lower bound, at most the upper one")


@frozen
class Window:
    """How far from now: in steps, or as durations."""

    lo: TimeBound = field(default=0, converter=_time_bound)
    hi: TimeBound = field(default=math.inf, converter=_time_bound)

    def __attrs_post_init__(self) -> None:
        lo, hi = extent(self.lo), extent(self.hi)
        if isinstance(lo, timedelta):
            _refuse_backwards(self, isinstance(hi, timedelta) and lo > hi)
        else:
            _refuse_backwards(self, lo == math.inf or (not isinstance(hi, timedelta) and lo > hi))

    def in_steps(self, step_length: timedelta | None) -> tuple[int, float]:
        """The first and the last step that lie within it. The last may be `math.inf`."""
        if isinstance(self.lo, int) and isinstance(self.hi, (int, float)):
            return self.lo, self.hi
        start, end = (self._steps(extent(bound), step_length) for bound in (self.lo, self.hi))
        lo = math.floor(start) + 1 if isinstance(self.lo, Excluded) else math.ceil(start)
        if end == math.inf:
            return lo, math.inf
        hi = math.ceil(end) - 1 if isinstance(self.hi, Excluded) else math.floor(end)
        if lo > hi and step_length:
            raise EvaluationError(
                f"{self} is empty, as no step of {show_duration(step_length)} lies within it. "
                "Change the bounds, or the step (--step)"
            )
        return lo, hi

    def _steps(self, bound: float | timedelta, step_length: timedelta | None) -> float | Fraction:
        if not isinstance(bound, timedelta):
            return bound
        if step_length is None:
            raise EvaluationError(
                f"{self} has a unit, but the trace's times have none. Count in steps, or say what "
                "the times count, with --time-unit or step_length= in Python"
            )
        tick, rate = UNITS["us"], round(UNITS["s"] / step_length)
        if bound % step_length and rate and UNITS["s"] / rate == step_length:
            return Fraction(bound // tick * rate, 10**6)  # no timedelta is a thirtieth of a second
        return Fraction(bound // tick, step_length // tick)

    def __str__(self) -> str:
        return _show(self.lo, self.hi)


@frozen
class Quota:
    """How many: as numbers, or as percentages."""

    lo: CountBound = field(converter=_count_bound)
    hi: CountBound = field(default=math.inf, converter=_count_bound)

    def __attrs_post_init__(self) -> None:
        lo, hi = self.lo, self.hi
        if isinstance(lo, Percent):
            _refuse_backwards(self, isinstance(hi, Percent) and lo.value > hi.value)
        else:
            _refuse_backwards(self, lo == math.inf or (not isinstance(hi, Percent) and lo > hi))

    @property
    def is_relative(self) -> bool:
        return isinstance(self.lo, Percent) or isinstance(self.hi, Percent)

    def is_empty_for(self, total: int) -> bool:
        """Whether its bounds cross for so many members, so that no number of them meets it."""
        lo, hi = self.in_numbers(total)
        return lo > hi

    def in_numbers(self, total: int = 0) -> tuple[int, float]:
        """Percentages are of the total. The lower rounds up and the upper down: they may cross."""
        lo, hi = self.lo, self.hi
        return (
            math.ceil(lo.value * total / 100) if isinstance(lo, Percent) else int(lo),
            math.floor(hi.value * total / 100) if isinstance(hi, Percent) else hi,
        )

    def __str__(self) -> str:
        return _show(self.lo, self.hi)


def _weight(given: SupportsFloat) -> float:
    return float(given)  # attrs takes long to read the signature of `float` itself


@frozen
class Weights:
    """W: the weights of the edges that count."""

    lo: float = field(default=-math.inf, converter=_weight)
    hi: float = field(default=math.inf, converter=_weight)

    def __attrs_post_init__(self) -> None:
        if not self.lo <= self.hi:
            raise FormulaError(f"the weights {self} are empty: put the lower bound first")

    @property
    def is_everything(self) -> bool:
        return self.lo == -math.inf and self.hi == math.inf

    def admit(self, weights: np.ndarray) -> np.ndarray:
        """Which of these lie in the interval."""
        return (self.lo <= weights) & (weights <= self.hi)

    def __contains__(self, weight: float) -> bool:
        return self.lo <= weight <= self.hi

    def __str__(self) -> str:
        return f"[{show_number(self.lo)},{show_number(self.hi)}]"


@frozen(getstate_setstate=False)
class Route:
    """Which walks count: their graph and edges, and their length in hops or as a sum of weights."""

    graph: str
    lo: float = 0
    hi: float = math.inf
    by_weight: bool = False
    weights: Weights = field(factory=Weights)
    where: Statement | None = None
    """Which edges may be followed. `self` is an edge's source."""

    def __setstate__(self, state: dict[str, object]) -> None:
        """The first release pickled the fields, and `where` was not among them."""
        for name, value in {"where": None, **state}.items():
            object.__setattr__(self, name, value)

    def __attrs_post_init__(self) -> None:
        if not isinstance(self.graph, str):
            raise FormulaError(f"a route follows one graph: give its name, not {self.graph!r}")
        length = _distance if self.by_weight else _whole
        object.__setattr__(self, "lo", length(self.lo))
        object.__setattr__(self, "hi", length(self.hi))
        _refuse_backwards(self.bounds_text, self.lo == math.inf or self.lo > self.hi)

    @property
    def bounds_text(self) -> str:
        return f"[{show_number(self.lo)},{show_number(self.hi)}]"
