"""Arrays of NumPy and MATLAB."""

import struct
from datetime import timedelta

import numpy as np
import pytest
from scipy.io import savemat
from scipy.sparse import csc_array

import stlgo
from stlgo.logic import StlgoError, StlgoWarning

X = np.arange(12.0).reshape(4, 3)
POSITIONS = np.stack([X, -X], axis=-1)
TIME, IDS = np.arange(4) / 2, np.array(["c", "a", "b"], object)
LINKS = np.zeros((4, 3, 3))
LINKS[2, 0, 1] = 5


def test_the_axes_are_a_guess_that_an_option_settles(sure):
    np.save("a.npy", X)
    with pytest.warns(StlgoWarning, match="--axes time,agent; .* --axes agent,time"):
        assert stlgo.load("a.npy").shape == (4, 3)
    trace = stlgo.load("a.npy", axes=["agent", "time"], value="x")
    assert trace.signals["x"].tolist() == X.T.tolist()
    trace = stlgo.load(POSITIONS.T, axes=["signal", "agent", "time"], columns=["u", "v"])
    assert trace.signals["v"].tolist() == (-X).tolist()


@pytest.mark.parametrize(
    "variables",
    [
        {"t": TIME, "ids": IDS, "x": X, "A": LINKS},
        {"t": TIME[:, None], "ids": IDS.astype(str), "x": X.T, "A": np.moveaxis(LINKS, 0, 2)},
        {"log": {"time": TIME, "names": IDS, "pos": POSITIONS, "G_A": LINKS, "dt": 0.5}},
        {
            "robot": np.array(
                [(IDS[n], TIME, X[:, n]) for n in range(3)], [(n, "O") for n in ("name", "t", "x")]
            ),
            "A": LINKS,
        },
    ],
)
def test_matlabs_ways_give_one_trace(sure, variables):
    savemat("a.mat", variables)
    trace = stlgo.load("a.mat", time_unit="s", uses=["x"])
    assert (trace.ids, trace.step_length) == (("a", "b", "c"), timedelta(seconds=0.5))
    assert trace.signals["x"].tolist() == X[:, [1, 2, 0]].tolist()
    assert np.ravel(trace.graphs["A"].edges()).tolist() == [2, 2, 0, 5]


def test_gaps_constants_and_the_world(sure):
    given = {"time": TIME, "x": np.ma.masked_equal(X, 4), "mass": [1, 2, 3], "wind": [5, 6, 7, 8]}
    trace = stlgo.load(given, missing="absent", uses=["x", "mass", "wind"])
    assert trace.present.tolist() == (X != 4).tolist()
    assert trace.signals["mass"][3].tolist() == [1, 2, 3]
    assert trace.world["wind"].tolist() == [5, 6, 7, 8]
    with pytest.raises(StlgoError, match=r"(?s)step 1: x is .*--missing"):
        stlgo.load(given, uses=["x"])


def test_the_positions_of_one_agent_are_not_taken_for_several_in_silence():
    with pytest.warns(StlgoWarning, match="--axes time,signal; .* --axes time,agent"):
        trace = stlgo.load({"t": TIME, "pos": POSITIONS[:, 1]})
    assert trace.signals["y"].tolist() == (-X[:, [1]]).tolist()


def test_a_heading_with_gaps_is_no_height(sure):
    states = np.array([[[0, 0, 1], [3, 4, 6]], [[0, 0, 1], [np.nan] * 3]])
    np.savez("a.npz", trajectories=states, G_comm=np.ones((2, 2, 2)) - np.eye(2))
    with pytest.raises(StlgoError, match=r"(?s)step 1: x is .*--missing absent"):
        stlgo.load("a.npz", graphs={"g": "distance"})
    trace = stlgo.load("a.npz", missing="absent", uses=[], graphs={"g": "distance"})
    assert trace.graphs["g"].weights.tolist() == [5, 5]
    assert trace.graphs["comm"].weights.tolist() == [1, 1]


def test_rows_and_columns_of_a_table(sure):
    rows = np.array([[0, 7, 1.5], [0, 8, 2], [1, 7, 3], [1, 8, 4]])
    names = ["frame", "id", "x"]
    np.save("rows.npy", rows)
    np.save("fields.npy", np.rec.fromarrays(rows.T, names=names))
    np.savez("columns.npz", **dict(zip(names, rows.T, strict=True)))
    for path, columns in ("rows.npy", names), ("fields.npy", None), ("columns.npz", None):
        trace = stlgo.load(path, columns=columns)
        assert (trace.ids, trace.signals["x"].tolist()) == (("7", "8"), [[1.5, 2], [3, 4]])


def test_a_file_for_each_agent_and_a_matrix_in_a_file(sure):
    for n, id in enumerate("abc"):
        np.savez(f"{id}.npz", t=TIME, x=X[:, n], v=POSITIONS[:, n, 1])
    np.save("g.npy", LINKS[2])
    trace = stlgo.load("*.npz", join=True, graphs={"g": "matrix:g.npy"})
    assert (trace.ids, trace.signals["x"].tolist()) == (("a", "b", "c"), X.tolist())
    assert np.array(trace.graphs["g"].edges())[:, 0].tolist() == [0, 0, 1, 5]


@pytest.mark.parametrize(
    ("source", "options", "says"),
    [
        (X, {"axes": ["time", "time"]}, "--axes time,agent"),
        ({"time": TIME[:2], "x": X}, {}, "does not fit 2 times"),
        (X, {"topic": ["/odom"]}, "--topic is for ROS bags"),
        ("a.csv", {"axes": ["time"]}, "--axes is for arrays"),
        ("objects.npy", {}, "plain arrays"),
    ],
)
def test_refusals(write, source, options, says):
    write({"a.csv": "time,x\n0,1\n"})
    np.save("objects.npy", np.array([{}]))
    with pytest.raises(StlgoError, match=says):
        stlgo.load(source, **options)


def in_a_cell(*values):
    cell = np.empty(len(values), object)
    for at, value in enumerate(values):
        cell[at] = value
    return cell


@pytest.mark.parametrize(
    ("x", "version"),
    [
        (X + 1j, "4"),
        (X + 1j, "5"),
        ((X + 1j).astype(np.complex64), "5"),
        ({"inner": X + 1j}, "5"),
        (in_a_cell(TIME, TIME + 1j), "5"),
        (csc_array(X + 1j), "4"),
        (csc_array(X + 1j), "5"),
    ],
)
def test_matlabs_complex_numbers_are_refused(sure, x, version):
    savemat("a.mat", {"t": TIME, "x": x}, format=version)
    with pytest.raises(StlgoError, match=r"x(\.inner)? is complex"):
        stlgo.load("a.mat")


@pytest.mark.parametrize("wrap", [lambda x: x, lambda x: {"inner": x}, in_a_cell])
def test_a_huge_sparse_matrix_is_refused_before_it_is_filled(wrap):
    savemat("a.mat", {"t": TIME, "A": wrap(csc_array((2 * 10**9, 2000)))})
    with pytest.raises(StlgoError, match=r"the sparse A takes 29,802\.3 GiB"):
        stlgo.load("a.mat")


def test_matlabs_version_4_in_both_byte_orders(sure, write):
    savemat("little.mat", {"t": TIME, "x": X}, format="4")
    big = [
        struct.pack(">5I", 1000, *values.shape, 0, 2) + name + values.T.astype(">f8").tobytes()
        for name, values in ((b"t\0", TIME[:, None]), (b"x\0", X))
    ]
    write({"big.mat": b"".join(big)})
    for name in "little.mat", "big.mat":
        assert stlgo.load(name).signals["x"].tolist() == X.tolist()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_text_is_not_taken_for_matlabs_version_4(write, encoding):
    write({"a.mat": "\n\n\n\n\ntime,x\n0,1\n1,2\n".encode(encoding)})
    assert stlgo.load("a.mat", encoding=encoding).signals["x"].tolist() == [[1], [2]]
