"""Which form each of a subject's methods would run in, found by running them once."""

from contextlib import suppress
from functools import partial

import numpy as np

from ..algebra import Accumulator, Count
from ..algebra.protocols import has_negation
from ..compiler.phases import Phases
from ..compiler.tracing import Tracer, UntraceableError
from ..engine import reporting
from ..engine.derivations import Deriver
from ..engine.folds.groups import Groups
from ..engine.forms import array_algebra
from ..engine.reporting import Form
from ..engine.signals import with_infinities
from ..engine.values.records import objects
from ..engine.values.storage import MARGINS
from .subjects import Subject

_MARGINS = [0.5, -1.0, 2.0, 1.5]


@with_infinities
def forms_of(subject: Subject) -> dict[str, Form]:
    """The form that each of a subject's methods runs in, by the method's name."""
    forms: dict[str, Form] = {}
    for trial in _of_algebra, _of_labels, _of_aggregator, _of_folds, _of_accumulator:
        with suppress(Exception):  # a method that raises is reported by the laws
            reporting.recorded(forms, partial(trial, subject, forms))
    return forms


def _of_algebra(subject: Subject, forms: dict[str, Form]) -> None:
    algebra = subject.need_algebra()
    whole = subject.forms.algebra if subject.semantics else array_algebra(algebra, Deriver("numpy"))
    forms |= whole.known_forms()
    whole.add(whole.zero, whole.one), whole.mul(whole.zero, whole.one)
    if has_negation(algebra):
        whole.neg(whole.one)


def _of_labels(subject: Subject, forms: dict[str, Form]) -> None:
    subject.need_algebra()
    labelling = subject.forms.labelling
    labelling.verdict(labelling.label(np.array(_MARGINS)))


def _of_aggregator(subject: Subject, forms: dict[str, Form]) -> None:
    count = subject.count or (Count(1, 2) if subject.takes_upper_bounds() else Count(2))
    values = subject.forms.storage.pack(objects(subject.labelled(_MARGINS)))
    members = np.arange(len(values))
    subject.forms.fold(subject.aggregator(count))(Groups.of(1, 0 * members, members), values)


def _of_folds(subject: Subject, forms: dict[str, Form]) -> None:
    values = subject.forms.storage.pack(objects(subject.labelled(_MARGINS)))
    for fold in subject.folds.own.values():
        lift, monoid, read, _ = subject.forms.sliding(fold)
        read(monoid.combine(lift(values), lift(values[::-1])))


def _of_accumulator(subject: Subject, forms: dict[str, Form]) -> None:
    if isinstance(accumulator := subject.monoid, Accumulator) and MARGINS.layout:
        try:
            Phases(Tracer(), accumulator, MARGINS.layout)
            form = reporting.TRACED
        except UntraceableError as error:
            form = reporting.stopped(error)
        forms |= {f"{type(accumulator).__name__}.{method}": form for method in ("lift", "combine")}
