"""JSON records, and the lines that `watch` reads."""

import gzip
import json
import random

import numpy as np
import pandas as pd
import pytest

import stlgo
from stlgo import StlgoError
from support import command

FRAME = pd.DataFrame({"time": [0, 0, 1, 1], "id": list("abab"), "x": [1.5, 2, 3, 4]})
RECORDS = FRAME.to_dict("records")
X = [[1.5, 2], [3, 4]]


def lines(records):
    return "".join(json.dumps(each) + "\n" for each in records)


def without(key, records):
    return [{name: cell for name, cell in each.items() if name != key} for each in records]


BY_TIME = [without("time", RECORDS[:2]), without("time", RECORDS[2:])]
WAYS = {
    **{n: FRAME.to_json(orient=n) for n in ("records", "columns", "index", "split", "table")},
    "lines": FRAME.to_json(orient="records", lines=True),
    "indented, one after another": "\n".join(json.dumps(each, indent=1) for each in RECORDS),
    "lists": json.dumps(FRAME.to_dict("list")),
    "polars": json.dumps({"columns": [{"name": n, "values": list(FRAME[n])} for n in FRAME]}),
    "under a key": json.dumps({"meta": {"by": "me"}, "result": {"rows": RECORDS}}),
    "rows": json.dumps([list(FRAME), *FRAME.to_numpy().tolist()]),
    "by agent": json.dumps({"a": without("id", RECORDS[::2]), "b": without("id", RECORDS[1::2])}),
    "by time": json.dumps(dict(enumerate(BY_TIME))),
    "frames": lines({"t": t, "objects": each} for t, each in enumerate(BY_TIME)),
    "frames by id": lines(
        {"t": t, "robots": {"a": {"x": a}, "b": {"x": b}}} for t, (a, b) in enumerate(X)
    ),
    "tracks": json.dumps(
        [{"id": "a", "t": [0, 1], "x": [1.5, 3]}, {"id": "b", "t": [0, 1], "x": [2, 4]}]
    ),
    "nested": lines({"time": n["time"], "id": n["id"], "pose": {"x": n["x"]}} for n in RECORDS),
    "utf-16": lines(RECORDS).encode("utf-16"),
    "gzip": gzip.compress(lines(RECORDS).encode()),
}


@pytest.mark.parametrize("way", WAYS)
def test_every_ordinary_way_gives_one_trace(load, sure, way):
    trace = load(WAYS[way], uses=["x"])
    assert (trace.ids, trace.signals["x"].tolist()) == (("a", "b"), X)


def test_long_integers_stay_exact_and_a_list_is_a_position(load, sure):
    big, start = 2**63 + 1, 1_700_000_000_000_000_001
    records = [
        {"t": start + t * 10**8, "id": big + n, "pos": [3 * n, 4 * n], "q": [7, None]}
        for t in range(3)
        for n in range(2)
    ]
    trace = load(lines(records), graphs={"g": "distance"}, uses=["q_0"])
    assert (trace.ids, trace.times[1]) == ((str(big), str(big + 1)), start + 10**8)
    assert (set(trace.graphs["g"].weights), trace.signals["q_0"][0, 0]) == ({5}, 7)


def test_keys_that_are_times_keep_their_points(load):
    assert load(json.dumps({"0.5": BY_TIME[0], "1.0": BY_TIME[1]})).times.tolist() == [0.5, 1]


def test_a_frame_with_nobody_is_a_step(load):
    frames = [{"t": 0, "cars": [{"id": 1, "x": 2}]}, {"t": 1, "cars": []}]
    assert load(lines(frames)).present.tolist() == [[True], [False]]


@pytest.mark.parametrize("bad", ['{"time": 0, "x":', '{"x": 1, "x": 2}', "7", "oops"])
def test_a_bad_line_is_named(load, bad):
    with pytest.raises(StlgoError, match="line 3"):
        load(f"{lines(RECORDS[:2])}{bad}\n{lines(RECORDS[2:])}")


def test_a_first_line_that_is_cut_is_named(write):
    write({"a.jsonl": lines(RECORDS)[3:]})
    with pytest.raises(StlgoError, match="line 1: this is not JSON"):
        stlgo.load("a.jsonl")


@pytest.mark.parametrize(
    "edges",
    [
        [{"source": "a", "target": "b", "weight": 3}],
        {"nodes": [{"id": "a"}], "links": [{"source": "a", "target": "b", "weight": 3}]},
        {"source": ["a"], "target": ["b"], "weight": [3]},
        [["a", "b", 3]],
    ],
)
@pytest.mark.filterwarnings("ignore::stlgo.logic.StlgoWarning")
def test_edges_in_json(load, write, edges):
    write({"g.json": json.dumps(edges)})
    graph = load(lines(RECORDS), graphs={"g": "file:g.json"}).graphs["g"]
    assert np.array(graph.edges()).T.tolist() == [[0, 0, 1, 3], [1, 0, 1, 3]]


def stream(seed):
    pick = random.Random(seed)
    for step in range(8):
        ids = pick.sample("abcd", pick.randint(0, 4))
        agents = {id: {name: pick.randint(-3, 9) for name in ("x", "y", "time")} for id in ids}
        edges = [[a, b, pick.randint(0, 3)] for a in ids for b in ids if pick.random() < 0.5]
        world = {"wind": pick.randint(-3, 9), "x": step}
        yield {"step": step, "agents": agents, "graphs": {"g": edges}, "world": world}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "formula",
    [
        "forall eventually[0,1] in[1,inf]{g within [0,2]} x > world.wind",
        "(exists out[1,2]{near} time > 0) or world.x > 5",
    ],
)
def test_check_agrees_with_watch(write, seed, formula):
    write({"s.jsonl": lines(stream(seed))})
    asked = "-f", formula, "--graph", "near=radius:6", "--json"
    checked = json.loads(command("check", "s.jsonl", *asked).stdout)
    watched = command("watch", *asked, stdin=lines(stream(seed))).stdout.splitlines()
    assert checked["values"] == [json.loads(line)["value"] for line in watched]


def test_text_that_is_left_out_of_a_step_is_a_gap_as_for_watch(load):
    steps = [{"agents": {"a": {"mode": "on"}}}, {"agents": {"a": {}}}]
    with pytest.raises(StlgoError, match=r"line 2: mode .* a value is needed"):
        load(lines(steps), uses=["mode"])


def test_a_lost_step_is_refused_and_parts_of_a_stream_are_joined(load, write):
    steps = list(stream(1))
    with pytest.raises(StlgoError, match="line 3: this is step 3, but step 2 is next"):
        load(lines(steps[:2] + steps[3:]))
    write({"1.jsonl": lines(steps[:4]), "2.jsonl": lines(steps[4:])})
    whole, joined = load(lines(steps)), stlgo.load(["1.jsonl", "2.jsonl"])
    assert np.array_equal(joined.graphs["g"].edges(), whole.graphs["g"].edges())
    assert joined.world["wind"].tolist() == [each["world"]["wind"] for each in steps]


@pytest.mark.parametrize(("options", "lasts"), [({}, 1), ({"hold": 1}, 2), ({"hold": 2}, 3)])
def test_a_signal_of_the_world_lasts_no_longer_than_it_is_held(load, options, lasts):
    steps = [{"step": k, "agents": {"a": {"x": k}}} for k in range(6)]
    steps[0]["world"], steps[5]["world"] = {"wind": 3}, {"wind": 4}
    wind = load("\n".join(map(json.dumps, steps)), missing="unknown", **options).world["wind"]
    assert [each == 3 for each in wind] == [step < lasts for step in range(6)]
