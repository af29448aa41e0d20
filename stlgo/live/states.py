"""What a monitor has taken in, as plain data: lists, dictionaries and the semantics' own values.

This is state version 4. A slice is (the agents' names, their values), where the values are a list,
or for `until` a pair of lists. A frame is (the agents' ids, the graphs), or None if it was lost.
Its members are whom each `where` left out, and the pairs that were followed.
"""

from collections import deque
from collections.abc import Collection, Mapping, Sequence
from typing import Any, Generic, TypeVar

import attrs
import numpy as np

from ..engine.checks.streams import Audit
from ..engine.domains.caches import ScopeCache
from ..engine.terms.notes import listed
from ..engine.time.spans import Span
from ..engine.values.records import objects
from ..engine.values.storage import Storage
from ..logic import AnyFormula, Local, System, Trace
from ..semantics.domains import Among, Domain, Pairs
from .ledgers import Ledger, Slice
from .memory import Memory
from .pipeline import Pipeline, Settled
from .queues import Queue
from .queues import queue as queue_for
from .running import Running
from .stepwise import storage_in_queues

K = TypeVar("K")
VERSION = 4
State = dict[str, Any]
"""Any: it is a stored format, which its version vouches for."""
_NO_MEMORY: State = {"queues": {}, "linked": {}, "spoilt": {}}


def from_version_2(state: State) -> State:
    """A state of version 2 as version 3. It kept no audit, and had at most one endless window."""
    stages = {key: {**stage, "audit": None} for key, stage in state["stages"].items()}
    so_far = state["running"]
    running = so_far and {
        "frame": so_far[0],
        "members": [{}, {}],
        "rows": [],
        "queues": [[so_far[1]]],
    }
    new = {"distrusted": False, "members": {}, "memory": _NO_MEMORY, "early": None, "given": []}
    return {**state, **new, "version": 3, "stages": stages, "running": running}


def from_version_3(state: State) -> State:
    """A state of version 3 as version 4. It had no error bars, and numbered the parts of a fold."""
    parts = "total", "size", "missing", "undefined", "samples"

    def with_names(pipeline: State) -> State:
        memory = pipeline["memory"]
        queues = {
            ((fold, parts[number]), domain): queue
            for ((fold, number), domain), queue in memory["queues"].items()
        }
        return {**pipeline, "memory": {**memory, "queues": queues}}

    early = state["early"] and with_names(state["early"])
    return {**with_names(state), "version": 4, "early": early, "errors": {}}


class Codec(Generic[K]):
    """It saves a pipeline as plain data, and loads it again.

    The values themselves are saved, and not the engine's arrays, so a state outlasts any way of
    storing them.
    """

    def __init__(self, storage: Storage[K], graphs: Collection[str]) -> None:
        self.storage, self.graphs = storage, graphs

    def save(self, pipeline: Pipeline[K], running: Running[K] | None) -> State:
        frames = pipeline.frames
        stages = {
            (formula, _plain(sort)): {
                "signals": {step: self._listed(row[0]) for step, row in stage.rows.items()},
                "queues": list(map(self._of(pipeline, formula)._saved_queue, stage.queues)),
                "audit": stage.audit and self._saved_audit(stage.audit),
            }
            for (formula, sort), stage in pipeline.stages.items()
        }
        return {
            "steps": pipeline.steps,
            "frames": {
                step: self._saved_frame(each.trace if each else None)
                for step, each in frames.items()
            },
            "members": {step: _saved_members(each) for step, each in frames.items() if each},
            "memory": _saved_memory(pipeline.memory),
            "stages": stages,
            "running": running and self._saved_running(running),
        }

    def _saved_running(self, running: Running[K]) -> State:
        """The state of the endless windows: step 0's frame and rows, and their queues."""
        pipeline, first = running.pipeline, running.first
        frame = first.frame if first else None
        saved_frame = self._saved_frame(frame.trace if frame else None)
        if first and not frame:  # None would say that step 0 is not settled yet, but it was lost
            saved_frame = (), {}
        return {
            "frame": saved_frame,
            "members": _saved_members(frame) if frame else [{}, {}],
            "rows": [self._listed(first.rows[p][0]) for p in pipeline.outputs] if first else [],
            "queues": [
                list(map(self._of(pipeline, each.subformula.formula)._saved_queue, each.queues))
                for each in running.windows
            ],
        }

    def _load_running(
        self, running: Running[K], saved: State, losses: Sequence[tuple[int, int]]
    ) -> None:
        pipeline = running.pipeline
        if saved["frame"]:
            was_lost = bool(losses) and losses[0][0] == 0
            frame = pipeline.scopes(None if was_lost else _frame(saved["frame"]), 0)
            if frame:
                frame.selections, frame.pairs = map(_by_domain, saved["members"])
            rows = [self._packed(row)[None] for row in saved["rows"]]
            rows = rows or [pipeline.blank] * len(pipeline.outputs)  # version 2 needed none
            running.first = Settled(0, frame, dict(zip(pipeline.outputs, rows, strict=True)))
        for stage, queues in zip(running.windows, saved["queues"], strict=True):
            for queue, fields in zip(stage.queues, queues, strict=True):
                self._of(pipeline, stage.subformula.formula)._load_queue(queue, fields)

    def load(self, state: State, pipeline: Pipeline[K], running: Running[K] | None) -> None:
        pipeline.steps = state["steps"]
        for step, saved in state["frames"].items():
            pipeline.frames[step] = frame = pipeline.scopes(_frame(saved), step)
            if frame and step in state["members"]:
                frame.selections, frame.pairs = map(_by_domain, state["members"][step])
        _load_memory(pipeline.memory, state["memory"], pipeline.steps)
        for (formula, sort), stage in pipeline.stages.items():
            saved = state["stages"][formula, _plain(sort)]
            stage.rows = {step: self._packed(row)[None] for step, row in saved["signals"].items()}
            for queue, fields in zip(stage.queues, saved["queues"], strict=True):
                self._of(pipeline, formula)._load_queue(queue, fields)
            if stage.audit:
                self._load_audit(stage.audit, saved["audit"], pipeline.steps - stage.ready)
        if running:
            self._load_running(running, state["running"], state["lost"])

    def _of(self, pipeline: Pipeline[K], operator: AnyFormula) -> "Codec[object]":
        """The codec for an operator's queues."""
        return Codec(storage_in_queues(pipeline.forms, operator), ())

    def _saved_audit(self, audit: Audit[K]) -> State:
        kept = {step: (roster, self._listed(tuple(p))) for step, (roster, p) in audit.kept.items()}
        return {"kept": kept, "since": audit.since, "by_definition": audit.by_definition}

    def _load_audit(self, audit: Audit[K], saved: State | None, next_step: int) -> None:
        """Fill a new audit. A state of version 2 had none, and its audit starts at the
        next step."""
        saved = saved or {"kept": {}, "since": max(next_step, 0), "by_definition": False}
        audit.since, audit.by_definition = saved["since"], saved["by_definition"]
        for step, (roster, operands) in saved["kept"].items():
            audit.kept[step] = roster, list(self._packed(operands))

    def _saved_frame(self, frame: Trace | None) -> object:
        if frame is None:
            return None
        return frame.ids, {name: frame.graphs[name] for name in self.graphs if name in frame.graphs}

    def _saved_queue(self, queue: Queue[Any]) -> State:
        """A queue's fields but for its bounds, with each slice as (roster, values)."""

        def saved(part: object) -> object:
            if isinstance(part, Ledger):
                return saved(part.whole())
            if isinstance(part, Slice):
                return part.roster, self._listed(part.values)
            return list(map(saved, part)) if isinstance(part, (list, deque)) else part

        fields = attrs.asdict(queue, recurse=False)
        return {name: saved(part) for name, part in fields.items() if name not in ("first", "last")}

    def _load_queue(self, queue: Queue[Any], fields: Mapping[str, Any]) -> None:
        """Fill a new queue with the fields that `_saved_queue` gave."""

        def piece(saved: Any) -> Slice[Any]:
            return Slice(saved[0], self._packed(saved[1]))

        for name, saved in fields.items():
            blank = getattr(queue, name)
            if isinstance(blank, (list, deque)):
                blank.extend(map(piece, saved))
            elif isinstance(blank, Ledger):
                setattr(queue, name, Ledger(piece(saved) if saved else None))
            else:
                setattr(queue, name, saved)

    def _listed(self, values: np.ndarray | tuple[np.ndarray, ...]) -> object:
        if isinstance(values, tuple):
            return tuple(map(self._listed, values))
        return self.storage.unpack(values).tolist()

    def _packed(self, values: Any) -> Any:
        if isinstance(values, tuple):
            return tuple(map(self._packed, values))
        return self.storage.pack(objects(values))


def _frame(saved: Any) -> Trace | None:
    return Trace(graphs=saved[1], ids=saved[0], times=[0]) if saved else None


def _plain(domain: Domain) -> object:
    """A domain as plain data: True for agents, False for the system, and else a tuple of its
    fields."""
    if isinstance(domain, Among):
        return domain.members, _plain(domain.owner), domain.count
    return (_plain(domain.edges),) if isinstance(domain, Pairs) else domain is Local


def _domain(plain: Any) -> Any:
    """The domain that `_plain` saved. Any: the format says which kind stands where."""
    if isinstance(plain, bool):
        return Local if plain else System
    if len(plain) == 1:
        return Pairs(_domain(plain[0]))
    members, owner, count = plain
    return Among(members, _domain(owner), count)


def _by_domain(saved: State) -> dict[Any, Any]:
    return {_domain(plain): each for plain, each in saved.items()}


def _saved_members(frame: ScopeCache) -> object:
    """Whom each `where` left out of a frame, and the pairs that it followed."""
    return [{_plain(key): each for key, each in d.items()} for d in (frame.selections, frame.pairs)]


class _OfTerms(Codec[object]):
    """The codec of terms: numbers, truth values and sets of samples, whose arrays are saved as
    such."""

    def __init__(self) -> None: ...

    def _listed(self, values: Any) -> object:
        is_samples = values.dtype == object
        return objects(listed([each]) for each in values) if is_samples else values.copy()

    def _packed(self, values: Any) -> Any:
        return values.copy()


def _saved_memory(memory: Memory) -> State:
    queues = {
        (key, _plain(domain)): (each.first, each.last, _OfTerms()._saved_queue(each))
        for (key, domain), each in memory.queues.items()
    }
    linked, spoilt = (
        {(_plain(domain), pair): each for (domain, pair), each in pairs.items()}
        for pairs in (memory.linked, memory.spoilt)
    )
    return {"queues": queues, "linked": linked, "spoilt": spoilt}


def _load_memory(memory: Memory, saved: State, step: int) -> None:
    memory.step = step
    for (key, plain), (first, last, fields) in saved["queues"].items():
        window: Queue[np.ndarray] = queue_for(Span(-last, -first, open=False, past=True))
        memory.queues[key, _domain(plain)] = window
        _OfTerms()._load_queue(window, fields)
    memory.linked, memory.spoilt = (
        {(_domain(plain), pair): each for (plain, pair), each in saved[name].items()}
        for name in ("linked", "spoilt")
    )
