"""A number whose value is not known. It computes as Python's numbers do, or as NumPy's scalars."""

import operator
from collections.abc import Callable
from typing import NoReturn, TypeAlias, cast

import numpy as np

from . import arithmetic
from .arithmetic import truth
from .expressions import FALSE, LIMIT, TRUE, Expr, Kind, apply, as_kind, bounds, constant
from .paths import SPELL_OUT, can_be_caught, current, decide, is_onlooker, printed, stop, uncaught

Number: TypeAlias = "Symbol | float"
NUMPYS: dict[Kind, type] = {bool: np.bool_, int: np.int64, float: np.float64}
_KINDS: dict[type, Kind] = {own: kind for kind, numpys in NUMPYS.items() for own in (kind, numpys)}
_MOST_CASES = 16
_NO_NUMBER = "it computes with NumPy's truth values, which are no integers", "use int(…) first"


class Symbol:
    """To `isinstance` it is the bool, int or float that it stands for.

    Where `is_numpys` holds it is NumPy's scalar of that kind. So it may be either, as the sum of
    0.0 and any number of `np.exp(x)` is, without a branch.
    """

    __slots__ = ("expr", "is_numpys")
    __array_ufunc__ = None

    def __init__(self, expr: Expr, is_numpys: Expr = FALSE) -> None:
        self.expr, self.is_numpys = expr, is_numpys

    @property  # type: ignore[misc]  # it is never assigned
    def __class__(self) -> type:
        return NUMPYS[self.expr.kind] if decide(self.is_numpys) else self.expr.kind

    def __bool__(self) -> bool:
        return decide(truth(self.expr))

    def __pos__(self) -> Number:
        return wrapped(_numeric(self), self.is_numpys)

    def __neg__(self) -> Number:
        return wrapped(apply("neg", _numeric(self)), self.is_numpys)

    def __abs__(self) -> Number:
        return wrapped(apply("abs", _numeric(self)), self.is_numpys)

    def __invert__(self) -> Number:
        if self.expr.kind is float:
            raise TypeError("bad operand type for unary ~: 'float'")
        if self.expr.kind is bool and decide(self.is_numpys):
            return wrapped(apply("not", self.expr), TRUE)
        return wrapped(arithmetic.inverted(as_kind(int, self.expr)), self.is_numpys)

    def __round__(self, digits: int | None = None) -> Number:
        if digits is not None:
            stop("it rounds to decimal places", "scale it, and use round(x)")
        return whole("rint", _numeric(self))

    def __floor__(self) -> Number:
        return whole("floor", self.expr)

    def __ceil__(self) -> Number:
        return whole("ceil", self.expr)

    def __trunc__(self) -> Number:
        if self.expr.kind is not float and decide(self.is_numpys):
            stop("it truncates one of NumPy's integers", "use int(…)")
        return whole("trunc", self.expr)

    def __index__(self) -> int:
        return _case_by_case(_numeric(self), "it uses a value as an index or a length")

    def __hash__(self) -> int:
        if not is_onlooker():
            is_making_a_set = current.get().may_hash.get(self.expr)
            if is_making_a_set and is_making_a_set():
                return 0
        return hash(_case_by_case(self.expr, "it uses a value as a key, or puts it in a set"))

    def __float__(self) -> NoReturn:
        stop("it gives a value to a function that the tracer does not know", SPELL_OUT)

    __int__ = __complex__ = __float__

    def __getattr__(self, name: str) -> Callable[[], Number]:
        if is_onlooker():
            raise AttributeError(name)
        if name != "item" or not decide(self.is_numpys):
            stop(f"it asks a number for `{name}`", SPELL_OUT)
        return lambda: wrapped(self.expr)

    def __format__(self, _: str = "") -> str:
        return printed()

    __str__ = __repr__ = __format__


def wrapped(x: Expr, is_numpys: Expr = FALSE) -> Number:
    """What a method sees for an expression: a symbol, or the number itself if that is known."""
    if x.op != "const" or is_numpys.op != "const":
        return Symbol(x, is_numpys)
    return NUMPYS[x.kind](x.value) if is_numpys is TRUE else x.value


def kind_of(value: object) -> Kind | None:
    """bool, int or float, for a symbol or a number of Python's or NumPy's; and else None."""
    return value.expr.kind if type(value) is Symbol else _KINDS.get(type(value))


def is_numpys(value: object) -> Expr:
    """The condition under which a number is NumPy's scalar, and not Python's own."""
    if type(value) is Symbol:
        return value.is_numpys
    return TRUE if type(value) in NUMPYS.values() else FALSE


def expression(value: object) -> Expr:
    if type(value) is Symbol:
        return value.expr
    number = _KINDS[type(value)](cast(float, value))  # cast: the caller has asked `kind_of`
    if type(number) is int and abs(number) >= LIMIT:
        stop("it uses an integer of more than 53 bits", "use a float")
    return constant(number)


def chosen(test: Expr, a: object, b: object) -> Number:
    """`a if test else b`, for numbers of one kind, without a branch."""
    value = apply("select", test, expression(a), expression(b))
    return wrapped(value, apply("select", test, is_numpys(a), is_numpys(b)))


def whole(rounding: str, x: Expr) -> Number:
    """int(x), math.floor(x) and their kin."""
    return wrapped(arithmetic.whole(rounding, x))


def _numeric(x: Symbol) -> Expr:
    if x.expr.kind is bool and decide(x.is_numpys):
        stop(*_NO_NUMBER)
    return as_kind(int, x.expr) if x.expr.kind is bool else x.expr


def _case_by_case(x: Expr, reason: str) -> int:
    """The value of a bool, or of an int that has only a few, with a branch for each."""
    if is_onlooker():
        return 0
    least, most = bounds(x)
    if x.kind is float or most - least >= _MOST_CASES:
        stop(reason, "compare it with `if`, or hold an int to a few values with `min` and `max`")
    for case in range(int(least), int(most)):
        if decide(apply("eq", as_kind(int, x), constant(case))):
            return case
    return int(most)


def _by_numpy(name: str, a: Expr, b: Expr, origins: tuple[Expr, Expr]) -> Expr | None:
    """What NumPy's scalars do otherwise than Python's numbers; None where they do the same."""
    either = apply("or", *origins)
    if a.kind is b.kind is bool and name not in ("and", "or", "xor", "truediv") and decide(either):
        if name not in ("add", "mul"):
            stop(*_NO_NUMBER)
        return apply("or" if name == "add" else "and", a, b)
    if name == "truediv":
        return arithmetic.quotient(a, b, is_quiet=either)
    may_raise = name in ("floordiv", "mod", "pow") and can_be_caught()
    if name == "pow":
        are_whole = a.kind is b.kind is int and b.op == "const" and b.value >= 0
        for x, origin in zip((a, b), origins, strict=True):
            if x.kind is not float and not are_whole and decide(origin):
                stop("it takes a power with one of NumPy's integers", "use float(…) first")
    if may_raise and decide(either):  # NumPy would not, so the case stays a doubt
        with uncaught():
            return arithmetic.OPERATORS[name](a, b)
    return None


def _operand(other: object) -> object:
    """A number, for what counts as one; None for what may have an operator of its own."""
    if kind_of(other):
        return other
    kind = other.__class__
    if getattr(kind, "__add__", None) in (int.__add__, float.__add__):
        return operator.pos(cast(float, other))  # cast: it is a constant of an IntEnum, or the like
    if issubclass(kind, (int, float, complex, np.generic)) or type(other) is np.ndarray:
        stop(f"it computes with a {kind.__name__}", "use float(…) first")
    return None


def _operator(name: str, is_reflected: bool) -> Callable[..., object]:
    """A symbol's method for one binary operator. A reflected one, like `__radd__`,
    swaps the two."""
    compute = (arithmetic.OPERATORS | arithmetic.COMPARISONS)[name]

    def method(self: Symbol, given: object) -> object:
        if (other := _operand(given)) is None:
            if isinstance(given, (list, tuple)) and decide(self.is_numpys):
                stop("it computes with NumPy's scalar and a list", "use np.array(…) first")
            return NotImplemented
        if self.expr.kind is float and type(other) is int and float(other) == other:
            other = float(other)
        left, right = (other, self) if is_reflected else (self, other)
        a, b, origins = expression(left), expression(right), (is_numpys(left), is_numpys(right))
        either = apply("or", *origins)
        result = None
        if either is not FALSE and name in arithmetic.OPERATORS:
            result = _by_numpy(name, a, b, origins)
        return wrapped(result or compute(a, b), either)

    return method


for _name in arithmetic.OPERATORS | arithmetic.COMPARISONS:
    setattr(Symbol, f"__{_name}__", _operator(_name, is_reflected=False))
for _name in arithmetic.OPERATORS:
    setattr(Symbol, f"__r{_name}__", _operator(_name, is_reflected=True))
