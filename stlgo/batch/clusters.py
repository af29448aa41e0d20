"""A Dask cluster as an executor."""

import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from functools import partial
from typing import Any, ParamSpec, TypeVar

from ..helpers.loader import imported_files
from ..logic import StlgoError

P = ParamSpec("P")
R = TypeVar("R")


@contextmanager
def dask_executor(address: str) -> Iterator[Executor]:
    """The workers of the scheduler at this address. They are sent the code of the user's files."""
    try:
        import cloudpickle
        from distributed import Client
    except ImportError:
        raise StlgoError('--scheduler needs Dask: pip install "dask[distributed]"') from None
    for module in imported_files().values():
        cloudpickle.register_pickle_by_value(module)
    try:
        client = Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise StlgoError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        yield _Prepickled(client.get_executor(pure=False), cloudpickle.dumps)


class _Prepickled(Executor):
    """Dask tries plain pickle first, which sends only the name of a user's class.

    A worker that cannot import that name never answers. So tasks are given to Dask as bytes.
    """

    def __init__(self, inner: Executor, dumps: Callable[[object], bytes]) -> None:
        self._inner, self._dumps = inner, dumps

    def submit(self, fn: Callable[P, R], /, *args: P.args, **kwargs: P.kwargs) -> Future[R]:
        run: Callable[..., R] = _run_pickled
        return self._inner.submit(run, self._dumps(partial(fn, *args, **kwargs)))


def _run_pickled(pickled: bytes) -> Any:
    """Whatever the task returns: bytes carry no type."""
    return pickle.loads(pickled)()
