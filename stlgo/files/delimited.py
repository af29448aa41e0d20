"""From a file to a table: finding its delimiter, its header and its rows."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, dropwhile, islice
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from .disk import FileError, PathLike, read_text
from .tables import UNNAMED, Table, distinct, from_parquet, plain

_DELIMITERS = ("\t", ";", ",", "|", " ")
_ROWS_FOR_THE_DELIMITER = 60
_ROWS_FOR_THE_HEADER = 20

Row = tuple[int, list[str]]
"""A line's number, and its cells."""


class Layout(NamedTuple):
    delimiter: str
    width: int
    """How many cells most rows have."""


def read_table(
    path: PathLike,
    known: Collection[str],
    columns: Sequence[str] | None,
    encoding: str | None,
    *,
    header_optional: bool = False,
) -> Table:
    """`known` are plain names that mark a row as the header. `columns` replace its names."""
    if Path(path).suffix.lower() in (".parquet", ".pq"):
        return from_parquet(path)
    text = read_text(path, encoding)
    delimiter, width = _layout(text)
    known = {*known, *map(plain, columns or ())}
    try:
        rows, is_marked = _past_the_titles(_rows(text, delimiter), width, known, path)
        has_header = is_marked or not (columns or header_optional)
        if (first := next(rows, None)) is None:
            if not header_optional:
                raise FileError(f"{path} has no rows of data")
            return Table(str(path), pd.DataFrame(columns=_numbered(2)), delimiter, has_header=False)
        _, cells = first
        if has_header:
            header = cells[1:] if cells[0] == "#" and len(cells) > width else cells
            body: Iterable[Row] = (row for row in rows if row[1] != header)  # files may be joined
        else:
            header, body = _numbered(len(cells)), chain([first], rows)
        frame = _frame(body, distinct(columns or header), path)
    except csv.Error as error:
        raise FileError(f"{path}, {error}. Look for a stray quotation mark") from None
    return Table(str(path), frame, delimiter, has_header)


def _layout(text: str) -> Layout:
    """The first delimiter that splits most rows."""
    filled = (line for line in io.StringIO(text) if line.strip() and line[0] != "#")
    lines = list(islice(filled, _ROWS_FOR_THE_DELIMITER))
    for delimiter in _DELIMITERS:
        try:
            widths = Counter(len(cells) for _, cells in _rows("".join(lines), delimiter))
        except csv.Error:
            widths = Counter(line.count(delimiter) + 1 for line in lines)
        width = max(widths, key=lambda width: (widths[width], width), default=1)
        if width > 1:
            return Layout(delimiter, width)
    return Layout(",", 1)


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    """The rows that are not blank."""
    lines: Iterable[str] = io.StringIO(text)
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    reader, line = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 1
    try:
        for cells in reader:
            if reader.line_num > line and any("\n" in c and c.count(delimiter) > 2 for c in cells):
                raise csv.Error("a quoted cell runs on over other rows")
            if "".join(cells).strip():
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise csv.Error(f"line {line}: {error}") from None


def _past_the_titles(
    rows: Iterator[Row], width: int, known: Collection[str], path: PathLike
) -> tuple[Iterator[Row], bool]:
    """The rows from the table's first on, and whether known names mark that one as a header."""
    top = list(islice(rows, _ROWS_FOR_THE_HEADER))
    start = next((at for at, (_, cells) in enumerate(top) if _is_header(cells, width, known)), None)
    if start is None:
        return dropwhile(lambda row: _is_title(row[1], width), chain(top, rows)), False
    for line, cells in top[:start]:
        if len(cells) == width and any(map(_is_number, cells)) and not _is_title(cells, width):
            raise FileError(f"{path}, line {line}: there is data above the header: move it down")
    return chain(top[start:], rows), True


def _frame(rows: Iterable[Row], names: list[str], path: PathLike) -> pd.DataFrame:
    """The cells are kept in one list: a list for each row would keep the garbage collector busy."""
    lines, every_cell, width = [], list[str](), len(names)
    for line, cells in rows:
        lines.append(line)
        every_cell += (
            cells if len(cells) == width else _fitted(cells, names, f"{path}, line {line}")
        )
    columns = {name: every_cell[at::width] for at, name in enumerate(names)}
    return pd.DataFrame(columns, lines, dtype="string")


def _fitted(cells: list[str], names: Sequence[str], place: str) -> list[str]:
    """Only empty cells at the end of a row may be too many, and only unnamed ones too few."""
    extra, lacking = cells[len(names) :], names[len(cells) :]
    if any(map(str.strip, extra)) or not all(name.startswith(UNNAMED) for name in lacking):
        raise FileError(
            f"{place}: there are {len(cells)} cells for the {len(names)} columns "
            f"{', '.join(names[:8])}. Mend the row, quote cells that hold the separator, or check "
            "--columns"
        )
    return cells[: len(names)] + [""] * len(lacking)


def _numbered(width: int) -> list[str]:
    return [f"column {n + 1}" for n in range(width)]


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"\s*[+-]?[\d.,]+\s*", cell))


def _is_header(cells: list[str], width: int, known: Collection[str]) -> bool:
    names = sum(plain(cell.strip()) in known for cell in cells)
    return len(cells) >= width and names >= min(2, width) and not any(map(_is_number, cells))


def _is_title(cells: list[str], width: int) -> bool:
    filled = [cell for cell in cells if cell.strip()]
    is_comment = cells[0].startswith("#") and len(cells) != width
    is_short = len(cells) < width or len(filled) < min(2, width)
    return is_comment or (is_short and not _is_number(filled[0]))
