"""Logs of links that go up and down. A link is an edge at every step in between."""

import numpy as np
import pandas as pd

from ...logic.limits import check_edges
from ..names import plain
from ..tables import Table, matches

_UP = "up|on|connect(?:ed)?|open(?:ed)?|add(?:ed)?|start|begin|link[ _-]?up"
_DOWN = "down|off|disconnect(?:ed)?|closed?|remove[d]?|end|stop|link[ _-]?down"
_IN_WORDS, _SIGNS, _TRUTHS = f"{_UP}|{_DOWN}", r"\+|-", "1|0|true|false"
_ANY = f"{_IN_WORDS}|{_SIGNS}|{_TRUTHS}"
_STATE_NAMES = ("state", "status", "event", "action", "change", "up", "connected")


def state_column(table: Table, names: list[str]) -> str | None:
    """The first of these columns that says whether a link goes up or down, if any does."""
    for name in names:
        pattern = f"{_IN_WORDS}|{_SIGNS}" + (f"|{_TRUTHS}" if plain(name) in _STATE_NAMES else "")
        cells = table.head().text(name)
        if 2 * matches(cells, pattern).sum() > len(cells) and not matches(cells, "-").all():
            return name
    return None


def is_plainly_a_state(table: Table, column: str) -> bool:
    """Whether the column surely says up or down: `+` may be a sign, and `up` a direction."""
    is_named_so = plain(column) in _STATE_NAMES or not table.has_header
    return is_named_so and bool(table.spellings(column).match(_IN_WORDS).any())


def remark_on_unread_states(table: Table, ignored: list[str]) -> None:
    """Warn of an ignored column that may say up and down in words that we do not know."""
    for name in ignored:
        cells = table.spellings(name)
        if plain(name) in _STATE_NAMES and len(cells) == 2 and not cells.match(_ANY).all():
            table.guess(
                "graph",
                f"{name} is passed over, so each row is an edge at one time. If {cells.text[0]} "
                f"and {cells.text[1]} say that a link goes up or down, write up and down for them",
            )


def goes_up(table: Table) -> np.ndarray:
    """For each row of a log, whether its link goes up."""
    cells = table.spellings("state")
    problem = "but a link goes up or down. Mend it"
    cells.refuse(~cells.match(_ANY), problem)
    return np.asarray(cells.match(rf"{_UP}|\+|1|true")[cells.of_row])


def while_up(events: pd.DataFrame, steps: int, log: Table) -> pd.DataFrame:
    """An edge for each step from a link's going up until, but not at, its next event."""
    events = events.sort_values(["position", "list", "row"], kind="stable")
    by_link = events.groupby(["source", "target"])
    up = events["up"].to_numpy(bool)
    lengths = (by_link["step"].shift(-1, fill_value=steps) - events["step"]).to_numpy(np.int64)
    if never_up := _rows(events, ~up & (by_link.cumcount() == 0).to_numpy()):
        log.guess(
            "graph",
            f"{never_up:,} links go down without having gone up, and are no edges until they do. "
            "Add a row for each link that is up at the start. If links go both ways, write "
            "undirected: before the path",
        )
    goes_down_next = ~by_link["up"].shift(-1, fill_value=True).to_numpy(bool)
    if brief := _rows(events, up & goes_down_next & (lengths == 0)):
        told = f"{brief:,} links are down again by the next step, so no formula sees them"
        log.lose("graph", f"{told}. A shorter --step keeps more", f"drops {brief:,} brief links")
    lengths = np.where(up, lengths, 0)
    check_edges(int(lengths.sum()))
    event = np.arange(len(events)).repeat(lengths)
    since = np.arange(len(event)) - (lengths.cumsum() - lengths)[event]
    edges = {name: events[name].to_numpy()[event] for name in ("source", "target", "weight")}
    return pd.DataFrame(edges | {"step": events["step"].to_numpy()[event] + since})


def _rows(events: pd.DataFrame, chosen: np.ndarray) -> int:
    """How many rows of the log gave these events. One row gives two if links go both ways."""
    return len(events.loc[chosen].drop_duplicates(["list", "row"]))
