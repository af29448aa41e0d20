"""Values worked out by hand, refusals with their advice, and the tools on pairs."""

import pickle
import re
import runpy
from datetime import timedelta

import numpy as np
import pytest

import stlgo
from stlgo import Graph, Monitor, StlgoError, Trace, evaluate, explain, instances, logic, parse
from stlgo.engine.domains import pairs
from stlgo.explanations.folds import folding
from support import ROOT, command, minmax_values

NAN, INF = np.nan, np.inf
# a → b (weight 2) throughout, and a → c (weight 5) at the first step. c is absent at the second.
LINKS = Graph.from_edges([0, 0, 1, 2], [0] * 4, [1, 2, 1, 1], [2, 5, 2, 2], steps=3, agents=3)
TRACE = Trace(
    {"x": [[1, 4, 9], [2, 6, 0], [4, 5, 7]], "gappy": [[1, NAN, 3]] * 3},
    {"g": LINKS},
    [[1, 1, 1], [1, 1, 0], [1, 1, 1]],
    ids="abc",
    step_length=timedelta(seconds=0.5),
)


@pytest.mark.parametrize("engine", ["plain", "numpy"])
@pytest.mark.parametrize(
    ("formula", "agent", "values"),
    [
        ("out[100%,100%]{g} x - x[self] >= 0", "a", [3, 4, 1]),
        ("out[100%,100%]{g} x - x[self] >= 0", "b", [INF] * 3),
        ("in[1,inf]{g} x - x[self] >= 0", "b", [-3, -4, -1]),
        ("out[1,inf]{g where weight(g) > 3} x >= 0", "a", [9, -INF, -INF]),
        ("out[2,inf]{g} always[0,1 step] edge(g)", "a", [INF, -INF, -INF]),
        ("out[2,inf]{g} always edge(g)", "a", [-INF] * 3),
        ("out[2,inf]{g} always x >= x[self]", "a", [1, -INF, -INF]),
        ("mean{out g}(x * weight(g), default=x) >= 0", "a", [26.5, 12, 10]),
        ("mean{out g}(x, default=x) >= 0", "b", [4, 6, 5]),
        (
            "x - mean{agents}(x) >= count{agents where x > 5}",
            "a",
            [1 - 14 / 3 - 1, -3, 4 - 16 / 3 - 1],
        ),
        ("sum{last [0,0.5s]}(x) >= 0", "a", [1, 3, 6]),
        ("rate(x) >= 0", "a", [0, 2, 4]),
        ("x - x[c] >= 0", "a", [-8, -INF, -3]),
        ("sum{agents where known(gappy)}(gappy) >= 0 and x > -99", "a", [4, 1, 4]),
        ("out[1,inf]{g where known(gappy)} gappy >= 0", "a", [3, -INF, -INF]),
        ("somewhere{g where x > x[self] + 3} x >= 0", "a", [9, 6, 4]),
    ],
)
def test_values_by_hand(formula, agent, values, engine):
    result = evaluate(formula, TRACE, instances.minmax(), engine=engine)
    assert [result.at(step, agent) for step in range(3)] == pytest.approx(values)


@pytest.mark.parametrize(
    ("formula", "advice"),
    [
        ("out[1,inf]{g} x > self.x", r"own signal is x\[self\]"),
        ("x - prev(x) > 0", r"lag\(x\)"),
        ("prev(x) < x", r"lag\(x\)"),
        ("forall x > x[self]", "only under in, out"),
        ("forall edge(g)", "belongs under in, out"),
        ("weight(g) > 1", "belongs under in, out"),
        ("out[1,inf]{g} always weight(g) > 1", r"edge\(g within"),
        ("out[1,inf]{g} lag(weight(g)) > 1", r"edge\(g within"),
        ("out[1,inf]{any g, h} weight(g) > 1", "needs an edge of g"),
        ("out[1,inf]{g} somewhere{g} x > x[self]", "a route's operands"),
        ("out[1,inf]{g} mean{agents}(x - x[self]) > 0", "over all the agents"),
        ("out[1,inf]{g where always x > 0} true", "predicates and connectives only"),
        ("mean(x) > 0", r"mean\{agents\}\(x\)"),
        ("max(x) > 0", r"max\{out g\}\(x\)"),
        ("mean{out g}(x, 0) > 0", "default=0"),
        ("sum{out g}(x, default=0) > 0", "only a mean"),
        ("sum{next [0,1]}(x) > 0", "never looks ahead"),
        ("sum{out g}(gappy) > 0", "`gappy` is missing .* for agent b at step 0"),
        (
            "out[1,inf]{g} (x - x) / (x[self] - x[self]) > 0",
            "agent a and its neighbour b at step 0",
        ),
    ],
)
def test_a_refusal_has_the_right_spelling(formula, advice):
    with pytest.raises(StlgoError, match=advice):
        evaluate(formula, TRACE, instances.minmax())


@pytest.mark.parametrize("engine", ["plain", "numpy"])
@pytest.mark.parametrize(
    ("formula", "fault", "value"),
    [
        ("forall mean{out g}(x) >= 0", "mean{out g}(x)", 0),
        ("agents[2,inf]{where gappy > 0} x >= 0", "where gappy > 0", 1),
    ],
)
def test_the_advice_on_a_gap_works_when_pasted(formula, fault, value, engine):
    with pytest.raises(StlgoError) as raised:
        evaluate(formula, TRACE, instances.minmax(), engine=engine)
    mended = formula.replace(fault, re.findall("`(.*?)`", str(raised.value))[-1])
    assert evaluate(mended, TRACE, instances.minmax()).value == value


def test_an_undecided_member_is_unknown_unless_a_share_could_cross():
    def status(count):
        return evaluate(f"agents{count}{{where gappy > 0}} x > 0", TRACE, instances.kleene()).status

    assert [status(count) for count in ("[2,inf]", "[3,inf]")] == ["satisfied", "inconclusive"]
    with pytest.raises(StlgoError, match="cannot say who is meant"):
        status("[30%,70%]")


def test_self_outside_a_count_is_still_an_agents_id():
    trace = Trace({"x": [[3, 5]]}, ids=["self", "other"])
    assert parse("x[self] > 0").sort is stlgo.System
    assert minmax_values("x[self] > 0 and agent(self) x > 1", trace).tolist() == [2]


def test_a_definition_is_bound_where_it_is_used():
    spec = logic.parse_spec("let gap = x - x[self]\nahead: out[1,inf]{g} gap > 0")
    assert spec["ahead"] == parse("out[1,inf]{g} x - x[self] > 0")


def test_new_words_are_still_names():
    text = (
        "where > count and sum + mean > edge and in[1,inf]{where where where > lag} weight > rate"
    )
    assert logic.formulas.signals_read(parse(text)) == {
        *("where", "count", "sum", "mean", "edge", "lag", "weight", "rate")
    }


def test_python_builds_the_same_formulas():
    x, ahead = logic.signal("x"), logic.neighbour("x") > logic.own("x")
    built = {
        "in[1,inf]{g where x > x[self]} (edge(h within [0,1]) and weight(g) < 2)": logic.incoming(
            logic.edge("h", (0, 1)) & (logic.weight("g") < 2), "g", where=ahead
        ),
        "max{last [1,3] where known(x)}(rate(x)) > count{out g}": (
            logic.over_last(1, 3, where=x.known()).max(x.rate()) > logic.over_outgoing("g").count()
        ),
        "agents[1,inf]{where x > x[7]} x > min{agents}(x)": logic.agents(
            x > logic.over_agents(sort=stlgo.Local).min(x),
            1,
            where=x > logic.signal_of("x", 7, stlgo.Local),
        ),
    }
    assert list(map(parse, built)) == list(built.values())


def test_too_many_pairs_in_time_are_refused(monkeypatch):
    monkeypatch.setattr(pairs, "MAX_PAIR_STEPS", 5)
    with pytest.raises(StlgoError, match="3 steps × 2 pairs"):
        minmax_values("out[1,inf]{g} always edge(g)", TRACE)


def test_witnesses_are_all_that_the_deciding_predicate_read():
    why = explain("mean{out g where x > 5}(lag(x), default=0) > x", TRACE, step=1, agent="a")
    assert why.witnesses == {("b", 0), ("a", 1)}


def test_pictures_name_the_pair():
    from matplotlib.figure import Figure

    result = evaluate("out[100%,100%]{g} x - x[self] < 5", TRACE, instances.minmax())
    assert folding(result, "a").members == ("a and b", "a and c")
    axes = Figure().subplots()
    stlgo.plots.graph(axes, result, "g", 0, explain(result.formula, TRACE, agent="a"))
    assert "a and its neighbour c" in [text.get_text() for text in axes.get_legend().get_texts()]
    assert stlgo.plots.tree(result).axes


def test_the_command_reads_the_columns_of_pairs_and_conditions(tmp_path):
    (file := tmp_path / "a.csv").write_text("t,id,x,y,v,w\n0,a,0,0,1,1\n0,b,1,0,4,1\n")
    formula = "forall out[1,inf]{g where w > 0} v[self] >= 1"
    assert command("check", file, "--graph", "g=radius:2", "-f", formula).exit_code == 0


LINK = {"g": (["a"], ["b"])}


def test_a_monitor_raises_only_for_pairs_that_come_to_be_linked():
    formula = "out[1,inf]{g} historically[0,1] (v - v[self]) / (x - x[self]) < 9"
    monitor = Monitor(formula, instances.minmax())
    assert monitor.push({"x": [0, 1, 1], "v": [1, 2, 2]}, LINK, ids="abc")[0].values[0] == 8
    monitor = pickle.loads(pickle.dumps(monitor))
    with pytest.raises(StlgoError, match="agent b and its neighbour c at step 0"):
        monitor.push({"x": [0, 1, 2], "v": [1, 2, 2]}, {"g": (["b"], ["c"])}, ids="abc")
    assert monitor.push({"x": [0, 1, 2], "v": [1, 5, 2]}, LINK, ids="abc")[0].values[0] == 5


def test_a_rejected_step_leaves_no_mark_on_a_sum_and_a_lost_one_casts_doubt():
    monitor = Monitor("sum{last [0,2]}(x) >= 0 and y > -99", instances.minmax())
    monitor.push({"x": [1], "y": [0]})
    with pytest.raises(StlgoError):
        monitor.push({"x": [50], "y": [NAN]})
    assert monitor.push({"x": [2], "y": [0]})[0].value == 3
    monitor.skip()
    (reading,) = monitor.push({"x": [4], "y": [0]})
    assert (reading.value, reading.status) == (6, "inconclusive")


def test_the_traffic_example_finds_the_van(capsys):
    runpy.run_path(f"{ROOT}/examples/traffic.py", run_name="__main__")
    said = capsys.readouterr().out
    assert re.findall(r"^\w+: (\w+), by", said, re.M) == ["violated", "satisfied", "satisfied"]
    assert "agent van and its neighbour truck" in said
    assert "neighbour coupe" not in said


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("count{out g}(ok) > 1", "count{out g where ok}"),
        ("sum{in g where ok}(x > 0) > 1", "count{in g where (ok) and (x > 0)}"),
        ("lag(x, 2) > 0", "mean{last [2,2]}(x, default=x)"),
        ("mean{g}(x) > 0", "{out g} or {in g}"),
        ("out[1,inf]{g where ok within [0,1]} x > 0", "`within` comes before `where`"),
        ("forall{where ok} x > 0", "`c -> p`"),
    ],
)
def test_a_near_miss_is_told_its_spelling(text, advice):
    with pytest.raises(stlgo.StlgoError) as refusal:
        stlgo.parse(text)
    assert advice in str(refusal.value)
