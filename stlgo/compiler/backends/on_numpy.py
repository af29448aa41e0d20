"""Programs on NumPy arrays: a pass for each operation, over pieces that stay in the cache."""

import math
from collections.abc import Callable, Hashable, Mapping
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from ..tracing import Expr, Program
from ..tracing.expressions import BY_NUMPY, LIBRARY, LIMIT, NUMPY_NAMES
from . import DoubtError, signed_arrays

Operation = Callable[..., np.ndarray]

PIECE = 1 << 14
_CLEARED = np.empty(0)
_SIGN_BIT, _MAGNITUDE_BITS = np.array(63), np.array(2**63 - 1)  # NumPy is slower with scalars
_NUMPY_NAMES = {"pow": "float_power", **NUMPY_NAMES}


def flip_negatives(bits: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
    """From the bits of floats to their keys, and back."""
    flipped: np.ndarray = np.right_shift(bits, _SIGN_BIT, out=out)
    flipped &= _MAGNITUDE_BITS
    flipped ^= bits
    return flipped


def _select(test: np.ndarray, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    if test.size < 1000:
        return np.where(test, a, b)
    # `where` branches on each element, and on data like ours is wrong about half of them.
    bits_a, bits_b = a.view(np.int64), b.view(np.int64)
    return np.asarray((((bits_a ^ bits_b) * test) ^ bits_b).view(a.dtype))


OPERATIONS: dict[str, Operation] = {
    "select": _select,
    "not": np.logical_not,
    "and": np.bitwise_and,
    "or": np.bitwise_or,
    "lt": np.less,
    "le": np.less_equal,
    "eq": np.equal,
    "ne": np.not_equal,
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "neg": np.negative,
    "abs": np.abs,
    "floordiv": np.floor_divide,
    "mod": np.remainder,
    "imin": np.minimum,
    "imax": np.maximum,
    "bitand": np.bitwise_and,
    "bitor": np.bitwise_or,
    "bitxor": np.bitwise_xor,
    "bitnot": np.invert,
    "div": np.divide,
    "fmod": np.fmod,
    "copysign": np.copysign,
    "floor": np.floor,
    "ceil": np.ceil,
    "trunc": np.trunc,
    "rint": np.rint,
    "minimum": signed_arrays.minimum,
    "maximum": signed_arrays.maximum,
    "satisfied": lambda x: x.view(np.int64) >= 0,
    "short": lambda x: np.abs(x) < LIMIT,
    "to_int": lambda x: x.astype(np.int64),
    "to_float": lambda x: x.astype(float),
    "to_key": lambda x: flip_negatives(x.view(np.int64)),
    "from_key": lambda x: flip_negatives(x).view(float),
}


@cache
def _from_library(name: str) -> Operation:
    """NumPy's own function if on this processor it rounds as `math` does, and else `math`'s."""
    plain, ufunc = getattr(math, name), getattr(np, _NUMPY_NAMES.get(name, name), None)

    def exactly(*args: np.ndarray) -> np.ndarray:
        args = np.broadcast_arrays(*args)
        result = np.array(ufunc(*args)) if ufunc else np.zeros(args[0].shape)
        defined = np.isfinite(result)  # elsewhere `math` may raise
        try:
            result[defined] = list(map(plain, *(arg[defined].tolist() for arg in args)))
        except (OverflowError, ValueError):
            raise DoubtError from None
        return result

    if ufunc is None:
        return exactly
    trial = np.sinh(np.linspace(-2.5, 3.5, 3001))
    args = [trial, trial[::-1].copy()][: ufunc.nin]
    agrees = np.array_equal(ufunc(*args), exactly(*args), equal_nan=True)
    return ufunc if agrees else exactly


class _Step(NamedTuple):
    """One operation, with positions in the list of values."""

    result: int
    operation: Operation
    args: list[int]
    finished: list[int]
    """The arguments that no later step needs."""


class _Schedule(NamedTuple):
    """Values live in a list. Each step puts one there, and clears those that it used last."""

    start: list[object]
    inputs: list[tuple[int, Hashable]]
    steps: list[_Step]
    outputs: list[int]
    doubt: int | None


def _operation(x: Expr) -> Operation:
    if x.op == "lookup":
        return partial(np.array(x.datum, x.kind).take, mode="clip")
    if x.datum == BY_NUMPY:  # on other strides, NumPy may round otherwise than on its scalars
        ufunc = getattr(np, NUMPY_NAMES[x.op])
        return lambda *args: np.asarray(ufunc(*(np.asarray(arg, order="C") for arg in args)))
    return _from_library(x.op) if x.op in LIBRARY else OPERATIONS[x.op]


def _scheduled(program: Program) -> _Schedule:
    """A program as NumPy calls in order, each with the arrays that can be freed after it."""
    at = {x: position for position, x in enumerate(program.steps)}
    last_user = {arg: x for x in program.steps for arg in x.args}
    for kept in (*program.outputs, program.doubt):
        last_user.pop(kept, None)
    steps = []
    for x in program.steps:
        if x.args:
            finished = [at[arg] for arg in x.args if last_user.get(arg) is x]
            steps.append(_Step(at[x], _operation(x), [at[arg] for arg in x.args], finished))
    return _Schedule(
        [np.array(x.datum, x.kind) if x.op == "const" else None for x in program.steps],
        [(at[x], x.datum) for x in program.steps if x.op == "input"],
        steps,
        [at[x] for x in program.outputs],
        None if program.doubt.datum is False else at[program.doubt],
    )


def run(program: Program, inputs: Mapping[Hashable, np.ndarray]) -> list[np.ndarray]:
    """The program's outputs, or else `DoubtError`. An output that reads no input has no axes."""
    schedule = program.kept(_scheduled)
    values: list[np.ndarray] = schedule.start.copy()  # type: ignore[assignment]  # None is never read
    for position, name in schedule.inputs:
        values[position] = inputs[name]
    for position, operation, args, finished in schedule.steps:
        values[position] = operation(*[values[arg] for arg in args])
        for arg in finished:
            values[arg] = _CLEARED
    if schedule.doubt is not None and values[schedule.doubt].any():
        raise DoubtError
    return [values[position] for position in schedule.outputs]


def run_all(
    program: Program, inputs: Mapping[Hashable, np.ndarray], shape: tuple[int, ...]
) -> list[np.ndarray]:
    """The program's outputs, a piece at a time. All inputs and outputs have this shape."""
    size = math.prod(shape)
    if size <= 2 * PIECE or len(program.steps) <= len(program.inputs) + 3:
        return [x if x.shape == shape else np.full(shape, x) for x in run(program, inputs)]
    outputs = [np.empty(size, kind) for kind in program.layout.kinds]
    flat = {name: inputs[name].reshape(size) for name in program.inputs}
    for start in range(0, size, PIECE):
        piece = slice(start, start + PIECE)
        found = run(program, {name: values[piece] for name, values in flat.items()})
        for output, values in zip(outputs, found, strict=True):
            output[piece] = values
    return [output.reshape(shape) for output in outputs]
