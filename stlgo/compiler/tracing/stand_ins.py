"""`float`, `min`, `math.exp` and their kin for symbols, as no class can overload them."""

import heapq
import math
import operator
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import partial, reduce
from typing import Any

from stlgo.algebra.records import leaves
from stlgo.instances import signed

from .arithmetic import alike, from_library, is_finite, truth, whole, without_nan
from .expressions import LIBRARY, Expr, apply, as_kind, constant
from .paths import decide, stop
from .symbols import Symbol, chosen, expression, is_numpys, kind_of, wrapped

# Any, here and below: these take whatever the functions that they stand for take.
StandIn = Callable[..., Any]


def _of_numbers(compute: Callable[..., Expr | None]) -> StandIn:
    """A stand-in that computes on symbols, or gives `NotImplemented` to have the original run."""

    def stand_in(*given: object, **named: object) -> object:
        if named or Symbol not in map(type, given) or not all(map(kind_of, given)):
            return NotImplemented
        result = compute(*map(expression, given))
        return NotImplemented if result is None else wrapped(result)

    return stand_in


def _real(x: Expr) -> Expr:
    return as_kind(float, x)


def _log(x: Expr, base: Expr | None = None) -> Expr:
    if base is None:
        return from_library("log", x)
    logs: list[Any] = [
        math.log(each.value) if each.op == "const" else Symbol(_log(each)) for each in (x, base)
    ]
    return expression(logs[0] / logs[1])


def _signed(op: str, on_ints: str) -> StandIn:
    """The stand-in for `minimum` or `maximum`, which is `op` on two floats and `on_ints` on two
    ints."""

    def stand_in(*given: Any, **named: object) -> object:
        kinds = set(map(kind_of, given))
        if named or len(given) != 2 or Symbol not in map(type, given):
            return NotImplemented
        (a, b), origin = given, is_numpys(given[0])
        if kinds not in ({float}, {int}) or origin is not is_numpys(b):
            return NotImplemented
        x, y = without_nan(expression(a)), without_nan(expression(b))
        return wrapped(apply(op if kinds == {float} else on_ints, x, y), origin)

    return stand_in


def _satisfied(x: Expr) -> Expr | None:
    if x.kind is int:
        return apply("le", constant(0), x)
    return apply("satisfied", without_nan(x)) if x.kind is float else None


def _better(a: Any, b: Any, *, is_max: bool) -> Any:
    """`max(a, b)` or `min(a, b)`. As in Python, it is `a` unless `b` is strictly better."""
    wins = b > a if is_max else b < a
    if type(wins) is not Symbol or kind_of(a) is None or kind_of(a) is not kind_of(b):
        return b if wins else a
    if kind_of(a) is int and is_numpys(a) is is_numpys(b):
        best = apply("imax" if is_max else "imin", expression(a), expression(b))
        return wrapped(best, is_numpys(a))
    return chosen(wins.expr, b, a)


def _extreme(builtin: StandIn) -> StandIn:
    def stand_in(*given: Any, **named: object) -> object:
        if named or not given:
            return NotImplemented
        values = list(given[0] if len(given) == 1 else given)
        return reduce(partial(_better, is_max=builtin is max), values) if values else builtin(())

    return stand_in


def _sorted(given: Iterable[Any], *, key: Any = None, reverse: bool = False) -> list[Any]:
    """`sorted` without branches. Adjacent items swap only if out of order, so it is stable."""
    values = list(given)
    keys = map(key, values) if key else values
    rows = [
        (*(own if type(own) is tuple else [own]), x) for own, x in zip(keys, values, strict=True)
    ]
    kinds = {tuple(map(kind_of, row)) for row in rows}
    if len(kinds) != 1 or None in kinds.pop():
        return sorted(values, key=key, reverse=reverse)
    # A row has the parts of the key, then the value, and last whether that is NumPy's.
    table = [[*(without_nan(expression(each)) for each in row), is_numpys(row[-1])] for row in rows]
    for last in range(1, len(table)):
        for at in reversed(range(last)):
            a, b = table[at : at + 2]
            swap = _precedes(a[:-2], b[:-2]) if reverse else _precedes(b[:-2], a[:-2])
            table[at] = [apply("select", swap, y, x) for x, y in zip(a, b, strict=True)]
            table[at + 1] = [apply("select", swap, x, y) for x, y in zip(a, b, strict=True)]
    return [wrapped(*row[-2:]) for row in table]


def _precedes(a: Sequence[Expr], b: Sequence[Expr]) -> Expr:
    """a < b, as tuples are."""
    if not a:
        return constant(False)
    x, y = alike(a[0], b[0])
    return apply("or", apply("lt", x, y), apply("and", apply("eq", x, y), _precedes(a[1:], b[1:])))


def _first(n: Any, iterable: Iterable[Any], key: Any = None, *, reverse: bool) -> list[Any]:
    """`heapq.nlargest` and `nsmallest`, as their documentation defines them."""
    values = list(iterable)
    for number in filter(kind_of, leaves(tuple(map(key, values) if key else values))):
        without_nan(expression(number))  # a heap puts it elsewhere than `sorted` does
    return _sorted(values, key=key, reverse=reverse)[: max(operator.index(n), 0)]


def _sum(given: Iterable[Any], /, start: Any = 0) -> Any:
    """`sum`, rounded as this Python's own is: from 3.12 it compensates when it adds floats."""
    values = [start, *given]
    has_floats = float in map(kind_of, values)
    if sys.version_info < (3, 12) or Symbol not in map(type, values) or not has_floats:
        return sum(values[1:], start)
    while kind_of(values[0]) is not float:  # integers are added exactly, up to the first float
        values[:2] = [values[0] + values[1]]
    if all(decide(is_numpys(each)) for each in values[1:]) or len(values) == 2:
        return sum(values[1:], values[0])
    if type(start) is bool or any(kind_of(x) is not float or decide(is_numpys(x)) for x in values):
        stop("it calls `sum` on floats among other numbers", "make each a float, or add with +")
    return _compensated(values)


def _compensated(values: Sequence[Any]) -> Any:
    """Neumaier's sum, which Python's has been since 3.12: what each addition lost is added last."""
    total, lost = values[0], 0.0
    for x in values[1:]:
        rounded = total + x
        is_larger = expression(abs(total) >= abs(x))
        lost += chosen(is_larger, (total - rounded) + x, (x - rounded) + total)  # type: ignore[operator]  # symbols add
        total = rounded
    matters = apply("and", truth(expression(lost)), is_finite(expression(lost)))
    return chosen(matters, total + lost, total)


def _isclose(a: Any, b: Any, *, rel_tol: float = 1e-9, abs_tol: float = 0.0) -> object:
    if Symbol not in (type(a), type(b)) or min(rel_tol, abs_tol) < 0:
        return NotImplemented
    a, b = (wrapped(expression(each * 1.0)) for each in (a, b))
    gap, are_finite = abs(b - a), (abs(a) < math.inf) & (abs(b) < math.inf)
    is_near = (gap <= abs(rel_tol * b)) | (gap <= abs(rel_tol * a)) | (gap <= abs_tol)
    return (a == b) | (are_finite & is_near)


def _divmod(a: Any, b: Any) -> object:
    return (a // b, a % b) if Symbol in (type(a), type(b)) else NotImplemented


STAND_INS: dict[object, StandIn] = {
    bool: _of_numbers(truth),
    int: _of_numbers(lambda x: whole("trunc", x)),
    float: _of_numbers(_real),
    min: _extreme(min),
    max: _extreme(max),
    sorted: _sorted,
    heapq.nlargest: partial(_first, reverse=True),
    heapq.nsmallest: partial(_first, reverse=False),
    sum: _sum,
    divmod: _divmod,
    **{getattr(math, name): _of_numbers(partial(from_library, name)) for name in LIBRARY},
    math.isclose: _isclose,
    math.log: _of_numbers(_log),
    math.fabs: _of_numbers(lambda x: apply("abs", _real(x))),
    math.copysign: _of_numbers(lambda a, b: apply("copysign", _real(a), without_nan(_real(b)))),
    math.isnan: _of_numbers(lambda x: apply("ne", x, x) if x.may_be_nan else constant(False)),
    math.isinf: _of_numbers(lambda x: apply("eq", apply("abs", _real(x)), constant(math.inf))),
    math.isfinite: _of_numbers(lambda x: is_finite(_real(x))),
    signed.satisfied: _of_numbers(_satisfied),
    signed.maximum: _signed("maximum", "imax"),
    signed.minimum: _signed("minimum", "imin"),
}
