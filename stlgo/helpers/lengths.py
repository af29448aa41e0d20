"""Lengths of time as options give them: 30, 30s, 1/30s or 30Hz."""

import math
import re
from collections.abc import Iterator, Sequence
from datetime import timedelta
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np

from ..logic.formulas.intervals import UNITS
from .disk import FileError
from .offers import Offer, offer

Length: TypeAlias = str | float | timedelta
"""A length of time: "30s", a duration, or a number in the units of the file's times."""


def _seconds(duration: timedelta) -> Fraction:
    return Fraction(duration // timedelta(microseconds=1), 10**6)


SECONDS = {name: _seconds(unit) for name, unit in UNITS.items()} | {"ns": Fraction(1, 10**9)}
"""How long each unit is."""
_SPELT_OUT = {
    "d": "days?",
    "h": "hrs?|hours?",
    "min": "mins|minutes?",
    "s": "sec(?:ond)?s?",
    "ms": "msecs?|millis(?:econds?)?",
    "us": "[µμ]s|usecs?|micros(?:econds?)?",
    "ns": "nsecs?|nanos(?:econds?)?",
}
_ON_A_CLOCK = [n * unit for unit in (1, 60) for n in (1, 2, 5, 10, 15, 20, 30)]
_ON_A_CLOCK += [hours * 3600 for hours in (1, 2, 3, 4, 6, 12, 24)]
_NUMBER = r"(?:[0-9]{1,20}\.?[0-9]{0,30}|\.[0-9]{1,30})(?:e[+-]?[0-9]{1,2})?"


class Amount(NamedTuple):
    size: Fraction
    in_seconds: bool
    """If not, it is in the units of the file's times."""


def unit_called(name: str) -> Fraction | None:
    """The seconds in a unit such as `ms` or `milliseconds`, or None if it is none."""
    spelt = (unit for unit, long in _SPELT_OUT.items() if re.fullmatch(long, name.lower()))
    return SECONDS.get(next(spelt, name))


def amount_of(length: Length, flag: str) -> Amount:
    """The length that an option gives. `flag` names the option, if the text is refused."""
    if isinstance(length, timedelta):
        return Amount(_seconds(length), in_seconds=True)
    pattern = rf"\s*({_NUMBER})?(?:/([1-9][0-9]{{0,11}}))?\s*([^\W\d]*)\s*"
    if (found := re.fullmatch(pattern, str(length))) and (found[1] or found[3]):
        size, unit = Fraction(found[1] or 1) / int(found[2] or 1), found[3]
        if not unit:
            return Amount(size, in_seconds=False)
        if unit.lower() in ("hz", "fps") and size:
            return Amount(1 / size, in_seconds=True)
        if seconds := unit_called(unit):
            return Amount(size * seconds, in_seconds=True)
    raise FileError(
        f"{flag} {length}: write a finite length such as 30s or 1/30s, with a unit of "
        f"{', '.join(SECONDS)}, or a rate such as 30Hz"
    )


def seconds_in(time_unit: str | timedelta) -> Fraction:
    """How long one unit of the file's times is."""
    size, in_seconds = amount_of(time_unit, "--time-unit")
    if not in_seconds or size <= 0:
        raise FileError(f"--time-unit {time_unit}: write a unit or a length above 0: s, 40ms, 30Hz")
    return size


def show_length(length: float, unit: Fraction | None, digits: int = 4) -> str:
    """So many of the file's units, as an option would take them."""
    name = ""
    if unit is not None:
        sizes = {name: float(length * unit / size) for name, size in SECONDS.items()}
        whole = (name for name, n in sizes.items() if 1 <= n < 1e4 and abs(n - round(n)) < 1e-9)
        name = next(whole, next((name for name in ("s", "ms", "us") if sizes[name] >= 1), "ns"))
        length = sizes[name]
    return np.format_float_positional(float(length), digits, fractional=False, trim="-") + name


def exact_length(length: float, unit: Fraction | None) -> str:
    """So many of the file's units in full, where a rounded length would drift: 1/30s,
    not 33.33ms."""
    rate = 1 / float(length * (unit or 1))
    if show_length(length, unit) != show_length(length, unit, 9) and _is_whole(rate):
        return f"1/{round(rate)}{'s' if unit else ''}"
    return show_length(length, unit, 12)


def round_length(length: float, unit: Fraction | None) -> float:
    """A step of about this length or less, of which round bounds are whole multiples."""
    size = float(length * (unit or 1))
    if _is_whole(1 / size):
        return length
    if unit and 1 < size < SECONDS["d"]:
        choices: Sequence[float] = _ON_A_CLOCK
    else:
        scale = float(SECONDS["d"]) if unit and size > 1 else 1
        choices = [n * scale * 10 ** math.floor(math.log10(size / scale)) for n in (1, 2, 4, 5, 10)]
    return max(each for each in choices if each <= 1.05 * size) / float(unit or 1)


def round_lengths(longest: float, shortest: float, unit: Fraction | None) -> Iterator[float]:
    """From the longest down: 1, 2 or 5 times a power of ten. Minutes and hours are a clock's."""
    scale = unit or Fraction(1)
    powers = [n * Fraction(10) ** exponent for exponent in range(-30, 19) for n in (1, 2, 5)]
    if unit:
        below_a_second = [n for n in powers if SECONDS["us"] <= n < 1]
        days = [n * SECONDS["d"] for n in powers if n > 1]
        powers = [*below_a_second, *map(Fraction, _ON_A_CLOCK), *days]
    return (float(n / scale) for n in reversed(powers) if shortest <= n / scale <= longest)


def _is_whole(number: float) -> bool:
    return math.isclose(number, round(number), rel_tol=1e-6)


def likely_units(first: float, spacing: float) -> list[Offer]:
    """What times may count that start so and lie so far apart, as options to choose from."""
    units = ["s", "ms", "us", "ns"]
    since_1970 = [name for name in units if 5e8 < first * SECONDS[name] < 5e9]
    plausible = [name for name in units if 1e-3 <= spacing * SECONDS[name] <= 86_400]
    # A spreadsheet counts days from 1900, and these are the years from 1954 to 2118.
    may_be_serial = 20_000 < first < 80_000 and spacing <= 31
    is_serial = (
        may_be_serial and not _is_whole(1000 * spacing) and _is_whole(round(86_400 * spacing, 2))
    )
    names = since_1970 or plausible or ["s"]
    if may_be_serial:
        names = ["d"] if is_serial else ["d", *names]
    return [
        offer(f"if the times are {show_length(spacing, SECONDS[name])} apart", time_unit=name)
        for name in names
    ]
