"""An explanation as a short tree, in the user's own names and times."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from attrs import frozen

from ..logic import AgentId, AnyFormula, Pair, Trace
from ..logic import formulas as f
from ..logic.formulas.nodes import brief
from ..logic.text.aliases import in_force, written_with
from ..logic.text.printing import operator_text
from ..results.evaluation import value_text
from ..semantics.domains import Link
from ..semantics.subformulas import Subformula
from .forcing import firmness
from .reasons import Evidence
from .remarks import absent_in, joined, remark_on

_MOST_BRANCHES = 3
_MOST_LINES = 24
_WIDTH = 72  # a remark that would pass it gets a line of its own


@frozen
class Claim:
    """A subformula's value for one agent (None for the system) at one step."""

    formula: AnyFormula
    agent: AgentId | None
    step: int
    value: float
    verdict: bool
    remark: str = ""
    because: tuple["Claim", ...] = ()
    omitted: int = 0
    """How many more reasons there are than `because` shows."""

    @property
    def who(self) -> str:
        return "the system" if self.agent is None else f"agent {self.agent}"

    def walk(self) -> Iterator["Claim"]:
        """This claim and all those under it, from the top down."""
        yield self
        for reason in self.because:
            yield from reason.walk()


@frozen
class RouteClaim(Claim):
    """The claim of a `reach`, `escape`, `somewhere` or `everywhere`."""

    route: tuple[AgentId, ...] = ()
    """The walk that shows the verdict, from the agent on. It is empty if there is none."""
    cut_by: tuple[AgentId, ...] = ()
    """Where there is no route: the agents at which the walks that might have been one fail."""


@frozen
class PairClaim(Claim):
    """A claim about two: `own` is the agent who counts, and `agent` its neighbour."""

    own: AgentId = 0

    @property
    def who(self) -> str:
        return f"agent {self.own} and its neighbour {self.agent}"


class Place(NamedTuple):
    """A subformula at a site, and how the user wrote it."""

    written: AnyFormula
    subformula: Subformula
    site: int


def weakest_reasons(evidence: Evidence, place: Place, most: int) -> tuple[list[Place], int]:
    """So many of the reasons for a verdict, weakest first, and how many there are in all."""
    subformula, found = place.subformula, dict[Subformula, np.ndarray]()
    for operand, sites in evidence.reasons(subformula, np.array([place.site])):
        found[operand] = np.union1d(found.get(operand, sites), sites)
    written = dict(zip(subformula.operands, subformula.formula.operands, strict=True))
    ranked = []
    for operand, sites in found.items():
        sizes = firmness(evidence.keys(operand)[sites])
        for at in sizes.argsort(kind="stable")[:most]:
            reason = Place(written[operand], operand, int(sites[at]))
            ranked.append((sizes[at], _at_home(evidence, reason)))
    ranked.sort(key=lambda reason: reason[0])
    return [reason for _, reason in ranked[:most]], sum(map(len, found.values()))


def _at_home(evidence: Evidence, place: Place) -> Place:
    """Where a part that is carried to the members of a count was computed."""
    if not isinstance(place.subformula.formula, f.Carried):
        return place
    ((home, (site,)),) = evidence.reasons(place.subformula, np.array([place.site]))
    return Place(place.written, home, int(site))


def critical_place(evidence: Evidence, place: Place) -> Place | None:
    """The predicate and site whose margin sets a place's value, found by following weakest reasons.

    None if they lead to a constant, or to an infinity that stands for "nothing there".
    """
    while place.subformula.operands:
        weakest, _ = weakest_reasons(evidence, place, 1)
        if not weakest:
            return None
        (place,) = weakest
    is_constant = isinstance(place.written, f.Constant)
    return None if is_constant or absent_in(evidence, place.subformula, place.site) else place


def claim_at(evidence: Evidence, place: Place, lines: int = _MOST_LINES) -> Claim:
    """The claim at a place, with its weakest reasons, in about this many lines."""
    trace, (written, subformula, site) = evidence.trace, place
    step, who = evidence.scope(subformula.sort).point(site)
    agent = None if who is None else trace.ids[who.other if isinstance(who, Link) else who]
    verdict = bool(evidence.keys(subformula)[site] >= 0)
    head = written, agent, step, evidence.value(subformula, site), verdict
    if not lines:
        return Claim(*head)
    branches = max(1, min(_MOST_BRANCHES, lines // subformula.formula.depth))
    shown, total = weakest_reasons(evidence, place, branches)
    because = tuple(claim_at(evidence, at, max(1, (lines - 1) // len(shown))) for at in shown)
    is_compound = isinstance(written, (f.Rise, f.Fall, f.WeakSpanning))
    is_compound |= isinstance(written, f.Neighbours) and written != subformula.formula
    meaning = f"means {brief(subformula.formula)}" if is_compound else ""
    body = joined([meaning, remark_on(evidence, subformula, site)]), because, total - len(shown)
    if isinstance(who, Link) and written.sort is Pair:
        return PairClaim(*head, *body, trace.ids[who.own])
    if not isinstance(written, f.Routed):
        return Claim(*head, *body)
    survey = evidence.survey(subformula, written, site)
    stops = survey.stops | (survey.ends & isinstance(written, f.Escape))
    route = tuple(trace.ids[at] for walk in survey.walks for at in walk)
    return RouteClaim(*head, *body, route, tuple(trace.ids[at] for at in np.flatnonzero(stops)))


def outline(formula: AnyFormula) -> str:
    """A prefix operator without its operand, or else the start of the formula; after any name."""
    aliases = in_force.get() or {}
    with written_with({part: name for part, name in aliases.items() if part != formula}):
        text = f"{operator_text(formula)} …" if len(formula.operands) == 1 else brief(formula, 50)
    return f"{aliases[formula]} = {text}" if formula in aliases else text


def tree_lines(trace: Trace, claim: Claim, parent: Claim | None = None) -> Iterator[str]:
    """A claim and its reasons as lines. A time is given where an operator chose the step."""
    is_chosen = parent is None or f.as_temporal(parent.formula) is not None
    who = "" if claim.agent is None else f"{claim.who} at "
    when = trace.step_text(claim.step) if is_chosen else f"step {claim.step}"
    mark, value = "✓" if claim.verdict else "✗", value_text(claim.value)
    line = f"{mark} {who}{when}: {outline(claim.formula)}  [{value}]"
    if not claim.remark or len(line + claim.remark) <= _WIDTH:
        yield f"{line}  {claim.remark}".rstrip()
    else:
        yield from (line, f"{'│' if claim.because else ' '} {claim.remark}")
    branches = [list(tree_lines(trace, reason, claim)) for reason in claim.because]
    if claim.omitted:
        branches.append([f"and {claim.omitted} more"])
    for position, (head, *rest) in enumerate(branches, 1):
        fork, stem = ("└─ ", "   ") if position == len(branches) else ("├─ ", "│  ")
        yield from (fork + head, *(stem + line for line in rest))
