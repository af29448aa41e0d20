"""What `check` and `explain` report, export, draw and exit with."""

import json

import pytest

import stlgo
from support import command


def test_the_command_reports_exports_and_draws_with_ids_left_as_text(load, tmp_path):
    load("t,id,x,y\n0,=1+1,1,0\n0,[red],2,0\n0,$x_$,2,0\n1,=1+1,1,0\n1,[red],-2,0\n")
    (tmp_path / "s.stl").write_text(
        "let up = x > 0\nsafe: always forall up\nnear: in[1,inf]{g} up\n"
    )
    given = ["a.csv", "--graph", "g=radius:1.5"]
    run = command("check", *given, "--spec", "s.stl", "--output", "o.csv", "--plot", "o.svg")
    assert run.exit_code == 1, run.output
    assert run.stdout.startswith(
        "a.csv: 3 agents, 2 steps of 1, 2.5 present on average, 6 edges in g"
    )
    assert "1 incident       agent [red], step 1, worst -2\n" in run.stdout
    assert "'=1+1" in (tmp_path / "o.csv").read_text()
    assert "<!-- $x_$ -->" in (tmp_path / "o.svg").read_text().replace("\\", "")
    run = command("explain", *given, "-f", "always forall x > 0", "--json", "--plot", "w.png")
    assert json.loads(run.stdout)["witnesses"] == [{"agent": "[red]", "step": 1, "time": 1}]


@pytest.mark.parametrize(
    ("options", "status", "says"),
    [
        (["-f", "F x > 0", "--missing", "unknown"], 0, "satisfied"),
        (["-f", "G x > 0", "--missing", "unknown"], 3, "inconclusive"),
        (["-f", "G x > 0", "--missing", "absent"], 0, "+1"),
        (["-f", "G x > 0", "--missing", "absent", "--future", "unknown"], 3, "inconclusive"),
        (["-f", "G x > 0"], 2, "a.csv, line 3"),
        (["-f", "z > 0"], 2, "unknown column 'z'"),
        (["-f", "G[2,9] x > 5", "--missing", "absent"], 0, "`always[2,9]` looks at no step"),
        (["a.csv", "-f", "G[2,9] x > 5", "--missing", "absent"], 0, "looks at no step"),
        (["-f", "true", "--json"], 0, '"value": "inf"'),
        (["-f", "true", "--semantics", "averaging"], 0, "does not claim to be sound"),
        (["-f", "true", "--alpha", "2"], 2, "takes no --alpha"),
        *(
            (["-f", "G x > 0", "--missing", "absent", "--semantics", name, *form], 0, "satisfied")
            for name in stlgo.instances.NAMED
            for form in ([], ["--json"])
        ),
    ],
)
def test_exit_statuses(load, options, status, says):
    load("t,id,x\n0,a,1\n1,a,\n")
    run = command("check", "a.csv", *options)
    assert (run.exit_code, says in run.output) == (status, True), run.output


@pytest.mark.parametrize(("seconds", "is_warned"), [(2, True), (3, False)])
def test_a_verdict_that_hangs_on_where_a_stamp_was_moved_is_warned_of(seconds, is_warned, tmp_path):
    rows = "0,1", "0.21,1", "0.47,1", "2.07,3", "3.1,3", "4.19,1", "6,1"  # too fast for 2.12 s
    (log := tmp_path / "log.csv").write_text("\n".join(["time (s),v", *rows]))
    done = command("check", log, "-f", f"always eventually[0,{seconds}s] v < 2")
    assert "steps of 200ms" in done.stdout
    assert (done.exit_code, "may take it into or out of" in done.stderr) == (0, is_warned)
