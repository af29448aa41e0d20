"""From a column's cells to times: whole numbers, floats, or datetime64."""

import warnings

import numpy as np
import pandas as pd

from .cells import NUMBER, matches, numerals
from .tables import Table

CLOCK = r"[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:[.,][0-9]+)?)?(?: ?[AaPp][Mm])?"
_DAY_AND_MONTH = r"^([0-9]{1,2})[./-]([0-9]{1,2})[./-](?:[0-9]{4}|[0-9]{2})(?:\b|T)"
_HAS_YEAR = r".*(?:[0-9]{4}|[0-9][./-][0-9A-Za-z]+[./-][0-9]{2}).*"
_HAS_ZONE = r".*:[0-9]{2}(?:\.[0-9]+)? ?(?:Z|UTC|GMT|[+-][0-9]{2}(?::?[0-9]{2})?)"


def time_cells(
    table: Table, column: str, decimal: str | None, date_order: str | None
) -> np.ndarray:
    """Each distinct spelling is read once."""
    if table.frame[column].dtype.kind == "m":
        table.refuse(table.frame[column].isna().to_numpy(), column, "but every row needs a time")
        return table.frame[column].to_numpy("timedelta64[us]")
    codes, _ = pd.factorize(table.text(column))
    firsts = table.where(~table.text(column).duplicated().to_numpy())
    return np.asarray(_times(firsts, column, decimal, date_order)[codes])


def _times(table: Table, column: str, decimal: str | None, date_order: str | None) -> np.ndarray:
    text = table.text(column)
    table.refuse((text == "").to_numpy(bool), column, "but every row needs a time")
    cells = numerals(table, column, decimal)
    numeric = matches(cells, NUMBER)
    if 2 * numeric.sum() < len(cells):
        return _dates(table, column, date_order)
    table.refuse(~numeric, column, "which is no number, unlike the other times")
    floats = cells.to_numpy(object).astype(float)
    table.refuse(~(np.abs(floats) < 4e18), column, "which is too large for a time")
    if not matches(cells, r"[+-]?[0-9]+(?:\.0*)?").all():
        return floats
    whole = cells.str.replace(r"\.0*$", "", regex=True)
    if matches(
        whole, r"(?:19|20)[0-9]{2}(?:0[1-9]|1[0-2])(?:0[1-9]|[12][0-9]|3[01])"
    ).all() and len(whole):
        days = pd.to_datetime(whole, format="%Y%m%d", errors="coerce")
        if days.notna().all():
            return days.to_numpy("datetime64[us]")
    return np.array([int(cell) for cell in whole], np.int64)


def _dates(table: Table, column: str, date_order: str | None) -> np.ndarray:
    text, no_time = table.text(column), "which is not a number or a date. Mend it, or give --time"
    on_the_clock = matches(text, CLOCK).all()
    if on_the_clock:
        text = "1970-01-01 " + text
    table.refuse(~matches(text, _HAS_YEAR), column, no_time)
    zoned = matches(text, _HAS_ZONE)
    table.refuse(
        zoned.any() & ~zoned, column, "with no time zone, unlike other rows: give all or none"
    )
    pairs = text.str.extract(_DAY_AND_MONTH).astype(float).to_numpy()
    day_first = date_order == "dmy" if date_order else bool((pairs[:, 0] > 12).any())
    if not (date_order or day_first or (pairs[:, 1] > 12).any()):
        either = "where day and month cannot be told apart: give --date-order dmy or mdy"
        table.refuse(np.abs(pairs[:, 0] - pairs[:, 1]) > 0, column, either)
    table.refuse(
        pairs[:, int(day_first)] > 12,
        column,
        "whose day and month are in another order than the rest",
    )
    day_first &= bool(np.isfinite(pairs).any())
    table.refuse(day_first & np.isnan(pairs[:, 0]), column, "which is spelt unlike the other dates")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # pandas remarks on formats that were settled above
        dates = pd.to_datetime(text, format="mixed", dayfirst=day_first, utc=True, errors="coerce")
    table.refuse(dates.isna().to_numpy(), column, no_time)
    instants = dates.dt.tz_localize(None).to_numpy("datetime64[us]")
    if on_the_clock and (np.diff(np.sort(instants)) > np.timedelta64(12, "h")).any():
        table.refuse(
            instants == instants.min(), column, "but the times may run past midnight: add the date"
        )
    return instants - np.datetime64(0, "us") if on_the_clock else instants
