"""Dates and times of day. One format has to fit a whole column: no cell is read by itself."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from stlgo.helpers.offers import Offer, offer

from ..tables import TEXT, Spellings, Text, matches
from .zones import ZONE, minutes_east

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
MONTH = f"(?:{'|'.join(_MONTHS)})[a-z]*"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
_MARK = r"(?:[-/._ ]|\. |, )"
_YEAR, _SHORT_YEAR = r"(?P<year>\d{4})", r"(?P<year>\d{4}|\d\d)"
_DAY, _NAMED_MONTH = r"(?P<day>\d\d?)(?:st|nd|rd|th)?", f"(?P<month>{MONTH})"
_IN_ANY_ORDER = "14/03/2026"
_AFTER_YEAR, _AFTER_MONTH = (f"(?:{_MARK}|[:{signs}] ?)" for signs in ("年년", "月월"))
_DATES = {
    "year-month-day": rf"{_YEAR}{_AFTER_YEAR}(?P<month>\d\d?|{MONTH}){_AFTER_MONTH}{_DAY}[.日일]?",
    _IN_ANY_ORDER: rf"(?P<day>\d\d?)(?P<mark>{_MARK})(?P<month>\d\d?){_MARK}{_SHORT_YEAR}\.?",
    "day, named month, year": rf"{_DAY}{_MARK}?{_NAMED_MONTH}{_MARK}?{_SHORT_YEAR}",
    "named month, day, year": rf"{_NAMED_MONTH}{_MARK}{_DAY}{_MARK}{_SHORT_YEAR}",
    "YYYYMMDD": rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)",
    "year-month": rf"{_YEAR}[-/](?P<month>\d\d?|{MONTH})",
    "named month, year": rf"{_NAMED_MONTH}{_MARK}{_YEAR}",
}
_HALF = r"(?: ?(?P<half>[ap])\.?m\.?)?"


def _clock(mark: str, point: str, hour: str = r"\d\d?") -> str:
    seconds = rf"{mark}(?P<second>\d\d?)(?:{point}(?P<fraction>\d+))?"
    return rf"(?P<hour>{hour}){mark}(?P<minute>\d\d?)(?:{seconds})?{_HALF}"


_CLOCKS = [
    _clock(":", "[.,]"),
    _clock("-", "[.,_-]"),
    _clock(r"\.", "[.,]"),
    _clock("_", "[._]"),
    rf"(?P<hour>\d\d?):(?P<minute>\d\d):(?P<second>\d\d):(?P<fraction>\d{{3}}){_HALF}",
    rf"(?P<hour>\d\d)(?:(?P<minute>\d\d)(?:(?P<second>\d\d)[.,_]?(?P<fraction>\d*))?)?{_HALF}",
    r"(?P<hour>\d\d?) ?(?P<half>[ap])m",
    r"(?P<hour>\d\d?)h(?P<minute>\d\d)(?:m(?P<second>\d\d)s)?",
]
_DAYS_OR_SIGN = r"(?:(?P<days>-?\d{1,6}) days?,? \+?|(?P<minus>-))?"
"""Two seconds before the start are `-0:00:02`, and to Python `-1 day, 23:59:58`."""
TIME_OF_DAY = _DAYS_OR_SIGN + _clock(":", "[.,]", hour=r"\d{1,6}")
STOPWATCH = r"\d\d?:\d\d[.,]\d+"
"""Minutes and seconds, as the fraction shows."""
_AS_STOPWATCH = offer("for minutes and seconds", time_format="%M:%S")
_CELLS_TO_TRY = 50
_NO_TIME = (
    "Mend it, or say how the times are written: --time-format takes codes like '%d.%m.%Y %H:%M'"
)


class _Format(NamedTuple):
    date: str
    """Its key in `_DATES`."""
    pattern: str


def _formats() -> Iterator[_Format]:
    """Every format to try. A date may lack its time of day, as it often does at midnight."""
    for clock in _CLOCKS:
        for name, date in _DATES.items():
            between = "[T _-]?" if name == "YYYYMMDD" else r"(?:[T_:-]|,? +| at | - )"
            if "<day>" in date:
                yield _Format(name, rf"{_WEEKDAY}{date}(?:{between}{clock}{ZONE})?Z?")
    for name, date in _DATES.items():
        yield _Format(name, date)
        yield _Format(name, rf"{_CLOCKS[0]}{ZONE},? +{_WEEKDAY}{date}")
    as_in_c = rf"{_WEEKDAY}{_NAMED_MONTH} +{_DAY} {_CLOCKS[0]}{ZONE} {_YEAR}"
    yield _Format("named month, day, year", as_in_c)


def are_dates(cells: Text) -> bool:
    """Whether the first cells look like dates of one format. Digits alone do not."""
    sample = cells.head(_CELLS_TO_TRY)
    if not len(sample) or not (matches(sample, r".*\d.*") & ~matches(sample, r"\d*\.?\d*")).all():
        return False
    return any(matches(sample, each.pattern).all() for each in _formats())


def dates(cells: Spellings, order: str | None) -> np.ndarray:
    """The date and time in each distinct cell, moved to UTC if the cells have zones."""
    form = _best_format(cells)
    parts = _parts(cells.text, form.pattern)
    days, told = _days(cells, parts, form, order)
    cells.refuse(np.isnat(days), f"which is no day of the calendar as {told}. {_NO_TIME}")
    cells.refuse(_number(parts, "hour") > 24, f"whose hour is past 24. {_NO_TIME}")
    east = minutes_east(cells, parts)
    zones = "" if east is None else ", moved to UTC"
    text = f"{cells.table.title(cells.column)} has dates as {told}{zones}"
    cells.table.note_times(text, east is not None and bool(east.any()))
    local = days + _since_midnight(cells, parts)
    return np.asarray(local if east is None else local - east.astype("timedelta64[m]"))


def times_of_day(cells: Spellings) -> np.ndarray:
    """Each distinct cell as the duration since midnight: `07:30` gives 450 minutes."""
    is_stopwatch = cells.match(STOPWATCH).all()
    parts = _parts("0:" + cells.text if is_stopwatch else cells.text, TIME_OF_DAY)
    days = _number(parts, "days")
    sign = np.where(parts["minus"] == "", 1, -1)
    times = sign * _since_midnight(cells, parts) + days.astype("timedelta64[D]")
    if is_stopwatch:
        half_a_turn, risk = np.timedelta64(30, "m"), "the hour: add the hours"
    else:
        half_a_turn, risk = np.timedelta64(720, "m"), "midnight: add the date"
    if (parts["days"] == "").all() and (np.diff(np.sort(times)) > half_a_turn).any():
        cells.refuse(times == times.min(), f"but the times may run past {risk}")
    if (parts["second"] == "").all():
        cells.refuse(_number(parts, "hour") > 24, "which has too many hours", _AS_STOPWATCH)
        _remark_on_stopwatch(cells, parts)
    told = "minutes and seconds" if is_stopwatch else "times of day, with the hour first"
    cells.table.note("time", f"{cells.table.title(cells.column)} has {told}")
    return np.asarray(times)


def _remark_on_stopwatch(cells: Spellings, parts: pd.DataFrame) -> None:
    """A stopwatch also writes `00:58`. It starts near 0, and hardly keeps to quarters."""
    is_bare = (parts[["days", "minus", "half"]] == "").all(axis=None)
    if is_bare and _number(parts, "hour").min() == 0 and (_number(parts, "minute") % 15).any():
        cells.table.guess(
            "time",
            f"{cells.column} is read as hours and minutes",
            _AS_STOPWATCH,
            pin=offer(time_format="%H:%M"),
        )


def as_formatted(text: Text, form: str) -> np.ndarray:
    """The times that the cells spell in a format of `strptime`, with NaT where one does not."""
    example = pd.Timestamp(2000, 1, 1).strftime(form)
    padded = text.str.zfill(len(example)) if example.isdigit() and "%f" not in form else text
    found = pd.to_datetime(padded, format=form, errors="coerce", utc=True)
    return found.dt.tz_localize(None).to_numpy("datetime64[us]")


def _best_format(cells: Spellings) -> _Format:
    """The first format that fits every cell. If none does, an odd cell is refused."""
    sample = cells.text.iloc[:: len(cells) // _CELLS_TO_TRY + 1]
    fits: dict[_Format, int] = {}
    for form in _formats():
        fits[form] = matches(sample, form.pattern).sum()
        if fits[form] == len(sample) and cells.match(form.pattern).all():
            return form
    best = max(fits, key=lambda form: fits[form])
    problem = "is spelt unlike the other dates" if fits[best] else "is not a number or a date"
    cells.refuse(~cells.match(best.pattern), f"which {problem}. {_NO_TIME}")
    return best


def _parts(text: Text, pattern: str) -> pd.DataFrame:
    """A column for each named group, in lower case, and empty where the cell lacks it."""
    found = pa.table({"": pc.extract_regex(pa.array(text.str.lower()), f"(?i)^(?:{pattern})$")})
    frame: pd.DataFrame = found.flatten().to_pandas(types_mapper=lambda _: TEXT)
    return frame.rename(columns=lambda name: name.removeprefix("."))


def _number(parts: pd.DataFrame, name: str, default: int = 0) -> np.ndarray:
    """One part of each date, such as the hour, as an integer. `mar` gives 3."""
    if name not in parts:
        return np.full(len(parts), default)
    codes, spelt = pd.factorize(parts[name])
    numbers = [_MONTHS.index(n[:3]) + 1 if n.isalpha() else int(n or default) for n in spelt]
    return np.array(numbers)[codes]


def _since_midnight(cells: Spellings, parts: pd.DataFrame) -> np.ndarray:
    hour, minute, second = (_number(parts, name) for name in ("hour", "minute", "second"))
    half = parts["half"].to_numpy(object) if "half" in parts else np.full(len(parts), "")
    impossible = (minute > 59) | (second > 59) | ((half == "a") & (hour > 12))
    cells.refuse(impossible, f"which is no time of day. {_NO_TIME}")
    hour = np.where(half == "", hour, hour % 12 + 12 * (half == "p"))
    microseconds = ((hour * 60 + minute) * 60 + second) * 10**6
    if "fraction" in parts:
        nanoseconds = pc.utf8_rpad(pa.array(parts["fraction"].str.slice(0, 9)), 9, "0")
        microseconds += (np.asarray(pc.cast(nanoseconds, pa.int64())) + 500) // 1000
    return np.asarray(microseconds.astype("timedelta64[us]"))


def _days(
    cells: Spellings, parts: pd.DataFrame, form: _Format, order: str | None
) -> tuple[np.ndarray, str]:
    """The days, and their format in words."""
    a, b, c = (_number(parts, name, 1) for name in ("day", "month", "year"))
    if form.date != _IN_ANY_ORDER:
        if order == "ymd" and form.date.startswith("day") and (c < 100).all():
            return _calendar(a, b, c), "year, named month, day"
        return _calendar(c, b, a), form.date
    readings = {"dmy": _calendar(c, b, a), "mdy": _calendar(c, a, b), "ymd": _calendar(a, b, c)}
    if order is None:  # a spreadsheet rewrites only the dates that it takes for its own order
        unlike = (parts["mark"] != parts["mark"].iloc[0]).to_numpy(bool)
        cells.refuse(unlike, "which is spelt unlike the first", *_orders(["dmy", "mdy"]))
    order = order or _order_shown(cells, readings)
    words = {"d": "day", "m": "month", "y": "year"}
    return readings[order], "/".join(words[letter] for letter in order)


def _order_shown(cells: Spellings, readings: dict[str, np.ndarray]) -> str:
    """For dates like 14/03/26, the order that gives days of the calendar, if only one does."""
    faults = {order: np.isnat(days).sum() for order, days in readings.items()}
    best = min(("dmy", "mdy"), key=lambda order: faults[order])
    if faults["ymd"] < faults[best] and not faults["ymd"]:
        return "ymd"
    rivals = [n for n in ("dmy", "mdy") if n != best and not faults[n]]
    # Nearly any two digits could be a year, so that is a rival only if the trace is then shorter.
    if not faults["ymd"] and np.ptp(readings["ymd"]) < np.ptp(readings[best]):
        rivals.append("ymd")
    differ = np.any([readings[n] != readings[best] for n in (best, *rivals)], axis=0)
    if rivals:
        problem = "where day, month and year cannot be told apart"
        cells.refuse(differ, problem, *_orders([best, *rivals]))
    return best


def _orders(orders: list[str]) -> list[Offer]:
    first = {"d": "day", "m": "month", "y": "year"}
    return [offer(f"if the {first[order[0]]} comes first", date_order=order) for order in orders]


def _calendar(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    """The days, with NaT where there is none. As in POSIX, years 69 to 99 are before 2000."""
    year = np.where(year < 100, year + np.where(year < 69, 2000, 1900), year)
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = months + (day - 1).astype("timedelta64[D]")
    exists = (month >= 1) & (month <= 12) & (days.astype("datetime64[M]") == months)
    return np.where(exists, days, np.datetime64("NaT", "D")).astype("datetime64[us]")
