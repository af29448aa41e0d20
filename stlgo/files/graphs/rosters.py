"""The agents that edges may name."""

from collections.abc import Iterable, Sequence

import numpy as np

from ...logic import AgentId
from ...logic.traces.ids import as_whole, columns_by_name
from ..tables import Table


class Roster:
    """A trace's ids, to look up. `as_listed` has them in the order of their table, if any."""

    def __init__(self, ids: Sequence[AgentId], as_listed: Sequence[str] = ()) -> None:
        self.ids, self.as_listed = list(map(str, ids)), list(as_listed)
        self._columns = columns_by_name(self.ids)

    def find(self, names: Iterable[str]) -> np.ndarray:
        """The column of each agent, or -1."""
        found = (self._columns.get(name, self._columns.get(as_whole(name), -1)) for name in names)
        return np.fromiter(found, np.intp)

    def of_rows(self, table: Table, column: str) -> np.ndarray:
        """For each row, the trace's column of the agent that its cell names, or -1."""
        cells = table.spellings(column)
        return np.asarray(self.find(cells.text)[cells.of_row])

    def share_of(self, table: Table, column: str) -> float:
        """How many of the column's cells are ids, from 0 to 1."""
        return float(np.mean(self.of_rows(table, column) >= 0)) if len(table) else 1.0
