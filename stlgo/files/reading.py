"""A reading from start to end: guess the options, read with them, and say what was guessed."""

import os
import sys
from collections.abc import Collection, Mapping, Sequence

import numpy as np
from attrs import evolve

from ..helpers.disk import FileError, keeping_pipes
from ..helpers.offers import Offer
from ..logic import TraceError
from .accounts import Account, Untried, first_of
from .guessing.drafts import Draft
from .guessing.readings import Readings
from .inputs import Source
from .options import Options
from .refusals import RefusalError, way_out
from .traces import LoadedTrace

_CELLS_TO_READ_AGAIN = 1_000_000
"""Past this size, a trace that has been read is not kept waiting for the advice of its warnings."""


def read(
    source: Source | Sequence[Source],
    options: Options,
    by_formula: Mapping[str, Collection[str]] | None = None,
) -> LoadedTrace:
    """The trace in a source, or in a list of them. `by_formula` has each formula's signals."""
    _ = options.nearness  # a misspelt graph is refused here, as it is no fault of the file
    trace = _read(source, options, by_formula or {})
    if arrow := sys.modules.get("pyarrow"):  # it would keep the memory of the tables for itself
        arrow.default_memory_pool().release_unused()
    return trace


def _read(
    source: Source | Sequence[Source], options: Options, by_formula: Mapping[str, Collection[str]]
) -> LoadedTrace:
    """Guess the best reading, refuse with offers if there is none, and record what was guessed."""
    sources = [source] if isinstance(source, str) or not isinstance(source, Sequence) else source
    if not sources:
        raise FileError("there is nothing to load: give at least one file")
    options = options.reading_errors()
    if sources is source:  # a list is joined, even a list of one
        options = evolve(options, join=True)
    paths = [os.fspath(each) for each in sources if isinstance(each, (str, os.PathLike))]
    with keeping_pipes():
        readings = Readings(sources, options)
        best = readings.best()
        if isinstance(best.refusal, RefusalError):  # it has a way out of its own
            raise best.refusal
        if best.refusal is not None:
            _told(readings, best, Offer(), [], is_tried=False)
            offers = readings.worth_offering(best.ways_on, best)
            raise RefusalError(best.refusal.problem, offers, way_out(paths, options))
        assert best.parts is not None
        is_small = best.parts.present.size <= _CELLS_TO_READ_AGAIN
        pinned, unpinned = _pinned(readings, best, is_small)
        account = _told(readings, best, pinned.offer, unpinned, is_tried=is_small)
        _remark_on_formulas(readings, best, by_formula, account, is_small)
    assert pinned.parts is not None
    try:
        trace = LoadedTrace(pinned.parts, account)
    except TraceError as error:  # an archive's arrays may not fit together
        raise FileError(f"{first_of(paths or ['the data'])}: {error}") from None
    trace.paths = list(map(os.path.abspath, [*paths, *options.edge_paths]))
    return trace


def _pinned(readings: Readings, best: Draft, is_small: bool) -> tuple[Draft, list[Untried]]:
    """The same trace, read with options that say what was guessed; and the guesses that none say.

    One `--header`, for instance, cannot speak for joined files whose headers are on other lines.
    """
    pinned, unpinned = best, []
    for guess in (each for each in best.untried if each.is_guess and each.pin):
        if not is_small:
            pinned = evolve(pinned, offer=pinned.offer + guess.pin)
        elif guess in pinned.untried:
            again = readings.tried(pinned.offer + guess.pin) if guess.pin.can_be_typed else None
            if again and again.reads_as(best) and guess not in again.untried:
                pinned = again
            else:
                unpinned.append(guess)
    return pinned, unpinned


def _told(
    readings: Readings, best: Draft, pin: Offer, unpinned: Sequence[Untried], *, is_tried: bool
) -> Account:
    """The draft's decisions in words, with the offers worth making. Guesses are warned of."""
    decisions, account = list(best.account), Account()
    if best.offer:
        others = [each for each in readings.first.ways_on if each.premise]
        told = f"it is guessed that {best.offer.premise}"
        guess = Untried(decisions[0].source, "layout", told, True, pin=best.offer)
        rivals = readings.worth_offering(others, readings.first) if is_tried else []
        account.record(guess.in_words(pin, [n for n in rivals if n.changes != best.offer.changes]))
    for each in decisions:
        if isinstance(each, Untried):
            offers: Sequence[Offer] = each.offers
            if is_tried and each.is_guess:
                offers = readings.worth_offering(offers, best)
            is_pinned = each.is_guess and each.pin and each not in unpinned
            each = each.in_words(pin if is_pinned else Offer(), offers)
        account.record(each)
    return account


def _remark_on_formulas(
    readings: Readings,
    best: Draft,
    by_formula: Mapping[str, Collection[str]],
    account: Account,
    is_small: bool,
) -> None:
    """Warn if some formula, by itself, would be judged on other agents or at other steps."""
    assert best.parts is not None
    parts, options = best.parts, readings.options
    fewer = {frozenset(names): text for text, names in by_formula.items()}
    fewer.pop(frozenset(options.uses or ()), None)
    is_plain = "agent" in parts.keys and options.missing != "absent" and not best.offer
    if not fewer or (is_plain and not is_small):
        return

    def differing(names: Collection[str]) -> Draft | None:
        """The draft for these signals alone, or None if it has the same agents at each step."""
        alone = Readings(readings.sources, evolve(options, uses=names)).best()
        if alone.parts and list(alone.parts.ids) == list(parts.ids):
            return None if np.array_equal(alone.parts.present, parts.present) else alone
        return alone

    if differing(()) is None:  # so the names in use have had no say
        return
    for names, formula in fewer.items():
        if (alone := differing(names)) and alone.parts:
            samples = [f"{n.present.sum():,} samples" for n in (alone.parts, parts)]
            account.guess(
                first_of(list(dict.fromkeys(each.source for each in account))),
                "layout",
                f"by itself, `{formula}` is judged on {alone.size}, with {samples[0]}. The signals "
                f"of the other formulas make that {best.size}, with {samples[1]}, which may change "
                "its verdict. To avoid that, check it by itself",
            )
