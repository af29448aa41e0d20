"""Counts that go beyond the paper, one point at a time: of pairs, of shares, and with `where`."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping
from copy import copy
from typing import Generic, Self, TypeVar

import numpy as np

from ..logic import Local, Trace
from ..logic import formulas as f
from ..logic.formulas.intervals import Quota, Weights
from .domains import Among, Domain, Link, Pairs, Point, Who, through_time
from .operations import Family, Operations
from .terms import TermReader
from .windows import window

K = TypeVar("K")


class OverMembers(ABC, Generic[K]):
    """The part of `Pointwise` that the paper does not have."""

    operations: Operations[K]
    trace: Trace
    reader: TermReader
    beyond_the_end: K | None

    @abstractmethod
    def points(self, sort: Domain) -> list[Point]: ...

    @abstractmethod
    def wanted(self, points: Collection[Point]) -> Iterable[Point]: ...

    def points_among(self, domain: Among | Pairs) -> list[Point]:
        if isinstance(domain, Among):
            return list(self.selected(domain))
        linked = dict.fromkeys(link for _, link in self.candidates(domain.edges))
        every = ((t, link) for t in range(self.trace.steps) for link in linked)
        return list(filter(self.reader.is_present, every))

    def candidates(self, among: Among) -> list[Point]:
        """All that the `where` is asked about."""
        if not isinstance(among.members, f.Around):
            return self.points(through_time(among))
        around = among.graded(self.operations.semantics.weighs_edges).members
        return [edge for at in self.points(Local) for edge in self.reader.candidates(around, at)]

    def selected(self, among: Among) -> dict[Point, bool | None]:
        """The members: True for each, or None where that is undecided."""
        judge = copy(self.reader)
        judge.gaps_allowed &= among.may_be_undecided
        found = ((at, judge.selects(among.members, at)) for at in self.candidates(among))
        return {at: is_selected for at, is_selected in found if is_selected is not False}

    def carried(self, p: dict[Point, K], to: Among | Pairs, /) -> dict[Point, K]:
        """Each member has its own value; or a pair, its neighbour's."""

        def value(t: int, who: Who) -> K:
            return p[t, who.other] if isinstance(who, Link) and (t, who) not in p else p[t, who]

        return {at: value(*at) for at in self.points(to)}

    def over_members(
        self, fold_of_so_many: Family[K], p: dict[Point, K], among: Among, /
    ) -> dict[Point, K]:
        """The fold of p over each owner's members."""
        selected = self.selected(among)
        members = among.graded(self.operations.semantics.weighs_edges).members

        def of(at: Point) -> dict[Point, bool | None]:
            return {x: selected[x] for x in self.reader.candidates(members, at) if x in selected}

        owners = self.wanted(self.points(among.owner))
        return {at: self.counted(fold_of_so_many, p, among, at, of(at)) for at in owners}

    def counted(
        self,
        fold_of_so_many: Family[K],
        p: dict[Point, K],
        among: Among,
        at: Point,
        members: Mapping[Point, bool | None],
    ) -> K:
        """One that is undecided counts with an unknown value."""
        unknown = self.operations.semantics.unknown
        values = [p[x] if is_sure or unknown is None else unknown for x, is_sure in members.items()]
        if isinstance(among.members, f.Around):
            weighed = self.weighed(among, list(members), values)
            return fold_of_so_many(len(values)).over_edges(weighed)
        beyond = self.beyond(among.members, at[0])
        return self.count_with(fold_of_so_many, among.count, values, beyond)

    def count_with(
        self, fold_of_so_many: Family[K], quota: Quota | None, values: list[K], beyond: list[K]
    ) -> K:
        """The count of some values, and of the unknown steps past an open end.

        Any of those may prove to be no member. To count it as an unknown one covers that, unless
        no number of so many meets the share: from 40% to 60% of 3 is none, but of 2 is one.
        """
        size = len(values) + len(beyond)
        if beyond and quota is not None and quota.is_empty_for(size):
            return beyond[0]
        return fold_of_so_many(size)([*values, *beyond])

    def weighed(self, among: Among, edges: list[Point], values: list[K]) -> list[tuple[K, float]]:
        assert isinstance(among.members, f.Around)
        weighing = self.operations.weighing_among(among)
        found = (self.reader.weight(among.members.graph, Weights(), at) for at in edges)
        weights = [weight for weight in found if weight is not None]
        return [
            (weighing.weigh(value, weight) if weighing else value, weight)
            for value, weight in zip(values, weights, strict=True)
        ]

    def beyond(self, members: f.Collection, t: int) -> list[K]:
        """The unknown steps of a window, past an open end."""
        if not isinstance(members, f.During) or self.beyond_the_end is None:
            return []
        steps = window(members, t, self.trace, is_whole=True)
        return [self.beyond_the_end for u in steps if u >= self.trace.steps]

    def along(self, route: f.Route, /) -> Self:
        """The same, on a graph of just the edges that the route's `where` selects."""
        followed = self.selected(Among(f.edges_along(route)))
        edges = self.trace.graph(route.graph)
        listed = zip(*(each.tolist() for each in edges.edges()[:3]), strict=True)
        is_kept = np.array([(t, Link(i, j, False)) in followed for t, i, j in listed], bool)
        narrowed = copy(self)
        narrowed.trace = self.trace.with_graph(route.graph, edges.where(is_kept))
        return narrowed
