"""An array with a row for each step and, side by side, a group of columns for each agent."""

from collections.abc import Mapping

import numpy as np
from attrs import evolve

from stlgo.helpers.disk import FileError
from stlgo.helpers.offers import Offer, offer, reading

from ..names import listed
from ..options import Options
from .array_axes import AXES, OF_POSITIONS


def by_agent(
    arrays: Mapping[str, np.ndarray], source: str, options: Options
) -> tuple[dict[str, np.ndarray], Options]:
    """The arrays with the widest as (time, agent, signal), and the options that read it so.

    The columns that `--columns` names come before the groups, and each becomes a vector.
    """
    name, leading, group = _widest(arrays, source), options.columns or (), options.each_agent or ()
    array = arrays[name]
    agents, left_over = divmod(array.shape[1] - len(leading), len(group))
    if agents < 1 or left_over:
        raise FileError(
            f"{source}: the {array.shape[1]} columns of {name or 'the array'} are not "
            f"{len(leading)} and then groups of {listed(group)}. Name those before the groups "
            "with --columns",
            offer("if the first is the time", columns=["time"]),
        )
    cube = array[:, len(leading) :].reshape(len(array), agents, len(group))
    vectors = dict(zip(leading, array.T, strict=False))
    return {**arrays, **vectors, name: cube}, evolve(options, columns=group, axes=AXES)


def as_rows(arrays: Mapping[str, np.ndarray], source: str) -> dict[str, np.ndarray]:
    """The columns of the only array. Groups with an id of their own are read as a table's are."""
    name = _widest(arrays, source)
    if others := [other for other in arrays if other != name]:
        raise FileError(
            f"{source} has {listed(others)} beside {name}, but groups with ids are read from one "
            "array alone. Put all the columns in one"
        )
    return {f"column {at + 1}": cells for at, cells in enumerate(arrays[name].T)}


def ways_to_group(name: str, array: np.ndarray) -> list[Offer]:
    """The groups of coordinates that fit. A guess may take one only for an array of positions."""
    width = array.shape[1] if array.ndim == 2 and array.dtype.kind in "iuf" else 0
    ways = []
    for axes in ["x", "y"], ["x", "y", "z"]:
        premise, first = f"each agent's {', '.join(axes)} stand side by side", width % len(axes)
        if width < 2 * len(axes):
            continue
        if first == 0 and OF_POSITIONS.fullmatch(name):
            ways.append(reading(premise, each_agent=axes))
        elif first == 0:
            ways.append(offer(f"if {premise}", each_agent=axes))
        elif first == 1 and (np.diff(array[:, 0].astype(float)) > 0).all():
            ways.append(offer(f"if {premise} after the time", columns=["time"], each_agent=axes))
    return ways


def _widest(arrays: Mapping[str, np.ndarray], source: str) -> str:
    """The name of the array of two axes that has the groups: that of positions, or the largest."""
    flat = [name for name, array in arrays.items() if array.ndim == 2]
    if not flat:
        raise FileError(
            f"--each-agent is for an array of two axes, and {source} has none: leave it out"
        )
    return max(flat, key=lambda name: (bool(OF_POSITIONS.fullmatch(name)), arrays[name].size))
