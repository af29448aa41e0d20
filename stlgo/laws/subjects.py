"""What is being checked, in one shape whatever was handed in."""

import math
from collections.abc import Callable, Iterable, Sequence, Set
from contextlib import suppress
from functools import cached_property, partial
from inspect import signature
from itertools import cycle, islice
from typing import Any, Literal, TypeAlias, TypeVar, cast

from attrs import evolve, field, frozen
from hypothesis import strategies as st

from ..algebra import (
    Accumulator,
    Aggregator,
    Carrier,
    Count,
    Monoid,
    Readout,
    Semiring,
)
from ..algebra.aggregators import as_aggregator
from ..algebra.carriers import declared_carrier, margins, state_order
from ..algebra.claims import COMMUTATIVE_SEMIRING, EXACT, algebra_claims, own_claims
from ..algebra.edges import lift_edge, sees_weights
from ..algebra.errors import NoNegationError, require_algebra
from ..algebra.protocols import has_negation
from ..algebra.sides import Twist
from ..engine.forms import ArraySemantics
from ..engine.values.labelling import marks, overrides
from ..instances import Robustness
from ..instances.edges import EdgeAware
from ..logic import AgentId, StlgoError
from ..semantics import Semantics, layered
from ..semantics.definition import quantifies_by_counting
from ..semantics.folds import PLACES, Folds, Place, folds_of
from ..semantics.layering import Family, Layered, Refolded
from .constants import Constants

K = TypeVar("K")
Values: TypeAlias = Sequence[K] | st.SearchStrategy[K]
Layer: TypeAlias = Literal["neighbours", "agents", "quantifier", "edges"] | Place
"""Where a semantics has aggregators. Edges are neighbours under `lift_edge`."""
LAYERS: tuple[Layer, ...] = ("neighbours", "agents", "quantifier", *PLACES, "edges")

_OF_EVERY_MONOID = frozenset({"fold_associative", "fold_identity"})
_OF_EVERY_ACCUMULATOR = _OF_EVERY_MONOID | {"fold_commutative"}
_OF_EVERY_AGGREGATOR = _OF_EVERY_ACCUMULATOR | {"order_independent", "closed", "bulk_fold"}
_OF_EVERY_SEMANTICS = _OF_EVERY_AGGREGATOR | {"bulk_algebra", "bulk_labels"}
_FOLLOW_FROM_EXACT = {"end_to_end", "quantifiers", "commutes"}
_REGROUPING = {"add_associative", "mul_associative", "add_identity", "mul_identity"}
SAMPLES = st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), max_size=2)
"""The agents and steps that one predicate reads. They are few, so that witnesses overlap."""


class NotApplicableError(Exception):
    """A law does not speak of this subject. The message says why."""


@frozen
class Subject:
    """What the law checker was given, prepared for checking.

    Values are typed `object`: the checker only hands them from one method to another.
    """

    name: str
    claims: Set[str]
    carrier: Carrier[object]
    algebra: Semiring[object] | None = None
    monoid: Monoid[object] | None = None
    """A monoid or accumulator handed in alone."""
    semantics: Semantics[object] | None = None
    """For an aggregator, a semantics that counts with it."""
    layer: Layer = "neighbours"
    count: Count | None = None
    """The only interval that the aggregator is meant for."""
    base: Semantics[object] = field(default=cast(Semantics[object], Robustness()))  # cast: above
    """The semantics whose values it takes, if it is an accumulator."""
    has_own_values: bool = False
    """Whether the carrier was declared or handed in, and is not what labels lead to."""
    given: object = None
    """What was handed in."""
    is_as_it_is: bool = False
    """Whether it came with no values, equality or count of the user's to check it by."""
    refuted: set[str] = field(factory=set)
    """The claims of its algebra that have been found false. Nothing may rest on them."""
    weights: list[float] = field(factory=lambda: [1.0], init=False)
    """The edge weights of the example being tried, in the layer "edges"."""
    _found: dict[object, object] = field(factory=dict, init=False)
    _made: dict[Count, Aggregator[object]] = field(factory=dict, init=False)

    def keeps(self, law: str) -> bool:
        """Whether the algebra of its values claims the law, and has not been found to break it."""
        return law in algebra_claims(self.need_semantics().algebra) and law not in self.refuted

    @property
    def has_marks(self) -> bool:
        return self.semantics is not None and marks(self.semantics)

    def need_algebra(self) -> Semiring[object]:
        if self.algebra is None:
            raise NotApplicableError("it is not an algebra")
        return self.algebra

    def need_semantics(self) -> Semantics[object]:
        if self.semantics is None:
            raise NotApplicableError("it has no readout and verdict")
        return self.semantics

    @cached_property
    def forms(self) -> ArraySemantics[object]:
        """The semantics on whole signals, with all that can be derived on NumPy."""
        return ArraySemantics(self.need_semantics(), "numpy", checks=False)

    @cached_property
    def constants(self) -> Constants:
        made: list[object] = []
        with suppress(Exception):  # a fault is reported by the law that meets it
            made.append(self.aggregator(self.count or Count(1)))
            if not self.count:
                for count in [Count(1000), Count(7, 7)]:
                    other = self.aggregator(count)  # only its code is read: it holds those bounds
                    made += [type(other.accumulator), type(other.readout)]
        return Constants.of(*made, self.monoid, self.algebra, self.semantics)

    @cached_property
    def values_near_constants(self) -> list[object]:
        values: list[object] = []
        with suppress(Exception):  # a fault is reported by the law that meets it
            semantics = self.need_semantics()
            values += map(semantics.label, self.constants.margins)
            for size in self.constants.sizes:
                near = [[(0, size)], [(0, size + 1)], [(size, 0)], [(size + 1, 0)]]
                if self.has_marks:
                    values += (marked(semantics, semantics.label(1.0), each) for each in near)
        return values

    def remembered(self, find: Callable[["Subject"], K]) -> K:
        """`find(self)`, computed once however many laws need it."""
        if find not in self._found:
            self._found[find] = find(self)
        return cast(K, self._found[find])  # cast: it is kept under its own function

    def at(self, layer: Layer) -> "Subject":
        """The same semantics, to be checked on another of its aggregators."""
        if layer in self._found:
            return cast(Subject, self._found[layer])  # cast: a subject is kept under its layer
        semantics = self.need_semantics()
        if layer == "edges" and not self.sees_weights:
            raise NotApplicableError("it has no `lift_edge`")
        if layer != "edges":
            self.need_algebra()
        if layer in PLACES and layer not in self.folds.own:
            raise NotApplicableError(f"its {layer} is the algebra's")
        if layer == "agents" and not overrides(semantics, "agents"):
            raise NotApplicableError("it counts agents as it counts neighbours")
        if layer == "quantifier" and not quantifies_by_counting(semantics):
            raise NotApplicableError("it quantifies with ⊕ and ⊗")
        self._found[layer] = own = evolve(self, layer=layer)
        return own

    def labelled(self, margins: Sequence[float]) -> list[object]:
        """The members 0, 1, … with these margins."""
        semantics = self.need_semantics()
        return self.members(
            [semantics.mark(semantics.label(r), j, 0) for j, r in enumerate(margins)]
        )

    def members(self, values: Sequence[object], first: int = 0) -> list[object]:
        """What its aggregators take: the values, and along edges the `weights` in turn."""
        if self.layer != "edges":
            return list(values)
        return list(zip(values, islice(cycle(self.weights), first, None), strict=False))

    def aggregator(self, count: Count) -> Aggregator[object]:
        if count not in self._made:
            self._made[count] = self._aggregator(count)
        return self._made[count]

    def _aggregator(self, count: Count) -> Aggregator[object]:
        if self.layer in PLACES:
            return self.folds.own[self.layer]
        if self.layer != "edges":
            return as_aggregator(getattr(self.need_semantics(), self.layer)(count))
        own = as_aggregator(self.need_semantics().neighbours(count))
        return Aggregator(_OfEdges(own.accumulator), own.readout)

    @cached_property
    def folds(self) -> Folds[object]:
        """The semantics' own aggregators for `and`, `or`, `always` and `eventually`, if
        it has any."""
        return folds_of(self.need_semantics())

    @cached_property
    def sees_weights(self) -> bool:
        """Whether any count has a `lift_edge`, among the small ones and those near a constant."""
        for count in [self.count] if self.count else self._some_counts:
            with suppress(Exception):  # a fault is reported by the law that meets it
                if sees_weights(as_aggregator(self.need_semantics().neighbours(count)).accumulator):
                    return True
        return sees_weights(self.monoid)

    @property
    def _some_counts(self) -> list[Count]:
        bounds = sorted(
            {*range(9), 1000, *(k + j for k in self.constants.sizes for j in (-1, 0, 1))}
        )
        return [Count(lo, hi) for k in bounds for lo, hi in ((k, math.inf), (k, k), (0, k))]

    def takes_upper_bounds(self) -> bool:
        """Whether this layer takes a count such as [1,2], for which an algebra needs negation."""
        self.need_semantics()
        try:
            self.aggregator(self.count or Count(1, 2))
        except NoNegationError:
            return False
        except Exception:  # any other fault is reported by the law that meets it
            pass
        return self.layer not in ("quantifier", *PLACES)


@frozen
class _OfEdges(Accumulator[Any, object]):
    """An aggregator along edges. Any: its members are pairs of a value and a weight."""

    inner: Accumulator[object, object]

    @property
    def empty(self) -> object:
        return self.inner.empty

    def lift(self, edge: tuple[object, float], /) -> object:
        return lift_edge(self.inner, *edge)

    def combine(self, a: object, b: object, /) -> object:
        return self.inner.combine(a, b)

    def below(self, a: object, b: object, /) -> bool:
        return state_order(self.inner)(a, b)


def subject_of(
    given: object,
    values: Values[K] | None,
    equal: Callable[[K, K], bool] | None,
    count: Count | None,
    over: Semantics[K] | None,
) -> Subject:
    """The subject for `check`'s arguments. A class that needs no count is called to make one."""
    named = given.func if isinstance(given, partial) else given
    name = getattr(named, "__name__", type(named).__name__)
    if isinstance(given, type):
        given = given if _takes_arguments(given) else given()
    elif isinstance(given, partial) and _is_complete(given):
        given = given()
    is_as_it_is = values is None and equal is None and count is None
    subject = _prepared(given, name, values, equal, count, over)
    return evolve(subject, given=given, is_as_it_is=is_as_it_is)


def _prepared(
    given: object,
    name: str,
    values: Values[K] | None,
    equal: Callable[[K, K], bool] | None,
    count: Count | None,
    over: Semantics[K] | None,
) -> Subject:
    """The subject, with the claims and the carrier that go with the kind of thing given."""
    base = cast(Semantics[object], over or Robustness())  # cast: see Subject

    def carrier(known: Carrier[object] | None) -> Carrier[object]:
        if values is not None:
            known = evolve(known, values=values) if known else Carrier(values)
        if known is None:
            raise StlgoError(
                f"{name} needs values to be checked on. Give it `carrier = "
                "stlgo.Carrier(a Hypothesis strategy, or a list of all values)`, or pass values="
            )
        # cast: see Subject
        return evolve(known, equal=cast(Callable[..., bool], equal)) if equal else known

    match given:
        case Semantics(name=name, algebra=algebra):
            require_algebra(algebra)
            claims, known = _claims_of(given), carrier(_values_of(given))
            is_own = values is not None or declared_carrier(algebra) is not None
            return Subject(
                name, claims, known, algebra, semantics=given, count=count, has_own_values=is_own
            )
        case Semiring():
            truths = Carrier[object]([False, True]) if type(given.zero) is bool else None
            claims = frozenset(algebra_claims(given))
            claims |= {"bulk_algebra"} if claims >= _REGROUPING else set()
            return Subject(name, claims, carrier(declared_carrier(given) or truths), given)
        case Accumulator() if not isinstance(given, (type, Readout)):
            return Subject(
                name,
                _OF_EVERY_ACCUMULATOR,
                carrier(_values_of(base)),
                monoid=given,
                base=base,
                has_own_values=values is not None,
            )
        case Monoid() if not isinstance(given, (type, Readout)):
            known = carrier(declared_carrier(given))
            return Subject(name, _OF_EVERY_MONOID, known, monoid=given)

    family, count = _family(given, name, count)
    claims, semantics = _OF_EVERY_AGGREGATOR | own_claims(given), layered(base, neighbours=family)
    claims |= {"end_to_end"} if claims >= EXACT and count is None else set()
    return Subject(name, claims, carrier(_values_of(base)), semantics=semantics, count=count)


def _claims_of(semantics: Semantics[object]) -> frozenset[str]:
    """The laws that a semantics and its algebra claim, with all that follow from them."""
    claims = _implied_claims(semantics) | own_claims(semantics) | algebra_claims(semantics.algebra)
    if marks(semantics) and claims & EXACT:
        claims |= {"marking"}
    return claims | _FOLLOW_FROM_EXACT if claims >= EXACT else claims


def _implied_claims(semantics: Semantics[object]) -> frozenset[str]:
    """What every semantics has to keep, but for what needs a law that its algebra gives up."""
    algebra, claims = semantics.algebra, _OF_EVERY_SEMANTICS
    counted_in = algebra.inner if isinstance(algebra, Twist) else algebra
    is_a_semiring = algebra_claims(counted_in) >= COMMUTATIVE_SEMIRING - {"semimodule"}
    if counts_by_default(semantics, "neighbours") and not is_a_semiring:
        claims -= _OF_EVERY_AGGREGATOR
    return claims if algebra_claims(algebra) >= _REGROUPING else claims - {"bulk_algebra", "closed"}


def counts_by_default(semantics: Semantics[object] | None, layer: Layer) -> bool:
    """Whether the layer has the count that the algebra gives, with no accumulator of its own."""
    if semantics is None or layer not in ("neighbours", "agents"):
        return False
    if type(semantics) is Layered:
        own = semantics.graph_layer if layer == "neighbours" else semantics.agent_layer
        lender = own or semantics.base
        return isinstance(lender, Semantics) and counts_by_default(lender, layer)
    if type(semantics) is Refolded or type(semantics) is EdgeAware:
        return counts_by_default(semantics.base, layer)
    return not (overrides(semantics, "neighbours") or overrides(semantics, layer))


def _takes_arguments(kind: type) -> bool:
    """Whether a class is an aggregator's that is to be called with a count."""
    parameters = signature(kind).parameters.values()
    if hasattr(kind, "lift") and hasattr(kind, "read"):
        return bool(parameters)
    is_counting = hasattr(kind, "lift") or hasattr(kind, "read")
    return is_counting and any(each.default is each.empty for each in parameters)


def _is_complete(given: Callable[..., object]) -> bool:
    """Whether a `partial` needs no count, and so makes a semantics or an algebra as it is."""
    try:
        signature(given).bind()
    except TypeError:
        return False
    return True


def _family(given: object, name: str, count: Count | None) -> tuple[Family[object], Count | None]:
    """An aggregator for each count, and the only count that it is for if there is just one."""
    if isinstance(given, (Aggregator, Readout)) and not isinstance(given, type):
        own = getattr(getattr(given, "readout", given), "count", None)
        if count is None and not signature(type(given)).parameters:  # it can be made for no other
            return lambda _: given, None
        if count is None and not isinstance(own, Count):
            raise StlgoError(
                f"{name} is one aggregator, and can be sound only for the count that it was made "
                "for. Give count=; or give its class, or a function from a Count to it"
            )
        return lambda _: given, count or own
    if not callable(given):
        raise StlgoError(
            f"{name} is nothing that has laws. Give a Semantics, an algebra, an accumulator, or "
            "a class or function that takes a Count and gives an accumulator with a readout"
        )
    return given, count


def marked(semantics: Semantics[K], value: K, samples: Iterable[tuple[AgentId, int]]) -> K:
    """A predicate's value, once it is told of each agent and step that it has read."""
    for agent, step in samples:
        value = semantics.mark(value, agent, step)
    return value


def _values_of(semantics: Semantics[object]) -> Carrier[object]:
    """The algebra's own carrier; or else the values that small formulas can have."""
    algebra = semantics.algebra
    if declared := declared_carrier(algebra):
        return declared
    atoms = margins().map(semantics.label) | st.sampled_from([algebra.zero, algebra.one])
    if marks(semantics):
        atoms = st.builds(partial(marked, semantics), atoms, SAMPLES)
    negated = [atoms.map(algebra.neg)] if has_negation(algebra) else []
    joined = (st.builds(operation, atoms, atoms) for operation in (algebra.add, algebra.mul))
    return Carrier(st.one_of(atoms, *joined, *negated))
