"""Handing traces to an executor, a few at a time."""

import os
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence, Sized
from concurrent.futures import CancelledError, Executor, Future
from contextlib import nullcontext
from functools import partial
from itertools import chain
from numbers import Integral
from threading import current_thread, main_thread
from typing import Generic, TypeVar
from uuid import uuid4

from attrs import frozen

from ..compiler.backends.compiling import Engine, check_engine
from ..files import LoadedTrace, load
from ..helpers.tracebacks import describe
from ..logic import AnyFormula, StlgoError, StlgoWarning, Trace
from ..logic.text.parsing import formula_from
from ..results.evaluation import evaluated, plan_for, remarks_on
from ..semantics import Semantics
from .findings import Finding
from .lone_agents import JUDGED_APART, on_lone_agents
from .summaries import Outcome, Summary

K = TypeVar("K")


@frozen
class Job(Generic[K]):
    """What a worker does with one source. Only the small outcomes travel back."""

    formulas: Sequence[AnyFormula]
    semantics: Semantics[K]
    read: Callable[..., Trace]
    open_end: bool
    engine: Engine = "auto"
    tries_other_readings: bool = False
    finds_incidents: bool = False

    def __call__(self, name: str, source: object) -> list[Outcome[K]]:
        # Warning filters are global, so only a process's main thread may borrow them.
        is_main = current_thread() is main_thread()
        with warnings.catch_warnings(record=True) if is_main else nullcontext() as caught:
            try:
                trace = source if isinstance(source, Trace) else self.read(source)
            except Exception as error:  # whatever spoils one run must not stop the others
                return self.failed(name, error)
        remarks = tuple(str(each.message) for each in caught or ())
        if not isinstance(trace, LoadedTrace):
            return [self._outcome(name, formula, trace, remarks) for formula in self.formulas]
        if not is_main and trace is not source:
            remarks = tuple(str(each) for each in trace.account if each.is_guess)
        return [
            self._outcome(name, formula, trace, remarks + on_lone_agents(formula, trace))
            for formula in self.formulas
        ]

    def _outcome(
        self, name: str, formula: AnyFormula, trace: Trace, remarks: tuple[str, ...]
    ) -> Outcome[K]:
        try:
            result = evaluated(plan_for(formula), trace, self.semantics, self.open_end, self.engine)
            remarks += tuple(remarks_on(result, tries_other_readings=self.tries_other_readings))
            if self.finds_incidents:
                return Finding.of(name, result, remarks)
            return Outcome(name, result.status, result.value, None, remarks)
        except Exception as error:  # whatever spoils one run must not stop the others
            return Outcome(name, error=describe(error), warnings=remarks)

    def failed(self, name: str, error: BaseException) -> list[Outcome[K]]:
        return [Outcome(name, error=describe(error))] * len(self.formulas)


def _name(position: int, source: object) -> str:
    if isinstance(source, (str, os.PathLike)):
        return str(source)
    return f"seed {source}" if isinstance(source, Integral) else f"trace {position}"


def _afresh(job: Job[K], name: str, source: object, _ticket: str) -> list[Outcome[K]]:
    """Dask answers a call that it has seen from its cache, though the file may have changed since.

    The ticket makes every call a new one.
    """
    return job(name, source)


def _outcomes(
    job: Job[K], sources: Iterable[object], executor: Executor | None, in_flight: int
) -> Iterator[list[Outcome[K]]]:
    """Each source's outcomes, in order. At most `in_flight` sources are with the executor."""
    pending = deque[tuple[str, Future[list[Outcome[K]]]]]()

    def oldest() -> list[Outcome[K]]:
        name, future = pending.popleft()
        try:
            return future.result()
        except (Exception, CancelledError) as error:  # a lost worker spoils only its own run
            return job.failed(name, error)

    for position, source in enumerate(sources):
        name = _name(position, source)
        if executor is None:
            yield job(name, source)
            continue
        try:
            future = executor.submit(_afresh, job, name, source, uuid4().hex)
        except Exception as error:  # a broken pool must not cost the results that it gave
            future = Future()
            future.set_exception(error)
        pending.append((name, future))
        if len(pending) >= in_flight:
            yield oldest()
    while pending:
        yield oldest()


def summaries(
    job: Job[K],
    sources: Iterable[object],
    executor: Executor | None,
    progress: bool,
    in_flight: int = 64,
) -> list[Summary[K]]:
    """A summary for each of the job's formulas."""
    from rich.console import Console
    from rich.progress import track

    total = len(sources) if isinstance(sources, Sized) else None
    running = _outcomes(job, sources, executor, in_flight)
    bar = Console(stderr=True)
    rows = list(
        track(running, "traces", total, console=bar, transient=True) if progress else running
    )
    outcomes = chain.from_iterable(rows)
    for remark in dict.fromkeys(remark for each in outcomes for remark in each.warnings):
        if remark != JUDGED_APART or len(rows) > 1:
            warnings.warn(remark, StlgoWarning, stacklevel=3)
    return [Summary(tuple(row[at] for row in rows)) for at in range(len(job.formulas))]


def evaluate_many(
    formula: AnyFormula | str,
    sources: Iterable[object],
    semantics: Semantics[K],
    *,
    scenario: Callable[..., Trace] | None = None,
    read: Callable[..., Trace] = load,
    executor: Executor | None = None,
    in_flight: int = 64,
    progress: bool = False,
    open_end: bool = False,
    engine: Engine = "auto",
) -> Summary[K]:
    """The formula's verdict and value on each source, which are taken `in_flight` at a time.

    A source is a `Trace`; a path, given to `read`; or, with `scenario`, its `seed`.
    """
    if isinstance(sources, (str, os.PathLike, Trace)):
        raise StlgoError("give a list of sources, even if there is just one")
    check_engine(engine)
    make = partial(_seeded, scenario) if scenario else read
    job = Job([formula_from(formula)], semantics, make, open_end, engine)
    return summaries(job, sources, executor, progress, in_flight)[0]


def _seeded(scenario: Callable[..., Trace], seed: int) -> Trace:
    return scenario(seed=seed)
