"""From a verdict to who failed, when and why, on a run with planted faults."""

import json
import pickle
import shlex
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex

import stlgo
from stlgo import Graph, Trace, evaluate, explain, instances, plots
from stlgo.logic import StlgoWarning
from stlgo.plots import figures, style
from support import command

IDS = [f"d{n}" for n in range(39)] + ["<b> \x01&"]
CHARGED, LINKED = "always forall battery > 20", "always forall in[1,inf]{g} true"
ANSWERED = "always forall (asked > 0.5 -> eventually[0,3] battery > 90)"


@pytest.fixture
def trace(tmp_path, monkeypatch):
    """Forty agents in a row."""
    battery, asked = np.full((30, 40), 80.0), np.zeros((30, 40))
    battery[5:8, 39], battery[20:22, 11], asked[9, 17], asked[29, :5] = 19, 10, 1, 1
    linked = np.tile(np.eye(40, k=1) + np.eye(40, k=-1), (30, 1, 1))
    linked[12:14, :, 25] = 0
    made = Trace({"battery": battery, "asked": asked}, {"g": Graph.from_dense(linked)}, ids=IDS)
    monkeypatch.chdir(tmp_path)
    stlgo.save(made, "run.npz")
    return made


def report(formula, *options):
    return command("check", "run.npz", "-f", formula, *options).stdout


def test_the_real_offender_comes_first_and_the_advice_explains_it(trace):
    first, at_the_end, advice = report(ANSWERED).splitlines()[-3:]
    assert first == "  6 incidents      agent d17, step 9, worst -0.5"
    assert "5 at the end" in at_the_end
    options = shlex.split(advice[advice.index("--for") :])
    run = command("explain", "run.npz", "-f", ANSWERED, *options)
    assert run.exit_code == 1
    assert "✗ agent d17 at step 9: asked > 0.5 ->" in run.stdout


@pytest.mark.parametrize(
    ("formula", "is_cut"),
    [
        ("eventually battery > 0", False),
        ("always forall battery > 0", False),
        ("always eventually[0,3] battery > 0", False),
        ("always[0,29] battery > 0", False),
        ("always[0,30] battery > 0", True),
        ("always (asked > 0.5 -> always[0,3] battery > 0)", True),
    ],
)
def test_a_satisfied_formula_speaks_of_the_end_only_if_it_rests_on_it(trace, formula, is_cut):
    text = report(formula)
    assert "incident" not in text
    assert ("window" in text) == is_cut


def test_json_csv_frames_and_notebooks_name_the_agents(trace):
    found = json.loads(report(CHARGED, "--json", "--output", "o.csv"))
    last = {"agent": "d11", "first": 20, "last": 21, "worst": -10, "at_the_end": False}
    assert (found["incidents"][1:], found["vacuous"]) == ([last], False)
    named = pd.read_csv("o.csv").violators.dropna().to_dict()
    assert named == dict.fromkeys([5, 6, 7], IDS[39]) | dict.fromkeys([20, 21], "d11")
    result = evaluate(CHARGED, trace, instances.minmax())
    assert last.items() <= stlgo.to_frame(result.incidents).iloc[1].to_dict().items()
    assert "agent &lt;b&gt;" in result._repr_html_()
    assert pickle.loads(pickle.dumps(result.incidents)) == list(result.incidents)
    assert evaluate("battery > 0", trace, instances.minmax()).incidents.to_frame().empty


def test_junit_has_a_case_for_each_formula_and_file(trace):
    def cases(*arguments):
        run = command("check", *arguments, "--junit", "j.xml")
        return run, [list(case) for case in ElementTree.parse("j.xml").iter("testcase")]

    run, ((failure,), (error,), passed, _) = cases(
        "run.npz", "lost.npz", "-f", CHARGED, "-f", "battery > 0"
    )
    assert (run.exit_code, failure.tag, error.tag, passed) == (2, "failure", "error", [])
    lines = "\nagent <b> \\x01&, steps 5 to 7, worst -1\nagent d11"
    assert failure.text.startswith(failure.get("message") + lines)
    assert "steps 5 to 7, worst -1; and 1 more" in run.stdout
    assert cases("lost.npz", "-f", CHARGED)[1][0][0].tag == "error"
    unsure = cases("run.npz", "-f", "always battery > 0", "--future", "unknown")
    assert unsure[1][0][0].tag == "skipped"


@pytest.mark.parametrize(
    ("formula", "agent", "value"),
    [("always[0,20] battery > 20", IDS[39], -1), (CHARGED, None, -10)],
)
def test_a_formula_keeps_its_own_value_and_the_incident_is_shown(trace, formula, agent, value):
    why = explain(formula, trace, 6, agent)
    assert why.value == value
    assert f"✗ agent {IDS[39]} at step 6: battery > 20  [-1]" in str(why)
    assert explain(formula, trace, 8, agent).of_incident is None


def test_an_explanation_is_no_truth_value(trace):
    with pytest.warns(StlgoWarning, match="verdict"):
        assert explain(CHARGED, trace)


@pytest.mark.parametrize(
    ("formula", "remark"),
    [
        ("x > 0 reach{g by weight} x > 2", "route a → b → c"),
        ("somewhere[2,inf]{g by weight} x > 2", "route a → b → c"),
        ("escape[2,inf]{g by weight} x > 0", "route a → b"),
        ("somewhere{g by weight} x > 9", "at such a distance: a, b, c"),
        ("somewhere[0,1e9]{g by weight} x > 2", "at such a distance: a"),
    ],
)
def test_an_edge_of_infinite_weight_is_walked_only_without_a_bound(formula, remark):
    edges = Graph.from_edges([0, 0], [0, 1], [1, 2], [np.inf, 1], steps=1, agents=3)
    chain = Trace({"x": [[1, 2, 3]]}, {"g": edges}, ids="abc")
    assert explain(formula, chain, agent="a").tree.remark == remark


@pytest.fixture
def drawn(monkeypatch):
    saved = []
    monkeypatch.setattr(figures, "save_figure", lambda figure, _: saved.append(figure))
    return saved


@pytest.mark.parametrize(("options", "step"), [([], 12), (["--at", "13", "--for", "d25"], 13)])
def test_the_picture_is_of_the_step_and_agent_that_decide(trace, drawn, options, step):
    command("explain", "run.npz", "-f", LINKED, "--plot", "p.png", *options)
    (ax,) = drawn[0].axes
    assert ax.get_title() == f"g at step {step}"
    assert "d25" in [text.get_text() for text in ax.texts]


def test_a_violation_is_never_blue(trace, drawn):
    report("always not exists battery < 20", "--plot", "p.png")
    curve, heat, _ = drawn[0].axes
    assert style.SATISFIED.lower() not in [to_hex(line.get_color()) for line in curve.lines]
    assert len(curve.collections[-1].get_paths()) == 2
    assert heat.get_title() == "not battery < 20"


def test_the_tree_shows_the_culprit_and_the_neighbour_that_decides(trace):
    result = evaluate("always[10,29] forall in[0,0]{g} battery < 20", trace, instances.minmax())
    texts = {text.get_text() for text in plots.tree(result).axes[0].texts}
    assert texts & set(IDS) == {"d10", "d11"}
    assert "20" in texts
