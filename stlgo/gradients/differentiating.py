"""Gradients of a formula's value, through JAX. It is loaded on first use."""

from __future__ import annotations

from collections.abc import Mapping
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, Protocol, TypeVar, overload

from ..engine.forms import require_semantics
from ..logic import AnyFormula, EvaluationError, Trace
from ..logic.text import formula_from
from ..results import cautions
from ..results.evaluation import check_trace, plan_for
from ..semantics import Semantics

if TYPE_CHECKING:
    from jax import Array
    from jax.typing import ArrayLike

K = TypeVar("K")
V_co = TypeVar("V_co", covariant=True)


class Score(Protocol[V_co]):
    """A pure JAX function, fit for `jit`, `grad` and `vmap`."""

    def __call__(
        self,
        signals: Mapping[str, ArrayLike] | None = None,
        weights: Mapping[str, ArrayLike] | None = None,
    ) -> V_co:
        """What `Result.values` would hold. A record comes as that record, of arrays.

        signals: (steps, agents) arrays in place of the trace's; or (steps,), as "world.name".
        weights: for a graph, a (steps, source, target) array, read where the trace has an edge.
        """


@overload
def differentiable(
    formula: AnyFormula | str, trace: Trace, semantics: Semantics[float]
) -> Score[Array]: ...
@overload
def differentiable(
    formula: AnyFormula | str, trace: Trace, semantics: Semantics[K]
) -> Score[K]: ...
# Any: the overloads above are the signature.
def differentiable(
    formula: AnyFormula | str, trace: Trace, semantics: Semantics[Any]
) -> Score[object]:
    """ρ(formula) as a function of signals and edge weights.

    The trace fixes the shapes, who is present, which edges exist, and whatever is not replaced.
    """
    _require_jax()
    from .scores import Scorer

    plan = plan_for(formula_from(formula, trace))
    check_trace(plan, trace)
    require_semantics(semantics)
    cautions.warn(cautions.of_windows(plan, trace, False), stacklevel=2)
    if semantics.reads_error_bars and trace.has_errors:
        told = "a gradient takes the samples and edges as given: check error bars with evaluate"
        cautions.warn([told], stacklevel=2)
    return Scorer(plan, trace, semantics)


def distances(positions: ArrayLike) -> Array:
    """The weights of `Graph.distances`, from (steps, agents, dimensions) positions.

    Between two agents at one point the slope is zero, where a plain norm's is NaN.
    """
    _require_jax()
    from .edges import pairwise_distances

    return pairwise_distances(positions)


def _require_jax() -> None:
    if find_spec("jax") is None:
        raise EvaluationError('gradients need JAX, from the extra "jax": pip install jax')
