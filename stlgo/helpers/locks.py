"""Locks that a forked process can still take."""

from __future__ import annotations

import os
from threading import RLock


def lock_that_forks_wait_for() -> RLock:
    """A child has only the thread that forked. A lock that another one held would never be freed.

    So a fork first waits for this lock, and then frees it on both sides.
    """
    lock = RLock()
    if hasattr(os, "register_at_fork"):  # Windows does not fork
        os.register_at_fork(
            before=lock.acquire, after_in_parent=lock.release, after_in_child=lock.release
        )
    return lock
