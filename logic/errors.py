"""The errors that bad input leads to. Each says what is wrong, where, and what to do."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_LISTED = 12


class StlgoError(ValueError):
    """The base of every error that is the input's fault."""


class FormulaError(StlgoError):
    """A formula is misspelt or ill-formed."""


class TraceError(StlgoError):
    """Signals or graphs do not make a trace."""


class EvaluationError(StlgoError):
    """A formula has no value on this trace under this semantics."""

    fault: Exception | None = None
    """The algebra's own error, if this one only adds the operator that met it."""


class StlgoWarning(UserWarning):
    """The result stands, but may not mean what was intended."""


def unknown(kind: str, name: object, known: Iterable[object]) -> str:
    """The message for a name that is not there, with the ones that are."""
    names = [str(each) for each in known]
    if not names:
        return f"unknown {kind} {name!r}: there are no {kind}s"
    listed = ", ".join(names[:_MOST_LISTED]) + (", …" if len(names) > _MOST_LISTED else "")
    similar = get_close_matches(str(name), names[:1000], n=1)
    guess = f" (did you mean {similar[0]!r}?)" if similar else ""
    return f"unknown {kind} {name!r}{guess}. Known: {listed}"


def on_self(name: object) -> str:
    """What to add about an unknown agent or signal, if it seems to be about a pair."""
    if name == "self":
        return (
            ". x[self] is an agent's own signal only under in, out or a fold over neighbours, as "
            "in `out[1,inf]{g} x > x[self]`. It does not reach into what ranges over `agents`: "
            "to compare each agent with all the others, use a graph that links them all. Outside "
            "any count or fold, an agent's own signal is plain x"
        )
    if name in ("edge", "weight"):
        return f". For a pair's {name}, name the graph: {name}(g)"
    if str(name).startswith("self."):
        own = str(name).removeprefix("self.")
        return f". Under in or out, an agent's own signal is {own}[self]; elsewhere it is {own}"
    return ""
