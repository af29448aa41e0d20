"""Cutting a text into pieces, and telling the words among them from the names."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .spellings import CONSTANTS, INFIXES, KEYWORDS, PREFIXES, WORDS, folded

_INTERVAL = r"""[\[(][^\[\](){}"'`#,:;]{0,200}?(?:[,:;]|\.\.)"""
_SUBSCRIPT = rf"_\s*(?:\{{\s*)?(?={_INTERVAL})"
_PART = rf"[^\W\d](?:(?!{_SUBSCRIPT})\w)*"
_LONG_SIGNS = [sign for sign in WORDS if len(sign) > 1 and not sign[-1].isalpha()]
_AFTER_A_GRAPH = ("within", "where")
_NAMES_BEFORE_AN_INFIX = folded("EX"), folded("FA")
"""Released texts such as `ex W -x > 0` are about a signal, and must stay so."""
_PIECE = re.compile(
    "|".join(
        f"(?P<{kind}>{pattern})"
        for kind, pattern in {
            "SPACE": r"\s+|#[^\n]*",
            "SUBSCRIPT": _SUBSCRIPT,
            "NAME": rf"world\b|{_PART}(?:\.{_PART})*",
            "NUMBER": r"(?:[0-9]+(?:\.(?!\.)[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?",
            "QUOTED": r"`(?:[^`]|``)*`",
            "STRING": r""""(?:[^"\\\n]|\\.)*"|'[^'\n]*'""",
            "INTERVAL": rf"(?={_INTERVAL}).",
            "SYMBOL": "|".join(map(re.escape, sorted(_LONG_SIGNS, key=len, reverse=True)))
            + r"|\\[A-Za-z]+|\.\.|.",
        }.items()
    )
)


class Piece(NamedTuple):
    kind: str
    """NAME, NUMBER, QUOTED, STRING, SYMBOL, END, or INTERVAL for the bracket that begins one."""
    text: str
    at: int
    word: str
    """Our spelling of it, should it turn out to be a word."""


def scan(text: str) -> Iterator[Piece]:
    """The pieces, and an END. The marks of a subscript, as in `F_{[0,3]}`, are left out."""
    is_braced = False
    for found in _PIECE.finditer(text):
        kind, spelt = str(found.lastgroup), found[0]
        if kind == "SUBSCRIPT":
            is_braced = "{" in spelt
        elif is_braced and spelt == "}":
            is_braced = False
        elif kind != "SPACE":
            yield Piece(kind, spelt, found.start(), WORDS.get(folded(spelt), spelt))
        if spelt in ('"', "'", "`"):  # never closed, and each later one would search the rest again
            break
    yield Piece("END", "", len(text.rstrip()), "")


def closing_brackets(pieces: Sequence[Piece]) -> dict[int, int]:
    """For the place of each round bracket that opens a group, the place where that closes."""
    closing, waiting = {}, []
    for at, piece in enumerate(pieces):
        if piece.text in ("(", "["):
            waiting.append(at)
        elif piece.text in (")", "]") and waiting and pieces[start := waiting.pop()].text == "(":
            closing[start] = at
    return closing


def is_word(pieces: Sequence[Piece], at: int) -> bool:
    """Where both may stand, a word is told from a name by what follows it.

    No name is followed by an interval or by an operand. A minus sign may follow one, so
    `next - 1 > 0` is about a signal.
    """
    spelt = pieces[at].text
    if spelt in KEYWORDS:
        return True
    if folded(spelt) not in PREFIXES:
        return False
    if folded(spelt) in _NAMES_BEFORE_AN_INFIX and folded(pieces[at + 1].text) in INFIXES:
        return False
    if len(spelt) == 1 and spelt.islower():  # `h(x) > 0` is no `historically`
        return pieces[at + 1].text == "[" and pieces[at + 1].kind == "INTERVAL"
    return _begins_arguments(pieces, at + 1)


def comes_before_a_graph(pieces: Sequence[Piece], at: int) -> bool:
    """Whether a graph's name follows, so that this piece is none: `{ex a}`, but not `{ex, a}`."""
    after = pieces[at + 1]
    return after.kind == "QUOTED" or (after.kind == "NAME" and after.word not in _AFTER_A_GRAPH)


def _begins_arguments(pieces: Sequence[Piece], at: int) -> bool:
    """Whether what an operator takes begins here: an interval, a graph or an operand."""
    # An infix word is a name unless its own arguments follow: `next W > 0`, but `next W p`.
    end = at
    while pieces[end].kind == "NAME" and folded(pieces[end].text) in INFIXES:
        if pieces[end].text in KEYWORDS:
            return (end - at) % 2 == 1
        end += 1
    kind, spelt = pieces[end].kind, folded(pieces[end].text)
    begins = kind not in ("SYMBOL", "END") or spelt in ("(", "{", *PREFIXES, *CONSTANTS)
    return begins == ((end - at) % 2 == 0)
