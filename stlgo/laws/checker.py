"""Running the laws against a subject."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cache
from inspect import signature
from typing import TypeVar, cast

from hypothesis.strategies import SearchStrategy

from ..algebra import Count
from ..logic import StlgoError
from ..logic.errors import unknown
from ..semantics import Semantics
from .of_aggregators import OF_AGGREGATORS
from .of_algebras import OF_ALGEBRAS, Law
from .of_semantics import OF_SEMANTICS
from .reports import Outcome, Report
from .searches import Finding, leaving_no_files, run
from .subjects import NotApplicableError, Subject, subject_of

K = TypeVar("K")

_CATALOGUE: dict[str, tuple[str, *tuple[Law, ...]]] = {
    **OF_ALGEBRAS,
    **OF_AGGREGATORS,
    **OF_SEMANTICS,
}
LAWS = {name: entry[0] for name, entry in _CATALOGUE.items()}
"""Every law's name and statement."""


def check(
    subject: object,
    *,
    values: Sequence[K] | SearchStrategy[K] | None = None,
    equal: Callable[[K, K], bool] | None = None,
    count: Count | None = None,
    over: Semantics[K] | None = None,
    only: Iterable[str] | None = None,
    seed: int = 0,
    examples: int = 50,
) -> Report:
    """Try every law on the subject, whether it claims it or not.

    subject: a semantics; an algebra; a monoid or accumulator; an aggregator, with the `count` that
        it is for; or a function or class that takes a `Count` and gives the aggregator.
    values, equal: the carrier, where the subject has none.
    over: the semantics whose values an aggregator takes. By default, real margins.
    only: the laws to try. examples: about how many for each.
    """
    with leaving_no_files():
        prepared = subject_of(
            subject, values, equal, count, cast("Semantics[object] | None", over)
        )  # cast: see Subject
        names = list(LAWS if only is None else [only] if isinstance(only, str) else only)
        _refuse_unknown([*names, *prepared.claims])
        finding = cache(lambda law: run(law(prepared), seed, examples))  # laws share searches
        return Report(prepared.name, {name: _outcome(name, prepared, finding) for name in names})


def _refuse_unknown(names: Iterable[str]) -> None:
    for name in names:
        if name not in LAWS:
            raise StlgoError(unknown("law", name, LAWS) + ". stlgo.laws.LAWS has them all")


def _outcome(name: str, subject: Subject, finding: Callable[[Law], Finding]) -> Outcome:
    """A law holds if none of its searches finds a fault, and applies if its first one does."""
    statement, (first, *others) = LAWS[name], list(_CATALOGUE[name][1:])
    claimed = name in subject.claims
    try:
        findings = [finding(first)]
    except NotApplicableError as reason:
        return Outcome(name, statement, claimed, None, reason=str(reason))
    for law in others:
        with suppress(NotApplicableError):
            findings += [] if findings[-1].fault else [finding(law)]
    tried, last = sum(each.tried for each in findings), findings[-1]
    return Outcome(
        name,
        statement,
        claimed,
        not last.fault,
        tried,
        last.exhaustive,
        last.example,
        last.fault or "",
    )


def verify(subject: object, law: str, /, **example: object) -> None:
    """Assert one law on one example, as printed under a counterexample."""
    _refuse_unknown([law])
    options = {name: example.pop(name, None) for name in ("over", "equal")}
    count = example.get("count")
    prepared = subject_of(
        subject,
        [None],  # no values are drawn
        cast("Callable[..., bool] | None", options["equal"]),  # cast: as in `check`
        count if isinstance(count, Count) else None,
        cast("Semantics[object] | None", options["over"]),  # cast: as in `check`
    )
    faults = []
    for make in _CATALOGUE[law][1:]:
        with suppress(NotApplicableError):
            search = make(prepared)
            if _accepts(search.fault, example):
                faults.append(search.fault(**example))
    if not faults:
        raise StlgoError(f"{law} has no examples made of {', '.join(example)} for {prepared.name}")
    for fault in filter(None, faults):
        raise AssertionError(f"{law} ({LAWS[law]}): {fault}")


def _accepts(function: Callable[..., object], keywords: dict[str, object]) -> bool:
    try:
        signature(function).bind(**keywords)
    except TypeError:
        return False
    return True


def as_tests(
    subject: object,
    *,
    values: Sequence[K] | SearchStrategy[K] | None = None,
    equal: Callable[[K, K], bool] | None = None,
    count: Count | None = None,
    over: Semantics[K] | None = None,
) -> Callable[[str], None]:
    """One pytest test for each claimed law: `test_laws = stlgo.laws.as_tests(Mine())`."""
    import pytest

    claims = subject_of(
        subject, values, equal, count, cast("Semantics[object] | None", over)
    ).claims  # cast: see Subject
    _refuse_unknown(claims)

    def test_law(law: str) -> None:
        outcome = check(subject, values=values, equal=equal, count=count, over=over, only=[law])[
            law
        ]
        if outcome.holds is None:
            pytest.skip(outcome.reason)
        if not outcome.holds:
            pytest.fail(str(outcome), pytrace=False)

    return pytest.mark.parametrize("law", [law for law in LAWS if law in claims])(test_law)
