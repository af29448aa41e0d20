"""JSON whose keys are ids and whose values are points."""

import json

import pytest

from stlgo.logic import StlgoError, StlgoWarning

PATHS = {"ant": [[5, 0], [1, 0]], "bee": [[2, 3], [4, 3]]}
STEPS = [{id: path[at] for id, path in PATHS.items()} for at in range(2)]


def lines(records):
    return "\n".join(map(json.dumps, records))


WAYS = {
    "bare": json.dumps(PATHS),
    "wrapped": json.dumps({"fps": 30, "result": PATHS}),
    "with times": json.dumps({"t": [0, 1], **PATHS}),
    "wrapped beside times": json.dumps({"time": [0, 1], "positions": PATHS}),
    "wrapped with times": json.dumps({"data": {"t": [0, 1], **PATHS}}),
    "lines": lines({"t": t, **each} for t, each in enumerate(STEPS)),
    "wrapped lines": lines({"t": t, "wind": 2, "positions": n} for t, n in enumerate(STEPS)),
    "records": json.dumps({"frames": [{"t": t, "at": each} for t, each in enumerate(STEPS)]}),
    "records with no times": json.dumps(STEPS),
}


@pytest.mark.parametrize("way", WAYS)
def test_each_key_is_an_agent(load, sure, way):
    trace = load(WAYS[way], uses=["x"], graphs={"g": "distance"})
    assert (trace.ids, trace.signals["x"].tolist()) == (("ant", "bee"), [[5, 2], [1, 4]])
    assert trace.graphs["g"].weights == pytest.approx([18**0.5] * 4)


@pytest.mark.parametrize("key", ["t", "times", "timestamps"])
def test_a_list_of_times_gives_the_times(load, key):
    trace = load(json.dumps({key: [10, 12], "positions": PATHS}))
    assert trace.times.tolist() == [10, 12]
    with pytest.raises(StlgoError, match="3 times for 2 points"):
        load(json.dumps({key: [10, 12, 14], "positions": PATHS}))


@pytest.mark.parametrize("way", ["with times", "lines"])
def test_keys_that_may_be_signals_are_a_guess(load, sure, way):
    with pytest.warns(StlgoWarning, match="To confirm it, give --agent none; if "):
        assert load(WAYS[way]).ids == ("0",)
    assert load(WAYS[way], agent="agent").ids == ("ant", "bee")
    assert load(WAYS[way], agent="none").signals["bee.0"].tolist() == [[2], [4]]
    assert load(WAYS[way], uses=["bee_0"]).signals["bee_0"].tolist() == [[2], [4]]


@pytest.mark.parametrize(
    "keys", [["pos"], ["pos", "vel"], ["pos", "goal", "home"], ["accel", "gyro"], ["nose", "tail"]]
)
@pytest.mark.filterwarnings("ignore:.*it is read as one agent")
def test_the_vectors_of_one_agent_are_no_agents(load, keys):
    assert load(json.dumps({"time": [0, 1], **dict.fromkeys(keys, PATHS["ant"])})).shape == (2, 1)
    assert load(lines({"t": t, **{k: [1, 2] for k in keys}} for t in range(2))).shape == (2, 1)


def test_a_short_list_ends_early(load):
    with pytest.warns(StlgoWarning, match="differ in length"):
        trace = load(json.dumps({"ant": [[1, 2, 3], [4, 5, 6]], "bee": [[7, 8, 9]]}))
    assert trace.present.tolist() == [[True, True], [True, False]]
    assert trace.signals["z"][0].tolist() == [3, 9]


def test_gaps_empty_steps_and_spoilt_points(load):
    steps = [STEPS[0], {"ant": [1, 1], "bee": None}, {}]
    text = lines({"t": t, "robots": each} for t, each in enumerate(steps))
    assert load(text, missing="absent", uses=["x"]).present.sum(axis=1).tolist() == [2, 1, 0]
    with pytest.raises(StlgoError, match="line 2: x"):
        load(text, uses=["x"])
    with pytest.raises(StlgoError, match="line 2: in bee, a point is not two or three numbers"):
        load(text.replace("null", "[1]"), uses=["x"])


@pytest.mark.parametrize(
    "spoilt", [[[1, 2], [3]], [[1, 2], ["3", 4]], [[1, 2], 3], [[1, 2], [1] * 4]]
)
def test_an_agent_with_a_spoilt_point_is_not_passed_over(load, spoilt):
    with pytest.raises(StlgoError, match="point 2: in cat"):
        load(json.dumps({**PATHS, "cat": spoilt}), uses=["x"])


def test_numbers_that_may_be_times_are_a_guess(load, sure):
    series = json.dumps({id: [[t, 7] for t in (2, 4, 6)] for id in PATHS})
    with pytest.warns(StlgoWarning, match="--columns agent,step,time,x$"):
        load(series)
    assert load(series, columns=["agent", "step", "time", "x"]).times.tolist() == [2, 4, 6]
    frames = json.dumps({"10": PATHS["ant"], "20": PATHS["bee"]})
    with pytest.warns(StlgoWarning, match="if they are times, give --columns time,agent,x,y"):
        load(frames)
    assert load(frames, columns=["time", "agent", "x", "y"]).times.tolist() == [10, 20]


@pytest.mark.parametrize(
    "fields",
    [
        {"id": [7, 8], "x": [3, 4]},
        {"robots": {"7": {"x": 3}, "8": {"x": 4}}, "origin": [0, 0], "size": [9, 9]},
    ],
)
def test_pairs_of_numbers_beside_other_agents_are_no_points(load, sure, fields):
    trace = load(lines({"t": t, **fields} for t in range(2)), uses=["x"])
    assert (trace.ids, trace.signals["x"].tolist()) == (("7", "8"), [[3, 4]] * 2)


@pytest.mark.filterwarnings("ignore::stlgo.logic.StlgoWarning")
def test_short_lists_of_ids_or_times_are_no_points(load):
    assert load(lines({"t": t, "id": [7, 8], "u": [3, 4]} for t in range(2))).ids == ("7", "8")
    assert load(lines({"t": [t, t + 1], "u": [3, 4]} for t in (0, 2))).shape == (4, 1)


def test_first_numbers_that_rise_at_one_pace_may_be_times(load):
    paths = '{"a": [[0, 0, 0], [1, 1, 0], [2, 2, 0]], "b": [[1, 9, 9], [2, 2, 0], [3, 9, 9]]}'
    with pytest.warns(StlgoWarning, match="first number is read as x"):
        load(paths, uses=["x"])
