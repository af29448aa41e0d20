"""NumPy's functions for symbols. They give NumPy's scalars, and round as NumPy does."""

import math
import operator
from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any

import numpy as np

from .arithmetic import OPERATORS, is_finite, truth, whole, without_nan
from .expressions import NUMPY_NAMES, TRUE, Expr, apply, as_kind, by_numpy, constant
from .paths import doubt, stop, uncaught
from .short_arrays import METHODS, ShortArray, as_array, elementwise, promoted
from .stand_ins import STAND_INS, StandIn
from .symbols import Symbol, expression, kind_of, wrapped

# Any, throughout: these take whatever the functions that they stand for take.

_Choice = Callable[[Expr, Expr], Expr]
_UNROLLED = 8
"""NumPy adds a row of this length or more in so many strands."""


def _positional(name: str, count: int, compute: StandIn) -> StandIn:
    def stand_in(*given: Any, **named: Any) -> Any:
        if named or len(given) != count:
            stop(f"it calls `{name}` with options", f"give it just {count} by position")
        return compute(*given)

    return stand_in


def _ufunc(function: Any, count: int, compute: Callable[..., Expr], *, real: bool) -> StandIn:
    """The stand-in for a ufunc. `compute` gets numbers of one kind, which is float if `real`."""

    def on_numbers(*numbers: Any) -> Any:
        if all(kind_of(each) is bool for each in numbers):  # NumPy would go to 8 or 16 bits
            stop(f"it calls `{function.__name__}` on truth values", "use int(…) first")
        if Symbol not in map(type, numbers):
            return function(*numbers)
        args = map(expression, promoted(numbers))
        return wrapped(compute(*(as_kind(float, x) if real else x for x in args)), TRUE)

    return _positional(function.__name__, count, partial(elementwise, on_numbers))


def _chosen_as_by(probe: Callable[[float, float], Any], signed: str) -> _Choice:
    """The smaller or the larger. Which of two zeros NumPy takes depends on the processor."""
    takes_minus = np.signbit(probe(-0.0, 0.0)), np.signbit(probe(0.0, -0.0))

    def choice(a: Expr, b: Expr) -> Expr:
        if a.kind is int:
            return apply("imin" if signed == "minimum" else "imax", a, b)
        a, b = without_nan(a), without_nan(b)
        if takes_minus[0] == takes_minus[1]:
            return apply(signed, a, b)
        on_a_tie, other = (a, b) if takes_minus[0] else (b, a)
        wins = apply("lt", other, on_a_tie) if signed == "minimum" else apply("lt", on_a_tie, other)
        return apply("select", wins, other, on_a_tie)

    return choice


_raised_to = _chosen_as_by(lambda x, least: np.clip(x, least, 1.0), "maximum")
_lowered_to = _chosen_as_by(lambda x, most: np.clip(x, -1.0, most), "minimum")


def _clip(x: Any, least: Any, most: Any) -> Any:
    if least is None or most is None:
        function, bound = (np.minimum, most) if least is None else (np.maximum, least)
        return NUMPY_STAND_INS[function](x, bound)
    if as_array(least).ndim or as_array(most).ndim:
        stop("it clips to a row of bounds", "use np.minimum and np.maximum")
    clip = _ufunc(np.clip, 3, lambda x, a, b: _lowered_to(_raised_to(x, a), b), real=False)
    return clip(x, least, most)


def _sign(x: Expr) -> Expr:
    zero, one, minus_one = (constant(x.kind(k)) for k in (0, 1, -1))
    otherwise = apply("select", apply("lt", without_nan(x), zero), minus_one, zero)
    return apply("select", apply("lt", zero, x), one, otherwise)


def _rounded(how: str, x: Expr) -> Expr:
    if x.kind is not float:  # the type of the result depends on NumPy's version
        stop(f"it calls `{how}` on an integer", "leave that out, or use float(…) first")
    return apply(how, x)


def _where(test: Any, a: Any, b: Any) -> ShortArray:
    def choose(test: Any, a: Any, b: Any) -> Any:
        arms = map(expression, promoted([a, b]))
        return wrapped(apply("select", truth(expression(test)), *arms), TRUE)

    return as_array(elementwise(choose, test, a, b))


def _converted(kind: type, number: Any) -> Any:
    x = expression(number)
    if kind is int:
        with uncaught():  # what NumPy makes of an infinity depends on whose it is
            return wrapped(whole("trunc", x), TRUE)
    return wrapped(truth(x) if kind is bool else as_kind(float, x), TRUE)


def _array(values: Any, dtype: Any = None) -> ShortArray:
    array = as_array(values)
    if dtype is None:
        return array
    for kind, numpys in (float, np.float64), (int, np.int64), (bool, np.bool_):
        if dtype in (kind, numpys):
            items = values if isinstance(values, (list, tuple)) else array.items
            return ShortArray([_converted(kind, each) for each in items], array.ndim)
    stop("it makes an array of another type than float, int or bool", "use one of those")


def _filled(number: float) -> StandIn:
    return lambda size, dtype=float: _array([number] * as_array(size).tolist(), dtype)


# Rows


def _total(items: Sequence[Any]) -> Any:
    """`np.sum`, in NumPy's order of additions, which decides the rounding."""
    if kind_of(items[0]) is not float:
        return sum(items, np.int64(0))
    if len(items) >= _UNROLLED:
        end = len(items) - len(items) % _UNROLLED
        strands = [reduce(operator.add, items[at:end:_UNROLLED]) for at in range(_UNROLLED)]
        while len(strands) > 1:
            strands = list(map(operator.add, strands[::2], strands[1::2]))
        items = [*strands, *items[end:]]
    return np.sum([-0.0]) + reduce(operator.add, items)  # versions start from either zero


def _mean(items: Sequence[Any]) -> Any:
    return _total([_converted(float, each) for each in items]) / len(items)


def _variance(items: Sequence[Any]) -> Any:
    mean = _mean(items)
    return _mean([(each - mean) * (each - mean) for each in items])


def _in_order(items: Sequence[Any]) -> list[Any]:
    """`np.sort`, with a doubt where -0.0 meets +0.0, as NumPy leaves them in any order."""
    ordered: list[Any] = STAND_INS[sorted](items)
    if kind_of(items[0]) is float:
        for a, b in zip(map(expression, ordered), map(expression, ordered[1:]), strict=False):
            signs = (as_kind(int, apply("satisfied", x)) for x in (a, b))
            doubt(apply("and", apply("eq", a, b), apply("not", apply("eq", *signs))))
    return ordered


def _median(items: Sequence[Any]) -> Any:
    """`np.median`. The order of the two zeros matters only if NumPy's sums start from -0.0."""
    ordered = _in_order(items) if np.signbit(np.sum([-0.0])) else STAND_INS[sorted](items)
    return _mean(ordered[(len(items) - 1) // 2 : len(items) // 2 + 1])


def _of_a_row(function: Any, compute: Callable[[Sequence[Any]], Any]) -> StandIn:
    def stand_in(row: Any) -> Any:
        if isinstance(row, (list, tuple)) and not row:
            return function(()) if function is not np.sort else ShortArray([])
        return compute(as_array(row).items)

    return _positional(function.__name__, 1, stand_in)


_ON_FLOATS: dict[Any, Callable[..., Expr]] = {
    **{getattr(np, name): partial(by_numpy, op) for op, name in NUMPY_NAMES.items()},
    np.fabs: partial(apply, "abs"),
    np.copysign: lambda a, b: apply("copysign", a, without_nan(b)),
    np.signbit: lambda x: apply("not", apply("satisfied", without_nan(x))),
    np.isfinite: is_finite,
    np.isinf: lambda x: apply("eq", apply("abs", x), constant(math.inf)),
    np.isnan: lambda x: apply("ne", x, x),
    np.rint: partial(apply, "rint"),
}
_ON_ONE_KIND: dict[Any, Callable[..., Expr]] = {
    np.minimum: _chosen_as_by(np.minimum, "minimum"),
    np.maximum: _chosen_as_by(np.maximum, "maximum"),
    np.sign: _sign,
    np.square: lambda x: OPERATORS["mul"](x, x),
    **{getattr(np, how): partial(_rounded, how) for how in ("floor", "ceil", "trunc")},
}
_OPERATORS: dict[Any, StandIn] = {
    np.add: operator.add,
    np.subtract: operator.sub,
    np.multiply: operator.mul,
    np.divide: operator.truediv,
    np.negative: operator.neg,
    np.abs: abs,
    np.logical_not: lambda x: x == 0,
    np.logical_and: lambda a, b: (a != 0) & (b != 0),
    np.logical_or: lambda a, b: (a != 0) | (b != 0),
    np.float64: partial(_converted, float),
    np.int64: partial(_converted, int),
    np.bool_: partial(_converted, bool),
}
_OF_ROWS: dict[Any, Callable[[Sequence[Any]], Any]] = {
    np.sum: _total,
    np.prod: partial(math.prod, start=np.int64(1)),
    np.mean: _mean,
    np.var: _variance,
    np.std: lambda items: NUMPY_STAND_INS[np.sqrt](_variance(items)),
    np.median: _median,
    np.min: lambda items: _in_order(items)[0],
    np.max: lambda items: _in_order(items)[-1],
    np.sort: lambda items: ShortArray(_in_order(items)),
    np.any: lambda items: reduce(operator.or_, (each != 0 for each in items)),
    np.all: lambda items: reduce(operator.and_, (each != 0 for each in items)),
}
NUMPY_STAND_INS: dict[object, StandIn] = {
    **{f: _ufunc(f, f.nin, compute, real=True) for f, compute in _ON_FLOATS.items()},
    **{f: _ufunc(f, f.nin, compute, real=False) for f, compute in _ON_ONE_KIND.items()},
    **{
        f: _positional(f.__name__, getattr(f, "nin", 1), partial(elementwise, compute))
        for f, compute in _OPERATORS.items()
    },
    **{f: _of_a_row(f, compute) for f, compute in _OF_ROWS.items()},
    np.clip: _positional("clip", 3, _clip),
    np.where: _positional("where", 3, _where),
    np.array: _array,
    np.asarray: _array,
    np.zeros: _filled(0.0),
    np.ones: _filled(1.0),
}
METHODS |= {f.__name__: NUMPY_STAND_INS[f] for f in (np.sum, np.prod, np.mean, np.var, np.std)}
METHODS |= {f.__name__: NUMPY_STAND_INS[f] for f in (np.min, np.max, np.any, np.all, np.clip)}
