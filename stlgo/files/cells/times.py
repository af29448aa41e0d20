"""From a column's cells to times: whole numbers, floats, dates, or durations."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from attrs import evolve

from stlgo.helpers.offers import offer

from ..options import Options
from ..tables import Spellings, Table, Text, floats, matches
from .dates import STOPWATCH, TIME_OF_DAY, as_formatted, dates, times_of_day
from .numerals import LIKE_A_NUMBER, NUMBER, WHOLE, numerals

_DAY = r"(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])"
_DAY_AND_TIME = rf"{_DAY}(?:[01]\d|2[0-3])(?:[0-5]\d(?:[0-5]\d(?:\.\d+|\d{{3}}|\d{{6}})?)?)?"
_OTHER_STAMPS = {
    "%H%M%S": r"\d{5,6}",
    "%H%M": r"\d{3,4}",
    "%y%m%d%H%M%S": r"\d{12}",
    "%y%m%d%H%M": r"\d{10}",
    "%y%m%d": r"\d{6}",
    "%d%m%Y": r"\d{7,8}",
    "%m%d%Y": r"\d{7,8}",
    "%Y%j": r"\d{7}",
}


class Stamps(NamedTuple):
    """A column of times, in which each is kept once."""

    rising: np.ndarray
    of_row: np.ndarray
    """For each row, the index of its time in `rising`."""

    def by_row(self) -> np.ndarray:
        return np.asarray(self.rising[self.of_row])


def as_numbers(lengths: np.ndarray) -> np.ndarray:
    """Differences of times, as so many of their unit."""
    return lengths.astype(np.int64) if lengths.dtype.kind == "m" else lengths


def stamps(table: Table, column: str, options: Options) -> Stamps:
    stored = table.frame[column]
    if stored.dtype.kind in "mM":
        table.refuse(stored.isna().to_numpy(), column, "but every row needs a time")
        what = "dates" if stored.dtype.kind == "M" else "durations"
        table.note_times(f"{column} has {what}", isinstance(stored.dtype, pd.DatetimeTZDtype))
        return Stamps(*np.unique(stored.to_numpy(f"{stored.dtype.kind}8[us]"), return_inverse=True))
    cells = table.spellings(column)
    cells.refuse_blanks("a time")
    rising, rank = np.unique(_times(cells, options), return_inverse=True)
    return Stamps(rising, rank.astype(np.min_scalar_type(len(rising))).take(cells.of_row))


def _times(cells: Spellings, options: Options) -> np.ndarray:
    if options.time_format:
        return _by_given_format(cells, options.time_format)
    is_dotted_date = cells.match(r"\d\d?\.\d\d?\.\d+|\d{4}\.\d\d?\.\d\d?")
    if 2 * (cells.match(LIKE_A_NUMBER) & ~is_dotted_date).sum() >= len(cells):
        return _numbers(cells, options)
    if cells.match(TIME_OF_DAY).all() or cells.match(STOPWATCH).all():
        return times_of_day(cells)
    return dates(cells, options.date_order)


def _by_given_format(cells: Spellings, form: str) -> np.ndarray:
    try:
        times = as_formatted(cells.text, form)
    except (ValueError, re.error) as error:
        raise cells.table.error(f"--time-format {form} is no format of strptime: {error}") from None
    cells.refuse(np.isnat(times), f"which does not fit {offer(time_format=form)}")
    cells.table.note_times(f"{cells.column} has dates as {form}", "%z" in form.lower())
    return times


def _numbers(cells: Spellings, options: Options) -> np.ndarray:
    """Whole numbers stay exact. Digits that spell a date, such as 20260314100058, are one."""
    text = numerals(cells, options.decimal)
    cells.refuse(~matches(text, NUMBER), "which is no number, unlike the other times. Mend it")
    is_whole = matches(text, WHOLE).all()
    if is_whole:
        text = text.str.replace(r"^\+|\.0*$", "", regex=True)
    if len(text) and _spell_dates(cells, text, options):
        return dates(evolve(cells, text=text), None)
    values = floats(text)
    cells.refuse(~(np.abs(values) < 4e18), "which is too large for a time: subtract an offset")
    cells.table.note("time", f"{cells.table.title(cells.column)} has numbers")
    if not is_whole:
        return values
    if not options.time_unit:
        _remark_on_stamps(cells, text, values)
    return np.asarray(pc.cast(pa.array(text), pa.int64()))


def _spell_dates(cells: Spellings, text: Text, options: Options) -> bool:
    """Whether the digits spell dates. With `--time-unit`, only days such as 20260314 do."""
    are_days, are_stamps = matches(text, _DAY), matches(text, _DAY_AND_TIME)
    if are_days.all() and not np.isnat(as_formatted(text, "%Y%m%d")).any():
        return True
    if options.time_unit:
        return False
    as_numbers = offer("if the times count seconds", time_unit="s")
    for fit in are_days, are_stamps:
        if 0.75 <= fit.mean() < 1:
            cells.refuse(~fit, "which is no date, unlike the other times. Mend it", as_numbers)
    if are_stamps.all() and matches(text, r"\d{10}").all():  # so are seconds since 1970, from 2030
        cells.table.guess(
            "time",
            f"{cells.column} is read as dates, YYYYMMDDHH",
            as_numbers,
            pin=offer(time_format="%Y%m%d%H"),
        )
    return bool(are_stamps.all())


def _remark_on_stamps(cells: Spellings, text: Text, values: np.ndarray) -> None:
    """Numbers that jump from 95959 to 100000 are spaced more evenly as times of day."""
    text, values = text.head(2000), values[:2000]
    uneven_as_numbers = _uneven_gaps(values)
    if uneven_as_numbers == 0:
        return
    for form, digits in _OTHER_STAMPS.items():
        if matches(text, digits).all():
            times = as_formatted(text, form)
            if not np.isnat(times).any() and _uneven_gaps(times) < uneven_as_numbers:
                cells.table.guess(
                    "time",
                    f"{cells.column} is read as numbers, though it looks like dates or times of "
                    "day. If they are numbers, say what they count with --time-unit",
                    offer("if they are not", time_format=form),
                )
                return


def _uneven_gaps(times: np.ndarray) -> int:
    """How many distances between successive times differ from the most common one."""
    _, counts = np.unique(np.diff(np.unique(times)), return_counts=True)
    return int(counts.sum() - counts.max(initial=0))
