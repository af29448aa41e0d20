"""Traces as .npz: this project's own layout, and that of the paper's authors. Never pickle."""

import json
import zipfile
from collections.abc import Mapping
from datetime import timedelta

import numpy as np

from ..helpers.disk import FileError, PathLike, whole_file
from ..logic import Graph, StlgoError, Trace
from ..logic.formulas.intervals import UNITS, Weights
from ..logic.traces.graphs import EdgeBars
from ..logic.traces.samples import samples
from .formats.array_files import UNREADABLE, refuse_huge_arrays
from .options import Options
from .traces import Parts

VERSION, WITH_ERRORS = 1, 2
"""Only a trace with error bars gets version 2, which a release that would drop them refuses."""


def save(trace: Trace, path: PathLike) -> None:
    """Write the trace, with its graphs, as an .npz that `load` reads back whole."""
    header = {
        "version": VERSION,
        "ids": trace.ids,
        "step_us": trace.step_length and trace.step_length // UNITS["us"],
        "signals": list(trace.signals),
        "world": list(trace.world),
        "graphs": list(trace.graphs),
    }
    if trace.made_up_step:
        header["made_up_step"] = trace.made_up_step
    if trace.errors or any(graph.has_errors for graph in trace.graphs.values()):
        header |= {"version": WITH_ERRORS, "errors": list(trace.errors)}
    arrays = {"stlgo": np.array(json.dumps(header)), "times": trace.times, "present": trace.present}
    arrays |= {f"errors_{at}": errors for at, errors in enumerate(trace.errors.values())}
    for group, signals in ("signals", trace.signals), ("world", trace.world):
        for at, signal in enumerate(signals.values()):
            kind, values, missing = samples(signal)
            arrays[f"{group}_{at}"] = values.astype(str) if kind == "text" else values
            if kind != "number" and missing is not None:
                arrays[f"{group}_{at}_missing"] = missing
    for at, graph in enumerate(trace.graphs.values()):
        arrays |= _arrays_of(graph, f"graphs_{at}")
        if graph.has_errors:
            arrays |= _arrays_of_bars(graph.error_bars(Weights()), f"graphs_{at}_possible")
    with whole_file(path) as file:
        np.savez_compressed(file, **arrays)  # type: ignore[arg-type]  # no key is `allow_pickle`


def _arrays_of(graph: Graph, key: str) -> dict[str, np.ndarray]:
    *ends, weights = graph.edges()
    return {key: np.array(ends, np.int32), f"{key}_weights": weights}


def _arrays_of_bars(bars: EdgeBars, key: str) -> dict[str, np.ndarray]:
    bounds = {f"{key}_low": bars.low, f"{key}_high": bars.high, f"{key}_sure": bars.is_sure}
    return _arrays_of(bars.possible, key) | bounds


def read_archive(path: PathLike, options: Options, needs_values: bool) -> Parts | None:
    """The trace in an .npz, or None if its layout or the options make it mere arrays."""
    try:
        with zipfile.ZipFile(path) as zipped:
            refuse_huge_arrays(zipped)
        with np.load(path, allow_pickle=False) as archive:
            if "stlgo" in archive:
                return _in_our_layout(archive)
            if "trajectories" not in archive or options.only_for_tables():
                return None
            return _in_authors_layout(archive, needs_values and options.missing == "error")
    except StlgoError as error:
        raise FileError(f"{path}: {error}") from None
    except UNREADABLE as error:
        raise FileError(f"{path} cannot be read as an .npz of plain arrays: {error}") from None


def _in_our_layout(archive: Mapping[str, np.ndarray]) -> Parts:
    header, present = json.loads(str(archive["stlgo"])), archive["present"]
    if header["version"] not in (VERSION, WITH_ERRORS):
        raise FileError(f"it has format version {header['version']}: upgrade stlgo to read it")
    steps, agents = present.shape

    def signals(group: str, shape: tuple[int, ...]) -> dict[str, np.ndarray]:
        def one(key: str) -> np.ndarray:
            gaps = archive.get(f"{key}_missing")
            values = archive[key] if gaps is None else np.where(gaps, np.array(None), archive[key])
            return np.broadcast_to(values, shape)

        return {name: one(f"{group}_{at}") for at, name in enumerate(header[group])}

    if archive["times"].dtype.kind not in "iufmM" or len(header["ids"]) != agents:
        raise FileError("its times or ids are damaged: save it again")
    return Parts(
        signals=signals("signals", present.shape),
        graphs={
            name: _saved_graph(archive, f"graphs_{at}", steps, agents)
            for at, name in enumerate(header["graphs"])
        },
        errors={name: archive[f"errors_{at}"] for at, name in enumerate(header.get("errors", ()))},
        present=present,
        ids=header["ids"],
        world=signals("world", (steps,)),
        times=archive["times"],
        step_length=header["step_us"] and timedelta(microseconds=header["step_us"]),
        made_up_step=header.get("made_up_step"),
    )


def _saved_graph(archive: Mapping[str, np.ndarray], key: str, steps: int, agents: int) -> Graph:
    t, src, dst = archive[key]
    given = Graph.from_edges(t, src, dst, archive[f"{key}_weights"], steps=steps, agents=agents)
    of_bars = f"{key}_possible"
    if of_bars not in archive:
        return given
    possible = _saved_graph(archive, of_bars, steps, agents)
    low, high, is_sure = (archive[f"{of_bars}_{part}"] for part in ("low", "high", "sure"))
    if not low.shape == high.shape == is_sure.shape == (len(possible),) or not (low <= high).all():
        raise FileError("the error bars of a graph are damaged: save it again")
    return EdgeBars(possible, low, high, is_sure.astype(bool)).around(given)


def coordinates_of(states: np.ndarray) -> tuple[str, ...]:
    """The names of the coordinates: x, y, and theta if the third stays in [0, 2π], else z."""
    is_height = ((states[..., 2:] < 0) | (states[..., 2:] > 2 * np.pi)).any()
    return ("x", "y", "z" if is_height else "theta")[: states.shape[2]]


def _in_authors_layout(archive: Mapping[str, np.ndarray], refuses_gaps: bool) -> Parts | None:
    """The trace in `trajectories` and the `G_` arrays. None if it has to be read as a table."""
    states = archive["trajectories"]
    if states.ndim != 3 or states.shape[2] not in (2, 3):
        return None
    if refuses_gaps and np.isnan(states).any():  # a table says where, and what to do
        return None
    graphs = {key[2:]: Graph.from_dense(archive[key]) for key in archive if key.startswith("G_")}
    return Parts(
        ids=range(states.shape[1]),
        times=np.arange(len(states)),
        present=np.ones(states.shape[:2], bool),
        signals=dict(zip(coordinates_of(states), np.moveaxis(states, 2, 0), strict=True)),
        graphs=graphs,
    )
