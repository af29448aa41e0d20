"""ROS bags, which the tests record themselves."""

import sqlite3
import sys
from contextlib import closing
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest

import stlgo
from stlgo.logic import StlgoError, StlgoWarning

pytest.importorskip("rosbags")
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_typestore

START, TENTH = 1_700_000_000 * 10**9, 10**8
ODOM, FLOAT = "nav_msgs/msg/Odometry", "std_msgs/msg/Float64"


def message(store, kind, values):
    """With zeros in all fields but those in `values`, which have dotted names."""

    def field(name, form, about):
        if name in values:
            return values[name]
        if form.name == "NAME":
            inner = {n.partition(".")[2]: v for n, v in values.items() if n.startswith(f"{name}.")}
            return message(store, about, inner)
        return np.zeros(about[1]) if form.name == "ARRAY" else "" if about[0] == "string" else 0

    return store.types[kind](**{n: field(n, *how) for n, how in store.fielddefs[kind][1]})


def stamped(time, frame="map"):
    seconds, rest = divmod(time, 10**9)
    return {"header.stamp.sec": seconds, "header.stamp.nanosec": rest, "header.frame_id": frame}


def record(path, messages, storage="SQLITE3"):
    is_first = path.endswith(".bag")
    store = get_typestore(Stores.ROS1_NOETIC if is_first else Stores.ROS2_HUMBLE)
    serialize = store.serialize_ros1 if is_first else store.serialize_cdr
    plugin = rosbag2.StoragePlugin[storage]
    writer = (
        rosbag1.Writer(path) if is_first else rosbag2.Writer(path, version=9, storage_plugin=plugin)
    )
    with writer:
        kinds = {topic: kind for topic, kind, *_ in messages}
        topics = {n: writer.add_connection(n, kind, typestore=store) for n, kind in kinds.items()}
        for topic, kind, time, values in sorted(messages, key=lambda each: each[2]):
            writer.write(topics[topic], time, serialize(message(store, kind, values), kind))


def odometry(frame="map"):
    """r2 is 3 + step from r1. Messages arrive a tenth of a second after their stamps."""
    return [
        (
            f"/{id}/odom",
            ODOM,
            time + TENTH,
            {**stamped(time, frame.format(id)), "pose.pose.position.x": x},
        )
        for step, time in enumerate(range(START, START + 4 * TENTH, TENTH))
        for id, x in (("r1", 0), ("r2", 3 + step))
    ]


@pytest.mark.parametrize(
    "path", ["a.bag", "sqlite3", "mcap", "sqlite3/sqlite3.db3", "mcap/mcap.mcap"]
)
def test_every_kind_of_bag_is_read_by_the_pattern_that_it_offers(sure, path):
    name = Path(path).parts[0]
    record(
        name, [*odometry(), ("/wind", FLOAT, START, {})], "MCAP" if name == "mcap" else "SQLITE3"
    )
    with pytest.raises(StlgoError, match="/r2/odom  nav_msgs/msg/Odometry, 4 messages") as refusal:
        stlgo.load(path)
    topic = refusal.value.offers[0].changes["topic"]
    trace = stlgo.load(path, topic=topic, graphs={"g": "distance"})
    assert (trace.ids, trace.times[0]) == (("r1", "r2"), START)
    assert trace.step_length == timedelta(seconds=0.1)
    assert trace.graphs["g"].weights.tolist() == [3, 3, 4, 4, 5, 5, 6, 6]
    assert "stamps" in str(trace.account)
    assert stlgo.load(path, topic=topic, time="received").times[0] == START + TENTH


def test_an_old_bag_with_no_definitions_is_read():
    record("old", odometry())
    with closing(sqlite3.connect("old/old.db3")) as database:
        database.executescript("drop table message_definitions; update schema set schema_version=3")
    assert stlgo.load("old", topic="/{agent}/odom").shape == (4, 2)


def test_topics_with_the_same_fields_stay_apart_and_one_with_no_agent_is_the_world():
    levels = {"/r1/fuel": 1, "/r2/fuel": 2, "/r1/heat": 3, "/r2/heat": 4, "/wind": 5}
    times = START, START + TENTH
    record("a.bag", [(n, FLOAT, t, {"data": v}) for n, v in levels.items() for t in times])
    topics = ["/{agent}/fuel", "/{agent}/heat", "/wind"]
    trace = stlgo.load("a.bag", topic=topics, uses=["fuel_data", "heat.data"])
    assert trace.signals["fuel_data"].tolist() == [[1, 2]] * 2
    assert trace.signals["heat.data"].tolist() == [[3, 4]] * 2
    assert "received" in str(trace.account)
    assert stlgo.load("a.bag", topic=topics).world["data"].tolist() == [5, 5]
    with pytest.raises(StlgoError, match="could be several columns"):
        stlgo.load("a.bag", topic=topics[:2], uses=["data"])


def test_a_slower_topic_is_held(sure):
    fuel = [
        (f"/r{n}/fuel", FLOAT, START + t * TENTH, {"data": n + t}) for n in (1, 2) for t in (1, 3)
    ]
    record("a.bag", odometry() + fuel)
    topics, uses = ["/{agent}/odom", "/{agent}/fuel"], ["fuel_data", "position_x"]
    with pytest.warns(StlgoWarning, match="fuel has no stamps.*--time received"):
        trace = stlgo.load("a.bag", topic=topics, step="100ms", hold="1s", uses=uses)
    assert trace.signals["fuel_data"].T.tolist() == [[2, 2, 4, 4], [3, 3, 5, 5]]
    assert trace.signals["position_x"][:, 1].tolist() == [3, 4, 5, 6]


def test_a_bag_for_each_robot_is_joined(sure):
    for id in "r1", "r2":
        record(f"{id}.bag", [("/odom", *rest) for topic, *rest in odometry() if id in topic])
    trace = stlgo.load(".", join=True, topic="/odom", uses=["position_x"])
    assert (trace.ids, trace.signals["position_x"][-1].tolist()) == (("r1", "r2"), [0, 6])


def test_the_frames_of_tf_are_agents(sure):
    store, kind = get_typestore(Stores.ROS2_HUMBLE), "geometry_msgs/msg/TransformStamped"

    def transforms(time):
        own = [
            {"child_frame_id": id, "transform.translation.y": y} for id, y in (("a", 1), ("b", 3))
        ]
        return {"transforms": [message(store, kind, stamped(time) | each) for each in own]}

    record(
        "tf", [("/tf", "tf2_msgs/msg/TFMessage", t, transforms(t)) for t in (START, START + TENTH)]
    )
    trace = stlgo.load("tf", topic="/tf", graphs={"g": "distance"})
    assert (trace.ids, set(trace.graphs["g"].weights)) == (("a", "b"), {2})


def test_positions_in_different_frames_are_warned_of():
    record("a.bag", odometry("{}/odom"))
    with pytest.warns(StlgoWarning, match="frames r1/odom, r2/odom"):
        stlgo.load("a.bag", topic="/{agent}/odom", graphs={"g": "distance"})


def test_a_damaged_bag_and_a_missing_extra_are_explained(write, monkeypatch):
    record("a.bag", odometry())
    write({"cut.bag": Path("a.bag").read_bytes()[:5000], "cut.mcap": b"\x89MCAP0\r\n"})
    for name in "cut.bag", "cut.mcap":
        with pytest.raises(StlgoError, match="cannot be read as a ROS bag"):
            stlgo.load(name, topic="/{agent}/odom")
    monkeypatch.setitem(sys.modules, "rosbags.highlevel", None)
    with pytest.raises(StlgoError, match=r"stlgo\[ros\]"):
        stlgo.load("a.bag")


def test_a_folder_of_ros_2_may_be_named_like_a_file_of_ros_1(sure):
    record("run", odometry(), "MCAP")
    Path("run").rename("run.bag")
    trace = stlgo.load("run.bag", topic="/{agent}/odom", uses=["position_x"])
    assert trace.signals["position_x"][:, 1].tolist() == [3, 4, 5, 6]


@pytest.mark.parametrize("storage", ["ROS 1", "SQLITE3", "MCAP"])
@pytest.mark.parametrize("definition", ["float64[ ?? x", "odd_msgs/Lost part", "float64 x"])
def test_a_faulty_type_matters_only_on_a_topic_that_is_read(sure, storage, definition):
    if storage == "ROS 1":
        path, store, digest = "a.bag", get_typestore(Stores.ROS1_NOETIC), {"md5sum": "0" * 32}
        writer, serialize = rosbag1.Writer(path), store.serialize_ros1
    else:
        path, store, digest = "a", get_typestore(Stores.ROS2_HUMBLE), {"rihs01": "RIHS01_00"}
        writer = rosbag2.Writer(path, version=9, storage_plugin=rosbag2.StoragePlugin[storage])
        serialize = store.serialize_cdr
    with writer:
        good = writer.add_connection("/good", FLOAT, typestore=store)
        odd = writer.add_connection("/odd", "odd_msgs/msg/Odd", msgdef=definition, **digest)
        for connection in good, odd:
            writer.write(connection, START, serialize(message(store, FLOAT, {"data": 7}), FLOAT))
    assert stlgo.load(path, topic="/good").signals["data"].tolist() == [[7]]
    with pytest.raises(StlgoError, match="faulty definition of odd_msgs/msg/Odd, the type of /odd"):
        stlgo.load(path, topic="/odd")


@pytest.mark.parametrize("which", [0, 3, 7])
def test_one_stamp_of_zero_puts_all_messages_on_the_recorders_clock(which):
    messages = odometry()
    messages[which][3].update(stamped(0))
    record("a.bag", messages)
    with pytest.warns(StlgoWarning, match="odom has stamps of zero.*--time received"):
        trace = stlgo.load("a.bag", topic="/{agent}/odom")
    assert trace.times.tolist() == [START + n * TENTH for n in range(1, 5)]


def joint_states(topic, *positions):
    return [
        (
            topic,
            "sensor_msgs/msg/JointState",
            START + step * TENTH,
            stamped(START + step * TENTH)
            | {"name": list(own), "position": np.array(list(own.values()), float)}
            | {"velocity": np.zeros(0), "effort": np.ones(1)},
        )
        for step, own in enumerate(positions)
    ]


@pytest.mark.parametrize("more", [0, 1, 20])
@pytest.mark.parametrize("path", ["a.bag", "a"])
def test_joints_go_by_their_names(sure, path, more):
    others = {f"finger{n}": 9 for n in range(more)}
    states = {"elbow": 1, "wrist": 2, **others}, {**others, "wrist": 4, "elbow": 3}
    record(path, joint_states("/arm/joints", *states))
    signals = stlgo.load(path, topic="/{agent}/joints").signals
    assert signals["position.elbow"].tolist() == signals["position.0"].tolist() == [[1], [3]]
    assert signals["name.1"].tolist() == [["wrist"], ["wrist"]]
    assert not {"x", "position.x", "effort.elbow"} & set(signals)
    lone = stlgo.load(path, topic="/arm/joints", uses=["position.wrist"])
    assert lone.signals["position.wrist"].tolist() == [[2], [4]]
    each = stlgo.load(path, topic="/arm/joints", uses=["position"])
    assert each.signals["position"][:, each.ids.index("wrist")].tolist() == [2, 4]


def test_the_joints_of_the_world(sure):
    gate = joint_states("/gate", *[{"left": 1, "right": 2}] * 4)
    record("a.bag", odometry() + gate)
    trace = stlgo.load("a.bag", topic=["/{agent}/odom", "/gate"], uses=["position.left"])
    assert trace.world["position.left"].tolist() == [1] * 4


@pytest.mark.parametrize("topic", ["/{agent}/joints", "/arm/joints"])
def test_joints_with_no_names_are_numbered(sure, topic):
    states = joint_states("/arm/joints", {"a": 1, "b": 2})
    states[0][3]["name"] = []
    record("a.bag", states)
    trace = stlgo.load("a.bag", topic=topic, uses=["position.1"])
    assert trace.signals["position.1"].tolist() == [[2]]


def test_the_topics_are_those_that_have_the_names_in_use_and_times_count_from_the_start():
    batteries = [
        (f"/{id}/battery", FLOAT, START + TENTH + n * 17 * 10**7 + 300_000, {"data": 90 - n})
        for id in ("r1", "r2")
        for n in range(2)
    ]
    record("a.bag", [*odometry(), *batteries])
    with pytest.warns(StlgoWarning, match="--topic '/{agent}/odom' --topic '/{agent}/battery'"):
        trace = stlgo.load("a.bag", uses=["position_x", "data"])
    assert trace.present.all()
    assert trace.signals["data"][[0, -1]].tolist() == [[90, 90], [89, 89]]
    assert sorted(set(trace.signals["position_x"][:, 1])) == [3, 4, 5, 6]
    assert (trace.time_text(0), trace.time_text(trace.steps - 1)) == ("0s", "0.3s")
