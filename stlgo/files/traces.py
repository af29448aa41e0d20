"""What the readers hand on, and the one trace that is made of it."""

from collections.abc import Callable, Mapping, Sequence
from datetime import timedelta
from types import MappingProxyType

import numpy as np
from attrs import field, frozen

from ..logic import AgentId, Graph, Trace
from .accounts import Account


@frozen(eq=False, kw_only=True)
class Parts:
    """The arguments of `Trace`, which would copy every signal each time that a graph is added."""

    ids: Sequence[AgentId]
    times: np.ndarray
    present: np.ndarray
    step_length: timedelta | None = None
    signals: Mapping[str, np.ndarray] = field(factory=dict)
    world: Mapping[str, np.ndarray] = field(factory=dict)
    graphs: Mapping[str, Graph | Callable[[], Graph]] = field(factory=dict)


class LoadedTrace(Trace):
    """A trace that knows how it was read: `print(trace.account)`."""

    keys: Mapping[str, str] = MappingProxyType({})
    """The columns that gave the "agent" and the "step", where the file has such."""

    paths: Sequence[str] = ()
    """The files, folders and globs that it was read from."""

    def __init__(self, parts: Parts, account: Account) -> None:
        super().__init__(
            parts.signals,
            parts.graphs,
            parts.present,
            ids=parts.ids,
            world=parts.world,
            times=parts.times,
            step_length=parts.step_length,
        )
        self.account = account
