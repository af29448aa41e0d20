"""A definite answer is true however the unknown turns out: a lost step, or the future."""

import json
import math
import pickle

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import stlgo
from stlgo import Graph, Local, Monitor, StlgoError, Trace, evaluate, instances, logic
from stlgo.instances import boolean, kleene, minmax
from stlgo.laws.strategies import formulas, traces
from stlgo.live.alarms import AlarmingMonitor
from support import Spare, command, examples, variant

pytestmark = pytest.mark.filterwarnings("ignore::stlgo.logic.StlgoWarning")

BOUNDED = formulas(members=True, unbounded_future=False, depth=2)
OF_AGENTS = formulas(Local, members=True, unbounded_future=False, depth=1)
LOST = st.sets(st.integers(0, 6), max_size=2) | st.just({0})


@st.composite
def shares(draw):
    """Over steps, with bounds that cross for some numbers of them."""
    lo, hi = draw(st.sampled_from([(40, 60), (30, 50), (50, 50), (60, 100), (0, 40)]))
    window = f"{draw(st.sampled_from(['next', 'last']))} [0,{draw(st.integers(1, 3))}]"
    where = draw(st.sampled_from(["", " where y > 0"]))
    return stlgo.parse(f"steps[{lo}%,{hi}%]{{{window}{where}}} ({draw(OF_AGENTS)})")


@st.composite
def endless(draw):
    p, q = draw(OF_AGENTS | shares()), draw(OF_AGENTS)
    quantifier = draw(st.sampled_from([lambda each: each, logic.forall, logic.exists]))
    p, q, lo = quantifier(p), quantifier(q), draw(st.integers(0, 2))
    windows = [
        logic.always(p, lo),
        logic.eventually(p, lo),
        logic.until(p, q, lo),
        stlgo.parse(f"steps[1,2]{{next [{lo},inf]}} ({p})"),
    ]
    first, second = draw(st.sampled_from(windows)), draw(st.sampled_from([*windows, q]))
    return draw(st.sampled_from([first, ~first, first & second, first.implies(second)]))


ANY_FORMULA = BOUNDED | shares() | endless()


def fillings(trace, unknown, seed):
    """The trace, and others that differ from it at the unknown steps, in all that a step has."""
    yield trace
    rng, (steps, agents) = np.random.default_rng(seed), trace.shape
    is_free = np.isin(np.arange(steps), list(unknown))
    for levels, presence, density in ([-9], 1, 1), ([9], 1, 1), ([9], 0, 0), ([-2, 0, 2], 0.6, 0.5):
        graphs = {}
        for name, graph in trace.graphs.items():
            weights = np.where(rng.random((steps, agents, agents)) < density, 1.0, math.nan)
            t, source, target, weight = graph.edges()
            weights[~is_free] = math.nan
            known = ~is_free[t]
            weights[t[known], source[known], target[known]] = weight[known]
            graphs[name] = Graph.from_dense(weights, no_edge=math.nan)
        signals = {
            name: np.where(is_free[:, None], rng.choice(levels, trace.shape), samples)
            for name, samples in trace.signals.items()
        }
        present = np.where(is_free[:, None], rng.random(trace.shape) < presence, trace.present)
        yield Trace(signals, graphs, present)


def first_steps(trace, steps):
    graphs = {
        name: Graph.from_edges(
            *(x[g.edges()[0] < steps] for x in g.edges()), steps=steps, agents=trace.agents
        )
        for name, g in trace.graphs.items()
    }
    return Trace({n: x[:steps] for n, x in trace.signals.items()}, graphs, trace.present[:steps])


def truths(formula, trace, lost, known_steps, seed):
    """The Boolean results of several ways in which it may turn out. The stream may end, too."""
    unknown = {*lost, *range(known_steps, trace.steps)}
    worlds = [*fillings(trace, unknown, seed)]
    worlds += [first_steps(world, known_steps) for world in worlds[: 3 if lost else 1]]
    for world in worlds[:5] if known_steps == trace.steps else worlds:
        try:
            yield evaluate(formula, world, boolean())
        except logic.MissingDataError:  # that filling has a mean of nobody
            continue


def take(monitor, trace, step, lost):
    if step in lost:
        return monitor.skip()
    graphs = {
        name: tuple(column[g.edges()[0] == step] for column in g.edges()[1:])
        for name, g in trace.graphs.items()
    }
    signals = {name: samples[step] for name, samples in trace.signals.items()}
    try:
        return monitor.push(signals, graphs, trace.present[step])
    except logic.MissingDataError:
        assume(False)


def assert_true_of(reading, truth):
    if reading.status != "inconclusive":
        assert reading.verdict == truth.overall.verdicts[reading.step]
    for at, agent in enumerate(reading.agents):
        if reading.verdicts[at]:
            assert truth.at(reading.step, agent)
        elif reading.undecided is not None and not reading.undecided[at]:
            assert not truth.at(reading.step, agent)


@pytest.mark.parametrize("early", [False, True])
@examples(60)
@given(ANY_FORMULA, traces(max_steps=7, max_agents=3), LOST, st.integers(0, 99))
def test_no_reading_contradicts_any_filling(early, formula, trace, lost, seed):
    monitor = Monitor(formula, minmax(), early=early)
    for step in range(trace.steps + 1):
        readings = take(monitor, trace, step, lost) if step < trace.steps else monitor.finish()
        final = [each for each in readings if each.through is None]
        for truth in (
            truths(formula, trace, lost, min(step + 1, trace.steps), seed) if final else ()
        ):
            for reading in final:
                assert_true_of(reading, truth)
        if step == seed % 7:
            monitor = pickle.loads(pickle.dumps(monitor))


@pytest.mark.parametrize("early", [False, True])
@examples(50)
@given(BOUNDED | shares(), traces(max_steps=7, max_agents=3), LOST, st.integers(0, 99))
def test_no_alarm_contradicts_any_filling(early, body, trace, lost, seed):
    formula = logic.always(logic.forall(~~body) if body.sort is Local else ~~body)
    monitor = AlarmingMonitor(formula, minmax(), None, "numpy", early)
    for step in range(trace.steps):
        take(monitor, trace, step, lost)
        alarms, monitor.alarms = monitor.alarms, []
        for truth in truths(body, trace, lost, step + 1, seed) if alarms else ():
            for agent, first, last, _ in alarms:
                steps = range(first, (first if last is None else last) + 1)
                assert not any(truth.at(t) if agent is None else truth.at(t, agent) for t in steps)


@pytest.mark.parametrize("engine", ["plain", "numpy"])
@examples(60)
@given(formulas(members=True, depth=2) | shares(), traces(max_agents=3), st.integers(1, 5))
def test_no_verdict_with_an_open_end_contradicts_any_future(engine, formula, trace, known):
    known = min(known, trace.steps)
    try:
        so_far = evaluate(
            formula, first_steps(trace, known), kleene(), open_end=True, engine=engine
        )
        is_sure = ~np.ma.filled(so_far.inconclusive, True)
    except StlgoError:  # a count of endlessly many unknown steps
        assume(False)
    for truth in truths(formula, trace, (), known, 0):
        assert (so_far.verdicts[is_sure] == truth.verdicts[:known][is_sure]).all()


def statuses(formula, *xs, **options):
    monitor = Monitor(formula, minmax(), **options)
    readings = [n for x in xs for n in (monitor.skip() if x is None else monitor.push({"x": [x]}))]
    return {each.step: (each.status, each.value) for each in readings + monitor.finish()}


@pytest.mark.parametrize(
    ("formula", "status", "value"),
    [
        ("eventually exists x > 0", "inconclusive", -1),
        ("always forall x > 0", "violated", -1),
        ("always forall x > 0 or not eventually exists x < 0", "violated", -1),
        ("forall always x > 0", "inconclusive", math.inf),  # who was there at step 0?
    ],
)
def test_the_system_is_judged_though_step_0_is_lost(formula, status, value):
    assert statuses(formula, None, -1, -1) == {0: (status, value)}


def test_a_loss_on_the_left_of_an_implication_works_the_other_way():
    assert statuses("(once[0,1] x > 0) -> false", 1, None, -1)[2][0] == "inconclusive"
    assert statuses("(historically[0,1] x > 0) -> false", 1, None, -1)[2][0] == "satisfied"


def test_watch_opens_no_incident_on_a_lost_step():
    lines = (json.dumps({"step": k, "agents": {"a": {"beat": k % 2 == 0}}}) for k in (0, 1, 3, 4))
    said = command("watch", "-f", "always forall once[0,1] beat", stdin="\n".join(lines)).stdout
    assert "inconclusive" in said
    assert "incident" not in said


def test_early_verdicts_under_an_inexact_semantics_are_said_to_be_boolean():
    lax = stlgo.layered(minmax(), neighbours=variant(Spare, claims=frozenset()))
    for semantics in lax, instances.averaging():
        with pytest.warns(logic.StlgoWarning, match="Boolean"):
            Monitor("always[0,2] x > 0", semantics, early=True)


def test_an_early_count_that_would_take_seconds_is_refused_and_changes_nothing():
    with pytest.raises(StlgoError, match="would take seconds"):
        Monitor("steps[0,100000]{next [0,inf]} x > 0", minmax(), early=True)
    monitor = Monitor("steps[2,3]{next [0,1000000]} x > 0", minmax(), early=True)
    with pytest.raises(StlgoError, match="leave out early"):
        monitor.push({"x": np.ones(100)})
    assert (monitor.steps, monitor.push({"x": [1]})) == (0, [])


@pytest.mark.parametrize("engine", ["plain", "numpy"])
@pytest.mark.parametrize(("condition", "known"), [("on", True), ('role == "a"', "a")])
def test_a_gap_of_any_kind_leaves_a_member_undecided(condition, known, engine):
    name = condition.split()[0]
    trace = Trace({"x": [[1, 1]], name: np.array([[known, None]], object)})
    formula = f"agents[2,inf]{{where {condition}}} x > 0"
    assert evaluate(formula, trace, kleene(), engine=engine).status == "inconclusive"
    with pytest.raises(StlgoError):
        evaluate(formula, trace, minmax(), engine=engine).status  # noqa: B018


@pytest.mark.parametrize("order", [1, -1])
def test_a_violation_outweighs_an_inconclusive_verdict_in_the_exit_status(order, tmp_path):
    (log := tmp_path / "log.csv").write_text("t,agent,x,y\n0,a,,-1\n1,a,1,-1\n")
    open_one, violated = ("-f", "always forall x > 0"), ("-f", "always forall y > 0")
    both = [word for pair in (open_one, violated)[::order] for word in pair]
    assert command("check", log, *open_one, "--missing", "unknown").exit_code == 3
    assert command("check", log, *both, "--missing", "unknown").exit_code == 1
