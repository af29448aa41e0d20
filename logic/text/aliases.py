"""The names that a specification gave to the parts of a formula, kept for showing it to a reader.

After `let gap = x - x[self]`, a report says `gap > 0`. The names are no part of the formula, which
equals the same one written out, and prints so everywhere else.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from weakref import WeakKeyDictionary

from ..formulas.nodes import Node

Aliases = Mapping[Node, str]

in_force = ContextVar[Aliases | None]("aliases", default=None)
"""The names with which formulas are being printed."""
_given = WeakKeyDictionary[Node, Aliases]()


def remember(formula: Node, aliases: Aliases) -> None:
    """Keep these names for as long as the formula lives. They replace those of an equal one."""
    _given.pop(formula, None)
    # A name for the whole formula would hide all of it, and would keep it alive.
    _given[formula] = {part: name for part, name in aliases.items() if part.size < formula.size}


def aliases_in(formula: Node) -> Aliases:
    """The names of parts that were in force where a specification gave this formula."""
    return _given.get(formula, {})


@contextmanager
def written_with(aliases: Aliases) -> Iterator[None]:
    """Within the block, a part of a formula that has one of these names prints as that name."""
    token = in_force.set(aliases)
    try:
        yield
    finally:
        in_force.reset(token)


def as_written(formula: Node) -> str:
    """A formula's text, with the names that its specification gave to its parts."""
    with written_with(aliases_in(formula)):
        return str(formula)


def spelt_out(part: Node, aliases: Aliases) -> str:
    """What a named part stands for, in terms of the other names."""
    with written_with({other: name for other, name in aliases.items() if other != part}):
        return str(part)
