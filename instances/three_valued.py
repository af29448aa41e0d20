"""Kleene's logic: false < unknown < true."""

from __future__ import annotations

from enum import IntEnum

import numpy as np
from attrs import frozen

from ..algebra import EXACT, MONOTONE, Bulk, Carrier, DeMorganAlgebra, Storage
from ..algebra.chain import ChainBulk
from ..algebra.storage import objects
from ..semantics import Semantics
from ..semantics.kernels import Labelling
from .signed import satisfied


class Truth(IntEnum):
    """In arrays, these are the numbers −1, 0 and 1."""

    FALSE = -1
    UNKNOWN = 0
    TRUE = 1

    def __bool__(self) -> bool:
        return self is Truth.TRUE  # as a number, FALSE would be true

    def __str__(self) -> str:
        return self.name.lower()

    def __repr__(self) -> str:
        return f"Truth.{self.name}"


@frozen
class Truths(DeMorganAlgebra[Truth]):
    """A De Morgan algebra that is not Boolean: `p or not p` can be unknown."""

    zero = Truth.FALSE
    one = Truth.TRUE
    carrier = Carrier(list(Truth))

    def add(self, a: Truth, b: Truth, /) -> Truth:
        return max(a, b)

    def mul(self, a: Truth, b: Truth, /) -> Truth:
        return min(a, b)

    def neg(self, a: Truth, /) -> Truth:
        return Truth(-a)

    def kernel(self) -> Bulk[Truth]:
        return ChainBulk(self, _BYTES, np.negative)


@frozen
class Kleene(Semantics[Truth]):
    """The Boolean semantics, where a missing sample is unknown."""

    name = "kleene"
    algebra = Truths()
    claims = EXACT | MONOTONE
    unknown = Truth.UNKNOWN

    def label(self, margin: float, /) -> Truth:
        return Truth.TRUE if satisfied(margin) else Truth.FALSE

    def verdict(self, value: Truth, /) -> bool:
        return value == Truth.TRUE

    def inconclusive(self, value: Truth, /) -> bool:
        return value == Truth.UNKNOWN

    def kernel(self) -> Labelling[Truth]:
        return _ByteLabelling(self, _BYTES)


class _Bytes(Storage[Truth]):
    def store(self, plain: object) -> np.ndarray:
        return np.asarray(plain, np.int8)

    def unpack(self, stored: np.ndarray) -> np.ndarray:
        return np.asarray(objects(Truth)[stored + 1])


_BYTES = _Bytes(np.int8)


class _ByteLabelling(Labelling[Truth]):
    def label(self, margins: np.ndarray) -> np.ndarray:
        return np.where(np.signbit(margins), np.int8(Truth.FALSE), np.int8(Truth.TRUE))

    def verdict(self, values: np.ndarray) -> np.ndarray:
        return np.asarray(values == Truth.TRUE.value)

    def inconclusive(self, values: np.ndarray) -> np.ndarray:
        return np.asarray(values == Truth.UNKNOWN.value)
