"""What a refusal or a warning offers works when it is pasted, and gives the right answer."""

import io
import json
import os
import re
import shlex
import textwrap
import threading
import zipfile
from pathlib import Path
from typing import NamedTuple

import pytest

import stlgo
from clean_table import at_times
from stlgo.helpers.disk import FileError
from support import command

LEAST = "-f 'always forall x > 0'"
THIRD = "-f 'eventually[2,2] x > 0'"
ALONE = "-f 'always forall in[0,0]{g} true'"
WEIGHED = "--graph g=file:e.csv -f 'eventually exists in[1,1]{g within [2,2]} x > 0'"
PAIR = "t,id,x\n0,0,3\n0,1,4\n0,2,5\n1,0,6\n1,1,7\n1,2,8\n"
MODES = "t,mode,x\n0,auto,1\n1,,2\n2,,3\n"
IS_AUTO = """-f 'always forall mode == "auto"'"""
GLOBE = "t,id,{}\n0,a,60.1,10.1\n0,b,60.2,10.1\n"
MICROSECONDS = [91_000_000, 91_100_000, 91_200_000]
NANOSECONDS = [1_800_000_000 * 10**9 + n for n in (0, 19_999_863, 47_000_111, 60_000_007)]


class Case(NamedTuple):
    table: str | bytes
    arguments: str
    advice: str
    value: float | str
    """At the first step, once the advice is taken."""
    edges: str = ""
    replaces: str = ""


def two_members():
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("ant 1.csv", "t,x\n0,3\n")
        archive.writestr("bee.csv", "t,x\n0,2\n")
    return file.getvalue()


REFUSALS = [
    Case("0,a,3\n1,a,2\n", LEAST, "--columns time,agent,x", 2),
    Case("0.5,3.5\n1,2\n", "-f 'always forall value > 0'", "--agent-columns '{agent}'", 0.5),
    Case("# id t x\n7 0 3\n7 1 2\n", f"--columns t,id,x {LEAST}", "--columns id,t,x", 2),
    Case("my clock,x\n0,3\n1,2\n", LEAST, "--time 'my clock'", 2),
    Case("site,x\nup,3\ndown,2\n", LEAST, "--agent site", 2),
    Case("frame,timestamp,x\n0,5,3\n1,6,2\n2,8,2\n", LEAST, "--time frame", 2),
    Case("lap,id,x\n0,a,3\n1,a,2\n", LEAST, "--time lap", 2),
    Case("t,car_id,trip_id,x\n0,a,1,3\n0,b,2,2\n1,a,3,4\n1,b,2,4\n", LEAST, "--agent car_id", 2),
    Case("t,id,x\n0,a,3\n0,a,2\n", LEAST, "--duplicates first", 3),
    Case("t,id,x\n0,a,3\n0,a,2\n", LEAST, "--duplicates last", 2),
    Case("t,north,south\n0,3,2\n", LEAST, "--value x", 2),
    Case("id,0,1\na,3,2\n", LEAST, "--value x", 2),
    Case("t,x\n0,3\n1,\n", LEAST, "--missing absent", 3),
    Case("t,x\n0,3\n1,\n", "-f 'x > 0'", "--missing unknown", [3, 3]),
    Case("t,x\n0,3\n1,no data\n", LEAST, "--gap='no data' --missing absent", 3),
    Case("t,x\n0,3\n1,3b\n", """-f 'x == "3"'""", "--text x", "inf"),
    Case(f"t,x\n0,{2**60}\n", f"""-f 'x == "{2**60}"'""", "--text x", "inf"),
    Case('t,x\n0,"1,500"\n', LEAST, "--decimal .", 1500),
    Case('t,x\n0,"1,500"\n', LEAST, "--decimal ,", 1.5),
    Case("t,id,x\n0,東京都の車両です,2\n".encode("cp932"), LEAST, "--encoding cp932", 2),
    Case(two_members(), LEAST, "--join", 2),
    Case(two_members(), LEAST, "'a.csv/ant 1.csv'", 3, replaces="a.csv"),
    Case(at_times(["01/02/2026", "02/02/2026", "03/02/2026"]), THIRD, "--date-order dmy", 2),
    Case(at_times(["26-03-14", "26-03-15", "26-03-16"]), THIRD, "--date-order ymd", 2),
    Case(at_times(["40:58", "40:59", "41:00"]), THIRD, "--time-format %M:%S", 2),
    Case(at_times([20260311, 20260312, 20260313, 20260400]), THIRD, "--time-unit s", 2),
    Case(at_times([0, 21, 43]), THIRD, "--step 20 --between hold", 1),
    Case(at_times([0, 2**0.5, 2.9, 3**1.5]), THIRD, "--step 2 --between hold", 2),
    Case(at_times(NANOSECONDS), THIRD, "--step 10ms --between hold", 1),
    Case("0,7,3,1,8,4,1\n1,7,2,1,8,5,1\n", LEAST, "--columns time --each-agent agent,x,y", 2),
    Case(at_times(MICROSECONDS), f"--step 100ms {THIRD}", "--time-unit us", 2),
    Case(at_times(MICROSECONDS), "-f 'F[200ms,200ms] x > 0'", "--time-unit us", 2),
    Case(
        at_times([1_700_000_000_000 + n for n in (0, 1, 2)]),
        "-f 'F[2ms,2ms] x > 0'",
        "--time-unit ms",
        2,
    ),
    Case(at_times([45000, 45000.5, 45001]), "-f 'F[1d,1d] x > 0'", "--time-unit d", 2),
    Case("t,x,y\n0,3,1\n1,,2\n2,,3\n3,5,\n", THIRD, "--held x", 3),
    Case(
        "t,x,y\n0,,1\n1,3,\n2,,3\n",
        "-f 'F[2,2] exists x > 0'",
        "--held x --missing absent",
        3,
    ),
    Case(
        "t,id,x\n0,北京,2\n".encode("gbk"), """-f 'agent("北京") x > 0'""", "--encoding gb18030", 2
    ),
    Case(at_times([0, 1, 2]), f"--step 1s {THIRD}", "--time-unit s", 2),
    Case(at_times(["10:00:00", "10:00:02", "10:00:04"]), f"--step 2 {THIRD}", "--step 2s", 2),
    Case(
        GLOBE.format("vel_x,vel_y"), f"--graph g=radius:1 {ALONE}", "--position vel_x,vel_y", "-inf"
    ),
    Case(
        GLOBE.format("lat,lon") + "0,c,91,181\n",
        f"--graph g=radius:1 {ALONE}",
        "--gap=91 --missing absent",
        "inf",
    ),
    Case(
        GLOBE.format("lat,lon") + "0,c,91,181\n",
        f"--graph g=radius:1 {ALONE}",
        "--coordinates flat",
        "-inf",
    ),
    Case(
        "t,id,lat,lon,alt\n0,a,60,10,5\n0,b,60.1,10,5\n",
        f"--graph g=radius:1 --position lat,lon,alt {ALONE}",
        "--position lat,lon",
        "inf",
    ),
    Case(PAIR, WEIGHED, "--unknown-agents drop", 3, "t,i,j,w\n0,0,1,2\n0,0,9,2\n"),
    Case(PAIR, WEIGHED, "--duplicates last", 3, "t,i,j,w\n0,0,1,5\n0,0,1,2\n"),
    Case(
        PAIR,
        WEIGHED,
        "--edge-columns g=time,source,target,weight,other",
        3,
        "t,i,j,distance,dist\n0,0,1,2,9\n",
    ),
    Case(
        PAIR,
        WEIGHED.replace("file:", "matrix:"),
        "--graph g=file:e.csv",
        3,
        "t,i,j,w\n0,0,1,2\n",
    ),
]
WARNINGS = [
    Case("t,k,x\n0,a,3\n0,b,2\n1,a,4\n1,b,4\n", LEAST, "--agent k", 2),
    Case("t,mode,x\n0,up,3\n1,down,2\n", LEAST, "--agent none", 2),
    Case("t,name,hex,x\n0,red,3f,3\n0,red,4f,2\n1,red,3f,4\n1,red,4f,4\n", LEAST, "--agent hex", 2),
    Case(
        GLOBE.format("Local_X,Local_Y"),
        f"--graph g=radius:1 {ALONE}",
        "--position Local_X,Local_Y",
        "-inf",
    ),
    Case("sim_time,id,x\n0,a,3\n1,a,2\n", LEAST, "--time sim_time", 2),
    Case("t,x_a,x_b\n0,3,2\n", LEAST, "--agent-columns '{signal}_{agent}'", 2),
    Case(MODES, IS_AUTO, "--text mode", "-inf"),
    Case(MODES, IS_AUTO, "--held mode", "inf"),
    Case(MODES, IS_AUTO, "--gap='' --missing unknown", ["-inf", "inf"]),
    Case("t,x\n0,3\n1,-9999\n", LEAST, "--gap=-9999 --missing absent", 3),
    Case('t,x,y\n0,"1,500",0.5\n', LEAST, "--decimal .", 1500),
    Case(at_times([95958, 95959, 100000]), THIRD, "--time-format %H%M%S", 2),
    Case(at_times([2026031421, 2026031422, 2026031423]), THIRD, "--time-unit s", 2),
    Case(at_times([0, 5, 10, 20]), f"--step 10 {THIRD}", "--step 5 --between hold", 2),
    Case(at_times([0, 13, 30]), "--step 10 -f 'F[1 step,1 step] x >= 0'", "--between hold", 0),
    Case(at_times([0, 4, 10]), "-f 'F[2 steps,2 steps] x > 0'", "--between hold", 1),
    Case(GLOBE.format("x,y"), f"--graph g=radius:500 {ALONE}", "--coordinates latlon", "inf"),
    Case(PAIR, WEIGHED, "--edge-columns g=source,target,weight", 6, "0,1,2\n"),
    Case(PAIR, WEIGHED, "--edge-columns g=source,target,weight", 6, "p,q,cost\n0,1,2\n"),
    Case(PAIR, WEIGHED, "--edge-columns g=time,source,target,weight", 3, "t,i,j,rssi\n0,0,1,2\n"),
    Case(PAIR, WEIGHED, "--graph g=matrix:e.csv", 6, "0,2,1\n1,0,1\n1,1,0\n"),
]


def pasted(case, write):
    """What the command says at first, and then with the advice."""
    write({"a.csv": case.table, "e.csv": case.edges})
    arguments = f"a.csv {case.arguments} --json"
    first = command("check", *shlex.split(arguments))
    assert case.advice in first.stderr
    second = command("check", *shlex.split(f"{arguments.replace(case.replaces, '')} {case.advice}"))
    assert second.exit_code != 2, second.stderr
    value = json.loads(second.stdout)["value"]
    assert (list(value.values()) if isinstance(value, dict) else value) == case.value
    return first, second


@pytest.mark.parametrize("case", REFUSALS, ids=lambda case: case.advice)
def test_the_advice_of_a_refusal(case, write):
    assert pasted(case, write)[0].exit_code == 2


@pytest.mark.parametrize("case", WARNINGS, ids=lambda case: case.advice)
def test_the_advice_of_a_warning_settles_it(case, write):
    first, second = pasted(case, write)
    assert first.exit_code < 2
    assert not set(first.stderr.splitlines()) & set(second.stderr.splitlines())


@pytest.mark.parametrize("case", REFUSALS, ids=lambda case: case.advice)
def test_each_command_in_a_refusal_is_complete(case, write):
    for line in re.findall("(?m)^    stlgo (.*)", pasted(case, write)[0].stderr):
        assert "error: a.csv" not in command(*shlex.split(line)).stderr


def refusal(load, content, **options):
    with pytest.raises(FileError) as raised:
        load(content, **options)
    return raised.value


def test_an_offer_is_data_and_says_what_it_loses(load):
    *_, lossy = offers = refusal(load, "t,x\n0,3\n1,\n2,\n3,\n", uses={"x"}).offers
    assert lossy.changes == {"missing": "absent"}
    assert lossy.outcome == "which reads 1 agent and 4 steps, and drops 3 of 4 samples"
    assert all(stlgo.load("a.csv", uses={"x"}, **each.changes).steps == 4 for each in offers)


@pytest.mark.parametrize(
    ("content", "offers"),
    [
        ("site,x\nup,3\ndown,2\n", ["--agent site"]),
        ("0,7.5,3\n1,8.5,2\n2,9.5,2\n", ["--columns time,x,y"]),
    ],
)
def test_an_offer_that_fails_or_misreads_is_not_made_where_another_works(load, content, offers):
    assert list(map(str, refusal(load, content, uses={"x"}).offers)) == offers


def test_offers_are_followed_past_the_next_fault(load):
    offers = refusal(load, "t,x\n01/02/2026,3\n02/02/2026,\n", uses={"x"}).offers
    assert str(offers[0]) == "--date-order dmy --missing unknown"


def test_no_offer_only_silences_a_warning(load):
    with pytest.warns(UserWarning, match="single sample") as said:
        load("id,born,x\n1,2001-01-01,3\n2,2002-01-01,2\n3,2003-01-01,2\n")
    assert "--time none" not in str(said[0].message)


def test_an_offer_that_would_fill_the_memory_is_not_tried(load):
    rows = (f"{t},{agent},1\n" for agent in range(600) for t in (0, 1, 2, 10_000))
    with pytest.warns(UserWarning, match="drops|absent") as said:
        load("t,id,x\n" + "".join(rows), step=500)
    assert "--step 1 --between hold (not tried" in str(said[-1].message)


def test_a_pipe_is_read_once_and_its_offers_are_tried():
    os.mkfifo("pipe")
    writer = threading.Thread(target=Path("pipe").write_text, args=["t,x\n0,3\n1,\n"])
    writer.start()
    with pytest.raises(FileError, match="drops 1 of 2 samples"):
        stlgo.load("pipe", uses={"x"})
    writer.join()


@pytest.mark.parametrize("name", ["a.csv", "a.bin"])
def test_a_refusal_ends_with_python_that_hands_over_a_data_frame(write, name):
    write({name: "t;x\n0;3\nnoon;2\n"})
    code = command("check", name, "-f", "x > 0").stderr.partition("frame of it:\n")[2]
    names = {"rows": {"t": [0, "noon"], "x": [3, 2]}}
    exec(textwrap.dedent(code).replace("...", "frame['t'] = [0, 12]"), names)
    assert names["trace"].signals["x"].tolist() == [[3], [2]]
