"""Which format a document has, by its contents, and the reader for it."""

import re
import shlex
from collections.abc import Sequence
from pathlib import Path

from stlgo.helpers.disk import FileError

from ..accounts import Account
from ..names import listed, plain
from ..options import Options
from ..tables import Table
from .array_files import arrays_in, has_arrays
from .arrays import as_edge_table, from_arrays
from .decoding import as_utf8
from .delimited import from_text
from .documents import Document
from .frames import from_feather, from_parquet
from .gpx import from_gpx, is_gpx
from .headers import Expected
from .records import from_json, is_json
from .sumo import from_sumo
from .unread import refuse_unread


def read_table(document: Document, expected: Expected, options: Options, account: Account) -> Table:
    """A document's table, by the reader that its first bytes call for."""
    name, data, is_sheet = document
    if is_sheet:
        return from_text(as_utf8(data, name, "utf-8", account), name, expected, account, True)
    if data.startswith(b"PAR1") or is_parquet(name):
        return from_parquet(data, name, account)
    if data.startswith((b"ARROW1", b"FEA1")):
        return from_feather(data, name, account)
    if has_arrays(data) and expected.may_lack:
        return as_edge_table(arrays_in(data, name), name, expected.given, account)
    if has_arrays(data):
        return from_arrays(arrays_in(data, name), name, options, account)
    refuse_unread(data, name)
    declared = re.match(rb"""<\?xml[^>]*encoding=["']([\w-]+)""", data)
    encoding = options.encoding or (declared[1].decode() if declared else None)
    text = as_utf8(data, name, encoding, account)
    if is_gpx(text):
        return from_gpx(text, name, account)
    if re.match(rb"\s*<(?:\?xml|!--|!DOCTYPE|[\w:-]+(?:>\s*<|\s+[\w:]+=))", text):
        return from_sumo(text, name, account)
    if is_json(text, name):
        return from_json(text, name, expected, options, account)
    return from_text(text, name, expected, account)


def is_parquet(path: str) -> bool:
    return Path(path).suffix.lower() in (".parquet", ".pq")


def the_one(
    found: Sequence[Document],
    path: str,
    expected: Expected,
    account: Account,
    can_join: bool = True,
) -> Document:
    """Of several sheets, the only one with usual column names. Otherwise the user has to choose."""
    if len(found) == 1:
        return found[0]
    likely = [each for each in found if each.is_sheet and _has_usual_names(each, expected)]
    if len(likely) == 1:
        others = listed([shlex.quote(each.name) for each in found if each is not likely[0]])
        guess = f"only the sheet {likely[0].stem} is read. For another, give its path: {others}"
        account.guess(path, "format", guess)
        return likely[0]
    names = listed([shlex.quote(each.name) for each in found])
    advice = "To read them as one trace, give --join. " if can_join else ""
    raise FileError(f"{path} holds {len(found)} tables. {advice}For one, give its path: {names}")


def _has_usual_names(sheet: Document, expected: Expected) -> bool:
    lines = sheet.data[:10_000].decode(errors="ignore").splitlines()
    return any(sum(plain(cell) in expected.names for cell in n.split("\t")) > 1 for n in lines)
