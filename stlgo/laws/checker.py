"""Running the laws against a subject."""

import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from typing import TypeVar

from attrs import evolve

from ..algebra import Count
from ..logic import StlgoError
from ..logic.errors import unknown
from ..semantics import Semantics
from .comparing import Skip, SkippedError
from .judging import CATALOGUE, LAWS, Judge
from .reports import Report
from .searches import accepts, leaving_no_files
from .speeds import forms_of
from .subjects import NotApplicableError, Values, subject_of

K = TypeVar("K")

_EXAMPLES = 50


def check(
    subject: object,
    *,
    values: Values[K] | None = None,
    equal: Callable[[K, K], bool] | None = None,
    count: Count | None = None,
    over: Semantics[K] | None = None,
    only: Iterable[str] | None = None,
    seed: int = 0,
    examples: int = _EXAMPLES,
    progress: bool | None = None,
) -> Report:
    """Try every law on the subject, whether it claims it or not, and prove those that can be.

    subject: a semantics; an algebra; a monoid or accumulator; an aggregator, with the `count` that
        it is for; or a function or class that takes a `Count` and gives the aggregator.
    values, equal: the carrier, where the subject has none.
    over: the semantics whose values an aggregator takes. By default, real margins.
    only: the laws to try, which then count as claimed. Their premises come along.
    examples: about how many for each law.
    progress: whether to show a bar on standard error. By default, if that is a terminal.
    """
    if isinstance(only, str):
        only = [only]
    asked = list(LAWS if only is None else only)
    prepared = subject_of(subject, values, equal, count, over)
    if only is not None:
        prepared = evolve(prepared, claims={*prepared.claims, *asked})
    _refuse_unknown([*asked, *prepared.claims])
    judge = Judge(prepared, _spelt(subject), seed, examples)
    premises = [premise for name in asked for premise in judge.premises(name)]
    names = list(dict.fromkeys([*asked, *premises]))
    outcomes = {name: judge.outcome(name) for name in _with_progress(names, progress)}
    refuted = [name for name, outcome in outcomes.items() if outcome.holds is False]
    outcomes |= {n: evolve(outcomes[n], cause=judge.cause_of(n, refuted)) for n in refuted}
    failed = [name for name, outcome in outcomes.items() if not outcome.ok]
    report = Report(prepared.name, outcomes, forms_of(prepared), judge.standing_claims(failed))
    if all(outcomes[name].holds is None for name in asked):
        why = "; ".join(f"{name} is {outcomes[name].summary}" for name in asked)
        raise StlgoError(f"nothing was checked of {report.subject}: {why or 'name a law'}")
    return report


def verify(
    subject: object,
    law: str,
    /,
    *,
    equal: Callable[[K, K], bool] | None = None,
    over: Semantics[K] | None = None,
    count: Count | None = None,
    **example: object,
) -> None:
    """Assert one law on one example, as printed under a counterexample."""
    _refuse_unknown([law])
    prepared = subject_of(subject, [], equal, count, over)  # no values are drawn
    if CATALOGUE[law].assumes and prepared.algebra and prepared.semantics:
        judge = Judge(subject_of(subject, None, equal, count, over), "subject", 0, _EXAMPLES)
        with leaving_no_files():
            judge.try_assumptions(law)
        prepared.refuted.update(judge.subject.refuted)
    example |= {} if count is None else {"count": count}
    tests = []
    for searcher in *CATALOGUE[law].searchers, *CATALOGUE[law].at_scale:
        with suppress(NotApplicableError):
            tests.append(searcher(prepared).fault)
    fitting = [test for test in tests if accepts(test, example)]
    if not fitting:
        raise StlgoError(f"{law} has no examples made of {', '.join(example)} for {prepared.name}")
    for test in fitting:
        try:
            if fault := test(**example):
                raise AssertionError(f"{law} ({LAWS[law]}): {fault}")
        except SkippedError as skipped:
            if skipped.why is Skip.RANGE:
                warnings.warn(f"{law} was not judged: {skipped}. Use milder values", stacklevel=2)


def as_tests(
    subject: object,
    *,
    values: Values[K] | None = None,
    equal: Callable[[K, K], bool] | None = None,
    count: Count | None = None,
    over: Semantics[K] | None = None,
) -> Callable[[str], None]:
    """One pytest test for each claimed law: `test_laws = stlgo.laws.as_tests(Mine())`."""
    from .in_pytest import as_test  # pytest is loaded on first use

    prepared = subject_of(subject, values, equal, count, over)
    _refuse_unknown(prepared.claims)
    checker = cache(lambda: Judge(prepared, _spelt(subject), 0, _EXAMPLES))
    return as_test([n for n in LAWS if n in prepared.claims], lambda law: checker().outcome(law))


def _with_progress(names: Sequence[str], is_wanted: bool | None) -> Iterator[str]:
    if not (sys.stderr.isatty() if is_wanted is None else is_wanted):
        yield from names
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=len(names))
        for done, name in enumerate(names):
            bar.update(task, completed=done, description=f"{name:<18}")
            yield name


def _spelt(subject: object) -> str:
    """What a replay line calls the subject: the name of a class or function, or else "subject"."""
    name = getattr(subject, "__name__", "")
    return name if name.isidentifier() else "subject"


def _refuse_unknown(names: Iterable[str]) -> None:
    for name in names:
        if name not in LAWS:
            raise StlgoError(unknown("law", name, LAWS) + ". stlgo.laws.LAWS has them all")
