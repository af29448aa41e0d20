"""Frozen sets whose elements are not known, as witnesses are. Only the prover traces these.

| operation                     | gives                                                        |
|-------------------------------|--------------------------------------------------------------|
| no_elements                   | the empty set                                                |
| singleton                     | a set of one element. Its datum is the element's pattern,    |
|                               | and its arguments are the unknown numbers in it              |
| union intersection difference | a set                                                        |
| subset                        | a bool                                                       |
"""

import dis
from collections.abc import Callable, Iterable, Iterator
from functools import reduce
from typing import NoReturn, cast

from stlgo.algebra.records import parts

from . import frames
from .expressions import Expr, Kind, apply, named, node
from .paths import current, decide, stop
from .symbols import Symbol, wrapped

SET = cast(Kind, frozenset)  # cast: no back end but the prover's ever meets this kind
EMPTY = node("no_elements", SET)
_AS_A_WHOLE = "use |, &, -, <= and ==, which take a set as a whole"


class SetSymbol:
    """To `isinstance` it is the frozen set that it stands for."""

    __slots__ = ("expr",)

    def __init__(self, expr: Expr) -> None:
        self.expr = expr

    @property  # type: ignore[misc]  # it is never assigned
    def __class__(self) -> type:
        return frozenset

    def __bool__(self) -> bool:
        return not decide(_subset(self.expr, EMPTY))

    def union(self, *others: Iterable[object]) -> "SetSymbol":
        return SetSymbol(reduce(_OPERATORS["or"], map(set_expression, others), self.expr))

    def intersection(self, *others: Iterable[object]) -> "SetSymbol":
        return SetSymbol(reduce(_OPERATORS["and"], map(set_expression, others), self.expr))

    def difference(self, *others: Iterable[object]) -> "SetSymbol":
        return SetSymbol(reduce(_OPERATORS["sub"], map(set_expression, others), self.expr))

    def issubset(self, other: Iterable[object]) -> object:
        return wrapped(_subset(self.expr, set_expression(other)))

    def issuperset(self, other: Iterable[object]) -> object:
        return wrapped(_subset(set_expression(other), self.expr))

    def isdisjoint(self, other: Iterable[object]) -> object:
        return wrapped(_subset(self.intersection(other).expr, EMPTY))

    def __contains__(self, element: object) -> bool:
        return decide(_subset(_singleton(element), self.expr))

    def __iter__(self) -> NoReturn:
        stop("it goes through the elements of a set", _AS_A_WHOLE)

    def __len__(self) -> NoReturn:
        stop("it counts the elements of a set", _AS_A_WHOLE)

    def __hash__(self) -> NoReturn:
        stop("it puts a set in a set", _AS_A_WHOLE)

    def __repr__(self) -> NoReturn:
        stop("it turns a set into text", _AS_A_WHOLE)

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_"):
            raise AttributeError(name)
        stop(f"it asks a set for `{name}`", _AS_A_WHOLE)


def set_expression(elements: Iterable[object]) -> Expr:
    """The set of these elements, in which some numbers may be unknown."""
    if type(elements) is SetSymbol:
        return elements.expr
    return reduce(_OPERATORS["or"], map(_singleton, elements), EMPTY)


def has_unknowns(elements: Iterable[object]) -> bool:
    """Whether it takes a `SetSymbol` to stand for the set of these elements."""
    return type(elements) is SetSymbol or any(any(True for _ in _unknowns(n)) for n in elements)


def as_frozenset(elements: Iterable[object] = (), /) -> object:
    """What a method gets for `frozenset(…)`."""
    given = elements if type(elements) is SetSymbol else list(elements)
    return SetSymbol(set_expression(given)) if has_unknowns(given) else frozenset(given)


def _singleton(element: object) -> Expr:
    unknowns = tuple(_unknowns(element))
    if any(each.kind is not int for each in unknowns):
        stop("it puts a margin in a set", "keep only agents and steps there")
    return node("singleton", SET, unknowns, repr(_pattern(element)))


def _unknowns(element: object) -> Iterator[Expr]:
    if type(element) is Symbol:
        yield element.expr
    else:
        for part in parts(element) or ():
            yield from _unknowns(part)


def _pattern(element: object) -> object:
    """The element with `...` for each unknown number. Two of one pattern differ only in those."""
    if type(element) is Symbol:
        return ...
    if (fields := parts(element)) is not None:
        return type(element).__qualname__, *map(_pattern, fields)
    if type(element) not in (int, str, bool, type(None)):
        stop(f"it puts a {element.__class__.__name__} in a set", "keep to tuples of ids and steps")
    return element


def _subset(a: Expr, b: Expr) -> Expr:
    return node("subset", bool, (a, b))


def _same(a: Expr, b: Expr) -> Expr:
    return apply("and", _subset(a, b), _subset(b, a))


_OPERATORS: dict[str, Callable[[Expr, Expr], Expr]] = {
    "or": lambda a, b: apply("union", a, b),
    "and": lambda a, b: apply("intersection", a, b),
    "sub": lambda a, b: apply("difference", a, b),
    "xor": lambda a, b: apply("difference", apply("union", a, b), apply("intersection", a, b)),
}
_COMPARISONS: dict[str, Callable[[Expr, Expr], Expr]] = {
    "le": _subset,
    "ge": lambda a, b: _subset(b, a),
    "eq": _same,
    "ne": lambda a, b: apply("not", _same(a, b)),
    "lt": lambda a, b: apply("and", _subset(a, b), apply("not", _subset(b, a))),
    "gt": lambda a, b: apply("and", _subset(b, a), apply("not", _subset(a, b))),
}


def _method(compute: Callable[[Expr, Expr], Expr], is_reflected: bool) -> Callable[..., object]:
    def method(self: SetSymbol, other: object) -> object:
        if not isinstance(other, (set, frozenset)):
            return NotImplemented
        own, given = self.expr, set_expression(other)
        result = compute(given, own) if is_reflected else compute(own, given)
        return SetSymbol(result) if result.kind is SET else wrapped(result)

    return method


for _name, _compute in (_OPERATORS | _COMPARISONS).items():
    setattr(SetSymbol, f"__{_name}__", _method(_compute, is_reflected=False))
for _name, _compute in _OPERATORS.items():
    setattr(SetSymbol, f"__r{_name}__", _method(_compute, is_reflected=True))


class Element:
    """The argument `agent` or `step` of `mark`: any whole number, which may be put in a set."""

    def symbolic(self, name: str, /) -> object:
        """An unknown whole number, which may be hashed only to make a set such as `{agent}`."""
        expr = named((name, 0), int)
        current.get().may_hash[expr] = _is_making_a_set
        return Symbol(expr)


def _is_making_a_set() -> bool:
    """Whether the method is at the `{…}` of `frozenset({…})` or `value | {…}`.

    An unknown number has no true hash, so it must not be looked up in a set or a dictionary.
    """
    frame = next(filter(frames.is_followed, frames.below(None)))
    ahead = [each for each in dis.get_instructions(frame.f_code) if each.offset >= frame.f_lasti]
    now, following = ahead[:2]
    is_handed_on = following.opname in ("PRECALL", "CALL") or following.argrepr in ("|", "|=")
    return now.opname == "BUILD_SET" and is_handed_on
