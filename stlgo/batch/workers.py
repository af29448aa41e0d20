"""Worker processes that fail one at a time."""

from collections.abc import Callable
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from multiprocessing import get_context
from threading import get_ident
from typing import ParamSpec, TypeVar

from ..helpers.loader import import_files, imported_files
from ..logic import StlgoError

P = ParamSpec("P")
R = TypeVar("R")


class Workers(Executor):
    """So many processes. One that dies fails its own task only, and is replaced.

    A shared `ProcessPoolExecutor` would fail every task, waiting or yet to come. So each thread
    here has a pool of one process to itself.
    """

    def __init__(self, count: int) -> None:
        if count < 1:
            raise StlgoError(f"Workers needs 1 process or more, but got {count}")
        self._threads = ThreadPoolExecutor(count)
        self._pools: dict[int, ProcessPoolExecutor] = {}

    def submit(self, fn: Callable[P, R], /, *args: P.args, **kwargs: P.kwargs) -> Future[R]:
        return self._threads.submit(self._run, partial(fn, *args, **kwargs))

    def _run(self, task: Callable[[], R]) -> R:
        """Run a task in this thread's own process, so that one that dies spoils no other task."""
        thread = get_ident()
        if thread not in self._pools:
            # The process loads the user's files first, or it could not unpickle their semantics.
            self._pools[thread] = ProcessPoolExecutor(
                1, get_context("spawn"), import_files, (list(imported_files()),)
            )
        try:
            return self._pools[thread].submit(task).result()
        except BrokenProcessPool:
            self._pools.pop(thread).shutdown()
            raise StlgoError(
                "its worker process died. Run this source alone to see why: memory may be short"
            ) from None

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Always waits: a thread that is still running may yet start a process."""
        self._threads.shutdown(cancel_futures=cancel_futures)
        for pool in self._pools.values():
            pool.shutdown()
