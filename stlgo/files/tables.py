"""Rows and columns, each row knowing its line. Every format is read into one of these."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import NamedTuple, Self, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from attrs import evolve, field, frozen

from ..helpers.disk import FileError
from ..helpers.offers import Offer, offer, reading
from ..logic.errors import unknown
from .accounts import Account, Decision, Topic, ToUtc, Untried
from .names import AGAIN, distinct, plain, words

TEXT = pd.StringDtype("pyarrow")
Text: TypeAlias = "pd.Series[str]"
_WORTH_THREADS = 100_000


def _by_chunks(compute: Callable[[pa.Array], pa.Array], cells: Text) -> pa.ChunkedArray:
    """A long column is shared among threads, as pyarrow computes without Python's lock."""
    whole = pa.table([cells.array], [""]).column(0)
    if len(cells) < _WORTH_THREADS:
        return pa.chunked_array([compute(whole.combine_chunks())])
    with ThreadPoolExecutor(pa.cpu_count()) as pool:
        return pa.chunked_array(list(pool.map(compute, whole.chunks)))


def floats(cells: Text) -> np.ndarray:
    """The cells as correctly rounded floats. One that is no plain number raises `ValueError`."""
    return np.asarray(_by_chunks(lambda chunk: chunk.cast(pa.float64()), cells))


def has_cell(cells: Text, cell: str) -> bool:
    return bool(pc.any(pc.equal(pa.array(cells), cell)).as_py())


def matches(cells: Text, pattern: str) -> np.ndarray:
    """Which cells match as a whole, in any letter case."""
    return np.asarray(pc.match_substring_regex(pa.array(cells), f"(?i)^(?:{pattern})$"), bool)


class Level(NamedTuple):
    """One row of a header that has several."""

    line: int
    label: str
    """What the file calls the row, if anything."""
    cells: Mapping[str, str]
    """The row's cells, by the name of their column. The time's column has none."""


class Declared(NamedTuple):
    """What a format itself says of a table of samples, and what it holds beside them."""

    time: str
    agent: str | None
    world: "Table | None" = None
    graphs: Mapping[str, "Table"] = {}
    """Lists of time, source, target and weight."""
    is_on_a_grid: bool = False
    """Whether the times are steps, however seldom an agent is there."""
    gap: Sequence[str] = ()
    """The cells that mean "no reading" even among text."""
    topics: Sequence[str] = ()
    """Where rows of several kinds are merged: for each kind, a column that only its rows fill."""
    counts_from_start: bool = False
    """Whether the times are a recorder's, and mean little until the first is subtracted."""


@frozen(eq=False)
class Table:
    """A file's cells. The frame's index is each row's line; or its file and line, if joined."""

    source: str
    frame: pd.DataFrame
    account: Account
    delimiter: str | None = None
    """With a delimiter, all cells are trimmed text. With None, they have a data frame's types."""
    has_header: bool = True
    units: Mapping[str, str] = field(factory=dict)
    """What the file says of a column's unit, other than in its name."""
    row_word: str = "line"
    decimal_marks: Collection[str] = ()
    """The decimal marks that the first rows show beyond doubt."""
    every_time: "Table | None" = None
    """The times of all steps, where the format also lists those with no rows."""
    writes_all: bool = False
    """Whether the format writes every value in every row, so that an empty cell is just that."""
    levels: Sequence[Level] = ()
    made_up: Mapping[str, str] = field(factory=dict)
    """The columns that the file lacks, and where their cells are from: "the header"."""
    declared: Declared | None = None
    rivals: Sequence[Offer] = ()
    """Other ways to open the file, which may find a column that this one lacks."""
    _spellings: dict[str, tuple[Text, np.ndarray]] = field(factory=dict, init=False)
    _numbers: dict[str, np.ndarray | None] = field(factory=dict, init=False)

    @property
    def names(self) -> list[str]:
        return self.frame.columns.tolist()

    @property
    def own_names(self) -> list[str]:
        return [name for name in self.names if name not in self.made_up]

    def title(self, column: str) -> str:
        """What a message calls the column: its name, or where a made-up one comes from."""
        return self.made_up.get(column, column)

    def __len__(self) -> int:
        return len(self.frame)

    def with_frame(self, frame: pd.DataFrame) -> Self:
        return evolve(self, frame=frame)

    def head(self, rows: int = 500) -> Self:
        """Enough rows to judge a column by."""
        return self.with_frame(self.frame.head(rows))

    def under_first_row(self) -> Self:
        """This table with its first row taken as the header."""
        names = distinct(map(str, self.frame.iloc[0]))
        return evolve(self, frame=self.frame.iloc[1:].set_axis(names, axis=1), has_header=True)

    # Cells

    def text(self, column: str) -> Text:
        """The column's cells as trimmed text, with an empty text for a missing one."""
        cells = self.frame[column]
        return cells if self.delimiter else cells.astype(TEXT).fillna("").str.strip()

    def numbers(self, column: str) -> np.ndarray | None:
        """The column as floats, with NaN for an empty cell. None if a cell is no plain number."""
        if column not in self._numbers:
            self._numbers[column] = self._converted(column)
        return self._numbers[column]

    @contextmanager
    def converting(self, columns: Iterable[str]) -> Iterator[None]:
        """Get the `numbers` of these columns ready on another thread, while the block runs."""
        with ThreadPoolExecutor(1) as pool:
            if len(self) >= _WORTH_THREADS:
                pool.map(self.numbers, columns)
            yield

    def _converted(self, column: str) -> np.ndarray | None:
        if self.frame[column].dtype.kind in "iuf":
            return self.frame[column].to_numpy(float, na_value=np.nan)
        text = self.text(column)
        try:
            return floats(text.mask(text == "", "nan") if has_cell(text, "") else text)
        except ValueError:
            return None

    def spellings(self, column: str) -> "Spellings":
        if column not in self._spellings:
            coded = _by_chunks(pc.dictionary_encode, self.text(column)).combine_chunks()
            cells = coded.dictionary.to_pandas(types_mapper=lambda _: TEXT)
            self._spellings[column] = cells, np.asarray(coded.indices)
        return Spellings(self, column, *self._spellings[column])

    # Columns

    def find(self, name: str) -> list[str]:
        """The columns that a name may mean: `speed` for `Speed (m/s)` or `field.twist.speed`."""
        if name in self.frame.columns:
            return [name]
        alike = [column for column in self.names if plain(column) == plain(name)]
        return alike or [column for column in self.names if _is_tail(name, column)]

    def named(self, name: str, advice: str = "", *offers: Offer) -> str:
        """The one column that the user means by this name."""
        alike = self.find(name)
        if not alike:
            raise self.error(
                unknown("column", name, self.own_names) + advice, *offers, *self.rivals
            )
        if alike[1:]:
            by_agent = offer("if each is another agent's", agent_columns="{agent}.{signal}")
            spelt = " or ".join(n if n.isidentifier() else f"`{n}`" for n in alike)
            raise self.error(f"{name!r} could be several columns: write {spelt}", by_agent)
        if alike[0] + AGAIN in self.frame.columns:
            raise self.error(f"two columns are called {name!r}: rename one")
        return alike[0]

    def called(self, names: Sequence[str]) -> list[str]:
        """The columns called by the first of `names`; else by its initial; else by any of them.

        The initial counts only if it is the second name, as `t` is after `time`.
        """
        by_initial = names[1:2] if names[1] == names[0][0] else ()
        for wanted in names[:1], by_initial, names:
            if found := [column for column in self.names if plain(column) in wanted]:
                return found
        return []

    def only(self, columns: Sequence[str], role: str) -> str:
        """The column for the time or the agent, which the user has to choose among several."""
        if len(columns) > 1:
            ways = (reading(f"{name} is the {role}", **{role: name}) for name in columns)
            raise self.error(f"the {role} could be {' or '.join(columns)}", *ways)
        return self.named(columns[0])

    # Telling the user

    def note(self, topic: Topic, text: str) -> None:
        self.account.note(self.source, topic, text)

    def note_times(self, text: str, were_moved_to_utc: bool) -> None:
        self.account.record((ToUtc if were_moved_to_utc else Decision)(self.source, "time", text))

    def guess(self, topic: Topic, text: str, *offers: Offer, pin: Offer | None = None) -> None:
        self.account.guess(self.source, topic, text, *offers, pin=pin)

    def lose(
        self, topic: Topic, text: str, effect: str, *offers: Offer, is_guess: bool = True
    ) -> None:
        """Record a decision that keeps data from the formulas. `effect` is like "drops 3 rows"."""
        self.account.record(Untried(self.source, topic, text, is_guess, offers, effect=effect))

    def error(self, text: str, *offers: Offer) -> FileError:
        return FileError(f"{self.source}: {text}", *offers)

    def place(self, row: int) -> str:
        """Where a row is, for a message: `run.csv, line 12`."""
        at = self.frame.index[row]
        source, line = at if isinstance(at, tuple) else (self.source, at)
        return f"{source}, {self.row_word} {line}"

    def refuse(self, faulty: np.ndarray, column: str, problem: str, *offers: Offer) -> None:
        """Raise for the first faulty row, if there is one."""
        if faulty.any():
            row = int(faulty.argmax())
            cell = self.text(column).iloc[row]
            found = f"{self.place(row)}: {self.title(column)} is {cell[:60]!r}"
            raise FileError(f"{found}, {problem}", *offers)


@frozen(eq=False)
class Spellings:
    """A column's distinct cells, in order of appearance, so that each is read just once."""

    table: Table
    column: str
    text: Text
    of_row: np.ndarray
    """For each row, the index of its cell in `text`."""

    def __len__(self) -> int:
        return len(self.text)

    def match(self, pattern: str) -> np.ndarray:
        return matches(self.text, pattern)

    def refuse(self, faulty: np.ndarray, problem: str, *offers: Offer) -> None:
        if faulty.any():
            self.table.refuse(faulty[self.of_row], self.column, problem, *offers)

    def refuse_blanks(self, what: str) -> None:
        self.refuse(self.match(""), f"but every row needs {what}")


def _is_tail(name: str, column: str) -> bool:
    """Whether the name is a dotted path, or its end from one of its dots on."""
    parts = column.split(".")
    return any(words(".".join(parts[at:])) == words(name) for at in range(len(parts)))
