"""From what `load` is given to tables: a path, a data frame, arrays, or several to join."""

import os
import shlex
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
from attrs import evolve

from ..helpers.disk import FileError
from ..helpers.offers import offer
from .accounts import Account
from .formats.array_files import BARE, has_arrays
from .formats.arrays import from_arrays
from .formats.bags import bags_at, from_bag, is_bag
from .formats.detection import is_parquet, read_table, the_one
from .formats.documents import documents, is_many
from .formats.frames import from_frame, from_parquet
from .formats.headers import Expected
from .inputs import Source
from .options import Options
from .tables import Table


def tables_in(
    sources: Sequence[Source], options: Options, account: Account
) -> Iterator[tuple[str, Table]]:
    """Each table, after the name that an agent with no id would get. One, unless joining."""
    for number, source in enumerate(sources):
        yield from _tables(source, number, options, account)


def _refuse_idle(options: Options, source: str, has_axes: bool) -> None:
    """Refuse `--topic` and `--axes` where they would do nothing."""
    if options.topic:
        raise FileError(f"--topic is for ROS bags, and {source} is none: leave it out")
    if options.axes and not has_axes:
        raise FileError(f"--axes is for arrays, and {source} has none: leave it out")


def _tables(
    source: Source, number: int, options: Options, account: Account
) -> Iterator[tuple[str, Table]]:
    """The tables of one source, which is arrays, a path or a data frame, each after its name."""
    if isinstance(source, (np.ndarray, Mapping)):
        name = f"arrays {number}" if options.join else "the arrays"
        _refuse_idle(options, name, has_axes=True)
        arrays = {BARE: source} if isinstance(source, np.ndarray) else source
        yield str(number), from_arrays(arrays, name, options, account)
    elif isinstance(source, (str, os.PathLike)):
        yield from _tables_at(os.fspath(source), options, account)
    else:
        name = f"data frame {number}" if options.join else "the data frame"
        _refuse_idle(options, name, has_axes=False)
        yield str(number), from_frame(source, name, account)


def _tables_at(path: str, options: Options, account: Account) -> Iterator[tuple[str, Table]]:
    if (options.join or is_bag(path)) and (bags := bags_at(path)):
        _refuse_idle(evolve(options, topic=()), path, has_axes=False)
        for bag in bags:
            yield Path(bag).stem, from_bag(bag, options, bool(options.nearness), account)
        return
    if is_parquet(path) and os.path.isdir(path):
        _refuse_idle(options, path, has_axes=False)
        yield Path(path).stem, from_parquet(Path(path), path, account)
        return
    if is_many(path) and not options.join:
        pattern = shlex.quote(os.path.join(path, "")) + "*" if os.path.isdir(path) else path
        raise FileError(
            f"{path} stands for many files. To check each by itself, let the shell list them: "
            f"{pattern}",
            offer("to read them as one trace", join=True),
        )
    expected = Expected.of_samples(options)
    found = documents(path, account, options.decimal)
    if not options.join:
        found = [the_one(found, path, expected, account)]
    for document in found:
        _refuse_idle(options, document.name, has_arrays(document.data))
        yield document.stem, read_table(document, expected, options, account)
