"""The laws that tie a semantics' verdicts to the Boolean ones."""

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain
from typing import TypeAlias

import numpy as np
from hypothesis import strategies as st

from ..algebra import Count, fold, laws
from ..algebra.aggregators import Every, Some
from ..algebra.counting import Polynomial
from ..algebra.protocols import has_negation
from ..helpers.long_integers import brief_repr
from ..instances import boolean, satisfied
from ..logic import AgentId, EvaluationError, Local, Trace
from ..logic.text import formula_from
from ..results.evaluation import evaluated
from ..semantics.subformulas import Plan
from .comparing import Skip, SkippedError, mismatch
from .counts import corners, drawn, example_of, in_every_layer
from .crowds import near_constants, shrinker, suspects
from .of_carriers import ORDER_CLAIMS
from .of_folds import PREMISES
from .replay import brief_text
from .scales import QUANTIFIERS, at_scale, has_nan
from .searches import Example, Law, Search, Searcher
from .strategies import formulas, margins, traces
from .subjects import LAYERS, SAMPLES, NotApplicableError, Subject, marked

Direction: TypeAlias = Callable[[bool, bool], laws.Below[bool]]
"""`laws.sound` or `laws.complete`."""
_ABOUT_ZERO = (
    "\n0.0 is satisfied and -0.0 is violated, but >=, min, max and sorted take them as equal. "
    "Use satisfied, minimum and maximum from stlgo.instances"
)


def _keeps(law: Direction, verdict: object, truth: object) -> bool:
    sides = law(bool(verdict), bool(truth))
    return sides.left <= sides.right


def _miscounted(law: Direction, subject: Subject, count: Count, margins: list[float]) -> str | None:
    """How the aggregator's verdict on these margins breaks the law, or None if it does not."""
    if example_of(subject, count, margins)["count"] != count:
        return None  # this layer is never asked for that count
    f, values = subject.aggregator(count), subject.labelled(margins)
    if len(values) % 2 and subject.layer in ("neighbours", "agents"):  # each form in turn
        f = f.for_size(len(values))
    value = f(values)
    if has_nan(value):
        return f"the value is {brief_repr(value)}, which has no verdict"
    truths = list(map(satisfied, margins))
    verdict, truth = subject.need_semantics().verdict(value), laws.counted(count, truths)
    if _keeps(law, verdict, truth):
        return None
    state = _in_words(fold(f.accumulator, values))
    said = "satisfied" if verdict else "violated"
    return (
        f"{state} reads as {brief_text(value)}, which means {said}; "
        f"but the count is {sum(truths)}, which is {'in' if truth else 'not in'} {count}"
    )


def _of_counting(law: Direction) -> tuple[Searcher, ...]:
    """The searches against Proposition 1, each on one neighbourhood at a time."""

    def search(subject: Subject) -> Search:
        subject.need_semantics()

        def fault(count: Count, margins: list[float]) -> str | None:
            found = _miscounted(law, subject, count, margins)
            if found and 0 in margins:
                with suppress(Exception):  # the fault at hand is the one to report
                    off_zero = [margin or math.copysign(5e-324, margin) for margin in margins]
                    if not _miscounted(law, subject, count, off_zero):
                        found += _ABOUT_ZERO
            return found

        def crowds() -> Iterator[Example]:
            yield from subject.remembered(suspects)

        directed = chain(corners(subject), near_constants(subject), crowds())
        return Search(fault, drawn(subject), directed, effort=4, shrink=shrinker(subject))

    return in_every_layer(search)


def _in_words(state: object) -> str:
    if not isinstance(state, Polynomial):
        return f"the state {brief_text(state)}"
    terms = [f"at least {k} is {brief_text(term)}" for k, term in enumerate(state.terms)][1:]
    if len(terms) > 3:
        terms = ["…", *terms[-3:]]
    return f"the default count ({', '.join(terms) or 'of nothing'})"


def _of_formulas(law: Direction) -> Searcher:
    """Theorem 2, on whole formulas and traces."""

    def search(subject: Subject) -> Search:
        semantics = subject.need_semantics()
        if subject.count:
            raise NotApplicableError("formulas need an aggregator for every count")

        def fault(formula: str, trace: Trace) -> str | None:
            plan = Plan(formula_from(formula))
            try:
                result = evaluated(plan, trace, semantics, engine="plain")
            except EvaluationError:
                if subject.refuted:  # such a claim may have let a formula in that has no value
                    raise SkippedError(Skip.PREMISE) from None
                raise
            truths = np.ma.filled(evaluated(plan, trace, boolean()).verdicts, False)
            for at, verdict in np.ndenumerate(np.ma.filled(result.verdicts, False)):
                if not _keeps(law, verdict, truths[at]):
                    who = f" for agent {at[1]}" if result.sort is Local else ""
                    value = f"at step {at[0]}{who} the value is {brief_repr(result.at(*at))}"
                    return f"{value}, but the formula is {truths[at]}"
            return None

        negation = has_negation(semantics.algebra) and subject.takes_upper_bounds()
        texts = formulas(negation=negation) | formulas(negation=negation, depth=2, members=True)
        examples = {"formula": texts.map(str), "trace": traces()}
        return Search(
            fault, st.fixed_dictionaries(examples), _single_operators(negation), effort=0.7
        )

    return search


def _single_operators(negation: bool) -> Iterator[Example]:
    """Each operator on two values; and negated, as a fault in one direction shows in the other."""
    texts = [f"(x > 0 {word} y > 0)" for word in ("or", "and", "until")]
    texts += [f"{word} x > 0" for word in ("eventually", "always", "exists", "forall")]
    for a, b in (1.0, -1.0), (-0.1, -0.1), (0.1, 0.1):
        trace = Trace({"x": [[a, b], [b, a]], "y": [[b, a], [a, b]]})
        for text in *texts, *(f"not {text}" for text in texts if negation):
            yield {"formula": text, "trace": trace}


def _of_margins(fault: Callable[[Subject, list[float]], str | None], at_least: int) -> Searcher:
    def search(subject: Subject) -> Search:
        subject.need_semantics(), subject.need_algebra()
        examples = {"margins": st.lists(margins(), min_size=at_least, max_size=5)}
        return Search(lambda margins: fault(subject, margins), st.fixed_dictionaries(examples))

    return search


def _wrong_verdict(subject: Subject, what: str, operands: Sequence[object], result: object) -> str:
    """An operator's operands and result, each with its verdict."""

    def told(value: object) -> str:
        status = "satisfied" if subject.need_semantics().verdict(value) else "violated"
        return f"{brief_text(value)} ({status})"

    of_operands = f" of {' and '.join(map(told, operands))}" if operands else ""
    return f"{what}{of_operands} is {told(result)}"


def _quantifiers(subject: Subject, margins: list[float]) -> str | None:
    semantics, values = subject.need_semantics(), subject.labelled(margins)
    s = semantics.algebra
    exists, forall = laws.quantifiers(s, semantics.verdict, values)
    for name, sides, fold_of in ("`exists`", exists, Some(s)), ("`forall`", forall, Every(s)):
        if bool(sides.left) != sides.right:
            return _wrong_verdict(subject, name, values, fold(fold_of, values))
    return None


def _connectives(subject: Subject, margins: list[float]) -> str | None:
    """How a label or a connective gets the wrong verdict on the first two margins; or None."""
    semantics = subject.need_semantics()
    s, (a, b, *_) = semantics.algebra, subject.labelled(margins)
    if bool(semantics.verdict(a)) != satisfied(margins[0]):
        return _wrong_verdict(subject, f"the label of the margin {margins[0]}", [], a)
    cases = {
        "true": ("`one`", [], s.one),
        "false": ("`zero`", [], s.zero),
        "or": ("`add`", [a, b], s.add(a, b)),
        "and": ("`mul`", [a, b], s.mul(a, b)),
    }
    if has_negation(s):
        cases["not"] = "`neg`", [a], s.neg(a)
    for word, sides in laws.homomorphism(s, semantics.verdict, a, b).items():
        if bool(sides.left) != sides.right:
            return f"`{word}` gets the wrong verdict: {_wrong_verdict(subject, *cases[word])}"
    return None


def _marking(subject: Subject) -> Search:
    """The search for a `mark` that changes a verdict."""
    semantics = subject.need_semantics()
    if not subject.has_marks:
        raise NotApplicableError("it has no `mark`")

    def fault(margin: float, samples: list[tuple[AgentId, int]]) -> str | None:
        algebra = semantics.algebra
        for value in semantics.label(margin), algebra.one if satisfied(margin) else algebra.zero:
            after = marked(semantics, value, samples)
            sides = laws.marking(semantics.verdict, value, after)
            if bool(sides.left) != bool(sides.right):
                return _wrong_verdict(subject, "`mark`", [value], after)
        return None

    beside_constants = (k + j for k in subject.constants.sizes for j in (-1, 0, 1))
    sizes = [0, 1, 1000, 10**6, 10**9, *beside_constants]
    ids: list[AgentId] = [0, "ant", *subject.constants.texts]
    places = [*((agent, k) for agent in ids for k in sizes), *((k, 0) for k in sizes)]
    near = ({"margin": r, "samples": [place]} for place in places for r in (1.0, -1.0, 0.0, -0.0))
    return Search(fault, st.fixed_dictionaries({"margin": margins(), "samples": SAMPLES}), near)


def _bulk_equals_scalar(subject: Subject, margins: list[float]) -> str | None:
    semantics = subject.need_semantics()
    whole, values = subject.forms.labelling, list(map(semantics.label, margins))
    stored = whole.label(np.array(margins))
    pairs = (
        (whole.storage.unpack(stored), values),
        (whole.verdict(stored), map(semantics.verdict, values)),
        (whole.inconclusive(stored), map(semantics.inconclusive, values)),
    )
    return mismatch(tuple(laws.Equal(bulk.tolist(), list(each)) for bulk, each in pairs), ())


# The laws below share these, so that each search is run once.
_counts_soundly, _counts_completely = map(_of_counting, (laws.sound, laws.complete))
_judges_soundly, _judges_completely = map(_of_formulas, (laws.sound, laws.complete))
_exactly = *_counts_soundly, *_counts_completely, _judges_soundly, _judges_completely
_sound_at_scale, _complete_at_scale = (
    at_scale(partial(_keeps, law)) for law in (laws.sound, laws.complete)
)
_quantifies_exactly = (
    each[LAYERS.index("quantifier")] for each in (_counts_soundly, _counts_completely)
)

_PREMISES = (*PREMISES, "marking")

LAWS = {
    "bulk_labels": Law(
        "labels and verdicts of whole signals equal the scalar ones",
        _of_margins(_bulk_equals_scalar, at_least=1),
    ),
    "marking": Law("a mark keeps the verdict", _marking),
    "sound": Law(
        "Proposition 1: what is reported satisfied is satisfied",
        *_counts_soundly,
        _judges_soundly,
        premises=_PREMISES,
        assumes=ORDER_CLAIMS,
        at_scale=[_sound_at_scale],
    ),
    "complete": Law(
        "Proposition 1: what is satisfied is reported so",
        *_counts_completely,
        _judges_completely,
        premises=_PREMISES,
        assumes=ORDER_CLAIMS,
        at_scale=[_complete_at_scale],
    ),
    "quantifiers": Law(
        "Lemma 1: exists and forall keep the threshold",
        _of_margins(_quantifiers, at_least=0),
        *_quantifies_exactly,
        premises=_PREMISES,
        assumes=ORDER_CLAIMS,
        at_scale=[at_scale(operator.eq, QUANTIFIERS)],
    ),
    "commutes": Law(
        "the verdict is a homomorphism: each operator commutes with it",
        _of_margins(_connectives, at_least=2),
        *_exactly,
        premises=_PREMISES,
        assumes=ORDER_CLAIMS,
        at_scale=[_sound_at_scale, _complete_at_scale],
    ),
    "end_to_end": Law(
        "Theorem 2: every formula gets its Boolean verdict",
        *_exactly,
        premises=_PREMISES,
        assumes=ORDER_CLAIMS,
        at_scale=[_sound_at_scale, _complete_at_scale],
    ),
}
