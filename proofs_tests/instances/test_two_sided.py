"""`two_sided` gives any semiring a negation, and its witnesses force the verdict."""

import json
import math
import pickle
from functools import reduce
from itertools import combinations

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import stlgo
from reference import points
from stlgo import Count, Monitor, StlgoError, Trace, evaluate, instances, two_sided
from stlgo.instances import Sides, boolean, counting, implicants, min_plus, minmax, witnesses
from stlgo.laws.strategies import formulas, traces
from stlgo.logic.formulas import Since
from support import command, examples, lone, stream

pytestmark = pytest.mark.filterwarnings("ignore::stlgo.logic.StlgoWarning")

EXACT = {
    "witnesses": two_sided(witnesses()),
    "counting": two_sided(counting()),
    "min_plus": two_sided(min_plus()),
    "minmax": two_sided(minmax()),
    "twice": two_sided(two_sided(counting())),
    "implicants": implicants(),
}


def values(formula, trace, semantics, **options):
    """None if the formula takes a mean of nobody, which no semantics can judge."""
    try:
        result = evaluate(formula, trace, semantics, **options)
    except stlgo.logic.MissingDataError:
        return None
    return [result.at(*at) for at in points(result)]


@pytest.mark.parametrize("name", EXACT)
@examples(40)
@given(formulas(members=True), traces(max_steps=4))
def test_the_verdict_is_the_boolean_one_in_every_engine(name, formula, trace):
    semantics = EXACT[name]
    plain = values(formula, trace, semantics, engine="plain")
    assert (plain and list(map(semantics.verdict, plain))) == values(formula, trace, boolean())
    assert values(formula, trace, semantics, engine="numpy") == plain


@given(formulas(members=True, endless_walks=True), traces())
def test_over_a_lattice_the_sides_are_the_values_of_the_formula_and_of_its_negation(formula, trace):
    margins = values(formula, trace, minmax())
    assert values(formula, trace, EXACT["minmax"]) == (margins and [Sides(r, -r) for r in margins])


@examples(100)
@given(formulas(), traces(), st.integers(0, 99))
def test_no_change_outside_the_witnesses_alters_the_verdict(formula, trace, seed):
    result, rng = evaluate(formula, trace, implicants()), np.random.default_rng(seed)
    for at in list(points(result))[:: max(trace.agents - 1, 1)]:
        _, (pro, con) = result.at(*at)
        assert (pro is None) != (con is None)
        is_free = np.ones(trace.shape, bool)
        for agent, step in pro or con or ():
            is_free[step, agent] = False
        other = {
            name: np.where(is_free, rng.integers(-3, 4, trace.shape), samples)
            for name, samples in trace.signals.items()
        }
        changed = Trace(other, trace.graphs, trace.present)
        assert evaluate(formula, changed, boolean()).at(*at) == (pro is not None)


@given(st.lists(st.builds(Sides, st.integers(0, 4), st.integers(0, 4)), max_size=6), st.data())
def test_a_count_is_its_definition(given_values, data):
    n, k = len(given_values), data.draw(st.integers(0, 7))

    def ways(numbers, size):
        return sum(reduce(int.__mul__, each, 1) for each in combinations(numbers, size))

    pros, cons = ([each[side] for each in given_values] for side in (0, 1))
    expected = Sides(1, 0) if k == 0 else Sides(0, 1)
    if 0 < k <= n:
        expected = Sides(ways(pros, k), ways(cons, n - k + 1))
    assert EXACT["counting"].neighbours(Count(k))(given_values) == expected


@pytest.mark.parametrize("name", ["implicants", "counting"])
@examples(30)
@given(formulas(members=True, unbounded_future=False), traces())
def test_the_monitor_agrees_and_resumes_from_a_pickle(name, formula, trace):
    assume(not any(isinstance(n, Since) and n.window.hi == math.inf for n in formula.walk()))
    if values(formula, trace, EXACT[name]) is not None:
        batches = stream(Monitor(formula, EXACT[name]), trace)
        expected = evaluate(formula, trace, EXACT[name], engine="plain").series()
        assert [each.value for batch in batches for each in batch] == expected


def test_a_result_is_pickled_and_compared():
    trace = lone(x=[1.0, -2.0])
    result = pickle.loads(pickle.dumps(evaluate("always forall x > 0", trace, implicants())))
    assert result.value == (-2.0, Sides(None, {(0, 1)}))
    assert "nowhere" in str(stlgo.compare("forall (x > 0 -> next x > 0)", trace, ["implicants"]))


def test_the_command_line_shows_both_sides(tmp_path):
    (log := tmp_path / "log.csv").write_text("t,agent,x\n0,a,1\n0,b,-2\n")
    done = command("check", log, "-f", "forall x > 0", "--semantics", "implicants", "--json")
    assert done.exit_code == 1
    assert json.loads(done.stdout)["value"] == [-2.0, {"pro": None, "con": [["b", 0]]}]


@pytest.mark.parametrize("text", ["not x > 0", "x > 0 -> x > 1", "agents[0,1] x > 0"])
def test_a_refusal_for_want_of_negation_gives_advice_that_works(text):
    with pytest.raises(StlgoError, match="two_sided"):
        evaluate(text, lone(x=[1.0]), stlgo.product(minmax(), witnesses()))
    assert evaluate(text, lone(x=[1.0]), two_sided(witnesses())).values is not None


def test_a_class_is_refused():
    with pytest.raises(StlgoError, match=r"add \(\)"):
        two_sided(instances.witnesses)
