"""Terms about a pair: an agent, called `self`, and one of its neighbours.

`in`, `out` and a fold over neighbours *bind* them, by saying which pairs are meant.
"""

from collections.abc import Sequence

from attrs import field, frozen

from ..errors import FormulaError
from .intervals import Weights
from .nodes import Node, Pair, Sort, Term, brief


@frozen(eq=False, repr=False)
class PairTerm(Term):
    def _checked_sort(self) -> Sort:
        return Pair


@frozen(eq=False, repr=False)
class OwnSignal(PairTerm):
    """`name[self]`. Beside it, a bare name is the neighbour's signal."""

    name: str


@frozen(eq=False, repr=False)
class Edge(PairTerm):
    """Whether the graph links the pair, in the direction of what binds it."""

    graph: str
    weights: Weights = field(factory=Weights)


@frozen(eq=False, repr=False)
class Weight(PairTerm):
    """That edge's weight."""

    graph: str


def about_the_pair(part: Node) -> list[Node]:
    """The nodes that have a `self`, an edge or a weight which nothing in this part binds."""
    found, pending = dict[Node, None](), [part]
    while pending:
        if (node := pending.pop()).sort is Pair and node not in found:
            found[node] = None
            pending += reversed(node.unbound)
    return list(found)


def check_weights(part: Node, graphs: Sequence[str]) -> None:
    """An edge has a weight only where it is sure to exist: in the one graph, and now."""
    for node in about_the_pair(part):
        if isinstance(node, Weight) and set(graphs) != {node.graph}:
            raise FormulaError(
                f"`{node}` needs an edge of {node.graph}, but these neighbours are those in "
                f"{' and '.join(graphs)}. Test the weight with `edge({node.graph} within [a,b])`"
            )
        if node.spans_time:
            for inner in about_the_pair(node):
                if isinstance(inner, Weight):
                    raise FormulaError(
                        f"`{brief(node)}` reads other steps, at which the edge may be gone and "
                        f"have no weight. Test the weight with `edge({inner.graph} within [a,b])`"
                    )


def unbound(part: Node, place: str) -> FormulaError:
    """For a part about a pair, which stands where no pair is meant."""
    term = next(node for node in about_the_pair(part) if isinstance(node, PairTerm))
    return FormulaError(
        f"`{term}` is about an agent and its neighbour, but {place}. It belongs under in, out or a "
        f"fold over neighbours, as in `out[1,inf]{{{getattr(term, 'graph', 'g')}}} x > x[self]`"
    )
