"""A monitor's state, from version 1 to version 2.

Version 1 was the monitor's own attributes, with values in the engine's storage of that time.
"""

from collections import namedtuple
from collections.abc import Iterator
from datetime import timedelta
from itertools import pairwise
from typing import Any

import numpy as np

from ..algebra.records import rebuild
from ..engine.forms import forms_for
from ..engine.values.packing import Packed
from ..engine.values.records import elementwise
from ..engine.values.storage import Objects, Records, Storage
from ..live import monitor
from ..live.states import State
from ..logic import Local
from ..logic import formulas as f

_OF_VERSION_1 = {
    *("version", "formula", "semantics", "finished"),
    *("_bulk", "_graphs", "_unseen", "_running", "_pipeline"),
}

Settled = namedtuple("Settled", "step frame signal")
Slice = namedtuple("Slice", "roster values")
Span = namedtuple("Span", "lo hi open past")


class Blank:
    """It stands for any class of the old monitor, and only holds the attributes that
    were pickled."""


class OldReading:
    """A reading of version 1, which had fewer fields."""

    def __new__(cls) -> monitor.Reading[object]:  # type: ignore[misc]  # pickle then fills it in
        reading: monitor.Reading[object] = object.__new__(monitor.Reading)
        object.__setattr__(reading, "lost", False)
        object.__setattr__(reading, "undecided", None)
        return reading


# Any, throughout: these are `Blank`s, with whatever was pickled in them.


def _upgraded(old: State) -> State:
    forms = forms_for(old["semantics"], "numpy")
    reader = _OldState(forms.storage, forms.operations.algebra)
    pipeline, running = old["_pipeline"], old["_running"]
    stages = {
        (formula, sort is Local): {
            "signals": {step: reader.listed(signal[0]) for step, signal in stage.signals.items()},
            "queues": reader.queues(stage.operator, pipeline.steps - stage.ready),
        }
        for (formula, sort), stage in pipeline.stages.items()
    }
    return {
        "version": 2,
        **{name: old[name] for name in ("formula", "semantics", "finished")},
        "step_length": next(_step_lengths(pipeline, running), None),
        "engine": "auto",
        "unseen": list(old["_unseen"]),
        "lost": [],
        "attributes": {name: each for name, each in old.items() if name not in _OF_VERSION_1},
        "steps": pipeline.steps,
        "frames": {step: _frame(frame) for step, frame in pipeline.frames.items()},
        "stages": stages,
        "running": running and reader.running(running, pipeline),
    }


def _frame(frame: Any) -> object:
    return frame.ids, dict(frame.graphs)


def _step_lengths(pipeline: Any, running: Any) -> Iterator[timedelta]:
    """The length of a step. It was not kept, but follows from each bound that has a unit."""
    bounds = [(running.window.window.lo, running.lo)] if running else []
    for (formula, _), stage in pipeline.stages.items():
        if operator := stage.operator:
            if hasattr(operator, "span"):
                steps = operator.span[:2]
            else:
                ends = getattr(operator.window, "first", -np.inf), operator.window.last
                steps = sorted(map(abs, ends))
            bounds += zip((formula.window.lo, formula.window.hi), steps, strict=True)
    return (bound / count for bound, count in bounds if isinstance(bound, timedelta))


def _values(storage: Storage[Any], stored: np.ndarray) -> np.ndarray:
    if isinstance(storage, Records):
        fields = [_values(field, stored[name]) for name, field in storage.fields.items()]
        return elementwise(lambda *parts: rebuild(storage.like, parts), *fields)
    return (
        stored.astype(object) if isinstance(storage, (Packed, Objects)) else storage.unpack(stored)
    )


class _OldState:
    def __init__(self, storage: Storage[Any], algebra: Any) -> None:
        self.storage, self.algebra = storage, algebra

    def listed(self, values: Any) -> Any:
        if isinstance(values, tuple):
            return tuple(map(self.listed, values))
        return _values(self.storage, values).tolist()

    def queues(self, operator: Any, taken: int) -> list[State]:
        """The saved queues for an old operator, which has taken so many steps."""
        if operator is None:
            return []
        zero, one = self.algebra.zero, self.algebra.one
        if hasattr(operator, "buffer"):
            return [{"admitted": max(taken, 0), "kept": list(map(self._slice, operator.buffer))}]
        if not hasattr(operator, "span"):
            is_sum = isinstance(operator.node, (f.Eventually, f.Once))
            return [self._queue(operator.window, [zero if is_sum else one])]
        lead_in = [self._queue(operator.lead_in, [one])] if operator.lead_in else []
        return [self._queue(operator.window, [one, zero]), *lead_in]

    def running(self, running: Any, pipeline: Any) -> object:
        if running.so_far is None:
            return None, {}
        _, first, total = running.so_far
        roster = first.names if running.body.sort is Local else ("",)
        admitted = pipeline.steps - pipeline.root.delay
        return _frame(first), {"admitted": admitted, "total": (roster, self.listed(total[0]))}

    def _slice(self, piece: Any) -> Any:
        return piece and (piece.roster, self.listed(piece.values))

    def _queue(self, old: Any, empty: list[Any]) -> State:
        """`empty` has the identity of each of the one or two halves of an item."""

        def by_agent(piece: Any) -> dict[str, tuple[Any, ...]]:
            roster, values = self._slice(piece) or ((), [[]] * len(empty))
            halves: Any = values if piece is None or isinstance(values, tuple) else [values]
            return dict(zip(roster, zip(*halves, strict=True), strict=True))

        def as_slice(items: dict[str, Any]) -> object:
            halves = tuple([item[at] for item in items.values()] for at in range(len(empty)))
            return tuple(items), halves if len(empty) > 1 else halves[0]

        new = {"waiting": list(map(self._slice, old.waiting)), "admitted": old.admitted}
        if hasattr(old, "parked"):
            total = by_agent(old.total)
            for agent, values in old.parked.items():
                total |= by_agent(type(old.total)((agent,), values))
            return {**new, "total": as_slice(total)}
        # The front held each step's fold from itself onward. Now it holds the fold after that step.
        folds = [{}, *map(by_agent, old.front)]
        front = [
            as_slice({agent: after.get(agent, empty) for agent in fold})
            for after, fold in pairwise(folds)
        ]
        return {
            **new,
            "expired": old.expired,
            "front": front,
            "front_total": as_slice(folds[-1]),
            "back": list(map(self._slice, old.back)),
            "back_total": self._slice(old.back_total),
        }


# Every state of version 1 holds a `Blank`, so this module is loaded before one is resumed.
monitor.UPGRADES[1] = _upgraded
