"""A semantics' methods, traced for batches. There is no plain form to fall back on here."""

import math
from collections.abc import Callable
from functools import partial
from typing import Generic, TypeVar, cast

from ..compiler.carriers import Sources, closure
from ..compiler.tracing import Layout, Program, Tracer, UntraceableError
from ..compiler.tracing.arithmetic import without_nan
from ..compiler.tracing.expressions import as_kind, node
from ..compiler.tracing.frames import defined_at
from ..compiler.tracing.shapes import REAL, Margin, MisfitError, Record, Scalar, Shape
from ..compiler.tracing.symbols import Number, Symbol, expression
from ..engine.values.labelling import marks, unwrapped
from ..instances import signed
from ..logic import EvaluationError
from ..semantics import Semantics
from ..semantics.margins import surplus
from ..semantics.weighing import Weighing
from .batches import Batch, run, single

K = TypeVar("K")


class Methods(Generic[K]):
    """A semantics' methods, as programs on batches. `value` is the layout of all its values."""

    def __init__(self, semantics: Semantics[K]) -> None:
        self.semantics = semantics
        self.tracer = Tracer(
            stand_ins={
                signed.kept_between: _kept_between,
                signed.log_add: _log_add,
                surplus: partial(_whole, "surplus"),
            }
        )
        self.value = Layout(_taking_ints_for_floats(self._shape_of_values()))
        self.regroups = True
        """Whether windows may be regrouped, which relies on the laws."""
        self._programs: dict[tuple[Callable[..., K], int], Program] = {}

    def _shape_of_values(self) -> Shape:
        """The one shape that holds all the semantics' values. If there is none, it cannot run on
        JAX."""
        own = unwrapped(self.semantics)
        if marks(own):
            raise UntraceableError(
                "`mark` makes each value its own; differentiate a semantics with none",
                defined_at(own.mark),
            )
        sources, refusal = Sources(own.label, own.unknown), None
        for finite in False, True:
            try:
                shape, stopped = closure(own.algebra, sources, self.tracer, finite)
            except MisfitError as misfit:
                refusal = refusal or misfit.refusal("the algebra has", defined_at(own.label))
                continue
            if not stopped:
                return shape
            refusal = refusal or stopped
        raise refusal or UntraceableError("its values have no one shape")

    def constant(self, value: K) -> Batch:
        return single(value, self.value.shape)

    def label(self, margins: Batch) -> Batch:
        return self._call(self.semantics.label, REAL, margins)

    def map(self, operation: Callable[..., K], *operands: Batch) -> Batch:
        return self._call(operation, self.value, *operands)

    def weighed(self, weighing: Weighing[K], values: Batch, weights: Batch) -> Batch:
        program = self.trace(weighing.weigh, gives=self.value, value=self.value, weight=REAL)
        return run(program, value=values, weight=weights)

    def _call(self, method: Callable[..., K], takes: Layout, *operands: Batch) -> Batch:
        arguments = {f"x{at}": operand for at, operand in enumerate(operands)}
        if (key := (method, len(operands))) not in self._programs:
            self._programs[key] = self.trace(
                method, gives=self.value, **dict.fromkeys(arguments, takes)
            )
        return run(self._programs[key], **arguments)

    def trace(
        self, method: Callable[..., object], *known: object, gives: Layout | None, **takes: Layout
    ) -> Program:
        finite = gives is not None and gives.is_finite
        return self.tracer.trace(method, *known, gives=gives, finite=finite, **takes)


def refusal(semantics: Semantics[K], error: UntraceableError) -> EvaluationError:
    place = f" ({error.place})" if error.place else ""
    return EvaluationError(
        f"{semantics.name} has no gradient, as the tracer cannot follow it: {error.reason}{place}"
    )


def _taking_ints_for_floats(shape: Shape) -> Shape:
    """The shape, with floats that may be given as ints: a readout may well give a count."""
    if isinstance(shape, Record):
        return Record(shape.kind, tuple(map(_taking_ints_for_floats, shape.fields)), shape.like)
    return Margin() if shape == Scalar(float) else shape


# Three helpers stay whole, as one operation each.


def _kept_between(*numbers: Number) -> Number:
    """`kept_between` as one operation. As a min and a max, it would take a bound's slope."""
    return _whole("kept_between", *numbers)


def _log_add(a: Number, b: Number, beta: Number = 1.0) -> Number:
    """`log_add` as one operation. Taken apart, it compiles several times more slowly."""
    if type(beta) is Symbol:
        x, y, scale = cast(tuple[float, float, float], (a, b, beta))  # cast: symbols compute alike
        return cast(float, _log_add(scale * x, scale * y)) / scale
    for one, other in (a, b), (b, a):
        if type(one) is not Symbol and one == -math.inf:
            return other
    return _whole("log_add", a, b, beta)


def _whole(operation: str, *numbers: Number) -> Number:
    args = (without_nan(as_kind(float, expression(number))) for number in numbers)
    return Symbol(node(operation, float, tuple(args)))
