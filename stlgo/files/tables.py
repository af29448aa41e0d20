"""Rows and columns, each row knowing its line."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Self

import attrs
import numpy as np
import pandas as pd
from attrs import frozen

from ..logic.errors import unknown
from .disk import FileError, PathLike, read_text

_DELIMITERS = ("\t", ";", ",", "|", " ")
_SAMPLED_ROWS = 60


def plain(name: str) -> str:
    """A column's name without letter case, spacing or a unit in brackets."""
    return re.sub(r"\s*[(\[].*[)\]]$|[\s_#-]+", "", name).casefold()


@frozen(eq=False)
class Table:
    """The frame's index is the line of each row. Cells from text are still text."""

    source: str
    frame: pd.DataFrame
    delimiter: str | None = None
    has_header: bool = True

    @property
    def names(self) -> list[str]:
        return list(self.frame.columns)

    def where(self, keep: np.ndarray) -> Self:
        return attrs.evolve(self, frame=self.frame.loc[keep])

    def place(self, row: int) -> str:
        return f"{self.source}, {'line' if self.delimiter else 'row'} {self.frame.index[row]}"

    def refuse(self, faulty: np.ndarray, column: str, problem: str) -> None:
        """Raise for the first faulty row, if there is one."""
        for row in np.flatnonzero(faulty)[:1]:
            cell = self.text(column).iloc[row]
            raise FileError(f"{self.place(row)}: {column} is {cell[:60]!r}, {problem}")

    def text(self, column: str) -> "pd.Series[str]":
        return self.frame[column].astype("string").fillna("").str.strip()

    def named(self, name: str) -> str:
        """The column that the user means by this name."""
        alike = [name] if name in self.names else [n for n in self.names if plain(n) == plain(name)]
        if len(alike) != 1:
            raise FileError(f"{self.source}: {unknown('column', name, self.names)}")
        if f"{alike[0]} (again)" in self.names:
            raise FileError(f"{self.source}: two columns are called {name!r}: rename one")
        return alike[0]

    def usual(self, usual: Sequence[str], option: str, suffix: str = "\0") -> str | None:
        """The column with the first usual name or its initial; else the only one with any."""
        found = [n for n in self.names if plain(n) == usual[0]]
        found = found or [n for n in self.names if plain(n) == usual[0][0] == usual[1]]
        found = found or [n for n in self.names if plain(n) in usual or n.lower().endswith(suffix)]
        if len(found) > 1:
            raise FileError(
                f"{self.source}: the {usual[0]} could be {' or '.join(found)}: {option}"
            )
        return self.named(found[0]) if found else None


def from_frame(frame: object, source: str = "the data frame") -> Table:
    """From pandas, or from anything with `to_pandas`, as polars has."""
    given = frame.to_pandas() if hasattr(frame, "to_pandas") else frame
    if not isinstance(given, pd.DataFrame):
        raise FileError(f"expected a path or a data frame, but got {type(frame).__name__}")
    given = given.reset_index(drop=not any(given.index.names), allow_duplicates=True)
    given.columns = pd.Index(_distinct(map(str, given.columns)))
    given.index = pd.RangeIndex(1, len(given) + 1)
    return Table(source, given.dropna(how="all"))


def read_table(
    path: PathLike,
    known: Collection[str],
    columns: Sequence[str] | None,
    encoding: str | None,
    *,
    header_optional: bool = False,
) -> Table:
    """`known` are plain names that mark a row as the header."""
    if Path(path).suffix.lower() in (".parquet", ".pq"):
        try:
            return from_frame(pd.read_parquet(Path(path).resolve()), str(path))
        except (OSError, ValueError) as error:
            raise FileError(f"{path} cannot be read as Parquet: {error}") from None
    text = read_text(path, encoding)
    delimiter, width = _layout(text)
    try:
        rows = list(_rows(text, delimiter))
    except csv.Error as error:
        raise FileError(f"{path}, {error}. Look for a stray quotation mark") from None
    known = {*known, *map(plain, columns or ())}
    marked = (at for at, (_, cells) in enumerate(rows[:20]) if _is_header(cells, width, known))
    header = next(marked, None)
    start = (
        header
        if header is not None
        else next((at for at, (_, c) in enumerate(rows) if not _is_title(c, width)), len(rows))
    )
    has_header = header is not None or not (columns or header_optional)
    if start + has_header > len(rows) or (start + has_header == len(rows) and not header_optional):
        raise FileError(f"{path} has no rows of data")
    for line, cells in rows[:start]:
        if not _is_title(cells, width) and any(map(_is_number, cells)) and len(cells) == width:
            raise FileError(
                f"{path}, line {line}: there is data above the header: move the header up"
            )
    first = rows[start][1] if start < len(rows) else [""] * 2
    first = first[1:] if has_header and first[0] == "#" and len(first) > width else first
    names = _distinct(
        columns or (first if has_header else [f"column {n + 1}" for n in range(len(first))])
    )
    body = [row for row in rows[start + has_header :] if not (has_header and row[1] == first)]
    for line, cells in body:
        if len(cells) != len(names):
            _fit(cells, names, f"{path}, line {line}")
    frame = pd.DataFrame(
        [cells for _, cells in body], [line for line, _ in body], names, dtype="string"
    )
    return Table(str(path), frame, delimiter, has_header)


def _fit(cells: list[str], names: Sequence[str], place: str) -> None:
    """Only empty cells at the end of a row may be too many, and only unnamed ones too few."""
    if any(map(str.strip, cells[len(names) :])) or any(
        not n.startswith("(unnamed)") for n in names[len(cells) :]
    ):
        raise FileError(
            f"{place}: there are {len(cells)} cells for the {len(names)} columns "
            f"{', '.join(names[:8])}. "
            "Mend the row, quote cells that hold the separator, or check --columns"
        )
    cells[:] = (cells + [""] * len(names))[: len(names)]


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    lines = io.StringIO(text)
    spaced = (line.replace("\t", " ").strip() for line in lines)
    reader = csv.reader(
        spaced if delimiter == " " else lines, delimiter=delimiter, skipinitialspace=True
    )
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line and any(
                cell.count(delimiter) > 2 and "\n" in cell for cell in cells
            ):
                raise csv.Error("a quoted cell runs on over other rows")
            if "".join(cells).strip():
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise csv.Error(f"line {line}: {error}") from None


def _layout(text: str) -> tuple[str, int]:
    """The first delimiter that splits most rows, and into how many cells."""
    sample = "\n".join(
        islice(
            (line for line in io.StringIO(text) if line.strip() and line[0] != "#"), _SAMPLED_ROWS
        )
    )
    for delimiter in _DELIMITERS:
        try:
            widths = Counter(len(cells) for _, cells in _rows(sample, delimiter))
        except csv.Error:
            widths = Counter(line.count(delimiter) + 1 for line in sample.split("\n") if line)
        width = max(widths, key=lambda width: (widths[width], width), default=1)
        if width > 1:
            return delimiter, width
    return ",", 1


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"\s*[+-]?[\d.,]+\s*", cell))


def _is_header(cells: list[str], width: int, known: Collection[str]) -> bool:
    names = sum(plain(cell.strip()) in known for cell in cells)
    return len(cells) >= width and names >= min(2, width) and not any(map(_is_number, cells))


def _is_title(cells: list[str], width: int) -> bool:
    filled = [cell for cell in cells if cell.strip()]
    is_short = len(cells) < width or len(filled) < min(2, width)
    return (cells[0].startswith("#") and len(cells) != width) or (
        is_short and not _is_number(filled[0])
    )


def _distinct(names: Iterable[str]) -> list[str]:
    distinct: dict[str, None] = {}
    for given in names:
        name = given.strip() or "(unnamed)"
        while name in distinct:
            name += " (again)"
        distinct[name] = None
    return list(distinct)
