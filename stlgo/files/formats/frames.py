"""Tables whose cells have types already: data frames, Parquet and Feather."""

import io
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.feather

from stlgo.helpers.disk import FileError

from ..accounts import Account
from ..names import LEVELS, TIME_NAMES, distinct, plain
from ..tables import Level, Table

_INTEGERS = {
    pa.type_for_alias(name.lower()): pd.api.types.pandas_dtype(name)
    for name in (f"{sign}Int{bits}" for sign in ("", "U") for bits in (8, 16, 32, 64))
}
"""By default, a column of integers with a null would become floats, which round."""


def as_pandas(frame: object) -> pd.DataFrame:
    """From pandas or pyarrow, or from anything with `to_arrow` or `to_pandas`, as polars has."""
    given = frame
    if not isinstance(given, pd.DataFrame):  # which would take `to_arrow` for a column
        given = given.to_arrow() if hasattr(given, "to_arrow") else given
        if isinstance(given, (pa.Table, pa.RecordBatch)):
            given = given.to_pandas(types_mapper=_INTEGERS.get)
        elif hasattr(given, "to_pandas"):
            given = given.to_pandas()
    if not isinstance(given, pd.DataFrame):
        raise FileError(f"expected a path, a data frame or arrays, but got {type(frame).__name__}")
    return given


def from_frame(frame: object, source: str, account: Account) -> Table:
    """A data frame as a table. Its index is a column if it is named, or holds the only times."""
    given = as_pandas(frame)
    names = [_name(column) for column in given.columns]
    has_time = any(plain(name) in TIME_NAMES for name in names)
    if given.index.dtype.kind in "mM" and given.index.name is None and not has_time:
        given = given.rename_axis("time")
    columns, keys = given.columns, given.index.nlevels if any(given.index.names) else 0
    given = given.reset_index(drop=not any(given.index.names), allow_duplicates=True)
    given.columns = pd.Index(distinct(map(_name, given.columns)))
    given.index = pd.RangeIndex(1, len(given) + 1)
    levels = _levels(columns, given.columns[keys:].tolist())
    return Table(source, given.dropna(how="all"), account, row_word="row", levels=levels)


def from_parquet(content: bytes | Path, source: str, account: Account) -> Table:
    """`content` may be the folder of a data set in parts."""
    file = io.BytesIO(content) if isinstance(content, bytes) else content.resolve()
    try:
        # By default, a column of integers with a null would become floats, which round.
        frame = pd.read_parquet(file, dtype_backend="numpy_nullable")
    except (OSError, ValueError, KeyError, TypeError, pa.ArrowException) as error:
        raise FileError(f"{source} cannot be read as Parquet: {error}. Export it again") from None
    account.note(source, "format", "Parquet")
    return from_frame(frame, source, account)


def _levels(columns: pd.Index, names: list[str]) -> list[Level]:
    """The rows of a header that has several, numbered from 1 as in the frame's CSV file."""
    if columns.nlevels == 1:
        return []
    cells = [map(str, columns.get_level_values(at)) for at in range(columns.nlevels)]
    return [
        Level(at + 1, str(label or ""), dict(zip(names, cells[at], strict=True)))
        for at, label in enumerate(columns.names)
    ]


def from_feather(content: bytes, source: str, account: Account) -> Table:
    try:
        columns = pa.feather.read_table(pa.BufferReader(content))
    except (OSError, pa.ArrowException) as error:
        raise FileError(f"{source} cannot be read as Feather: {error}. Export it again") from None
    account.note(source, "format", "Feather")
    return from_frame(columns, source, account)


def _name(column: object) -> str:
    levels = column if isinstance(column, tuple) else (column,)
    return LEVELS.join(filter(None, map(str, levels)))
