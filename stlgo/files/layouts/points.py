"""A point in one cell, such as `(1.0, 2.0)` or `[1. 2.]`, as a column for each coordinate."""

import numpy as np
import pandas as pd

from ..cells.numerals import GAPS
from ..names import plain, words
from ..tables import TEXT, Table, Text, matches
from .axes import PLACES

_NUMBER = r"[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|nan|inf)"
_COORDINATE = rf"""(?:['"]?AXIS['"]? ?[=:] ?)?(?:np\.\w+\()?({_NUMBER})\)?"""
"""As in `1.5`, `x=1.5`, `'x': 1.5` or `np.float64(1.5)`."""
_X, _Y, _Z = (_COORDINATE.replace("AXIS", axis) for axis in "xyz")
_APART = r"(?:\s*[,;]\s*|\s+)"
_POINT = r"[a-z][\w. ]*[(\[]+|[(\[{<]+", rf"\s*{_X}{_APART}{_Y}(?:{_APART}{_Z})?\s*", r"[)\]}>]+"
_IN_BRACKETS = "(?:{}){}(?:{})".format(*_POINT)
_BARE = rf"({_NUMBER})(?:\s*[,;]\s+|;|\s+)({_NUMBER})(?:{_APART}({_NUMBER}))?"
"""Without brackets, a comma needs a space after it: `1,5` is one number in much of the world."""
_ON_THE_GLOBE = {
    **dict.fromkeys(("latlon", "latlng", "latlong"), ("lat", "lon", "alt")),
    **dict.fromkeys(("lonlat", "lnglat", "longlat"), ("lon", "lat", "alt")),
}
_ROWS_TO_JUDGE_BY = 50


def with_coordinates(table: Table) -> Table:
    """A column `pos` of points gets `pos.x`, `pos.y` and perhaps `pos.z` beside it."""
    added: dict[str, Text] = {}
    for name in table.names:
        axes = [f"{name}.{axis}" for axis in _ON_THE_GLOBE.get(plain(name), "xyz")]
        if axes[0] in table.frame.columns or not (pattern := _pattern_of(table, name)):
            continue
        text = _as_text(table.frame[name])
        found = text.str.extract(f"(?i)^{pattern}$").fillna("")
        is_no_point = (found[0] == "").to_numpy(bool)
        for at, axis in enumerate(axes):
            if (found[at] != "").any():  # a cell that is no point is kept, for an error to show
                added[axis] = found[at].mask(is_no_point, text).astype(TEXT)
        table.note(
            "signals", f"{name} has points, read as {', '.join(n for n in axes if n in added)}"
        )
    return table.with_frame(table.frame.assign(**added)) if added else table


def _pattern_of(table: Table, column: str) -> str | None:
    """The way in which most of the column's first cells spell a point, if they do."""
    if table.frame[column].dtype.kind in "biufmM":
        return None
    cells = _as_text(table.frame[column].head(_ROWS_TO_JUDGE_BY))
    cells = cells[~cells.str.lower().isin(GAPS)]
    is_a_place = not PLACES.isdisjoint(words(column)) or plain(column) in _ON_THE_GLOBE
    patterns = [_IN_BRACKETS, _BARE] if is_a_place else [_IN_BRACKETS]
    for pattern in patterns:
        if len(cells) and matches(cells, pattern).mean() > 0.5:
            return pattern
    return None


def _as_text(cells: pd.Series) -> Text:
    """An array in a data frame's cell is spelt with all its digits, which `str` would round."""
    if cells.dtype == object:
        cells = cells.map(lambda cell: str(cell.tolist()) if isinstance(cell, np.ndarray) else cell)
    return cells.astype(TEXT).fillna("").str.strip()
