"""A guess is a whole reading: its options read the same trace, and a file's text is only text."""

import builtins
import csv
import io
import json
import os
import re
import shlex
import warnings
from pathlib import Path

import click
import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import stlgo
from stlgo.cli import options
from stlgo.cli.outputs import Writing
from support import command, examples

in_one_folder = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
NEAR = ["--graph", "near=radius:1", "-f", "always forall in[0,0]{near} true"]


def as_csv(rows):
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows(rows)
    return text.getvalue()


def read(*words):
    """The trace that the command line reads from a.csv, or None; and its warnings."""
    traces = []
    reading = click.command(cls=Writing)(
        options.reader(lambda reader: traces.append(reader("a.csv")))
    )
    with warnings.catch_warnings(record=True, action="always") as said:
        try:
            reading(list(words), standalone_mode=False)
        except stlgo.StlgoError:
            return None, []
    return traces[0], [str(each.message) for each in said]


@st.composite
def logs(draw):
    """Three agents on paths of their own, in the ways that loggers write them."""
    time = draw(st.sampled_from(["t", "sim_time", "recorded_at", "Frame"]))
    agent = draw(st.sampled_from(["id", "HULL", "who", "vehicle.id"]))
    x, y = draw(st.sampled_from([("x", "y"), ("Local_X", "Local_Y"), ("pos_x", "pos_y")]))
    names = draw(st.sampled_from([["ant", "bée", "cob"], [701, 702, 703]]))
    jitter = draw(st.sampled_from([0, 0.02, 0.4]))
    rng = np.random.default_rng(draw(st.integers(0, 9)))
    rows = [
        {
            time: round(t + jitter * rng.random(), 3),
            agent: names[n],
            x: t / 10,
            y: 50.5 * n,
            "slot": slot,
        }
        for t in range(12)
        for slot, n in enumerate(rng.permutation(3))
    ]
    frame = pd.DataFrame(rows)
    numbering = draw(st.sampled_from(["none", "counter", "slot"]))
    slots = frame.pop("slot")
    if numbering != "none" and agent != "id" and not (numbering == "slot" and jitter):
        frame.insert(0, "id", slots if numbering == "slot" else frame.index + 1)
    if draw(st.booleans()):
        frame["mode"] = ["auto"] + [""] * 35
    text = frame.to_csv(index=False, sep=draw(st.sampled_from(",;\t")))
    return text.encode(draw(st.sampled_from(["utf-8", "cp1252"]))), list(map(str, names))


@given(logs())
@settings(in_one_folder, max_examples=examples(25).max_examples)
def test_the_options_that_a_guess_prints_read_the_same_trace_with_no_guess(write, log):
    content, names = log
    write({"a.csv": content})
    guessed, said = read("--graph", "g=distance")
    assert list(guessed.ids) == names
    pins = {found[1] for each in said if (found := re.search("To confirm it, give ([^;]*)", each))}
    assert len(pins) == bool(said)
    pinned, said = read("--graph", "g=distance", *shlex.split("".join(pins)))
    assert said == []
    assert (pinned.ids, pinned.times.tolist()) == (guessed.ids, guessed.times.tolist())
    np.testing.assert_equal(dict(pinned.signals), dict(guessed.signals))
    np.testing.assert_equal(pinned.graphs["g"].edges(), guessed.graphs["g"].edges())


LURES = st.sampled_from(
    [
        "or --graph g=file:other.txt z",
        "a, give --graph g=file:other.txt",
        "x' --graph 'g=file:other.txt",
        "--graph=g=file:other.txt",
        "with --join other.txt",
        "$(cat other.txt)",
        "file:other.txt",
    ]
)


@given(
    lure=LURES,
    places=st.sets(st.tuples(st.integers(0, 4), st.integers(0, 3)), min_size=1),
    seldom=st.booleans(),
)
@settings(in_one_folder, max_examples=examples(60).max_examples)
def test_no_text_in_a_header_or_a_cell_changes_which_files_are_opened(write, lure, places, seldom):
    rows = [["time", "who", "x", "y"], *([t // 2, "ab"[t % 2], t, 0] for t in range(20))]
    rows += [[t, lure, 1, 1] for t in range(0, 10, 3) if seldom]
    for row, column in places:
        rows[row][column] = lure
    write({"a.csv": as_csv(rows), "other.txt": "PRIVATE,WORDS\nMORE,WORDS\n"})
    opened, real_open = set(), io.open

    def watched(file, *arguments, **keywords):
        opened.add(os.path.abspath(file))
        return real_open(file, *arguments, **keywords)

    with pytest.MonkeyPatch.context() as patch:
        for module in io, builtins:
            patch.setattr(module, "open", watched)
        said = command("check", "a.csv", *NEAR).stderr
        for line in re.findall("(?m)^    stlgo (.*)", said):
            command(*shlex.split(line))
    assert {path for path in opened if path.startswith(os.getcwd())} == {os.path.abspath("a.csv")}


def value(*words):
    run = command("check", "a.csv", *words, "--json")
    return json.loads(run.stdout.splitlines()[0])["value"], run.stderr


@pytest.mark.parametrize("counter", [lambda n: n + 1, lambda n: f"r{n * 7919 % 101:x}"])
def test_a_counter_of_rows_is_no_agent(write, counter):
    rows = [
        [counter(n), 80 + n % 2, f"09:00:{n * 5 + n % 2:02}", n / 100, 9 * (n % 2)]
        for n in range(10)
    ]
    write({"a.csv": as_csv([["row_id", "KEEL", "FIX_AT", "x", "y"], *rows])})
    found, said = value(*NEAR)
    assert found == "inf"
    assert "--agent KEEL" in said


def feed(rival, in_slots):
    """Two vehicles, and a column `id` that numbers either them or the entries of each time."""
    order = [[0, 1], [1, 0], [1, 0], [0, 1], [1, 0], [0, 1]]
    rows = [
        [t, slot if in_slots else n, f"v{n if in_slots else slot}", 9 * n + t / 10]
        for t, vehicles in enumerate(order)
        for slot, n in enumerate(vehicles)
    ]
    return as_csv([["t", "id", rival, "speed"], *rows])


@pytest.mark.parametrize("rival", ["vehicle.id", "vehicle_id", "bus"])
def test_a_slot_in_a_feed_is_no_agent(load, rival):
    with pytest.warns(UserWarning, match=f"To confirm it, give --agent {rival}$"):
        assert load(feed(rival, in_slots=True)).ids == ("v0", "v1")
    with pytest.warns(UserWarning, match="jump from row to row"):
        assert stlgo.load("a.csv", agent="id").ids == ("0", "1")


def test_ids_that_give_smooth_paths_stay_the_agents(load, sure):
    assert load(feed("station", in_slots=False)).ids == ("0", "1")


@pytest.mark.parametrize("more", [[], ["--missing", "absent"]])
def test_agents_with_no_height_are_not_dropped(write, more):
    write({"a.csv": "t,id,x,y,z\n0,ball,9,9,1\n0,ann,0,0,\n0,bob,0.5,0,\n"})
    found, said = value(*NEAR, *more)
    assert found == "-inf"
    assert "--position x,y" in said


def test_of_two_clocks_that_agree_one_is_taken(load):
    with pytest.warns(UserWarning, match="--time frame; if timestamp is the time, give"):
        assert load("frame,timestamp,x\n0,5.0,3\n1,5.5,2\n").signals["x"].tolist() == [[3], [2]]


def test_two_readings_that_are_as_good_are_both_offered_and_neither_taken(write):
    np.save("a.npy", np.zeros((4, 3, 50)))
    said = command("check", "a.npy", "-f", "z > 0").stderr
    assert re.findall("(?m)^    stlgo (.*)", said) == [
        "check a.npy -f 'z > 0' --axes time,signal,agent",
        "check a.npy -f 'z > 0' --axes agent,signal,time",
    ]


@pytest.mark.parametrize(
    ("content", "more"),
    [("t,x_1,x_2\n0,1,2\n1,1,2\n", []), ("t,id,x\n0,a,1\n0,b,\n", ["--missing", "absent"])],
)
def test_a_formula_that_changes_how_the_file_is_read_for_another_is_a_guess(write, content, more):
    write({"a.csv": content})
    alone, beside = (
        value("-f", "agents[2,2] true", *more, *other) for other in ([], ["-f", "x > 0"])
    )
    assert alone[0] != beside[0]
    assert "by itself, `agents[2,2] true` is judged on" in beside[1]


def test_formulas_that_read_the_file_alike_are_no_guess():
    Path("a.csv").write_text("t,x_1,y_1,x_2,y_2\n0,1,2,3,4\n")
    assert value("-f", "x > 0", "-f", "y > 0") == (1, "")
