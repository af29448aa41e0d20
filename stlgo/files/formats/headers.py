"""Where a table's header is among its first rows, and what it calls the columns."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import dropwhile
from typing import NamedTuple, Self

from stlgo.helpers.disk import FileError
from stlgo.helpers.offers import offer

from ..accounts import Account
from ..cells.numerals import GAPS
from ..names import (
    AGAIN,
    AGENT_HINTS,
    AGENT_NAMES,
    RUN_NUMBER,
    TIME_NAMES,
    distinct,
    listed,
    plain,
    speaks_of_time,
    unit_in,
    without_unit,
)
from ..options import NO_COLUMN, Options
from ..tables import Level
from .levels import stacked
from .rows import (
    Row,
    has_repeats,
    is_comment,
    is_units,
    is_value,
    is_wordy,
    usual_width,
    ways_to_split,
    without_last_blanks,
)

_ROWS_TO_COMPARE = 20
_IN_HEADERS = {*AGENT_HINTS, "year", "yy", "yyyy", "month", "mm", "lat", "lon", "z"}
"""More names that tell a header in a comment from a sentence."""


class Expected(NamedTuple):
    """What the caller knows of the header."""

    names: Collection[str]
    """Plain names, two of which mark a row as the header."""
    given: Sequence[str] | None = None
    """Names to use in place of the file's own."""
    may_lack: bool = False
    """Whether a first row that is not so marked is data. It is set for edge lists alone."""
    flag: str = "--columns"
    """The option that gives names, for messages."""
    lines: range | None = None
    """The header's lines, or None if the user has not said. Empty if there is no header."""
    agent_row: str | None = None
    has_groups: bool = False
    """Whether a row has a group of cells for each agent, and so may be of any length."""

    @classmethod
    def of_samples(cls, options: Options) -> Self:
        time = options.time.split(",") if isinstance(options.time, str) else options.time or ()
        asked_for = [*(options.uses or ()), *time, options.agent or "agent", RUN_NUMBER]
        names = {*TIME_NAMES, *AGENT_NAMES, "x", "y", *map(plain, asked_for)}
        row = None if options.agent_row in (None, NO_COLUMN) else str(options.agent_row)
        if options.each_agent:  # the columns are named once their number is known
            return cls(names, None, lines=options.header_lines(), has_groups=True)
        return cls(names, options.columns, lines=options.header_lines(), agent_row=row)


class Header(NamedTuple):
    names: list[str]
    rows: Sequence[Row] = ()
    """The rows that make up the header. A table with no header has none."""
    units: Sequence[str] = ()
    doubtful: Sequence[Row] = ()
    """The header's rows that give no names, and may be spoilt data."""
    levels: Sequence[Level] = ()
    made_up: Mapping[str, str] = {}


def find_header(
    rows: Sequence[Row], delimiter: str, expected: Expected, source: str, account: Account
) -> tuple[Header, Sequence[Row]]:
    """The header, and the rows of data under it."""
    header, body = _Top(rows, delimiter, expected, source).split()
    start = body[0].line if body else float("inf")
    titles = [row for row in rows if row.line < start and row not in header.rows]
    told = f"on {_lines(header.rows)}" if header.rows else "none"
    told += ", with a row of units" if header.units and header.rows[1:] else ""
    account.note(source, "header", told + (f"; passing over {_lines(titles)}" if titles else ""))
    if expected.lines is None:
        _remark_on_doubts(header, titles, source, account)
    if expected.given:
        _check_agreement(header, expected, source, account)
        account.note(source, "header", f"{expected.flag} names them {listed(expected.given)}")
        header = header._replace(names=list(expected.given), levels=(), made_up={})
    return header._replace(names=distinct(header.names)), body


class _Top:
    """The first rows of a table."""

    def __init__(
        self, rows: Sequence[Row], delimiter: str, expected: Expected, source: str
    ) -> None:
        self.rows, self.delimiter, self.expected, self.source = rows, delimiter, expected, source
        self.known = {*expected.names, *map(plain, expected.given or ())}
        self.needs_header = not (expected.given or expected.may_lack or expected.has_groups)
        self.width = usual_width(row.cells for row in rows)
        self.filled_width = usual_width(without_last_blanks(row.cells) for row in rows)

    def split(self) -> tuple[Header, Sequence[Row]]:
        """The header that is found among a file's first rows, and the rows of data under it."""
        rows = self.rows
        if self.expected.lines is not None:
            return self._as_told(self.expected.lines)
        marked = next((at for at, row in enumerate(rows) if self._is_marked(row)), None)
        if marked is not None:
            return self._around(marked)
        first = 0
        while first < len(rows) and (self._is_title(rows[first]) or self._is_setting(first)):
            first += 1
        is_data = first < len(rows) and is_value(rows[first].cells[0])
        if (commented := self._in_a_comment(rows[:first], is_data)) is not None:
            return commented, rows[first:]
        if first < len(rows) and (self.needs_header or self._names_groups(rows[first])):
            return self._around(first)
        return _numbered(rows[first:]), rows[first:]

    def _as_told(self, lines: range) -> tuple[Header, Sequence[Row]]:
        """The header on the lines that `--header` names, and the rows under it."""
        header = [row for row in self.rows if row.line in lines]
        body = [row for row in self.rows if row.line >= lines.stop]
        if not lines:
            body = list(dropwhile(is_comment, body))
            return _numbered(body), body
        if not header:
            raise FileError(f"{self.source} has nothing on line {lines.start}: check --header")
        if len(header) == 1 and is_comment(header[0]) and not self._numbers_rows(header[0]):
            ways = ways_to_split(header[0].cells, self.delimiter)
            names = next((way for way in ways if len(way) == self.width), ways[0])
            return _commented(names, header[0], names is ways[0] and self.delimiter != " "), body
        at = next((at for at, row in enumerate(header) if self._is_marked(row)), None)
        is_stacked = at is None and not all(is_units(row.cells) for row in header[1:])
        return self._named(header, at or 0, is_stacked), body

    def _names_groups(self, row: Row) -> bool:
        return self.expected.has_groups and is_wordy(row.cells)

    def _is_setting(self, at: int) -> bool:
        """Whether row `at` is half of a pair of names and values above the real header."""
        for start in at, at - 1:
            four = self.rows[start : start + 4]
            if start >= 0 and len(four) == 4:
                names, values, header, data = (without_last_blanks(row.cells) for row in four)
                is_pair = len(names) == len(values) and is_wordy(names) and not is_wordy(values)
                is_new = set(header).isdisjoint([*names, *GAPS]) and not has_repeats(header)
                is_header = is_new and is_wordy(header) and not is_wordy(data)
                if is_pair and is_header and not self._known_in(names) and self.needs_header:
                    return True
        return False

    def _is_title(self, row: Row) -> bool:
        """Whether the row is a comment, or too short to be the header or data."""
        filled = list(filter(None, row.cells))
        is_short = len(row.cells) < self.filled_width or len(filled) < min(2, self.filled_width)
        is_key_and_value = self.needs_header and len(filled) == 2 < self.filled_width - 1
        if is_comment(row):  # unless the first id is one like #7
            id = r"#\d+" if is_wordy(row.cells) else r"#\w+"
            return not (len(row.cells) == self.width and re.fullmatch(id, row.cells[0]))
        may_be_data = is_value(filled[0]) and not (self.needs_header and len(filled) == 1)
        return (is_short or is_key_and_value) and not may_be_data

    def _is_marked(self, row: Row) -> bool:
        """Whether the row is plainly the header: whole, without values, and with known names."""
        if is_comment(row) and not self._numbers_rows(row):
            return False
        is_whole = len(row.cells) >= self.filled_width
        return is_whole and self._known_in(row.cells) >= min(2, self.width) and is_wordy(row.cells)

    def _numbers_rows(self, row: Row) -> bool:
        """Whether the row's first cell, `#`, is the name of a column, and starts no comment."""
        return row.cells[0] == "#" and self.delimiter != " " and len(row.cells) == self.width

    def _known_in(self, cells: Iterable[str]) -> int:
        return sum(plain(cell) in self.known for cell in cells)

    def _in_a_comment(self, above: Sequence[Row], is_above_data: bool) -> Header | None:
        """The comment with a name for each column, and the most usual names among them."""
        found: list[tuple[int, Header]] = []
        for row in filter(is_comment, above):
            for names in filter(is_wordy, ways_to_split(row.cells, self.delimiter)):
                usual = sum(plain(n) in self.known or plain(n) in _IN_HEADERS for n in names)
                fits = self.filled_width <= len(names) <= self.width or len(above) == len(self.rows)
                # A sentence may have as many words as there are columns, but hardly as many cells.
                is_in_cells = len(names) == len(row.cells) and self.delimiter != " "
                enough = 2
                if is_above_data and self.needs_header:
                    enough = 0 if is_in_cells else 1
                if fits and usual >= enough:
                    found.append((usual, _commented(names, row, is_in_cells)))
        return max(found, key=lambda each: each[0])[1] if found else None

    def _around(self, at: int) -> tuple[Header, Sequence[Row]]:
        """The header in this row, with any rows of groups above it and of units below."""
        rows, start, end = self.rows, at, at + 1
        has_groups = has_repeats(rows[at].cells) or self.expected.agent_row
        while start and has_groups and self._is_group_row(start - 1):
            start -= 1
        while end < len(rows) - 1 and self._continues(rows[start:end], end):
            end += 1
        for told in (n for n, row in enumerate(rows) if str(row.line) == self.expected.agent_row):
            start, end = min(start, told), max(end, min(told, end) + 1)
        self._refuse_data(start, len(rows[at].cells), rows[end:])
        return self._named(rows[start:end], at - start), rows[end:]

    def _named(self, header: Sequence[Row], at: int, is_stacked: bool = False) -> Header:
        """The row `at` has the names, unless it takes the other rows to tell the columns apart."""
        names, below = header[at].cells, header[at + 1 :]
        units = next((row for row in below if is_units(row.cells)), None)
        unit_cells = units.cells if units else ()
        is_unclear = has_repeats(names) or not all(without_last_blanks(names)[1:])
        if is_stacked or self.expected.agent_row or (header[1:] and is_unclear):
            names, levels, made_up = stacked([row for row in header if row is not units])
            if units and _are_alike(names) and not _are_alike(stacked(header).names):
                unit_cells = ()  # they are agents with names such as A and B
                names, levels, made_up = stacked(header)
            return Header(names, header, unit_cells, levels=levels, made_up=made_up)
        surely_units = units if any(map(speaks_of_time, names)) else None
        doubtful = [n for n in below if n is not surely_units and n.cells[0].lower() not in GAPS]
        return Header(_with_owners(names), header, unit_cells, doubtful)

    def _refuse_data(self, start: int, width: int, body: Sequence[Row]) -> None:
        """Refuse a row of data above the header, which starts at row `start`."""
        for at, row in enumerate(self.rows[:start]):
            starts_with_value = is_value(row.cells[0])
            is_whole = len(row.cells) == width or (
                len(row.cells) == self.width and starts_with_value
            )
            is_like_data = not body or starts_with_value == is_value(body[0].cells[0])
            is_text = self._is_title(row) or is_wordy(row.cells) or self._is_setting(at)
            if is_whole and is_like_data and not is_text:
                raise FileError(
                    f"{self.source}, line {row.line}: there is data above the header: move it down",
                    offer("if it is no data", header=self.rows[start].line),
                )

    def _is_group_row(self, at: int) -> bool:
        """Whether row `at` names groups of the columns under it, as `ant, ant, bee, bee` does."""
        row = self.rows[at]
        is_adjacent = row.line + 1 == self.rows[at + 1].line
        is_wide = 2 * len(row.cells) > self.width and any(row.cells[1:])
        belongs = is_adjacent or (has_repeats(row.cells) and is_wordy(row.cells))
        return belongs and is_wide and not is_comment(row) and not is_value(row.cells[0])

    def _continues(self, header: Sequence[Row], at: int) -> bool:
        """Whether row `at` is more of the header: it has words where the next rows have values."""
        cells, below = self.rows[at].cells, self.rows[at + 1 : at + _ROWS_TO_COMPARE]
        if set(cells) <= {"", "-", "--"}:  # units, where no column has one
            return True
        below = below[len(below) // 2 :]  # more rows of the header may follow
        counts = Counter(n for row in below for n, cell in enumerate(row.cells) if is_value(cell))
        of_values = [n for n in range(len(cells)) if 2 * counts[n] > len(below)]
        times = [n for n, name in enumerate(header[0].cells) if speaks_of_time(name)]
        lacks_a_time = any(not is_value(cells[n]) for n in {0, *times}.intersection(of_values))
        if cells[0] and not lacks_a_time:
            return False
        words = [n for n in of_values if cells[n].lower() not in GAPS and not is_value(cells[n])]
        if is_units(cells):
            return bool(words)
        if lacks_a_time and any(has_repeats(row.cells) for row in header):
            return True  # a row of agents, which may have numbers
        has_empty_corner = lacks_a_time and not cells[0]
        return is_wordy(cells) and len(words) >= (1 if has_empty_corner else 2)


def _are_alike(names: Sequence[str]) -> bool:
    return any(name.endswith(AGAIN) for name in names)


def _commented(names: list[str], row: Row, is_in_cells: bool) -> Header:
    """The header in a comment. A ROS dump counts nanoseconds. Among words, `x/m` names `x`."""
    if is_in_cells:
        is_ros = row.cells[0] == "%time" and any("field" in name for name in names)
        return Header(names, [row], ["ns"] if is_ros else [])
    return Header(list(map(without_unit, names)), [row], list(map(unit_in, names)))


def _numbered(body: Sequence[Row]) -> Header:
    return Header([f"column {n + 1}" for n in range(len(body[0].cells) if body else 2)])


def _with_owners(names: list[str]) -> list[str]:
    """Qualisys names a body only in its first column: `kite X, Y, Z, wren X, Y, Z`."""
    if names.count("Y") < 2:
        return names
    owner, owned = "", []
    for name in names:
        owned.append(f"{owner} {name}" if owner and name and not name.endswith(" X") else name)
        owner = name.removesuffix(" X") if name.endswith(" X") else owner
    return owned


def _remark_on_doubts(header: Header, titles: Sequence[Row], source: str, account: Account) -> None:
    if not header.rows and (doubtful := [row for row in titles if not is_comment(row)]):
        account.guess(source, "header", f"{_lines(doubtful)} is no whole row, and is passed over")
    if header.doubtful:
        account.guess(
            source,
            "header",
            f"{_lines(header.doubtful)} is read as part of the header. If it is data, mend it",
            pin=offer(header=f"{header.rows[0].line}-{header.rows[-1].line}"),
        )


def _check_agreement(header: Header, expected: Expected, source: str, account: Account) -> None:
    """Given names may replace the file's own, but hardly put them in another order."""

    def role(name: str) -> str:
        usual = {"time": TIME_NAMES, "agent": AGENT_HINTS}
        return next((key for key, names in usual.items() if plain(name) in names), plain(name))

    own, given = list(map(role, header.names)), list(map(role, expected.given or ()))
    if not any(a != b and b in own for a, b in zip(own, given, strict=False)):
        return
    where = f"{source}, line {header.rows[0].line}"
    problem = (
        f"this header has the columns {listed(header.names)}, but {expected.flag} puts them in "
        f"another order. Leave it out"
    )
    if is_comment(header.rows[0]):
        same = []
        if expected.flag == "--columns":
            same.append(offer("to keep its order", columns=header.names))
        raise FileError(f"{where}: {problem}. If the comment is wrong, delete it", *same)
    account.guess(where, "header", f"{problem}, unless the header is wrong")


def _lines(rows: Sequence[Row]) -> str:
    first, last = rows[0].line, rows[-1].line
    if last - first >= len(rows) and len(rows) < 5:
        return f"lines {', '.join(str(row.line) for row in rows)}"
    return f"line {first}" if first == last else f"lines {first} to {last}"
