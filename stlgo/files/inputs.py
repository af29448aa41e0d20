"""The types of what `load` takes. They are protocols, so that no library has to be loaded."""

from collections.abc import Mapping, Sequence
from typing import Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..helpers.disk import PathLike
from ..logic import Graph


class DataFrame(Protocol):
    """A data frame of pandas, or one that has `to_pandas`, as those of polars have."""

    @property
    def columns(self) -> object: ...


class NetworkxGraph(Protocol):
    def is_directed(self) -> bool: ...


class SparseMatrix(Protocol):
    """A sparse matrix of SciPy."""

    def tocoo(self) -> object: ...


Source: TypeAlias = PathLike | DataFrame | np.ndarray | Mapping[str, ArrayLike]
OneGraph: TypeAlias = (
    DataFrame | NetworkxGraph | SparseMatrix | np.ndarray | Sequence[Sequence[float]]
)
"""A data frame lists edges or is a matrix. Rows of numbers are a matrix."""
GraphSource: TypeAlias = str | Graph | OneGraph | Sequence[OneGraph]
"""The text is the HOW of `--graph`, and a sequence has a graph for each step."""
