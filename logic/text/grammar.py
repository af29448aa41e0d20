"""Running the grammar over a text, with errors that point at their place."""

import re
from collections.abc import Container, Sequence
from functools import cache
from importlib.resources import files

from lark import Lark, Token, Tree, UnexpectedToken
from lark.exceptions import VisitError

from ..errors import FormulaError
from ..formulas.nodes import Node
from ..limits import MAX_NODES
from .hints import hint, looks_like_a_call, on_shifting
from .names import Names
from .rules import Builder
from .scanning import Piece, closing_brackets, comes_before_a_graph, is_word, scan

_OVER_GRAPHS = {"exists": "any", "forall": "all"}
"""The paper's quantifiers over graphs, as in `in[1,2]{exists a, b}`."""


class _RefusalError(Exception):
    def __init__(self, at: int, problem: str) -> None:
        self.at, self.problem = at, problem


@cache
def _parser() -> Lark:
    grammar = files(__package__).joinpath("grammar.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", lexer="basic", propagate_positions=True)


@cache
def _spellings(terminal: str) -> list[str]:
    """A terminal's words. Each is one literal, or a choice of literals."""
    pattern = _parser().get_terminal(terminal).pattern
    if pattern.type == "str":
        return [pattern.value]
    return re.sub(r"^\(\?:|\)$|\\", "", pattern.value).split("|")


@cache
def _terminals() -> dict[str, str]:
    return {word: each.name for each in _parser().terminals for word in _spellings(each.name)}


def read(text: str, names: Names, first_line: int) -> Node:
    """The node that the text spells."""
    try:
        node = Builder(names, text).transform(_tree(text))
    except _RefusalError as error:
        at, problem = error.at, error.problem
    except VisitError as error:
        if not isinstance(error.orig_exc, FormulaError) or not isinstance(error.obj, Tree):
            raise
        at, problem = getattr(error.obj.meta, "start_pos", 0), str(error.orig_exc)
    else:
        if node.size > MAX_NODES:
            raise FormulaError(f"written out, this has more than {MAX_NODES:,} operators: split it")
        return node
    raise FormulaError(_pointing_at(text, at, first_line, problem))


def _tree(text: str) -> Tree[Token]:
    """The parser is fed a piece at a time, as what a piece is depends on what may stand there."""
    pieces, parser = list(scan(text)), _parser().parse_interactive("")
    closing = closing_brackets(pieces)
    for at, piece in enumerate(pieces):
        # `choices` is quick, but allows a name after any interval, and `where` would pass for one.
        ask = parser.accepts if piece.word == "where" else parser.choices
        token = _token(pieces, at, ask())  # type: ignore[no-untyped-call]  # lark's
        if token.type in ("NEXT", "SHIFT") and looks_like_a_call(pieces, at, closing):
            raise _RefusalError(piece.at, on_shifting(piece.word))
        try:
            tree: Tree[Token] = parser.feed_token(token)
        except UnexpectedToken:
            found = f"unexpected {piece.text!r}" if piece.text else "the formula ends too early"
            allowed = parser.accepts()  # type: ignore[no-untyped-call]  # lark's
            problem = f"{found}: expected {_expected(allowed)}"
            advice = hint(text, pieces, at)
            raise _RefusalError(piece.at, f"{problem}. {advice}" if advice else problem) from None
    return tree


def _token(pieces: Sequence[Piece], at: int, allowed: Container[str]) -> Token:
    kind, spelt, start, word = pieces[at]
    if "OVER" in allowed and word in _OVER_GRAPHS and comes_before_a_graph(pieces, at):
        return Token("OVER", _OVER_GRAPHS[word], start)
    terminal = _terminals().get(word, "UNKNOWN")
    if kind == "NAME":
        if terminal in allowed and ("NAME" not in allowed or is_word(pieces, at)):
            kind, spelt = terminal, word
    elif kind == "INTERVAL":
        kind = "OPEN" if spelt == "(" and "OPEN" in allowed else terminal
    elif kind == "SYMBOL":
        kind, spelt = terminal, word
    elif kind == "END":
        kind = "$END"
    return Token(kind, spelt, start)


def _pointing_at(text: str, at: int, first_line: int, problem: str) -> str:
    start = text.rfind("\n", 0, at) + 1
    line, column = text[start:].partition("\n")[0].replace("\t", " "), at - start
    skipped = max(0, column - 60)
    place = f"line {first_line + text.count(chr(10), 0, at)}, column {column + 1}"
    return f"{place}: {problem}\n  {line[skipped : skipped + 90]}\n  {' ' * (column - skipped)}^"


def _expected(terminals: set[str]) -> str:
    if "QUANTIFIER" in terminals:
        return "'[' or a formula" if "LSQB" in terminals else "a formula"
    if "WORLD" in terminals:
        return "a number, a signal or '('"
    if terminals & {"AND", "$END"} or _terminals()["<->"] in terminals:
        return "an operator or " + ("')'" if "RPAR" in terminals else "the end")
    if "COLON" in terminals:
        return "','"
    if {"RSQB", "RPAR"} <= terminals:
        return "']'"
    kinds = {"NAME": "a name", "QUOTED": "a name", "NUMBER": "a number", "STRING": "a text"}
    spelt = (
        [kinds[name]] if name in kinds else map(repr, _spellings(name))
        for name in terminals - {"OPEN", "SIGN"}
    )
    return " or ".join(sorted(set().union(*spelt)))
