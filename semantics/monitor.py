"""Monitoring a stream, one step at a time."""

import math
import warnings
from collections.abc import Iterable, Mapping
from datetime import timedelta
from typing import Generic, TypeVar, cast

import numpy as np
from attrs import frozen
from numpy.typing import ArrayLike

from ..logic import AgentId, AnyFormula, EvaluationError, Local, StlgoWarning, System, Trace
from ..logic import formulas as f
from ..logic.errors import unknown
from ..logic.parsing import formula_from
from .definition import Semantics
from .frames import Edges, frame
from .interpreter import Interpreter
from .online import OnlineOperator, online_operator
from .plans import Plan, Subformula
from .queues import Roster, Slice, aligned
from .results import Status, status_of
from .scopes import Scope

K = TypeVar("K")

_STATE_VERSION = 1
_THE_SYSTEM: Roster = ("",)


@frozen(eq=False)
class Reading(Generic[K]):
    """The formula's value at one step. An agent's formula is judged for all who are present."""

    step: int
    value: K
    status: Status
    agents: tuple[AgentId, ...]
    """For an agent's formula, those present; `values` and `verdicts` are theirs."""
    values: np.ndarray
    verdicts: np.ndarray
    through: int | None = None
    """For a running verdict, the last step that it has seen. None if the reading is settled."""

    @property
    def verdict(self) -> bool:
        return self.status == "satisfied"


class _Stream:
    """One subformula: how far it trails the input, and the values that its users still need."""

    def __init__(self, ready: int, operator: OnlineOperator | None, wait: int) -> None:
        self.ready, self.delay, self.operator = ready, ready + wait, operator
        self.values: dict[int, np.ndarray] = {}
        self.kept_for = self.delay


class Monitor(Generic[K]):
    """Gives each step's value as soon as its future window is complete. It can be pickled.

    Under an outermost `always` or `eventually` with no upper bound, which may stand inside one
    quantifier, it gives step 0's value for the stream so far instead: a running verdict.
    """

    def __init__(
        self,
        formula: AnyFormula | str,
        semantics: Semantics[K],
        *,
        step_length: timedelta | None = None,
    ) -> None:
        self.formula, self.semantics, self.step_length = (
            formula_from(formula),
            semantics,
            step_length,
        )
        self.steps = 0
        """How many steps have been taken."""
        self._prepare()
        self._finished = False
        self._frames: dict[int, Trace] = {}
        self._first_frame: Trace | None = None
        self._so_far: np.ndarray | None = None
        self._unseen = set(Plan(self.formula).agents_named)
        self._streams: dict[Subformula, _Stream] = {}
        for subformula, operands, _ in self._plan.tasks:
            node = subformula.formula
            ready = max((self._streams[operand].delay for operand in operands), default=0)
            timing = (
                online_operator(node, self._interpreter, step_length)
                if isinstance(node, (f.Windowed, f.Spanning))
                else (None, 0)
            )
            self._streams[subformula] = _Stream(ready, *timing)
            for operand in operands:
                self._streams[operand].kept_for = max(self._streams[operand].kept_for, ready)
        self._rehearse()

    def _prepare(self) -> None:
        """What follows from the formula and the semantics, and so is not pickled."""
        self._interpreter = Interpreter(self.semantics)
        root = Subformula(self.formula, self.formula.sort or System)
        outer = root.operands[0] if isinstance(self.formula, f.Quantified) else root
        node = outer.formula
        is_endless = isinstance(node, (f.Always, f.Eventually)) and node.window.hi == math.inf
        self._root, self._endless = root, outer if is_endless else None
        self._plan = Plan(*(outer.operands[0] if is_endless else root))
        self._graphs = f.graphs_read(self.formula)

    def _rehearse(self) -> None:
        """Meet now, with nobody present, any operator that the semantics does not have."""
        nobody = frame({}, dict.fromkeys(self._graphs, ((), ())), None, (), {})
        for (node, sort), operands, _ in Plan(self.formula).tasks:
            if operands and not isinstance(node, (f.Windowed, f.Spanning)):
                blanks = [
                    np.full(Scope(nobody, each.sort).shape, self._interpreter.algebra.zero)
                    for each in operands
                ]
                self._interpreter.signal(node, blanks, Scope(nobody, sort))

    @property
    def delay(self) -> int:
        """How many steps pass before a step's value is settled."""
        return self._streams[self._plan.root].delay

    def push(
        self,
        signals: Mapping[str, ArrayLike] | None = None,
        graphs: Mapping[str, Edges] | None = None,
        present: ArrayLike | None = None,
        *,
        ids: Iterable[AgentId] | None = None,
        world: Mapping[str, ArrayLike] | None = None,
        step: int | None = None,
    ) -> list[Reading[K]]:
        """Take the next step, and return what it settles. A rejected step changes nothing.

        Each signal has one value for each of `ids`, by default 0, 1, …. An agent that is not
        listed is absent. Give `step` to have the order checked.
        """
        if self._finished:
            raise EvaluationError("this monitor has finished: make a new one")
        if step not in (None, self.steps):
            raise EvaluationError(f"step {step} is out of order: step {self.steps} is next")
        now = frame(signals or {}, graphs or {}, present, ids, world or {})
        for name in self._graphs - now.graphs.keys():
            raise EvaluationError(
                f"{unknown('graph', name, now.graphs)}. Give it at every step, empty or not"
            )
        with np.errstate(all="ignore"):
            # Whatever needs no window comes first: only this part can find fault with the step.
            instant: dict[Subformula, np.ndarray] = {}
            for subformula, operands, _ in self._plan.tasks:
                if not self._streams[subformula].operator and all(
                    map(instant.__contains__, operands)
                ):
                    given, scope = (
                        [instant[each] for each in operands],
                        Scope(now, subformula.sort, self.steps),
                    )
                    instant[subformula] = self._interpreter.signal(subformula.formula, given, scope)
            self._frames[self.steps] = now
            self._first_frame = self._first_frame or (now if self._endless else None)
            self._unseen -= {agent for agent in self._unseen if now.find(agent) is not None}
            self.steps += 1
            return self._tick(self.steps - 1, instant)

    def finish(self) -> list[Reading[K]]:
        """End the stream, and return the remaining values, with their windows cut."""
        if self._finished:
            return []
        self._finished = True
        for agent in self._unseen:
            warnings.warn(f"agent {agent} never appeared: check its id", StlgoWarning, stacklevel=2)
        # Only ticks at which some subformula has a step left, however long the windows are.
        lags = {lag for stream in self._streams.values() for lag in (stream.ready, stream.delay)}
        ticks = sorted(
            {lag + step for lag in lags for step in range(max(0, self.steps - lag), self.steps)}
        )
        with np.errstate(all="ignore"):
            readings = [reading for tick in ticks for reading in self._tick(tick, {})]
            return [self._running(None)] if self._first_frame else readings

    def _tick(self, tick: int, instant: Mapping[Subformula, np.ndarray]) -> list[Reading[K]]:
        """Each subformula takes its operands' step `tick - ready`, and gives `tick - delay`."""
        interpreter, streams = self._interpreter, self._streams
        for subformula, operands, _ in self._plan.tasks:
            stream, (node, sort) = streams[subformula], subformula
            taken, due = tick - stream.ready, tick - stream.delay
            if subformula in instant:
                stream.values[due] = instant[subformula]
            elif 0 <= taken < self.steps:
                given = [streams[operand].values[taken] for operand in operands]
                if stream.operator:
                    stream.operator.take(
                        interpreter, self._roster(taken, subformula), [row[0] for row in given]
                    )
                else:
                    stream.values[due] = interpreter.signal(
                        node, given, Scope(self._frames[due], sort, due)
                    )
            if stream.operator and 0 <= due < self.steps:
                stream.values[due] = stream.operator.give(
                    interpreter, due, self._roster(due, subformula)
                )[None]
        step = tick - self.delay
        readings = [self._settle(step)] if 0 <= step < self.steps else []
        for stream in streams.values():
            stream.values.pop(tick - stream.kept_for, None)
        self._frames.pop(step, None)
        return readings

    def _roster(self, step: int, subformula: Subformula) -> Roster:
        return self._frames[step].names if subformula.sort is Local else _THE_SYSTEM

    def _settle(self, step: int) -> Reading[K]:
        signal = self._streams[self._plan.root].values[step]
        if self._endless is None or self._first_frame is None:
            return self._reading(step, signal, self._frames[step], None)
        node = cast("f.Windowed[Local]", self._endless.formula)  # cast: checked in `_prepare`
        monoid = self._interpreter.monoid(node)
        judged = self._first_frame.names if self._endless.sort is Local else _THE_SYSTEM
        if step >= node.window.in_steps(self.step_length)[0]:
            latest = aligned(
                Slice(self._roster(step, self._endless), signal[0]), judged, monoid.empty
            )
            self._so_far = latest if self._so_far is None else monoid.combine(self._so_far, latest)
        elif self._so_far is None:
            self._so_far = aligned(None, judged, monoid.empty)
        return self._running(step)

    def _running(self, through: int | None) -> Reading[K]:
        assert self._first_frame is not None
        assert self._so_far is not None
        signal = self._so_far[None]
        if self._endless != self._root:
            signal = self._interpreter.signal(
                self.formula, [signal], Scope(self._first_frame, System)
            )
        return self._reading(0, signal, self._first_frame, through)

    def _reading(self, step: int, signal: np.ndarray, at: Trace, through: int | None) -> Reading[K]:
        interpreter, is_local = self._interpreter, self._root.sort is Local
        overall = (interpreter.forall(signal, at) if is_local else signal)[0]
        each = signal[0] if is_local else overall[:0]
        verdict, unsure = (
            bool(interpreter.labelling.judge(m, overall)[0]) for m in ("verdict", "inconclusive")
        )
        return Reading(
            step,
            cast(K, interpreter.storage.unpack(overall)[0]),  # cast: an element of an object array
            status_of(verdict, unsure),
            at.ids if is_local else (),
            interpreter.displayed(each).copy(),
            interpreter.labelling.judge("verdict", each),
            through,
        )

    def __getstate__(self) -> dict[str, object]:
        derived = ("_interpreter", "_root", "_endless", "_plan", "_graphs")
        return {"version": _STATE_VERSION} | {
            k: v for k, v in vars(self).items() if k not in derived
        }

    def __setstate__(self, state: dict[str, object]) -> None:
        if state.pop("version", None) != _STATE_VERSION:
            raise EvaluationError("this monitor was saved by a newer stlgo: upgrade to resume it")
        vars(self).update(state)
        self._prepare()
