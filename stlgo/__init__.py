"""Quantitative semantics of STL-GO: signal temporal logic with graph operators."""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

from . import instances
from . import released as released  # gives moved names their old places
from .algebra import (
    Accumulator,
    Aggregator,
    Carrier,
    Count,
    DeMorganAlgebra,
    EdgeAccumulator,
    Monoid,
    Readout,
    Semiring,
    aggregator,
)
from .helpers.locks import imported as _imported
from .helpers.pickles import restore
from .logic import Formula, Graph, Local, Pair, StlgoError, System, Trace, parse
from .semantics import Folds, Semantics, layered, product, two_sided

__version__ = "0.4.0"

# Loaded on first use, with the libraries that they need.
_LAZY_MODULES = ("batch", "gradients", "laws", "plots", "questions", "scenarios")
_LAZY_NAMES = {
    "evaluate": "results",
    "Result": "results",
    "Incident": "results.incidents",
    "Monitor": "live",
    "load": "files",
    "save": "files",
    "evaluate_many": "batch",
    "compare": "results.comparisons",
    "differentiable": "gradients",
    "explain": "explanations",
    "find": "questions",
    "implies": "questions",
    "equivalent": "questions",
    "replay": "replays",
    "to_frame": "results.export",
    "write_results": "results.export",
}

if TYPE_CHECKING:
    from . import batch as batch
    from . import gradients as gradients
    from . import laws as laws
    from . import plots as plots
    from . import questions as questions
    from . import scenarios as scenarios
    from .batch import evaluate_many
    from .explanations import explain
    from .files import load, save
    from .gradients import differentiable
    from .live import Monitor
    from .questions import equivalent, find, implies
    from .replays import replay
    from .results import Result, evaluate
    from .results.comparisons import compare
    from .results.export import to_frame, write_results
    from .results.incidents import Incident
else:

    def __getattr__(name: str) -> object:
        if name in _LAZY_NAMES:
            globals()[name] = getattr(_imported(f"stlgo.{_LAZY_NAMES[name]}"), name)
            return globals()[name]
        if name in _LAZY_MODULES:
            return _imported(f"stlgo.{name}")
        if name.isidentifier() and not name.startswith("_") and find_spec(f".{name}", __name__):
            return import_module(f".{name}", __name__)
        raise AttributeError(f"module 'stlgo' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, *_LAZY_MODULES]


__all__ = [
    "Accumulator",
    "Aggregator",
    "Carrier",
    "Count",
    "DeMorganAlgebra",
    "EdgeAccumulator",
    "Folds",
    "Formula",
    "Graph",
    "Incident",
    "Local",
    "Monitor",
    "Monoid",
    "Pair",
    "Readout",
    "Result",
    "Semantics",
    "Semiring",
    "StlgoError",
    "System",
    "Trace",
    "aggregator",
    "compare",
    "differentiable",
    "equivalent",
    "evaluate",
    "evaluate_many",
    "explain",
    "find",
    "implies",
    "instances",
    "layered",
    "load",
    "parse",
    "product",
    "replay",
    "restore",
    "save",
    "to_frame",
    "two_sided",
    "write_results",
]
