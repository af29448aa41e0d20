"""What a function does that no symbol would notice: `is`, and assignments that outlive it."""

import dis
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from types import CodeType
from typing import NamedTuple


class Refusal(NamedTuple):
    reason: str
    instead: str


_RETURN_IT = "return a new value instead"
_ASSIGNS = Refusal("it assigns to an attribute", _RETURN_IT)
_REFUSED = {
    **dict.fromkeys(
        ("STORE_GLOBAL", "DELETE_GLOBAL"), Refusal("it assigns to a global", _RETURN_IT)
    ),
    **dict.fromkeys(("STORE_ATTR", "DELETE_ATTR"), _ASSIGNS),
    "MATCH_MAPPING": Refusal("it matches a mapping", "look up its keys"),
}
_NONLOCAL = Refusal("it assigns to a variable outside it", _RETURN_IT)
IDENTITY = Refusal("it compares with `is`", "use ==, unless with None or a member of an enum")
_WAYS_TO_ASSIGN = ("__dict__", "__setattr__", "__delattr__")
_INLINED_BUILTINS, _COMMON_NONE = range(2, 7), 7
"""Arguments of LOAD_COMMON_CONSTANT: tuple, all, any, list and set; and, after 3.14, None."""


class Findings(NamedTuple):
    globals_read: frozenset[str]
    refusals: list[tuple[Refusal, int | None]]
    """Each with its line."""
    identities: list[tuple[list[str], int | None]]
    """The dotted global on the right of each `is`, with its line."""
    guarded: Mapping[CodeType, frozenset[int]]
    """The offsets at which an exception may be caught."""


@lru_cache(1024)
def survey(code: CodeType) -> Findings:
    """What the tracer must know of a function's code, and of the functions inside it."""
    names, refusals, identities, guarded = set[str](), [], [], {}
    for inner in _nested(code):
        steps = [each for each in dis.get_instructions(inner) if each.opname != "EXTENDED_ARG"]
        for at, step in enumerate(steps):
            line = step.positions.lineno if step.positions else None
            if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
                names.add(step.argval)
            elif step.opname == "STORE_ATTR" and _fills_in_self(inner, steps[at - 1]):
                pass  # a view allows it only while the object is being made
            elif step.opname in _REFUSED:
                refusals.append((_REFUSED[step.opname], line))
            elif step.opname in ("LOAD_ATTR", "LOAD_METHOD") and step.argval in _WAYS_TO_ASSIGN:
                refusals.append((_ASSIGNS, line))
            elif step.opname in ("STORE_DEREF", "DELETE_DEREF") and step.argval in code.co_freevars:
                refusals.append((_NONLOCAL, line))
            elif step.opname == "IS_OP" and not _guards_inlining(steps[:at]):
                identities.append(([] if step.is_jump_target else _last_operand(steps[:at]), line))
        if any(step.opname == "PUSH_EXC_INFO" for step in steps):  # every handler begins so
            guarded[inner] = _covered(inner)
    return Findings(frozenset(names), refusals, identities, guarded)


def _covered(code: CodeType) -> frozenset[int]:
    entries = dis.Bytecode(code).exception_entries  # type: ignore[attr-defined]  # the stubs lack it
    return frozenset(at for entry in entries for at in range(entry.start, entry.end))


def _guards_inlining(before: Sequence[dis.Instruction]) -> bool:
    """From 3.14, `all(x for …)` asks if `all` is the builtin. A view is not, and so is called."""
    if [step.opname for step in before[-2:]] != ["COPY", "LOAD_COMMON_CONSTANT"]:
        return False
    return before[-1].arg in _INLINED_BUILTINS


def _fills_in_self(code: CodeType, before: dis.Instruction) -> bool:
    """Whether the assignment that follows `before` is a `self.x = …` in an `__init__`."""
    loaded = before.argval
    if isinstance(loaded, tuple) and loaded:  # one instruction may load two variables
        loaded = loaded[-1]
    is_load = "LOAD_FAST" in before.opname or before.opname == "LOAD_DEREF"
    return code.co_name == "__init__" and is_load and loaded == code.co_varnames[0]


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for each in code.co_consts:
        if isinstance(each, CodeType):
            yield from _nested(each)


def _last_operand(steps: Sequence[dis.Instruction]) -> list[str]:
    """What the steps load last: ["None"], a global such as ["Colour", "RED"], or else []."""
    dotted: list[str] = []
    for step in reversed(steps):
        is_none = step.opname == "LOAD_CONST" and step.argval is None
        is_none |= step.opname == "LOAD_COMMON_CONSTANT" and step.arg == _COMMON_NONE
        if is_none and not dotted:
            return ["None"]
        if step.opname not in ("LOAD_ATTR", "LOAD_GLOBAL"):
            break
        dotted.insert(0, step.argval)
        if step.opname == "LOAD_GLOBAL":
            return dotted
    return []
