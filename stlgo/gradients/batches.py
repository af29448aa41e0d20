"""Many values of one shape, as JAX arrays."""

from collections.abc import Callable, Hashable, Sequence
from functools import reduce
from typing import NamedTuple, TypeAlias, TypeVar, cast

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from ..compiler.backends import on_jax
from ..compiler.tracing import Program
from ..compiler.tracing.shapes import Shape

S = TypeVar("S")
R = TypeVar("R")
AnyArray: TypeAlias = Array | np.ndarray
"""What the trace fixes stays in NumPy."""


class Batch(NamedTuple):
    """An array for each leaf of the values. All have one shape."""

    leaves: tuple[Array, ...]
    doubt: Array
    """Where the plain methods would have raised an error, which compiled code cannot."""

    @property
    def shape(self) -> tuple[int, ...]:
        return self.doubt.shape

    def doubting(self, mask: AnyArray) -> "Batch":
        return self._replace(doubt=self.doubt | mask)

    def spread(self, shape: tuple[int, ...]) -> "Batch":
        return each(lambda x: jnp.broadcast_to(x, shape), self)

    def at(self, index: AnyArray | slice | tuple[AnyArray | slice | None, ...]) -> "Batch":
        return each(lambda x: x[index], self)

    def reshaped(self, *shape: int) -> "Batch":
        return each(lambda x: x.reshape(shape), self)


def each(function: Callable[..., Array], *batches: Batch) -> Batch:
    """The function on each array of a batch, or on the matching arrays of several."""
    return cast(Batch, jax.tree.map(function, *batches))  # cast: it keeps the structure


def single(value: object, shape: Shape) -> Batch:
    """One value, without axes."""
    numbers = cast(list[float], shape.split(value))  # cast: a plain value's leaves are numbers
    return Batch(tuple(map(on_jax.number, numbers, shape.kinds)), jnp.asarray(False))


def certain(array: AnyArray) -> Batch:
    """An array as a batch of one leaf, with no doubt."""
    return Batch((jnp.asarray(array),), jnp.zeros(array.shape, bool))


def where(mask: AnyArray, a: Batch, b: Batch) -> Batch:
    return each(lambda x, y: jnp.where(mask, x, y), a, b)


def joined(batches: Sequence[Batch]) -> Batch:
    """One after another, along the first axis."""
    return each(lambda *pieces: jnp.concatenate(pieces), *batches)


def loop(step: Callable[[S, R], S], state: S, rows: R) -> S:
    """`reduce`, over the first axis of the rows. On the way back each step is done again, which
    takes less memory than keeping its intermediate results, and compiles much sooner."""
    again = jax.checkpoint(step, prevent_cse=False)
    return lax.scan(lambda state, row: (again(state, row), None), state, rows)[0]


def run(program: Program, **arguments: Batch) -> Batch:
    """The program on each element. A doubt of an argument is one of the result."""
    inputs: dict[Hashable, Array] = {
        (name, at): leaf
        for name, batch in arguments.items()
        for at, leaf in enumerate(batch.leaves)
    }
    outputs, doubt = on_jax.run(program, inputs)
    doubt = reduce(jnp.logical_or, (batch.doubt for batch in arguments.values()), doubt)
    return Batch(tuple(outputs), doubt).spread(doubt.shape)
