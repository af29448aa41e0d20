"""Bytes in and out."""

import glob
import os
import stat
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import BinaryIO, TypeAlias

from ..logic import StlgoError
from .offers import Offer, advice

PathLike: TypeAlias = str | os.PathLike[str]
_PICTURES = (".html", ".png", ".svg", ".pdf")
"""Outputs that are passed over when a folder is read, and so may be kept in it."""


class FileError(StlgoError):
    """A file cannot be read or written as asked. The `offers` are options that may read it."""

    def __init__(self, problem: str, *offers: Offer) -> None:
        super().__init__(problem + advice(offers))
        self.problem, self.offers = problem, offers


_piped: ContextVar[dict[str, bytes] | None] = ContextVar("piped", default=None)


@contextmanager
def keeping_pipes() -> Iterator[None]:
    """Within the block a pipe can be read again, and gives the same bytes."""
    token = _piped.set({})
    try:
        yield
    finally:
        _piped.reset(token)


def read_bytes(path: PathLike) -> bytes:
    piped, name = _piped.get(), os.fspath(path)
    try:
        if piped is None or os.path.isfile(name):
            return Path(name).read_bytes()
        if name not in piped:
            piped[name] = Path(name).read_bytes()
        return piped[name]
    except OSError as error:
        raise FileError(f"{path}: {error.strerror}. Check the path") from None


def refuse_replacing(output: PathLike, inputs: Iterable[PathLike]) -> None:
    """Raise if the output is, under any name, a file that one of the inputs stands for."""
    if not os.path.exists(output):
        return
    for given in inputs:
        if any(os.path.samefile(output, file) for file in files_at(os.fspath(given))):
            raise FileError(f"{output} would replace the input {given}: choose another name")


def files_at(path: str) -> list[str]:
    """The file at the path; the zip or workbook around it; or the files of a folder or glob."""
    for each in Path(path), *Path(path).parents:
        if os.path.isfile(each):
            return [str(each)]
    if os.path.isdir(path):
        path = os.path.join(glob.escape(path), "*")
    found = filter(os.path.isfile, glob.glob(path, recursive=True))
    return [file for file in found if not file.lower().endswith(_PICTURES)]


@contextmanager
def whole_file(path: PathLike) -> Iterator[BinaryIO]:
    """A file to write, which takes its name only once it is complete.

    If it replaces a file, it gets that file's permissions before anything is written to it.
    """
    target = Path(path).resolve()
    if target.exists() and not target.is_file():
        raise FileError(f"{path} is not a regular file: choose another name")
    partial = target.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        replaced = target.stat() if target.exists() else None
        mode = stat.S_IMODE(replaced.st_mode) if replaced else 0o666
        try:
            with open(partial, "xb", opener=lambda name, how: os.open(name, how, mode)) as file:
                if replaced:
                    _take_permissions(partial, replaced)
                yield file
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise FileError(f"{path} cannot be written: {error.strerror}") from None


def _take_permissions(path: Path, of: os.stat_result) -> None:
    if hasattr(os, "chown"):  # Windows has none
        for owner, group in (-1, of.st_gid), (of.st_uid, -1):
            with suppress(PermissionError):  # not everyone may give a file away
                os.chown(path, owner, group)
    path.chmod(stat.S_IMODE(of.st_mode))
