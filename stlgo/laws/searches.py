"""Looking for a counterexample."""

import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from inspect import signature
from itertools import product
from random import Random
from typing import NamedTuple, TypeAlias

import numpy as np
from attrs import frozen
from hypothesis import HealthCheck, Phase, Verbosity, configuration, find, settings
from hypothesis import strategies as st
from hypothesis.errors import NoSuchExample

from ..algebra import Carrier
from ..algebra.carriers import UnorderedError
from ..faults import describe
from .sides import Sides, unequal
from .subjects import NotApplicableError, Subject

Example: TypeAlias = Mapping[str, object]

_MOST_EXHAUSTIVE = 20_000
_MOST_SHRINKS = 400


@frozen
class Search:
    """Where to look, and what an example has to pass."""

    fault: Callable[..., str | None]
    """Takes an example as keywords, and says what is wrong with it, if anything."""
    examples: st.SearchStrategy[Example]
    corners: Iterable[Example] = ()
    """Tried as well, so that no seed misses them."""
    everything: Sequence[Example] | None = None
    """All the examples that there are, if they are few."""
    effort: float = 1.0
    """The share of the asked number of examples that it gets."""


Searcher: TypeAlias = Callable[[Subject], Search]
"""It raises `NotApplicableError` for a subject that it does not speak of."""


class Law:
    """A statement, and the searches for a counterexample to it."""

    def __init__(self, statement: str, *searchers: Searcher) -> None:
        self.statement, self.searchers = statement, searchers


class Finding(NamedTuple):
    tried: int
    exhaustive: bool
    example: Example | None = None
    fault: str | None = None


def equation_search(
    law: Callable[..., Sides[object]], structure: object, carrier: Carrier[object]
) -> Search:
    """`law` takes the structure, and then values of its carrier."""
    names = list(signature(law).parameters)[1:]

    def fault(**values: object) -> str | None:
        return unequal(law(structure, **values), values.values(), carrier)

    examples = st.fixed_dictionaries(dict.fromkeys(names, carrier.strategy()))
    return Search(fault, examples, everything=_every_example(carrier.members, names))


def _every_example(members: Sequence[object] | None, names: Sequence[str]) -> list[Example] | None:
    """All assignments of a finite carrier's members to the names, if there are not too many."""
    if members is None or len(members) ** len(names) > _MOST_EXHAUSTIVE:
        return None
    return [dict(zip(names, chosen, strict=True)) for chosen in product(members, repeat=len(names))]


def _fault_in(search: Search, example: Example) -> str | None:
    """An exception in the user's code is a fault like any other."""
    try:
        with np.errstate(all="ignore"):
            return search.fault(**example)
    except UnorderedError as error:
        raise _Inapplicable(f"{error}: give a `below`") from None
    except Exception as error:
        return f"it raised an error: {describe(error)}"


class _Inapplicable(BaseException):
    """Passes through Hypothesis, which would shrink an ordinary exception."""


class _ShrunkEnough(BaseException):
    """Ends a shrinking that would take longer than it is worth."""


def run(search: Search, seed: int, examples: int) -> Finding:
    """Everything if that is little; else a seeded, shrinking search, and then the corners."""
    try:
        if search.everything is not None:
            return _first_fault(search, search.everything, Finding(0, True))
        found = _sample(search, seed, max(1, round(examples * search.effort)))
        return found if found.fault else _first_fault(search, search.corners, found)
    except _Inapplicable as reason:
        raise NotApplicableError(str(reason)) from None


def _first_fault(search: Search, examples: Iterable[Example], so_far: Finding) -> Finding:
    tried = so_far.tried
    for example in examples:
        tried += 1
        if fault := _fault_in(search, example):
            return Finding(tried, so_far.exhaustive, example, fault)
    return so_far._replace(tried=tried)


def _sample(search: Search, seed: int, examples: int) -> Finding:
    found, shrinks = Finding(0, False), 0

    def refutes(example: Example) -> bool:
        nonlocal found, shrinks
        shrinks += found.fault is not None
        if shrinks > _MOST_SHRINKS:
            raise _ShrunkEnough
        found = found._replace(tried=found.tried + (found.fault is None))
        if fault := _fault_in(search, example):
            found = found._replace(example=example, fault=fault)
        return fault is not None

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
        with suppress(NoSuchExample, _ShrunkEnough):
            find(search.examples, refutes, settings=quiet, random=Random(seed))
    except Exception as error:  # a strategy calls the user's members too
        return (
            found if found.fault else found._replace(fault=f"it raised an error: {describe(error)}")
        )
    return found if found.tried else found._replace(fault="the strategy gave no values to try")


@contextmanager
def leaving_no_files() -> Iterator[None]:
    """Hypothesis keeps caches in the working folder unless it is given another."""
    before = getattr(configuration, "__hypothesis_home_directory", None)
    with tempfile.TemporaryDirectory() as scratch:
        configuration.set_hypothesis_home_dir(scratch)
        try:
            yield
        finally:
            configuration.set_hypothesis_home_dir(before)
