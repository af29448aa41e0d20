"""Tables with a row for each agent and a column for each time."""

import re

import numpy as np
import pandas as pd
from attrs import evolve

from ..cells.dates import MONTH
from ..names import AGAIN, ROW_NUMBER
from ..tables import TEXT, Table

_LIKE_A_TIME = re.compile(
    rf"(?i:{MONTH} )?-?[0-9](?:[0-9.,:/ TZ+-]|[eE][+-]?[0-9]|(?i:{MONTH}))*"
    r"(?:(?<=:[0-9]{2} )[A-Z]{2,4}[0-9:+-]*)?"  # PM, or a zone
)


def is_a_time(name: str) -> bool:
    """Whether a column's name is a number or a date."""
    return bool(_LIKE_A_TIME.fullmatch(name.replace(AGAIN, "")))


def lengthened(table: Table, agent: str | None, signal: str) -> tuple[Table, str, str]:
    """The long table, and its columns of times and of agents. With no agent, rows are numbered."""
    times = list(filter(is_a_time, table.names))
    constant = [name for name in table.names if name not in times]
    if signal in constant or any(name.endswith(AGAIN) for name in times):
        raise table.error(
            f"a time or the name {signal!r} is in the header twice. Keep each time once, and name "
            "the signal anew, as in --value reading"
        )
    frame = table.frame
    if agent is None:
        frame = frame.assign(**{ROW_NUMBER: pd.array(np.arange(len(frame)).astype(str), TEXT)})
        agent = ROW_NUMBER
        constant.append(agent)
    table.note("layout", f"a row for each agent, and a column of {signal} for each time")
    long = frame.melt(constant, times, "time", signal, ignore_index=False)
    made_up = {"time": "the header", ROW_NUMBER: "the row's number"}
    return evolve(table, frame=long, made_up=made_up), "time", agent
