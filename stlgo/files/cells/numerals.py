"""Numbers as people write them: with either decimal mark, and perhaps in groups of thousands."""

import re
from collections import Counter

from stlgo.helpers.offers import offer

from ..tables import Spellings, Table, Text, matches

GAPS = ("", "na", "n/a", "#n/a", "nan", "null", "none", "-")
"""What stands for no value, in lower case."""
NUMBER = r"[+-]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?|inf|infinity)"
WHOLE = r"[+-]?[0-9]+(?:\.0*)?"
_SPACE = "[ \u00a0\u202f\u2009'’]"
LIKE_A_NUMBER = (
    rf"[+−-]?[0-9.,]*[0-9](?:[0-9.,]|{_SPACE}[0-9]{{3}})*(?:e[+-]?[0-9]+)?|[+−-]?inf(?:inity)?"
)
_OTHER = {".": ",", ",": "."}


def numerals(cells: Spellings, decimal: str | None) -> Text:
    """The cells with a decimal point and no thousands marks."""
    text = cells.text.str.replace("−", "-", regex=False)
    if cells.table.frame[cells.column].dtype.kind in "iuf":
        return text
    spaced = matches(text, rf"{_groups(_SPACE)}(?:[.,][0-9]+)?")
    if spaced.any():
        text = text.mask(spaced, text.str.replace(_SPACE, "", regex=True))
    decimal = decimal or _decimal_mark(cells, text)
    thousands = _OTHER[decimal]
    grouped = matches(text, rf"{_groups(re.escape(thousands))}(?:{re.escape(decimal)}[0-9]*)?")
    other_mark = ~grouped & matches(text, _with_decimals(thousands))
    cells.refuse(other_mark, f"but the decimal mark is {decimal!r}: write all numbers one way")
    if grouped.any() or spaced.any():
        cells.table.note("signals", f"{cells.column} has marks between the thousands")
        text = text.mask(grouped, text.str.replace(thousands, "", regex=False))
    if decimal == ",":
        cells.table.note("signals", "a comma is the decimal mark")
    return text.str.replace(decimal, ".", regex=False)


def marks_shown(cells: Text) -> Counter[str]:
    """How many cells can have only a decimal point, and how many only a decimal comma."""
    counts = {mark: int(matches(cells, _beyond_doubt(mark)).sum()) for mark in ".,"}
    return Counter({mark: count for mark, count in counts.items() if count})


def may_have_commas(table: Table) -> bool:
    """Whether a point in 1.234 could mark the thousands."""
    return "," in table.decimal_marks or (table.delimiter == ";" and not table.decimal_marks)


def _decimal_mark(cells: Spellings, text: Text) -> str:
    """The decimal mark that the cells show; or, if all are like 1,234, that the table shows."""
    if shown := marks_shown(text):
        return shown.most_common(1)[0][0]
    table = cells.table
    commas, points = (matches(text, _groups(re.escape(mark))) for mark in ",.")
    is_continental, others = table.delimiter == ";", set(table.decimal_marks)
    marks = {mark: offer(f"if {mark!r} is the decimal mark", decimal=mark) for mark in ".,"}
    unclear = "which could have a decimal mark or a thousands mark"
    if commas.any() and (points.any() or not (is_continental or others == {"."})):
        cells.refuse(commas, unclear, *marks.values())
    if is_continental and "," in others:
        cells.refuse(points, unclear, *marks.values())
    mark = "," if is_continental and commas.any() else "."
    if (commas.any() and "." in others) or (points.any() and may_have_commas(table)):
        table.guess(
            "signals",
            f"{text[commas | points].iloc[0]} in {cells.column} is read with {mark!r} as the "
            f"decimal mark, though it could have either",
            marks[_OTHER[mark]],
            pin=marks[mark],
        )
    return mark


def _groups(mark: str) -> str:
    """A pattern for digits in groups with this mark: 1,234,567, or as in India 12,34,567."""
    return rf"[+-]?[1-9][0-9]{{0,2}}(?:(?:{mark}[0-9]{{3}})*|(?:,[0-9]{{2}})*){mark}[0-9]{{3}}"


def _with_decimals(mark: str) -> str:
    return rf"[+-]?[0-9]*{re.escape(mark)}[0-9]+(?:e[+-]?[0-9]+)?"


def _beyond_doubt(mark: str) -> str:
    """Numbers whose decimal mark can only be this one: 1.5, 0.125, 1,234.5 and 1,234,567."""
    point, other = re.escape(mark), re.escape(_OTHER[mark])
    return "|".join(
        [
            rf"[+-]?[0-9]*{point}(?:[0-9]{{1,2}}|[0-9]{{4,}}|[0-9]+e[+-]?[0-9]+)",
            rf"[+-]?(?:0[0-9]*|[0-9]{{4,}})?{point}[0-9]+",
            rf"{_groups(other)}(?:{point}[0-9]*|{other}[0-9]{{3}})",
        ]
    )
