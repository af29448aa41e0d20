"""What is wrong with a specification on any trace: of a size that its bounds fit in."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta
from functools import reduce
from itertools import chain, combinations
from operator import and_
from typing import Literal, NamedTuple

from ..logic import AnyFormula, Formula, StlgoError, System
from ..semantics.subformulas import Plan
from .asking import TooLargeError, checked_step, search, verdict_of
from .budget import Budget
from .fitting import agents_for, counts_samples, fitting, step_lengths
from .reading import NoTraceError
from .sizes import Size
from .unknowns import names_in

Kind = Literal["cannot hold", "cannot fail", "follows", "contradiction"]


class Finding(NamedTuple):
    """A fault of some `entries`. If its kind is "follows", the first follows from the second."""

    kind: Kind
    entries: tuple[str, ...]
    size: Size
    """It was tried with up to so many agents, and just so many steps."""
    obstacle: str = ""
    """If there is one, the question is open, and nothing was found."""

    def __str__(self) -> str:
        first, others = self.entries[0], ", ".join(self.entries[1:])
        said = {
            "follows": f"{first} follows from {others}",
            "contradiction": f"{first}, {others} contradict one another",
        }.get(self.kind, f"{first} {self.kind}")
        if self.obstacle:
            return f"not known whether {said}: {self.obstacle}"
        return f"{said}, with up to {self.size}"


def lint(
    entries: Mapping[str, AnyFormula], *, step_length: timedelta | None = None, seconds: float = 10
) -> list[Finding]:
    """The entries that cannot hold, cannot fail, follow from another, or contradict one another.

    Each question has so many `seconds`. With no `step_length`, a coarse and a fine one are tried.
    """
    return list(Linter(entries, step_length, seconds).findings())


class Linter:
    def __init__(
        self, entries: Mapping[str, AnyFormula], step_length: timedelta | None, seconds: float
    ) -> None:
        self.entries = {name: verdict_of(formula) for name, formula in entries.items()}
        self.step_length, self.seconds = checked_step(step_length), Budget(seconds).seconds

    def findings(self) -> Iterator[Finding]:
        """Entries that cannot hold or cannot fail; then those that follow from or contradict
        others."""
        ordinary = []
        for name, formula in self.entries.items():
            fault = self._ask("cannot hold", [name], formula)
            if fault is None:
                fault = self._ask("cannot fail", [name], ~formula)
            if fault:
                yield fault
            else:
                ordinary.append(name)
        for a, b in combinations(ordinary, 2):
            p, q = self.entries[a], self.entries[b]
            if names_in(p) & names_in(q):
                yield from filter(None, [self._ask("follows", [b, a], p & ~q)])
                yield from filter(None, [self._ask("follows", [a, b], q & ~p)])
        yield from self._contradictions(ordinary)

    def _contradictions(self, names: list[str]) -> Iterator[Finding]:
        """A smallest set of entries that contradict one another; and so on among the rest."""
        while len(names) > 1 and (whole := self._together(names)):
            least = whole if whole.obstacle else self._pared(whole)
            # None of `least` can be spared, but other entries may make a smaller set.
            below = 3 if whole.obstacle and len(names) > 2 else len(least.entries)
            smaller = (group for n in range(2, below) for group in combinations(names, n))
            least = next(filter(_sure, map(self._together, smaller)), None) or least
            yield least
            names = [name for name in names if name not in least.entries]

    def _pared(self, whole: Finding) -> Finding:
        """A contradiction, without the entries that it surely does not need."""
        least = whole
        for name in whole.entries:
            fewer = [other for other in least.entries if other != name]
            if len(fewer) > 1:
                least = _sure(self._together(fewer)) or least
        return least

    def _together(self, names: Sequence[str]) -> Finding | None:
        return self._ask("contradiction", names, reduce(and_, (self.entries[x] for x in names)))

    def _ask(self, kind: Kind, names: Sequence[str], formula: Formula[System]) -> Finding | None:
        """The finding that no trace meets the formula, or that this is open. None if one does."""
        budget = Budget(self.seconds, about=f"{kind}? {', '.join(names)}")
        lengths = [self.step_length] if self.step_length else step_lengths(formula)
        for size in (fitting(formula, length) for length in lengths):
            if (obstacle := _obstacle(formula, size, budget)) is None:
                return None
            if obstacle:
                return Finding(kind, tuple(names), size, obstacle)
        doubt = "it depends on how long a step is. Say so with --step-length SECONDS"
        is_in_doubt = not self.step_length and counts_samples(formula)
        return Finding(kind, tuple(names), size, doubt if is_in_doubt else "")


def _obstacle(formula: Formula[System], size: Size, budget: Budget) -> str | None:
    """Why it is open whether a trace meets the formula; "" if none does, and None if one does."""
    least = max(1, len(set(map(str, Plan(formula).agents_named))))
    just_enough = (agents_for(node) + more for node in formula.walk() for more in (0, 1))
    likely = sorted(n for n in {least, 2, 3, *just_enough} if least <= n <= size.agents)
    obstacle, refusals = "", []
    for agents in chain(likely, (n for n in range(least, size.agents + 1) if n not in likely)):
        try:
            answer = search(formula, size._replace(agents=agents), budget, tidily=False)
        except TooLargeError:
            return f"its bounds need {size}, which is too large"
        except NoTraceError as refusal:  # more agents may have the neighbours that these lack
            refusals.append(str(refusal))
            continue
        except StlgoError as refusal:
            return str(refusal).partition(". Give a trace")[0]
        if answer.status == "found":
            return None
        if answer.status == "unknown":
            obstacle = answer.notes[0].partition(". ")[0]
        if budget.spent >= budget.seconds:
            return f"its bounds need {size}, and {budget.seconds:g} s were too few (--seconds)"
    return refusals[0] if len(refusals) > size.agents - least else obstacle


def _sure(finding: Finding | None) -> Finding | None:
    return None if finding is None or finding.obstacle else finding
