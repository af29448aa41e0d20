"""Traces from files as people save them.

A file passes through these steps, and each records what it decides in one `Account`:

1. `formats` unpacks it, finds its header, and makes a `Table` of it.
2. `layouts` gives the table a row for each time and agent, and joins several into one.
3. `cells` reads its columns as times and signals.
4. `steps` finds the grid, and places the rows on it.
5. `graphs` adds the edges.

`assembly` runs them with explicit options, and builds the trace. `guessing` proposes such options,
and ranks whole readings of the file by running the steps again. Start at `reading`, which joins the
two halves. An option that a message suggests is an `Offer`: data that was tried, never parsed text.
"""

from .accounts import Account, Decision
from .archives import save
from .loading import load
from .traces import LoadedTrace

__all__ = ["Account", "Decision", "LoadedTrace", "load", "save"]
