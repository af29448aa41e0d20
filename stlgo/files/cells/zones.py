"""Time zones, as they follow a time of day: Z, +02:00, GMT+0200 or CEST."""

import numpy as np
import pandas as pd

from ..tables import Spellings

ZONE = (
    r"(?: ?(?P<zone>[a-z]{1,5}|[a-z]+/[a-z_/]+)?"
    r" ?(?P<offset>[+-]\d\d?(?::?\d\d)?)?(?: [a-z]{3,5}| ?[(\[].*[)\]])??)"
)
_HOURS_EAST = {
    **dict.fromkeys(("z", "ut", "utc", "gmt", "wet"), 0),
    **{"west": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2, "eet": 2, "eest": 3, "msk": 3},
    **{"est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7},
    **{"akst": -9, "akdt": -8, "hst": -10, "jst": 9, "kst": 9, "hkt": 8, "sgt": 8},
    **{"awst": 8, "acst": 9.5, "acdt": 10.5, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13},
}
_CLEAR_IN_PAIRS = {frozenset({"cst", "cdt"}): {"cst": -6}, frozenset({"gmt", "bst"}): {"bst": 1}}
"""Names that several zones share, until the name for the other season stands beside them."""


def minutes_east(cells: Spellings, parts: pd.DataFrame) -> np.ndarray | None:
    """Each cell's minutes east of Greenwich. None if the times are taken as they are written."""
    if "zone" not in parts:
        return None
    # An offset says it all. GMT+2 is east, as people and browsers write it.
    codes, zones = pd.factorize(parts["offset"].mask(parts["offset"] == "", parts["zone"]))
    if list(zones) == [""]:
        return None
    cells.refuse((zones == "")[codes], "with no time zone, unlike other rows: give all or none")
    hours = _HOURS_EAST | _CLEAR_IN_PAIRS.get(frozenset(zones), {})
    minutes = np.array([_minutes(z) if z[0] in "+-" else 60 * hours.get(z, np.nan) for z in zones])
    if len(zones) == 1 and np.isnan(minutes[0]):
        cells.table.guess(
            "time",
            f"the zone {zones[0].upper()} in {cells.column} is not known, so the times are taken "
            "as written. To compare them with another file's, write an offset such as +02:00",
        )
        return None
    cells.refuse(np.isnan(minutes)[codes], "whose zone is not known: write an offset, as in +02:00")
    return minutes.astype(np.int64)[codes]


def _minutes(offset: str) -> float:
    """150 for `+02:30`, and NaN for an offset that no zone has."""
    digits = offset[1:].replace(":", "")
    hours, minutes = divmod(int(digits), 100) if len(digits) > 2 else (int(digits), 0)
    sign = -1 if offset[0] == "-" else 1
    return sign * (60 * hours + minutes) if hours <= 14 and minutes < 60 else np.nan
