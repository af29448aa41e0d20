"""The four loops that are compiled: over values, rows, windows and groups.

Each class writes its loop, and packs the arguments in the order in which the loop takes them. Work
is done on tiles of many independent columns, so that the innermost loop runs on vectors.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..tracing import Program
from ..tracing.expressions import Kind
from .compiling import Argument, Engine, Launcher, Loop

if TYPE_CHECKING:
    from .on_numba import Code, Index

Leaves = Sequence[np.ndarray]
_TILE = 256
_FEW_COLUMNS = 8


class Mapped:
    """out[i] = program(inputs[i])"""

    def __init__(self, program: Program, takes: Mapping[str, Sequence[Kind]]) -> None:
        self.program, self.takes = program, takes
        self.loop = Loop(("map", *map(tuple, takes.values())), [program], self._write)

    def _write(self, code: Code, first: Index, last: Index) -> None:
        inputs = {name: code.arrays(kinds) for name, kinds in self.takes.items()}
        out = code.arrays(self.program.layout.kinds)
        with code.loop(first, last) as i:
            out[i] = code.run(self.program, **{name: each[i] for name, each in inputs.items()})

    def __call__(self, engine: Engine, inputs: Leaves, shape: tuple[int, ...]) -> list[np.ndarray]:
        size = int(np.prod(shape))
        launch = self.loop.ready(engine, size)
        out = [np.empty(shape, kind) for kind in self.program.layout.kinds]
        arguments = [*map(np.ascontiguousarray, inputs), *out]
        launch((arguments, *share) for share in launch.shares(size))
        return out


class Reduced:
    """out[row] = empty ⊞ items[row, 0] ⊞ items[row, 1] ⊞ …"""

    def __init__(self, combine: Program) -> None:
        self.combine = combine
        self.loop = Loop("reduce", [combine], self._write)

    def _write(self, code: Code, first: Index, last: Index) -> None:
        kinds = self.combine.layout.kinds
        items, out, empty = code.arrays(kinds), code.arrays(kinds), code.values(kinds)
        width = code.integer()
        total = code.scratch(kinds, 1)
        with code.loop(first, last) as row:
            total[0] = empty
            with code.loop(row * width, (row + 1) * width) as i:
                total[0] = code.run(self.combine, a=total[0], b=items[i])
            out[row] = total[0]

    def __call__(self, engine: Engine, items: Leaves, empty: Sequence[float]) -> list[np.ndarray]:
        rows, width = items[0].shape
        launch = self.loop.ready(engine, rows * width)
        out = [np.empty(rows, leaf.dtype) for leaf in items]
        arguments: list[Argument] = [*map(np.ascontiguousarray, items), *out, *empty, width]
        launch((arguments, *share) for share in launch.shares(rows))
        return out


class Slid:
    """out[t] = items[t] ⊞ … ⊞ items[t + width - 1], in each column. It is cut at the last step.

    The steps are taken in runs of the window's width, so that a window is the end of one run and
    the start of the next (van Herk 1992; Gil and Werman 1993). That is three ⊞ a step at any width.
    """

    def __init__(self, combine: Program) -> None:
        self.combine = combine
        self.loops = {
            tile: Loop(
                ("window", tile), [combine], lambda *given, tile=tile: self._write(tile, *given)
            )
            for tile in (1, _TILE)
        }

    def _write(self, tile: int, code: Code, first: Index, last: Index) -> None:
        """Write the loop for the runs from `first` to `last`, each as many steps as a window.

        A window is a suffix of its own run, ⊞ a prefix of the next. `tile` columns go together.
        """
        kinds = self.combine.layout.kinds
        items, out, empty = code.arrays(kinds), code.arrays(kinds), code.values(kinds)
        steps, columns, stride, width = (code.integer() for _ in range(4))
        total = code.scratch(kinds, tile)
        with code.loop(first, last) as run, code.loop(0, columns, tile) as column:
            across = 1 if tile == 1 else (columns - column).min(tile)
            start = run * width
            length = (steps - start).min(width)

            with code.loop(0, across) as k:
                total[k] = empty
            with code.loop(0, length) as back, code.loop(0, across) as k:
                t = start + length - back - 1
                total[k] = code.run(self.combine, a=items[t * stride + column + k], b=total[k])
                out[t * columns + column + k] = total[k]

            with code.loop(0, across) as k:
                total[k] = empty
            with code.loop(start + 1, start + length) as t:
                with (newest := t + width - 1).when("<", steps), code.loop(0, across) as k:
                    new = items[newest * stride + column + k]
                    total[k] = code.run(self.combine, a=total[k], b=new)
                with code.loop(0, across) as k:
                    at = t * columns + column + k
                    out[at] = code.run(self.combine, a=out[at], b=total[k])

    def __call__(
        self, engine: Engine, items: Leaves, empty: Sequence[float], width: int
    ) -> list[np.ndarray]:
        steps, columns = items[0].shape
        launch = self.loops[1 if columns < _FEW_COLUMNS else _TILE].ready(engine, steps * columns)
        is_reversed = all(leaf[::-1].flags.c_contiguous for leaf in items)  # the past needs no copy
        items = items if is_reversed else list(map(np.ascontiguousarray, items))
        out = [np.empty((steps, columns), leaf.dtype) for leaf in items]
        stride = -columns if is_reversed else columns
        arguments: list[Argument] = [*items, *out, *empty, steps, columns, stride, width]
        runs = (steps + width - 1) // width
        launch((arguments, *share) for share in launch.shares(runs))
        return out


class CompactGroups(NamedTuple):
    """Groups in blocks of equal size, as `Folded` reads them."""

    table: np.ndarray
    """For each block: its size, its columns, its first member and its first owner."""
    members: np.ndarray
    """The index of each member among the values: block by block, row by row, in 32 bits."""
    owners: np.ndarray


class Folded:
    """out[owner] = read(step(… step(start, values[member₁]) …, values[memberₙ]))

    A state may change its shape over the first few members. So there is a step and a readout for
    each *phase*, and the last step is repeated.
    """

    def __init__(
        self,
        kinds: Sequence[Kind],
        start: Sequence[Kind],
        steps: Sequence[Program],
        reads: Mapping[int, Program],
    ) -> None:
        self.kinds, self.steps, self.reads = kinds, steps, reads
        self.states = [start, *(step.layout.kinds for step in steps[:-1])]
        name = "fold", tuple(kinds), tuple(start), tuple(reads)
        self.loop = Loop(name, [*reads.values(), *steps], self._write)

    def _write(self, code: Code, first: Index, last: Index) -> None:
        """Write the loop that folds the groups of the blocks from `first` to `last`.

        A tile of groups takes one member each at a time. Then the readout of its phase is run.
        """
        values, start = code.arrays(self.kinds), code.values(self.states[0])
        out = code.arrays(next(iter(self.reads.values())).layout.kinds)
        table, members, owners = code.arrays([int]), code.arrays([np.uint32]), code.arrays([int])
        seen = code.scratch(self.kinds, _TILE)
        states = [code.scratch(kinds, _TILE) for kinds in self.states]
        repeated = len(self.steps) - 1
        with code.loop(first, last) as block:
            size, columns, first_member, first_owner = (
                table.index(block * 4 + k) for k in range(4)
            )
            with code.loop(0, columns, _TILE) as column:
                across = (columns - column).min(_TILE)

                def take(slot: Index | int, phase: int) -> None:
                    row = first_member + columns * slot + column
                    before, after = states[phase], states[min(phase + 1, repeated)]
                    with code.loop(0, across) as k:
                        seen[k] = values[members.index(row + k)]
                    with code.loop(0, across) as k:
                        after[k] = code.run(self.steps[phase], state=before[k], value=seen[k])

                with code.loop(0, across) as k:
                    states[0][k] = start
                for phase in range(repeated):
                    with size.when(">", phase):
                        take(phase, phase)
                with code.loop(repeated, size) as slot:
                    take(slot, repeated)
                for phase, read in self.reads.items():
                    with size.min(repeated).when("==", phase), code.loop(0, across) as k:
                        owner = owners.index(first_owner + column + k)
                        out[owner] = code.run(read, state=states[phase][k])

    def __call__(
        self,
        launch: Launcher,
        groups: CompactGroups,
        values: Leaves,
        start: Sequence[float],
        out: Leaves,
    ) -> None:
        arguments: list[Argument] = [*map(np.ascontiguousarray, values), *start, *out, *groups]
        first_members = groups.table[:, 2]
        shares = first_members.searchsorted(launch.shares(len(groups.members))).tolist()
        launch((arguments, first, last) for first, last in shares)
