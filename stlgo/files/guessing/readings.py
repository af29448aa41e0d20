"""Whole readings of a file: each is tried to the end, and the best is taken or offered.

An offer that gets past one fault may run into the next, or read the file wrongly. So offers are
followed until they give a trace, and are ranked by what comes of them: first by the signs of a
misreading, and then by what they lose.
"""

import os
from collections.abc import Iterable, Sequence

from attrs import evolve

from stlgo.helpers.disk import files_at
from stlgo.helpers.offers import Offer

from ..assembly import TooLargeToTryError
from ..inputs import Source
from ..options import Options
from .drafts import Draft, drafted

_MOST_OFFERS_IN_A_ROW = 3
_MOST_SHOWN = 4
_LARGE_FILE = 2**23
_TRIALS, _TRIALS_OF_A_LARGE_FILE = 40, 8


class Readings:
    """The readings of these sources that add something to the user's options."""

    def __init__(self, sources: Sequence[Source], options: Options) -> None:
        self.sources, self.options = sources, options
        self.first = drafted(sources, options, Offer(), is_a_trial=False)
        """The draft with the user's options alone."""
        self._tried: dict[Offer, Draft | None] = {Offer(): self.first}

    def best(self) -> Draft:
        """The first draft, unless another reading is clearly better than it and than all others."""
        first = self.first
        if not any(each.premise and self.options.leaves_open(each) for each in first.ways_on):
            return first
        ranked = self.completed(first.ways_on, first)
        if not ranked or ranked[0].signs or (first.parts and ranked[0].faults >= first.faults):
            return first
        best, *equals = (each for each in ranked if each.faults == ranked[0].faults)
        may_be_taken = best.offer.premise and self.options.leaves_open(best.offer)
        return best if may_be_taken and all(map(best.has_samples_of, equals)) else first

    def tried(self, offer: Offer) -> Draft | None:
        """The draft with this offer, or None if trying it would take too much."""
        changes = Offer(offer.changes)
        if changes not in self._tried:
            if len(self._tried) > self._most_trials():
                return None
            try:
                self._tried[changes] = drafted(self.sources, self.options, offer, is_a_trial=True)
            except TooLargeToTryError:
                self._tried[changes] = None
        draft = self._tried[changes]
        return draft and evolve(draft, offer=offer)

    def completed(self, offers: Iterable[Offer], start: Draft) -> list[Draft]:
        """The drafts that give a trace, with these offers and any that they lead to; best first."""
        found: list[Draft] = []
        open_ways = [(start, each) for each in offers]
        for _ in range(_MOST_OFFERS_IN_A_ROW):
            further = []
            for before, offer in open_ways:
                draft = self.tried(before.offer + offer) if offer.can_be_typed else None
                if draft is None or _is_stuck(draft, before):
                    continue
                if draft.parts:
                    found.append(draft)
                further += [(draft, each) for each in draft.ways_on]
            if any(set(each.effects) <= set(start.effects) and not each.signs for each in found):
                break
            open_ways = further
        return sorted(found, key=lambda each: each.faults)

    def worth_offering(self, offers: Sequence[Offer], start: Draft) -> list[Offer]:
        """The best few of these offers, completed, each saying what it loses beyond `start`.

        None shows more signs of a misreading than `start`. None reads the file just as `start`
        does, which would only silence a warning.
        """
        # What `start` supposes has been said, so each offer says only what it supposes beyond it.
        start = evolve(start, offer=Offer(start.offer.changes))
        most_signs = start.signs if start.parts else 0
        kept: list[Draft] = []
        for offer in offers:
            found = self.completed([offer], start)
            for whole in (each for each in found[:2] if each.faults == found[0].faults):
                if whole.signs <= most_signs and not any(map(whole.reads_as, [start, *kept])):
                    kept.append(whole)
        kept.sort(key=lambda each: (each.faults, len(each.offer.changes)))
        told = [_with_losses(draft, start) for draft in kept[:_MOST_SHOWN]]
        for offer in (each for each in offers if each.can_be_typed):
            draft = self.tried(start.offer + offer)
            if draft is None:
                told.append(evolve(start.offer + offer, outcome="not tried, for its size"))
            elif draft.refusal and start.refusal and not kept and not _is_stuck(draft, start):
                fault = f"which leaves another fault: {draft.refusal.problem}"
                told.append(evolve(draft.offer, outcome=fault))
        return list(dict.fromkeys(told))

    def _most_trials(self) -> int:
        paths = [os.fspath(each) for each in self.sources if isinstance(each, (str, os.PathLike))]
        size = sum(os.path.getsize(file) for path in paths for file in files_at(path))
        return _TRIALS if size < _LARGE_FILE else _TRIALS_OF_A_LARGE_FILE


def _is_stuck(draft: Draft, before: Draft) -> bool:
    """Whether the offer that led from one to the other has left the same fault."""
    return bool(
        draft.refusal and before.refusal and draft.refusal.problem == before.refusal.problem
    )


def _with_losses(draft: Draft, start: Draft) -> Offer:
    effects = [each for each in draft.effects if each not in start.effects]
    if start.refusal:
        effects.insert(0, f"reads {draft.size}")
    return evolve(draft.offer, outcome=f"which {', and '.join(effects)}" if effects else "")
