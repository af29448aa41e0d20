"""Which form each method of a semantics ran in, and why not in a faster one."""

import reprlib
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from threading import Lock
from time import monotonic
from typing import Literal, NamedTuple, TypeAlias, TypeVar

from ..compiler.tracing import UntraceableError
from ..logic import StlgoWarning

R = TypeVar("R")
How: TypeAlias = Literal["plain", "declared", "hand-tuned", "traced", "compiled"]
_SLOW = 500_000  # calls of a plain method: about half a second
_LONG_ENOUGH_TO_TELL, _LONG = 2.0, 60.0  # seconds


class Form(NamedTuple):
    """How a method ran. "traced" is on NumPy; "declared" is by its `arraywise` or `kernel()`."""

    how: How
    reason: str = ""
    """Why it ran as plain Python."""
    place: str = ""
    """The file and line that stopped the tracer."""

    def __str__(self) -> str:
        why = f", as {self.reason}" if self.reason else ""
        return f"{self.how}{why}{f' ({self.place})' if self.place else ''}"


HAND_TUNED, TRACED, COMPILED = Form("hand-tuned"), Form("traced"), Form("compiled")
DECLARED, UNASKED = Form("declared"), Form("plain")
DOUBTED = Form("plain", "some values made it raise, or gave a NaN, a long integer or another type")

_forms = ContextVar[dict[str, Form] | None]("forms", default=None)
_warned_of, _warning = set[str](), Lock()


def stopped(error: UntraceableError) -> Form:
    """The form of a method that the tracer could not follow: plain, with the reason."""
    return Form("plain", error.reason, error.place)


def recorded(forms: dict[str, Form], work: Callable[..., R], *given: object) -> R:
    """work(*given), with the form of each method that runs noted in `forms`."""
    token = _forms.set(forms)
    try:
        return work(*given)
    finally:
        _forms.reset(token)


def note(methods: Iterable[str], form: Form) -> None:
    """Record the form in which these methods ran, for the evaluation that is under way."""
    if (forms := _forms.get()) is not None:
        for method in methods:
            forms[method] = form


def warn_if_slow(method: str, form: Form, calls: int) -> None:
    """Warn that a method runs as plain Python on very many values. Each is named only once."""
    if calls < _SLOW or not form.reason:
        return
    with _warning:
        is_new = method not in _warned_of
        _warned_of.add(method)
    if is_new:
        warn(f"{method} is slow on {calls:,} values: it runs as {form}. The values are right")


def warn(message: str) -> None:
    warnings.warn(message, StlgoWarning, stacklevel=3)


def paced(items: Iterable[R], total: int, work: str) -> Iterator[R]:
    """The items, with a warning once it is clear that working through them takes minutes."""
    start, rest = monotonic(), iter(items)
    for done, item in enumerate(rest, 1):
        yield item
        spent = monotonic() - start
        if spent > _LONG_ENOUGH_TO_TELL and (foreseen := spent * total / done) > _LONG:
            warn(
                f"{work} will take about {foreseen / 60:,.0f} min. To be quicker, bound the "
                "windows, shorten the trace, or see result.forms on a part of it"
            )
            break
    yield from rest


def brief(value: object) -> str:
    """A value, short enough for a message."""
    try:
        return reprlib.repr(value)
    except ValueError:  # an integer of thousands of digits
        return "a long integer"


def name_of(method: object) -> str:
    """A method's name for a message, as in `MinPlus.add`."""
    owner, name = getattr(method, "__self__", None), getattr(method, "__name__", "a method")
    return name if owner is None else f"{type(owner).__name__}.{name}"


def is_ours(structure: object) -> bool:
    """Whether an object's class is one of stlgo's own, and not a user's."""
    return type(structure).__module__.startswith("stlgo.")
