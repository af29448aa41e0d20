"""The agents' ids, and their order."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..tables import Table


def agent_ids(table: Table, agent: str | None) -> tuple[list[str], np.ndarray]:
    """The ids, and which of them each row has."""
    if agent is None:
        table.note("agent", "all rows are of one agent, called 0")
        return ["0"], np.zeros(len(table), np.int8)
    if agent not in table.made_up:
        table.note("agent", f"{agent} has the ids")
    cells = table.spellings(agent)
    cells.refuse_blanks("an agent. Fill it in, or name another column with --agent")
    ids = in_natural_order(cells.text.tolist())
    columns = pd.Index(ids).get_indexer(pd.Index(cells.text))
    return ids, columns.astype(np.min_scalar_type(-len(ids))).take(cells.of_row)


def in_natural_order(ids: Sequence[str]) -> list[str]:
    """The ids, sorted so that drone 2 comes before drone 10."""

    def natural(name: str) -> tuple[list[str], str]:
        pieces = re.split(r"([0-9]+)", name)
        return [piece.zfill(30) if piece.isdigit() else piece for piece in pieces], name

    return sorted(ids, key=natural)
