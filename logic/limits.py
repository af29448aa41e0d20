"""Sizes past which input is refused, before the time or memory is spent."""

from .errors import TraceError

MAX_TEXT = 100_000
"""Characters in one formula."""
MAX_DEPTH = 200
"""Operators nested in one another."""
MAX_NODES = 200_000
"""Operators in one formula, once its `let` names are written out."""
MAX_CELLS = 200_000_000
"""Steps × agents in one trace."""
MAX_EDGES = 200_000_000
"""Edges in one graph, over all steps."""


def check_cells(steps: int, agents: int) -> None:
    if steps * max(agents, 1) > MAX_CELLS:
        raise TraceError(
            f"{steps:,} steps × {agents:,} agents is more than the limit of {MAX_CELLS:,} samples. "
            "Use a longer step (--step), split the trace, or stream it through a Monitor"
        )


def check_edges(edges: int) -> None:
    if edges > MAX_EDGES:
        raise TraceError(
            f"{edges:,} edges is more than the limit of {MAX_EDGES:,} in one graph. "
            "Use a smaller radius, split the trace, or stream it through a Monitor"
        )
