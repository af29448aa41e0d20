"""Whether the numbers in a table's first row are the times, as in a wide table, or data."""

import re
from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from stlgo.helpers.offers import offer

from ..cells.dates import TIME_OF_DAY, are_dates
from ..cells.numerals import NUMBER
from ..layouts.long import Layout
from ..layouts.wide import is_a_time
from ..names import AGAIN, plain
from ..options import NO_COLUMN, Options
from ..tables import TEXT, Table, matches
from .headless import without_header

_LIKE_A_SPOILT_TIME = r"(?i).*\d.*|\W.*|nan|n/?a|inf(?:inity)?"


def as_wide(table: Table, agents: Sequence[str], options: Options) -> Layout:
    """The layout with times in the header. The ids are in `agents`, or the first other column."""
    times = list(filter(is_a_time, table.names))
    _check_header(table, times, agents, options)
    constant = [name for name in table.names if name not in times]
    agent: str | None
    if agents:
        agent = table.only(agents, "agent")
    else:
        agent = constant[0] if constant and options.agent != NO_COLUMN else None
    _remark_on_spoilt_times(table, agent or "", options.uses or ())
    return Layout(table, None, agent, is_wide=True)


def _check_header(table: Table, times: list[str], agents: Sequence[str], options: Options) -> None:
    """Refuse a first row of numbers that is data, and so no header of times."""
    names, spelt = table.names, pd.Series([n.replace(AGAIN, "") for n in times], dtype=TEXT)
    are_numbers = matches(spelt, NUMBER).all()
    gaps = np.diff(spelt.to_numpy(object).astype(float)) if are_numbers else np.ones(1)
    if len(times) == len(names):
        is_even = len(times) > 1 and gaps[0] > 0 and np.allclose(gaps, gaps[0])
        has_dates = len(times) > 1 and (are_dates(spelt) or matches(spelt, TIME_OF_DAY).all())
        is_header = (is_even and options.value) if are_numbers else has_dates
    else:
        is_repeated = (table.head().text(names[0]) == names[0]).any()
        is_header = bool(agents) or not (is_repeated or names[0] in times)
    is_told = options.header is not None
    if not (is_header or is_told):
        raise without_header(table, options)
    among_times = names[names.index(times[0]) : names.index(times[-1])]
    misplaced = [n for n in agents if n in times] + [n for n in among_times if n not in times]
    if misplaced:
        name = misplaced[0]
        raise table.error(
            f"{name!r} is out of place in a wide table, which has the agent first and then a "
            "column for each time. If there is no header, name the columns with --columns"
        )
    is_sorted = (gaps > 0).all() or (gaps < 0).all()
    if are_numbers and not is_told and (len(times) == len(names) or not is_sorted):
        told = "the first row is read as the times. If it is data, name the columns with --columns"
        table.guess("layout", told, pin=offer(header=int(table.frame.index[0]) - 1))


def _remark_on_spoilt_times(wide: Table, agent: str, signals: Collection[str]) -> None:
    """A first or last step whose header is mistyped would pass for a constant, and be lost."""
    for name in wide.names:
        if is_a_time(name) or plain(name) in map(plain, (agent, *signals)):
            continue
        if re.fullmatch(_LIKE_A_SPOILT_TIME, name) and (wide.text(name) != "").any():
            wide.guess("layout", f"column {name!r} is read as a constant. If it is a time, mend it")
