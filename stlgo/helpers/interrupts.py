"""Ctrl-C while Z3 is at work."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType


@contextmanager
def interruptible() -> Iterator[None]:
    """A Ctrl-C inside ends in `KeyboardInterrupt`, even if it lands where that gets lost.

    Python drops an exception that is raised in a destructor, ctypes turns one that is raised in an
    argument into another, and Z3's bindings spend much of their time in those two.
    """
    is_ours_to_handle = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if threading.current_thread() is not threading.main_thread() or not is_ours_to_handle:
        yield
        return
    was_pressed, report = False, sys.unraisablehook

    def pressed(number: int, frame: FrameType | None) -> None:
        nonlocal was_pressed
        was_pressed = True
        raise KeyboardInterrupt

    def dropped(lost: "sys.UnraisableHookArgs") -> None:
        if lost.exc_type is not KeyboardInterrupt:
            report(lost)

    signal.signal(signal.SIGINT, pressed)
    sys.unraisablehook = dropped
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        sys.unraisablehook = report
        if was_pressed:
            raise KeyboardInterrupt from None
