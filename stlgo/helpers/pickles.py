"""What a pickle of ours names: `stlgo.restore` and a word, so that classes are free to move.

`stlgo.released.pickling` has the words of the textbook's classes. A room that is loaded on use
gives its own.
"""

import copyreg
from collections.abc import Callable, Mapping
from typing import Any

import attrs

from ..logic import StlgoError, Trace
from .locks import imported

VERSION = 2

# Any, throughout: each word has parts of its own.

_makers: dict[str, Callable[..., object]] = {}
_GIVEN_BY = {
    "Result": "stlgo.results",
    "Incident": "stlgo.results",
    "Monitor": "stlgo.live",
    "Reading": "stlgo.live",
    "BulkAccumulator": "stlgo.released.kernels",
    "BulkReadout": "stlgo.released.kernels",
}
"""The words that are known only once a module has been loaded."""


def _arguments(record: Any) -> tuple[Any, ...]:
    return tuple(getattr(record, each.name) for each in attrs.fields(type(record)) if each.init)


def store_as(
    word: str,
    kind: type,
    parts_of: Callable[[Any], tuple[Any, ...]] = _arguments,
    make: Callable[..., object] | None = None,
) -> None:
    """Have a class pickled as this word with `parts_of` it, from which `make` builds it again.

    By default it is an attrs class, and the parts are the arguments of its constructor.
    """
    _makers[word] = make or kind
    copyreg.pickle(kind, lambda value: (restore, (VERSION, word, *parts_of(value))))


def restore(version: int, word: str, /, *parts: object) -> object:
    """What `pickle.load` calls to make one of stlgo's objects. There is no need to call it.

    It does not make a pickle safe: open only those that come from someone you trust.
    """
    if word in _GIVEN_BY:
        imported(_GIVEN_BY[word])
    if version > VERSION or word not in _makers:
        raise StlgoError(f"this {word} was pickled by a newer stlgo: upgrade to open it")
    return _makers[word](*parts)


restore.__module__ = "stlgo"


def parts_of_trace(trace: Trace, graphs: Mapping[str, Any] | None = None) -> tuple[Any, ...]:
    """A trace as plain arguments, with its graphs as they were given, or else with these."""
    present = None if trace.absent is None else trace.present
    named = {"ids": trace.ids, "world": trace.world, "times": trace.given_times}
    if trace.errors:
        named["errors"] = trace.errors
    graphs = trace.graphs_as_given if graphs is None else graphs
    return trace.signals, dict(graphs), present, {**named, "step_length": trace.step_length}


def trace_from(signals: Any, graphs: Any, present: Any, named: Any) -> Trace:
    return Trace(signals, graphs, present, **named)
