"""Algorithm 1 of the paper: every subformula once, bottom-up, as a (steps, agents) signal."""

from collections.abc import Sequence
from functools import reduce
from typing import TypeVar, assert_never

import numpy as np

from ..algebra import AlgebraError
from ..logic import AnyFormula, EvaluationError, Trace
from ..logic import formulas as f
from ..logic.nodes import brief
from .kernels import BulkSemantics
from .plans import Plan, Subformula
from .predicates import labelled
from .quantifiers import count_agents, one_agent, quantify
from .scopes import Scope
from .spatial import count_neighbours
from .temporal import Timeline

K = TypeVar("K")

with_infinities = np.errstate(all="ignore")
"""Wherever an evaluation starts: infinities are values, and NaN is checked for."""


@with_infinities
def interpret(
    semantics: BulkSemantics[K], plan: Plan, trace: Trace, *, keep_all: bool = False
) -> dict[Subformula, np.ndarray]:
    """ρ of the plan's subformulas. Each is dropped after its last use, unless all are kept."""
    rho: dict[Subformula, np.ndarray] = {}
    for subformula, operands, last_use_of in plan.tasks:
        formula, scope = subformula.formula, Scope(trace, subformula.sort)
        rho[subformula] = meaning(semantics, formula, [rho[p] for p in operands], scope)
        for finished in () if keep_all else last_use_of:
            del rho[finished]
    return rho


def meaning(
    semantics: BulkSemantics[K], formula: AnyFormula, operands: Sequence[np.ndarray], scope: Scope
) -> np.ndarray:
    """ρ(formula), from the signals of its operands."""
    algebra, trace = semantics.algebra, scope.trace
    try:
        match node := f.cases(formula):
            # Atoms: ⊤, ⊥ and ν
            case f.Constant(value):
                return scope.filled(algebra.one if value else algebra.zero)
            case f.Comparison() | f.Holds():
                return labelled(semantics, node, scope)

            # Connectives: ⊖, ⊗ and ⊕
            case f.Not():
                return algebra.neg(*operands)
            case f.And():
                return reduce(algebra.mul, operands)
            case f.Or():
                return reduce(algebra.add, operands)
            case f.Implies():
                return algebra.implies(*operands)
            case f.Iff():
                p, q = operands
                return algebra.mul(algebra.implies(p, q), algebra.implies(q, p))

            # Time: ⊕ and ⊗ over a window
            case f.Eventually() | f.Once():
                return Timeline(semantics, node, scope).fold(algebra.sum, *operands)
            case f.Always() | f.Historically():
                return Timeline(semantics, node, scope).fold(algebra.product, *operands)
            case f.Until() | f.Since():
                return Timeline(semantics, node, scope).until(*operands, open=node.open)

            # Graphs: h ∘ A over the neighbours, and then ⊕ or ⊗ over the graphs
            case f.In() | f.Out():
                (p,) = operands
                counts = (count_neighbours(semantics, node, g, p, trace) for g in node.graphs)
                return reduce(algebra.add if node.quantifier == "any" else algebra.mul, counts)

            # Agents: ⊕, ⊗ or h ∘ A over those present
            case f.Exists():
                return quantify(semantics, algebra.sum, node.count, operands[0], trace)
            case f.Forall():
                return quantify(semantics, algebra.product, node.count, operands[0], trace)
            case f.Agents():
                return count_agents(semantics, node.count, operands[0], trace)
            case f.Agent():
                return one_agent(algebra, node.id, operands[0], trace)

            case _:
                assert_never(node)
    except AlgebraError as error:
        raise located(error, formula) from None


def located(error: AlgebraError, formula: AnyFormula) -> EvaluationError:
    """The algebra's error, told where it arose."""
    return EvaluationError(f"in `{brief(formula)}`: {error}")
