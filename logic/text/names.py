"""What a name in a specification stands for: a definition, an earlier entry, or else a signal."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
from attrs import field, frozen

from ..errors import FormulaError
from ..formulas import AnyFormula, Formula, as_formula
from ..formulas import terms as t
from ..formulas.nodes import Local, Node, Pair, brief
from .bounds import Amount
from .scanning import scan
from .spellings import CONSTANTS, UNIT_NAMES, folded

N = TypeVar("N", bound=Node)
NO_CONNECTIVE = "^ is a power, to be compared as in x^2 > 1. Join formulas with `and` or `xor`"


@frozen(eq=False, repr=False)
class Mention(Node):
    """An entry's name. It is that entry as a formula, and a signal as a number."""

    name: str
    entry: AnyFormula


@frozen(eq=False, repr=False)
class OfSelf(t.SignalOf):
    """`x[self]`, until it is known whether something binds it. If not, self is an agent's id."""


def bound(node: N) -> N:
    """Under `in`, `out` or a fold over neighbours."""
    return _with_self_as(t.OwnSignal, node)


def finished(node: Node) -> Formula[Local]:
    """A whole formula."""
    formula = _with_self_as(lambda name: t.SignalOf(name, "self"), formula_in(node))
    return formula.of_sort(Local) if formula.sort is Pair else formula  # which refuses it


def _with_self_as(term: Callable[[str], t.Term], node: N) -> N:
    if not any(isinstance(part, OfSelf) for part in node.walk()):
        return node
    return node.rewritten(lambda part: term(part.name) if isinstance(part, OfSelf) else None)


def formula_in(node: Node) -> Formula[Local]:
    if isinstance(node, t.Arithmetic) and node.operator == "pow":
        raise FormulaError(f"`{brief(node)}` is not true or false: {NO_CONNECTIVE}")
    return as_formula(node.entry if isinstance(node, Mention) else node)


def term_in(node: Node) -> t.Term:
    if isinstance(node, Mention):
        return t.Signal(node.name)
    if not isinstance(node, t.Term):
        raise FormulaError(
            f"`{brief(node)}` is a formula, but a number is needed here. "
            "A Boolean signal stands alone: write `ready` or `not ready`"
        )
    return node


def constant_in(node: Node) -> float | None:
    """The value of a term that reads no signal."""
    if isinstance(node, t.Number):
        return node.value
    if not isinstance(node, t.Arithmetic):
        return None
    arguments = list(map(constant_in, node.arguments))
    with np.errstate(all="ignore"):
        return None if None in arguments else float(t.ARITHMETIC[node.operator](*arguments))


def amount_in(text: str) -> Amount | None:
    """The bound that a definition such as `5 min` or `95%` gives, if it is of that kind."""
    match [piece for piece in scan(text) if piece.text not in (";", "")]:
        case [number, unit] if number.kind == "NUMBER" and (
            folded(unit.text) in (*UNIT_NAMES, "%", "m")
        ):
            return Amount.of(number.text).in_unit(unit.text)
    return None


@frozen
class Names:
    definitions: dict[str, Node | Amount] = field(factory=dict)
    entries: dict[str, AnyFormula] = field(factory=dict)

    def node(self, name: str, is_quoted: bool) -> Node:
        meaning = self.definitions.get(name)
        if isinstance(meaning, Amount):
            raise FormulaError(f"{name} has a unit, so it can only be a bound, as in [0,{name}]")
        if meaning is not None:
            return meaning
        if name in self.entries and not is_quoted:
            return Mention(name, self.entries[name])
        return t.Signal(name)

    def aliases(self) -> dict[Node, str]:
        """Each definition and entry, as it stands in formulas, with its name.

        A lone signal or number is left out: not every 3 is the `least` of `let least = 3`.
        """
        meanings = {**self.entries, **self.definitions}.items()
        return {
            bound(meaning): name
            for name, meaning in meanings
            if isinstance(meaning, Node) and meaning.children and constant_in(meaning) is None
        }

    def amount(self, name: str) -> Amount:
        meaning = self.definitions.get(name)
        if isinstance(meaning, Amount):
            return meaning
        if meaning is None and CONSTANTS.get(folded(name)) == "inf":
            return Amount.of("inf")
        value = None if meaning is None else constant_in(meaning)
        if value is None:
            raise FormulaError(
                f"a bound is a constant, and {name} is none. Write a number, or put "
                f"`let {name} = 10` on an earlier line of a specification"
            )
        return Amount.of(repr(value))
