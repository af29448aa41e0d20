"""Headers of several rows, as motion capture and pose tracking write them, and --header."""

import io

import numpy as np
import pandas as pd
import pytest

import stlgo
from clean_table import HEADER, ROWS, assert_clean, edges
from stlgo import StlgoError

MOTIVE = """Format Version,1.23,Take Name,hall,Length Units,Meters

,Type,Rigid Body,Rigid Body,Rigid Body,Rigid Body Marker,Rigid Body,Rigid Body,Rigid Body,Marker
,Name,ant,ant,ant,ant:Marker1,bee,bee,bee,Unlabeled 1007
,ID,1,1,1,F1,2,2,2,F7
,,Rotation,Position,Position,Position,Rotation,Position,Position,Position
Frame,Time (Seconds),X,X,Y,X,X,X,Y,X
0,0.00,9,1,0,9,9,4,4,9
1,0.01,9,2,0,9,9,8,8,9
"""
BODY = "0,1,0,4,4\n1,2,0,8,8\n"
TWO_BODIES = {
    "Motive": MOTIVE,
    "Motive, labelled in the first column": MOTIVE.replace("\n,Type,", "\nType,,")
    .replace("\n,Name,", "\nName,,")
    .replace("\n,ID,", "\nID,,"),
    "Motive, unlabelled": MOTIVE.replace(",Type,", ",,")
    .replace("\n,Name,", "\n,,")
    .replace(",ID,1,1,1,F1,2,2,2,F7", ",,1,1,1,1,2,2,2,7"),
    "Motive, from a spreadsheet": MOTIVE.replace("Meters\n", "Meters,,,,\n,,,,,,,,,"),
    "Vicon Tracker": "Objects\n100\n,,Global Angle ant:ant,,,Global Angle bee:bee,,,\n"
    "Frame,Sub Frame,RX,TX,TY,RX,TX,TY\n,,rad,mm,mm,rad,mm,mm\n"
    "1,0,9,1,0,9,4,4\n2,0,9,2,0,9,8,8\n",
    "pandas": f",ant,ant,bee,bee\n,x,y,x,y\nstamp,,,,\n{BODY}",
    "pandas, with names": f"id,ant,ant,bee,bee\naxis,x,y,x,y\n{BODY}",
    "pandas, signals first": ",x,x,y,y\n,ant,bee,ant,bee\n0,1,4,0,4\n1,2,8,0,8\n",
    "one body part": f"individuals,ant,ant,bee,bee\nbodyparts,c,c,c,c\ncoords,x,y,x,y\n{BODY}",
    "a column of nobody": "t,wind,ant,ant,bee,bee\n,,x,y,x,y\n0,9,1,0,4,4\n1,9,2,0,8,8\n",
    "no column of times": "ant,ant,bee,bee\nx,y,x,y\n1,0,4,4\n2,0,8,8\n",
}
MICE = """scorer,net,net,net,net,net,net,net,net,net
individuals,m1,m1,m1,m1,m2,m2,m2,m2,single
bodyparts,nose,nose,tail,tail,nose,nose,tail,tail,food
coords,x,y,x,y,x,y,x,y,x
0,1,0,7,7,4,4,7,7,5
1,2,0,7,7,8,8,7,7,5
"""
MOUSE = "scorer,n,n,n,n\nbodyparts,p1,p1,p2,p2\ncoords,x,y,x,y\n" + BODY


def distances(trace):
    return sorted(weight for *_, weight in edges(trace))


@pytest.mark.parametrize("kind", TWO_BODIES)
@pytest.mark.parametrize("uses", [None, {"x"}])
def test_whole_bodies_are_the_agents(load, sure, kind, uses):
    trace = load(TWO_BODIES[kind], uses=uses, graphs={"g": "distance"})
    assert (trace.ids, trace.signals["x"].tolist()) == (("ant", "bee"), [[1, 4], [2, 8]])
    assert distances(trace) == [5, 5, 10, 10]


def test_agents_whose_names_could_be_units(load, sure):
    trace = load(f",x,x,y,y\n,A,B,A,B\nt,,,,\n{BODY}")
    assert (trace.ids, trace.signals["y"].tolist()) == (("A", "B"), [[4, 4], [8, 8]])


def test_rigid_bodies_of_qualisys(load):
    top = "NO_OF_FRAMES\t2\nBODY_NAMES\tant\tbee\n\nFrame\tant X\tY\tbee X\tY\n"
    with pytest.warns(UserWarning, match="--agent-columns '{agent} {signal}'"):
        trace = load(top + BODY.replace(",", "\t"), graphs={"g": "distance"})
    assert (trace.ids, distances(trace)) == (("ant", "bee"), [5, 5, 10, 10])


@pytest.mark.parametrize(
    "source",
    [
        MICE,
        MICE.replace("\n", "\n\n"),
        pd.read_csv(io.StringIO(MICE), header=[0, 1, 2, 3], index_col=0),
        "Trajectories\n100\n,m1:nose,,m1:tail,m2:nose,,m2:tail\nFrame,X,Y,X,X,Y,X\n"
        ",mm,mm,mm,mm,mm,mm\n1,1,0,7,4,4,7\n2,2,0,7,8,8,7\n",
        "track,frame,nose.x,nose.y,tail.x\nm1,0,1,0,7\nm2,0,4,4,7\nm1,1,2,0,7\nm2,1,8,8,7\n",
    ],
    ids=["DeepLabCut", "with blank lines", "data frame", "Vicon Nexus", "SLEAP"],
)
def test_body_parts_name_signals(load, sure, source):
    read = load if isinstance(source, str) else stlgo.load
    trace = read(source, graphs={"g": "distance"}, position=["nose_x", "nose_y"])
    assert (trace.ids, distances(trace)) == (("m1", "m2"), [5, 5, 10, 10])
    with pytest.raises((StlgoError, UserWarning), match=r"--position nose.[xX],nose.[yY]"):
        read(source, graphs={"g": "distance"})  # a guess, if the nose is its only whole point


@pytest.mark.parametrize(
    "top",
    [
        MOUSE.replace("p1", "nose").replace("p2", "tail").removesuffix(BODY),
        ",nose,,tail,\nt,x,y,x,y\n",
        "Frame,nose X,nose Y,tail X,tail Y\n",
        "t,nose.x,nose.y,tail.x,tail.y\n",
    ],
)
def test_the_parts_of_one_animal_are_no_agents(load, sure, top):
    assert load(top + BODY, uses={"tail_x"}).signals["tail_x"].tolist() == [[4], [8]]
    assert len(load(top + BODY).ids) == 1
    with pytest.raises(StlgoError, match="column"):
        load(top + BODY, uses={"x"})


@pytest.mark.parametrize("row", [2, "2", "bodyparts", "Bodyparts"])
def test_the_row_of_agents_can_be_named(load, sure, row):
    assert load(MOUSE).ids == ("0",)
    trace = load(MOUSE, agent_row=row)
    assert (trace.ids, trace.signals["x"].tolist()) == (("p1", "p2"), [[1, 4], [2, 8]])


def test_a_choice_of_rows_is_a_guess_until_it_is_made(load, sure):
    table = ",red,red,blue,blue\n,lo,hi,lo,hi\nt,,,,\n" + BODY
    with pytest.warns(UserWarning, match=r"give --agent-row 1; .* give --agent-row 2"):
        assert load(table).ids == ("blue", "red")
    assert load(table, agent_row=1).signals["lo"].tolist() == [[4, 1], [8, 2]]
    assert load(table, agent_row=2).signals["red"].tolist() == [[0, 1], [0, 2]]
    assert load(table, agent_row="none").ids == ("0",)
    assert load("t,a,b\n0,1,2\n", agent_row=1, value="x").signals["x"].tolist() == [[1, 2]]
    with pytest.raises(StlgoError, match=r"(?s)red, blue.*--agent-row 1.*lo, hi.*--agent-row 2"):
        load(table, agent_row="who")


PREAMBLE = '"Results"\n"toy"\n"min-x","max-x","min-y","max-y"\n"-8","8","-8","8"\n'


@pytest.mark.parametrize("more", [0, 1, 3])
@pytest.mark.parametrize("uses", [None, {"x"}])
def test_settings_above_the_header_are_passed_over(load, sure, more, uses):
    rows = ["1,0,3", "1,1,4", "2,0,5", "2,1,6"]
    body = "".join(row + ",0" * more + "\n" for row in rows)
    others = "".join(f",c{n}" for n in range(more))
    trace = load(f"{PREAMBLE}[run number],[step],x{others}\n{body}", uses=uses)
    assert (trace.ids, trace.signals["x"].tolist()) == (("1", "2"), [[3, 5], [4, 6]])
    trace = load(f"{PREAMBLE}k,lap,v{others}\n{body}", time="lap", agent="k")
    assert np.array_equal(trace.signals["v"], [[3, 5], [4, 6]])


@pytest.mark.parametrize(
    ("top", "header"),
    [
        (f"time,agent,x,y\n9,z,9,9\n8,z,9,9\n{HEADER}", 4),
        ("a;b;c\n" * 200 + HEADER, "201"),
        (f"notes\n{HEADER}\nsoon,a,much,little", "2-3"),
        (f"# {HEADER}", 1),
        (f"{HEADER}\ns,,m,m", "1-2"),
    ],
    ids=range(5),
)
def test_the_lines_of_the_header_can_be_named(load, sure, top, header):
    assert_clean(load("\n".join([top, *ROWS]), header=header))


def test_a_first_row_of_numbers_is_what_it_is_said_to_be(load, sure):
    as_agents = {"agent_columns": "{agent}", "time": "none"}
    assert load("7,8\n1,2\n", header=1, **as_agents).ids == ("7", "8")
    assert load("7,8\n1,2\n", header="none", **as_agents).signals["value"].shape == (2, 2)
    assert load("0,1\n5,6\n", header=1).signals["value"].tolist() == [[5], [6]]


@pytest.mark.parametrize("header", [0, "3-2", "first", 99])
def test_lines_that_are_no_header(load, header):
    with pytest.raises(StlgoError, match="--header"):
        load("t,x\n0,1\n", header=header)


def motive(*things):
    """Each thing has a type, a name, an ID and an x."""
    rows = [",".join(str(thing[at]) for thing in things for _ in "XY") for at in range(4)]
    return (
        f"Format Version,1.21\n\n,,{rows[0]}\n,,{rows[1]}\n,,{rows[2]}\n"
        f",{',Position' * 2 * len(things)}\nFrame,Time{',X,Y' * len(things)}\n"
        f"0,0.0,{rows[3]}\n1,0.1,{rows[3]}\n"
    )


def test_a_marker_is_a_part_of_its_body_or_of_nobody(load, sure):
    text = motive(
        ("Rigid Body", "Kite 1", "A1", 1),
        ("Rigid Body Marker", "Kite 1_1", "A1", 2),
        ("Rigid Body", "Kite 1_b", "A2", 3),
        ("Rigid Body Marker", "Kite 1_b_1", "A2", 4),
        ("Rigid Body Marker", "tip", "A2", 5),
        ("Marker", "Kite 1:tip", "F0", 6),
        ("Marker", "Marker_77", "A1", 7),
    )
    trace = load(text, uses=["x", "Marker1_Position_X", "tip_Position_X"])
    assert trace.ids == ("Kite 1", "Kite 1_b")
    assert [signal[0].tolist() for _, signal in sorted(trace.signals.items())] == [
        [2, 4],
        [6, 5],
        [1, 3],
    ]
    assert "no agent: passing over Marker_77" in str(trace.account)


def test_markers_with_no_bodies_are_the_agents(load, sure):
    trace = load(motive(("Marker", "m_1", "1", 1), ("Marker", "m_2", "2", 2)), uses=["x"])
    assert (trace.ids, trace.signals["x"][0].tolist()) == (("m_1", "m_2"), [1, 2])
