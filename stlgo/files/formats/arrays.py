"""Named arrays as a table: which of their axes count the time, the agents and the signals."""

import re
from collections.abc import Mapping, Sequence
from itertools import permutations

import numpy as np
import pandas as pd
from attrs import evolve

from stlgo.helpers.disk import FileError
from stlgo.helpers.offers import offer, reading

from ...logic.limits import check_cells
from ..accounts import Account
from ..archives import coordinates_of
from ..names import (
    AGENT_HINTS,
    AGENT_KEY,
    TIME_KEY,
    TIME_NAMES,
    distinct,
    listed,
    plain,
    speaks_of_agents,
    speaks_of_time,
    words,
)
from ..options import NO_COLUMN, Options
from ..tables import Declared, Table
from .array_axes import AXES, OF_POSITIONS, order_of
from .array_groups import as_rows, by_agent, ways_to_group
from .frames import from_frame

_OF_A_GRAPH = re.compile(r"G_.+|[AGW]|(?i:.*(?:adj|graph|links|comm).*)")


def from_arrays(
    given: Mapping[str, object], source: str, options: Options, account: Account
) -> Table:
    """Named arrays as a long table, with a row for each step and agent."""
    arrays = {str(name): _plain(name, array, source) for name, array in given.items()}
    if "stlgo" in arrays:
        raise FileError(f"{source} is a whole trace: check it alone, unpacked, and named .npz")
    shapes = [f"{name} {array.shape}".strip() for name, array in arrays.items()]
    account.note(source, "format", f"arrays: {listed(shapes)}")
    arrays = {name: array for name, array in arrays.items() if array.ndim and array.size}
    if not arrays:
        raise FileError(f"{source} has no array with values in it")
    if options.each_agent and any(map(speaks_of_agents, options.each_agent)):
        rows = {name: _whole_if_possible(cells) for name, cells in as_rows(arrays, source).items()}
        return evolve(from_frame(pd.DataFrame(rows), source, account), has_header=False)
    if options.each_agent:
        return _Arrays(*by_agent(arrays, source, options), source, account).table()
    if (frame := _as_columns(arrays, options)) is not None:
        return from_frame(frame, source, account)
    return _Arrays(arrays, options, source, account).table()


def as_edge_table(
    arrays: Mapping[str, np.ndarray], source: str, names: Sequence[str] | None, account: Account
) -> Table:
    """A matrix, rows of edges, or a vector for each column of a list of edges."""
    first, *others = arrays.values() or [np.zeros(())]
    if first.ndim == 2 and not others and len(names or first.T) == len(first.T):
        numbered = [f"column {n + 1}" for n in range(first.shape[1])]
        frame = pd.DataFrame(first.astype(float) if first.dtype == bool else first)
        frame = frame.set_axis(list(names or numbered), axis=1).convert_dtypes()
        return evolve(from_frame(frame, source, account), has_header=bool(names))
    if (columns := _as_columns(arrays, Options())) is not None:
        return from_frame(columns, source, account)
    raise FileError(
        f"{source} is neither one matrix nor a list of edges. Save a matrix for each step beside "
        "the signals, as G_name in one .npz; or give the array to stlgo.load, in graphs="
    )


def _plain(name: str, given: object, source: str) -> np.ndarray:
    """An ordinary array, with NaN or None where it was masked, and text in place of bytes."""
    try:
        array: np.ma.MaskedArray = np.ma.asanyarray(given)
    except ValueError:
        raise FileError(f"{source}: the rows of {name} differ in length: pad them") from None
    if array.dtype.kind == "c":
        raise FileError(f"{source}: {name or 'it'} is complex. Save its two parts as two arrays")
    values = np.asarray(array.data, str if array.dtype.kind == "S" else None)
    if array.dtype.names or not np.ma.is_masked(array):
        return values
    return np.where(array.mask, np.nan if array.dtype.kind == "f" else np.array(None), values)


def _as_columns(arrays: Mapping[str, np.ndarray], options: Options) -> pd.DataFrame | None:
    """The arrays as one frame, or None unless they make a table that has a time or an agent."""
    first, *others = arrays.values() or [np.zeros(())]
    if first.dtype.names and not others:
        fields: np.ndarray = first
        columns = {name: _plain(name, fields[name], "it").ravel() for name in first.dtype.names}
    elif first.ndim == 2 and not others and options.columns:
        rows = first.T if tuple(options.axes or ())[:1] == ("signal",) else first
        columns = dict(zip(distinct(options.columns), rows.T, strict=False))
        if len(options.columns) != rows.shape[1]:
            return None
    else:
        columns = dict(arrays)
    if len({array.shape for array in columns.values()}) > 1 or not columns:
        return None
    keys = {*TIME_NAMES, *AGENT_HINTS, "source", plain(options.agent or "id")}
    keys.update(map(plain, filter(None, options.time_text.split(","))))
    if next(iter(columns.values())).ndim != 1 or keys.isdisjoint(map(plain, columns)):
        return None
    return pd.DataFrame({name: _whole_if_possible(array) for name, array in columns.items()})


def _whole_if_possible(array: np.ndarray) -> np.ndarray:
    """The array as integers, if all its floats are whole: they have the id 7 as 7.0."""
    is_whole = array.dtype.kind == "f" and (abs(array) < 2**53).all() and (array % 1 == 0).all()
    return array.astype(np.int64) if is_whole else array


class _Arrays:
    """The largest array settles the steps and the agents, and the others are fitted to it."""

    def __init__(
        self, arrays: dict[str, np.ndarray], options: Options, source: str, account: Account
    ) -> None:
        self.arrays, self.source, self.options, self.account = arrays, source, options, account
        self.time, times = self._vector(options.time_text, "time")
        self.agent, ids = self._vector(options.agent, "agent")
        lengths = {"signal": len(options.columns)} if options.columns else {}
        for axis, vector in ("time", times), ("agent", ids):
            if vector is not None:
                lengths[axis] = len(vector)
        if not arrays:
            raise FileError(f"{source} has no array of signals")
        self.main = max(arrays, key=self._rank)
        self.rivals = [] if options.columns else ways_to_group(self.main, arrays[self.main])
        shape = arrays[self.main].shape
        self.order = order_of(self.main, shape, lengths, options, source, account, self.rivals)
        sizes = dict(zip(self.order, arrays[self.main].shape, strict=True))
        self.steps, self.agents = sizes.get("time", 1), sizes.get("agent", 1)
        check_cells(self.steps, self.agents)
        self.times = np.arange(self.steps) if times is None else times
        self.ids = np.arange(self.agents) if ids is None else ids

    def _vector(self, given: str | None, role: str) -> tuple[str, np.ndarray | None]:
        """Take out the times or the ids, after their name. If there are none, they are None."""
        vectors = {name: array for name, array in self.arrays.items() if array.ndim == 1}
        for name, array in self.arrays.items():  # each struct of an array may have the same times
            if role == "time" and array.ndim == 2 and (array == array[0]).all():
                vectors[name] = array[0]
        usual = TIME_NAMES if role == "time" else (*AGENT_HINTS, "label")
        named = [n for n in vectors if plain(n.split(".")[-1]).removesuffix("s") in usual]
        if role == "time":
            named = named or [name for name in vectors if speaks_of_time(name)]
        else:
            named = named or [name for name in vectors if words(name)[-1:] in (["id"], ["ids"])]
        if given:
            named = [name for name in vectors if name == given]
            if not named and given != NO_COLUMN:
                known = listed(list(vectors)) or "none"
                raise FileError(f"{self.source} has no vector {given!r}. Its vectors are: {known}")
        if named[1:]:
            ways = (reading(f"{name} is the {role}", **{role: name}) for name in named)
            raise FileError(f"{self.source}: the {role} could be {' or '.join(named)}", *ways)
        if not named:
            return TIME_KEY if role == "time" else AGENT_KEY, None
        del self.arrays[named[0]]
        return named[0], _whole_if_possible(vectors[named[0]])

    def _rank(self, name: str) -> tuple[bool, bool, int, int]:
        """The array of the highest rank is the main one: no graph, of positions, and large."""
        array = self.arrays[name]
        is_graph = bool(_OF_A_GRAPH.fullmatch(name)) and len(set(array.shape)) < array.ndim
        is_graph |= array.ndim == 3 and array.shape[1] == array.shape[2] > 3
        is_place = array.ndim == 3 and bool(OF_POSITIONS.fullmatch(name))
        return not is_graph and array.ndim <= 3, is_place, array.ndim, array.size

    def table(self) -> Table:
        """The long table. Each array is a graph, a signal of the world, signals, or passed over."""
        step = np.arange(self.steps).repeat(self.agents)
        columns = {self.time: self.times[step], self.agent: np.tile(self.ids, self.steps)}
        world, graphs, passed_over = {self.time: self.times}, {}, []
        for name, array in self.arrays.items():
            if (matrices := self._as_graph(name, array)) is not None:
                graph = name.removeprefix("G_")
                graphs[graph] = self._edges(matrices)
                told = f"{name} is the graph {graph}, from rows to columns, and 0 is no edge"
                self.account.note(self.source, "graph", told)
            elif array.shape == (self.steps,) and self.agents > 1:
                world[name] = array
                self._remark_on_world(name)
            elif (cube := self._as_cube(name, array)) is not None:
                for signal, values in zip(self._names(name, cube), cube.T, strict=True):
                    columns[distinct([*columns, signal])[-1]] = values.T.ravel()
            else:
                passed_over.append(name)
        frame = self._without_absent(pd.DataFrame(columns, step))
        if passed_over:
            told = f"passing over {listed(passed_over)}, whose shape does not fit"
            self.account.guess(self.source, "signals", told)
        is_nameless = self.agent == AGENT_KEY and "agent" not in self.order
        declared = Declared(
            self.time,
            NO_COLUMN if is_nameless else self.agent,
            self._table(pd.DataFrame(world)),
            graphs,
            is_on_a_grid=self.time == TIME_KEY,
        )
        frame = frame.drop(columns=self.agent) if is_nameless else frame
        return evolve(self._table(frame), declared=declared, rivals=self.rivals)

    def _without_absent(self, frame: pd.DataFrame) -> pd.DataFrame:
        if "present" in self.arrays and "present" in frame and frame["present"].isin([0, 1]).all():
            frame = frame[frame.pop("present").to_numpy(bool)]
            self.account.note(self.source, "agent", "an agent is absent where present is false")
        return frame

    def _table(self, frame: pd.DataFrame) -> Table:
        return Table(self.source, frame, self.account, row_word="step", writes_all=True)

    def _remark_on_world(self, name: str) -> None:
        told = f"{name} has a value for each step, and is read as world.{name}"
        if self.steps == self.agents:
            advice = "If it has one for each agent, repeat it for each step"
            self.account.guess(self.source, "signals", f"{told}. {advice}")
        else:
            self.account.note(self.source, "signals", told)

    def _as_cube(self, name: str, array: np.ndarray) -> np.ndarray | None:
        """The array as (steps, agents, signals), or None. The main one's order is tried first."""
        sizes = {"time": self.steps, "agent": self.agents}
        same = (
            self.order if array.ndim == len(self.order) else [n for n in self.order if n in sizes]
        )
        for order in same, *permutations(AXES, array.ndim):
            if len(order) != array.ndim or (name != self.main and list(order) == ["signal"]):
                continue
            if all(sizes.get(axis, n) == n for axis, n in zip(order, array.shape, strict=True)):
                axes = [*order, *(axis for axis in AXES if axis not in order)]
                cube = np.expand_dims(array, tuple(range(array.ndim, 3)))
                cube = cube.transpose([axes.index(axis) for axis in AXES])
                return np.broadcast_to(cube, (self.steps, self.agents, cube.shape[2]))
        return None

    def _names(self, name: str, cube: np.ndarray) -> Sequence[str]:
        """The names of the signals along the last axis of the array `name`."""
        count, is_main = cube.shape[2], name == self.main
        if is_main and self.options.columns and "signal" in self.order:
            return self.options.columns
        if count == 1:
            given = self.options.value if is_main else None
            return [given or name or "value"]
        if name == "trajectories" and count <= 3:
            return coordinates_of(cube)
        parts = list("xyz"[:count]) if count <= 3 else list(map(str, range(count)))
        names = parts if is_main and count <= 3 else [f"{name or 'value'}.{n}" for n in parts]
        told = f"the signals of {name or 'the array'} are called {listed(names)}"
        if is_main:
            told += ". --columns renames them"
        is_sure = not is_main or count > 3 or (count == 2 and OF_POSITIONS.fullmatch(name))
        if is_sure:
            self.account.note(self.source, "signals", told)
        else:
            self.account.guess(self.source, "signals", told, pin=offer(columns=names))
        return names

    def _as_graph(self, name: str, array: np.ndarray) -> np.ndarray | None:
        """The array as (steps, agents, agents), or None. If in doubt, its name decides."""
        square = self.agents, self.agents
        is_named = bool(_OF_A_GRAPH.fullmatch(name))
        if name == self.main or array.dtype.kind not in "biuf" or self.agents == 1:
            return None
        if array.shape == square and (is_named or (self.agents > 3 and self.agents != self.steps)):
            return np.broadcast_to(array, (self.steps, *square))
        if is_named or self.agents > 3:
            is_time_last = self.order[-1] == "time" or array.shape != (self.steps, *square)
            if array.shape == (*square, self.steps) and is_time_last:
                return np.moveaxis(array, 2, 0)
            if array.shape == (self.steps, *square):
                return array
        return None

    def _edges(self, matrices: np.ndarray) -> Table:
        step, source, target = np.nonzero(np.isfinite(matrices) & (matrices != 0))
        weights = matrices[step, source, target].astype(float)
        ends = {"source": self.ids[source], "target": self.ids[target]}
        return self._table(
            pd.DataFrame({"time": self.times[step], **ends, "weight": weights}, step)
        )
