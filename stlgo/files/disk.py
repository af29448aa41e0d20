"""Bytes in and out."""

import glob
import os
import stat
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TypeAlias

from ..logic import StlgoError

PathLike: TypeAlias = str | os.PathLike[str]
_PICTURES = (".html", ".png", ".svg", ".pdf")
"""Outputs that are passed over when a folder is read, and so may be kept in it."""


class FileError(StlgoError):
    """A file cannot be read or written as asked."""


def read_bytes(path: PathLike) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise FileError(f"{path}: {error.strerror}. Check the path") from None


def refuse_replacing(output: PathLike, inputs: Iterable[PathLike]) -> None:
    """Raise if the output is, under any name, a file that one of the inputs stands for."""
    if not os.path.exists(output):
        return
    for given in inputs:
        if any(os.path.samefile(output, file) for file in _files_read(os.fspath(given))):
            raise FileError(f"{output} would replace the input {given}: choose another name")


def _files_read(path: str) -> list[str]:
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
