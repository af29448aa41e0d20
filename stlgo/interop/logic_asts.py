"""Formula trees of the logic-asts package, as ours."""

import math
from collections.abc import Mapping

from logic_asts import base, ltl, stl_go

from ..logic import Formula, FormulaError, Local, parse, signal
from ..logic.formulas import And, Or
from ..logic.formulas import building as b

__all__ = ["convert"]


def convert(
    tree: object,
    predicates: Mapping[str, Formula[Local] | str] | None = None,
    *,
    open_until: bool = False,
) -> Formula[Local]:
    """A variable stands for its entry in `predicates`, or else for the Boolean signal of its name.

    `U` is the paper's until, unless `open_until`. Past the end of the trace, every step of a weak
    `X`, `F` or `G` holds, and none of a strong one does.
    """

    def of(node: object) -> Formula[Local]:
        match node:
            case base.Literal():
                return b.constant(node.value)
            case base.Variable():
                meaning = (predicates or {}).get(str(node.name), signal(str(node.name)).holds())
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
                return _next(node, of(node.arg))
            case ltl.Always():
                return _always(node, of(node.arg))
            case ltl.Eventually():
                return _eventually(node, of(node.arg))
            case ltl.Until():
                return b.until(of(node.lhs), of(node.rhs), *_bounds(node.interval), open=open_until)
            case ltl.Release():
                p, q = of(node.lhs), of(node.rhs)
                lo, hi = _bounds(node.interval)
                return b.release(p, q, lo, hi) if open_until else ~b.until(~p, ~q, lo, hi)
            case ltl.WeakUntil() | ltl.StrongRelease() if not node.interval.is_untimed():
                raise FormulaError(
                    f"`{node}` has no counterpart in STL-GO, as logic-asts gives a window on W or "
                    "M more than one meaning: write it with U, G and F"
                )
            case ltl.WeakUntil():
                return b.unless(of(node.lhs), of(node.rhs))
            case ltl.StrongRelease():
                return b.until(of(node.rhs), of(node.lhs))
            case stl_go.GraphIncoming() | stl_go.GraphOutgoing():
                return _neighbours(node, of(node.arg))
        kind = type(node).__name__
        raise FormulaError(
            f"`{node}` ({kind}) has no counterpart in STL-GO: write it with U, G and F"
        )

    return of(tree)


def _next(node: ltl.Next | ltl.StrongNext, p: Formula[Local]) -> Formula[Local]:
    steps = 1 if node.steps is None else node.steps
    if not isinstance(node, ltl.Next):
        return b.eventually(p, steps, steps)
    return b.next_step(p) if steps == 1 else b.always(p, steps, steps)


def _always(node: ltl.Always, p: Formula[Local]) -> Formula[Local]:
    """A strong `G` also fails if its window runs past the end of the trace."""
    lo, hi = _bounds(node.interval)
    cut, last = b.always(p, lo, hi), _last_needed(lo, hi)
    return cut & b.eventually(b.constant(True), last, last) if node.strong and last else cut


def _eventually(node: ltl.Eventually, p: Formula[Local]) -> Formula[Local]:
    """A weak `F` also holds if its window runs past the end of the trace."""
    lo, hi = _bounds(node.interval)
    cut, last = b.eventually(p, lo, hi), _last_needed(lo, hi)
    return cut | b.always(b.constant(False), last, last) if not node.strong and last else cut


def _neighbours(
    node: stl_go.GraphIncoming | stl_go.GraphOutgoing, p: Formula[Local]
) -> Formula[Local]:
    count = b.incoming if isinstance(node, stl_go.GraphIncoming) else b.outgoing
    least, most = node.weights.start, node.weights.end
    return count(
        p,
        sorted(node.graphs),
        *_bounds(node.edge_count),
        within=(-math.inf if least is None else least, math.inf if most is None else most),
        over="any" if node.quantifier is stl_go.Quantifier.EXISTS else "all",
    )


def _last_needed(lo: int, hi: float) -> float:
    """The last offset that a window needs in the trace. An endless one only has to begin."""
    return lo if hi == math.inf else hi


def _bounds(interval: ltl.TimeInterval | stl_go.EdgeCountInterval) -> tuple[int, float]:
    return interval.start or 0, math.inf if interval.end is None else interval.end
