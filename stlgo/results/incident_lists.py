"""A result's incidents as lines of text, as a notebook's table and as a data frame."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from html import escape
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from ..helpers.wording import counted, value_text, who_is
from ..logic import Trace
from .incidents import Incident

if TYPE_CHECKING:
    import pandas as pd

K = TypeVar("K")
_MOST_ROWS, _MOST_NAMES = 20, 3


class Incidents(list[Incident[K]]):
    """A list of incidents that can put them into words, with the times of their steps."""

    def __init__(self, incidents: Iterable[Incident[K]], trace: Trace) -> None:
        super().__init__(incidents)
        self._trace = trace

    def describe(self, incident: Incident[K]) -> str:
        """Who, when and how badly."""
        when = self._trace.step_text(incident.first, incident.last)
        return f"{who_is(incident.agent)}, {when}, worst {value_text(incident.worst)}"

    def lines(self, most: int) -> Iterator[str]:
        """A line for each of the first few incidents, and one for all that are at the
        trace's end."""
        certain = [each for each in self if not each.at_the_end]
        yield from map(self.describe, certain[:most])
        if len(certain) > most:
            yield f"and {len(certain) - most:,} more"
        if doubtful := self[len(certain) :]:
            who = list(dict.fromkeys(who_is(each.agent) for each in doubtful))
            if len(who) > _MOST_NAMES:
                who[_MOST_NAMES:] = [f"and {counted(len(who) - _MOST_NAMES, 'other')}"]
            when = self._trace.step_text(doubtful[0].first, max(each.last for each in doubtful))
            yield (
                f"{len(doubtful):,} at the end, in doubt as the trace cuts a window short: "
                f"{', '.join(who)}, {when}"
            )

    def to_frame(self) -> pd.DataFrame:
        """A row for each incident, with the times of its first and last steps."""
        import pandas as pd

        first = np.array([each.first for each in self], int)
        last = np.array([each.last for each in self], int)
        return pd.DataFrame(
            {
                "agent": pd.Series([each.agent for each in self], dtype=object),
                "first": first,
                "last": last,
                "worst": pd.Series([each.worst for each in self]),
                "at_the_end": np.array([each.at_the_end for each in self], bool),
                "worst_step": np.array([each.worst_step for each in self], int),
                "first_time": self._trace.times[first],
                "last_time": self._trace.times[last],
            }
        )

    def _repr_html_(self) -> str:
        if not self:
            return "<p>no incidents</p>"
        rows = [_row("th", "who", "when", "worst value", "at the end")]
        for each in self[:_MOST_ROWS]:
            when, at_the_end = (
                self._trace.step_text(each.first, each.last),
                "yes" if each.at_the_end else "no",
            )
            rows.append(_row("td", who_is(each.agent), when, value_text(each.worst), at_the_end))
        more = f"<p>and {len(self) - _MOST_ROWS:,} more</p>" if len(self) > _MOST_ROWS else ""
        return f"<table>{''.join(rows)}</table>{more}"


def _row(tag: str, *cells: str) -> str:
    return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"
