"""Lists of edges, whatever their columns and wherever they come from."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import stlgo
from clean_table import CLEAN, edges
from stlgo import StlgoError


def test_edges_from_everywhere(load, tmp_path):
    (tmp_path / "steps").mkdir()
    for name, text in {
        "e.txt": "10 NA 007 2\n",
        "h.csv": "w,to,from,t\n2,007,NA,10\n",
        "steps/g_10.csv": "NA,007,2\n",
        "steps/g_0.csv": "src,dst\n",
        "bad.csv": "0,NA,zz\n",
    }.items():
        (tmp_path / name).write_text(text)
    frame = pd.DataFrame({"time": [10], "source": ["NA"], "target": ["007"], "weight": [2]})
    for how in (
        "file:e.txt",
        "file:h.csv",
        "file:steps",
        frame,
        [nx.DiGraph(), nx.DiGraph([("NA", "007", {"weight": 2})])],
    ):
        assert np.ravel(load(CLEAN, graphs={"g": how}).graphs["g"].edges()).tolist() == [1, 2, 1, 2]
    assert len(load(CLEAN, graphs={"g": nx.Graph([("NA", "007")])}).graphs["g"]) == 4
    with pytest.raises(StlgoError, match=r"(?s)bad\.csv, line 1: target is 'zz'.*--unknown-agents"):
        load(CLEAN, graphs={"g": "undirected:bad.csv"})


NAMED = "time,agent,x\n" + "".join(f"{t},{a},1\n" for t in (0, 1) for a in "abc")
NUMBERED = NAMED.replace(",a,", ",0,").replace(",b,", ",1,").replace(",c,", ",2,")


@pytest.mark.parametrize(
    ("table", "rows", "read_as", "expected"),
    [
        (NAMED, "a b 2.5", "source, target, weight", {(t, "a", "b", 2.5) for t in (0, 1)}),
        (NUMBERED, "0 1 7", "source, target, weight", {(t, "0", "1", 7) for t in (0, 1)}),
        (NUMBERED, "2 1 0", "source, target, weight", {(t, "2", "1", 0) for t in (0, 1)}),
        (NUMBERED, "1 0 2", "time, source, target", {(1, "0", "2", 1)}),
        (NAMED, "a b 0\na b 1", "source, target, time", {(t, "a", "b", 1) for t in (0, 1)}),
        (NAMED, "% sym\na b 5 1", "source, target, weight, time", {(1, "a", "b", 5)}),
        (NAMED, "from,to,cost\na,b,5", "the weight", {(t, "a", "b", 5) for t in (0, 1)}),
        (NAMED, "p,q,contact_time\na,b,1", "the time", {(1, "a", "b", 1)}),
    ],
    ids=range(8),
)
def test_columns_are_judged_by_their_contents(load, write, table, rows, read_as, expected):
    write({"e.txt": rows})
    with pytest.warns(UserWarning, match=f"read as {read_as}[.,].*--edge-columns"):
        assert edges(load(table, graphs={"g": "file:e.txt"})) == expected


@pytest.mark.parametrize(
    "rows",
    [
        "1\ta\tb\tcook\tclerk",
        "t,i,j,Ci,Cj\n1,a,b,cook,clerk",
        "# FromNodeId ToNodeId time\na b 1",
        "id1;id2;timestamp\na;b;1",
    ],
)
def test_contacts_with_other_columns(load, write, sure, rows):
    write({"e.dat": rows})
    assert edges(load(NAMED, graphs={"g": "file:e.dat"})) == {(1, "a", "b", 1)}


@pytest.mark.parametrize("header", ["", "time,source,target,place\n"])
def test_contacts_need_no_table_of_agents(write, sure, header):
    write({"e.csv": header + "20,ash,elm,hall\n60,elm,fir,yard\n80,elm,fir,yard\n"})
    trace = stlgo.load("e.csv", graphs={"g": "file:./e.csv"})
    assert (trace.ids, trace.times.tolist()) == (("ash", "elm", "fir"), [20, 40, 60, 80])
    assert trace.present.all()
    assert edges(trace) == {(0, "ash", "elm", 1), (2, "elm", "fir", 1), (3, "elm", "fir", 1)}
