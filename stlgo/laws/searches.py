"""Looking for a counterexample."""

import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import copy_context
from functools import partial
from inspect import signature
from itertools import product
from operator import eq
from random import Random
from threading import RLock
from typing import NamedTuple, TypeAlias

import numpy as np
from attrs import frozen
from hypothesis import (
    HealthCheck,
    Phase,
    Verbosity,
    configuration,
    currently_in_test_context,
    find,
    settings,
)
from hypothesis import strategies as st
from hypothesis.errors import (
    HypothesisException,
    NoSuchExample,
    Unsatisfiable,
    UnsatisfiedAssumption,
)

from ..algebra import Carrier
from ..algebra.carriers import UnorderedError, margins
from ..helpers.tracebacks import describe
from ..logic import StlgoError
from .comparing import Sides, Skip, SkippedError, is_extreme, unequal
from .subjects import NotApplicableError, Subject

Example: TypeAlias = Mapping[str, object]

_MOST_EXHAUSTIVE = 20_000
_MOST_SHRINKS = 400
_RAISED = "it raised an error"
_LEAST_SHARE_TRIED = 0.1


@frozen
class Search:
    """Where to look, and what an example has to pass."""

    fault: Callable[..., str | None]
    """Takes an example as keywords, and says what is wrong with it, if anything; or raises
    `SkippedError`."""
    examples: st.SearchStrategy[Example] | None
    """None if there are only corners."""
    corners: Iterable[Example] = ()
    """Tried as well, so that no seed misses them."""
    everything: Sequence[Example] | None = None
    """All the examples that there are, if they are few."""
    effort: float = 1.0
    """The share of the asked number of examples that it gets."""
    shrink: Callable[..., Example] | None = None
    """Takes a test of whether an example fails, and one that does as keywords; gives a smaller."""


Searcher: TypeAlias = Callable[[Subject], Search]
"""It raises `NotApplicableError` for a subject that it does not speak of."""


class Law:
    """A statement, and the searches for a counterexample to it."""

    def __init__(
        self,
        statement: str,
        *searchers: Searcher,
        premises: Sequence[str] = (),
        at_scale: Sequence[Searcher] = (),
        assumes: Sequence[str] = (),
    ) -> None:
        self.statement, self.searchers = statement, searchers
        self.premises = premises
        """The laws without which no proof of it stands."""
        self.assumes = assumes
        """The claims of the algebra that its searches rely on, unless they are refuted."""
        self.at_scale = at_scale
        """Searches that fold by doubling, and so need those premises too."""


class Finding(NamedTuple):
    """What came of one search: how many examples were tried, and the one with a fault, if any."""

    tried: int
    exhaustive: bool
    example: Example | None = None
    fault: str | None = None
    skips: tuple[Skip, ...] = ()
    """One for each example that is not among those tried."""
    ordinary: int = 0
    """How many of those tried were not extreme, and so could have refuted the law."""

    def after(self, example: Example, outcome: str | Skip | None) -> "Finding":
        """This finding after one more example. While a fault is shrunk, nothing is counted."""
        if isinstance(outcome, Skip):
            return self if self.fault else self._replace(skips=(*self.skips, outcome))
        ordinary = self.ordinary + (not is_extreme(example))
        counted = self if self.fault else self._replace(tried=self.tried + 1, ordinary=ordinary)
        return counted._replace(example=example, fault=outcome) if outcome else counted

    @property
    def doubt(self) -> str | None:
        """Why finding no fault is no evidence for the law, if it is none."""
        total = self.tried + len(self.skips)
        if not total:
            return "there were no values to try. Give values= that has some"
        # A difference that was let pass may be a fault, so it weighs more than an idle example.
        differing: list[Skip] = [why for why in self.skips if why is not Skip.PREMISE]
        if (
            self.tried > len(differing)
            and self.tried >= _LEAST_SHARE_TRIED * total
            and self.ordinary >= _LEAST_SHARE_TRIED * differing.count(Skip.RANGE)
        ):
            return None
        why = max(Skip, key=(differing or self.skips).count)
        advice = "Give other values=" + (", or your own equal=" if differing else "")
        return f"{len(self.skips)} of {total} examples were skipped, as {why.value}. {advice}"


def equation_search(
    law: Callable[..., Sides[object]],
    structure: object,
    carrier: Carrier[object],
    likely: Sequence[object] = (),
) -> Search:
    """The search against `law(structure, *values)`, on the carrier and the `likely` culprits."""
    names = list(signature(law).parameters)[1:]

    def fault(**values: object) -> str | None:
        return unequal(law(structure, **values), values.values(), carrier)

    examples = st.fixed_dictionaries(dict.fromkeys(names, carrier.strategy()))
    random = Random(0)
    corners = ({name: random.choice(likely) for name in names} for _ in range(10 * len(likely)))
    return Search(fault, examples, corners, _every_example(carrier.members, names))


def _every_example(values: Sequence[object] | None, names: Sequence[str]) -> list[Example] | None:
    """All assignments of a finite carrier's values to the names, if there are not too many."""
    if values is None or len(values) ** len(names) > _MOST_EXHAUSTIVE:
        return None
    return [dict(zip(names, chosen, strict=True)) for chosen in product(values, repeat=len(names))]


def _outcome_of(search: Search, example: Example) -> str | Skip | None:
    """An example's fault in words, or why it is skipped; None if it passes."""
    try:
        with np.errstate(all="ignore"):
            return search.fault(**example)
    except SkippedError as skipped:
        return skipped.why
    except UnsatisfiedAssumption:
        return Skip.PREMISE
    except UnorderedError as error:
        raise _Inapplicable(f"{error}: give a `below`") from None
    except Exception as error:  # whatever the user's code raises refutes the law
        return _blamed(error)


def _blamed(error: Exception) -> str:
    """An error in words, as a fault of the subject. One of Hypothesis' own ends the search."""
    if isinstance(error, HypothesisException):
        raise _SearchFailed from error
    return f"{_RAISED}: {describe(error)}"


class _SearchFailed(BaseException):
    """Carries an error of Hypothesis' own past Hypothesis."""


class _Inapplicable(BaseException):
    """Passes through Hypothesis, which would shrink an ordinary exception."""


class _ShrunkEnough(BaseException):
    """Ends a shrinking that would take longer than it is worth."""


def run(search: Search, seed: int, examples: int) -> Finding:
    """Try every example, if they are few; or else seeded random ones, and then the corners."""
    if currently_in_test_context():
        # Hypothesis refuses a search inside a test of its own, which it knows by the thread.
        with ThreadPoolExecutor(1) as aside:
            return aside.submit(copy_context().run, run, search, seed, examples).result()
    try:
        if search.everything is not None:
            return _first_fault(search, search.everything, Finding(0, True))
        found = _sample(search, seed, max(1, round(examples * search.effort)))
        if not found.fault:
            found = _first_fault(search, search.corners, found)
        return _shrunk(search, found)
    except _Inapplicable as reason:
        raise NotApplicableError(str(reason)) from None
    except _SearchFailed as failure:
        cause = failure.__cause__ or failure
        raise StlgoError(
            f"Hypothesis could not search, so no law was judged: {describe(cause)}. "
            "Look at the strategy in values= or in the carrier"
        ) from cause


def replay(search: Search, suspects: Iterable[Example]) -> Finding:
    """The first suspect that really fails on the plain methods, made small."""
    fitting = (each for each in suspects if accepts(search.fault, each))
    return _shrunk(search, _first_fault(search, fitting, Finding(0, False)))


def accepts(function: Callable[..., object], example: Example) -> bool:
    try:
        signature(function).bind(**example)
    except TypeError:
        return False
    return True


def some_values(strategy: st.SearchStrategy[object], many: int = 60) -> list[object]:
    values: list[object] = []
    run(
        Search(lambda value: values.append(value), st.fixed_dictionaries({"value": strategy})),
        0,
        many,
    )
    return values


def can_draw(strategy: st.SearchStrategy[object], value: object) -> bool:
    """Whether a strategy is seen to give the value. Hypothesis aims its ranges at such a filter."""
    return strategy is margins() or bool(some_values(strategy.filter(partial(eq, value)), 1))


def _shrunk(search: Search, found: Finding) -> Finding:
    """The finding, with its example made as small as the search can while it fails in
    the same way."""
    if not (found.fault and found.example and search.shrink):
        return found
    has_raised = found.fault.startswith(_RAISED)

    def fails(**example: object) -> bool:
        outcome = _outcome_of(search, example)
        return isinstance(outcome, str) and outcome.startswith(_RAISED) == has_raised

    example = search.shrink(fails, **found.example)
    return found._replace(example=example, fault=str(_outcome_of(search, example)))


def _first_fault(search: Search, examples: Iterable[Example], found: Finding) -> Finding:
    for example in examples:
        found = found.after(example, _outcome_of(search, example))
        if found.fault:
            break
    return found


def _sample(search: Search, seed: int, examples: int) -> Finding:
    """Try so many random examples with Hypothesis, which shrinks the first that fails."""
    found, shrinks = Finding(0, False), 0
    if search.examples is None:
        return found

    def refutes(example: Example) -> bool:
        nonlocal found, shrinks
        if found.fault is not None:
            shrinks += 1
        if shrinks > _MOST_SHRINKS:
            raise _ShrunkEnough
        outcome = _outcome_of(search, example)
        found = found.after(example, outcome)
        return isinstance(outcome, str)

    quiet = settings(
        max_examples=examples,
        database=None,
        deadline=None,
        derandomize=False,
        phases=[Phase.generate, Phase.shrink],
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )
    try:
        with suppress(NoSuchExample, Unsatisfiable, _ShrunkEnough):
            find(search.examples, refutes, settings=quiet, random=Random(seed))
    except Exception as error:  # a strategy calls the user's methods too
        return found if found.fault else found._replace(fault=_blamed(error))
    return found


_ONE_AT_A_TIME = RLock()
"""Threads take turns law by law: Hypothesis' folder and our strategies are shared by all."""


@contextmanager
def leaving_no_files() -> Iterator[None]:
    """Hypothesis keeps caches in the working folder unless it is given another."""
    with _ONE_AT_A_TIME, tempfile.TemporaryDirectory() as scratch:
        before = getattr(configuration, "__hypothesis_home_directory", None)
        configuration.set_hypothesis_home_dir(scratch)
        try:
            yield
        finally:
            configuration.set_hypothesis_home_dir(before)
