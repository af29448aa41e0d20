"""Specification files: named formulas, `let` definitions and `#` comments.

version 1                                # optional
let charged = battery > 20
connected: forall always
    in[3,inf]{comm} charged              # an indented line continues the entry
let horizon = 5min
safe: connected and forall always[0,horizon] charged
"""

import re
from collections.abc import Callable, Iterator, Set
from functools import partial

from ..errors import FormulaError
from ..formulas import AnyFormula, signals_read
from ..formulas.nodes import Node
from ..formulas.terms import Signal
from .aliases import aliases_in, remember
from .bounds import Amount
from .mentions import noted
from .names import Names, amount_in, finished
from .parsing import parse_node
from .spellings import KEYWORDS

VERSION = 1

_VERSION_LINE = re.compile(r"version\s+(\d{1,9})\s*(#.*)?")
_DEFINITION = re.compile(r"let\s+([^\W\d]\w*)\s*=(?!=)")
_NAMED = re.compile(r"(\w[\w .-]*?)\s*:")


def parse_spec(text: str, source: str = "the specification") -> dict[str, AnyFormula]:
    """The formulas of a specification by name. One without a name is called `line N`."""
    try:
        return _read_both_ways(text)
    except FormulaError as error:
        raise FormulaError(f"{source}, {error}") from None


def _read_both_ways(text: str) -> dict[str, AnyFormula]:
    """With the names of entries as those entries, and as signals. See `mentions.py`."""
    try:
        on_signals = _formulas(text, lambda name: True)
    except FormulaError:
        return _formulas(text, lambda name: False)
    try:
        formulas = _formulas(text, lambda name: False)
    except FormulaError:
        return on_signals

    def reread(entry: str, signals: Set[str]) -> AnyFormula:
        return _formulas(text, signals.__contains__)[entry]

    for entry, formula in formulas.items():
        if formula != on_signals[entry]:
            reached = set[str]()  # through the entries that it mentions, too
            for name in reversed(formulas):
                if name == entry or name in reached:
                    reached |= signals_read(on_signals[name]) & formulas.keys()
            formulas[entry] = noted(
                formula, reached - signals_read(formula), partial(reread, entry)
            )
            remember(formulas[entry], aliases_in(formula))
    return formulas


def _formulas(text: str, is_signal: Callable[[str], bool]) -> dict[str, AnyFormula]:
    names, formulas = Names(), dict[str, AnyFormula]()
    signals = set[str]()  # those read so far, whose names must go on meaning them
    for line, entry in _entries(text):
        if version := _VERSION_LINE.fullmatch(entry.strip()):
            if int(version[1]) != VERSION:
                raise FormulaError(f"line {line}: only version {VERSION} is known: upgrade stlgo")
            continue
        definition = _DEFINITION.match(entry)
        head = definition or _NAMED.match(entry)
        name, start = (head[1], head.end()) if head else (f"line {line}", 0)
        body = " " * start + entry[start:]
        try:
            meaning = (amount_in(body) if definition else None) or parse_node(body, names, line)
            if name in (names.definitions.keys() | KEYWORDS if definition else formulas):
                raise FormulaError(f"the name {name!r} is taken: choose another")
            if definition and name in signals:
                raise FormulaError(f"{name} is used before it is defined: move this line up")
            if isinstance(meaning, Node):
                signals |= {node.name for node in meaning.walk() if isinstance(node, Signal)}
            if isinstance(meaning, Amount) or definition:
                names.definitions[name] = meaning
            else:
                formulas[name] = finished(meaning)
                remember(formulas[name], names.aliases())
                if name not in signals and not is_signal(name):
                    names.entries[name] = formulas[name]
        except FormulaError as error:
            placed = str(error).startswith("line ")
            raise FormulaError(str(error) if placed else f"line {line}: {error}") from None
    if not formulas:
        raise FormulaError("line 1: there is no formula. Write one a line, as `name: formula`")
    return formulas


def _entries(text: str) -> Iterator[tuple[int, str]]:
    """Each entry with its first line's number. It runs on while lines are indented deeper."""
    first, margin, lines = 0, 0, list[str]()
    for number, line in enumerate(text.removeprefix("\ufeff").splitlines(), 1):
        content = line.lstrip()
        indent = len(line) - len(content)
        is_head = bool(_DEFINITION.match(content) or _NAMED.match(content))
        if not content or content.startswith("#"):
            lines += [""] if lines else []
        elif lines and not is_head and (indent > margin or content.startswith(")")):
            lines.append(line)
        else:
            if lines:
                yield first, "\n".join(lines)
            first, margin, lines = number, indent, [content]
    if lines:
        yield first, "\n".join(lines)
