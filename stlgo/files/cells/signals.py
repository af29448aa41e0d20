"""From a column's cells to a signal's values: numbers, truth values or text."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stlgo.helpers.offers import Offer, offer

from ..tables import Spellings, Table, floats, matches
from .numerals import GAPS, LIKE_A_NUMBER, NUMBER, may_have_commas, numerals

_EXACT_INTEGERS = 2**53
_USUAL_CODES = {sign * code for sign in (1, -1) for code in (9999, 99999, 999999, 9999.9, 999.9)}
_USUAL_CODES |= {-999, -999.99, -99.99, -32768}


def signal_cells(
    table: Table, column: str, decimal: str | None, codes: Sequence[str] = (), as_text: bool = False
) -> np.ndarray:
    """Floats with NaN in the gaps; or objects (truth values or text) with None in them.

    `codes` also stand for a gap, and a number does so however it is spelt. Text has no
    other gaps.
    """
    values = None if as_text else _plain_numbers(table, column, decimal)
    if values is None:
        cells = table.spellings(column)
        values = _values(cells, decimal, codes, as_text)[cells.of_row]
    if codes and values.dtype.kind == "f":
        numbers = np.asarray(pd.to_numeric([n.replace(",", ".") for n in codes], errors="coerce"))
        if str(table.frame[column].dtype).lower() == "float32":
            numbers = numbers.astype(np.float32)
        values = np.where(np.isin(values, numbers), np.nan, values)
    return values


def _plain_numbers(table: Table, column: str, decimal: str | None) -> np.ndarray | None:
    """The column as floats, as most are read. None if its cells need a closer look."""
    kind = table.frame[column].dtype.kind
    is_doubtful = may_have_commas(table) if decimal is None else decimal == ","
    values = None if is_doubtful and kind not in "iuf" else table.numbers(column)
    if values is None:
        return None
    largest = max(np.fmax.reduce(values, initial=0), -np.fmin.reduce(values, initial=0))
    return values if kind == "f" or largest < _EXACT_INTEGERS else None


def _values(
    cells: Spellings, decimal: str | None, codes: Sequence[str], as_text: bool
) -> np.ndarray:
    """Each distinct cell as the kind of value that most rows have. Other kinds are refused."""
    lower, rows = cells.text.str.lower(), np.bincount(cells.of_row, minlength=len(cells))
    coded = lower.isin(list(map(str.lower, codes))).to_numpy(bool)
    gaps, truths = coded | lower.isin(GAPS).to_numpy(bool), cells.match("true|false")
    is_dotted_date = cells.match(r"\d\d?\.\d\d?\.\d{4}")
    numbers = cells.match(LIKE_A_NUMBER) & ~gaps & ~is_dotted_date
    if as_text or 2 * max(rows @ numbers, rows @ truths) < rows @ ~gaps:
        return np.where(coded, np.array(None), cells.text.to_numpy(object))
    if rows @ truths > rows @ numbers:
        _refuse_strays(cells, ~gaps & ~truths, "not true or false")
        return np.where(gaps, np.array(None), cells.match("true"))
    text = numerals(cells, decimal)
    _refuse_strays(cells, ~gaps & ~matches(text, NUMBER), "no number")
    values = floats(text.mask(gaps, "nan"))
    too_long = (np.abs(values) >= _EXACT_INTEGERS) & matches(text, r"[+-]?[0-9]+")
    as_ids = offer("if they are labels", text=[cells.column])
    cells.refuse(too_long, "which a float would round. Subtract an offset", as_ids)
    return values


def _refuse_strays(cells: Spellings, strays: np.ndarray, what: str) -> None:
    if strays.any():
        cells.refuse(
            strays,
            f"which is {what}, unlike the rest of its column. Mend it",
            as_a_gap(cells.text.iloc[int(strays.argmax())][:60]),
            offer("if the column is text", text=[cells.column]),
        )


def remark_on_codes(table: Table, column: str, values: np.ndarray) -> None:
    """A number such as -9999, far from all the others, is hardly a reading."""
    if values.dtype.kind != "f":
        return
    for code in {np.fmin.reduce(values), np.fmax.reduce(values)} & _USUAL_CODES:
        if not (np.abs(values[values != code]) > abs(code) / 2).any():
            table.guess(
                "signals", f"{code:g} in {column} is read as a value", as_a_gap(f"{code:g}")
            )


def as_a_gap(code: str) -> Offer:
    """The offer to take these cells for no reading."""
    return offer("if it means no reading", gap=[code], missing="absent")


def gaps_in(values: np.ndarray) -> np.ndarray:
    return np.asarray(pd.isna(values))


def differing(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """`!=`, where two gaps are equal."""
    return np.asarray((a != b) & ~(gaps_in(a) & gaps_in(b)))
