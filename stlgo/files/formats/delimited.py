"""From delimited text to a table. Its first lines are sniffed here, and pyarrow reads the rest."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from attrs import evolve

from stlgo.helpers.disk import FileError

from ..accounts import Account
from ..cells.numerals import marks_shown
from ..names import UNNAMED, listed
from ..tables import TEXT, Table, has_cell
from .headers import Expected, Header, find_header
from .rows import COMMENT, Row, usual_width

_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_ROWS_TO_SNIFF = 100
_LONGEST_CELL = 2**31 - 2
_STRAY_QUOTE = "Look for a stray quotation mark"


def from_text(
    text: bytes, source: str, expected: Expected, account: Account, is_sheet: bool = False
) -> Table:
    """The table in `text`, which is UTF-8 whose lines end in line feeds."""
    if expected.lines:  # what stands above the header has no say in the delimiter
        above = expected.lines.start - 1
        text = b"\n" * above + text[sum(map(len, islice(io.BytesIO(text), above))) :]
    csv.field_size_limit(max(csv.field_size_limit(), min(len(text), _LONGEST_CELL)))
    delimiter = "\t" if is_sheet else _delimiter(_first_lines(text))
    kind = "a sheet" if is_sheet else f"text separated by {_DELIMITERS[delimiter]}"
    account.note(source, "format", kind)
    text = _without_padding(text, delimiter)
    lines = _first_lines(text)
    try:
        rows = list(_rows(lines, delimiter))
        header, body = find_header(rows, delimiter, expected, source, account)
        if expected.has_groups and body:
            header = _for_the_longest_row(header, text, delimiter, body[0].line)
        frame = _Body(text, delimiter, header, body, source, expected).frame()
    except (csv.Error, pa.ArrowInvalid) as error:
        raise FileError(f"{source}: {error}. {_STRAY_QUOTE}") from None
    units = dict(zip(header.names, header.units, strict=False))
    has_names = bool(header.rows or expected.given)
    marks = marks_shown(pd.Series([cell for row in body for cell in row.cells[:100]], dtype=TEXT))
    row_word = "row" if is_sheet else "line"
    table = Table(source, frame, account, delimiter, has_names, units, row_word, set(marks))
    return evolve(table, levels=header.levels, made_up=header.made_up)


def _for_the_longest_row(header: Header, text: bytes, delimiter: str, first_line: int) -> Header:
    """The header, widened so that every cell of the longest row has a name."""
    lines = islice(text.decode().split("\n"), first_line - 1, None)
    width = max(map(len, csv.reader(lines, delimiter=delimiter)))
    more = [f"column {at + 1}" for at in range(len(header.names), width)]
    return header._replace(names=[*header.names, *more])


def _first_lines(text: bytes) -> list[str]:
    """Enough lines to sniff, without the lone quotation mark that a comment may have."""
    lines, rows = [], 0
    for line in map(bytes.decode, io.BytesIO(text)):
        is_comment = COMMENT.match(line)
        lines.append(line.replace('"', "") if is_comment and line.count('"') % 2 else line)
        if line.strip(" \t\n,;") and not (is_comment and rows == 0):
            rows += 1
        if rows == _ROWS_TO_SNIFF:
            break
    return lines


def _delimiter(lines: Sequence[str]) -> str:
    """The first delimiter that splits most rows, or else a comma."""
    for delimiter in _DELIMITERS:
        spaced = [" ".join(line.split()) for line in lines] if delimiter == " " else lines
        try:
            width = usual_width(row.cells for row in _rows(spaced, delimiter))
        except csv.Error:
            width = usual_width(line.split(delimiter) for line in spaced)
        if width > 1:
            return delimiter
    return ","


def _without_padding(text: bytes, delimiter: str) -> bytes:
    """The text without the spaces that pyarrow would take for delimiters or for text."""
    if delimiter == " ":
        text = text.replace(b"\t", b" ")
        while b"  " in text:
            text = text.replace(b"  ", b" ")
        return text.replace(b"\n ", b"\n").replace(b" \n", b"\n").strip(b" ")
    mark = re.escape(delimiter.encode())
    if b'"' in text and re.search(mark + b' +"', text):
        return re.sub(rb'("[^"]*")|(' + mark + rb') +(?=")', rb"\1\2", text)
    return text


def _rows(lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    """The rows of these lines that are not blank."""
    reader, line = csv.reader(lines, delimiter=delimiter), 1
    for cells in reader:
        trimmed = [cell.strip() for cell in cells]
        if any(trimmed):
            yield Row(line, trimmed)
        line = reader.line_num + 1


def _spans_lines(table: pa.Table) -> bool:
    texts = (chunk.buffers()[-1] for column in table.columns for chunk in column.chunks)
    return any(b"\n" in text.to_pybytes() for text in texts if text)


class _Body:
    """The rows of data. pyarrow reads those of the usual width, and hands back the odd ones."""

    def __init__(
        self,
        text: bytes,
        delimiter: str,
        header: Header,
        top: Sequence[Row],
        source: str,
        expected: Expected,
    ) -> None:
        self.text, self.delimiter, self.header, self.top = text, delimiter, header, top
        self.source, self.expected = source, expected
        self.width = usual_width(row.cells for row in top) if top else 0
        self.has_quotes = b'"' in text
        self.odd: dict[int, str] = {}
        """The text of each odd row, by its number from 0."""

    def frame(self) -> pd.DataFrame:
        """The rows under the header as trimmed text, indexed by their lines."""
        names = self.header.names
        if not self.top:
            return pd.DataFrame(columns=names, dtype=TEXT)
        table = self._parsed()
        lines = self._lines(table)
        odd_lines = lines[list(self.odd)].tolist()
        if not self.text.isascii() or any(n in self.text for n in {b" ", b"\t"} - {self._mark}):
            table = pa.table(list(map(pc.utf8_trim_whitespace, table.columns)), table.column_names)
        frame = table.to_pandas(types_mapper=lambda _: TEXT).set_axis(
            lines.drop(odd_lines) if odd_lines else lines
        )
        frame = self._with_names(self._only_data(frame))
        odd = dict(self._odd_rows(odd_lines))
        if not odd:
            return frame
        mended = pd.DataFrame(list(odd.values()), list(odd), names, dtype=TEXT)
        return pd.concat([frame, mended]).sort_index()

    @property
    def _mark(self) -> bytes:
        return self.delimiter.encode()

    def _parsed(self) -> pa.Table:
        """The body's cells as text. A row with too many or too few is set aside in `odd`."""

        def set_aside(row: pa.csv.InvalidRow) -> str:
            self.odd[row.number - 1] = row.text
            return "skip"

        names = list(map(str, range(self.width)))
        start = sum(map(len, islice(io.BytesIO(self.text), self.top[0].line - 1)))

        def read(on_odd_row: Callable[[pa.csv.InvalidRow], str] | None, block: int) -> pa.Table:
            return pa.csv.read_csv(
                pa.BufferReader(pa.py_buffer(self.text).slice(start)),
                pa.csv.ReadOptions(
                    column_names=names, use_threads=not on_odd_row, block_size=block
                ),
                pa.csv.ParseOptions(
                    delimiter=self.delimiter,
                    newlines_in_values=self.has_quotes,
                    ignore_empty_lines=False,
                    invalid_row_handler=on_odd_row,
                ),
                pa.csv.ConvertOptions(
                    column_types=dict.fromkeys(names, pa.large_string()), check_utf8=False
                ),
            )

        with suppress(pa.ArrowInvalid):
            return read(None, 2**20)
        # Only on one thread does pyarrow know the number of a row. A row has to fit in a block.
        return read(set_aside, min(len(self.text) + 1, _LONGEST_CELL))

    def _lines(self, table: pa.Table) -> pd.Index:
        """The line of every row, odd or not. A quoted cell may span lines."""
        first, rows = self.top[0].line, len(table) + len(self.odd)
        lines = pd.RangeIndex(first, first + rows)
        if not self.has_quotes or not (self.odd or _spans_lines(table)):
            return lines
        is_usual = np.ones(rows, bool)
        is_usual[list(self.odd)] = False
        more_lines, runs_on = np.zeros(rows, np.int64), np.zeros(rows, bool)
        mark = re.escape(self.delimiter)
        whole_row = rf"\n(?:[^\n{mark}]*{mark}){{{min(max(self.width - 1, 1), 100)}}}"
        for column in table.columns:
            more_lines[is_usual] += np.asarray(pc.count_substring(column, "\n"))
            runs_on[is_usual] |= np.asarray(pc.match_substring_regex(column, whole_row))
        for row, text in self.odd.items():
            cells = next(csv.reader([text], delimiter=self.delimiter), [])
            more_lines[row] = text.count("\n")
            runs_on[row] = any(re.search(whole_row, cell) for cell in cells)
        starts = np.asarray(lines) + more_lines.cumsum() - more_lines
        if runs_on.any():
            place = f"{self.source}, line {starts[runs_on.argmax()]}"
            raise FileError(f"{place}: a quoted cell runs on over other rows. {_STRAY_QUOTE}")
        return pd.Index(list[int](starts.tolist()))

    def _only_data(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The frame without blank rows, or repeats of the header from files put together."""
        for cells in [], *(row.cells for row in self.header.rows):
            padded = dict(zip(frame.columns, [*cells, *[""] * self.width], strict=False))
            if all(has_cell(frame[column], cell) for column, cell in padded.items()):
                same = [(frame[column] == cell).to_numpy(bool) for column, cell in padded.items()]
                frame = frame.loc[~np.logical_and.reduce(same)]
        return frame

    def _with_names(self, frame: pd.DataFrame) -> pd.DataFrame:
        names = self.header.names
        if self.width != len(names) and len(frame):
            worst = int((frame.iloc[:, len(names) :] != "").any(axis=1).to_numpy(bool).argmax())
            self._fitted(Row(frame.index[worst], frame.iloc[worst].tolist()))
        frame = frame.iloc[:, : len(names)].set_axis(names[: self.width], axis=1)
        return frame.assign(**{n: pd.Series("", frame.index, TEXT) for n in names[self.width :]})

    def _odd_rows(self, lines: Sequence[int]) -> Iterator[tuple[int, list[str]]]:
        has_comments = not COMMENT.match(self.top[0].cells[0])
        of_header = [row.cells for row in self.header.rows]
        for line, text in zip(lines, self.odd.values(), strict=True):
            for _, cells in _rows([text], self.delimiter):
                if cells not in of_header and not (has_comments and COMMENT.match(text)):
                    yield line, self._fitted(Row(line, cells))

    def _fitted(self, row: Row) -> list[str]:
        """A row's cells, one for each name. It may have spare empty cells, or lack unnamed ones."""
        names, cells = self.header.names, row.cells
        extra, lacking = cells[len(names) :], names[len(cells) :]
        may_be_short = self.expected.has_groups or all(n.startswith(UNNAMED) for n in lacking)
        if any(extra) or not may_be_short:
            raise FileError(
                f"{self.source}, line {row.line}: there are {len(cells)} cells for the "
                f"{len(names)} columns {listed(names)}. Mend the row, quote cells that hold the "
                f"separator, or name every column with {self.expected.flag}"
            )
        return cells[: len(names)] + [""] * len(lacking)
