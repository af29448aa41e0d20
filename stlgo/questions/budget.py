"""The time that a question may take."""

import sys
from concurrent.futures import ThreadPoolExecutor, wait
from time import monotonic

from ..logic import StlgoError
from ..solver.truths import Term

_QUIET_AT_FIRST, _BETWEEN_REPORTS = 3.0, 10.0  # seconds


class OutOfTimeError(Exception):
    """A question's time ran out, which says nothing about the formula."""


class Budget:
    """A question's time. Whoever works calls `tick`, which tells of progress and ends it."""

    def __init__(self, seconds: float, about: str = "") -> None:
        if not (isinstance(seconds, (int, float)) and seconds > 0):
            raise StlgoError(f"give a positive number of seconds, not {seconds!r}")
        self.seconds, self.doing, self._start = seconds, "building the question", monotonic()
        self._about = about and f" ({about})"
        self._next = min(_QUIET_AT_FIRST, seconds)

    @property
    def spent(self) -> float:
        return monotonic() - self._start

    def tick(self) -> None:
        if monotonic() - self._start < self._next:
            return
        if self._next >= self.seconds:
            raise OutOfTimeError
        print(f"{self.doing}{self._about}: {self.spent:.0f} s of {self.seconds:g}", file=sys.stderr)
        self._next = min(self.spent + _BETWEEN_REPORTS, self.seconds)

    def check(self, solver: Term) -> Term:
        """The solver's answer. It works in a thread, so this one can keep time and hear Ctrl-C."""
        solver.set(ctrl_c=False)
        with ThreadPoolExecutor(1) as thread:
            work = thread.submit(solver.check)
            try:
                while not wait([work], 0.05).done:
                    self.tick()
            finally:
                while not work.done():
                    solver.ctx.interrupt()
                    wait([work], 0.05)
        return work.result()
