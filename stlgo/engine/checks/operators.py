"""Arrays for a user's semantics, whose laws nobody has checked.

The textbook folds from the left, from `empty`, on the agents present. The arrays regroup, and fill
the gaps. So each operator is held to the textbook at some points, and the textbook takes over on a
difference. It also does so on an exception, which is believed only once the textbook raises it too.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from stlgo.algebra import Aggregator
from stlgo.logic import Graph, Local, StlgoError, StlgoWarning, System, Trace
from stlgo.logic import formulas as f
from stlgo.semantics.domains import Among, Domain, Pairs
from stlgo.semantics.interpreter import Signals
from stlgo.semantics.operations import Family
from stlgo.semantics.pointwise import SignalDict
from stlgo.semantics.routes import edges_of
from stlgo.semantics.windows import window

from .. import reporting
from ..domains.caches import ScopeCache
from ..folds.aggregators import depth_of
from ..forms import ArraySemantics
from ..graphs.routes import EndlessSearchError
from ..reporting import Form
from ..signals import Arrays, SignalArray
from ..textbook import Textbook
from .allowances import Allowance, agree
from .broken_laws import broken_by_algebra, broken_by_fold
from .mutation import MutationError
from .probes import broken_in_time

K = TypeVar("K")
S = TypeVar("S")
_BELIEVED = (StlgoError, StlgoWarning, EndlessSearchError, MemoryError)
"""Exceptions that are passed on at once: the textbook would only take longer to raise them."""
CHECKED = 1000
"""How many calls of plain methods the audit of one operator may make, to begin with."""
_MOST_IN_AN_EXCERPT, _TOO_FEW_TO_PROBE = 12, 12
_MAGNIFIED = 1e-4  # the rounding that is let pass where no law is seen to fail
_UNLAWFUL = Form("plain", "it breaks a law that the fast forms rely on")
_RAISED = Form("plain", "it raises on values that only the fast forms give it, such as two `empty`")


class _Reads(NamedTuple):
    """What the value at one site is computed from."""

    sites: range
    """Those of the operands."""
    cost: int
    """In calls of plain methods."""
    fold: Aggregator[Any] | None = None  # Any: it is only handed back its own values


class _Call(NamedTuple):
    """One operator and its operands, which either the arrays or the textbook may be asked to do."""

    # Any, twice: the values, and a signal as the one that is asked holds it.
    operator: Callable[[Signals[Any, Any], Sequence[Any]], Any]
    operands: Sequence[SignalArray]
    sort: Domain
    fills: bool = True
    """Whether an absent agent's values have to be filled in afterwards."""

    def on(self, signals: Signals[K, S], convert: Callable[[SignalArray], S]) -> S:
        """The operator's signal, once the operands are converted to these signals' own kind."""
        found: S = self.operator(signals, list(map(convert, self.operands)))
        return found


class Audited(Arrays[K]):
    """Signals as arrays, with each operator held to the textbook at a few sites.

    An absent agent's values are copies of a present one's, so a user's method sees no others.
    """

    allowance: Allowance | None = None
    """The one that all the steps of a stream share. If None, each operator gets its own."""

    def label(self, predicate: f.Predicate, sort: Domain, /) -> SignalArray:
        return self._absent_filled(super().label(predicate, sort))

    def map(self, operation: Callable[..., K], /, *operands: SignalArray) -> SignalArray:
        call = _Call(lambda on, ps: on.map(operation, *ps), operands, operands[0].sort, fills=False)
        if isinstance(call.sort, (Among, Pairs)):
            return self._as_if_agents(call)
        if reporting.DECLARED in self.algebra.known_forms().values():
            return self._run(call, lambda site: _Reads(range(site, site + 1), cost=1))
        return self._run(call, None)  # a derived form checks itself

    def over_window(self, fold: Aggregator[K], p: SignalArray, when: f.Temporal, /) -> SignalArray:
        return self._in_time(
            _Call(lambda on, ps: on.over_window(fold, ps[0], when), [p], p.sort),
            when,
            lambda _: fold,
        )

    def count_steps(
        self, fold_of_so_many: Family[K], p: SignalArray, when: f.StepCount[Local], /
    ) -> SignalArray:
        call = _Call(lambda on, ps: on.count_steps(fold_of_so_many, ps[0], when), [p], p.sort)
        return self._in_time(call, when, fold_of_so_many)

    def until(self, p: SignalArray, q: SignalArray, when: f.Temporal, /) -> SignalArray:
        return self._in_time(
            _Call(lambda on, ps: on.until(ps[0], ps[1], when), [p, q], p.sort), when, None
        )

    def over_neighbours(
        self, fold: Aggregator[K], p: SignalArray, who: f.Neighbours, graph: str, /
    ) -> SignalArray:
        return self._run(
            _Call(lambda on, ps: on.over_neighbours(fold, ps[0], who, graph), [p], Local), None
        )

    def reach(self, p: SignalArray, q: SignalArray, route: f.Route, /) -> SignalArray:
        return self._along(
            _Call(lambda on, ps: on.reach(ps[0], ps[1], route), [p, q], Local), route
        )

    def escape(self, p: SignalArray, route: f.Route, /) -> SignalArray:
        return self._along(_Call(lambda on, ps: on.escape(ps[0], route), [p], Local), route)

    def over_distances(self, fold: Aggregator[K], p: SignalArray, route: f.Route, /) -> SignalArray:
        return self._along(
            _Call(lambda on, ps: on.over_distances(fold, ps[0], route), [p], Local), route
        )

    def over_agents(self, fold_of_so_many: Family[K], p: SignalArray, /) -> SignalArray:
        agents = self.trace.agents

        def reads(t: int) -> _Reads:
            return _Reads(range(t * agents, (t + 1) * agents), 1 + agents)

        is_tree = self.operations.exists(1) is self.operations.some and not self.forms.is_a_chain
        return self._run(
            _Call(lambda on, ps: on.over_agents(fold_of_so_many, ps[0]), [p], System),
            reads if is_tree else None,
        )

    def over_members(
        self, fold_of_so_many: Family[K], p: SignalArray, among: Among, /
    ) -> SignalArray:
        """Members are folded as groups, in order, and a fold of groups checks itself."""
        return self._absent_filled(super().over_members(fold_of_so_many, p, among))

    def _as_if_agents(self, call: _Call) -> SignalArray:
        """Run an operator on members or pairs, on a trace in which each of them is an agent."""
        second = Audited(
            self.forms, self.scope(call.sort).as_trace, self.beyond_the_end is not None
        )
        second.allowance = self.allowance
        found: SignalArray = call.on(second, lambda signal: signal._replace(sort=Local))
        return found._replace(sort=call.sort)

    def _in_time(
        self, call: _Call, when: f.Temporal, fold_of_so_many: Family[K] | None
    ) -> SignalArray:
        """Run a temporal operator, with a probe of its laws and an audit of a few windows.

        `fold_of_so_many` gives the aggregator of a window, and is None for `until` and `since`.
        """
        if isinstance(call.sort, Pairs):
            return self._as_if_agents(call)
        trace, columns = self.trace, self.scope(call.sort).shape[1]
        is_algebraic = self.operations.is_algebraic(when)
        is_whole = self.beyond_the_end is not None and not is_algebraic

        def reads(site: int) -> _Reads:
            t, column = divmod(site, columns)
            steps = window(when, t, trace, is_whole=is_whole)
            first, stop = min(t, steps.start), min(max(t + 1, steps.stop), trace.steps)
            sites = range(first * columns + column, stop * columns, columns)
            size = len(steps) if is_whole else min(len(steps), len(sites))
            if fold_of_so_many is None:
                return _Reads(sites, 1 + size * len(sites))
            fold = fold_of_so_many(size)
            return _Reads(sites, 1 + size * (1 + min(size, depth_of(fold))), fold)

        if is_algebraic and self.forms.is_a_chain:
            return self._run(call, None)
        values = [p.values for p in call.operands]
        is_worth_it = values[0].size > _TOO_FEW_TO_PROBE and self.forms.trust.may_regroup
        if is_worth_it and (law := broken_in_time(self.forms, when, values)):
            warn_of(DifferenceError(law), self.forms, values[0].size)
        return self._run(call, reads)

    def _along(self, call: _Call, route: f.Route) -> SignalArray:
        """Run a route's operator. Its value may rest on every agent, so the audit compares it with
        the textbook's on small excerpts of the graph."""
        cells = self.trace.steps * self.trace.agents
        if self.forms.is_a_chain:
            return self._run(call, None)
        allowance = self._allowance()
        if cells and allowance.earn(cells):
            allowance.calls, edges = 0, edges_of(self.trace, route)
            starts = _extremes(call.operands[-1].values)
            if len(edges):
                starts.append(int(edges.tails[len(edges) // 2]))
            for start in dict.fromkeys(starts):
                if inputs := self._differing_on(call, route, *_excerpt(edges, start)):
                    law = _broken_law(self.forms, None, inputs) or _some_law(self.forms)
                    warn_of(DifferenceError(law), self.forms, cells)
        return self._run(call, None) if self.forms.trust.may_regroup else self._by_the_book(call)

    def _differing_on(self, call: _Call, route: f.Route, sites: list[int], edges: Graph) -> list[K]:
        """The operands' values on an excerpt, if the arrays and the textbook differ
        there; or []."""

        def cut(signal: SignalArray) -> SignalArray:
            return SignalArray(signal.values.flat[sites][None], Local)

        trace = Trace(graphs={route.graph: edges})
        textbook = Textbook(self.forms, trace)
        inputs = [x for p in call.operands for x in textbook.read(cut(p)).values()]
        try:
            found = textbook.read(call.on(Arrays(self.forms, trace), cut))
            plain = call.on(textbook, lambda signal: textbook.read(cut(signal)))
        except Exception:  # if it is a true one, the whole trace raises it too
            return []
        return [] if all(agree(found[at], plain[at], inputs) for at in plain) else inputs

    def _run(self, call: _Call, reads: Callable[[int], _Reads] | None) -> SignalArray:
        """Run an operator on arrays, or by the textbook if the arrays raise or fail their audit.

        `reads` says what each site is computed from. If it is None, there is no audit here.
        """
        if reads and not self.forms.trust.may_regroup:
            return self._by_the_book(call)
        unaudited = Arrays(self.forms, self.trace, self.beyond_the_end is not None, self.scopes)
        try:
            found = call.on(unaudited, lambda signal: signal)
            found = self._checked(call, found, reads) if reads else found
            return self._absent_filled(found) if call.fills else found
        except _BELIEVED:
            raise
        except Exception as error:  # a user's method may raise anything
            fault = error
        plain = self._by_the_book(call)
        warn_of(fault, self.forms, call.operands[0].values.size)
        return plain

    def _by_the_book(self, call: _Call) -> SignalArray:
        textbook = self._textbook()
        return self._absent_filled(textbook.stored(call.on(textbook, textbook.read), call.sort))

    def _checked(
        self, call: _Call, found: SignalArray, reads: Callable[[int], _Reads]
    ) -> SignalArray:
        """What the arrays found, after the textbook has agreed at a few sites. Else it raises."""
        allowance, size = self._allowance(), found.values.size
        if not size or not allowance.earn(call.operands[0].values.size):
            return found
        spots = allowance.spend(size, lambda at: reads(at).cost, _telling(call, found))
        if not spots:
            return found
        textbook, needed = self._textbook(), [reads(at).sites for at in spots]
        ours = textbook.read(found, np.array(spots))
        textbook.only = ours.keys()
        sites = np.unique(np.concatenate([np.arange(r.start, r.stop, r.step) for r in needed]))
        plain: SignalDict[K] = call.on(textbook, lambda signal: textbook.read(signal, sites))
        for (t, i), value in plain.items():
            if not agree(ours[t, i], value):
                own = reads(t * found.values.shape[1] + (i if isinstance(i, int) else 0))
                given = (textbook.read(p, np.array(own.sites)) for p in call.operands)
                inputs = [x for signal in given for x in signal.values()]
                compare(self.forms, own.fold, ours[t, i], value, inputs)
        # Where all were checked, rounding need not differ either.
        return textbook.stored(plain, call.sort) if len(spots) == size else found

    def _allowance(self) -> Allowance:
        return self.allowance or Allowance(CHECKED)

    def _textbook(self) -> Textbook[K]:
        return Textbook(self.forms, self.trace, self.beyond_the_end is not None)

    def _absent_filled(self, signal: SignalArray) -> SignalArray:
        return signal._replace(values=self.scope(signal.sort).copying_present(signal.values))


class DifferenceError(Exception):
    """A fast form differs from the textbook. Its text names the law."""


def warn_of(fault: Exception, forms: ArraySemantics[K], values: int) -> None:
    """Record why a fast form failed, once the textbook has got the values without it."""
    if isinstance(fault, (DifferenceError, MutationError)):
        forms.trust.found_unlawful(str(fault))
        reporting.note([forms.semantics.name], _UNLAWFUL)
    else:
        reporting.note([forms.semantics.name], _RAISED)
        reporting.warn_if_slow(forms.semantics.name, _RAISED, values)


def compare(
    forms: ArraySemantics[K], fold: Aggregator[K] | None, found: K, plain: K, inputs: Sequence[K]
) -> None:
    """Raise `DifferenceError` if a fast form's value is not the textbook's.

    A readout may magnify rounding, so a small difference counts only if a law fails too.
    """
    if not agree(found, plain, inputs):
        law = _broken_law(forms, fold, inputs)
        if law or not agree(found, plain, slack=_MAGNIFIED):
            raise DifferenceError(law or _some_law(forms))


def _broken_law(
    forms: ArraySemantics[K], fold: Aggregator[K] | None, values: Sequence[K]
) -> str | None:
    """A law that fails on these values, in words. With no `fold`, every fold is tried."""
    ops = forms.operations
    folds = [fold] if fold else list(ops.folds.own.values())
    laws = (broken_by_fold(each, values) for each in folds)
    return next(filter(None, laws), None) or broken_by_algebra(ops.algebra, values)


def _some_law(forms: ArraySemantics[K]) -> str:
    """What to say when values differ, and no example of a broken law was found."""
    return f"{forms.semantics.name} breaks `fold_associative`: regrouped, it gives other values"


def arrays_for(
    forms: ArraySemantics[K],
    trace: Trace,
    open_end: bool = False,
    scopes: ScopeCache | None = None,
    allowance: Allowance | None = None,
) -> Arrays[K]:
    """Signals as arrays on this trace. They are audited unless the semantics is built in."""
    if forms.trust.is_built_in:
        return Arrays(forms, trace, open_end, scopes)
    audited = Audited(forms, trace, open_end, scopes)
    audited.allowance = allowance
    return audited


def _telling(call: _Call, found: SignalArray) -> Iterator[int]:
    """The sites to check first: at extreme values, and near both ends, where windows are short."""
    size, columns = found.values.size, found.values.shape[1]
    yield from _extremes(found.values)
    for operand in call.operands:
        scale = operand.values.size // size  # many agents give one value of the system
        yield from (site // scale for site in _extremes(operand.values) if scale)
    for steps in (4, 24, 200):
        if steps * columns < size:
            yield from (steps * columns, size - 1 - steps * columns)


def _extremes(values: np.ndarray) -> list[int]:
    """The sites of the largest and the least value; in a record, of its first two fields."""
    if values.dtype.names:
        return [site for name in values.dtype.names[:2] for site in _extremes(values[name])]
    if values.dtype == object or not values.size:
        return []
    return [int(values.argmax()), int(values.argmin())]


def _excerpt(edges: Graph, start: int) -> tuple[list[int], Graph]:
    """A few sites that can be reached from this one, and the graph of one step among them."""

    def leaving(site: int) -> range:
        return range(*edges.tails.searchsorted([site, site + 1]))

    sites = [start]
    for site in sites:
        new = [head for head in edges.heads[leaving(site)[:4]].tolist() if head not in sites]
        sites += new[: _MOST_IN_AN_EXCERPT - len(sites)]
    sites.sort()
    out = np.concatenate([np.array(leaving(site), np.intp) for site in sites])
    kept = out[np.isin(edges.heads[out], sites)]
    tails, heads = (np.searchsorted(sites, ends[kept]) for ends in (edges.tails, edges.heads))
    return sites, Graph(1, len(sites), tails, heads, edges.weights[kept])
