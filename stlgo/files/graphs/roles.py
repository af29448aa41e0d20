"""Which columns of an edge list are the time, the source, the target and the weight."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from attrs import frozen

from stlgo.helpers.offers import Offer, offer

from ..cells.dates import are_dates
from ..cells.numerals import LIKE_A_NUMBER
from ..formats.rows import is_value
from ..names import EDGE_ROLES, listed, plain, speaks_of_time
from ..options import Options
from ..tables import Table, matches
from .lasting import is_plainly_a_state, remark_on_unread_states, state_column
from .rosters import Roster

_TIMED, _UNTIMED = list(EDGE_ROLES), list(EDGE_ROLES)[1:]
_OTHER_WEIGHTS = ("cost", "value", "length", "count", "strength", "flow")


class Known(NamedTuple):
    """What the table of samples says. Without one, the edges say who the agents are."""

    roster: Roster | None
    times: np.ndarray | None


@frozen
class Roles:
    """It finds the role of each column in the edge lists of the graph `name`."""

    name: str
    known: Known
    options: Options
    is_one_step: bool = False
    """Whether the file's name gives the time."""

    def named(self, table: Table) -> Table:
        """The table with only the columns that have a role, each called by its role."""
        if (self._is_given or not table.has_header) and self._starts_with_names(table):
            table.note("header", "the first row has names, though not the usual ones")
            below = table.with_frame(table.frame.iloc[1:])
            table = below if self._is_given else table.under_first_row()
        found = self._in_a_log(table) or self._in_a_list(table)
        if not {"source", "target"} <= set(found):
            usual = _TIMED if len(table.names) > 2 else _UNTIMED
            raise table.error(
                "an edge list has a source and a target, and perhaps a time and a weight. Name "
                "its columns with --edge-columns",
                self._option(table, usual, "if they are in the usual order"),
            )
        told = ", ".join(
            role if plain(n) == role or not table.has_header else f"{role} ({n})"
            for role, n in found.items()
        )
        ignored = [
            n for n in table.names if n not in found.values() and (table.text(n) != "").any()
        ]
        passed = f"; passing over {listed(ignored)}" if ignored else ""
        table.note("graph", f"{self.name} is a list of {told}{passed}")
        if "state" in found:
            self._remark_on_state(table, found)
        elif not self._is_given or "state" in ignored:
            remark_on_unread_states(table, ignored)
        self._remark_on_ignored(table, found, ignored)
        return table.with_frame(table.frame[list(found.values())].set_axis(list(found), axis=1))

    @property
    def _is_given(self) -> bool:
        return self.name in (self.options.edge_columns or {})

    def _option(self, table: Table, roles: Sequence[str], when: str = "") -> Offer:
        """The offer of `--edge-columns` with these roles, and `other` for further columns."""
        names = [*roles, *["other"] * len(table.names)][: max(2, len(table.names))]
        return offer(when, edge_columns={self.name: names})

    def _option_for(self, table: Table, found: dict[str, str], when: str = "") -> Offer:
        role_of = {column: role for role, column in found.items()}
        return self._option(table, [role_of.get(column, "other") for column in table.names], when)

    def _starts_with_names(self, table: Table) -> bool:
        """Whether the first row is a header: words above numbers, or other words above ids."""
        if len(table) < 2:
            return False
        first = list(map(str, table.frame.iloc[0]))
        if any(map(is_value, first)):
            return False
        rest, roster = table.with_frame(table.frame.iloc[1:200]), self.known.roster
        if roster and (roster.find(first) >= 0).any():
            return False
        columns = [name for name, cell in zip(table.names, first, strict=True) if cell]
        return any(
            _has_times(rest, n) or (roster and roster.share_of(rest, n) == 1) for n in columns
        )

    def _in_a_list(self, table: Table) -> dict[str, str]:
        return self._by_header(table) if table.has_header else self._by_order(table)

    def _in_a_log(self, table: Table) -> dict[str, str] | None:
        """The column of each role, or None unless a column says that links go up or down."""
        roster, usual = self.known.roster, {n for names in EDGE_ROLES.values() for n in names}
        names = [n for n in table.names if n == "state" or not self._is_given]
        names = [n for n in names if plain(n) not in usual]
        state = state_column(table, names)
        if state is None or len(table.names) < (3 if self.is_one_step else 4):
            return None
        if table.has_header:
            found = self._by_header(table, state)
            return found | {"state": state} if "time" in found or self.is_one_step else None
        if roster and roster.share_of(table, state) == 1:
            return None
        rest = [name for name in table.names if name != state]
        if len(rest) > 3:  # a keyword, such as CONN, is the same in every row
            rest = [n for n in rest if not self._is_keyword(table, n)]
        if self.is_one_step or len(rest) < 3:
            return dict(zip(["source", "target"], rest, strict=False)) | {"state": state}
        first, third = (_rises(table, name) for name in (rest[0], rest[2]))
        is_time_first = _has_times(table, rest[0]) and (first or not third)
        roles = _TIMED[:3] if is_time_first else ["source", "target", "time"]
        found = dict(zip(roles, rest, strict=False)) | {"state": state}
        if not (first and is_time_first) and _has_times(table, rest[0]):
            told = f"it has no header, and is read as {', '.join(found)}"
            table.guess("graph", told, pin=self._option_for(table, found))
        return found

    def _is_keyword(self, table: Table, column: str) -> bool:
        cells, roster = table.spellings(column), self.known.roster
        is_id = roster.share_of(table, column) == 1 if roster else not cells.text[0].isupper()
        return len(cells) == 1 and cells.text[0].isalpha() and len(cells.text[0]) > 1 and not is_id

    def _remark_on_state(self, table: Table, found: dict[str, str]) -> None:
        told = f"each link of {self.name} lasts from when it goes up until it goes down"
        if self._is_given or is_plainly_a_state(table, found["state"]):
            table.note("graph", told)
            return
        stateless = {role: column for role, column in found.items() if role != "state"}
        table.guess(
            "graph",
            f"{told}, as {found['state']} says",
            self._option_for(table, stateless, "if each row is an edge at one time"),
            pin=self._option_for(table, found),
        )

    def _by_header(self, table: Table, state: str | None = None) -> dict[str, str]:
        """The column of each role, by the usual names. Other roles are guessed."""
        found: dict[str, str] = {}
        for role, names in EDGE_ROLES.items():
            if len(alike := table.called(names)) > 1:
                ways = (
                    self._option_for(
                        table, self._likely(table, {**found, role: n}), f"if it is {n}"
                    )
                    for n in alike
                )
                raise table.error(f"the {role} could be {' or '.join(alike)}", *ways)
            if alike:
                found[role] = table.named(alike[0])
        hints = [n for n in table.names if speaks_of_time(n) or plain(n) in _OTHER_WEIGHTS]
        rest = table.with_frame(table.frame.drop(columns=[state] if state else []))
        likely = self._likely(rest, found) if found or hints else self._by_order(rest)
        guessed = [f"{n} is read as the {role}" for role, n in likely.items() if role not in found]
        if guessed and {"source", "target"} <= set(likely):
            roles = likely | {"state": state} if state else likely
            table.guess("graph", ", ".join(guessed), pin=self._option_for(table, roles))
        return likely

    def _likely(self, table: Table, found: dict[str, str]) -> dict[str, str]:
        """These columns, and the likeliest one for each role that no usual name shows."""
        roster, likely = self.known.roster, dict(found)

        def suits(name: str, role: str) -> bool:
            if role == "time":
                return not self.is_one_step and speaks_of_time(name) and _has_times(table, name)
            if role == "weight":
                return plain(name) in _OTHER_WEIGHTS and _mostly(table, name, LIKE_A_NUMBER)
            return not roster or roster.share_of(table, name) > 0.5

        for role in (role for role in _TIMED if role not in found):
            if free := [n for n in table.names if n not in likely.values() and suits(n, role)]:
                likely[role] = free[0]
        return {role: likely[role] for role in _TIMED if role in likely}

    def _by_order(self, table: Table) -> dict[str, str]:
        """Time, source, target and weight, unless the cells show that the agents come first."""
        roles = _UNTIMED if self.is_one_step or len(table.names) < 3 else self._order(table)
        found = dict(zip(roles, table.names, strict=False))
        weight = found.get("weight")
        if weight and len(table) and not _mostly(table, weight, f"{LIKE_A_NUMBER}|"):
            del found["weight"]  # a label, as contacts have
        return found

    def _order(self, table: Table) -> list[str]:
        """The roles of the columns in order. All but a plain time, source, target is a guess."""
        first, second, third = table.names[:3]
        if not len(table):
            return _TIMED
        leading, following = self._fit(table, first, second), self._fit(table, second, third)
        repeats = table.frame.duplicated([first, second]).any()  # a constant list has none
        other = [*_UNTIMED, "time"]
        if len(table.names) == 3 and (repeats or are_dates(table.text(third))):
            other = ["source", "target", "time"]
        if not _has_times(table, first):
            if leading < following or not leading:
                return _TIMED  # for the error to name the first time
            if _has_times(table, third):
                rival = _UNTIMED if other[2] == "time" else ["source", "target", "time"]
                self._remark_on_order(table, other, rival)
            return other
        if leading < following or not leading or (repeats and leading == following):
            return _TIMED
        is_timed = leading == following and self._are_known_times(table, first)
        # With some agents unknown either way, or dropped on request, the cells show little.
        shows_little = self.known.roster and (leading < 1 or self.options.unknown_agents == "drop")
        chosen, rival = (_TIMED, other) if is_timed or shows_little else (other, _TIMED)
        self._remark_on_order(table, chosen, rival)
        return chosen

    def _fit(self, table: Table, one: str, other: str) -> float:
        """How much two columns look like the ends of edges, from 0 to 1."""
        if roster := self.known.roster:
            return min(roster.share_of(table, one), roster.share_of(table, other))
        if not _has_times(table, one) and not _has_times(table, other):
            return 1
        these, those = (set(table.spellings(column).text) for column in (one, other))
        return len(these & those) / len(these | those)

    def _are_known_times(self, table: Table, column: str) -> bool:
        """Whether the column lies within the samples' times, as far as that can be told."""
        times = self.known.times
        cells = pd.to_numeric(table.spellings(column).text, errors="coerce")
        if times is None or cells.isna().any():
            return True
        return times.dtype.kind in "iuf" and bool(cells.between(times.min(), times.max()).all())

    def _remark_on_order(self, table: Table, chosen: list[str], other: list[str]) -> None:
        if table.has_header:  # its names are told instead
            return
        table.guess(
            "graph",
            f"it has no header, and is read as {', '.join(chosen[: len(table.names)])}",
            self._option(table, other, f"if it is {', '.join(other[: len(table.names)])}"),
            pin=self._option(table, chosen),
        )

    def _remark_on_ignored(self, table: Table, found: dict[str, str], ignored: list[str]) -> None:
        """Numbers that are passed over may be the weight."""
        if self._is_given or ("weight" in found and table.has_header):
            return
        numeric = [name for name in ignored if _mostly(table, name, LIKE_A_NUMBER)]
        if not numeric:
            return
        weight = f"the weight is {found['weight']}" if "weight" in found else "each edge weighs 1"
        table.guess(
            "graph",
            f"{weight}, and {numeric[0]} is passed over",
            self._option_for(table, found | {"weight": numeric[0]}, "if that is the weight"),
            pin=self._option_for(table, found),
        )


def _mostly(table: Table, column: str, pattern: str) -> bool:
    return bool(matches(table.head().text(column), pattern).mean() >= 0.5)


def _rises(table: Table, column: str) -> bool:
    numbers = table.numbers(column)
    return _has_times(table, column) if numbers is None else bool((np.diff(numbers) >= 0).all())


def _has_times(table: Table, column: str) -> bool:
    """Whether the column mostly has dates, times of day, or numbers, which could be times."""
    cells = table.head().text(column)
    return 2 * sum(map(is_value, cells)) > len(cells) or are_dates(cells)
