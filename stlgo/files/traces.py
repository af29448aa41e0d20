"""What the readers hand on, and the one trace that is made of it."""

from collections.abc import Callable, Mapping, Sequence
from datetime import timedelta
from types import MappingProxyType

import numpy as np
from attrs import field, frozen

from ..logic import AgentId, Graph, Trace
from ..logic.formulas.intervals import show_number
from .accounts import Account, ToUtc


@frozen(eq=False, kw_only=True)
class Parts:
    """What a `LoadedTrace` is made of. A trace would copy every signal as each graph is added."""

    ids: Sequence[AgentId]
    times: np.ndarray
    present: np.ndarray
    step_length: timedelta | None = None
    signals: Mapping[str, np.ndarray] = field(factory=dict)
    world: Mapping[str, np.ndarray] = field(factory=dict)
    graphs: Mapping[str, Graph | Callable[[], Graph]] = field(factory=dict)
    errors: Mapping[str, np.ndarray | float] = field(factory=dict)
    keys: Mapping[str, str] = field(factory=dict)
    """The columns that gave the "agent" and the "step", where the file has such."""
    made_up_step: str | None = None
    counts_from_start: bool = False


class LoadedTrace(Trace):
    """A trace that knows how it was read: `print(trace.account)`."""

    keys: Mapping[str, str] = MappingProxyType({})
    """The columns that gave the "agent" and the "step", where the file has such."""

    paths: Sequence[str] = ()
    """The files, folders and globs that it was read from."""

    _counts_from_start = False

    def __init__(self, parts: Parts, account: Account) -> None:
        super().__init__(
            parts.signals,
            parts.graphs,
            parts.present,
            ids=parts.ids,
            world=parts.world,
            times=parts.times,
            step_length=parts.step_length,
            errors=parts.errors,
        )
        self.account, self.keys = account, parts.keys
        self.made_up_step, self._counts_from_start = parts.made_up_step, parts.counts_from_start
        if parts.times.dtype.kind == "M" and any(isinstance(each, ToUtc) for each in account):
            self.time_zone = "UTC"

    def losses_in_words(self) -> list[str]:
        """What the reader had to drop of the file."""
        return [loss.text for loss in self.account.losses]

    def cautions_in_words(self) -> list[str]:
        """What the reader did that could change a verdict: its losses, and its guesses."""
        guesses = [str(each) for each in self.account if each.is_guess]
        return [*self.account.unwarned_losses(), *guesses]

    def time_text(self, step: int) -> str:
        """The time of a step, as the user would write it. That of a ROS bag is since its start."""
        if self._counts_from_start:
            return f"{show_number(round(step * self.step_size, 9))}s"
        return super().time_text(step)

    def clock_text(self, step: int) -> str:
        return self.time_text(step) if self._counts_from_start else super().clock_text(step)
