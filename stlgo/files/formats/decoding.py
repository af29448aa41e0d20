"""From bytes in any encoding to clean UTF-8."""

import codecs
import re
import unicodedata

from stlgo.helpers.disk import FileError, PathLike, read_bytes
from stlgo.helpers.offers import Offer, offer

from ..accounts import Account

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SCRIPTS = {
    "gb18030": "CJK",
    "cp950": "CJK",
    "cp932": "CJK|HIRAGANA|KATAKANA",
    "cp949": "HANGUL SYLLABLE",
    "cp1251": "CYRILLIC",
    "cp1253": "GREEK",
    "cp1255": "HEBREW",
    "cp1256": "ARABIC",
    "cp874": "THAI",
    "cp1250": "LATIN",
    "cp1254": "LATIN",
}
"""Other code pages, and how the Unicode names of their letters start."""
_NOT_WESTERN = rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]"
"""Western words have few accents in a row, and cp1252 leaves five bytes unused."""
_ADVICE = "Save the file as UTF-8, or name its code page with --encoding"


def read_text(path: PathLike) -> str:
    return as_utf8(read_bytes(path), str(path), None, Account()).decode()


def as_utf8(data: bytes, source: str, encoding: str | None, account: Account) -> bytes:
    """The text in UTF-8, with composed accents, no byte-order mark, and lines that end in line
    feeds.
    """
    if encoding or not data.isascii() or b"\0" in data:
        encoding = encoding or _detected(data, source, account)
        text = _decoded(data, source, encoding)
        if "\0" in text:
            raise FileError(f"{source} is not text. Save it as CSV or Parquet, or give --encoding")
        if encoding.startswith(("utf-16", "utf-32")):
            account.note(source, "format", f"text in {encoding}")
        data = unicodedata.normalize("NFC", text).removeprefix("\ufeff").encode(errors="replace")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.rstrip(b"\x1a")


def _decoded(data: bytes, source: str, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise FileError(f"{encoding!r} is no known encoding: name one such as cp1252") from None
    except UnicodeError as error:
        start = error.start if isinstance(error, UnicodeDecodeError) else 0
        line = data.count(b"\n", 0, start) + 1
        problem = f"{source}, line {line}: this is not {encoding}. {_ADVICE}"
        raise FileError(problem, *_other_pages(data)) from None


def _detected(data: bytes, source: str, account: Account) -> str:
    """The encoding: Unicode of any kind, or else the Western Windows code page, as a guess."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    if 0 in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        data.decode()
    except UnicodeDecodeError:
        if 0 in data:
            return "latin-1"  # any bytes will do, for the caller to find that they are no text
        if not data.decode(errors="ignore").isascii():
            return "UTF-8"  # some of it is, so the caller names the line that is not
        guess = f"the text is not UTF-8, and was read as cp1252. {_ADVICE}"
        account.guess(source, "format", guess, *_other_pages(data), pin=offer(encoding="cp1252"))
        return "cp1252"
    return "utf-8"


def _other_pages(data: bytes) -> list[Offer]:
    """Offers of the code pages that fit, each with what it makes of one word."""
    if not re.search(_NOT_WESTERN, data):
        return []
    words = list(dict.fromkeys(re.findall(rb"[@-z]*[\x80-\xff][@-z\x80-\xff]*", data)))[:200]
    longest = max(words, key=len)
    return [
        offer(f"if it has {longest.decode(page, 'replace')[:20]!r}", encoding=page)
        for page in _fitting(b" ".join(words))[:4]
    ]


def _fitting(words: bytes) -> list[str]:
    """The code pages that make letters of their own script of these, the likeliest first."""
    from charset_normalizer import from_bytes  # few files need it

    def is_in_script(page: str) -> bool:
        text = words.decode(page)
        letters = [each for each in text if each.isalpha() and not each.isascii()]
        is_own = [bool(re.match(_SCRIPTS[page], unicodedata.name(each, ""))) for each in letters]
        has_only_accents = _SCRIPTS[page] == "LATIN" and not re.search("[A-Za-z]", text)
        return sum(is_own) > 0.9 * len(letters) and not has_only_accents

    found = from_bytes(words, cp_isolation=list(_SCRIPTS))
    return [page for each in found for page in each.could_be_from_charset if is_in_script(page)]
