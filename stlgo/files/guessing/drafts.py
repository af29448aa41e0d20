"""A draft: what comes of reading a file with some options, and guessing where they are silent."""

import hashlib
import os
from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np
from attrs import evolve, frozen

from stlgo.helpers.disk import FileError
from stlgo.helpers.offers import Offer
from stlgo.helpers.wording import counted

from ...logic import Graph, TraceError
from ..accounts import Account, Untried
from ..assembly import Assembly
from ..declared import together
from ..inputs import Source
from ..layouts.joining import joined
from ..layouts.long import as_long
from ..options import Options
from ..sources import tables_in
from ..steps.samples import RepeatedRowsError
from ..traces import Parts
from .layouts import layout_of
from .signs import judge, overlooked_keys


@frozen(eq=False)
class Draft:
    """Either the `parts` of a trace or a `refusal`, with what was decided on the way."""

    offer: Offer
    """What was added to the user's options."""
    account: Account
    parts: Parts | None
    refusal: FileError | None

    @cached_property
    def untried(self) -> list[Untried]:
        return [each for each in self.account if isinstance(each, Untried)]

    @property
    def effects(self) -> list[str]:
        """What the draft loses, and the signs that it is a misreading, in words."""
        return list(dict.fromkeys(each.effect for each in self.untried if each.effect))

    @property
    def signs(self) -> int:
        """How many things show that the draft is a misreading."""
        return sum(each.is_a_sign for each in self.untried)

    @property
    def faults(self) -> tuple[int, int]:
        """The numbers of signs and of effects. Fewer are better, and a sign outweighs any loss."""
        return self.signs, len(self.effects)

    @property
    def ways_on(self) -> list[Offer]:
        """The offers that may get past its refusal, or mend what it misreads or loses."""
        if self.refusal is None:
            return [n for each in self.untried if each.effect for n in each.offers if n.premise]
        rivals = [n for each in self.untried for n in each.offers if n.premise]
        return [*self.refusal.offers, *rivals]

    @property
    def size(self) -> str:
        assert self.parts is not None
        steps, agents = self.parts.present.shape
        return f"{counted(agents, 'agent')} and {counted(steps, 'step')}"

    def has_samples_of(self, other: "Draft") -> bool:
        """Whether both give the same agents, values and edges at each step, whatever its time."""
        if self.parts is None or other.parts is None:
            return False
        # The column that one takes for its time is a signal to the other.
        keys = {
            f"signal {name}" for each in (self.parts, other.parts) for name in each.keys.values()
        }
        names = (self._digests.keys() | other._digests.keys()) - keys
        return all(self._digests.get(name) == other._digests.get(name) for name in names)

    def reads_as(self, other: "Draft") -> bool:
        """Whether both give the same trace."""
        if self.parts is None or other.parts is None or not self.has_samples_of(other):
            return False
        is_as_long = self.parts.step_length == other.parts.step_length
        return is_as_long and self.parts.times.tolist() == other.parts.times.tolist()

    @cached_property
    def _digests(self) -> dict[str, bytes]:
        """A digest of each part of the trace, apart from its times."""
        parts = self.parts
        assert parts is not None
        found = {"agents": _digest(list(parts.ids), parts.present)}
        found |= {f"signal {name}": _digest(values) for name, values in parts.signals.items()}
        found |= {f"world {name}": _digest(values) for name, values in parts.world.items()}
        for name, graph in parts.graphs.items():
            if isinstance(graph, Graph):
                found[f"graph {name}"] = _digest(*graph.edges())
            elif isinstance(graph, partial):  # one of positions, which is yet to be built
                found[f"graph {name}"] = _digest(*graph.args, *graph.keywords.values())
        return found


def _digest(*contents: object) -> bytes:
    digest = hashlib.sha256()
    for each in contents:
        if isinstance(each, np.ndarray) and each.dtype != object:
            digest.update(repr(each.shape).encode() + each.tobytes())
        else:
            digest.update(ascii(each.tolist() if isinstance(each, np.ndarray) else each).encode())
    return digest.digest()


def drafted(sources: Sequence[Source], options: Options, offer: Offer, is_a_trial: bool) -> Draft:
    """Read with the offer added to the options. A trial gives up on a trace that would be huge."""
    account = Account(is_quiet=True)
    try:
        assembly = Assembly(options.taking(offer), account, is_a_trial)
        parts = assembly.without_tables(sources) or _from_tables(sources, assembly)
    except FileError as refusal:
        return Draft(offer, account, None, refusal.with_traceback(None))
    except TraceError as error:  # a limit of traces, which another reading may keep within
        if not is_a_trial:
            raise
        return Draft(offer, account, None, FileError(str(error)))
    return Draft(offer, account, parts, None)


def _from_tables(sources: Sequence[Source], assembly: Assembly) -> Parts:
    """The parts of a trace from these sources' tables, each made long, and joined if
    that is asked."""
    options = assembly.options
    edge_files = set(map(os.path.realpath, options.edge_paths)) if options.join else set()
    stems, longs = [], []
    for stem, table in tables_in(sources, options, assembly.account):
        if os.path.realpath(table.source) not in edge_files:
            stems.append(stem)
            longs.append(as_long(layout_of(table, options), options))
    if not longs:
        raise FileError("there are only edge lists to join: give the files of the agents too")
    long = joined(longs, stems, options) if options.join else longs[0]
    if longs[1:]:
        long = long._replace(table=evolve(long.table, declared=together([n.table for n in longs])))
    judge(long, options)
    try:
        return assembly.from_table(long)
    except RepeatedRowsError as error:
        raise FileError(error.problem, *overlooked_keys(long, options), *error.offers) from None
