"""The graph that tracing gives. A back end is a table from its operations.

| operations                                | on                                               |
|-------------------------------------------|--------------------------------------------------|
| input const select                        | any kind                                         |
| not and or                                | bool                                             |
| lt le eq ne add sub mul neg abs           | int or float, both of one kind                   |
| floordiv mod imin imax lookup, and bit*   | int, as in Python                                |
| div fmod copysign floor ceil trunc rint   | float, as in C; and so are those in `LIBRARY`    |
| minimum maximum satisfied                 | float, where -0.0 lies below +0.0                |
| to_int to_float to_key from_key           | a key is an int in the same order as its float   |
| short                                     | int or float: whether its size is below `LIMIT`  |

Tracing for proofs also has sets: see `sets.py`.
Tracing for gradients also keeps our `log_add`, `kept_between` and `surplus` whole.

A function in `NUMPY_NAMES` whose datum is `BY_NUMPY` is NumPy's own, which may round otherwise.

No operation raises. Where Python would, or would leave this arithmetic, the tracer adds a doubt.
"""

import math
import struct
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import TypeAlias
from weakref import WeakValueDictionary

from stlgo.helpers.locks import lock_that_forks_free

Kind: TypeAlias = type[bool] | type[int] | type[float]

LIMIT = 2**53
"""Traced integers stay below it in size, so that they neither wrap nor round."""
LIBRARY = (
    *("exp", "expm1", "log", "log1p", "log2", "log10", "sqrt", "pow", "erf", "erfc"),
    *("sin", "cos", "tan", "asin", "acos", "atan", "atan2"),
    *("sinh", "cosh", "tanh", "asinh", "atanh"),
)
"""The functions that `math` takes from the C library."""
BY_NUMPY = "NumPy's"
NUMPY_NAMES = {
    op: f"arc{op[1:]}" if op[0] == "a" else op
    for op in (*LIBRARY, "logaddexp", "hypot")
    if op not in ("pow", "erf", "erfc")
}
_TOTAL = ("exp", "expm1", "atan", "atan2", "sinh", "cosh", "tanh", "asinh", "logaddexp", "hypot")
"""These give NaN only for NaN."""

_KINDS: dict[str, Kind] = {
    **dict.fromkeys(("lt", "le", "eq", "ne", "satisfied", "short"), bool),
    **dict.fromkeys(("to_int", "to_key"), int),
    **dict.fromkeys(("to_float", "from_key"), float),
}
_MAGNITUDE_BITS = 2**63 - 1
_interned = WeakValueDictionary[tuple[object, ...], "Expr"]()
_interning = lock_that_forks_free()


class Expr:
    """Equal expressions are one object. Make one with `named`, `constant` or `apply`."""

    __slots__ = ("__weakref__", "args", "datum", "kind", "may_be_nan", "op")

    def __init__(self, op: str, kind: Kind, args: tuple["Expr", ...], datum: Hashable) -> None:
        self.op, self.kind, self.args, self.datum = op, kind, args, datum
        self.may_be_nan: bool = kind is float and _may_be_nan(self)

    @property
    def value(self) -> float:
        """The number that a constant stands for."""
        assert isinstance(self.datum, (int, float))
        return self.datum

    def __repr__(self) -> str:
        """One level only: written out as a tree, a graph can be exponentially long."""
        args = (f"{arg.op}(…)" if arg.args else repr(arg) for arg in self.args)
        return f"{self.op}({', '.join(args)})" if self.args else str(self.datum)


def node(op: str, kind: Kind, args: tuple[Expr, ...] = (), datum: Hashable = None) -> Expr:
    """The one expression with these parts. Unlike `apply`, it simplifies nothing."""
    key = op, kind, args, datum.hex() if isinstance(datum, float) else datum
    if known := _interned.get(key):
        return known
    with _interning:  # `setdefault` of a weak dictionary is not atomic
        return _interned.setdefault(key, Expr(op, kind, args, datum))


def named(name: Hashable, kind: Kind) -> Expr:
    """An input. It is never NaN."""
    return node("input", kind, (), name)


def constant(value: float) -> Expr:
    return node("const", type(value), (), value)


TRUE, FALSE = constant(True), constant(False)


def apply(op: str, *args: Expr) -> Expr:
    """The operation on these arguments, or something simpler with the same value."""
    simpler = _RULES[op](*args) if op in _RULES else None
    return simpler or node(op, _KINDS.get(op, args[-1].kind), args)


def by_numpy(op: str, *args: Expr) -> Expr:
    return node(op, float, args, BY_NUMPY)


def as_kind(kind: Kind, x: Expr) -> Expr:
    """`x`, widened to this kind: from bool to int, and from int to float."""
    if x.kind is kind:
        return x
    if x.op == "const":
        return constant(kind(x.value))
    return apply("to_int", x) if kind is int else apply("to_float", as_kind(int, x))


def key_of(value: float) -> int:
    """Floats as integers in the same order, with -0.0 just below +0.0. Negation is `~`."""
    bits: int = struct.unpack("q", struct.pack("d", value))[0]
    return bits ^ _MAGNITUDE_BITS if bits < 0 else bits


def in_order(roots: Iterable[Expr]) -> list[Expr]:
    """Every expression under the roots once, after its arguments."""
    done: dict[Expr, None] = {}
    pending = list(roots)[::-1]
    while pending:
        waiting = [arg for arg in pending[-1].args if arg not in done]
        if waiting:
            pending += waiting[::-1]
        else:
            done[pending.pop()] = None
    return list(done)


def substituted(roots: Iterable[Expr], changes: Mapping[Expr, Expr]) -> list[Expr]:
    """The roots, with some of their parts replaced."""
    roots, new = list(roots), dict(changes)
    for x in in_order(roots):
        if x not in new:
            new[x] = node(x.op, x.kind, tuple(new[arg] for arg in x.args), x.datum)
    return [new[root] for root in roots]


def _may_be_nan(x: Expr) -> bool:
    """Whether an expression could be NaN where the program has no doubt. It errs towards yes."""
    if x.op == "const":
        return math.isnan(x.value)
    if x.datum == BY_NUMPY:
        return x.op not in _TOTAL or any(arg.may_be_nan for arg in x.args)
    if x.op in (*LIBRARY, "minimum", "maximum", "log_add", "kept_between", "surplus"):
        return False  # each has a doubt of its own
    makes_nan = x.op in ("add", "sub", "mul", "div", "fmod")
    if x.op in ("add", "sub"):
        makes_nan = not any(map(_is_finite, x.args))
    elif x.op in ("mul", "div"):
        makes_nan = not any(arg.op == "const" and _is_finite(arg) and arg.value for arg in x.args)
    return makes_nan or any(arg.may_be_nan for arg in x.args)


def bounds(x: Expr) -> tuple[float, float]:
    """The least and the greatest that a bool or an int can be, as far as is plain to see."""
    found: dict[Expr, tuple[float, float]] = {}
    for step in in_order([x]):
        found[step] = _bounded(step, [found[arg] for arg in step.args])
    return found[x]


def _bounded(x: Expr, of_args: list[tuple[float, float]]) -> tuple[float, float]:
    """Bounds on a whole number's value, from those on its arguments. They may be infinite."""
    lows, highs = [low for low, _ in of_args], [high for _, high in of_args]
    if x.op == "const":
        return x.value, x.value
    if x.kind is bool or (x.op == "to_int" and x.args[0].kind is bool):
        return 0, 1
    if x.kind is int and x.op == "select":
        return min(lows[1:]), max(highs[1:])
    if x.kind is int and x.op in ("add", "imin", "imax"):
        merge = {"add": math.fsum, "imin": min, "imax": max}[x.op]
        return merge(lows), merge(highs)  # type: ignore[operator]  # each takes a list
    return (0, highs[1] - 1) if x.op == "mod" and lows[1] > 0 else (-math.inf, math.inf)


def _is_finite(x: Expr) -> bool:
    return x.op == "to_float" or (x.op == "const" and math.isfinite(x.value))


# Simplifications. Each gives None where it does not apply.


def _not(x: Expr) -> Expr | None:
    if x.op == "const":
        return constant(not x.value)
    return x.args[0] if x.op == "not" else None


def _junction(unit: Expr, absorbing: Expr) -> Callable[[Expr, Expr], Expr | None]:
    def rule(a: Expr, b: Expr) -> Expr | None:
        if absorbing in (a, b) or apply("not", a) is b:
            return absorbing
        if a is unit or a is b:
            return b
        return a if b is unit else None

    return rule


def _select(test: Expr, a: Expr, b: Expr) -> Expr | None:
    """A simpler expression for `a if test else b`, or None if there is none."""
    if a is b or test.op == "const":
        return b if test is FALSE else a
    if test.op == "not":
        return apply("select", test.args[0], b, a)
    if a.kind is bool:
        if a.op == "const":
            return apply("or", test, b) if a is TRUE else apply("and", apply("not", test), b)
        if b.op == "const":
            return apply("or", apply("not", test), a) if b is TRUE else apply("and", test, a)
        return apply("or", apply("and", test, a), apply("and", apply("not", test), b))
    if a.kind is int and {a, b} == {constant(0), constant(1)}:
        return apply("to_int", test if a.value else apply("not", test))
    if any(arg.op == "from_key" for arg in test.args):  # the floats are needed in any case
        return None
    return _on_keys(lambda a, b: apply("select", test, a, b), a, b)


def _equal(a: Expr, b: Expr) -> Expr | None:
    """A tag that was chosen by a test is compared by that test."""
    if a.op == b.op == "const":
        return constant(a.value == b.value)
    if _is_finite(a) and b is constant(math.inf):
        return FALSE
    if a.kind is not int or b.op != "const":
        return None
    if a.op == "to_int" and a.args[0].kind is bool:
        return apply("select", a.args[0], constant(b.value == 1), constant(b.value == 0))
    if a.op == "select" and any(arm.op == "const" for arm in a.args[1:]):
        return apply("select", a.args[0], *(apply("eq", arm, b) for arm in a.args[1:]))
    return None


def _less(a: Expr, b: Expr) -> Expr | None:
    """A count lies below an upper bound of inf."""
    if _is_finite(a) and b is constant(math.inf):
        return TRUE
    return FALSE if a is constant(math.inf) and _is_finite(b) else None


def _subtracted(a: Expr, b: Expr) -> Expr | None:
    if a is constant(math.inf) and _is_finite(b):
        return a
    return a if b is constant(0) else None


def _added(a: Expr, b: Expr) -> Expr | None:
    if b is constant(0):
        return a
    return b if a is constant(0) else None


def _on_keys(operation: Callable[..., Expr], *args: Expr) -> Expr | None:
    """Values that are held as keys stay so, as min and max of integers are the quickest."""
    is_keyed = [arg.op == "from_key" for arg in args]
    if any(is_keyed) and all(a.op in ("from_key", "const") and not a.may_be_nan for a in args):
        return apply("from_key", operation(*(apply("to_key", arg) for arg in args)))
    return None


def _extremum(on_keys: str, identity: float) -> Callable[[Expr, Expr], Expr | None]:
    def rule(a: Expr, b: Expr) -> Expr | None:
        if constant(identity) in (a, b):
            return b if a is constant(identity) else a
        if constant(-identity) in (a, b):
            return constant(-identity)
        return _on_keys(lambda a, b: apply(on_keys, a, b), a, b)

    return rule


def _to_key(x: Expr) -> Expr | None:
    if x.op == "const":
        return constant(key_of(x.value))
    return x.args[0] if x.op == "from_key" else None


_RULES: dict[str, Callable[..., Expr | None]] = {
    "not": _not,
    "and": _junction(TRUE, FALSE),
    "or": _junction(FALSE, TRUE),
    "select": _select,
    "eq": _equal,
    "lt": _less,
    "le": _less,
    "add": _added,
    "sub": _subtracted,
    "maximum": _extremum("imax", -math.inf),
    "minimum": _extremum("imin", math.inf),
    "neg": lambda x: _on_keys(lambda key: apply("bitnot", key), x),
    "satisfied": lambda x: apply("le", constant(0), x.args[0]) if x.op == "from_key" else None,
    "to_key": _to_key,
}
