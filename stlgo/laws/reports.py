"""What the checker found."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from enum import Enum
from html import escape
from textwrap import indent

import numpy as np
from attrs import frozen

from ..algebra import Count
from ..logic import Graph, Trace
from ..logic.errors import unknown
from .searches import Example


def source(value: object) -> str:
    """Python text for an example's value, in a file that has imported stlgo."""
    match value:
        case float() if not math.isfinite(value):
            return f'float("{value}")'
        case np.ndarray():
            return source(value.tolist())
        case list():
            return f"[{', '.join(map(source, value))}]"
        case tuple() if type(value) is tuple:
            return f"({''.join(f'{source(each)}, ' for each in value).rstrip()})"
        case Count(lo, hi):
            return f"stlgo.Count({lo})" if hi == math.inf else f"stlgo.Count({lo}, {hi})"
        case dict():
            return f"{{{', '.join(f'{key!r}: {source(each)}' for key, each in value.items())}}}"
        case Graph(steps=steps, agents=agents):
            edges = ", ".join(map(source, value.edges()))
            return f"stlgo.Graph.from_edges({edges}, steps={steps}, agents={agents})"
        case Trace():
            present = [] if value.absent is None else [value.present]
            parts = [dict(value.signals), dict(value.graphs), *present]
            return f"stlgo.Trace({', '.join(map(source, parts))})"
        case Enum():
            return f"{type(value).__name__}.{value.name}"
    return re.sub(r"(?<==)(-?inf)\b", r'float("\1")', repr(value))


@frozen
class Outcome:
    """One law, for one subject."""

    law: str
    statement: str
    claimed: bool
    holds: bool | None
    """True if no counterexample was found, which is proof only if `exhaustive`; None if the law
    does not apply."""
    examples: int = 0
    exhaustive: bool = False
    counterexample: Example | None = None
    reason: str = ""
    """What is wrong with the counterexample, or why the law does not apply."""

    @property
    def ok(self) -> bool:
        """False when a claimed law is refuted."""
        return not (self.claimed and self.holds is False)

    @property
    def summary(self) -> str:
        if self.holds is None:
            return f"not applicable: {self.reason}"
        if self.holds:
            return f"held on {'all ' * self.exhaustive}{self.examples} examples"
        return "REFUTED" if self.claimed else "refuted"

    @property
    def replay(self) -> str:
        """A line for a test, which fails until the fault is mended."""
        given = (f", {name}={source(value)}" for name, value in (self.counterexample or {}).items())
        return f'stlgo.laws.verify(subject, "{self.law}"{"".join(given)})'

    @property
    def evidence(self) -> str:
        """The counterexample in words."""
        words = (
            {"margins": "neighbours", "count": "interval"}
            if "count" in (self.counterexample or {})
            else {}
        )
        given = (
            f"{words.get(name, name)}: {value}"
            for name, value in (self.counterexample or {}).items()
        )
        return "\n".join([*given, self.reason, *([self.replay] if self.counterexample else [])])

    def __str__(self) -> str:
        head = f"{self.law} ({self.statement}): {self.summary}"
        return f"{head}\n{indent(self.evidence, '    ')}" if self.holds is False else head


@frozen(repr=False, eq=False)
class Report:
    """The outcomes by law: `report["sound"].holds`."""

    subject: str
    outcomes: Mapping[str, Outcome]

    @property
    def ok(self) -> bool:
        """Whether no claimed law was refuted."""
        return not self.failures

    @property
    def failures(self) -> list[Outcome]:
        """The claimed laws that were refuted."""
        return [outcome for outcome in self if not outcome.ok]

    def __getitem__(self, law: str) -> Outcome:
        if law not in self.outcomes:
            raise KeyError(unknown("law", law, self.outcomes))
        return self.outcomes[law]

    def __iter__(self) -> Iterator[Outcome]:
        return iter(self.outcomes.values())

    def __bool__(self) -> bool:
        return self.ok

    @property
    def conclusion(self) -> str:
        if self.ok:
            sampled = any(each.claimed and each.holds and not each.exhaustive for each in self)
            return (
                f"{self.subject}: every claimed law held."
                + " Sampling is evidence, not proof." * sampled
            )
        refuted = ", ".join(each.law for each in self.failures)
        return f"{self.subject}: claimed, but refuted: {refuted}."

    def text(self, *, every_counterexample: bool = False) -> str:
        """A line a law, then the counterexamples to claimed laws and to soundness."""
        rows = [f"  {o.law:<19}{'claimed' if o.claimed else '':<9}{o.summary}" for o in self]
        told = [
            o
            for o in self
            if o.holds is False and (o.claimed or o.law == "sound" or every_counterexample)
        ]
        distinct = {o.reason: str(o) for o in reversed(told)}
        return "\n\n".join(
            ["\n".join([self.subject, *rows]), *reversed(distinct.values()), self.conclusion]
        )

    def __repr__(self) -> str:
        return self.text()

    def _repr_html_(self) -> str:
        def row(o: Outcome) -> str:
            evidence = f"<details><summary>why</summary><pre>{escape(o.evidence)}</pre></details>"
            cells = map(escape, (o.law, o.statement, "claimed" * o.claimed, o.summary))
            return f"<tr><td>{'</td><td>'.join(cells)}{evidence * (o.holds is False)}</td></tr>"

        return f"<p><b>{escape(self.conclusion)}</b></p><table>{''.join(map(row, self))}</table>"


def table(reports: Iterable[Report], laws: Iterable[str]) -> str:
    """Markdown, a row a subject: ✓ held, ✗ refuted, – not applicable."""
    marks, names = {True: "✓", False: "✗", None: "–"}, list(laws)
    rows = [["", *(name.replace("_", " ") for name in names)], ["---", *[":-:"] * len(names)]]
    rows += [
        [f"`{report.subject}`", *(marks[report[law].holds] for law in names)] for report in reports
    ]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)
