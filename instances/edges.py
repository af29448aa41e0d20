"""Edge margins: a neighbour just out of range is nearly a neighbour."""

from typing import TypeVar

from attrs import frozen

from ..semantics import Semantics
from ..semantics.layering import Derived

K = TypeVar("K")


@frozen
class EdgeAware(Derived[K]):
    weighs_edges = True

    @property
    def name(self) -> str:
        return f"edge_aware({self.base.name})"

    @property
    def reads_error_bars(self) -> bool:
        return self.base.reads_error_bars


@frozen
class EdgeAwareOnRoutes(EdgeAware[K]):
    weighs_routes = True

    @property
    def name(self) -> str:
        return f"edge_aware({self.base.name}, routes=True)"


def edge_aware(semantics: Semantics[K], *, routes: bool = False) -> Semantics[K]:
    """Fold over every edge, with each value ⊗ its weight's margin inside the weight interval.

    An edge outside the interval then counts as a violated neighbour, so the verdicts of a sound
    and complete semantics do not change. Only edges that the graph has can take part.

    With `routes`, a walk is worth the ⊗ of its edges' margins too. "The team is connected" then
    has the margin of its weakest link.
    """
    return EdgeAwareOnRoutes(semantics) if routes else EdgeAware(semantics)
