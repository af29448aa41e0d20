"""The times of steps, in words."""

import math
from datetime import timedelta

import numpy as np

from ..formulas.intervals import UNITS, show_number

_SECONDS = {name: unit.total_seconds() for name, unit in UNITS.items()} | {"ns": 1e-9}


def as_given(time: np.generic) -> str:
    """A date, a duration or a number, as a user would write it."""
    if isinstance(time, np.datetime64):
        return str(np.datetime_as_string(time, unit="auto")).replace("T", " ")
    if isinstance(time, np.timedelta64):
        since: timedelta = time.astype("timedelta64[us]").item()
        clock = str(abs(since))
        sign = "-" if since.days < 0 else ""
        return sign + (clock.rstrip("0") if "." in clock else clock)
    return show_number(round(float(time), 9)) if isinstance(time, np.floating) else str(time)


def with_unit(time: np.generic, seconds_in_one: float) -> str:
    """A number on a clock that counts so many seconds: `170s`. Frames become seconds."""
    for name, seconds in _SECONDS.items():
        if math.isclose(seconds_in_one, seconds, rel_tol=1e-4):
            return f"{as_given(time)}{name}"
    in_whole = (name for name in ("d", "h", "min") if not seconds_in_one % _SECONDS[name])
    unit = next(in_whole, "s")
    return f"{show_number(round(float(time.item()) * seconds_in_one / _SECONDS[unit], 6))}{unit}"
