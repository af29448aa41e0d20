"""What the checker found."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from html import escape
from textwrap import fill, indent

from attrs import asdict, field, frozen

from ..engine.reporting import Form
from ..logic.errors import unknown
from .replay import shown, source
from .searches import Example

_ABOUT_PROOFS = (
    "A proof takes numbers as reals, with infinities and a signed zero, and ids as whole numbers. "
    "Rounding is sampled, and tried on folds of a million values."
)


_DIRECTIONS = ("sound", "complete")
_ON_VERDICTS = (*_DIRECTIONS, "commutes", "end_to_end")
_WIDTH, _MOST_OBSTACLES = 92, 3
_MORE = "For every law, use -v, or report.text(every_counterexample=True); for one, report[law]."


class _PickledByName:
    """A field that an older pickle lacks gets its default."""

    __slots__ = ()

    def __getstate__(self) -> dict[str, object]:
        return asdict(self, recurse=False)  # type: ignore[arg-type]  # its subclasses are attrs'

    def __setstate__(self, fields: dict[str, object]) -> None:
        type(self).__init__(self, **fields)


@frozen(getstate_setstate=False)
class Outcome(_PickledByName):
    """One law, for one subject."""

    law: str
    statement: str
    claimed: bool
    holds: bool | None
    """True if no counterexample was found, whether or not it is `proved`; None if the law does not
    apply, or is `undecided`."""
    examples: int = 0
    """How many were tried, without those `skipped`."""
    exhaustive: bool = False
    counterexample: Example | None = None
    reason: str = ""
    """What is wrong with the counterexample, or why there is no verdict."""
    subject: str = "subject"
    """How `replay` refers to what was checked."""
    skipped: int = 0
    """How many examples were evidence neither for the law nor against it."""
    undecided: bool = False
    """The law applies, but too few examples could be tried to say that it held."""
    scope: str = ""
    """If it is proved, for what."""
    obstacle: str = ""
    """If it only held, or is not proved for every count: why, and what would allow a proof."""
    cause: str = ""
    """If it is refuted: another refuted law that explains it, and is the one to mend."""

    @property
    def proved(self) -> bool:
        """Whether it holds for everything in its `scope`, and not just for what was sampled."""
        return bool(self.scope)

    @property
    def ok(self) -> bool:
        """False when a claimed law is refuted or undecided."""
        return not (self.claimed and (self.holds is False or self.undecided))

    @property
    def summary(self) -> str:
        if self.holds is None:
            return f"{'undecided' if self.undecided else 'not applicable'}: {self.reason}"
        if self.proved:
            return f"proved {self.scope}"
        if self.holds:
            skipped = f", with {self.skipped} more skipped" if self.skipped else ""
            return f"held on {'all ' if self.exhaustive else ''}{self.examples} examples{skipped}"
        return "REFUTED" if self.claimed else "refuted"

    @property
    def limit(self) -> str:
        """The `obstacle`, in a sentence."""
        if not (self.holds and self.obstacle):
            return ""
        return f"{'not for every count' if self.proved else 'no proof'}: {self.obstacle}"

    @property
    def replay(self) -> str:
        """A line for a test, which fails until the fault is mended."""
        given = (f", {name}={source(value)}" for name, value in (self.counterexample or {}).items())
        return f'stlgo.laws.verify({self.subject}, "{self.law}"{"".join(given)})'

    @property
    def evidence(self) -> str:
        """The counterexample in words."""
        example = self.counterexample or {}
        words = {"margins": "neighbours", "count": "interval"} if "count" in example else {}
        given = [f"{words.get(name, name)}: {shown(value)}" for name, value in example.items()]
        return "\n".join([*given, self.reason, self.replay] if example else [self.reason])

    def __str__(self) -> str:
        head = f"{self.law} ({self.statement}): {self.summary}"
        if self.holds is False:
            return f"{head}\n{indent(self.evidence, '    ')}"
        return f"{head}\n    {self.limit}" if self.limit else head


@frozen(repr=False, eq=False, getstate_setstate=False)
class Report(_PickledByName):
    """The outcomes by law: `report["sound"].holds`."""

    subject: str
    outcomes: Mapping[str, Outcome]
    forms: Mapping[str, Form] = field(factory=dict)
    """How each method runs on whole signals, and which line keeps it from a faster form."""
    claims: Mapping[str, str] = field(factory=dict)
    """For each class that claims too much, by its name, the line of claims that would stand."""

    @property
    def ok(self) -> bool:
        """Whether no claimed law was refuted or left undecided."""
        return not self.failures

    @property
    def failures(self) -> list[Outcome]:
        """The claimed laws that were refuted or left undecided."""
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
        """In words: whether the subject is exact, if that was asked, and keeps its claims."""
        return "\n".join(filter(None, [self._on_exactness, self._on_claims]))

    @property
    def _on_exactness(self) -> str:
        """One sentence on whether the subject is exact, or none if that was not checked."""
        found = [o for o in self if o.law in _ON_VERDICTS and (o.holds is not None or o.undecided)]
        sound, complete = (self.outcomes.get(name) for name in _DIRECTIONS)
        if sound and sound.holds is False:
            return f"{self.subject} is not exact: it can call a violated formula satisfied."
        if complete and complete.holds is False:
            return f"{self.subject} is not exact: it can call a satisfied formula violated."
        if any(each.holds is False for each in found):
            return f"{self.subject} is not exact: a formula can get the wrong verdict."
        if not found or not all(each.holds for each in found):
            return ""
        if all(each.proved for each in found):
            return (
                f"{self.subject} is exact. The premises of the paper's Theorem 2 are proved, so "
                f"every formula gets its Boolean verdict, {found[0].scope}."
            )
        limit = next(each.limit for each in found if not each.proved)
        what = found[0].law if found in ([sound], [complete]) else "exact"
        but = f", but there is {limit}" if limit else ""
        return f"{self.subject} was {what} on every example{but}."

    @property
    def _on_claims(self) -> str:
        """One or two sentences on whether the claimed laws held, and how many are proved."""
        if not self.ok:
            kinds = {
                "refuted": [each.law for each in self.failures if not each.undecided],
                "undecided": [each.law for each in self.failures if each.undecided],
            }
            told = (f"{kind}: {', '.join(names)}" for kind, names in kinds.items() if names)
            return f"{self.subject}: claimed, but {'; '.join(told)}."
        claimed = [o for o in self if o.claimed and o.holds and not o.law.startswith("bulk_")]
        proved = sum(each.proved for each in claimed)
        caveat = f" {proved} of {len(claimed)} are proved." if proved else ""
        caveat += " Sampling is evidence, not proof." if proved < len(claimed) else ""
        if (sound := self.outcomes.get("sound")) and sound.holds is None:
            caveat += f" Soundness was not checked, as {sound.reason}."
        return f"{self.subject}: every claimed law held.{caveat}"

    def text(self, *, every_counterexample: bool = False) -> str:
        """The answer, a counterexample for each cause of a failure, and what to do.

        With `every_counterexample` it has those of all laws, claimed or not; each law's outcome;
        and how each method runs on whole signals.
        """
        refuted = [o for o in self if o.holds is False]
        refuted.sort(key=lambda o: o.law not in _ON_VERDICTS)
        if every_counterexample:
            by_reason = {o.reason: str(o) for o in reversed(refuted)}  # laws may share a search
            rows = "\n".join([*self._groups(), *self._notes])
            return "\n\n".join([self.conclusion, *reversed(by_reason.values()), *self._fixes, rows])
        told = [o for o in refuted if o.claimed or o.law in _DIRECTIONS]
        causes = map(self._with_its_effects, dict.fromkeys(o.cause or o.law for o in told))
        undecided = (str(o) for o in self.failures if o.undecided)
        ending = "\n".join([*self._few_proved(), *self._unproved(), _MORE])
        return "\n\n".join([self.conclusion, *causes, *undecided, *self._fixes, ending])

    def _with_its_effects(self, law: str) -> str:
        effects = [o.law for o in self if o.cause == law and (o.claimed or o.law in _DIRECTIONS)]
        return (
            f"{self[law]}\n    With it fall: {', '.join(effects)}." if effects else str(self[law])
        )

    @property
    def _fixes(self) -> list[str]:
        lines = [f"in {owner}, write\n    {line}" for owner, line in self.claims.items()]
        return ["Mend these, or claim only what stands: " + "\nand ".join(lines)] if lines else []

    def _few_proved(self) -> Iterator[str]:
        """The claimed laws that are proved, by name, if they fit on a line."""
        names = ", ".join(o.law for o in self if o.claimed and o.proved)
        if names and len(names) < _WIDTH:
            yield f"Proved: {names}."

    def _unproved(self) -> Iterator[str]:
        """The claimed laws that could have had a proof, with what stood in its way."""
        by_obstacle = defaultdict[str, list[str]](list)
        for o in self:
            if o.claimed and o.limit and not o.law.startswith("bulk_") and self.ok:
                by_obstacle[o.limit].append(o.law)
        for limit, laws in list(by_obstacle.items())[:_MOST_OBSTACLES]:
            yield f"{', '.join(laws)}: {limit}"

    def _groups(self) -> Iterator[str]:
        """The laws with one outcome, together."""
        groups = defaultdict[str, list[str]](list)
        for o in sorted(self, key=lambda o: (o.ok, o.holds is None, not o.proved, not o.holds)):
            if o.holds is False:
                head = "REFUTED" if o.claimed else "refuted, and not claimed"
            elif o.holds:
                scope = "on the whole carrier" if o.exhaustive else o.scope
                head = "; ".join(filter(None, [f"proved {scope}" if o.proved else "held", o.limit]))
            else:
                head = o.summary
            groups[head].append(o.law)
        for head, names in groups.items():
            is_passed_over = head.startswith("not applicable") and len(names) > 3
            listed = f"{len(names)} laws" if is_passed_over else ", ".join(names)
            yield f"{head}\n{indent(fill(listed, _WIDTH), '    ')}"

    @property
    def _notes(self) -> list[str]:
        methods = defaultdict[Form, list[str]](list)
        for method, form in self.forms.items():
            methods[form].append(method)
        forms = [f"form of {', '.join(names)}: {form}" for form, names in methods.items()]
        has_proofs = any(o.proved and not o.exhaustive for o in self)
        return [_ABOUT_PROOFS, *forms] if has_proofs else forms

    def __repr__(self) -> str:
        return self.text()

    def _repr_html_(self) -> str:
        def row(o: Outcome) -> str:
            why = f"<details><summary>why</summary><pre>{escape(o.evidence)}</pre></details>"
            summary = "; ".join(filter(None, [o.summary, o.limit]))
            cells = map(escape, (o.law, o.statement, "claimed" if o.claimed else "", summary))
            return f"<tr><td>{'</td><td>'.join(cells)}{why if o.holds is False else ''}</td></tr>"

        table = f"<table>{''.join(map(row, self))}</table>"
        forms = "".join(f"<p>{escape(line)}</p>" for line in self._notes)
        fixes = "".join(f"<pre>{escape(each)}</pre>" for each in self._fixes)
        first = next((o for o in self if o.holds is False and o.law in _ON_VERDICTS), None)
        example = f"<pre>{escape(str(first))}</pre>" if first else ""
        every_law = f"<details><summary>every law</summary>{table}{forms}</details>"
        return f"<p><b>{escape(self.conclusion)}</b></p>{example}{fixes}{every_law}"
