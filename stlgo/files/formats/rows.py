"""A row of cells, and what they look like: a comment, names, units or values."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..cells.numerals import GAPS
from ..names import UNIT

COMMENT = re.compile(r"\s*(?:#+|%+|//)")
_VALUE = re.compile(r"[+−-]?[.,]?\d[\d.,]*(?:[eE][+-]?\d+)?|\d+[-/:. ]+\w+[-/:. ].*|\d+:\d+")


class Row(NamedTuple):
    line: int
    cells: list[str]


def usual_width(rows: Iterable[Sequence[str]]) -> int:
    """How many cells most rows have, comments aside."""
    widths = Counter(len(cells) for cells in rows if cells and not COMMENT.match(cells[0]))
    return max(widths, key=lambda width: (widths[width], width), default=1)


def is_value(cell: str) -> bool:
    """Whether the cell is a number, a date or a time of day, as no name or unit is."""
    return bool(_VALUE.fullmatch(cell))


def is_comment(row: Row) -> bool:
    return bool(COMMENT.match(row.cells[0]))


def is_wordy(cells: Iterable[str]) -> bool:
    return not any(map(is_value, cells))


def is_units(cells: Iterable[str]) -> bool:
    """Whether most cells are units or in brackets, and none is a value but the unit 1."""
    filled = [cell for cell in cells if cell.lower() not in (*GAPS, "1")]
    units = [cell for cell in filled if re.fullmatch(rf"{UNIT}|[(\[].*[)\]]", cell)]
    return 2 * len(units) >= len(filled) > 0 and is_wordy(filled)


def has_repeats(cells: Sequence[str]) -> bool:
    filled = list(filter(None, cells))
    return len(set(filled)) < len(filled)


def without_last_blanks(cells: Sequence[str]) -> Sequence[str]:
    return cells[: max((at + 1 for at, cell in enumerate(cells) if cell), default=0)]


def ways_to_split(cells: list[str], delimiter: str) -> list[list[str]]:
    """Each way to read a comment as names, which need not be separated as the data are."""
    text = re.sub(rf"^{COMMENT.pattern}\s*(?:\w[\w ]*:\s+)?", "", delimiter.join(cells))
    spaced = re.findall(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?", text)
    ways = [text.split(mark) for mark in dict.fromkeys([delimiter, ","]) if mark != " "] + [spaced]
    return [[name.strip() for name in way] for way in ways]
