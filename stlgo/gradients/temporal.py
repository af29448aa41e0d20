"""Windows and until. The past is the future of the reversed signals."""

from collections.abc import Callable
from functools import partial
from typing import Generic, TypeVar

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from ..algebra import Aggregator
from ..compiler.tracing import Layout
from ..compiler.tracing.shapes import Record
from ..engine.domains.scopes import library
from ..engine.time.spans import Span
from ..engine.time.until import followed_by
from ..semantics.operations import Family, Operations
from .batches import AnyArray, Batch, certain, each, joined, loop, run, where
from .folding import fold_rows, folds_for
from .methods import Methods
from .states import monoidal, stepwise

K = TypeVar("K")


def later(items: Batch, steps: Array | int, beyond: Batch) -> Batch:
    """items[t + steps] at each t, and `beyond` past the end. `steps` is at most the length."""
    padded = joined([items, beyond.spread(items.shape)])
    return each(lambda x: lax.dynamic_slice_in_dim(x, steps, items.shape[0]), padded)


def sliding(
    combine: Callable[[Batch, Batch], Batch], empty: Batch, items: Batch, width: int
) -> Batch:
    """items[t] ⊞ … ⊞ items[t + width - 1] at each t, from runs of 1, 2, 4, … items."""

    def double(found: tuple[Batch, Batch], length: Array) -> tuple[Batch, Batch]:
        total, runs = found
        longer = combine(total, later(runs, width % length, empty))
        total = where(width & length != 0, longer, total)
        return total, combine(runs, later(runs, length, empty))

    lengths = jnp.asarray(1 << np.arange(width.bit_length()))
    total, _ = loop(double, (empty.spread(items.shape), items), lengths)
    return total


class Windows(Generic[K]):
    """One window, from every step. The steps at which an agent is absent are skipped."""

    def __init__(self, methods: Methods[K], present: np.ndarray, span: Span) -> None:
        self.methods, self.span = methods, span
        self.way = slice(None, None, -1 if span.past else 1)
        """Indexing by it reverses the steps if the window is past, so that it lies ahead."""
        self.present = present[self.way]
        self.lo = min(span.lo, len(present))
        self.end = int(min(span.hi + 1, len(present)))
        """Offsets from here on lie outside the window, or outside the trace."""

    def fold(self, fold: Aggregator[K], p: Batch) -> Batch:
        """The fold of p over each window: by doubling if that may be done, or else step by step."""
        programs = monoidal(self.methods, fold) if self.methods.regroups else None
        if programs is None:
            return self.count(lambda _: fold, p)

        def combine(a: Batch, b: Batch) -> Batch:
            a, b = (b, a) if self.span.past else (a, b)
            return run(programs.combine, a=a, b=b)

        empty = run(programs.empty)
        items = where(self.present, run(programs.lift, value=p.at(self.way)), empty)
        states = sliding(combine, empty, later(items, self.lo, empty), self.end - self.lo)
        return run(programs.read, state=states).at(self.way)

    def count(self, fold_of_so_many: Family[K], p: Batch, chosen: AnyArray | None = None) -> Batch:
        """The fold of p over each window's chosen steps, by the aggregator for their number."""
        steps, p = len(self.present), p.at(self.way)
        counted = self.present if chosen is None else chosen[self.way] & self.present
        xp = library(counted)
        seen = xp.cumsum(xp.insert(counted, 0, False, axis=0), axis=0)
        first, last = (np.minimum(np.arange(steps) + at, steps) for at in (self.lo, self.end))
        sizes = seen[last] - seen[first]
        most = int(sizes.max(initial=0)) if xp is np else self.end - self.lo
        folds, which = folds_for(fold_of_so_many, sizes, most)
        programs = stepwise(self.methods, folds, most)

        def entries(offset: Array) -> tuple[dict[str, Batch], Array]:
            takes_part = later(certain(counted), offset, certain(np.array(False)))
            return {"value": self._at(p, offset)}, takes_part.leaves[0]

        offsets = jnp.arange(self.lo, self.end)[self.way]
        return fold_rows(programs, which, entries, offsets).at(self.way)

    def until(self, ops: Operations[K], p: Batch, q: Batch) -> Batch:
        """`p until q` by its definition: a pass for each distance from now, t, to q's step, u."""
        methods, p, q = self.methods, p.at(self.way), q.at(self.way)
        every = stepwise(methods, [ops.always], self.end)
        some = stepwise(methods, [ops.eventually], self.end - self.lo)
        start = run(every.start)

        def longer(before: Batch, offset: Array) -> Batch:
            """The fold of p from t to u, oldest first. In the past, it is t that comes last."""
            if self.span.past:
                before = later(before, 1, start)
                return where(self.present, run(every.step, state=before, value=p), before)
            stepped = run(every.step, state=before, value=self._at(p, offset))
            return where(self._is_present(offset), stepped, before)

        def arrive(before: Batch, offset: Array) -> tuple[Batch, tuple[Batch, Array]]:
            """p's fold up to u; and the value of arriving at u, with where that counts."""
            held = longer(before, offset)
            so_far = run(every.read, state=before if self.span.open else held)
            reached = methods.map(ops.conjunction, self._at(q, offset), so_far)
            return held, (reached, self._is_present(offset) & (offset >= self.lo))

        def add(total: Batch, arrival: tuple[Batch, Array]) -> Batch:
            reached, counts = arrival
            return where(counts, run(some.step, state=total, value=reached), total)

        def step(states: tuple[Batch, Batch], offset: Array) -> tuple[Batch, Batch]:
            held, arrival = arrive(states[0], offset)
            return held, add(states[1], arrival)

        held, total = start.spread(p.shape), run(some.start).spread(p.shape)
        offsets = jnp.arange(self.end)
        if self.span.past and not methods.regroups:  # the oldest u is found last, and added first
            _, arrivals = lax.scan(arrive, held, offsets)
            reached, counts = arrivals
            total = loop(add, total, (reached.at(slice(None, None, -1)), counts[::-1]))
        else:
            _, total = loop(step, (held, total), offsets)
        return run(some.read, state=total).at(self.way)

    def until_by_stretches(self, ops: Operations[K], p: Batch, q: Batch) -> Batch:
        """`p until q` by doubling, if ⊗ commutes and distributes. See `engine/time/until.py`."""
        methods, algebra, value = self.methods, ops.algebra, self.methods.value
        stretch = Layout(Record(tuple, (value.shape, value.shape), ()))
        program = methods.trace(partial(followed_by, algebra), gives=stretch, a=stretch, b=stretch)
        empty = _paired(methods.constant(algebra.one), methods.constant(algebra.zero))
        arrivals = q if self.span.open else methods.map(algebra.mul, q, p)
        items = later(where(self.present, _paired(p, arrivals).at(self.way), empty), self.lo, empty)
        both = sliding(lambda a, b: run(program, a=a, b=b), empty, items, self.end - self.lo)
        reached = Batch(both.leaves[len(p.leaves) :], both.doubt).at(self.way)
        if not self.lo:
            return reached
        before = Windows(methods, self.present[self.way], self.span._replace(lo=0, hi=self.lo - 1))
        return methods.map(algebra.mul, before.fold(ops.every, p), reached)

    def _at(self, p: Batch, offset: Array) -> Batch:
        """p[t + offset] at each t. Past the end, where nobody is present, any value will do."""
        return later(p, offset, p)

    def _is_present(self, offset: Array) -> Array:
        return later(certain(self.present), offset, certain(np.array(False))).leaves[0]


def _paired(a: Batch, b: Batch) -> Batch:
    return Batch((*a.leaves, *b.leaves), a.doubt | b.doubt)
