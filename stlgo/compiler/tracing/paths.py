"""Running a function once for each way through its branches."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import NamedTuple, NoReturn, TypeAlias

from . import frames
from .expressions import FALSE, Expr, apply

_MOST_DECISIONS = 48
_MOST_RUNS = 1500
_ERRATIC = "it did not branch alike on every run; have it depend on its arguments alone"
SPELL_OUT = "write it out with arithmetic, `math`, `min`, `max` and `sorted`"


class UntraceableError(Exception):
    """The tracer cannot vouch for a method. It says why, and at which line."""

    def __init__(self, reason: str, place: str = "") -> None:
        super().__init__(reason, place)
        self.reason, self.place = reason, place


class _Stopped(BaseException):
    """Raised by `stop`. As no `Exception`, it passes through a method's `except Exception`."""


Decision: TypeAlias = tuple[Expr, bool]


class Path:
    """One run. It follows the script, and past its end takes every branch as true."""

    def __init__(self, script: Sequence[Decision], outer: "Path | None") -> None:
        self.script = script
        self.known: dict[Expr, bool] = dict(outer.known) if outer else {}
        self.taken: list[Decision] = []
        self.doubt = FALSE
        self.printed: UntraceableError | None = None
        """A symbol was turned into text, which is harmless only in the message of an error."""


class Exploration:
    """The state of tracing one method."""

    def __init__(self) -> None:
        self.path = Path((), None)
        self.runs = 0
        self.stopped: UntraceableError | None = None
        self.root: FrameType | None = None
        """The frame in which tracing began."""
        self.has_hooks = frames.has_hooks()
        self.own: dict[int, object] = {}
        """By id, the method's own lists and the like that it put in objects, and those objects."""
        self.may_raise = True
        self.last_returned = ""
        """The place of the user's function that returned last."""
        self.unfinished: list[object] | None = None
        """The objects whose `__init__` is being followed; or None, if none may be."""
        self.is_finite = False
        """A finite carrier is being tabulated, so numbers that are known must stay so."""
        self.may_hash: dict[Expr, Callable[[], bool]] = {}
        """The unknown numbers that a set may hold, each with a test that one is being made."""


current = ContextVar[Exploration]("exploration")


class End(NamedTuple):
    """What one path through a function returned, or raised."""

    value: object
    raised: Exception | None
    path: Path


class Fork(NamedTuple):
    test: Expr
    if_true: "Tree"
    if_false: "Tree"


Tree: TypeAlias = End | Fork


def explore(run: Callable[[], object], script: Sequence[Decision] = ()) -> Tree:
    """Every way through the function that begins as the script says."""
    state = current.get()
    outer, path = state.path, Path(script, state.path)
    state.runs += 1
    state.path = path
    try:
        tree: Tree = End(run(), None, path)
    except Exception as error:  # that a method raises is one of its results
        tree = End(None, error, path)
    finally:
        state.path = outer
    if len(path.taken) < len(script):
        state.stopped = state.stopped or UntraceableError(_ERRATIC, state.last_returned)
    if state.stopped:  # a bare `except` may have caught it
        raise _Stopped
    for at in reversed(range(len(script), len(path.taken))):
        other = explore(run, [*path.taken[:at], (path.taken[at][0], False)])
        tree = Fork(path.taken[at][0], tree, other)
    return tree


def explore_all(run: Callable[[], object], state: Exploration) -> Tree:
    """Every way through a method. Here a `stop` becomes an `UntraceableError`."""
    token, state.root = current.set(state), sys._getframe()
    try:
        return explore(run)
    except _Stopped:
        raise state.stopped or UntraceableError("it was stopped") from None
    finally:
        current.reset(token)
        state.root = None


def ends(tree: Tree) -> list[End]:
    return [tree] if isinstance(tree, End) else ends(tree.if_true) + ends(tree.if_false)


def decide(test: Expr) -> bool:
    """Which way this run goes at a branch."""
    if test.op == "not":
        return not decide(test.args[0])
    if test.op == "const":
        return bool(test.value)
    if is_onlooker():
        return True
    state = current.get()
    path = state.path
    if test not in path.known:
        at = len(path.taken)
        if at >= _MOST_DECISIONS:
            stop("it loops for as long as a value says", "use a closed form or a fixed count")
        if state.runs > _MOST_RUNS:
            stop("it has too many ways through its branches", "`min`, `max` and `sorted` have none")
        expected, way = path.script[at] if at < len(path.script) else (test, True)
        path.known[test] = way
        if expected is not test:
            stop(_ERRATIC)
        path.taken.append((test, way))
    return path.known[test]


def doubt(test: Expr) -> None:
    """Where the test holds, Python might do otherwise, and so the plain method must run."""
    if not is_onlooker():
        path = current.get().path
        path.doubt = apply("or", path.doubt, test)


def can_be_caught() -> bool:
    """Whether an exception raised now might be handled by the method."""
    if is_onlooker() or not current.get().may_raise:
        return False
    return any(map(frames.can_catch, frames.below(current.get().root)))


@contextmanager
def uncaught() -> Iterator[None]:
    """Inside it, what Python would raise stays a doubt."""
    state = current.get()
    state.may_raise = False
    try:
        yield
    finally:
        state.may_raise = True


def raise_if(test: Expr, error: type[Exception]) -> None:
    """A branch, on one way of which Python raises."""
    if decide(test):
        raise error(_Wording())


class _Wording:
    """Python's own message is not known, so a method that reads it cannot be vouched for."""

    def __repr__(self) -> str:
        return printed()


def is_onlooker() -> bool:
    """Whether a debugger is asking, and not the method. It must leave no mark on the trace."""
    state = current.get(None)
    if state is None:
        return True
    return state.has_hooks and any(map(frames.is_foreign, frames.below(state.root)))


def stop(reason: str, instead: str = "", *, place: str = "") -> NoReturn:
    """Give up, and say what the method does and what it could do instead."""
    if state := current.get(None):
        state.stopped = state.stopped or _refusal(reason, instead, place)
    if is_onlooker():  # a debugger expects nothing worse
        raise TypeError(reason)
    raise _Stopped


def printed() -> str:
    """The text of any symbol, "?". A path that asks for it is refused, unless it then raises."""
    if not is_onlooker():
        path = current.get().path
        path.printed = path.printed or _refusal("it turns a value into text", "compare the number")
    return "?"


def _refusal(reason: str, instead: str, place: str = "") -> UntraceableError:
    state = current.get()
    line, callee = frames.users_line(state.root)
    if callee and not place:  # what went wrong inside a library is of no use to its caller
        reason, instead = f"it calls `{callee}`, which the tracer cannot follow", SPELL_OUT
    return UntraceableError(
        f"{reason}; {instead}" if instead else reason, place or line or state.last_returned
    )
