"""Looking for a counterexample, and deciding whether an example is one."""

import math
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import product
from random import Random
from typing import NamedTuple, TypeAlias

import numpy as np
from attrs import frozen
from hypothesis import HealthCheck, Phase, Verbosity, configuration, find, settings
from hypothesis import strategies as st
from hypothesis.errors import NoSuchExample

from ..algebra.carriers import UnorderedError, close
from ..algebra.laws import Below, Near
from ..algebra.records import leaves
from ..loader import describe
from .subjects import NotApplicableError

Example: TypeAlias = Mapping[str, object]
Relation: TypeAlias = Callable[[object, object], bool]

_MOST_EXHAUSTIVE = 20_000
_MOST_SHRINKS = 400
_JUMP = 1000.0  # as a scale for `close`: a step of more than 1e-6 is a jump


@frozen
class Search:
    """Where to look, and what an example has to pass."""

    fault: Callable[..., str | None]
    """Takes an example as keywords, and says what is wrong with it, if anything."""
    examples: st.SearchStrategy[Example]
    corners: Iterable[Example] = ()
    """Tried as well, so that no seed misses them."""
    everything: Sequence[Example] | None = None
    effort: float = 1.0


class Finding(NamedTuple):
    tried: int
    exhaustive: bool
    example: Example | None = None
    fault: str | None = None


def every_example(members: Sequence[object] | None, names: Sequence[str]) -> list[Example] | None:
    """All assignments of a finite carrier's members to the names, if there are not too many."""
    if members is None or len(members) ** len(names) > _MOST_EXHAUSTIVE:
        return None
    return [dict(zip(names, chosen, strict=True)) for chosen in product(members, repeat=len(names))]


def mismatch(
    sides: object,
    inputs: Iterable[object],
    equal: Relation | None = None,
    below: Relation | None = None,
    *,
    rounding: bool = True,
) -> str | None:
    """The first pair of sides that breaks its relation by more than float rounding explains."""
    sizes = [
        abs(leaf)
        for leaf in leaves(tuple(inputs))
        if isinstance(leaf, float) and math.isfinite(leaf)
    ]
    # With such inputs a true law can overflow or underflow, and differ by any amount.
    if rounding and any(size > 1e100 or 0 < size < 1e-100 for size in sizes):
        return None
    scale = max([1.0, *sizes])
    for pair in sides if isinstance(sides, tuple) else (sides,):
        left, right = pair.left, pair.right
        if (equal and equal(left, right)) or (
            rounding and close(left, right, _JUMP if isinstance(pair, Near) else scale)
        ):
            continue
        if not isinstance(pair, Below):
            return f"{left!r} {'jumps to' if isinstance(pair, Near) else 'is not'} {right!r}"
        if not (below and below(left, right)):
            return f"{left!r} is not below {right!r}"
    return None


def fault_in(search: Search, example: Example) -> str | None:
    """An exception in the user's code is a fault like any other."""
    try:
        with np.errstate(all="ignore"):
            return search.fault(**example)
    except UnorderedError as error:
        raise _Inapplicable(f"{error}: give a `below`") from None
    except Exception as error:
        return f"it raised {describe(error)}"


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
        if fault := fault_in(search, example):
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
        if fault := fault_in(search, example):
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
        return found if found.fault else found._replace(fault=f"it raised {describe(error)}")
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
