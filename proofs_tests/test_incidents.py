"""Incidents are the runs in which the plain values violate the body."""

import pickle
from itertools import groupby

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stlgo import Local, Trace, evaluate, instances, logic
from stlgo.laws.strategies import formulas, traces
from support import examples

pytestmark = pytest.mark.filterwarnings("ignore::stlgo.logic.StlgoWarning")


@examples(60)
@given(
    formulas(Local, depth=2),
    traces(max_steps=9),
    st.booleans(),
    st.integers(0, 2),
    st.integers(0, 9),
)
def test_incidents_are_the_runs_of_the_plain_values(part, trace, is_forall_first, lo, more):
    body = ~~part  # so that nothing more is taken off
    if is_forall_first:
        formula = logic.forall(logic.always(body, lo, lo + more))
    else:
        formula = logic.always(logic.forall(body), lo, lo + more)
    local = body & (logic.signal("x") < 1e9)
    plain = evaluate(local, trace, instances.minmax(), engine="plain")
    unsure = evaluate(local, trace, instances.kleene(), engine="plain", open_end=True)
    expected = []
    for agent in range(trace.agents):

        def is_violated(t, agent=agent):
            is_judged = trace.present[t, agent] and (trace.present[0, agent] or not is_forall_first)
            return bool(is_judged and lo <= t <= lo + more and not plain.verdicts[t, agent])

        for run in (list(run) for bad, run in groupby(range(trace.steps), is_violated) if bad):
            worst = min(plain.at(t, agent) for t in run)
            expected.append((unsure.inconclusive[run, agent].all(), run[0], agent, run[-1], worst))
    found = evaluate(formula, trace, instances.minmax()).incidents
    assert [(i.at_the_end, i.first, i.agent, i.last, i.worst) for i in found] == sorted(expected)


TRACE = Trace({"x": [[1, 1], [-1, 1], [-3, 1], [1, 1], [1, -2]]}, ids="ab")


@pytest.mark.parametrize(
    ("name", "worst"), [("minmax", -3), ("min_plus", 3), ("intervals", (-3, -3))]
)
def test_the_worst_value_is_the_farthest_from_satisfied(name, worst):
    first, _ = evaluate("always forall x >= 0", TRACE, instances.NAMED[name]()).incidents
    assert (first.agent, first.first, first.last, first.worst, first.worst_step) == (
        "a",
        1,
        2,
        worst,
        2,
    )
    assert pickle.loads(pickle.dumps(first)) == first


def test_a_tie_in_a_records_first_field_is_broken_by_the_next():
    trace = Trace({"x": [[2.0], [0.5], [1.0]]}, errors={"x": [[3], [1.5], [2]]})
    (doubt,) = evaluate("always x > 0", trace, instances.intervals()).doubts
    assert (doubt.worst_step, doubt.worst) == (1, (-1, 2))


def test_the_system_has_incidents_and_a_cut_window_comes_last():
    result = evaluate("always eventually[0,1] forall x >= 0", TRACE, instances.minmax())
    assert [(i.agent, i.first, i.last, i.at_the_end) for i in result.incidents] == [
        (None, 1, 1, False),
        (None, 4, 4, True),
    ]


@pytest.mark.parametrize(
    ("formula", "premises"),
    [
        ("always forall (x > 5 -> x < 0)", ["x > 5"]),
        ("always (exists x < 0 -> forall (x > 5 -> false))", ["x > 5"]),
        ("always forall ((x > 5 -> false) and (x < -5 -> false))", ["x > 5", "x < -5"]),
        ("always forall ((x > 5 -> false) and x > -9)", []),
        ("always forall (x < 0 -> x > -9)", []),
        ("always[0,0] forall (x < 0 -> false)", ["x < 0"]),
    ],
)
def test_a_formula_is_vacuous_if_it_owes_all_to_premises_that_never_held(formula, premises):
    result = evaluate(formula, TRACE, instances.minmax())
    assert (list(map(str, result.unmet_premises)), result.vacuous) == (premises, bool(premises))
