"""Under `edge_aware(s, routes=True)`, a walk is worth its edges' margins too."""

import pickle
import runpy

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

import stlgo
from reference import points
from stlgo import Graph, Local, Monitor, Trace, evaluate
from stlgo.algebra.carriers import close
from stlgo.instances import boolean, edge_aware, hybrid, intervals, minmax
from stlgo.laws.strategies import formulas, traces
from support import ROOT, command, examples, stream

pytestmark = pytest.mark.filterwarnings("ignore::stlgo.logic.StlgoWarning")

ON_ROUTES = edge_aware(minmax(), routes=True)
CONNECTED = "forall (true reach{d within [-inf,3]} base)"
OPERANDS = formulas(Local, depth=1, members=True, unbounded_future=False)


@st.composite
def routes(draw):
    p, q = draw(OPERANDS), draw(OPERANDS)
    how = draw(st.sampled_from(["", " by weight"]))
    where = draw(st.sampled_from(["", " where x > 0"]))
    graph = f"{{a{how} within {draw(st.sampled_from(['[0,1]', '[1,2]', '[1,inf]']))}{where}}}"
    length = draw(st.sampled_from(["[0,2]", "", "[1,2]"]))
    word = draw(st.sampled_from([f"({p}) reach", "somewhere", "everywhere", "escape"]))
    assume(not (how and length == "[1,2]" and word.endswith("reach")))
    return stlgo.parse(f"{word}{length}{graph} ({q})")


def values(formula, trace, semantics, **options):
    try:
        result = evaluate(formula, trace, semantics, **options)
    except stlgo.logic.MissingDataError:
        assume(False)
    return [result.at(*at) for at in points(result)]


@pytest.mark.parametrize("base", [minmax(), hybrid(), intervals()], ids=lambda s: s.name)
@examples(40)
@given(routes() | formulas(members=True, endless_walks=True), traces())
def test_the_verdict_stays_the_boolean_one_in_every_engine(base, formula, trace):
    semantics, truths = edge_aware(base, routes=True), values(formula, trace, boolean())
    plain = values(formula, trace, semantics, engine="plain")
    assert list(map(semantics.verdict, plain)) == truths
    assert close(values(formula, trace, semantics, engine="numpy"), plain, 1.0)


@examples(30)
@given(routes(), traces())
def test_the_monitor_agrees(formula, trace):
    values(formula, trace, ON_ROUTES)
    monitor = Monitor(formula, pickle.loads(pickle.dumps(ON_ROUTES)))
    found = [each.value for batch in stream(monitor, trace) for each in batch]
    assert close(found, evaluate(formula, trace, ON_ROUTES).series(), 1.0)


@given(OPERANDS, OPERANDS, st.integers(0, 3), traces())
def test_bounded_reach_is_nested_out(p, q, hops, trace):
    nested = f"({q})"
    for _ in range(hops):
        nested = f"(({q}) or (({p}) and out[1,inf]{{a within [1,2]}} {nested}))"
    reach = values(f"({p}) reach[0,{hops}]{{a within [1,2]}} ({q})", trace, ON_ROUTES)
    assert reach == values(f"{nested} and out[0,inf]{{a}} true", trace, ON_ROUTES)


def team(seed):
    places = np.random.default_rng(seed).uniform(0, 8, (1, 7, 2))
    trace = Trace({"base": [[True] + [False] * 6]}, {"d": Graph.distances(places)})
    return places, trace, minimum_spanning_tree(cdist(places[0], places[0])).toarray()


@pytest.mark.parametrize("seed", range(10))
def test_connectivity_has_the_margin_of_the_spanning_trees_longest_edge(seed):
    _, trace, tree = team(seed)
    assert evaluate(CONNECTED, trace, ON_ROUTES).value == pytest.approx(3 - tree.max())
    assert np.isinf(evaluate(CONNECTED, trace, edge_aware(minmax())).value)


def test_its_slope_lies_on_the_weakest_link():
    jax = pytest.importorskip("jax")
    places, trace, tree = team(0)
    score = stlgo.differentiable(CONNECTED, trace, ON_ROUTES)
    slopes = jax.grad(lambda x: score(weights={"d": stlgo.gradients.distances(x)})[0])(places)
    assert set(np.abs(slopes[0]).sum(axis=1).nonzero()[0].tolist()) == {*divmod(tree.argmax(), 7)}


@examples(8)
@given(routes(), traces(max_steps=2, max_agents=3))
def test_jax_agrees(formula, trace):
    jax = pytest.importorskip("jax")
    values(formula, trace, ON_ROUTES)
    with jax.enable_x64(True):
        found = np.asarray(stlgo.differentiable(formula, trace, ON_ROUTES)())
    assert np.allclose(
        found[trace.present], np.ma.compressed(evaluate(formula, trace, ON_ROUTES).values)
    )


def test_the_command_has_a_flag(tmp_path):
    (log := tmp_path / "log.csv").write_text("t,agent,x,y,base\n0,a,0,0,true\n0,b,2,0,false\n")
    done = command("check", log, "--graph", "d=distance", "-f", CONNECTED, "--edge-aware-routes")
    assert "+1 (edge_aware(minmax, routes=True))" in done.stdout


def test_the_relay_example_finds_a_plan_and_draws_it(tmp_path):
    pytest.importorskip("jax")
    assert runpy.run_path(f"{ROOT}/examples/relay.py")["main"](tmp_path / "relay.png")
    assert (tmp_path / "relay.png").read_bytes()[:4] == b"\x89PNG"
