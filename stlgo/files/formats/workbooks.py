"""A workbook's sheets as tab-separated text, so that one reader finds the header in both."""

import csv
import io
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from datetime import timedelta
from xml.etree import ElementTree

from stlgo.helpers.disk import FileError

from ..accounts import Account

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_ISO_DURATION = re.compile(r"(-?)PT(\d+)H(\d+)M([\d.]+)S")
"""How OpenDocument keeps a duration. One that is no time of day reaches us so."""
_Merged = tuple[tuple[int, int], tuple[int, int]]
"""The row and column of the first cell, and of the last."""


def is_workbook(data: bytes) -> bool:
    """Whether the bytes are a workbook of Excel, old or new, or of OpenDocument."""
    if data.startswith(b"PK\x03\x04"):
        return not _PARTS.isdisjoint(zipfile.ZipFile(io.BytesIO(data)).namelist())
    return data.startswith(_OLD_EXCEL)


def sheets(
    data: bytes,
    source: str,
    decimal: str | None,
    is_wanted: Callable[[str], bool],
    account: Account,
) -> Iterator[tuple[str, bytes]]:
    """The name and the text of each sheet that may hold a table. A line is a row."""
    import python_calamine as calamine  # few files need it

    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        wanted = [each for each in book.sheets_metadata if is_wanted(f"{source}/{each.name}")]
        merged_in_ods = _merged_in_ods(data)
        for about in wanted:
            sheet, name = book.get_sheet_by_name(about.name), f"{source}/{about.name}"
            is_hidden = about.visible != calamine.SheetVisibleEnum.Visible
            if len(wanted) > 1 and (is_hidden or min(sheet.height, sheet.width) < 2):
                account.note(name, "format", "passed over, as it is hidden or holds no table")
                continue
            cells = sheet.to_python(skip_empty_area=False)
            rows = [[_spelt(cell, decimal) for cell in row] for row in cells]
            merged = sheet.merged_cell_ranges or merged_in_ods.get(about.name, [])
            for (top, left), (bottom, _) in merged:
                for row in rows[top + 1 : bottom + 1]:  # a merged cell belongs to all its rows
                    row[left : left + 1] = rows[top][left : left + 1]
            margin = sheet.start[1] if sheet.start else 0
            yield name, _as_text([row[margin:] for row in rows])
    except (calamine.CalamineError, ElementTree.ParseError) as error:
        raise FileError(f"{source} cannot be read as a workbook: {error}. Save it again") from None


def _merged_in_ods(data: bytes) -> dict[str, list[_Merged]]:
    """The cells of each sheet that span rows, which calamine tells only of Excel's."""
    if data.startswith(_OLD_EXCEL):
        return {}
    book = zipfile.ZipFile(io.BytesIO(data))
    content = book.read("content.xml") if "content.xml" in book.namelist() else b""
    if b"number-rows-spanned" not in content:
        return {}
    merged: dict[str, list[_Merged]] = {}
    for sheet in ElementTree.fromstring(content).iter(f"{_TABLE}table"):
        ranges, top = merged.setdefault(sheet.get(f"{_TABLE}name", ""), []), 0
        for row in sheet.iter(f"{_TABLE}table-row"):
            left = 0
            for cell in row:
                if (height := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                    ranges.append(((top, left), (top + height - 1, left)))
                left += int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            top += int(row.get(f"{_TABLE}number-rows-repeated", 1))
    return merged


def _spelt(cell: object, decimal: str | None) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0").replace(".", decimal or ".")
    if isinstance(cell, str) and (found := _ISO_DURATION.fullmatch(cell)):
        length = timedelta(hours=int(found[2]), minutes=int(found[3]), seconds=float(found[4]))
        cell = -length if found[1] else length
    if isinstance(cell, timedelta):
        hours, rest = divmod(abs(cell), timedelta(hours=1))
        return f"{'-' if cell < timedelta(0) else ''}{hours}{str(rest)[1:]}"
    return " ".join(str(cell).splitlines())


def _as_text(rows: Sequence[Sequence[str]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(rows)
    return text.getvalue().encode()
