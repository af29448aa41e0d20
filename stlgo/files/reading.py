"""A reading from start to end: the trace, and warnings and refusals whose advice has been tried."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from attrs import evolve

from .accounts import Account
from .advice import NotTriedError, tried
from .assembly import assembled
from .disk import FileError
from .inputs import GraphSource, Source
from .options import Options, path_in, with_arguments
from .traces import LoadedTrace

_CELLS_TO_READ_AGAIN = 1_000_000
"""Past this size, a trace that has been read is not kept waiting for the advice of its warnings."""


def read(
    source: Source | Sequence[Source], graphs: Mapping[str, GraphSource], options: Options
) -> LoadedTrace:
    """A list of sources is joined."""
    if isinstance(source, str) or not isinstance(source, Sequence):
        return _Reading([source], graphs, options).trace()
    if not source:
        raise FileError("there is nothing to load: give at least one file")
    return _Reading(source, graphs, evolve(options, join=True)).trace()


class _Reading:
    def __init__(
        self, sources: Sequence[Source], graphs: Mapping[str, GraphSource], options: Options
    ) -> None:
        self.sources, self.graphs, self.options = sources, graphs, options
        self.obstacle = ""
        """Why no advice can be tried, if that is so."""
        paths = [*sources, *(path_in(how) for how in graphs.values() if isinstance(how, str))]
        self.paths = [os.path.abspath(n) for n in paths if isinstance(n, (str, os.PathLike))]
        if any(map(_is_a_pipe, paths)):
            self.obstacle = "a pipe can be read only once"

    def trace(self) -> LoadedTrace:
        untried = Account(is_quiet=True)
        try:
            trace = assembled(self.sources, self.graphs, self.options, untried)
        except FileError as error:
            self._told(untried, refusal=str(error))
            raise FileError(self._tried(str(error), untried, refusal=str(error))) from None
        if trace.steps * trace.agents > _CELLS_TO_READ_AGAIN:
            self.obstacle = "the file is large"
        trace.account = self._told(untried, refusal="")
        trace.paths = self.paths
        return trace

    def _told(self, untried: Account, refusal: str) -> Account:
        """The same decisions with their advice tried. The guesses are warned of."""
        account = Account()
        for each in untried:
            text = self._tried(each.text, untried, refusal) if each.is_guess else each.text
            account.record(evolve(each, text=text))
        return account

    def _tried(self, message: str, so_far: Account, refusal: str) -> str:
        lost = [loss.effect for loss in so_far.losses]
        return tried(message, self._losses_with, lost, refusal)

    def _losses_with(self, arguments: Sequence[str]) -> list[str]:
        if self.obstacle:
            raise NotTriedError(self.obstacle)
        graphs, options = with_arguments(self.graphs, self.options, arguments)
        account = Account(is_quiet=True)
        assembled(self.sources, graphs, options, account, is_a_trial=True)
        return list(dict.fromkeys(loss.effect for loss in account.losses))


def _is_a_pipe(source: Source) -> bool:
    if not isinstance(source, (str, os.PathLike)):
        return False
    return os.path.exists(source) and not (Path(source).is_file() or Path(source).is_dir())
