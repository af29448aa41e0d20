"""Searches for the laws that tie a semantics' verdicts to the Boolean ones."""

import operator
from collections.abc import Callable, Mapping

import numpy as np
from hypothesis import strategies as st

from ..algebra import laws
from ..algebra.kernels import has_negation
from ..instances import boolean, satisfied
from ..logic import Local, Trace
from ..semantics import Semantics, evaluate
from ..semantics.labelling import labelling
from .of_aggregators import against_the_count, labelled
from .of_algebras import Law
from .searches import Search, mismatch
from .strategies import formulas, margins, traces
from .subjects import NotApplicableError, Subject


def _over_margins(fault: Callable[[Semantics[object], list[float]], str | None], least: int) -> Law:
    def search(subject: Subject) -> Search:
        semantics = subject.need_semantics()
        subject.need_algebra()
        lists = st.lists(margins(), min_size=least, max_size=5)
        return Search(
            lambda margins: fault(semantics, margins), st.fixed_dictionaries({"margins": lists})
        )

    return search


def _quantifiers(semantics: Semantics[object], margins: list[float]) -> str | None:
    sides = laws.quantifiers(semantics.algebra, semantics.verdict, labelled(semantics, margins))
    for name, pair in zip(("exists", "forall"), sides, strict=True):
        if bool(pair.left) != pair.right:
            return f"`{name}` gets the verdict {pair.left}, but the agents make it {pair.right}"
    return None


def _connectives(semantics: Semantics[object], margins: list[float]) -> str | None:
    s, verdict, (a, b, *_) = semantics.algebra, semantics.verdict, labelled(semantics, margins)
    sides = {
        "the first predicate": laws.Equal(verdict(a), satisfied(margins[0])),
        "true": laws.Equal(verdict(s.one), True),
        "false": laws.Equal(verdict(s.zero), False),
        "or": laws.commutes(verdict, s.add, operator.or_, a, b),
        "and": laws.commutes(verdict, s.mul, operator.and_, a, b),
    }
    if has_negation(s):
        sides["not"] = laws.commutes(verdict, s.neg, operator.not_, a)
    wrong = (
        f"{name} gets the verdict {p.left}, but is {p.right}"
        for name, p in sides.items()
        if p.left != p.right
    )
    return next(wrong, None)


def _bulk_labels(semantics: Semantics[object], margins: list[float]) -> str | None:
    whole = labelling(semantics)
    stored, values = whole.label(np.array(margins)), list(map(semantics.label, margins))
    sides = [laws.Equal(tuple(whole.storage.unpack(stored)), tuple(values))] + [
        laws.Equal(
            tuple(getattr(whole, member)(stored).tolist()),
            tuple(map(getattr(semantics, member), values)),
        )
        for member in ("verdict", "inconclusive")
    ]
    return mismatch(tuple(sides), ())


def _end_to_end(law: Callable[[bool, bool], laws.Below[bool]]) -> Law:
    def search(subject: Subject) -> Search:
        semantics = subject.need_semantics()
        if subject.count or not subject.knows_count:
            raise NotApplicableError("formulas need an aggregator for every count")

        def fault(formula: str, trace: Trace) -> str | None:
            result, truth = evaluate(formula, trace, semantics), evaluate(formula, trace, boolean())
            for at, verdict in np.ndenumerate(np.ma.filled(result.verdicts, False)):
                sides = law(bool(verdict), bool(np.ma.filled(truth.verdicts, False)[at]))
                if sides.left > sides.right:
                    who = f" for agent {at[1]}" if result.sort is Local else ""
                    value = f"at step {at[0]}{who} the value is {result.at(*at)!r}"
                    return f"{value}, but the formula is {not verdict}"
            return None

        texts = formulas(
            negation=has_negation(semantics.algebra) and subject.takes_upper_bounds()
        ).map(str)
        return Search(
            fault, st.fixed_dictionaries({"formula": texts, "trace": traces()}), effort=0.7
        )

    return search


_sound_operator, _complete_operator = map(against_the_count, (laws.sound, laws.complete))
_sound_formulas, _complete_formulas = map(_end_to_end, (laws.sound, laws.complete))

OF_SEMANTICS: Mapping[str, tuple[str, *tuple[Law, ...]]] = {
    "bulk_labels": (
        "labels and verdicts of whole signals equal the scalar ones",
        _over_margins(_bulk_labels, 1),
    ),
    "sound": (
        "Proposition 1: what is reported satisfied is satisfied",
        _sound_operator,
        _sound_formulas,
    ),
    "complete": (
        "Proposition 1: what is satisfied is reported so",
        _complete_operator,
        _complete_formulas,
    ),
    "quantifiers": (
        "Lemma 1: exists and forall keep the threshold",
        _over_margins(_quantifiers, 0),
    ),
    "commutes": (
        "each operator commutes with the verdict",
        _over_margins(_connectives, 2),
        _sound_operator,
        _complete_operator,
    ),
    "end_to_end": (
        "Theorem 2: every formula gets its Boolean verdict",
        _sound_operator,
        _complete_operator,
        _sound_formulas,
        _complete_formulas,
    ),
}
