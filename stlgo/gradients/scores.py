"""A formula on a trace, as a pure function of the trace's signals and weights."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from threading import RLock
from typing import Generic, TypeVar, cast

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.typing import ArrayLike

from ..algebra import AlgebraError
from ..algebra.errors import require_algebra
from ..algebra.records import parts, rebuild
from ..compiler.backends.on_jax import dtype_of
from ..compiler.tracing import UntraceableError
from ..compiler.tracing.shapes import Record, Shape, Singleton, Union
from ..engine.checks import on_jax as audits
from ..engine.checks.trust import is_built_in
from ..engine.domains.scopes import Scope
from ..engine.forms import ArraySemantics, forms_for
from ..engine.reporting import warn
from ..logic import EvaluationError, Local, Trace
from ..logic.errors import unknown
from ..logic.formulas.nodes import brief
from ..semantics import Semantics
from ..semantics.interpreter import interpret
from ..semantics.subformulas import Plan
from .batches import Batch, where
from .methods import Methods, refusal
from .signals import Differentiable
from .terms import as_array

K = TypeVar("K")


_FOLDED_IN_ORDER = 1_000_000
"""Up to so many steps² × agents, a user's windows are not regrouped, and so rely on no law."""


class Scorer(Generic[K]):
    """The `Score` that `differentiable` returns. It is audited once for each choice of inputs."""

    def __init__(self, plan: Plan, trace: Trace, semantics: Semantics[K]) -> None:
        self._plan, self._trace, self._semantics = plan, trace, semantics
        try:
            require_algebra(semantics.algebra)
            self._methods = Methods(semantics)
        except UntraceableError as error:
            raise refusal(semantics, error) from None
        except AlgebraError as error:
            raise EvaluationError(f"in {semantics.name}: {error}") from None
        _register_records(self._methods.value.shape)
        self._compiled = jax.jit(self._values, static_argnums=2)
        self._regroups = is_built_in(semantics) or trace.steps**2 * trace.agents > _FOLDED_IN_ORDER
        self._audited, self._lock = set[tuple[frozenset[str], ...]](), RLock()

    def __call__(
        self,
        signals: Mapping[str, ArrayLike] | None = None,
        weights: Mapping[str, ArrayLike] | None = None,
    ) -> K:
        trace = self._trace
        shapes = {
            **dict.fromkeys(trace.signals, trace.shape),
            **{f"world.{name}": (trace.steps,) for name in trace.world},
        }
        matrices = dict.fromkeys(trace.graphs, (*trace.shape, trace.agents))
        given = _checked("signal", signals, shapes), _checked("graph", weights, matrices)
        with self._lock:  # JAX traces the methods on first use
            if (names := tuple(map(frozenset, given))) not in self._audited:
                self._audit(signals or {}, weights or {}, *given)
                self._audited.add(names)
            leaves, doubt = self._compiled(*given, self._regroups)
        if not isinstance(doubt, jax.core.Tracer):
            self._refuse_if(doubt)
        elif float not in self._methods.value.kinds:  # no NaN can say so
            jax.debug.callback(self._refuse_if, doubt)
        values = _built(self._methods.value.shape, iter(leaves), doubt.shape)
        return cast(K, values)  # cast: an array stands for many K

    def _values(
        self, signals: dict[str, Array], weights: dict[str, Array], regroups: bool
    ) -> Batch:
        """The formula's values with these signals and weights. One that is in doubt is NaN."""
        columns = {name: x if x.ndim == 2 else x[:, None] for name, x in signals.items()}
        numbers = {name: x.astype(dtype_of(float)) for name, x in weights.items()}
        self._methods.regroups = regroups
        held = Differentiable(self._methods, self._trace, columns, numbers)
        try:
            with np.errstate(all="ignore"):  # infinities are values, and NaN is checked for
                values, sort = interpret(self._plan, held)[self._plan.root]
        except UntraceableError as error:
            raise refusal(self._semantics, error) from None
        values = where(held.present(sort), values, held.zero)
        leaves, doubt = values if sort is Local else values.reshaped(-1)
        flagged = (jnp.where(doubt, jnp.nan, x) if x.dtype.kind == "f" else x for x in leaves)
        return Batch(tuple(flagged), doubt)

    def _audit(
        self,
        signals: Mapping[str, ArrayLike],
        weights: Mapping[str, ArrayLike],
        *rounded: dict[str, Array],
    ) -> None:
        """Hold JAX to `evaluate`: a user's semantics in its values, and any in its verdicts."""
        forms = forms_for(self._semantics, "numpy")
        if not is_built_in(self._semantics) and self._values_differ(forms, *rounded):
            return
        if dtype_of(float).itemsize == 8:
            return
        exact = audits.example(self._trace, *map(audits.unrounded, (signals, weights), rounded))
        with jax.core.eval_context():  # outside whatever `jit` or `grad` has called us
            found = self._compiled(exact.signals, exact.weights, self._regroups)
        shape = self._methods.value.shape
        if (site := audits.first_flip(found, shape, self._plan, exact.trace, forms)) is not None:
            warn(
                f"in JAX's 32 bits, `{brief(self._plan.formula)}` has another verdict "
                f"{self._place(site)} than in stlgo.evaluate. Move large numbers nearer zero, or "
                'call jax.config.update("jax_enable_x64", True) first'
            )

    def _values_differ(
        self, forms: ArraySemantics[K], signals: dict[str, Array], weights: dict[str, Array]
    ) -> bool:
        """Whether a value on JAX differs from `evaluate`'s, in which case it warns.

        If windows were regrouped, it first gives that up for good and tries again.
        """
        samples, matrices, trace = audits.example(self._trace, signals, weights)
        plain = audits.expected(self._plan, trace, forms, self._methods.value.shape)
        self._regroups &= forms.trust.may_regroup
        if plain is None:
            return False

        def difference() -> tuple[int, float, float] | None:
            with jax.core.eval_context():  # outside whatever `jit` or `grad` has called us
                found = self._compiled(samples, matrices, self._regroups)
            return audits.first_difference(found, *plain)

        if (found := difference()) and self._regroups:
            self._regroups = False
            found = difference()
        if found:
            site, ours, textbook = found
            warn(
                f"`{brief(self._plan.formula)}` is {ours:.6g} in JAX {self._place(site)}, and "
                f"{textbook:.6g} in stlgo.evaluate. If rounding to 32 bits is the cause, call "
                'jax.config.update("jax_enable_x64", True) first'
            )
        return found is not None

    def _place(self, site: int) -> str:
        step, column = divmod(site, Scope(self._trace, self._plan.root.sort).shape[1])
        who = f"for agent {self._trace.ids[column]} " if self._plan.root.sort is Local else ""
        return f"{who}at {self._trace.step_text(step)}"

    def _refuse_if(self, doubt: Array) -> None:
        if not np.any(np.asarray(doubt)):
            return
        place = self._place(int(np.asarray(doubt).argmax()))
        raise EvaluationError(f"`{brief(self._plan.formula)}` has no value {place}. {_CAUSES}")


_CAUSES = (
    "A sample, a weight or a term that it reads is NaN, or a method of the semantics fails or "
    "overflows. stlgo.evaluate on the same numbers says which; if it finds no fault, call "
    'jax.config.update("jax_enable_x64", True) first'
)


def _checked(
    kind: str, given: Mapping[str, ArrayLike] | None, shapes: Mapping[str, tuple[int, ...]]
) -> dict[str, Array]:
    """The given signals or weights as JAX's arrays, if each has a name and shape of `shapes`."""
    if not isinstance(given, Mapping | None):
        example = next(iter(shapes), "name")
        raise EvaluationError(f'give each {kind} under its name, as in {{"{example}": array}}')
    arrays = {}
    for name, values in (given or {}).items():
        if name not in shapes:
            raise EvaluationError(unknown(kind, name, shapes))
        try:
            arrays[name] = as_array(jnp.asarray(values))
        except (TypeError, ValueError):
            raise EvaluationError(
                f"{kind} {name!r} must be an array of numbers or Booleans"
            ) from None
        if arrays[name].shape != shapes[name]:
            raise EvaluationError(
                f"{kind} {name!r} has shape {arrays[name].shape}, but needs {shapes[name]}. "
                "For many at once, use jax.vmap"
            )
    return arrays


def _built(shape: Shape, leaves: Iterator[Array], size: tuple[int, ...]) -> object:
    """A record of arrays. Numbers of several kinds, or the constants of an IntEnum, share one."""
    if isinstance(shape, Record):
        return shape.filled([_built(field, leaves, size) for field in shape.fields])
    if isinstance(shape, Singleton):
        if not isinstance(shape.value, (int, float)):
            raise EvaluationError(
                f"{shape.value!r} is among the semantics' values, but JAX holds only numbers"
            )
        return jnp.full(size, shape.value if type(shape.value) is bool else +shape.value)
    if not isinstance(shape, Union):
        number, *_ = (next(leaves) for _ in shape.kinds)  # JAX has no use for whether it is NumPy's
        return number
    tag, options = next(leaves), [_built(option, leaves, size) for option in shape.options]
    if len({jax.tree.structure(option) for option in options}) > 1:
        raise EvaluationError("the semantics' values are records of several kinds: make them one")
    return jax.tree.map(lambda *x: jnp.select([tag == k for k in range(len(x))], x), *options)


def _register_records(shape: Shape) -> None:
    """JAX knows tuples, but must be told how to take a dataclass or an attrs class apart."""
    if isinstance(shape, Record) and not issubclass(shape.kind, (tuple, list, dict, np.ndarray)):
        with suppress(ValueError):  # it has been told
            jax.tree_util.register_pytree_node(
                shape.kind,
                lambda record: (parts(record) or (), None),
                lambda _, fields: rebuild(shape.like, list(fields)),
            )
    if isinstance(shape, Record):
        for field in shape.fields:
            _register_records(field)
    elif isinstance(shape, Union):
        for option in shape.options:
            _register_records(option)
