"""Every world within the error bars lies within the bounds, and agrees with a definite status."""

import json
import math
import pickle

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import stlgo
from reference import points
from stlgo import Graph, Monitor, StlgoError, Trace, evaluate, logic, save
from stlgo.instances import Bounds, Truth, edge_aware, intervals, kleene, minmax, satisfied
from stlgo.laws.strategies import formulas
from stlgo.logic.formulas.terms import ARITHMETIC, ARITY
from stlgo.semantics.ends import End
from support import command, examples, lone

pytestmark = pytest.mark.filterwarnings("ignore::stlgo.logic.StlgoWarning")

WRAPPERS = {
    "plain": lambda s: s,
    "edges": edge_aware,
    "routes": lambda s: edge_aware(s, routes=True),
}
SEEDS = st.integers(0, 10**6)


@st.composite
def anything(draw):
    """The whole language, with more of the shares, routes and weights that are hard to enclose."""
    p = draw(formulas(stlgo.Local, members=True, depth=1))
    graph = draw(st.sampled_from(["a", "b", "b within [1,2]", "a within [0,1]", "b where y > 0"]))
    share = draw(st.sampled_from(["40%,60%", "50%,100%", "0,50%", "1,50%", "50%,2", "20%,80%"]))
    length, fold = draw(st.sampled_from([("0,2", "sum"), ("0,3", "min"), ("1,2", "max")]))
    texts = [
        f"in[{share}]{{{graph}}} ({p})",
        f"steps[{share}]{{last [0,3] where x > 0}} ({p})",
        f"somewhere[{length}]{{b by weight}} ({p})",
        f"everywhere[{length}]{{b within [0,2]}} ({p})",
        f"x > -1 reach[0,2]{{{graph.replace(' ', ' by weight ', 1)}}} ({p})",
        f"x[0] != y or ({p})",
        f"out[1,2]{{{graph}}} weight({graph[0]}) > x",
        f"{fold}{{in {graph}}}(x * weight({graph[0]})) > 0",
        f"mean{{out {graph}}}(x / (y + 0.25), default=y) <= 1",
    ]
    whole = formulas(members=True, endless_walks=True, depth=2)
    return draw(whole | st.sampled_from(texts).map(stlgo.parse))


class Noisy:
    """Signals, listed edges and a radius graph, each with error bars; and worlds within them."""

    def __init__(self, seed, scale=1.0):
        self.rng = rng = np.random.default_rng(seed)
        self.shape = shape = rng.integers(1, 5), rng.integers(1, 5)
        self.signals = {name: rng.integers(-2, 3, shape).astype(float) for name in "xy"}
        self.errors = {"x": rng.choice([0, 0.5, 1], shape) * scale, "y": rng.choice([0, 1]) * scale}
        self.edges = (rng.random((*shape, shape[1])) < 0.6).nonzero()
        self.weights = rng.integers(1, 4, len(self.edges[0])).astype(float)
        self.weight_errors = rng.choice([0, 0.5, 1], len(self.weights)) * scale
        self.places = rng.integers(0, 5, (*shape, 1)).astype(float)
        self.place_errors = rng.choice([0, 0.25, 0.5], shape) * scale
        self.radius, self.present = rng.choice([2, math.inf]), rng.random(shape) < 0.9

    def _trace(self, signals, weights, places, errors=None, weight_errors=None, place_errors=None):
        size = dict(zip(["steps", "agents"], self.shape, strict=True))
        graphs = {
            "a": Graph.from_edges(*self.edges, weights, **size, error=weight_errors),
            "b": Graph.radius(places, self.radius, error=place_errors),
        }
        return Trace(signals, graphs, self.present, errors=errors)

    @property
    def trace(self):
        errors = self.errors, self.weight_errors, self.place_errors
        return self._trace(self.signals, self.weights, self.places, *errors)

    def worlds(self):
        """As given; at the lowest and the highest corner; at other corners; and inside."""
        for shifts in [0], [-1], [1], [-1, 1], [-1, 1], [-1, 1], [-1, -0.5, 0, 0.25, 1]:

            def moved(values, errors, shifts=shifts):
                return values + errors * self.rng.choice(shifts, values.shape)

            signals = {name: moved(x, self.errors[name]) for name, x in self.signals.items()}
            places = moved(self.places[..., 0], self.place_errors)[..., None]
            yield self._trace(signals, moved(self.weights, self.weight_errors), places)


def values(formula, trace, semantics, **options):
    result = evaluate(formula, trace, semantics, **options)
    return [result.at(*at) for at in points(result)]


@pytest.mark.parametrize("name", WRAPPERS)
@examples(40)
@given(anything(), SEEDS)
def test_every_world_lies_within_the_bounds_and_has_each_definite_status(name, formula, seed):
    noisy, wrapped, found = Noisy(seed), WRAPPERS[name], []
    for world in noisy.worlds():
        try:
            found.append(values(formula, world, wrapped(minmax())))
        except StlgoError:  # a mean of nobody, or 0 / 0
            assume(found)
    bounds = values(formula, noisy.trace, wrapped(intervals()))
    for margins in found:
        for (low, high), margin in zip(bounds, margins, strict=True):
            assert low - 1e-9 <= margin <= high + 1e-9
            assert satisfied(low) <= satisfied(margin) <= satisfied(high)
    statuses = [Truth(satisfied(low) + satisfied(high) - 1) for low, high in bounds]
    assert values(formula, noisy.trace, wrapped(kleene()), engine="plain") == statuses
    assert values(formula, noisy.trace, wrapped(minmax())) == found[0]


@given(anything(), SEEDS)
def test_with_no_errors_the_bounds_meet_at_the_min_max_value(formula, seed):
    trace = Noisy(seed, scale=0).trace
    try:
        margins = values(formula, trace, minmax())
    except StlgoError:
        assume(False)
    assert values(formula, trace, intervals()) == [Bounds(r, r) for r in margins]


@pytest.mark.parametrize("function", ARITHMETIC)
def test_a_functions_ends_enclose_it_and_are_reached(function):
    rng, arity = np.random.default_rng(0), ARITY[function][0]
    middles = rng.choice([-7, -3, -1.5, -1, 0, 0.5, 1, 2, 3, 8], (arity, 400))
    errors = rng.choice([0, 0, 0.25, 1, 4], middles.shape)
    ends = [end for m, e in zip(middles, errors, strict=True) for end in (m - e, m + e)]
    low, high = (End(function, is_high)(*ends) for is_high in (False, True))
    shifts = rng.choice(np.linspace(-1, 1, 17), (1500, arity, 1))
    with np.errstate(all="ignore"):
        seen = np.array([ARITHMETIC[function](*(middles + errors * each)) for each in shifts])
    assert not ((seen < low - 1e-12) | (seen > high + 1e-12)).any()
    is_tight = np.isclose(np.fmax.reduce(seen), high, atol=0.05)
    assert is_tight[np.isfinite(high)].mean() > 0.8


@pytest.mark.parametrize(
    ("formula", "bounds"),
    [
        ("x > 3", (0.5, 1.5)),
        ("x - 2 * x < 0", (2.5, 5.5)),
        ("x == 4", (-0.5, 0.0)),
        ("1 / (x - 4) > 0", (-math.inf, math.inf)),
        ("sin(x + 0.7) > 0", (-1.0, math.sin(4.2))),
        ("known(x)", (math.inf, math.inf)),
    ],
)
def test_some_bounds(formula, bounds):
    trace = Trace({"x": [[4.0]]}, errors={"x": 0.5})
    assert evaluate(formula, trace, intervals()).value == pytest.approx(bounds)


def test_a_doubtful_neighbour_matters_only_if_it_is_satisfied():
    near = Graph.radius([[[0.0], [2.9], [1.0]]], 3, error=0.25)
    for x, status in (1, "inconclusive"), (-1, "violated"):
        trace = Trace({"x": [[0, x, -1]]}, {"g": near})
        assert evaluate("agent(0) in[1,inf]{g} x > 0", trace, intervals()).status == status


def test_a_python_predicate_is_unknown_only_on_a_noisy_signal():
    trace = Trace({"x": [[9.0]], "y": [[9.0]]}, errors={"x": 0.5})
    for name, status in ("x", "inconclusive"), ("y", "satisfied"):
        assert (
            evaluate(logic.predicate(np.isfinite, logic.signal(name)), trace, kleene()).status
            == status
        )


@pytest.mark.parametrize("error", [-1, math.nan, [[0.5], [-0.5]], "much", [1, 2, 3]])
def test_a_bad_error_is_refused_by_name(error):
    with pytest.raises(StlgoError, match="error of signal 'x'"):
        Trace({"x": [[1.0], [2.0]]}, errors={"x": error})


@pytest.mark.parametrize("early", [False, True])
@examples(25)
@given(formulas(members=True, unbounded_future=False, depth=2), SEEDS)
def test_the_monitor_agrees_and_resumes(early, formula, seed):
    noisy = Noisy(seed)
    noisy.errors, noisy.weight_errors = {"x": 0.5, "y": 0}, 0.5
    noisy.place_errors[:], noisy.present[:] = 0.25, True
    assume(len(noisy.weights))
    expected = evaluate(formula, noisy.trace, intervals()).overall
    monitor = Monitor(formula, intervals(), errors={"x": 0.5, "a": 0.5}, early=early)
    readings = []
    for step in range(noisy.shape[0]):
        listed = tuple(x[noisy.edges[0] == step] for x in (*noisy.edges[1:], noisy.weights))
        near = Graph.radius(noisy.places[step : step + 1], noisy.radius, error=0.25)
        signals = {name: x[step] for name, x in noisy.signals.items()}
        readings += monitor.push(signals, {"a": listed, "b": near})
        monitor = pickle.loads(pickle.dumps(monitor))
    for reading in readings + monitor.finish():
        assert reading.verdict == expected.verdicts[reading.step]
        assert reading.value in (None, expected.at(reading.step))


def test_a_graph_that_gains_error_bars_in_mid_stream_is_refused_with_advice_that_works():
    exact, noisy = (Graph.radius([[[0.0], [2.9]]], 3, error=error) for error in (0, 0.25))
    monitor = Monitor("in[1,inf]{g} true", intervals())
    monitor.push(graphs={"g": exact})
    with pytest.raises(StlgoError, match=r"errors=\{'g': 0\}"):
        monitor.push(graphs={"g": noisy})
    monitor = Monitor("in[1,inf]{g} true", intervals(), errors={"g": 0})
    statuses = [monitor.push(graphs={"g": each})[0].status for each in (exact, noisy)]
    assert statuses == ["satisfied", "inconclusive"]


@examples(15)
@given(SEEDS)
def test_pickles_and_archives_keep_error_bars(tmp_path_factory, seed):
    trace, file = Noisy(seed).trace, tmp_path_factory.mktemp("saved") / "run.npz"
    stlgo.save(trace, file)
    formula = "x > y and in[1,2]{a within [1,2]} x > 0 or out[1,inf]{b within [0,2]} y > 0"
    for other in pickle.loads(pickle.dumps(trace)), stlgo.load(file):
        assert values(formula, other, intervals()) == values(formula, trace, intervals())


def test_only_a_trace_with_error_bars_gets_the_new_version_of_the_archive(tmp_path):
    for errors, version in ({}, 1), ({"x": 0}, 1), ({"x": 1}, 2):
        stlgo.save(lone(x=[1.0]).with_errors(errors), tmp_path / "run.npz")
        assert f'"version": {version}' in str(np.load(tmp_path / "run.npz")["stlgo"])
    assert command("check", tmp_path / "run.npz", "-f", "x > 0.5").exit_code == 3


LINKED = ("--graph", "g=radius:3", "-f", "always forall in[1,inf]{g} true")
ROWS = [(0, "a", 0, 0), (0, "b", 1, 0.1), (1, "a", 0, 0), (1, "b", 2.8, 0.3)]


@pytest.mark.parametrize(("error", "status"), [("x=0.05", 0), ("y=0.2", 3), ("x=e", 3), ("q=1", 2)])
def test_the_commands_take_a_graphs_errors_from_the_coordinates(error, status, tmp_path):
    log = tmp_path / "log.csv"
    log.write_text("t,agent,x,y,e\n" + "".join(f"{t},{a},{x},0,{e}\n" for t, a, x, e in ROWS))
    done = command("check", log, *LINKED, "--error", error, "--report", tmp_path / "run.html")
    assert done.exit_code == status, done.output
    assert ("2 in doubt" in done.stdout and "agent b, step 1" in done.stdout) == (status == 3)
    compared = command("compare", log, *LINKED, "--error", error)
    assert ("inconclusive" in compared.stdout, "(!)" in compared.stdout) == (status == 3, False)
    steps = [{a: {"x": x, "y": 0, "e": e} for t, a, x, e in ROWS if t == k} for k in (0, 1)]
    lines = "\n".join(json.dumps({"agents": agents}) for agents in steps)
    assert command("watch", *LINKED, "--error", error, stdin=lines).exit_code == status


def test_nothing_differs_from_an_absent_agent():
    trace = Trace({"x": [[1.0, 2.0]]}, present=[[True, False]], errors={"x": 0.5})
    assert evaluate("x[1] != 9", trace, intervals()).value == (-math.inf, -math.inf)


@pytest.mark.parametrize(("read", "noisy"), [("v", "V"), ("V", "v"), ("speed", "twist.speed")])
def test_an_error_reaches_its_column_under_any_spelling(read, noisy, tmp_path):
    (log := tmp_path / "log.csv").write_text("t,agent,v,twist.speed\n0,a,3.2,3.1\n1,a,4,4\n")
    assert command("check", log, "-f", f"{read} > 3", "--error", f"{noisy}=1").exit_code == 3
    assert "as given" in command("explain", log, "-f", "v > 3", "--error", "v=1").stderr


def test_an_error_that_is_unknown_has_no_bound(tmp_path):
    (log := tmp_path / "log.csv").write_text("t,agent,x,e\n0,a,1,0.1\n1,a,2,\n")
    lines = '{"agents": {"a": {"x": 1, "e": 0.1}}}\n{"agents": {"a": {"x": 2, "e": null}}}\n'
    for formula, status in ("x > 0", 0), ("always x > 0", 3):
        flags = "-f", formula, "--error", "x=e", "--missing", "unknown"
        assert command("check", log, *flags).exit_code == status
        assert command("watch", *flags, stdin=lines).exit_code == status


def test_a_graph_from_positions_takes_no_error_of_its_own():
    done = command("watch", *LINKED, "--error", "g=0.2", stdin="")
    assert (done.exit_code, "from the positions" in done.stderr) == (2, True)


def test_every_command_heeds_an_archives_own_error_bars_or_says_that_it_does_not(tmp_path):
    paths = [tmp_path / "a.npz", tmp_path / "b.npz"]
    for path in paths:
        save(Trace({"x": [[1.0]]}, errors={"x": 2}), path)
    asked = "-f", "x > 0"
    assert command("check", paths[0], *asked).exit_code == 3
    assert "inconclusive" in command("compare", paths[0], *asked).stdout
    for run in [*paths], [paths[0], "--semantics", "hybrid"]:
        assert "give --semantics intervals" in command("check", *run, *asked).stderr
    assert command("check", *paths, *asked, "--semantics", "intervals").exit_code == 3
