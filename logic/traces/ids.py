"""Agents' ids as text, to look up. Files often save the id 7 as `7.0`, which is the same agent."""

import re
from collections.abc import Sequence

_WITH_A_POINT = re.compile(r"(\d+)\.0+")


def as_whole(name: str) -> str:
    """`7` for `7.0`, and any other name as it is."""
    match = _WITH_A_POINT.fullmatch(name)
    return match[1] if match else name


def columns_by_name(names: Sequence[str]) -> dict[str, int]:
    """Each name's place in the list. `7` finds `7.0` too, unless there is a `7`."""
    exact = {name: column for column, name in enumerate(names)}
    return {as_whole(name): column for name, column in exact.items() if "." in name} | exact
