"""Bytes in and out."""

import codecs
import os
import unicodedata
import uuid
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TypeAlias

from ..logic import StlgoError, StlgoWarning

PathLike: TypeAlias = str | os.PathLike[str]

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class FileError(StlgoError):
    """A file cannot be read or written as asked."""


def warn(message: str) -> None:
    warnings.warn(message, StlgoWarning, stacklevel=3)


def read_text(path: PathLike, encoding: str | None = None) -> str:
    """Unicode of any kind; failing that, the Western Windows code page, with a warning."""
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise FileError(f"{path}: {error.strerror}. Check the path") from None
    try:
        text = data.decode(encoding or _detected(data, path))
    except (UnicodeError, LookupError) as error:
        raise FileError(f"{path}: {error}. Name its encoding with --encoding") from None
    if "\0" in text:
        raise FileError(f"{path} is not text. Save it as CSV or Parquet, or give --encoding")
    text = unicodedata.normalize("NFC", text)
    return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _detected(data: bytes, path: PathLike) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    if 0 in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        data.decode()
    except UnicodeDecodeError as error:
        if 0 in data:
            return "latin-1"  # any bytes will do, for the caller to find that they are no text
        if not data.decode(errors="ignore").isascii():
            line = data.count(b"\n", 0, error.start) + 1
            raise FileError(
                f"{path}, line {line}: this is not UTF-8, though other text is. "
                "Mend it, or give --encoding"
            ) from None
        warn(f"{path} is not UTF-8, and was read as cp1252. For another, give --encoding")
        return "cp1252"
    return "utf-8"


@contextmanager
def whole_file(path: PathLike) -> Iterator[BinaryIO]:
    """A file to write, which takes its name only once it is complete."""
    target = Path(path).resolve()
    if target.exists() and not target.is_file():
        raise FileError(f"{path} is not a regular file: choose another name")
    partial = target.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        try:
            with partial.open("xb") as file:
                yield file
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise FileError(f"{path} cannot be written: {error.strerror}") from None
