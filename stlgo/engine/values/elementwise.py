"""A method that takes single values, on whole arrays."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from itertools import product
from math import prod
from typing import cast

import numpy as np

from stlgo.algebra.mapping import MappedInput, MappedOutput
from stlgo.compiler.backends import DoubtError, on_numpy
from stlgo.compiler.tracing import Layout, Program, Tracer
from stlgo.compiler.tracing.expressions import FALSE, apply, constant, named, node

from .. import reporting
from ..checks.trust import SpotChecks
from ..derivations import MISMATCH, Derivation, Deriver, Runner, differs
from ..reporting import COMPILED, DECLARED, TRACED, Form
from .records import elementwise
from .storage import Storage, layout_of

_LARGEST_TABLE = 256
_CHECKED = 32  # results, to begin with
_PIECE = 4096


class Elementwise:
    """The method of `owner` with this name, on arrays, in the fastest form not yet seen to err.

    `takes` holds the storage of each argument, and `gives` is that of the result. `declared` is a
    user's own form of it for arrays.
    """

    def __init__(
        self,
        deriver: Deriver,
        owner: object,
        method: str,
        takes: Sequence[object],
        gives: object,
        declared: Callable[..., object] | None = None,
    ) -> None:
        self.deriver, self.owner, self.method, self.declared = deriver, owner, method, declared
        self.name = f"{type(_inside(owner)).__name__}.{method}"
        # cast, twice: the storages' carriers differ, and only their arrays pass through here
        self.takes, self.gives = cast(list[Storage[object]], takes), cast(Storage[object], gives)
        self._runner = Derivation(deriver, self._traced)
        self._checks = SpotChecks(deriver.trust, _CHECKED)
        self._forms = [DECLARED, COMPILED, TRACED] if declared else [COMPILED, TRACED]

    def __call__(self, *operands: np.ndarray) -> np.ndarray:
        if len(operands) > 1 and any(x.shape != operands[0].shape for x in operands):
            operands = np.broadcast_arrays(*operands)
        for form in self._forms:
            if form is COMPILED and not self.deriver.may_compile(operands[0].size):
                continue
            try:
                found = self._in_form(form, operands)
            except DoubtError:
                continue
            reporting.note([self.name], form)
            return found
        form = MISMATCH if self._checks.dropped else self._runner.fallback
        if not reporting.is_ours(_inside(self.owner)):
            reporting.warn_if_slow(self.name, form, operands[0].size)
        reporting.note([self.name], form)
        return self._plain(operands)

    def _plain(self, operands: Sequence[np.ndarray]) -> np.ndarray:
        """The results, by calling the method itself on each element."""
        method, size = getattr(self.owner, self.method), operands[0].size
        values = [storage.unpack(x) for storage, x in zip(self.takes, operands, strict=True)]
        if size <= _PIECE:
            return self.gives.pack(elementwise(method, *values))
        flat, starts = [x.ravel() for x in values], range(0, size, _PIECE)
        pieces = [
            elementwise(method, *(x[at : at + _PIECE] for x in flat))
            for at in reporting.paced(starts, len(starts), f"{self.name}, in plain Python,")
        ]
        return self.gives.pack(np.concatenate(pieces).reshape(operands[0].shape))

    def _in_form(self, form: Form, operands: Sequence[np.ndarray]) -> np.ndarray:
        """The results by one fast form, with a spot check. It raises `DoubtError` if that cannot
        serve."""
        if form in self._checks.dropped:
            raise DoubtError
        shape, given = operands[0].shape, zip(self.takes, operands, strict=True)
        if self.declared and form is DECLARED:
            found = self.gives.store(self.declared(*(storage.load(x) for storage, x in given)))
            found = found if found.shape == shape else np.broadcast_to(found, shape)
        else:
            runner, leaves = self._runner.get(), [storage.leaves(x) for storage, x in given]
            if form is TRACED:
                found = self.gives.assembled(runner.on_numpy(leaves, shape))
            else:
                found = self.gives.assembled(runner.compiled(self.deriver.engine, leaves, shape))
        if found.size and (allowance := self._checks.due(form, found.size)):
            spots = allowance.spend(found.size, lambda _: 1)
            self._check(form, found.flat[spots], [x.flat[spots] for x in operands])
        return found

    def _check(self, form: Form, found: np.ndarray, operands: Sequence[np.ndarray]) -> None:
        try:
            plain = self._plain(operands)
        except Exception:  # the plain form will raise it again
            self._checks.drop(form, None)
        if difference := self.gives.difference(found, plain, is_exact=form is not DECLARED):
            self._checks.drop(form, differs(self.name, form, *difference))

    def _traced(self, tracer: Tracer) -> Runner:
        takes = {f"x{at}": layout_of(storage) for at, storage in enumerate(self.takes)}
        gives = layout_of(self.gives)
        program = tracer.trace(
            _called, self.owner, self.method, gives=gives, finite=gives.is_finite, **takes
        )
        return Runner(_tabulated(program, takes), takes)


def _inside(owner: object) -> object:
    """The accumulator or readout inside `map_input` or `map_output`, whose class a report names."""
    return _inside(owner.inner) if isinstance(owner, (MappedInput, MappedOutput)) else owner


def _called(owner: object, method: str, *values: object) -> object:
    """Call a method by name. It is looked up while tracing, so that its replacement is noticed."""
    return getattr(owner, method)(*values)


def _tabulated(program: Program, takes: Mapping[str, Layout]) -> Program:
    """The program as a look-up in a table, if its arguments have few values; or else as it is."""
    sizes = [len(getattr(each.shape, "options", ())) for each in takes.values() if each.is_finite]
    if len(sizes) < len(takes) or prod(sizes) > _LARGEST_TABLE or len(program.steps) < 8:
        return program
    if float in program.layout.kinds:
        return program
    cases = np.array(list(product(*map(range, sizes))))
    try:
        inputs: dict[Hashable, np.ndarray] = {
            (name, 0): cases[:, at] for at, name in enumerate(takes)
        }
        tables = on_numpy.run_all(program, inputs, (len(cases),))
    except DoubtError:
        return program
    row = constant(0)
    for name, size in zip(takes, sizes, strict=True):
        shifted = apply("mul", row, constant(size)) if row.op != "const" else row
        row = apply("add", shifted, named((name, 0), int))
    kinds = zip(program.layout.kinds, tables, strict=True)
    outputs = tuple(node("lookup", kind, (row,), tuple(table.tolist())) for kind, table in kinds)
    return Program(program.layout, outputs, FALSE)
