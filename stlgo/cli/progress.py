"""A line on the terminal that says what a slow command is doing."""

import sys
from threading import Timer
from typing import Self

from .terminal import console, printable

PATIENCE = 2.0
"""The seconds for which a command shows nothing."""


class Stages:
    """Within `with`, call `begin` at each of so many stages. The line goes away at the end."""

    def __init__(self, total: int) -> None:
        self._bar = None
        if sys.stderr.isatty():
            from rich import progress

            self._bar = progress.Progress(
                progress.TextColumn("{task.description}", markup=False),
                progress.BarColumn(),
                progress.MofNCompleteColumn(),
                progress.TimeElapsedColumn(),
                console=console(stderr=True),
                transient=True,
                redirect_stdout=sys.stdout.isatty(),  # else a user's prints would miss their file
            )
            self._task = self._bar.add_task("", total=total, completed=-1)
            self._timer = Timer(PATIENCE, self._bar.start)

    def begin(self, stage: str) -> None:
        if self._bar:
            self._bar.update(self._task, description=printable(stage)[:60], advance=1)

    def __enter__(self) -> Self:
        if self._bar:
            self._timer.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar:
            self._timer.cancel()
            self._timer.join()
            if self._bar.live.is_started:
                self._bar.stop()
