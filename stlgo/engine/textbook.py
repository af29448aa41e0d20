"""The textbook beside the arrays: it is `engine="plain"`, and what the others fall back on."""

from collections.abc import Callable, Collection, Iterable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar

import numpy as np

from ..logic import Local, Trace
from ..semantics.domains import Domain, Point
from ..semantics.interpreter import interpret
from ..semantics.pointwise import Pointwise, SignalDict
from ..semantics.subformulas import Plan
from . import reporting
from .domains.scopes import Scope
from .forms import ArraySemantics
from .signals import SignalArray
from .values.records import objects

K = TypeVar("K")
P = ParamSpec("P")


def _stored_and_back(
    method: Callable[Concatenate[Pointwise[K], P], SignalDict[K]],
) -> Callable[Concatenate["Textbook[K]", P], SignalDict[K]]:
    """An operator whose values are packed and unpacked again, so that the storage vets them."""

    @wraps(method)
    def checked(self: "Textbook[K]", /, *given: P.args, **named: P.kwargs) -> SignalDict[K]:
        signal = method(self, *given, **named)
        values = self.storage.unpack(self.storage.pack(objects(signal.values())))
        return dict(zip(signal, values, strict=True))

    return checked


class Textbook(Pointwise[K]):
    """The plain definitions, able to read and write the engine's arrays.

    Each signal passes through the storage, which refuses a NaN, or a bool as a margin. With `only`,
    an operator gives values at just those points.
    """

    def __init__(
        self,
        forms: ArraySemantics[K],
        trace: Trace,
        open_end: bool = False,
        only: Collection[Point] | None = None,
    ) -> None:
        super().__init__(forms.operations, trace, open_end)
        self.storage, self.only = forms.storage, only

    def wanted(self, points: Collection[Point]) -> Iterable[Point]:
        if self.only is not None:
            return self.only
        return reporting.paced(points, len(points), "Following the definitions, value by value,")

    def points(self, sort: Domain) -> list[Point]:
        return super().points(sort) if self.only is None else list(self.only)

    def read(self, signal: SignalArray, sites: np.ndarray | None = None) -> SignalDict[K]:
        """An array as one of the textbook's signals: all its values, or those at some sites."""
        values, scope = signal.values, Scope(self.trace, signal.sort)
        sites = np.arange(values.size) if sites is None else sites
        if scope.absent is not None:
            sites = sites[~scope.absent.flat[sites]]
        steps, columns = np.divmod(sites, max(values.shape[1], 1))
        agents = columns.tolist() if signal.sort is Local else [None] * len(sites)
        points = zip(steps.tolist(), agents, strict=True)
        return dict(zip(points, self.storage.unpack(values[steps, columns]), strict=True))

    def stored(self, signal: SignalDict[K], sort: Domain) -> SignalArray:
        """One of the textbook's signals, as an array. An absent agent gets ⊥."""
        shape = Scope(self.trace, sort).shape
        values = objects([self.operations.algebra.zero] * (shape[0] * shape[1])).reshape(shape)
        for (t, i), value in signal.items():
            values[t, i if isinstance(i, int) else 0] = value
        return SignalArray(self.storage.pack(values), sort)

    label = _stored_and_back(Pointwise.label)
    map = _stored_and_back(Pointwise.map)
    over_window = _stored_and_back(Pointwise.over_window)
    count_steps = _stored_and_back(Pointwise.count_steps)
    until = _stored_and_back(Pointwise.until)
    over_neighbours = _stored_and_back(Pointwise.over_neighbours)
    reach = _stored_and_back(Pointwise.reach)
    escape = _stored_and_back(Pointwise.escape)
    over_distances = _stored_and_back(Pointwise.over_distances)
    over_agents = _stored_and_back(Pointwise.over_agents)
    over_members = _stored_and_back(Pointwise.over_members)


def pointwise(plan: Plan, forms: ArraySemantics[K], trace: Trace, open_end: bool) -> np.ndarray:
    """The root's signal, as the other engines would store it."""
    textbook = Textbook(forms, trace, open_end)
    return textbook.stored(interpret(plan, textbook)[plan.root], plan.root.sort).values
