"""The window of a temporal operator, in steps."""

from datetime import timedelta
from typing import NamedTuple

from stlgo.logic import formulas as f


class Span(NamedTuple):
    lo: int
    hi: float
    open: bool
    """p is not needed at the step of q."""
    past: bool
    """The signals are reversed, which matters where ⊗ does not commute."""

    @classmethod
    def of(cls, node: f.Temporal | f.During, step_length: timedelta | None) -> "Span":
        is_open = isinstance(node, f.Spanning) and node.open
        return cls(*node.window.in_steps(step_length), is_open, f.looks_back(node))

    @property
    def offsets(self) -> tuple[float, float]:
        """The window's oldest and newest steps, from now."""
        return (-self.hi, -self.lo) if self.past else (self.lo, self.hi)
