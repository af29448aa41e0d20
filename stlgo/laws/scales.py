"""Folds at the sizes of real traces, where floats underflow, overflow or absorb.

A million equal values take 20 doublings. An example is a `fold` of `size` values with one `margin`,
and perhaps one `last` value of the other sign. Each of them may itself be a fold, `inside`.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import product
from typing import Any

from ..algebra import Aggregator, Count
from ..algebra.edges import lift_edge
from ..algebra.protocols import has_negation
from ..algebra.records import leaves
from ..instances import satisfied
from ..semantics.operations import Operations
from .comparing import Skip, SkippedError
from .crowds import size_of
from .replay import brief_text
from .searches import Example, Search, Searcher
from .subjects import NotApplicableError, Subject

_LARGE, _INSIDE = 2**20, 2**10
_MARGINS = (1.0, 0.0, 1e-6, 0.1, 30.0, 1e6)
_LARGEST_STATE, _MODEST = 40, 50
_ALL = ("and", "always", "forall")
_COUNTS = ("neighbours", "agents")
QUANTIFIERS = ("exists", "forall")
FOLDS = ("and", "or", "always", "eventually", *QUANTIFIERS, *_COUNTS)


def at_scale(keeps: Callable[[bool, bool], bool], folds: tuple[str, ...] = FOLDS) -> Searcher:
    """The search on huge folds. `keeps(verdict, truth)` says whether the law is kept."""

    def search(subject: Subject) -> Search:
        scale = subject.remembered(_Scale)

        def fault(
            fold: str,
            size: int,
            margin: float,
            last: bool = False,
            count: Count | None = None,
            inside: str = "",
        ) -> str | None:
            return scale.fault(keeps, fold, size, margin, last, count, inside)

        if not (examples := [each for each in scale.examples if each["fold"] in folds]):
            raise NotApplicableError("its states grow with the crowd")
        return Search(fault, None, examples, shrink=_halved)

    return search


class _Scale:
    """A subject's huge examples, and their values, which several laws share."""

    def __init__(self, subject: Subject) -> None:
        self.subject, self.semantics = subject, subject.need_semantics()
        self.operations = Operations(self.semantics)
        self._values: dict[object, object] = {}
        self.examples = list(self._examples())

    def fault(
        self,
        keeps: Callable[[bool, bool], bool],
        fold: str,
        size: int,
        margin: float,
        last: bool,
        count: Count | None,
        inside: str,
    ) -> str | None:
        """How a huge fold gets the wrong verdict, in words; or None.

        It folds `size` copies of one margin, and with `last` one more of the other sign. `inside`
        names a fold that each of them goes through first.
        """
        key = fold, size, repr(margin), last, count, inside  # repr tells the two zeros apart
        if key not in self._values:
            self._values[key] = self._value(fold, size, margin, last, count, inside)
        value, algebra, total = self._values[key], self.semantics.algebra, size + last
        met = size if satisfied(margin) else int(last)
        truth = met in (count or Count(total if fold in _ALL else 1))
        what = f"`{fold}`{count or ''} of {total:,} values"
        what += f", each the `{inside}` of {_INSIDE:,}," if inside else ""
        what += f" with {met:,} satisfied"
        outcomes = [(what, value, truth)]
        if not has_nan(value) and bool(self.semantics.verdict(value)) == truth:
            violated = algebra.mul(value, self.semantics.label(-1.0))  # where an overflow shows
            outcomes.append((f"{what}, and one violated value,", violated, False))
            if has_negation(algebra):
                outcomes.append((f"the negation of {what}", algebra.neg(value), not truth))
        for words, found, is_true in outcomes:
            if has_nan(found):
                return f"{words} is {brief_text(found)}, which has no verdict"
            verdict = bool(self.semantics.verdict(found))
            if not keeps(verdict, is_true):
                said = "satisfied" if verdict else "violated"
                return f"{words} is {brief_text(found)}, which means {said}"
        return None

    def _value(
        self, fold: str, size: int, margin: float, last: bool, count: Count | None, inside: str
    ) -> object:
        value, other = map(self.semantics.label, (margin, _opposite(margin)))
        if inside:
            inner = self._aggregator(inside, _INSIDE, None)
            value = inner.readout.read(_repeated(inner, inner.accumulator.lift(value), _INSIDE))
        f = self._aggregator(fold, size + last, count)
        m = f.accumulator
        state = _repeated(f, self._lifted(fold, f, value), size)
        return f.readout.read(m.combine(state, self._lifted(fold, f, other)) if last else state)

    def _lifted(self, fold: str, f: Aggregator[object], value: object) -> object:
        m = f.accumulator
        return lift_edge(m, value, 1.0) if fold == "neighbours" else m.lift(value)

    def _aggregator(self, fold: str, size: int, count: Count | None) -> Aggregator[object]:
        ops = self.operations
        if count is not None:
            subject = self.subject if fold == "neighbours" else self.subject.at("agents")
            return subject.aggregator(count)
        if fold in QUANTIFIERS:
            return ops.exists(size) if fold == "exists" else ops.forall(size)
        if fold in ("and", "or"):
            return ops.folds.at("conjunction" if fold == "and" else "disjunction", ops.algebra)
        return ops.always if fold == "always" else ops.eventually

    def _examples(self) -> Iterator[Example]:
        margins = [sign * size for size in _MARGINS for sign in (1, -1)]
        for kind in self._kinds():
            if size := self._affordable(kind):
                for margin, last in product(margins, (False, True)):
                    yield {**kind, "size": size, "margin": margin, "last": last}
        for outer, inner in ("always", "eventually"), ("eventually", "always"):
            sizes = (self._affordable({"fold": each}) for each in (outer, inner))
            if self.subject.algebra and all(size == _LARGE for size in sizes):
                yield from (
                    {"fold": outer, "size": _INSIDE, "margin": r, "inside": inner} for r in margins
                )

    def _kinds(self) -> Iterator[dict[str, Any]]:
        """Each "fold" to try, with its "count" if it takes one."""
        subject = self.subject
        if subject.algebra:  # or else the rest is min-max
            yield from ({"fold": fold} for fold in FOLDS if fold not in _COUNTS)
        counts = [Count(1), Count(2), Count(_LARGE), Count(_LARGE + 1)]
        if subject.takes_upper_bounds():
            counts += [Count(0, 1), Count(0, _LARGE)]
        if subject.count:
            counts = [subject.count]
        for fold in _COUNTS:
            with suppress(NotApplicableError):
                if fold == "agents":
                    subject.at("agents")
                yield from ({"fold": fold, "count": count} for count in counts)

    def _affordable(self, kind: dict[str, Any]) -> int:
        """How many values to fold: 0 if the state grows with them, which other searches cover."""
        with suppress(Exception):  # it is reported by the example that meets it
            count = kind.get("count")
            modest = count and (count if count.depth < _MODEST else Count(_MODEST))
            f = self._aggregator(kind["fold"], _MODEST, modest)
            state = self._lifted(kind["fold"], f, self.semantics.label(1.0))
            for _ in range(7):
                state = f.accumulator.combine(state, state)
                if size_of(state) > _LARGEST_STATE:
                    return 0
        return _LARGE


def _opposite(margin: float) -> float:
    """A margin of the other sign: tiny for the hugest, which may absorb it, and the reverse."""
    return -1 / margin if abs(margin) in (min(filter(None, _MARGINS)), max(_MARGINS)) else -margin


def has_nan(value: object) -> bool:
    return any(leaf != leaf for leaf in leaves(value) if isinstance(leaf, float))


def _repeated(f: Aggregator[object], state: object, times: int) -> object:
    """A state combined with itself so many times, by doubling."""
    total = f.accumulator.empty
    while times:
        if times % 2:
            total = f.accumulator.combine(total, state)
        times //= 2
        if times:
            state = f.accumulator.combine(state, state)
        if size_of(state) > _LARGEST_STATE:
            raise SkippedError(Skip.PREMISE)  # it grows on this margin, and is too dear to double
    return total


def _halved(fails: Callable[..., bool], **example: Any) -> Example:
    """The least size that fails, by bisection. A count as large as the crowd shrinks with it."""
    size, count = example["size"], example.get("count")

    def at(smaller: int) -> Example:
        if count is None or count.depth < size:
            return {**example, "size": smaller}
        lo, hi = (
            bound - (size - smaller) if bound >= size else bound for bound in (count.lo, count.hi)
        )
        return {**example, "size": smaller, "count": Count(lo, hi)}

    passing, failing = 0, size
    while failing - passing > 1:
        middle = (passing + failing) // 2
        passing, failing = (passing, middle) if fails(**at(middle)) else (middle, failing)
    return at(failing)
