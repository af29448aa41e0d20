"""The results of all the ways through a function, as one value with a select at each branch."""

from collections.abc import Callable
from typing import NamedTuple

from .expressions import TRUE, Expr, apply
from .paths import End, Tree, ends
from .shapes import MisfitError, Shape, expression_of, shape_of_all


class Joined(NamedTuple):
    shape: Shape
    leaves: list[Expr]
    doubt: Expr
    """It holds on the ways that raise, and on those whose result does not have the shape."""


def join(
    tree: Tree, value_of: Callable[[object], object], shape: Shape | None, *, finite: bool = False
) -> Joined:
    """The tree's results as one value of `shape`, by default the narrowest. Not all may raise."""
    values = {id(end): value_of(end.value) for end in ends(tree) if not end.raised}
    chosen = shape or shape_of_all(list(values.values()), finite=finite)
    misfits: list[MisfitError] = []

    def of(tree: Tree) -> tuple[list[Expr] | None, Expr]:
        """The leaves, or None if no way gives a value of the shape; and the doubt."""
        if isinstance(tree, End):
            try:
                if not tree.raised:
                    return list(map(expression_of, chosen.split(values[id(tree)]))), tree.path.doubt
            except MisfitError as misfit:
                misfits.append(misfit)
            return None, TRUE
        (a, doubt_a), (b, doubt_b) = of(tree.if_true), of(tree.if_false)
        doubt = apply("select", tree.test, doubt_a, doubt_b)
        if a is None or b is None:
            return b if a is None else a, doubt
        return [apply("select", tree.test, x, y) for x, y in zip(a, b, strict=True)], doubt

    leaves, doubt = of(tree)
    if leaves is None:
        raise misfits[0]
    return Joined(chosen, leaves, doubt)
