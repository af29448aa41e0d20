"""From a path to the documents in it: a file, a folder, a glob, a zip or a workbook's sheets."""

import bz2
import glob
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from fnmatch import fnmatch
from pathlib import Path
from typing import NamedTuple

from stlgo.helpers.disk import FileError, read_bytes

from ..accounts import Account
from ..names import listed
from .array_files import is_npz
from .workbooks import is_workbook, sheets

_MOST_BYTES = 2**32
_MOST_NESTED = 4
_COMPRESSED: dict[bytes, tuple[str, Callable[[io.BytesIO], io.BufferedIOBase]]] = {
    b"\x1f\x8b": ("gzip", lambda file: gzip.GzipFile(fileobj=file)),
    b"BZh": ("bzip2", bz2.BZ2File),
    b"\xfd7zXZ": ("xz", lzma.LZMAFile),
}
_DAMAGED = OSError, EOFError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile
_HIDDEN = re.compile(r"(?:^|/)(?:\.[^/]*$|__MACOSX/|~\$)")
_NO_TABLE = re.compile(
    r"(?i)(?:^|/)(?:readme|licen[cs]e)[^/]*$|\.(?:md|pdf|png|jpe?g|svg|html?|py|ya?ml|stlgo)$"
)


class Document(NamedTuple):
    """The bytes of one table. One inside a zip or workbook is named like `runs.zip/first.csv`."""

    name: str
    data: bytes
    is_sheet: bool = False

    @property
    def stem(self) -> str:
        last = re.sub(r"(?i)\.(?:gz|bz2|xz)$", "", Path(self.name).name)
        return last if self.is_sheet else Path(last).stem


def is_many(path: str) -> bool:
    """Whether the path is a folder or a glob."""
    return os.path.isdir(path) or (glob.has_magic(path) and not os.path.exists(path))


def documents(path: str, account: Account, decimal: str | None) -> list[Document]:
    """The documents at a path: one or more. A sheet's numbers get the mark `decimal`."""
    container = next((each for each in Path(path).parents if os.path.isfile(each)), None)
    unpacker = _Unpacker(account, decimal, Path(path).as_posix() if container else None)
    files = [container.as_posix()] if container else _files(path, account)
    found = [each for file in files for each in unpacker.unpack(file, read_bytes(file))]
    if not found:
        others = f". There are {listed(unpacker.passed_over)}" if unpacker.passed_over else ""
        raise FileError(f"{path}: no table is there. Check the path{others}")
    return found


def _files(path: str, account: Account) -> list[str]:
    if not is_many(path):
        return [path]
    pattern = os.path.join(glob.escape(path), "*") if os.path.isdir(path) else path
    found = sorted(filter(os.path.isfile, glob.glob(pattern, recursive=True)))
    return _likely_tables(found, path, account)


def _likely_tables(names: list[str], source: str, account: Account) -> list[str]:
    visible = [name for name in names if not _HIDDEN.search(name)]
    if others := list(filter(_NO_TABLE.search, visible)):
        account.note(source, "format", f"passing over {listed(others)}")
    return [name for name in visible if name not in others]


class _Unpacker:
    """It opens archives. With `wanted`, it takes only the files at or under that path, or that
    match it.
    """

    def __init__(self, account: Account, decimal: str | None, wanted: str | None) -> None:
        self.account, self.decimal, self.wanted = account, decimal, wanted
        self.passed_over: list[str] = []

    def unpack(self, name: str, data: bytes, depth: int = 0) -> Iterator[Document]:
        if depth > _MOST_NESTED:
            raise FileError(f"{name} is packed too many times over: unpack it")
        try:
            yield from self._contents(name, data, depth)
        except _DAMAGED as error:
            raise FileError(f"{name} cannot be unpacked: {error}. Pack it again") from None

    def _contents(self, name: str, data: bytes, depth: int) -> Iterator[Document]:
        """The documents in some bytes: unpacked, if they are compressed, a workbook or a zip."""
        for mark, (kind, opened) in _COMPRESSED.items():
            if data.startswith(mark):
                self.account.note(name, "format", f"compressed with {kind}")
                yield from self.unpack(
                    name, _all_of(opened(io.BytesIO(data)).read, name), depth + 1
                )
                return
        if is_workbook(data):
            for sheet, text in sheets(data, name, self.decimal, self._is_wanted, self.account):
                yield Document(sheet, text, is_sheet=True)
        elif data.startswith((b"PK\x03\x04", b"PK\x05\x06")) and not _is_arrays(name, data):
            archive = zipfile.ZipFile(io.BytesIO(data))
            entries = {f"{name}/{n}": n for n in sorted(archive.namelist()) if n[-1:] != "/"}
            chosen = list(filter(self._is_wanted, entries))
            for path in _likely_tables(chosen, name, self.account):
                self.account.note(path, "format", "unpacked from a zip")
                content = _all_of(archive.open(entries[path]).read, path)
                yield from self.unpack(path, content, depth + 1)
        elif self.wanted in (None, name) or depth:
            yield Document(name, data)

    def _is_wanted(self, name: str) -> bool:
        wanted = self.wanted or name
        if f"{name}/".startswith(f"{wanted}/") or wanted.startswith(f"{name}/"):
            return True
        self.passed_over.append(name)
        return fnmatch(name, wanted)


def _is_arrays(name: str, data: bytes) -> bool:
    """An .npz is a zip, but its files make one table."""
    return not name.lower().endswith(".zip") and is_npz(data)


def _all_of(read: Callable[[int], bytes], name: str) -> bytes:
    """All that `read` gives, taken piece by piece, as a small file may unpack to any size."""
    whole = io.BytesIO()
    while piece := read(2**24):
        if whole.tell() + whole.write(piece) > _MOST_BYTES:
            raise FileError(f"{name} unpacks to more than {_MOST_BYTES >> 30} GiB: split it")
    return whole.getvalue()
