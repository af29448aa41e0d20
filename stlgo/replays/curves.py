"""What the page draws against time: the signals that a formula reads, and the terms it compares."""

import math
from collections.abc import Iterable

import numpy as np

from ..engine.domains.pairs import LinkScope, PairScope
from ..engine.signals import with_infinities
from ..engine.terms.on_numpy import NumpyTerms
from ..explanations.reasons import Evidence
from ..explanations.trees import Place
from ..logic import AnyFormula, Local, Pair, Trace
from ..logic import formulas as f
from ..logic.formulas import terms as t
from ..logic.formulas.nodes import Node, brief
from ..logic.text.names import constant_in
from ..logic.traces.samples import samples
from ..semantics.domains import Link
from .packing import packed, packed_numbers

STEPS_AROUND = 100
"""How far a curve reaches, to either side of the step that is explained."""


def _name_of(node: Node) -> str | None:
    """The signal that a term is, as a formula calls it; or None if it is any other term."""
    if isinstance(node, t.WorldSignal):
        return f"world.{node.name}"
    return node.name if isinstance(node, (t.Signal, t.OwnSignal, t.SignalOf)) else None


def _threshold_of(node: Node) -> tuple[str, float] | None:
    """("battery", 20) for `battery > 20`. None unless a bare signal is compared with a number."""
    if isinstance(node, f.Comparison):
        for one, other in (node.left, node.right), (node.right, node.left):
            name, number = _name_of(one), constant_in(other)
            if name is not None and number is not None and math.isfinite(number):
                return name, number
    return None


def thresholds(formula: AnyFormula) -> dict[str, list[float]]:
    """Each signal that the formula reads, with the numbers that it is compared with."""
    found: dict[str, list[float]] = {}
    for node in formula.walk():
        for name in node.names if isinstance(node, t.Joint) else [_name_of(node)]:
            if name is not None:
                found.setdefault(name, [])
        if threshold := _threshold_of(node):
            found.setdefault(threshold[0], []).append(threshold[1])
    return found


def signals(names: Iterable[str], trace: Trace, kept: np.ndarray) -> list[dict[str, object]]:
    """These signals at the steps that are kept. A text or a truth value is its place in
    `levels`."""
    found = []
    for name in names:
        is_the_worlds = name not in trace.signals and name.startswith("world.")
        if is_the_worlds:
            given = trace.world_signal(name.removeprefix("world."))[kept, None]
        else:
            given = trace.signal(name)[kept]
        kind, values, missing = samples(given)
        levels: list[str] = []
        if kind == "truth":
            levels = ["false", "true"]
        elif kind == "text":
            texts, places = np.unique(values, return_inverse=True)
            levels, values = texts.tolist(), places.reshape(values.shape)
        numbers = np.where(False if missing is None else missing, np.nan, values.astype(float))
        numbers = np.broadcast_to(numbers, given.shape)
        errors = trace.errors.get(name)
        found.append(
            {
                "name": name,
                "errors": None if errors is None else packed(errors[kept]),
                "isTheWorlds": is_the_worlds,
                "levels": levels,
                **packed_numbers(numbers),
            }
        )
    return found


@with_infinities
def sides(evidence: Evidence, place: Place) -> dict[str, object] | None:
    """Both sides of the comparison at a place, round its step, for its agent or its pair.

    None if a signal's own curve shows it, or if its sides are no numbers that run through time.
    """
    node, trace = place.written, evidence.trace
    if not isinstance(node, f.Comparison) or _threshold_of(node):
        return None
    if any(isinstance(part, t.Weight) for part in node.walk()):  # it has none without its edge
        return None
    home = evidence.scope(place.subformula.sort)
    step, who = home.point(place.site)
    column = who.other if isinstance(who, Link) else who or 0
    scope = evidence.scopes.candidates(Local)
    if node.sort is Pair:
        assert isinstance(home, LinkScope)
        assert isinstance(who, Link)
        codes, column = np.array([who.own * trace.agents + who.other]), 0
        scope = PairScope(trace, home.sort, incoming=home.incoming, codes=codes)
    reader = NumpyTerms(evidence.scopes, scope, node)
    first = max(step - STEPS_AROUND, 0)
    around = slice(first, step + STEPS_AROUND + 1), column
    is_ignored = False if reader.ignored is None else scope.filled(reader.ignored)[around]
    curves = []
    for term in node.left, node.right:
        (kind, values), _ = reader.term_in(scope, term)
        if kind != "number":
            return None
        numbers = np.where(is_ignored, np.nan, scope.filled(values)[around])
        curves.append({"name": brief(term, 40), **packed_numbers(numbers)})
    return {"first": first, "curves": curves}
