"""Radius and nearest graphs equal their definitions on all pairs, however steps share trees."""

import copy
import io
import itertools
import json
import pickle
import sys
import time

import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import stlgo
from reference import points
from stlgo import Graph, StlgoError, Trace, evaluate
from stlgo.cli import progress
from stlgo.instances import edge_aware, minmax
from stlgo.laws.strategies import formulas
from stlgo.logic.traces import proximity
from support import command


def swarm(seed, steps=5, agents=9):
    """On a coarse grid, so that many distances tie, and some agents coincide."""
    rng = np.random.default_rng(seed)
    return rng.integers(0, 4, (steps, agents, 2)) / 10, rng.random((steps, agents)) < 0.8


def listed(graph):
    return list(zip(*(column.tolist() for column in graph.edges()), strict=True))


@pytest.mark.parametrize(("in_a_tree", "for_threads"), [(1, 0), (20, 0), (1500, 10**9)])
@pytest.mark.parametrize("geographic", [False, True])
def test_both_equal_their_definitions(in_a_tree, for_threads, geographic, monkeypatch):
    monkeypatch.setattr(proximity, "_POINTS_IN_A_TREE", in_a_tree)
    monkeypatch.setattr(proximity, "_POINTS_FOR_THREADS", for_threads)
    for seed in range(5):
        places, here = swarm(seed)
        how = {"present": here, "geographic": geographic}
        pairs = listed(Graph.distances(places, **how))
        for radius in 0, pairs[3][3], pairs[7][3]:
            assert listed(Graph.radius(places, radius, **how)) == [
                edge for edge in pairs if edge[3] <= radius
            ]
        for k in 0, 1, 3, 20:
            own = ([e for e in pairs if e[:2] == site] for site in np.ndindex(here.shape))
            nearest = [e for edges in own for e in sorted(edges, key=lambda e: e[3])[:k]]
            assert listed(Graph.nearest(places, k, **how)) == sorted(nearest)


def test_a_step_may_have_more_points_than_16_bits_can_number():
    line = np.arange(70_000.0)[None, :, None]
    _, source, target, _ = Graph.radius(line, 1).edges()
    assert len(source) == 2 * 69_999
    assert (np.abs(source - target) == 1).all()


@given(formulas(members=True, depth=2), st.integers(0, 1000))
def test_taking_an_edge_for_its_reverse_changes_no_value(formula, seed):
    places, here = swarm(seed, 3, 4)
    signals, near = {"x": places[..., 0], "y": places[..., 1]}, Graph.radius(places * 10, 2)

    def values(graph):
        try:
            trace = Trace(signals, {"a": graph, "b": graph}, here | (seed % 2 == 0))
            result = evaluate(formula, trace, edge_aware(minmax()))
        except StlgoError as error:
            return type(error)
        return [result.at(*at) for at in points(result)]

    assert values(near) == values(Graph.from_edges(*near.edges(), steps=3, agents=4))


def test_a_radius_graph_is_copied_as_any_graph_and_outlives_its_positions():
    places, _ = swarm(0)
    expected, graph = listed(Graph.radius(places, 0.2)), Graph.radius(places, 0.2)
    places[:] = 0
    assert listed(pickle.loads(pickle.dumps(graph))) == listed(copy.deepcopy(graph)) == expected
    assert not attrs.evolve(graph, weights=np.arange(len(graph), dtype=float)).is_symmetric


@pytest.mark.parametrize("k", [-1, 1.5, True])
def test_a_bad_k_is_refused(k):
    with pytest.raises(StlgoError, match="whole number"):
        Graph.nearest(swarm(0)[0], k)


def test_the_commands_take_nearest(tmp_path):
    (log := tmp_path / "log.csv").write_text("t,agent,x,y\n0,a,0,0\n0,b,1,0\n0,c,5,0\n")
    options = "--graph", "g=nearest:1", "-f", "forall out[1,1]{g} x < 2"
    line = '{"agents": {"a": {"x": 0, "y": 0}, "b": {"x": 1, "y": 0}, "c": {"x": 5, "y": 0}}}'
    assert command("check", log, *options).exit_code == 0
    assert command("watch", *options, stdin=line).exit_code == 0
    assert "have errors" in command("check", log, *options, "--error", "x=1").stderr


@pytest.mark.parametrize("ids", list(itertools.permutations(["m", "d10", "d2"])))
def test_a_tie_goes_to_the_id_that_sorts_first_in_any_file_or_stream(ids, tmp_path):
    x = [{"m": 0, "d2": 1, "d10": -1}[id] for id in ids]
    stlgo.save(stlgo.Trace({"x": [x], "y": [[0, 0, 0]]}, ids=ids), tmp_path / "run.npz")
    line = json.dumps({"agents": {id: {"x": at, "y": 0} for id, at in zip(ids, x, strict=True)}})
    (tmp_path / "run.jsonl").write_text(line)
    options = "--graph", "g=nearest:1", "-f", "forall out[1,1]{g} x >= 0"
    assert command("watch", *options, stdin=line).exit_code == 0
    for file in tmp_path.iterdir():
        assert command("check", file, *options).exit_code == 0


@pytest.mark.parametrize("x", ["NaN", "1" + "0" * 400], ids=["nan", "huge"])
def test_a_stream_skips_a_line_with_an_unusable_position_and_names_its_agent(x):
    lines = (f'{{"agents": {{"ant": {{"x": {each}, "y": 0}}}}}}' for each in (x, 0))
    done = command(
        "watch", "--graph", "g=radius:1", "-f", "in[0,0]{g} true", stdin="\n".join(lines)
    )
    assert "agent ant has no usable position" in done.stderr
    assert "step 1: satisfied" in done.stdout


@pytest.mark.parametrize(("patience", "is_terminal"), [(0, True), (60, True), (0, False)])
def test_only_a_slow_command_on_a_terminal_shows_its_stage(patience, is_terminal, monkeypatch):
    screen = type("Screen", (io.StringIO,), {"isatty": lambda _: is_terminal})()
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(progress, "PATIENCE", patience)
    monkeypatch.setattr(sys, "stdout", output := io.StringIO())
    with progress.Stages(2) as stages:
        stages.begin("reading [run].csv")
        time.sleep(0.2)
        assert sys.stdout is output  # what a user's code prints is not drawn on the terminal
    assert ("reading [run].csv" in screen.getvalue()) == (is_terminal and not patience)
