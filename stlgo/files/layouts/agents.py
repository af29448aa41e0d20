"""The agents' ids, and their order."""

import numpy as np
import pandas as pd

from ...helpers.wording import in_natural_order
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
