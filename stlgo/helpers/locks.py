"""Locks that a forked process can still take, and imports that threads make in turn."""

from __future__ import annotations

import os
from collections.abc import Callable
from importlib import import_module
from threading import RLock
from types import ModuleType


def in_a_forked_child(work: Callable[[], None]) -> None:
    """Have this done in every process that is forked from now on. Windows forks none."""
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=work)


def lock_that_forks_free() -> RLock:
    """A lock that is free in a forked child, where the thread that held it does not exist."""
    lock = RLock()
    in_a_forked_child(lock._at_fork_reinit)  # type: ignore[attr-defined]  # as `logging` frees its own
    return lock


_importing = lock_that_forks_free()


def imported(module: str) -> ModuleType:
    """A module that is loaded on first use.

    Python takes it for a deadlock if one thread imports a package while another imports one of its
    files. So threads take turns.
    """
    with _importing:
        return import_module(module)
