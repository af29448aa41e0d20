"""Options that a warning or a refusal offers.

An offer is data. It is tried by applying it to the options, and is turned into words only to be
shown. No message is ever parsed, so no text from a file can become an option.
"""

import shlex
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby

from attrs import field, frozen

_REPEATED = ("gap", "topic")
"""Options that add to those given, where the others replace them."""


@frozen
class Offer:
    """Keywords of `load`, and when to give them."""

    changes: Mapping[str, object] = field(factory=dict, eq=repr)
    when: str = ""
    """As it stands before "give": "if it means no reading", or "to keep more"."""
    premise: str = ""
    """What it supposes, if it is only another reading of the file, which a guess may take."""
    outcome: str = ""
    """What came of trying it, if that is worth telling: "which drops 3 of 10 rows"."""

    def __bool__(self) -> bool:
        return bool(self.changes)

    def __add__(self, later: "Offer") -> "Offer":
        """Both offers. They are a reading only if each is."""
        if not (self and later):
            return self or later
        when = ", and ".join(dict.fromkeys(filter(None, [self.when, later.when])))
        premise = f"{self.premise}, and {later.premise}" if self.premise and later.premise else ""
        return Offer(later.applied_to(self.changes), when, premise)

    def applied_to(self, keywords: Mapping[str, object]) -> dict[str, object]:
        """The keywords, as they would be with this offer pasted after them."""
        merged = dict(keywords)
        for name, value in self.changes.items():
            given = merged.get(name)
            if isinstance(given, Mapping) and isinstance(value, Mapping):
                value = {**given, **value}
            elif name in _REPEATED and isinstance(given, Sequence) and isinstance(value, Sequence):
                value = list(dict.fromkeys([*given, *value]))
            merged[name] = value
        return merged

    @property
    def can_be_typed(self) -> bool:
        """Whether a shell could give it: a name with a comma in it would be taken for two."""
        lists = (
            n for key, n in self.changes.items() if isinstance(n, list) and key not in _REPEATED
        )
        return not any("," in name for names in lists for name in names)

    def as_keywords(self) -> str:
        """The offer, as it can be pasted into a call of `load`."""
        return ", ".join(f"{name}={value!r}" for name, value in self.changes.items())

    def __str__(self) -> str:
        """As it can be pasted into a shell."""
        return " ".join(word for pair in self.changes.items() for word in _options(*pair))


def offer(when: str = "", /, **changes: object) -> Offer:
    """Options that only the user can choose, as they drop, rename or reinterpret data."""
    return Offer(changes, when)


def reading(premise: str, /, **changes: object) -> Offer:
    """Options that say where things are in the file. A guess may take them if they fit best."""
    return Offer(changes, f"if {premise}", premise)


def advice(offers: Iterable[Offer]) -> str:
    """A sentence, to follow another: ". If it means no reading, give --gap=-1". Or nothing."""
    clauses = []
    for when, alike in groupby(offers, lambda each: each.when):
        ways = " or ".join(f"{n} ({n.outcome})" if n.outcome else str(n) for n in alike)
        clauses.append(f"{when}, give {ways}" if when else f"give {ways}")
    sentence = "; ".join(clauses)
    return f". {sentence[0].upper()}{sentence[1:]}" if sentence else ""


def _options(keyword: str, value: object) -> Iterator[str]:
    """One keyword of `load` as options for a shell: `gap=["-1"]` gives `--gap=-1`."""
    flag = "--graph" if keyword == "graphs" else f"--{keyword.replace('_', '-')}"
    if value is True:
        yield flag
        return
    if isinstance(value, Mapping):
        texts = [f"{name}={_with_commas(each)}" for name, each in value.items()]
    elif keyword in _REPEATED and isinstance(value, list):
        texts = value
    else:
        texts = [_with_commas(value)]
    for text in texts:
        joiner = "=" if keyword == "gap" or text.startswith("-") else " "
        yield flag + joiner + shlex.quote(text)


def _with_commas(value: object) -> str:
    return ",".join(value) if isinstance(value, list) else str(value)
