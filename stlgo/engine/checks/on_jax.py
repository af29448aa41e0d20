"""The JAX form beside `evaluate`, on one example. It can neither fall back nor raise as it runs."""

from collections.abc import Mapping
from typing import NamedTuple, Protocol, TypeAlias, TypeVar, cast

import jax
import numpy as np
from jax import Array
from jax.typing import ArrayLike

from stlgo.compiler.backends.on_jax import dtype_of
from stlgo.compiler.tracing.shapes import Shape
from stlgo.logic import Graph, StlgoWarning, Trace
from stlgo.semantics.interpreter import interpret
from stlgo.semantics.subformulas import Plan

from ..domains.scopes import Scope
from ..forms import ArraySemantics
from ..signals import with_infinities
from .allowances import Allowance
from .operators import arrays_for

K = TypeVar("K")
_COMPARED, _VERDICTS_COMPARED = 2000, 50_000
_TOLERANCE = {4: 2e-3, 8: 1e-7}  # by the bytes in a float


class Found(Protocol):
    """What JAX gave: an array for each number in a value, and where it has no value."""

    @property
    def leaves(self) -> tuple[Array, ...]: ...
    @property
    def doubt(self) -> Array: ...


class Example(NamedTuple):
    """Numbers for whatever a call replaces, and the trace that they make."""

    signals: dict[str, np.ndarray]
    weights: dict[str, np.ndarray]
    trace: Trace


class _Unknown(NamedTuple):
    """An array that `jit` or `grad` hides, and the type that its stand-in should have."""

    shape: tuple[int, ...]
    dtype: np.dtype


_Given: TypeAlias = Array | np.ndarray | _Unknown


def unrounded(given: Mapping[str, ArrayLike], rounded: Mapping[str, Array]) -> dict[str, _Given]:
    """A call's numbers as they were before JAX took them to 32 bits."""
    found: dict[str, _Given] = dict(rounded)
    for name, array in rounded.items():
        if array.dtype.kind == "f":
            is_hidden = any(isinstance(x, jax.core.Tracer) for x in jax.tree.leaves(given[name]))
            hidden = _Unknown(array.shape, np.dtype(float))
            found[name] = hidden if is_hidden else np.asarray(given[name], float)
    return found


def example(trace: Trace, signals: Mapping[str, _Given], weights: Mapping[str, _Given]) -> Example:
    """The trace with a call's numbers in it. Where `jit` or `grad` hides them, it keeps its own."""
    own, world, graphs = dict(trace.signals), dict(trace.world), dict(trace.graphs_as_given)
    samples, matrices = {}, {}
    for name, given in signals.items():
        home, key = (own, name) if name in own else (world, name.removeprefix("world."))
        samples[name] = home[key] = _known(given, home[key])
    for name, given in weights.items():
        graph, matrix = trace.graph(name), np.zeros(given.shape)
        t, source, target, old = graph.edges()
        matrix[t, source, target] = old
        matrices[name] = _known(given, matrix)
        new = matrices[name][t, source, target].astype(float)
        graphs[name] = Graph(*trace.shape, graph.tails, graph.heads, new)
    changed = Trace(
        own,
        graphs,
        trace.present,
        ids=trace.ids,
        world=world,
        step_length=trace.step_length,
        times=trace.times,
    )
    return Example(samples, matrices, changed)


def _known(given: _Given, otherwise: np.ndarray) -> np.ndarray:
    """The numbers given; or if JAX hides them, the others, with noise if those are all alike."""
    if not isinstance(given, (jax.core.Tracer, _Unknown)):
        return np.asarray(given)
    if otherwise.dtype == float and otherwise.size and np.ptp(otherwise) == 0:  # a placeholder
        otherwise = otherwise + np.random.default_rng(0).normal(size=otherwise.shape)
    return otherwise.astype(given.dtype)


@with_infinities
def expected(
    plan: Plan, trace: Trace, forms: ArraySemantics[K], shape: Shape
) -> tuple[np.ndarray, np.ndarray] | None:
    """Some sites, and for each the leaves of the value that `evaluate` gives. None if
    that raises."""
    scope = Scope(trace, plan.root.sort)
    try:
        stored = interpret(plan, arrays_for(forms, trace))[plan.root].values
        sites = np.array(Allowance(_COMPARED).spend(stored.size, lambda _: 1), np.intp)
        sites = sites if scope.absent is None else sites[~scope.absent.flat[sites]]
        rows = list(map(shape.split, forms.storage.unpack(stored.flat[sites])))
    except StlgoWarning:
        raise
    except Exception:  # where it is the numbers' fault, the JAX form marks them too
        return None
    return sites, np.array(rows, float).reshape(len(sites), len(shape.kinds))


def first_difference(
    found: Found, sites: np.ndarray, rows: np.ndarray
) -> tuple[int, float, float] | None:
    """The first site where JAX's number is not the expected one, with both numbers; or None.

    A value that JAX doubts counts as NaN.
    """
    doubted = np.asarray(found.doubt).flat[sites]
    for leaf, plain in zip(found.leaves, rows.T, strict=True):
        ours = np.where(doubted, np.nan, np.asarray(leaf).flat[sites])
        tolerance = _TOLERANCE[dtype_of(float).itemsize]
        scale = np.abs(plain[np.isfinite(plain)]).max(initial=1.0)
        is_off = ~np.isclose(ours, plain, rtol=tolerance, atol=tolerance * min(scale, 1e3))
        if is_off.any():
            at = is_off.argmax()
            return int(sites[at]), float(ours[at]), float(plain[at])
    return None


@with_infinities
def first_flip(
    found: Found, shape: Shape, plan: Plan, trace: Trace, forms: ArraySemantics[K]
) -> int | None:
    """A site at which JAX's value has another verdict than `evaluate` gives, among the earliest."""
    try:
        stored = interpret(plan, arrays_for(forms, trace))[plan.root].values
    except StlgoWarning:
        raise
    except Exception:  # a user's method may raise anything, and the JAX form marks the same fault
        return None
    is_judged = Scope(trace, plan.root.sort).present.ravel() & ~np.asarray(found.doubt).ravel()
    sites = np.flatnonzero(is_judged)[:_VERDICTS_COMPARED]
    verdicts = forms.labelling.verdict(stored.ravel()[sites]).tolist()
    columns = [np.asarray(leaf).ravel()[sites].tolist() for leaf in found.leaves]
    for site, verdict, *leaves in zip(sites.tolist(), verdicts, *columns, strict=True):
        value = cast(K, shape.build(iter(leaves)))  # cast: it is the shape of K
        if bool(forms.semantics.verdict(value)) != verdict:
            return int(site)
    return None
