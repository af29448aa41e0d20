"""Feeding lines to a monitor, when some are bad, lost or out of order."""

from collections.abc import Callable, Mapping
from typing import Generic, NamedTuple, TypeVar

from ..files.formats.lines import parsed, stated_step
from ..files.graphs.nearness import Nearness
from ..live import Monitor, Reading
from ..logic import StlgoError
from .lines import push
from .terminal import complain

K = TypeVar("K")
_LONGEST_GAP = 1_000_000


class _Line(NamedTuple):
    number: int
    step: int | None
    content: Mapping[str, object]


class Stream(Generic[K]):
    """Lines on their way to a monitor.

    A step is given up as lost only when a later one comes, so a bad line may be sent again.
    """

    def __init__(
        self,
        monitor: Monitor[K],
        nearness: Mapping[str, Nearness],
        show: Callable[[list[Reading[K]]], None],
    ) -> None:
        self.monitor, self.nearness, self.show = monitor, nearness, show
        self.has_faults = False
        self._bad = 0
        """The bad lines since the last good one. Each may have been a step."""
        self._early: _Line | None = None
        """A line from further on than they explain. Its number may be a slip, so it waits."""

    def feed(self, number: int, text: bytes) -> None:
        try:
            content = parsed(text)
            line = _Line(number, stated_step(content), content)
        except StlgoError as error:
            self._skip(number, str(error))
        else:
            self._place(line)

    def finish(self) -> None:
        self._take_early()
        self._lose(self._bad if self.monitor.steps else 0)
        self.show(self.monitor.finish())

    def _place(self, line: _Line) -> None:
        """Take a line if the bad lines before it explain its step, skip it if it is late, and else
        hold it."""
        due, early = self.monitor.steps, self._early
        gap = self._bad if line.step is None else line.step - due
        if gap < 0 or gap > _LONGEST_GAP:
            self._skip(
                line.number, f"step {line.step} is out of order: step {due} is next", steps=0
            )
        elif gap <= self._bad:
            self._take(line, gap)
            if early and early.step == self.monitor.steps:
                self._take_early()
            self._drop_early(steps=0)
        elif early is None:
            self._early = line
        else:
            if (early.step or 0) < due + gap:
                self._take_early()
            else:
                self._drop_early()
            self._place(line)

    def _take_early(self) -> None:
        early, self._early = self._early, None
        if early:
            self._take(early, (early.step or 0) - self.monitor.steps)

    def _drop_early(self, steps: int = 1) -> None:
        early, self._early = self._early, None
        if early:
            self._skip(early.number, f"step {early.step} is out of order", steps)

    def _take(self, line: _Line, gap: int) -> None:
        """Push a line's step, after giving up so many before it as lost."""
        self._lose(gap)
        try:
            self.show(push(self.monitor, line.content, self.nearness))
        except StlgoError as error:
            if self.monitor.finished:
                raise StlgoError(f"line {line.number}: {error}") from None
            self._skip(line.number, str(error))

    def _lose(self, steps: int) -> None:
        first, self._bad = self.monitor.steps, 0
        if steps:
            which = (
                f"step {first} is" if steps == 1 else f"steps {first} to {first + steps - 1} are"
            )
            complain("error", f"{which} lost, and not checked")
            self.has_faults = True
        for _ in range(steps):
            self.show(self.monitor.skip())

    def _skip(self, number: int, why: str, steps: int = 1) -> None:
        """Report a bad line, which may have stood for so many steps."""
        complain("error", f"line {number} is skipped: {why}")
        self._bad += steps
        self.has_faults = True
