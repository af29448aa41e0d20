"""What terms and pairs need to remember of a stream.

A step may be rejected while it is read. So reading only looks at the memory, and what it would add
waits until the step is taken.
"""

import math
from collections.abc import Hashable
from datetime import timedelta
from functools import lru_cache

import numpy as np

from ..engine.domains.pairs import EdgeScope, PairScope
from ..engine.domains.scopes import Scope
from ..engine.time.spans import Span
from ..engine.values.monoids import ArrayMonoid
from ..logic import AnyFormula, EvaluationError, Local, Pair
from ..logic import formulas as f
from ..logic.formulas.pairs import about_the_pair
from ..logic.formulas.terms import Reduction
from ..logic.limits import check_memory
from ..semantics.domains import Domain, Pairs
from .ledgers import Name, Roster, Slice
from .queues import Queue, Sliding, queue

_OfAPair = tuple[Domain, Name]
_BYTES_A_PAIR = 200  # its name, and the arrays of one step


def roster_of(scope: Scope | None) -> Roster:
    """The names of a scope's columns. None is a lost step, at which not even the system
    is there."""
    if scope is None:
        return ()
    if isinstance(scope, PairScope):
        return _named(scope.trace.names, scope.codes.tobytes())
    return scope.trace.names if scope.sort is Local else ("",)


@lru_cache(8)
def _named(names: tuple[str, ...], codes: bytes) -> tuple[tuple[str, str], ...]:
    """The names of the pairs with these codes, which come as an array's bytes so as to
    be cached."""
    columns = (divmod(code, len(names)) for code in np.frombuffer(codes, np.intp).tolist())
    return tuple((names[own], names[other]) for own, other in columns)


def past_of_pairs(formula: AnyFormula, step_length: timedelta | None) -> float:
    """At most how many steps back the formula looks on any pair."""
    of_pairs = [node for node in formula.walk() if node.sort is Pair]
    operators = (f.unabbreviated(node) for node in of_pairs if isinstance(node, f.Formula))
    parts = {part for node in operators for part in about_the_pair(node)}
    windows = [
        p.window for p in parts if isinstance(p, (f.Windowed, f.Spanning)) and f.looks_back(p)
    ]
    folds = (fold.members for fold in f.folds_in(formula) if fold.sort is Pair)
    windows += [members.window for members in folds if isinstance(members, f.During)]
    return sum(window.in_steps(step_length)[1] for window in windows)


class Memory:
    """The past of a stream, for folds of terms over steps and for pairs.

    A pair is followed for `ahead` steps after an edge links it. If the formula looks `back` on
    pairs, all are followed, as any may yet come to be linked.
    """

    def __init__(self, back: float, ahead: float) -> None:
        self.step, self.back, self.ahead = 0, back, ahead
        self.queues: dict[tuple[Hashable, Domain], Queue[np.ndarray]] = {}
        self.linked: dict[_OfAPair, int] = {}
        """The last step at which each pair that is followed had an edge."""
        self.spoilt: dict[_OfAPair, tuple[int, str]] = {}
        """For a pair that is not linked: the last step at which a term had no value,
        and that term."""
        self.begin()

    def begin(self) -> None:
        """Forget what the reading of a rejected step would have added."""
        self._slices: dict[tuple[Hashable, Domain], Slice[np.ndarray]] = {}
        self._linked: dict[_OfAPair, int] = {}
        self._spoilt: dict[_OfAPair, tuple[int, str]] = {}

    def commit(self) -> None:
        """Take in what the reading of a step has added, and forget pairs that no longer matter."""
        for key, window in self.queues.items():
            window.put(self._slices.get(key, Slice((), np.zeros(0, bool))))
        self.step += 1
        if self.linked or self._linked or self.spoilt or self._spoilt:
            linked, spoilt = self.linked | self._linked, self.spoilt | self._spoilt
            self.linked = {key: at for key, at in linked.items() if at + self.ahead >= self.step}
            self.spoilt = {key: at for key, at in spoilt.items() if at[0] + self.back >= self.step}

    def over_steps(
        self,
        key: Hashable,
        reduction: Reduction,
        values: np.ndarray | None,
        scope: Scope,
        when: f.During,
    ) -> np.ndarray | None:
        """The fold of a window of the past: a queue has it up to the last step, and this one is
        added."""
        span, (empty, combine) = Span.of(when, scope.trace.step_length), reduction
        if span.hi == 0 or (values is None and (key, scope.sort) not in self.queues):
            return values
        roster, monoid = roster_of(scope), ArrayMonoid[np.ndarray](np.array([empty]), combine)
        now = scope.filled(monoid.empty[None] if values is None else values)[0]
        self._slices[key, scope.sort] = Slice(roster, now)
        earlier = self._queue((key, scope.sort), span).fold(monoid, self.step, roster)
        return np.asarray(earlier if span.lo else combine(earlier, now))[None]

    def _queue(self, key: tuple[Hashable, Domain], span: Span) -> Queue[np.ndarray]:
        if key not in self.queues:
            window: Queue[np.ndarray] = queue(span._replace(lo=max(span.lo, 1)))
            self.queues[key] = window
            window.admitted = self.step  # there was nothing before
            if isinstance(window, Sliding):
                window.expired = self.step
        return self.queues[key]

    def pairs(self, domain: Pairs, edges: EdgeScope) -> np.ndarray:
        """The codes of the pairs to follow at this step. A link to a spoilt pair is refused."""
        names = edges.trace.names
        for pair in _named(names, edges.codes.tobytes()):
            self._linked[domain, pair] = self.step
            if (domain, pair) in self.spoilt:
                step, term = self.spoilt[domain, pair]
                raise EvaluationError(
                    f"`{term}` has no value for agent {pair[0]} and its neighbour {pair[1]} at "
                    f"step {step}, which the formula looks back on. Guard it, as with known(…)"
                )
        if self.back:
            steps = self.ahead + (self.back if self.back < math.inf else 0)
            what = f"following the past of all pairs of {len(names):,} agents"
            advice = "Look only ahead on pairs, or use stlgo.evaluate, which knows who will meet"
            check_memory(len(names) ** 2 * (_BYTES_A_PAIR + 16 * min(steps, 1e6)), what, advice)
            return np.arange(len(names) ** 2)
        column = {name: at for at, name in enumerate(names)}
        followed = [pair for own, pair in self.linked if own == domain]
        here = [
            column[pair[0]] * len(names) + column[pair[1]]
            for pair in followed
            if pair[0] in column and pair[1] in column
        ]
        return np.union1d(edges.codes, np.array(here, np.intp))

    def deferred(self, scope: Scope, faults: np.ndarray, why: str) -> np.ndarray:
        """The mask of the faults of pairs that are not linked. Those pairs are noted as spoilt by
        `why`."""
        later = np.zeros(faults.shape, bool)
        if isinstance(scope, PairScope):
            roster = roster_of(scope)
            for column in np.flatnonzero(faults).tolist():
                key = scope.sort, roster[column]
                if key not in self.linked and key not in self._linked:
                    later[0, column], self._spoilt[key] = True, (self.step, why)
        return later
