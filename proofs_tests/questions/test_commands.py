"""`stlgo find` and `stlgo lint`."""

from datetime import timedelta

import pytest

from stlgo.logic import parse_spec
from stlgo.questions import lint
from support import command

SIZE = "--agents", "3", "--steps", "4"


@pytest.mark.parametrize(
    ("formula", "name"),
    [
        ("forall always in[2,2]{g within [2,3]} x > world.tide", "out.npz"),
        ('exists (ok and role != "bus" and eventually 0.1 < x < 0.2)', "out.csv"),
    ],
)
def test_check_reads_what_find_writes(tmp_path, formula, name):
    out = str(tmp_path / name)
    assert command("find", "-f", formula, *SIZE, out).exit_code == 0
    assert command("check", "-f", formula, out).exit_code == 0


def test_nothing_is_written_if_none_is_found(tmp_path):
    done = command("find", "-f", "in[3,inf]{g} true", *SIZE, str(tmp_path / "out.npz"))
    assert (done.exit_code, list(tmp_path.iterdir())) == (1, [])
    assert "3 agents and 4 steps" in done.stdout


def test_a_plan_from_a_file(tmp_path):
    start, out = tmp_path / "start.csv", str(tmp_path / "plan.npz")
    start.write_text("time,agent,x,y\n" + "".join(f"{t},{a},0,0\n" for t in range(3) for a in "ab"))
    asked = "-f", "x == 0 and always abs(x - lag(x)) <= 1 and eventually x >= 2"
    done = command("find", *asked, "--like", str(start), "--free", "x,y", out)
    assert command("find", *asked, "--like", str(start), "--free", "x", f"{out}.csv").exit_code == 0
    assert command("check", *asked, f"{out}.csv").exit_code == 0
    assert "x[b]: 0 1 2" in done.stdout
    assert command("check", *asked, out).exit_code == 0
    assert "would replace" in command("find", *asked, "--like", out, "--free", "x", out).stderr


def findings(text, **keywords):
    return [
        (x.kind, *x.entries, *["?"] * bool(x.obstacle)) for x in lint(parse_spec(text), **keywords)
    ]


def test_each_kind_of_finding():
    assert findings(
        "never: always[5,9] (x > 1 and x < 0)\n"
        "idle: in[0,inf]{g} x > 0\n"
        "high: always u > 2\n"
        "positive: always u > 0\n"
        "a: p > q\nb: q > r\nc: r > s\nd: s > p\ne: r > p\n"
    ) == [
        ("cannot hold", "never"),
        ("cannot fail", "idle"),
        ("follows", "positive", "high"),
        ("contradiction", "a", "b", "e"),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "in[5,inf]{g} x > 0",
        "in[0,5]{g} x > 0",
        "in[3,inf]{g} x > 0 and in[3,inf]{g} x < 0",
        "count{out g} >= 6",
        "agents[3,3] true",
        "agents[41%,44%] x > 0",
        "most: agents[95%,100%] x > 0\nnot_all: exists x <= 0",
        "escape[4,inf]{g} x > 0",
        "eventually[30s,1min] eventually[5s,5s] x > 0",
        "steps[7,inf]{next [0,inf]} x > 0",
        "eventually x == 1 and eventually x == 2 and eventually x == 3",
        "eventually count{last [0,inf] where x > 0} >= 6",
        "known(x)",
        "sum{out g}(1) >= 6",
        "sum{agents}(load) >= 100\nforall load <= 10",
        "sum{agents}(load) <= 100\nforall 0 <= load <= 10",
        "eventually[0,1h] x > 5\nx < 0\nalways[1h,2h] x < 0",
    ],
)
def test_nothing_is_called_a_fault_for_want_of_room(text):
    assert findings(text) == []


def test_what_it_cannot_decide_is_said():
    done = command("lint", "-f", "sin(x) > 0", "-f", "eventually[0,1000000000] x > 0")
    assert done.exit_code == 3
    assert "cannot take sin" in done.stdout
    assert "too large" in done.stdout
    assert "with up to 3 agents and 1 step" in command("lint", "-f", "x > x").stdout


def test_what_depends_on_the_step_is_open_until_that_is_given():
    text = "a: steps[5,inf]{next [0,1min]} ok"
    assert findings(text) == [("cannot hold", "a", "?")]
    assert findings(text, step_length=timedelta(seconds=10)) == []
    assert findings(text, step_length=timedelta(seconds=30)) == [("cannot hold", "a")]


def test_only_picks_an_entry(tmp_path):
    (tmp_path / "s").write_text("a: x > 0\nb: x < 0\n")
    asked = "find", "--spec", str(tmp_path / "s"), *SIZE
    assert [command(*asked, *only).exit_code for only in ([], ["--only", "b"])] == [1, 0]
    assert "unknown entry 'c'" in command(*asked, "--only", "c").stderr
