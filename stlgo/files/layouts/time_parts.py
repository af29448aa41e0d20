"""A time that is made of several columns, such as a date and an hour."""

from collections.abc import Sequence
from fractions import Fraction
from functools import reduce

import numpy as np
import pandas as pd
from attrs import evolve

from stlgo.helpers.lengths import SECONDS, seconds_in, unit_called
from stlgo.helpers.offers import offer

from ..cells.dates import TIME_OF_DAY
from ..cells.numerals import NUMBER, WHOLE, numerals
from ..cells.times import stamps
from ..names import plain, unit_in, words
from ..options import Options
from ..tables import TEXT, Table, Text, floats, matches

CALENDAR = {
    "year": ("year", "yyyy", "yy", "yr"),
    "month": ("month", "mm", "mo"),
    "d": ("day", "dd", "dy"),
    "h": ("hour", "hh", "hr"),
    "min": ("minute", "min", "mm", "mn"),
    "s": ("second", "sec", "ss"),
}
"""The usual names of each part, by its unit."""
_NEXT_SMALLER = {SECONDS["d"]: ("h", 24), SECONDS["h"]: ("min", 59), SECONDS["min"]: ("s", 60)}
"""The unit of a part whose name tells none, and the most that it can count."""


def stated_unit(table: Table, time: str) -> Fraction | None:
    """The seconds in the unit that a row of units or the column's name gives."""
    in_a_row = table.units.get(time, "").strip("()[] ")
    return unit_called(in_a_row) or unit_called(unit_in(time))


def with_time(table: Table, parts: Sequence[str], options: Options) -> tuple[Table, str | None]:
    """The table with a column of times, if there are any parts, and that column's name.

    A time of day takes its day from the column `date`, if there is one.
    """
    if not parts:
        return table, None
    if len(parts) > 1:
        return _put_together(table, parts, options)
    dates = [name for name in table.names if plain(name) == "date" and name != parts[0]]
    if not (dates and is_clock(table, parts[0])):
        return table, parts[0]
    table, time = _put_together(table, [dates[0], parts[0]], options)
    return table.with_frame(table.frame.drop(columns=parts[0])), time


def _put_together(table: Table, parts: Sequence[str], options: Options) -> tuple[Table, str]:
    """The table with a column of times, and its name. The largest part comes first."""
    table.note("time", f"the time is put together from {', '.join(parts)}")
    time, units = ",".join(parts), dict(table.units)
    if options.time_format:
        cells = _spaced([table.text(part) for part in parts])
    else:
        parts = _largest_first(table, parts)
        day, rest = _day(table, parts)
        if day is None:
            counts, unit = _sum(table, rest, None, options)
            cells = _as_text(table, counts)
            units[time] = next((name for name in SECONDS if SECONDS[name] == unit), "")
        else:
            cells = _on_day(table, time, day, rest, options)
    frame, made_up = table.frame.assign(**{time: cells}), {**table.made_up, time: "the time"}
    return evolve(table, frame=frame, units=units, made_up=made_up), time


def is_clock(table: Table, column: str) -> bool:
    """Whether the column's first cells are all times of day, such as `07:30`."""
    cells = table.head().text(column)
    are_zones = matches(cells, r"-\d\d:\d\d").all()
    return not are_zones and bool(matches(cells, rf"{TIME_OF_DAY}(?: ?(?:Z|[+-][\d:]+))?").all())


def has_dates(table: Table, column: str) -> bool:
    """Whether the column has dates, rather than numbers or times of day."""
    cells = table.head().text(column)
    is_number = matches(cells, NUMBER) & ~matches(cells, r"(?:19|20)\d\d[01]\d[0-3]\d")
    has_other_digits = matches(cells, r".*\d.*") & ~is_number
    return bool(has_other_digits.mean() > 0.5) and not is_clock(table, column)


def _largest_first(table: Table, parts: Sequence[str]) -> list[str]:
    """The time's columns from the year down, as a date may be given after the hour."""
    ranks = [[n for n, names in enumerate(CALENDAR.values()) if plain(p) in names] for p in parts]
    if all(len(rank) == 1 for rank in ranks):
        return [part for _, part in sorted(zip(ranks, parts, strict=True))]
    return sorted(parts, key=lambda part: not has_dates(table, part))


def _day(table: Table, parts: Sequence[str]) -> tuple["Text | None", Sequence[str]]:
    """The date of each row, if the first parts give one, and the parts that are left."""
    first, second = parts[:2]
    if has_dates(table, first):
        return table.text(first), parts[1:]
    is_like_a_year = matches(table.head().text(first), r"(?:19|20)\d\d").all()
    if plain(first) not in CALENDAR["year"] and (_unit_named(table, first) or not is_like_a_year):
        return None, parts
    year, *rest = (table.text(part).str.replace(r"\.0*$", "", regex=True) for part in parts[:3])
    if "doy" in words(second) or _unit_named(table, second) == SECONDS["d"]:
        days = pd.to_datetime(year + " " + rest[0], format="%Y %j", errors="coerce")
        table.refuse(days.isna().to_numpy(), second, "which is no day of the year. Mend it")
        return days.dt.strftime("%Y-%m-%d").astype(TEXT), parts[2:]
    if parts[2:]:
        return year + "-" + rest[0] + "-" + rest[1], parts[3:]
    if plain(second) not in CALENDAR["month"]:
        raise table.error(f"a year is followed by a month or a day, but {second} is named neither")
    return year + "-" + rest[0] + "-01", []


def _on_day(table: Table, time: str, day: Text, rest: Sequence[str], options: Options) -> Text:
    """Each row's date and time as text, from its `day` and the columns of the smaller parts."""
    is_spelt_out = len(rest) == 1 and table.frame[rest[0]].dtype.kind != "m"
    if not rest or (is_spelt_out and is_clock(table, rest[0])):
        return _spaced([day, *map(table.text, rest)])
    days = evolve(table, frame=day.to_frame(time), made_up={time: "the date"})
    counts, unit = _sum(table, rest, SECONDS["d"], options)
    since = np.rint(counts * float(unit * 10**6)).astype("timedelta64[us]")
    return _as_text(table, stamps(days, time, options).by_row() + since)


def _sum(
    table: Table, parts: Sequence[str], larger: Fraction | None, options: Options
) -> tuple[np.ndarray, Fraction]:
    """The sum of the parts in the smallest of their units, and the seconds in that unit."""
    counted: list[tuple[np.ndarray, Fraction]] = []
    for part in parts:
        if is_clock(table, part):
            counts, larger = _since_midnight(table, part, options)
        else:
            counts = _counts(table, part, options)
            told = options.time_unit if part == parts[-1] else None
            named = seconds_in(told) if told else _unit_named(table, part)
            larger = named or _unit_after(table, part, larger, counts)
        counted.append((counts, larger))
    least = min(unit for _, unit in counted)
    factors = [unit / least for _, unit in counted]
    scaled = [
        counts * (int(factor) if factor.denominator == 1 else float(factor))
        for (counts, _), factor in zip(counted, factors, strict=True)
    ]
    return np.asarray(np.sum(scaled, axis=0)), least


def _counts(table: Table, part: str, options: Options) -> np.ndarray:
    cells = table.spellings(part)
    text = numerals(cells, options.decimal)
    is_finite = matches(text, NUMBER) & ~matches(text, ".*inf.*")
    cells.refuse(~is_finite, "but this part of the time must be a number. Mend it")
    values = floats(text).astype(np.int64 if matches(text, WHOLE).all() else float)
    return np.asarray(values[cells.of_row])


def _since_midnight(table: Table, part: str, options: Options) -> tuple[np.ndarray, Fraction]:
    """Each row's time since midnight, which may pass a day, and the seconds in its unit."""
    text = table.text(part)
    on_day_0 = text.mask(~text.str.contains("day"), "0 days " + text).to_frame(part)
    counts = stamps(table.with_frame(on_day_0), part, options).by_row().astype(np.int64)
    return (counts, SECONDS["us"]) if (counts % 10**6).any() else (counts // 10**6, SECONDS["s"])


def _unit_named(table: Table, part: str) -> Fraction | None:
    """The seconds in the unit that a column's name tells, as `hour` and `offset (ms)` do."""
    usual = {name: unit for unit, names in CALENDAR.items() for name in names}
    usual |= {"date": "d", "nanosec": "ns"}
    in_words = (unit_called(usual.get(word, word)) for word in words(part))
    in_brackets = part.endswith((")", "]")) or part in table.units
    stated = stated_unit(table, part) if in_brackets else None
    return stated or next(filter(None, in_words), None)


def _unit_after(table: Table, part: str, larger: Fraction | None, counts: np.ndarray) -> Fraction:
    """The seconds in the unit guessed for a part: hours after days, minutes after hours."""
    unit, most = _NEXT_SMALLER.get(larger or Fraction(0), ("", -1))
    if not 0 <= counts.min() <= counts.max() <= most:
        raise table.error(
            f"{part} is part of the time, but its name does not say what it counts. Rename it, as "
            f"in '{part} (s)'; or, if it is the last part, say so with --time-unit"
        )
    table.guess("time", f"{part} is read in the unit {unit}", pin=offer(time_unit=unit))
    return SECONDS[unit]


def _spaced(parts: Sequence[Text]) -> Text:
    return reduce(lambda whole, part: whole + " " + part, parts)


def _as_text(table: Table, values: np.ndarray) -> Text:
    distinct, of_row = np.unique(values, return_inverse=True)
    return pd.Series(pd.array(distinct.astype(str), TEXT).take(of_row), table.frame.index, TEXT)
