"""From a column's cells to times: whole numbers, floats, dates, or durations."""

import warnings

import numpy as np
import pandas as pd

from .cells import NUMBER, floats, matches, numerals
from .tables import Table

CLOCK = r"[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:[.,][0-9]+)?)?(?: ?[AaPp][Mm])?"
_COMPACT_DATE = r"(?:19|20)[0-9]{2}(?:0[1-9]|1[0-2])(?:0[1-9]|[12][0-9]|3[01])"
_DAY_AND_MONTH = r"^([0-9]{1,2})[./-]([0-9]{1,2})[./-](?:[0-9]{4}|[0-9]{2})(?:\b|T)"
_HAS_YEAR = r".*(?:[0-9]{4}|[0-9][./-][0-9A-Za-z]+[./-][0-9]{2}).*"
_HAS_ZONE = r".*:[0-9]{2}(?:\.[0-9]+)? ?(?:Z|UTC|GMT|[+-][0-9]{2}(?::?[0-9]{2})?)"
_NO_TIME = "which is not a number or a date. Mend it, or give --time"


def time_cells(
    table: Table, column: str, decimal: str | None, date_order: str | None
) -> np.ndarray:
    """Each distinct spelling is read once."""
    if table.frame[column].dtype.kind == "m":
        table.refuse_blanks(column, "a time")
        return table.frame[column].to_numpy("timedelta64[us]")
    text = table.text(column)
    spelling, _ = pd.factorize(text)
    firsts = table.where(~text.duplicated().to_numpy())
    return np.asarray(_times(firsts, column, decimal, date_order)[spelling])


def _times(table: Table, column: str, decimal: str | None, date_order: str | None) -> np.ndarray:
    table.refuse_blanks(column, "a time")
    cells = numerals(table, column, decimal)
    is_number = matches(cells, NUMBER)
    if 2 * is_number.sum() >= len(cells):
        table.refuse(~is_number, column, "which is no number, unlike the other times")
        return _numbers(table, column, cells)
    if matches(table.text(column), CLOCK).all():
        return _times_of_day(table, column)
    return _dates(table, column, table.text(column), date_order)


def _numbers(table: Table, column: str, cells: "pd.Series[str]") -> np.ndarray:
    """Whole numbers stay exact, and are dates if all of them look like 20260314."""
    values = floats(cells)
    table.refuse(~(np.abs(values) < 4e18), column, "which is too large for a time")
    if not matches(cells, r"[+-]?[0-9]+(?:\.0*)?").all():
        return values
    whole = cells.str.replace(r"\.0*$", "", regex=True)
    if len(whole) and matches(whole, _COMPACT_DATE).all():
        days = pd.to_datetime(whole, format="%Y%m%d", errors="coerce")
        if days.notna().all():
            return days.to_numpy("datetime64[us]")
    return np.array([int(cell) for cell in whole], np.int64)


def _times_of_day(table: Table, column: str) -> np.ndarray:
    """As durations since midnight."""
    instants = _dates(table, column, "1970-01-01 " + table.text(column), None)
    if (np.diff(np.sort(instants)) > np.timedelta64(12, "h")).any():
        earliest = instants == instants.min()
        table.refuse(earliest, column, "but the times may run past midnight: add the date")
    return np.asarray(instants - np.datetime64(0, "us"))


def _dates(table: Table, column: str, text: "pd.Series[str]", date_order: str | None) -> np.ndarray:
    table.refuse(~matches(text, _HAS_YEAR), column, _NO_TIME)
    if (zoned := matches(text, _HAS_ZONE)).any():
        table.refuse(~zoned, column, "with no time zone, unlike other rows: give all or none")
    day_first = _is_day_first(table, column, text, date_order)
    with warnings.catch_warnings(action="ignore"):  # pandas remarks on what was settled above
        dates = pd.to_datetime(text, format="mixed", dayfirst=day_first, utc=True, errors="coerce")
    table.refuse(dates.isna().to_numpy(), column, _NO_TIME)
    return dates.dt.tz_localize(None).to_numpy("datetime64[us]")


def _is_day_first(
    table: Table, column: str, text: "pd.Series[str]", date_order: str | None
) -> bool:
    """For dates like 14/03/2026. Without a `date_order`, a number above 12 has to show it."""
    first, second = text.str.extract(_DAY_AND_MONTH).astype(float).to_numpy().T
    if np.isnan(first).all():
        return False
    if not (date_order or (first > 12).any() or (second > 12).any()):
        either = "where day and month cannot be told apart: give --date-order dmy or mdy"
        table.refuse(np.abs(first - second) > 0, column, either)
    day_first = date_order == "dmy" if date_order else bool((first > 12).any())
    month = second if day_first else first
    table.refuse(month > 12, column, "whose day and month are in another order than the rest")
    table.refuse(day_first & np.isnan(first), column, "which is spelt unlike the other dates")
    return day_first
