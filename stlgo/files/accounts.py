"""The account of how a trace was read: every decision that the reader took."""

import warnings
from collections.abc import Iterator, Sequence
from typing import Literal, TypeAlias, get_args

from attrs import define, field, frozen

from ..helpers.offers import Offer, advice
from ..logic import StlgoWarning

Topic: TypeAlias = Literal[
    "format", "header", "layout", "time", "agent", "signals", "steps", "graph"
]


@frozen
class Decision:
    """One thing that the reader settled about one source."""

    source: str
    topic: Topic
    text: str
    is_guess: bool = False
    """Whether another reading is likely enough to warn of. The text names the option for it."""

    def __str__(self) -> str:
        return f"{self.source}: {self.text}"


@frozen
class Loss(Decision):
    """A decision that keeps some of the file from the formulas, or a sign that one has."""

    effect: str = ""
    """As it ends the sentence "This option ...": "drops 3 of 10 rows"."""


@frozen
class ToUtc(Decision):
    """The decision that times with a zone are moved to UTC, and so differ from the file's own."""


@frozen
class Untried(Decision):
    """A decision whose advice has yet to be tried. A trace's account has it in words."""

    offers: tuple[Offer, ...] = ()
    """The other ways to read the file."""
    pin: Offer = field(factory=Offer)
    """The options that say outright what was decided, if there are any."""
    effect: str = ""
    """What it loses, as for a `Loss`. Empty if it loses nothing."""
    is_a_sign: bool = False
    """Whether it shows that the file has probably been misread."""

    def in_words(self, pin: Offer, offers: Sequence[Offer]) -> Decision:
        """This decision, with advice to confirm it by `pin`, or else to take the `offers`."""
        confirming = [Offer(pin.changes, "to confirm it")] if pin else []
        text = self.text + advice([*confirming, *offers])
        if self.effect:
            return Loss(self.source, self.topic, text, self.is_guess, self.effect)
        return Decision(self.source, self.topic, text, self.is_guess)

    def __str__(self) -> str:
        return str(self.in_words(self.pin, self.offers))


@define(repr=False)
class Account:
    """The decisions in the order in which they were taken. Print it, or iterate over it."""

    is_quiet: bool = False
    """Whether a guess is only recorded, and not warned of."""
    _decisions: dict[Decision, None] = field(factory=dict, init=False)

    def note(self, source: str, topic: Topic, text: str) -> None:
        """Record what the file or an option leaves in no doubt."""
        self._decisions[Decision(source, topic, text)] = None

    def guess(
        self, source: str, topic: Topic, text: str, *offers: Offer, pin: Offer | None = None
    ) -> None:
        """Record what could be wrong and change a verdict, and warn of it."""
        self.record(Untried(source, topic, text, True, offers, pin or Offer()))

    def record(self, decision: Decision) -> None:
        if decision.is_guess and decision not in self._decisions and not self.is_quiet:
            warnings.warn(str(decision), StlgoWarning, stacklevel=5)
        self._decisions[decision] = None

    @property
    def losses(self) -> list[Loss]:
        return [each for each in self if isinstance(each, Loss)]

    def unwarned_losses(self) -> list[str]:
        """A few words on each loss that no warning told of: "the reading drops 3 of 10 rows"."""
        return [f"the reading {each.effect}" for each in self.losses if not each.is_guess]

    def __iter__(self) -> Iterator[Decision]:
        return iter(self._decisions)

    def lines(self, with_guesses: bool = True) -> list[tuple[str, str]]:
        """A topic and a text for each decision, which names its source unless that is the first.

        A decision that holds for many sources is told once.
        """
        alike: dict[tuple[str, str], list[str]] = {}
        for each in self:
            if each.is_guess and not with_guesses:
                continue
            text = f"(a guess) {each.text}" if each.is_guess else each.text
            alike.setdefault((each.topic, text), []).append(each.source)
        by_source: dict[str, list[tuple[str, str]]] = {}
        for told, sources in alike.items():
            by_source.setdefault(first_of(sources), []).append(told)
        return [
            (topic, f"{source}: {text}" if number else text)
            for number, (source, lines) in enumerate(by_source.items())
            for topic, text in sorted(lines, key=lambda line: get_args(Topic).index(line[0]))
        ]

    def __repr__(self) -> str:
        return "\n".join(f"{topic:<8} {text}" for topic, text in self.lines())


def first_of(sources: Sequence[str]) -> str:
    """`a.csv and 2 more` for three sources, of which `a.csv` is the first."""
    return sources[0] + (f" and {len(sources) - 1} more" if sources[1:] else "")
