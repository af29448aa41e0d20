"""From a column's cells to numbers, truth values or text."""

import numpy as np
import pandas as pd

from .tables import Table

NUMBER = r"[+-]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?|inf|infinity)"
_GAPS = ("", "na", "n/a", "#n/a", "nan", "null", "none", "-")
_THOUSANDS = r"[+-]?[1-9][0-9]{0,2}%s[0-9]{3}"
_DECIMAL_COMMA = r"[+-]?[0-9]*,[0-9]+(?:e[+-]?[0-9]+)?"


def matches(cells: "pd.Series[str]", pattern: str) -> np.ndarray:
    return cells.str.fullmatch(pattern).to_numpy(bool)


def numerals(table: Table, column: str, decimal: str | None) -> "pd.Series[str]":
    """The cells in lower case with a decimal point. Where 1,234 could be either, it asks."""
    cells = table.text(column).str.lower().str.replace("\u2212", "-")
    commas = matches(cells, _DECIMAL_COMMA)
    either = "which could have a decimal mark or a thousands mark: say which with --decimal"
    if decimal is None and commas.any():
        if table.delimiter != ";" and matches(cells[commas], _THOUSANDS % ",").all():
            table.refuse(commas, column, either)
        table.refuse(matches(cells, r"[+-]?[0-9]*\.[0-9]+"), column, either)
        decimal = ","
    if decimal is None and table.delimiter == ";":
        points = cells.str.contains(".", regex=False).to_numpy(bool)
        if (
            points.any()
            and matches(cells[points], _THOUSANDS % r"\.").all()
            and any(matches(table.text(n), _DECIMAL_COMMA).any() for n in table.names)
        ):
            table.refuse(points, column, either)
    if decimal is None or table.frame[column].dtype.kind in "iuf":
        return cells
    mark = "." if decimal == "," else ","
    grouped = matches(cells, rf"[+-]?[1-9][0-9]{{0,2}}(?:\{mark}[0-9]{{3}})+(?:\{decimal}[0-9]+)?")
    table.refuse(
        ~grouped & matches(cells, rf"[+-]?[0-9]*\{mark}[0-9]+"),
        column,
        f"but the decimal mark is {decimal!r}",
    )
    return cells.mask(grouped, cells.str.replace(mark, "", regex=False)).str.replace(
        decimal, ".", regex=False
    )


def signal_cells(table: Table, column: str, decimal: str | None, as_text: bool) -> np.ndarray:
    """Floats with NaN in the gaps; or objects (truth values or text) with None in them."""
    given = table.frame[column]
    if given.dtype.kind == "f" and not as_text:
        return given.to_numpy(float, na_value=np.nan)
    text = table.text(column)
    lower = text.str.lower()
    gaps, truths = lower.isin(_GAPS).to_numpy(bool), lower.isin(("true", "false")).to_numpy(bool)
    numeric = matches(
        lower,
        r"[+\-\u2212]?[0-9.,]*[0-9][0-9.,]*(?:e[+-]?[0-9]+)?|[+-]?inf(?:inity)?".replace(
            r"\u2212", "\u2212"
        ),
    )
    filled = np.count_nonzero(~gaps)
    if as_text or 2 * max(numeric.sum(), truths.sum()) < filled:
        return np.where(text == "", np.array(None), text.to_numpy(object))
    stray = (
        f"unlike the rest of its column. Mend it, or read the column as text with --text {column}"
    )
    if truths.sum() > numeric.sum():
        table.refuse(~gaps & ~truths, column, f"which is not true or false, {stray}")
        return np.where(gaps, np.array(None), (lower == "true").to_numpy(bool))
    cells = numerals(table, column, decimal)
    table.refuse(
        ~gaps & ~matches(cells, NUMBER), column, f"which is no number (see --decimal), {stray}"
    )
    numbers = cells.mask(gaps, "nan").to_numpy(object).astype(float)
    too_long = (np.abs(numbers) >= 2**53) & matches(cells, r"[+-]?[0-9]+")
    table.refuse(too_long, column, "which a float would round: subtract an offset")
    return numbers


def gaps_in(values: np.ndarray) -> np.ndarray:
    return np.asarray(pd.isna(values))


def differing(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """`!=`, where two gaps are equal."""
    return np.asarray((a != b) & ~(gaps_in(a) & gaps_in(b)))
