"""Programs on JAX arrays, in its 32 or 64 bits, with slopes that are always finite.

Both sides of a select are computed, and the one not taken is multiplied by zero on the way back.
An infinite slope there would make a NaN, so every operation counts such a slope as zero.

A tie of min or max splits the slope evenly, and `abs` is flat at zero. A smooth function that is
written with them, as a soft maximum is, then has its true slope at a tie too.
"""

import math
from collections.abc import Callable, Hashable, Mapping
from functools import reduce
from typing import TypeAlias

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from stlgo.logic import EvaluationError

from ..tracing import Expr, Program
from ..tracing.expressions import LIBRARY, LIMIT, Kind, constant

Operation: TypeAlias = Callable[..., Array]
Slope: TypeAlias = Array | float | None
"""A partial derivative. None says that the argument has no effect on the slope."""

_LARGEST_EXPONENT = 709.0  # up to which `math.exp` is finite
_LIMIT_IN_32_BITS = 2**30  # the sum of two smaller integers does not wrap


def dtype_of(kind: Kind) -> jnp.dtype:
    return jnp.result_type(kind)


def with_slopes(value: Operation, slopes: Callable[..., tuple[Slope, ...]]) -> Operation:
    """An operation with the given partial derivatives, one for each argument."""
    operation = jax.custom_jvp(lambda *args: value(*args))

    @operation.defjvp
    def _(args: tuple[Array, ...], changes: tuple[Array, ...]) -> tuple[Array, Array]:
        pairs = zip(slopes(*args), changes, strict=True)
        terms = (slope * change for slope, change in pairs if slope is not None)
        return operation(*args), reduce(lax.add, terms)

    return lambda *args: operation(*_broadcast(*args))


def tamed(value: Operation, smooth: Operation | None = None) -> Operation:
    """`value`, with the slopes that JAX finds for it or for `smooth`; zero where not finite."""

    def slopes(*args: Array) -> tuple[Array, ...]:
        result, backwards = jax.vjp(smooth or value, *args)
        return tuple(map(_finite_or_zero, backwards(lax.full_like(result, 1))))

    return with_slopes(value, slopes)


def _broadcast(*args: Array) -> list[Array]:
    shape = np.broadcast_shapes(*(x.shape for x in args))
    return [x if x.shape == shape else jnp.broadcast_to(x, shape) for x in args]


def _finite_or_zero(x: Array) -> Array:
    return lax.select(lax.is_finite(x), x, lax.full_like(x, 0))


def _exp(x: Array) -> Array:
    """eˣ; or the largest number where only 32 bits overflow, so 1 / (1 + eˣ) is still right."""
    power = lax.exp(x)
    if x.dtype.itemsize == 8:
        return power
    return lax.select(x <= _LARGEST_EXPONENT, lax.min(power, np.finfo(x.dtype).max), power)


def _log_add(a: Array, b: Array, beta: Array) -> Array:
    larger, gap = lax.max(a, b), lax.abs(a - b)
    return lax.select(lax.is_finite(gap), larger + lax.log1p(lax.exp(-beta * gap)) / beta, larger)


def _softmax(a: Array, b: Array, beta: Array) -> tuple[Slope, ...]:
    lead = beta * (a - b)
    return _finite_or_zero(lax.logistic(lead)), _finite_or_zero(lax.logistic(-lead)), None


def _shares(test: Array, a: Array, b: Array) -> tuple[Slope, ...]:
    """The slopes of `a if test else b`, which are a half each at a tie."""
    share = jnp.where(a == b, 0.5, test)
    return None, share, 1 - share


def _limit() -> int:
    return LIMIT if dtype_of(int).itemsize == 8 else _LIMIT_IN_32_BITS


_product = tamed(lax.mul)
_magnitude = with_slopes(lax.abs, lambda x: (_finite_or_zero(lax.sign(x)),))
_either = with_slopes(lambda test, a, b: lax.select(test > 0, a, b), _shares)
_plus_zero = with_slopes(lambda x: jnp.where(x == 0, 0.0, x), lambda _: (1.0,))

OPERATIONS: dict[str, Operation] = {
    "select": lambda test, a, b: lax.select(*_broadcast(test, a, b)),
    "not": lax.bitwise_not,
    "and": lax.bitwise_and,
    "or": lax.bitwise_or,
    "lt": lax.lt,
    "le": lax.le,
    "eq": lax.eq,
    "ne": lax.ne,
    "add": lax.add,
    "sub": lax.sub,
    "mul": lambda a, b: lax.mul(a, b) if a.dtype.kind == "i" else _product(a, b),
    "neg": lax.neg,
    "abs": lambda x: lax.abs(x) if x.dtype.kind == "i" else _magnitude(x),
    "floordiv": jnp.floor_divide,
    "mod": jnp.remainder,
    "imin": lax.min,
    "imax": lax.max,
    "bitand": lax.bitwise_and,
    "bitor": lax.bitwise_or,
    "bitxor": lax.bitwise_xor,
    "bitnot": lax.bitwise_not,
    "div": tamed(lax.div),
    "fmod": tamed(lax.rem),
    "copysign": jnp.copysign,
    "floor": lax.floor,
    "ceil": lax.ceil,
    "trunc": jnp.trunc,
    "rint": jnp.rint,
    "minimum": lax.min,  # IEEE 754's, in which -0.0 lies below +0.0
    "maximum": lax.max,
    "kept_between": with_slopes(
        lambda x, least, most: lax.min(lax.max(x, least), most), lambda *_: (1.0, None, None)
    ),
    # It keeps its slope at a tie, where a search often starts.
    "surplus": with_slopes(lambda a, b: jnp.where(a == b, 0.0, a - b), lambda *_: (1.0, -1.0)),
    "log_add": with_slopes(_log_add, _softmax),
    "satisfied": lambda x: ~jnp.signbit(x),
    "short": lambda x: lax.abs(x) < _limit(),
    "to_int": lambda x: x.astype(dtype_of(int)),
    "to_float": lambda x: x.astype(dtype_of(float)),
    **{name: tamed(getattr(jnp, name, None) or getattr(lax, name)) for name in LIBRARY},
    "exp": tamed(_exp, lax.exp),
    "logaddexp": tamed(jnp.logaddexp),
    "hypot": tamed(jnp.hypot),
}


def number(value: float, kind: Kind) -> Array:
    """A constant. A float that is too large for 32 bits becomes an infinity there."""
    if kind is int and abs(value) >= _limit():
        raise EvaluationError(
            f"{value} is too long an integer for 32 bits. "
            'Call jax.config.update("jax_enable_x64", True) first'
        )
    if kind is float and abs(value) > float(np.finfo(dtype_of(float)).max):
        value = math.copysign(math.inf, value)
    return jnp.asarray(dtype_of(kind).type(value))


def _operation(x: Expr) -> Operation:
    """What computes `x`: its entry in `OPERATIONS`, or something shorter or more exact."""
    if x.kind is not float:
        return OPERATIONS[x.op]
    first, last = x.args[0], x.args[-1]
    if x.op == "select" and set(first.args) == set(x.args[1:]):  # Python's min or max
        return lambda test, a, b: _either(test.astype(a.dtype), a, b)
    if x.op == "mul" and (_is_moderate(first) or _is_moderate(last)):
        return lax.mul
    if x.op == "div" and _is_moderate(last):
        return lax.div
    # XLA drops the addition of a zero, and with it the rule that -0.0 + 0.0 is +0.0.
    if (x.op, last) in (("add", constant(0.0)), ("sub", constant(-0.0))):
        return lambda a, _: _plus_zero(a)
    if x.op in ("add", "sub") and first is constant(0.0):
        return lambda _, b: _plus_zero(b if x.op == "add" else -b)
    return OPERATIONS[x.op]


def _is_moderate(x: Expr) -> bool:
    """Whether it is a constant that, like its inverse, is finite in 32 bits."""
    return x.op == "const" and 1e-30 < abs(x.value) < 1e30


def run(program: Program, inputs: Mapping[Hashable, Array]) -> tuple[list[Array], Array]:
    """The outputs and the doubt. Inputs have one shape, or no axes."""
    values: dict[Expr, Array] = {}
    for x in program.steps:
        if x.args:
            values[x] = _operation(x)(*(values[arg] for arg in x.args))
        else:
            values[x] = number(x.value, x.kind) if x.op == "const" else inputs[x.datum]
    return [values[x] for x in program.outputs], values[program.doubt]
