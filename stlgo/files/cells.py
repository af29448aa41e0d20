"""From a column's cells to numbers, truth values or text."""

import re

import numpy as np
import pandas as pd

from .tables import Table

NUMBER = r"[+-]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?|inf|infinity)"
_LIKE_A_NUMBER = r"[+−-]?[0-9.,]*[0-9][0-9.,]*(?:e[+-]?[0-9]+)?|[+-]?inf(?:inity)?"
_BEYOND_DOUBT = r"-?[0-9]{1,15}(?:\.[0-9]+)?(?:e[+-]?[0-9]+)?"
_DECIMAL_COMMA = r"[+-]?[0-9]*,[0-9]+(?:e[+-]?[0-9]+)?"
_GAPS = ("", "na", "n/a", "#n/a", "nan", "null", "none", "-")


def matches(cells: "pd.Series[str]", pattern: str) -> np.ndarray:
    return cells.str.fullmatch(pattern).to_numpy(bool)


def floats(cells: "pd.Series[str]") -> np.ndarray:
    """Through Python's `float`, which rounds correctly."""
    return cells.to_numpy(object).astype(float)


def signal_cells(table: Table, column: str, decimal: str | None, as_text: bool) -> np.ndarray:
    """Floats with NaN in the gaps; or objects (truth values or text) with None in them."""
    if table.frame[column].dtype.kind == "f" and not as_text:
        return table.frame[column].to_numpy(float, na_value=np.nan)
    text = table.text(column)
    point_is_decimal = decimal == "." or (decimal is None and table.delimiter != ";")
    if point_is_decimal and not as_text and matches(text, _BEYOND_DOUBT).all():
        return floats(text)

    lower = text.str.lower()
    gaps, truths = lower.isin(_GAPS).to_numpy(bool), lower.isin(("true", "false")).to_numpy(bool)
    numbers = matches(lower, _LIKE_A_NUMBER).sum()
    if as_text or 2 * max(numbers, truths.sum()) < np.count_nonzero(~gaps):
        return np.where(text == "", np.array(None), text.to_numpy(object))
    stray = f"unlike the rest of its column. Mend it, or read it all as text with --text {column}"
    if truths.sum() > numbers:
        table.refuse(~gaps & ~truths, column, f"which is not true or false, {stray}")
        return np.where(gaps, np.array(None), (lower == "true").to_numpy(bool))
    cells = numerals(table, column, decimal)
    is_number = matches(cells, NUMBER)
    table.refuse(~gaps & ~is_number, column, f"which is no number (see --decimal), {stray}")
    values = floats(cells.mask(gaps, "nan"))
    too_long = (np.abs(values) >= 2**53) & matches(cells, r"[+-]?[0-9]+")
    table.refuse(too_long, column, "which a float would round: subtract an offset")
    return values


def numerals(table: Table, column: str, decimal: str | None) -> "pd.Series[str]":
    """The cells in lower case, with a decimal point and no thousands marks."""
    cells = table.text(column).str.lower().str.replace("−", "-")
    decimal = decimal or _decimal_mark(table, column, cells)
    if decimal is None or table.frame[column].dtype.kind in "iuf":
        return cells
    thousands = "." if decimal == "," else ","
    grouped = matches(cells, rf"{_grouped(thousands)}+(?:{re.escape(decimal)}[0-9]+)?")
    other_mark = ~grouped & matches(cells, _with_decimals(thousands))
    table.refuse(other_mark, column, f"but the decimal mark is {decimal!r}")
    ungrouped = cells.mask(grouped, cells.str.replace(thousands, "", regex=False))
    return ungrouped.str.replace(decimal, ".", regex=False)


def _decimal_mark(table: Table, column: str, cells: "pd.Series[str]") -> str | None:
    """A comma if the cells show one. Where 1,234 or 1.234 could be read both ways, it asks."""
    either = "which could have a decimal mark or a thousands mark: say which with --decimal"
    is_continental = table.delimiter == ";"
    if (commas := matches(cells, _DECIMAL_COMMA)).any():
        if not is_continental and matches(cells[commas], _grouped(",")).all():
            table.refuse(commas, column, either)
        table.refuse(matches(cells, _with_decimals(".")), column, either)
        return ","
    points = cells.str.contains(".", regex=False).to_numpy(bool)
    could_be_thousands = (
        is_continental and points.any() and matches(cells[points], _grouped(".")).all()
    )
    if could_be_thousands and any(
        matches(table.text(n), _DECIMAL_COMMA).any() for n in table.names
    ):
        table.refuse(points, column, either)
    return None


def _grouped(mark: str) -> str:
    return rf"[+-]?[1-9][0-9]{{0,2}}(?:{re.escape(mark)}[0-9]{{3}})"


def _with_decimals(mark: str) -> str:
    return rf"[+-]?[0-9]*{re.escape(mark)}[0-9]+"


def gaps_in(values: np.ndarray) -> np.ndarray:
    return np.asarray(pd.isna(values))


def differing(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """`!=`, where two gaps are equal."""
    return np.asarray((a != b) & ~(gaps_in(a) & gaps_in(b)))
