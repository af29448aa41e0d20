"""Where a subformula is evaluated: which rows and columns its arrays have."""

from collections.abc import Hashable, Iterable
from functools import cached_property, reduce
from operator import or_
from types import ModuleType
from typing import Any, Self, TypeAlias

import numpy as np
from attrs import define, evolve, field

from stlgo.logic import Local, System, Trace
from stlgo.semantics import errors
from stlgo.semantics.domains import Domain, Point

Array: TypeAlias = Any
"""Any: NumPy's or JAX's, which share no type. It broadcasts to the scope's shape."""


@define(eq=False, slots=False)
class Scope:
    """A trace, seen by each agent or by the system. The system's signals have one column."""

    trace: Trace
    sort: Domain
    first_step: int | None = None
    """The number of the trace's first step, where it is one piece of a stream."""
    unselected: np.ndarray | None = field(default=None, kw_only=True)
    """The mask of those whom a `where` does not select. They count as absent."""
    undecided: np.ndarray | None = field(default=None, kw_only=True)
    """The mask of those for whom a `where` reads a gap, and so may or may not select."""
    _whole: "Self | None" = field(default=None, kw_only=True)
    terms_read: dict[Hashable, Any] = field(factory=dict, init=False)
    """What `Terms` has computed in this scope. Any: each kind of key has its own kind of entry."""

    @property
    def shape(self) -> tuple[int, int]:
        return self.trace.shape if self.sort is Local else (self.trace.steps, 1)

    @cached_property
    def absent(self) -> np.ndarray | None:
        """The mask of those who have no value: not in the trace, or not selected."""
        if self.unselected is None:
            return self.not_in_trace
        return self.filled(union([self.not_in_trace, self.unselected]))

    @property
    def not_in_trace(self) -> np.ndarray | None:
        """The mask of those whom the trace does not have at a step, or None if it has everyone."""
        return None if self.sort is System else self.trace.absent

    @property
    def present(self) -> np.ndarray:
        return np.ones(self.shape, bool) if self.absent is None else ~self.absent

    @property
    def whole(self) -> Self:
        """This scope as it was before its `where` left anyone out."""
        return self._whole or self

    def selecting(self, unselected: np.ndarray | None, undecided: np.ndarray | None) -> Self:
        """This scope after a `where`, which leaves some out and is undecided for some."""
        return evolve(self, unselected=unselected, undecided=undecided, whole=self)

    @cached_property
    def as_trace(self) -> Trace:
        """A trace with an agent for each of this scope's columns, and no signals."""
        return Trace(present=self.present, step_length=self.trace.step_length)

    def point(self, site: int) -> Point:
        """The textbook's name for `step * columns + column`."""
        step, column = divmod(site, self.shape[1])
        return step, column if self.sort is Local else None

    def place(self, site: int) -> str:
        """A site in words, for a message."""
        return errors.place(self.trace, self.point(site), self.first_step)

    def of_step(self, values: Array) -> Array:
        """A column with one value for each step, as an array that broadcasts to this scope."""
        return values

    def filled(self, signal: np.ndarray) -> np.ndarray:
        """A signal of the scope's shape, from one that broadcasts to it."""
        return signal if signal.shape == self.shape else np.broadcast_to(signal, self.shape)

    def skipping_absent(self, signal: np.ndarray, identity: np.ndarray) -> np.ndarray:
        """The signal, with an operation's identity wherever the agent is absent."""
        return signal if self.absent is None else np.where(self.absent, identity, signal)

    def copying_present(self, signal: np.ndarray) -> np.ndarray:
        """The signal, with the first present agent's value wherever an agent is absent."""
        return signal if self.absent is None else copying_first(signal, self.absent)


def copying_first(values: np.ndarray, unusable: np.ndarray) -> np.ndarray:
    """The values, with the first usable one in place of each that is not, as a user's method may
    raise on a filler.
    """
    values, unusable = np.broadcast_arrays(values, unusable)
    if not values.size:
        return values
    return np.where(unusable, values.flat[[unusable.argmin()]], values)


def union(masks: Iterable[Array | None]) -> Array:
    """The mask that is set wherever any of these is. A mask of None is set nowhere."""
    given = [mask for mask in masks if mask is not None]
    return reduce(or_, given) if given else None


def library(*arrays: Array) -> ModuleType:
    """The array library for these arrays: `jax.numpy` if any of them is JAX's, and else NumPy."""
    if all(isinstance(each, (np.ndarray, np.generic, float, int, type(None))) for each in arrays):
        return np
    import jax.numpy

    return jax.numpy
