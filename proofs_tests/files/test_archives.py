"""Traces as .npz, and files that are written whole."""

import json
from contextlib import suppress

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import stlgo
from clean_table import CLEAN
from stlgo import StlgoError
from stlgo.helpers.disk import whole_file
from support import command


def test_our_archive_reads_back_whole_and_the_authors_layout_loads(load):
    trace = load(
        "time,id,x,y,ok,role,wind\n2020-01-01,a,0,0,true,s,3\n2020-01-01,b,1,0,,,3\n2020-01-02,a,,0,false,r,4\n",
        world=["wind"],
        graphs={"g": nx.Graph([("a", "b")])},
    )
    stlgo.save(trace, "t.npz")
    back = stlgo.load("t.npz")
    for part in "signals", "world", "ids", "present", "times", "step_length":
        assert repr(getattr(back, part)) == repr(getattr(trace, part))
    assert np.array_equal(back.graphs["g"].edges(), trace.graphs["g"].edges())
    np.savez("p.npz", trajectories=np.ones((2, 2, 3)), G_comm=[[[0, 1], [0, 0]]] * 2)
    assert (
        repr(stlgo.load("p.npz"))
        == "<Trace: 2 steps, 2 agents; signals: x, y, theta; graphs: comm>"
    )
    np.savez("o.npz", trajectories=np.array([None]))
    with pytest.raises(StlgoError, match="plain arrays"):
        stlgo.load("o.npz")


def test_format_version_1_opens_and_a_newer_one_is_refused(load):
    header = {
        "version": 1,
        "ids": ["a"],
        "step_us": 10**6,
        "signals": ["x"],
        "world": [],
        "graphs": ["g"],
    }
    arrays = {
        "times": [5],
        "present": [[True]],
        "signals_0": [[2.0]],
        "graphs_0": [[0], [0], [0]],
        "graphs_0_weights": [3.0],
    }
    np.savez("v1.npz", stlgo=json.dumps(header), **arrays)
    assert (
        '"value": 1.0'
        in command(
            "check", "v1.npz", "-f", "F[0,1s] in[1,1]{g within [3,3]} x > 1", "--json"
        ).stdout
    )
    np.savez("v3.npz", stlgo=json.dumps(header | {"version": 3}), **arrays)
    with pytest.raises(StlgoError, match="upgrade"):
        stlgo.load("v3.npz")


def test_an_output_appears_whole_or_not_at_all(tmp_path):
    with suppress(ZeroDivisionError), whole_file(tmp_path / "out") as file:
        file.write(bytes(1 // 0))
    assert not list(tmp_path.iterdir())


def test_damaged_binary_files_get_our_own_error(load, tmp_path):
    stlgo.save(load(CLEAN), "a.npz")
    archive = bytearray((tmp_path / "a.npz").read_bytes())
    archive[archive.index(b"PK\x01\x02") + 10] = 99  # the first member's compression method
    (tmp_path / "a.npz").write_bytes(archive)
    table = pd.DataFrame({"t": [0], "x": [1.0]}).to_parquet()
    (tmp_path / "a.parquet").write_bytes(table[: len(table) // 2])
    for name in "a.npz", "a.parquet":
        with pytest.raises(StlgoError, match=f"{name} cannot be read"):
            stlgo.load(name)
