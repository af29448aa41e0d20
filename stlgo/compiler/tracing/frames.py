"""What the stack says while tracing: whose line runs, who may catch, and who looks on."""

import sys
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FrameType

from stlgo.helpers.tracebacks import is_our_file, is_users_file

from .classes import is_generated

FOLLOWED = "__followed__"
"""Among the globals of a function that the tracer follows, the offsets inside each code's `try`."""
_GO_BETWEENS = ("abc", "enum", "functools")
_MONITORING_TOOLS = range(6)


def below(root: FrameType | None) -> Iterator[FrameType]:
    """From the innermost frame outwards, up to the one in which tracing began."""
    frame: FrameType | None = sys._getframe(1)
    while frame and frame is not root:
        yield frame
        frame = frame.f_back


def is_followed(frame: FrameType) -> bool:
    return FOLLOWED in frame.f_globals


def can_catch(frame: FrameType) -> bool:
    """Whether the tracer follows this frame, and it is now inside a `try` or a `with`."""
    guarded = frame.f_globals.get(FOLLOWED)
    return bool(guarded and frame.f_lasti in guarded.get(frame.f_code, ()))


def has_hooks() -> bool:
    """Whether a debugger, a profiler or the like may run between two lines of a method."""
    monitoring = getattr(sys, "monitoring", None)
    is_monitored = monitoring and any(map(monitoring.get_tool, _MONITORING_TOOLS))
    return bool(sys.gettrace() or sys.getprofile() or is_monitored)


def is_foreign(frame: FrameType) -> bool:
    """Whether neither a method nor the tracer made this frame, so that a hook must have."""
    code, module = frame.f_code, str(frame.f_globals.get("__name__"))
    if is_followed(frame) or is_generated(code, module) or module in _GO_BETWEENS:
        return False
    return not is_our_file(code.co_filename)


def users_line(root: FrameType | None) -> tuple[str, str | None]:
    """The user's innermost line; and the library's function that it has called, if any."""
    codes_and_lines = [(each.f_code, each.f_lineno) for each in below(root) if is_followed(each)]
    theirs = [(code, line) for code, line in codes_and_lines if not is_our_file(code.co_filename)]
    callee = None
    for code, line in theirs:
        is_installed_method = code is theirs[-1][0] and "site-packages" in code.co_filename
        if is_users_file(code.co_filename) or is_installed_method:
            return place_of(code, line), callee
        callee = code.co_name
    return "", None


def place_of(code: CodeType, line: int | None = None) -> str:
    return f"{Path(code.co_filename).name}, line {line or code.co_firstlineno}"


def defined_at(method: object) -> str:
    """Where a function or a method begins; nothing if it is ours, or is no Python."""
    code = getattr(method, "__code__", None)
    if code is None or is_our_file(code.co_filename):
        return ""
    is_theirs = is_users_file(code.co_filename) or "site-packages" in code.co_filename
    return place_of(code) if is_theirs else ""
