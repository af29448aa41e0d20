"""What the writer of a refused text probably meant, and how that is spelt.

A hint never guesses between meanings: where there are two, it shows both.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from itertools import takewhile
from typing import NamedTuple

from ..formulas.terms import FOLDS
from .scanning import Piece
from .spellings import KEYWORDS, WORDS, folded

_SPANS = {"until", "since", "until_open", "since_open", "unless", "release"}
_CHAINED = {"reach", *_SPANS}
_WINDOWED = {"always", "eventually", "once", "historically", *_SPANS}
_ROUTED = {"reach", "escape", "somewhere", "everywhere"}
_SHIFTS = {
    **dict.fromkeys(("next", "s_next"), ("always", "eventually")),
    **dict.fromkeys(("prev", "s_prev"), ("historically", "once")),
}
_RELATIONS = {"<", "<=", ">", ">=", "==", "!="}
_ARITHMETIC = {"+", "-", "*", "/", "^"}
_CONSTANT = r"[0-9.]+(?: ?(?:ms|min|s|h)\b)?"

# A pattern of the text from the refused piece on, and the advice.
_AT_THE_FAULT = {
    r"=<": "Write <= for at most",
    r":?=": "Equality is written ==. In a specification, name a formula as `name: formula`",
    r"<>": "Write != for unequal. Before a formula, <> is eventually",
    r"/[/*]|\*.*\*/": "A comment starts with #",
    r"%": "There is no remainder, and only a count takes %. A comment starts with #",
    r"[²³]": "Write a power as x^2",
    "√": "Write sqrt(x)",
    r"[“”‘’]": 'Put text in straight quotes, as in "scout"',
    r"[–—]": "Write - for minus",
    r"[⊡⟐⧈]": "Papers use it for the past and for space: write once, historically, "
    "somewhere{g} or everywhere{g}",
    r"[\"'`]": "Close the quotation",
}
_FOREIGN = {
    "never": "Write `always not p`",
    "if": "Write `p -> q`",
    "then": "Write `p -> q`",
    "nand": "Write `not (p and q)`",
    "nor": "Write `not (p or q)`",
    "is": "Equality is written ==",
    "between": "Write `a <= x <= b`",
}


def hint(text: str, pieces: Sequence[Piece], at: int) -> str:
    """Advice on the piece that the grammar refused, or nothing."""
    return next(_hints(text, pieces, at), "")


class _Fault(NamedTuple):
    """The piece that the parser could not take, with what stands around it."""

    text: str
    earlier: Sequence[Piece]
    found: Piece

    @property
    def before(self) -> Sequence[Piece]:
        """The last few pieces before it."""
        return self.earlier[-12:]

    @property
    def previous(self) -> Piece:
        return self.earlier[-1] if self.earlier else Piece("END", "", 0, "")

    @property
    def rest(self) -> str:
        """The start of the text from it on."""
        return self.text[self.found.at : self.found.at + 200]

    @property
    def follows_operand(self) -> bool:
        is_atom = self.previous.kind in ("NAME", "NUMBER", "QUOTED", "STRING")
        return is_atom or self.previous.text == ")"


def _hints(text: str, pieces: Sequence[Piece], at: int) -> Iterator[str]:
    """What may have been meant, the likeliest first."""
    fault = _Fault(text, pieces[:at], pieces[at])
    for hints in _on_notation, _on_braces, _on_connectives, _on_names:
        yield from hints(fault)


def _on_notation(fault: _Fault) -> Iterator[str]:
    """For signs and notation from other tools, or from a paper."""
    found, previous, rest = fault.found, fault.previous, fault.rest
    on_operator = next(_on_operators(fault.text, fault.before, found), "")
    if previous.text in KEYWORDS and found.word in _RELATIONS | _ARITHMETIC:
        on_signal = f"For a signal named {previous.text}, write `{previous.text}` in backquotes"
        yield f"{on_operator}. {on_signal}" if on_operator else on_signal
    if on_operator:
        yield on_operator
    if bars := re.match(r"(\|\|?|‖)([^|‖]+)\1", rest):
        yield f"Write {'abs' if bars[1] == '|' else 'norm'}({bars[2].strip()})"
    if fault.follows_operand and (
        bounds := re.match(r"(?i:in|∈|\\in)\s*([\[(])([^,]+),([^\])]+)([\])])", rest)
    ):
        x = previous.text if previous.kind in ("NAME", "QUOTED") else "x"
        above, below = ("<=" if bracket in "[]" else "<" for bracket in (bounds[1], bounds[4]))
        yield f"For a range, write `{bounds[2].strip()} {above} {x} {below} {bounds[3].strip()}`"
    for pattern, advice in _AT_THE_FAULT.items():
        if re.match(pattern, rest) or (previous.text == "/" and re.match(pattern, "/" + rest)):
            yield advice
    if previous.text == ";":
        yield "Join two formulas with `and`, or give each its own line of a specification"


def _on_braces(fault: _Fault) -> Iterator[str]:
    """For what stands in the braces of a count or a fold."""
    found, previous, before = fault.found, fault.previous, fault.before
    if found.word == "where":
        yield "`where` stands last in the braces: out[1,inf]{g where c} p, agents[1,inf]{where c} p"
    if previous.text == "," and "}" in (piece.text for piece in before):
        yield "A fold takes one term. Only a mean has more, as in mean{out g}(x, default=0)"
    if previous.text == "{" and len(before) > 1 and before[-2].word in FOLDS:
        yield f"Say which way the edges run: {{out {found.text}}} or {{in {found.text}}}"
    if found.word == "within" and "where" in (piece.word for piece in before):
        yield "`within` comes before `where`: {g within [0,1] where c}"
    if re.match(r"\{\s*where\b", fault.rest):
        yield "Only a count takes `where`. Write `c -> p` under forall or always, else `c and p`"
    if found.text == "{":
        yield "Group with ( and ). Braces hold a graph's name"


def _on_connectives(fault: _Fault) -> Iterator[str]:
    """For quantifiers and infix words that are used as in another logic."""
    found, previous, before = fault.found, fault.previous, fault.before
    if len(before) > 1 and before[-2].word in ("forall", "exists") and previous.text in ("i", "j"):
        yield f"A quantifier binds no variable: write `{before[-2].word} x > 0` of each agent's x"
    if fault.follows_operand and found.text in ("v", "V", "M"):
        yield "Write `p or q`, `p release q`, or `q until p` for the strong release `p M q`"
    if fault.follows_operand and found.word in _CHAINED:
        first = next((p.word for p in fault.earlier[-2::-1] if p.word in _CHAINED), "until")
        yield (
            f"A chain needs parentheses: `(p {first} q) {found.word} r` or "
            f"`p {first} (q {found.word} r)`"
        )
    if found.word == "xor" or (
        found.word in ("or", "->") and any(piece.word == "xor" for piece in fault.earlier)
    ):
        yield "Beside `or` or `->`, xor needs parentheses: `(p or q) xor r` or `p or (q xor r)`"
    if previous.text == "W" and found.kind != "END":
        yield "W is `unless`, and stands between two formulas. For a weak next, write `next p`"


def _on_names(fault: _Fault) -> Iterator[str]:
    """For a misspelt word, or two names or numbers with nothing between them."""
    found, previous = fault.found, fault.previous
    for piece in found, previous:
        if piece.kind == "NAME" and (advice := on_word(piece.text)):
            yield advice
    if previous.kind == found.kind == "NAME" and found.word != "in":
        spaced = re.match(r"[\w.]+(?: +[\w.]+)*", fault.text[previous.at :])
        name = " ".join(takewhile(_is_no_word, (spaced[0] if spaced else "").split()))
        name = name if " " in name else f"{previous.text} {found.text}"
        yield f"An operator is missing. Or, if this is one name, write `{name}` in backquotes"
    if previous.kind == "NUMBER" and found.kind == "NAME":
        yield "Only a bound takes a unit: compare with a plain number. A product is written 2 * x"


def _is_no_word(spelt: str) -> bool:
    return len(spelt) == 1 or folded(spelt) not in WORDS


def _on_operators(text: str, before: Sequence[Piece], found: Piece) -> Iterator[str]:
    """Advice on the intervals and graphs of the last operator, if the fault lies among them."""
    for piece in reversed(before):
        word = WORDS.get(folded(re.sub(r"_\d*$", "", piece.text)))
        if word is None or piece.kind not in ("NAME", "SYMBOL") or word in ("inf", "within", "by"):
            continue
        after = text[piece.at + len(piece.text.rstrip("_0123456789")) :][:200]
        arguments = re.match(r"[\s_^]*(\(\w+\)\s*)?(\[[^\]]*\]|\{[^}]*\}|[<>≤≥]=?|[\d.])*", after)
        end = piece.at + len(piece.text) + (arguments.end() if arguments else 0)
        if not text[end : found.at].strip():
            yield from _on_arguments(word, after)
        if word not in _RELATIONS:
            return


def _on_arguments(word: str, after: str) -> Iterator[str]:
    """`after` is the text that follows the operator's word."""
    given = re.search(r"^[\s_]*(?:\(\w+\)\s*)?(\[[^\]]*,[^\]]*\])", after)
    interval = given[1] if given else ""
    if word in _WINDOWED and not re.match(r"\s*\[[^\]]+,[^\]]+\]", after):
        if one := re.match(rf"[\s_^{{]*(<=|≤|<|>=|≥|>)\s*({_CONSTANT})", after):
            relation, n = WORDS[one[1]], one[2]
            meant = {"<=": f"[0,{n}]", "<": f"[0,{n})", ">=": f"[{n},inf]", ">": f"({n},inf]"}
            yield f"A window is an interval: write `{word}{meant[relation]}`"
        if two := re.match(rf"[\s_^]*[\[{{]+({_CONSTANT})[\s,-]+({_CONSTANT}|inf)[\]}}]", after):
            yield f"Write `{word}[{two[1]},{two[2]}]`"
        if one := re.match(rf"[\s_^]*[\[{{_]({_CONSTANT})(,?)[\]}}\s]", after):
            n = one[1]
            meant_by_one = f"`{word}[0,{n}]` up to then, or `{word}[{n},{n}]` for just then"
            yield "Give both bounds: " + (f"`{word}[{n},inf]`" if one[2] else meant_by_one)
    elif word in _SHIFTS and re.match(r"[\s_]*[\[(][\d\s.]+[,\]]", after):
        every, some = _SHIFTS[word]
        count = re.search(r"\d+", after)
        window = interval or (f"[{count[0]},{count[0]}]" if count else "[1,1]")
        yield f"`{word}` moves one step. Write `{every}{window}` or `{some}{window}`"
    elif word in _ROUTED:
        yield (
            f"Name one graph g in braces: `{word}{interval}{{g}}` counts hops, and "
            f"`{word}{interval}{{g by weight}}` adds weights"
        )
    elif word in ("in", "out"):
        yield f"Give a count, then a graph g: `{word}{interval or '[1,inf]'}{{g}} p`"
    elif word == "steps":
        share = interval or "[95%,100%]"
        yield f"Give a count, then a window: `steps{share}{{next [0,10]}} p`, or `{{last [0,10]}}`"
    elif word in ("rise", "fall"):
        yield f"Write `{word}(p)`"


def on_word(spelt: str) -> str:
    """Advice on a word that we lack. Only a long one is taken for a slip: `sin` is no `min`."""
    spelt = folded(spelt)
    if spelt in _FOREIGN or spelt in WORDS:
        return _FOREIGN.get(spelt, "")
    long_words = [word for word in WORDS if len(word) > 4 and word[0] == spelt[:1]]
    close = get_close_matches(spelt, set(long_words) - {"where"}, n=1, cutoff=0.8)  # not `wheel`
    return f"Did you mean {WORDS[close[0]]} for {spelt}?" if close else ""


def looks_like_a_call(pieces: Sequence[Piece], at: int, closing: Mapping[int, int]) -> bool:
    """Whether a word stands as in `prev(x) < x`: it seems to move x, and would be `prev x < x`.

    `closing` pairs the brackets. Against constants, as in `prev(x) < 1`, both readings agree.
    """
    signs = _RELATIONS | _ARITHMETIC
    for after in range(closing.get(at + 1, len(pieces)) + 1, len(pieces)):
        piece = pieces[after]
        if piece.word not in signs and pieces[after - 1].word not in signs:
            break
        if piece.kind in ("NAME", "QUOTED") or piece.text == "(":
            return True
    return False


def on_shifting(word: str) -> str:
    return (
        f"`{word}` moves a whole formula by a step, as in `{word} (x > y)`, and cannot move one "
        "number. The number a step ago is lag(x), and its change is x - lag(x) or rate(x)"
    )


def on_term(function: str, arguments: Sequence[object]) -> str:
    """Advice on a fold that does not say what it ranges over, or on a change in time."""
    x = str(arguments[0]) if len(str(arguments[0])) < 40 else "x"
    if function in FOLDS:
        body = "" if function == "count" else f"({x})"
        return (
            f"Say over what: {function}{{agents}}{body}, {function}{{out g}}{body} for "
            f"neighbours, or {function}{{last [0,10]}}{body} for steps"
        )
    if function == "lag" and arguments[1:]:
        n = arguments[1]
        return f"lag takes one term. For longer ago, write mean{{last [{n},{n}]}}({x}, default={x})"
    if function in ("rate", "known"):
        return f"It takes one term, as in {function}({x})"
    if function in ("diff", "delta", "der", "deriv", "derivative", "dot", "d"):
        return f"Write rate({x}) for the change in a second, or {x} - lag({x}) for that in a step"
    return ""
