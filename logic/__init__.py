"""Formulas, their text form, traces and graphs."""

from .building import (
    Quantity,
    agent,
    agents,
    always,
    constant,
    eventually,
    exists,
    forall,
    historically,
    incoming,
    joint,
    once,
    outgoing,
    predicate,
    signal,
    signal_of,
    since,
    until,
    world,
)
from .errors import EvaluationError, FormulaError, StlgoError, StlgoWarning, TraceError
from .formulas import AnyFormula, Formula
from .graphs import Graph
from .intervals import Percent
from .nodes import AgentId, Local, System
from .parsing import parse
from .specs import parse_spec
from .traces import Trace

__all__ = [
    "AgentId",
    "AnyFormula",
    "EvaluationError",
    "Formula",
    "FormulaError",
    "Graph",
    "Local",
    "Percent",
    "Quantity",
    "StlgoError",
    "StlgoWarning",
    "System",
    "Trace",
    "TraceError",
    "agent",
    "agents",
    "always",
    "constant",
    "eventually",
    "exists",
    "forall",
    "historically",
    "incoming",
    "joint",
    "once",
    "outgoing",
    "parse",
    "parse_spec",
    "predicate",
    "signal",
    "signal_of",
    "since",
    "until",
    "world",
]
