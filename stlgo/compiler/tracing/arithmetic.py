"""Python's own arithmetic, on expressions.

Each operator gives the expression for what Python computes, and a doubt for where it would raise
or would need an integer that is too long. Where the method may catch the exception, it is raised.
"""

import math
from collections.abc import Callable
from functools import reduce

from .expressions import FALSE, Expr, Kind, apply, as_kind, constant
from .paths import can_be_caught, doubt, raise_if, stop

_LONGEST_POWER = 16
_OVERFLOWING = ("exp", "expm1", "sinh", "cosh", "pow")
"""They may raise OverflowError. Other functions are infinite only at a pole: a ValueError."""


def truth(x: Expr) -> Expr:
    return x if x.kind is bool else apply("not", apply("eq", x, constant(x.kind())))


def without_nan(x: Expr) -> Expr:
    """`x`, with a doubt where it is NaN, whose sign and place in an order are left to Python."""
    if x.may_be_nan:
        doubt(apply("ne", x, x))
    return x


def is_finite(x: Expr) -> Expr:
    return apply("lt", apply("abs", x), constant(math.inf))


def whole(rounding: str, x: Expr) -> Expr:
    """int(x), math.floor(x) and their kin."""
    if x.kind is not float:
        return as_kind(int, x)
    if can_be_caught():
        raise_if(apply("ne", x, x) if x.may_be_nan else FALSE, ValueError)
        raise_if(apply("not", is_finite(x)), OverflowError)
    fits = apply("short", x)
    doubt(apply("not", fits))
    return apply("to_int", apply("select", fits, apply(rounding, x), constant(0.0)))


def from_library(name: str, *args: Expr) -> Expr:
    """`math.<name>(*args)`, which raises where C gives NaN, or an infinity of finite numbers."""
    args = tuple(as_kind(float, arg) for arg in args)
    result = apply(name, *args)
    all_finite = reduce(lambda a, b: apply("and", a, b), map(is_finite, args))
    overflows = apply("and", all_finite, apply("not", is_finite(result)))
    if can_be_caught():
        for arg in args:
            without_nan(arg)
        raise_if(apply("ne", result, result), ValueError)
        if name == "pow":
            raise_if(apply("and", overflows, apply("not", truth(args[0]))), ValueError)
        raise_if(overflows, OverflowError if name in _OVERFLOWING else ValueError)
    else:
        doubt(apply("or", apply("ne", result, result), overflows))
    return result


def alike(a: Expr, b: Expr) -> tuple[Expr, Expr]:
    """Both as ints, or both as floats."""
    kind: Kind = float if float in (a.kind, b.kind) else int
    return as_kind(kind, a), as_kind(kind, b)


def inverted(x: Expr) -> Expr:
    return _within_limit(apply("bitnot", x))


def _within_limit(x: Expr) -> Expr:
    """`x`, with a doubt where it is an integer that has grown to `LIMIT`."""
    if x.kind is int and x.op not in ("input", "const", "to_int"):
        doubt(apply("not", apply("short", x)))
    return x


def _nonzero(x: Expr, unless: Expr = FALSE) -> Expr:
    """The divisor `x`. Where it is zero, and `unless` is false, the path raises or is in doubt."""
    fails = apply("and", apply("not", truth(x)), apply("not", unless))
    if can_be_caught():
        raise_if(fails, ZeroDivisionError)
    else:
        doubt(fails)
    return x


def _sum(op: str) -> Callable[[Expr, Expr], Expr]:
    return lambda a, b: _within_limit(apply(op, *alike(a, b)))


def _product(a: Expr, b: Expr) -> Expr:
    is_small = any(x.kind is bool or (x.op == "const" and abs(x.value) <= 1) for x in (a, b))
    a, b = alike(a, b)
    if a.kind is int and not is_small:  # the product itself may have wrapped
        doubt(apply("not", apply("short", apply("mul", as_kind(float, a), as_kind(float, b)))))
    return apply("mul", a, b)


def quotient(a: Expr, b: Expr, is_quiet: Expr = FALSE) -> Expr:
    """Where it `is_quiet`, a division by zero gives an infinity or NaN, as NumPy's does."""
    return apply("div", as_kind(float, a), as_kind(float, _nonzero(b, unless=is_quiet)))


def _divided(a: Expr, b: Expr) -> tuple[Expr, Expr]:
    """divmod. The remainder has the divisor's sign, and the quotient is made to match it."""
    a, b = alike(a, _nonzero(b))
    if a.kind is int:
        return apply("floordiv", a, b), apply("mod", a, b)
    zero, one, rest = constant(0.0), constant(1.0), apply("fmod", a, b)
    without_nan(rest)
    near = apply("div", apply("sub", a, rest), b)
    opposed = apply(
        "select", apply("lt", b, zero), apply("lt", zero, rest), apply("lt", rest, zero)
    )
    near = apply("select", opposed, apply("sub", near, one), near)
    rest = apply("select", opposed, apply("add", rest, b), rest)
    is_exact = apply("eq", apply("fmod", a, b), zero)
    below = apply("floor", near)
    is_short = apply("lt", constant(0.5), apply("sub", near, below))
    nearest = apply("select", is_short, apply("add", below, one), below)
    return (
        apply("select", truth(near), nearest, apply("copysign", zero, apply("div", a, b))),
        apply("select", is_exact, apply("copysign", zero, b), rest),
    )


def _power(a: Expr, b: Expr) -> Expr:
    """The expression of Python's `a ** b`, with its errors. A small integer power is multiplied
    out."""
    if float in (a.kind, b.kind) or (b.op == "const" and b.value < 0):
        if can_be_caught():  # `**` fails otherwise than `math.pow` does
            x, y, zero = as_kind(float, a), as_kind(float, b), constant(0.0)
            is_pole = apply("and", apply("eq", x, zero), apply("lt", y, zero))
            raise_if(apply("and", is_pole, is_finite(y)), ZeroDivisionError)
            is_fraction = apply("not", apply("eq", apply("floor", y), y))
            doubt(apply("and", apply("lt", x, zero), is_fraction))  # the result is complex
        return from_library("pow", a, b)
    if b.op != "const" or b.value > _LONGEST_POWER:
        stop("it raises an integer to a power that may be large", "use float(…) first")
    return reduce(_product, [as_kind(int, a)] * int(b.value), constant(1))


def _bitwise(on_ints: str, on_bools: Callable[[Expr, Expr], Expr]) -> Callable[[Expr, Expr], Expr]:
    def compute(a: Expr, b: Expr) -> Expr:
        if float in (a.kind, b.kind):
            raise TypeError("unsupported operand type for a bitwise operator: 'float'")
        if a.kind is b.kind is bool:
            return on_bools(a, b)
        return _within_limit(apply(on_ints, *alike(a, b)))

    return compute


def _shift(scaled: Callable[[Expr, Expr], Expr]) -> Callable[[Expr, Expr], Expr]:
    def compute(a: Expr, b: Expr) -> Expr:
        if a.kind is float or b.kind is float or b.op != "const" or not 0 <= b.value < 53:
            stop("it shifts by an amount that may be large", "multiply by a power of 2.0")
        return scaled(as_kind(int, a), constant(2 ** int(b.value)))

    return compute


def _compared(op: str, *, swapped: bool = False) -> Callable[[Expr, Expr], Expr]:
    return lambda a, b: apply(op, *(alike(b, a) if swapped else alike(a, b)))


OPERATORS: dict[str, Callable[[Expr, Expr], Expr]] = {
    "add": _sum("add"),
    "sub": _sum("sub"),
    "mul": _product,
    "truediv": quotient,
    "floordiv": lambda a, b: _divided(a, b)[0],
    "mod": lambda a, b: _divided(a, b)[1],
    "pow": _power,
    "and": _bitwise("bitand", lambda a, b: apply("and", a, b)),
    "or": _bitwise("bitor", lambda a, b: apply("or", a, b)),
    "xor": _bitwise("bitxor", lambda a, b: apply("select", a, apply("not", b), b)),
    "lshift": _shift(_product),
    "rshift": _shift(lambda a, b: apply("floordiv", a, b)),
}
COMPARISONS: dict[str, Callable[[Expr, Expr], Expr]] = {
    "lt": _compared("lt"),
    "le": _compared("le"),
    "gt": _compared("lt", swapped=True),
    "ge": _compared("le", swapped=True),
    "eq": _compared("eq"),
    "ne": lambda a, b: apply("not", _compared("eq")(a, b)),
}
