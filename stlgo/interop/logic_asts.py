"""Formula trees of the logic-asts package, as ours."""

import math
from collections.abc import Mapping

from logic_asts import base, ltl, stl_go

from ..logic import Formula, FormulaError, Local, parse
from ..logic import building as b
from ..logic.formulas import And, Or

__all__ = ["convert"]


def convert(
    tree: object,
    predicates: Mapping[str, Formula[Local] | str] | None = None,
    *,
    open_until: bool = False,
) -> Formula[Local]:
    """A variable stands for its entry in `predicates`, or else for the Boolean signal of its name.

    `U` is the paper's until, unless `open_until`. `X` holds at the last step, and `X[!]` does not.
    """

    def of(node: object) -> Formula[Local]:
        match node:
            case base.Literal():
                return b.constant(node.value)
            case base.Variable():
                meaning = (predicates or {}).get(str(node.name), b.signal(str(node.name)).holds())
                return parse(meaning, Local) if isinstance(meaning, str) else meaning
            case base.Not():
                return ~of(node.arg)
            case base.And():
                return And(tuple(map(of, node.args)))
            case base.Or():
                return Or(tuple(map(of, node.args)))
            case base.Implies():
                return of(node.lhs).implies(of(node.rhs))
            case base.Equiv():
                return of(node.lhs).iff(of(node.rhs))
            case base.Xor():
                return ~of(node.lhs).iff(of(node.rhs))
            case ltl.Next() | ltl.StrongNext():
                steps = 1 if node.steps is None else node.steps
                at_that_step = b.always if isinstance(node, ltl.Next) else b.eventually
                return at_that_step(of(node.arg), steps, steps)
            case ltl.Always(strong=False):
                return b.always(of(node.arg), *_bounds(node.interval))
            case ltl.Eventually(strong=False):
                return b.eventually(of(node.arg), *_bounds(node.interval))
            case ltl.Until():
                return b.until(of(node.lhs), of(node.rhs), *_bounds(node.interval), open=open_until)
            case ltl.Release():
                p, q = of(node.lhs), of(node.rhs)
                return ~b.until(~p, ~q, *_bounds(node.interval), open=open_until)
            case stl_go.GraphIncoming() | stl_go.GraphOutgoing():
                lo, hi = node.weights.start, node.weights.end
                return (b.incoming if isinstance(node, stl_go.GraphIncoming) else b.outgoing)(
                    of(node.arg),
                    sorted(node.graphs),
                    *_bounds(node.edge_count),
                    within=(-math.inf if lo is None else lo, math.inf if hi is None else hi),
                    over="any" if node.quantifier is stl_go.Quantifier.EXISTS else "all",
                )
        kind = type(node).__name__
        raise FormulaError(
            f"`{node}` ({kind}) has no counterpart in STL-GO: write it with U, G and F"
        )

    return of(tree)


def _bounds(interval: ltl.TimeInterval | stl_go.EdgeCountInterval) -> tuple[int, float]:
    return interval.start or 0, math.inf if interval.end is None else interval.end
