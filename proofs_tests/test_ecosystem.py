"""Against the real psy-taliro, logic-asts and RTAMT."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stlgo import StlgoError, parse
from support import lone, minmax_values


def test_a_violated_tie_is_a_falsification():
    staliro = pytest.importorskip("staliro")
    from stlgo.interop.staliro import Specification

    run = staliro.Trace(times=[0, 0.5], states=[{"x": [1, 2]}, {"x": [0, 3]}])
    strict, weak = (
        Specification(f"always forall x {relation} 0").evaluate(run).value
        for relation in (">", ">=")
    )
    assert strict < 0 == weak


def test_logic_asts_trees_convert():
    logic_asts = pytest.importorskip("logic_asts")
    from stlgo.interop.logic_asts import convert

    tree = logic_asts.parse_expr(
        "G[0,5] (in^[0,1]{A}_{c,s}[1,3] p -> (q U[1,2] !p))", syntax="stl_go"
    )
    expected = "always[0,5] (in[1,3]{all c, s within [0,1]} x > 0 -> q until[1,2] not x > 0)"
    assert convert(tree, {"p": "x > 0"}) == parse(expected)
    with pytest.raises(StlgoError, match="no counterpart"):
        convert(logic_asts.parse_expr("p W q", syntax="ltl"))


def grow(p):
    window = st.tuples(st.integers(0, 2), st.integers(0, 3)).map(lambda w: f"[{w[0]},{sum(w)}]")
    prefix = st.sampled_from(["always", "eventually", "once", "historically"])
    return st.one_of(
        st.builds("not({})".format, p),
        st.builds("{}{}({})".format, prefix, window, p),
        st.builds("({}) {} ({})".format, p, st.sampled_from(["and", "or", "->"]), p),
        st.builds("({}) {}{} ({})".format, p, st.sampled_from(["until", "since"]), window, p),
    )


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_plain_stl_agrees_with_rtamt():
    rtamt = pytest.importorskip("rtamt")
    atoms = st.sampled_from(["x >= 0", "y < 1", "x - y > 0.5", "abs(x) <= 2"])

    @given(
        st.recursive(atoms, grow, max_leaves=5),
        st.lists(st.tuples(*[st.integers(-3, 3)] * 2), min_size=2, max_size=9),
    )
    def agrees(text, samples):
        x, y = map(list, zip(*samples, strict=True))
        theirs = rtamt.StlDiscreteTimeOfflineSpecification()
        for name in "xy":
            theirs.declare_var(name, "float")
        theirs.spec = text
        theirs.parse()
        expected = [
            value for _, value in theirs.evaluate({"time": list(range(len(x))), "x": x, "y": y})
        ]
        ours = minmax_values(
            text.replace("until", "until_open").replace("since", "since_open"), lone(x=x, y=y)
        )
        assert ours[:, 0].tolist() == expected[: len(x)]

    agrees()
