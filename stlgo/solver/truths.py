"""Z3's connectives, which also take True and False and so keep what is known out of the terms."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import z3

Term: TypeAlias = Any  # Z3 has no types
Truth: TypeAlias = Any
"""A term, or True or False where that is known."""


def _joined(make: Callable[..., Term], unit: bool, truths: Sequence[Truth]) -> Truth:
    """An `and` or an `or`, by Z3's C function `make`: its Python ones take ten times as long."""
    open_ones = [each for each in truths if each is not unit]
    if any(isinstance(each, bool) for each in open_ones):
        return not unit
    if len(open_ones) < 2:
        return open_ones[0] if open_ones else unit
    context, operands = open_ones[0].ctx, (z3.Ast * len(open_ones))(*(x.ast for x in open_ones))
    return z3.BoolRef(make(context.ref(), len(operands), operands), context)


def both(*truths: Truth) -> Truth:
    return _joined(z3.Z3_mk_and, True, truths)


def either(*truths: Truth) -> Truth:
    return _joined(z3.Z3_mk_or, False, truths)


def no(truth: Truth) -> Truth:
    if isinstance(truth, bool):
        return not truth
    return z3.BoolRef(z3.Z3_mk_not(truth.ctx.ref(), truth.ast), truth.ctx)


def implies(premise: Truth, conclusion: Truth) -> Truth:
    return either(no(premise), conclusion)


def differ(a: Truth, b: Truth) -> Truth:
    if isinstance(a, bool) or isinstance(b, bool):
        known, other = (a, b) if isinstance(a, bool) else (b, a)
        return no(other) if known else other
    return z3.Xor(a, b)


def alike(a: Truth, b: Truth) -> Truth:
    return no(differ(a, b))


def chosen(test: Truth, a: Term, b: Term) -> Term:
    """`a if test else b`, as a term."""
    if isinstance(test, bool) or a is b:
        return b if test is False else a
    if isinstance(a, bool) or isinstance(b, bool):
        return either(both(test, a), both(no(test), b))
    return z3.If(test, a, b)
