"""How values of a carrier K are kept in one NumPy array.

The *stored* form is private to the engine. Each of its audiences has a way in and out:

    plain methods see single objects           pack, unpack
    traced programs see an array a leaf        assembled, leaves
    array-wise methods see plain arrays        store, load      (a record has an array a field)
    users see one NumPy array                  display          (a record is a structured array)

Every way in refuses a NaN, and a record or array with one among its fields.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Generic, TypeVar, cast

import numpy as np

from stlgo.algebra import AlgebraError
from stlgo.algebra.carriers import same
from stlgo.algebra.records import field_names, parts, rebuild
from stlgo.compiler.backends import DoubtError
from stlgo.compiler.tracing import Layout, UntraceableError
from stlgo.compiler.tracing.shapes import Record, Scalar, Verdict

from ..checks.allowances import agree
from .records import each, elementwise, objects, structured

K = TypeVar("K")

_INTEGERS = np.dtype(np.int64)
_SAFE_FACTOR = 2**31  # no sum or product of two smaller integers overflows int64


def without_nan(array: np.ndarray) -> np.ndarray:
    """The array itself, unless it holds a NaN, which has no verdict."""
    if _has_nan(array):
        raise AlgebraError(
            "the semantics produced NaN. Look for inf - inf, 0 * inf or 0 / 0 in its methods: "
            "values can be infinite, and an agent can have no neighbours"
        )
    return array


def _has_nan(array: np.ndarray, depth: int = 2) -> bool:
    """Whether any value holds a NaN. Records are opened only so deep, as one may be a
    whole tree."""
    if array.dtype.kind != "O":
        return array.dtype.kind == "f" and array.size > 0 and math.isnan(array.min())
    examples = dict(zip(map(type, array.flat), array.flat, strict=True))
    floats = {kind for kind in examples if issubclass(kind, (float, np.floating))}
    if floats and any(type(value) in floats and value != value for value in array.flat):
        return True
    if not depth or not any(map(_contents, examples.values())):
        return False
    return _has_nan(objects(part for value in array.flat for part in _contents(value)), depth - 1)


def _contents(value: object) -> Sequence[object]:
    if isinstance(value, np.ndarray):
        return list(value.flat)
    return value if isinstance(value, list) else parts(value) or ()


def without_overflow(plain: K) -> K:
    """The arrays, with large integers as Python's own: NumPy's would wrap round."""
    return each(_widened, plain) if _may_overflow(plain) else plain


def _widened(array: object) -> object:
    return np.asarray(array, object) if _may_overflow(array) else array


def _may_overflow(array: object) -> bool:
    if not isinstance(array, np.ndarray):
        return any(map(_may_overflow, parts(array) or ()))
    if array.dtype != _INTEGERS:
        return False
    if 0 <= np.bitwise_or.reduce(array, None) < _SAFE_FACTOR:  # one pass settles most arrays
        return False
    return bool(array.min() <= -_SAFE_FACTOR or array.max() >= _SAFE_FACTOR)


def _are_integers(values: np.ndarray) -> bool:
    return set(map(type, values.flat)) == {int}


class Storage(Generic[K]):
    """Numbers or Booleans kept as themselves, and the base of every other storage."""

    why_untraced = UntraceableError("the algebra keeps its values in a way of its own")

    def __init__(self, dtype: type | np.dtype) -> None:
        self.dtype = np.dtype(dtype)

    @property
    def layout(self) -> Layout | None:
        """How the tracer sees a stored value, if it can."""
        if type(self) is not Storage or self.dtype not in (bool, float):
            return None
        return Layout(Scalar(bool if self.dtype == bool else float))

    def leaves(self, stored: np.ndarray) -> list[np.ndarray]:
        """Stored to the arrays of the layout."""
        if stored.dtype != self.dtype:
            raise DoubtError
        return [stored]

    def assembled(self, leaves: list[np.ndarray]) -> np.ndarray:
        """The arrays of the layout to stored."""
        return leaves[0]

    def store(self, plain: object) -> np.ndarray:
        """Plain to stored. It only ever widens: a float is not cut down to an integer."""
        array = np.asarray(plain)
        return without_nan(array.astype(np.promote_types(array.dtype, self.dtype), copy=False))

    def load(self, stored: np.ndarray) -> K:
        """Stored to plain. Array-wise methods are annotated with K, so this is too."""
        return cast(K, without_overflow(self.display(stored)))  # cast: an array stands for many K

    def display(self, stored: np.ndarray) -> np.ndarray:
        """Stored to the array that a user is given."""
        return stored

    def pack(self, values: np.ndarray) -> np.ndarray:
        """Objects to stored."""
        plain = np.array(values.tolist(), None if values.size else self.dtype)
        is_rounded = self.dtype == _INTEGERS and plain.dtype.kind in "uf" and _are_integers(values)
        return self.store(values if is_rounded else plain).reshape(values.shape)

    def only(self, stored: np.ndarray) -> K:
        """The one value of an array."""
        value: K = self.unpack(stored).item()
        return value

    def unpack(self, stored: np.ndarray) -> np.ndarray:
        """Stored to objects."""
        return self.display(stored).astype(object)

    def constant(self, value: K) -> np.ndarray:
        """One stored value, in a shape that broadcasts."""
        return self.pack(objects([value]))

    def difference(
        self, found: np.ndarray, plain: np.ndarray, *, is_exact: bool
    ) -> tuple[K, K] | None:
        """The first pair of values that differ, or None. Unless `is_exact`, rounding is
        let pass."""
        if found.dtype == plain.dtype and found.tobytes() == plain.tobytes():
            return None
        pairs: list[tuple[K, K]] = list(zip(self.unpack(found), self.unpack(plain), strict=True))
        if is_exact:
            return next((pair for pair in pairs if not same(*pair)), pairs[0])
        return next((pair for pair in pairs if not agree(*pair, inputs=pairs)), None)

    def adopt(self, stored: np.ndarray, source: "Storage[K]") -> np.ndarray:
        """Take over values from another storage."""
        return stored if source is self else self.store(source.load(stored))


class Objects(Storage[K]):
    """Any Python values at all."""

    def __init__(self, why_untraced: UntraceableError | None = None) -> None:
        super().__init__(object)
        self.why_untraced = why_untraced or self.why_untraced

    def store(self, plain: object) -> np.ndarray:
        natural: Storage[object] = storage_like(plain)
        return natural.unpack(natural.store(plain))

    def load(self, stored: np.ndarray) -> K:
        if stored.size and parts(stored.flat[0]) is not None:
            natural: Storage[K] = storage_like(stored.flat[0])
            return natural.load(natural.pack(stored))
        return super().load(stored)

    def display(self, stored: np.ndarray) -> np.ndarray:
        """Truth values and floats get NumPy's own types. Integers stay exact, as objects."""
        kinds = set(map(type, stored.flat))
        if kinds <= {bool, np.bool_}:
            return stored.astype(bool)
        if kinds <= {int, float, np.float64} and kinds != {int}:
            return stored.astype(float)
        return stored

    def pack(self, values: np.ndarray) -> np.ndarray:
        return without_nan(values)

    def unpack(self, stored: np.ndarray) -> np.ndarray:
        return stored

    def adopt(self, stored: np.ndarray, source: Storage[K]) -> np.ndarray:
        return source.unpack(stored)


class Records(Storage[K]):
    """Records, as a structured array in which each field has a storage of its own."""

    def __init__(self, like: K, fields: Iterable[object]) -> None:
        super().__init__(np.void)
        self.like = like
        # cast: the fields' carriers differ from one another, and nothing here looks at them
        self.fields = dict(zip(field_names(like), cast(list[Storage[object]], fields), strict=True))
        untraced = (field.why_untraced for field in self.fields.values() if not field.layout)
        self.why_untraced = next(untraced, self.why_untraced)

    @cached_property
    def layout(self) -> Layout | None:
        shapes, keyed, at = [], set[int](), 0
        for field in self.fields.values():
            if field.layout is None:
                return None
            shapes.append(field.layout.shape)
            keyed |= {at + leaf for leaf in field.layout.keyed}
            at += len(field.layout.kinds)
        return Layout(Record(type(self.like), tuple(shapes), self.like), frozenset(keyed))

    def leaves(self, stored: np.ndarray) -> list[np.ndarray]:
        return [leaf for name, field in self.fields.items() for leaf in field.leaves(stored[name])]

    def assembled(self, leaves: list[np.ndarray]) -> np.ndarray:
        rest = iter(leaves)

        def taken(field: Storage[object]) -> np.ndarray:
            return field.assembled(
                [next(rest) for _ in (field.layout.kinds if field.layout else ())]
            )

        return structured({name: taken(field) for name, field in self.fields.items()})

    def store(self, plain: object) -> np.ndarray:
        if isinstance(plain, np.ndarray) and plain.dtype.names:  # as `display` gives it
            plain = tuple(plain[name] for name in plain.dtype.names)
        given = zip(self.fields.items(), parts(plain) or (), strict=True)
        return structured({name: field.store(part) for (name, field), part in given})

    def load(self, stored: np.ndarray) -> K:
        return rebuild(self.like, [field.load(stored[name]) for name, field in self.fields.items()])

    def display(self, stored: np.ndarray) -> np.ndarray:
        fields = self.fields.items()
        return structured({name: field.display(stored[name]) for name, field in fields})

    def pack(self, values: np.ndarray) -> np.ndarray:
        split, packed = [parts(value) or () for value in values.flat], {}
        for position, (name, field) in enumerate(self.fields.items()):
            packed[name] = field.pack(objects(row[position] for row in split).reshape(values.shape))
        return structured(packed)

    def unpack(self, stored: np.ndarray) -> np.ndarray:
        columns = [field.unpack(stored[name]) for name, field in self.fields.items()]
        return elementwise(lambda *fields: rebuild(self.like, fields), *columns)

    def adopt(self, stored: np.ndarray, source: Storage[K]) -> np.ndarray:
        return stored if source is self else self.pack(source.unpack(stored))


def storage_like(value: K) -> Storage[K]:
    """The natural storage for values shaped like this one, single or plain."""
    fields = parts(value)
    if fields:
        return Records(value, [storage_like(field) for field in fields])
    if isinstance(value, (int, float, np.generic, np.ndarray)):
        return Storage(np.asarray(value).dtype)
    return Objects()


class OnlyTruths(Storage[bool]):
    """True and False, and nothing that merely counts as one of them."""

    layout = Layout(Verdict())

    def __init__(self, refusal: Callable[[object], Exception]) -> None:
        super().__init__(bool)
        self.refusal = refusal

    def store(self, plain: object) -> np.ndarray:
        array = np.asarray(plain)
        kinds = set(map(type, array.flat)) if array.dtype == object else {array.dtype.type}
        if not kinds <= {bool, np.bool_}:
            raise self.refusal(array.dtype)
        return array.astype(bool, copy=False)


MARGINS = Storage[float](float)


def layout_of(storage: Storage[K]) -> Layout:
    """How the tracer sees a storage's values. If it cannot, this raises with the reason."""
    if storage.layout is None:
        raise UntraceableError(storage.why_untraced.reason, storage.why_untraced.place)
    return storage.layout
