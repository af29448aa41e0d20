"""The theorems on our own instances: the checker proves their premises, and samples agree."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reference import evaluator, points, table_row
from stlgo import Trace, evaluate, instances, laws, layered
from stlgo.algebra import MONOTONE
from stlgo.laws.strategies import formulas, margins, neighbourhoods, traces
from support import at_hub, examples

# Proposition 1


@given(neighbourhoods())
def test_the_verdict_is_the_count_in_the_interval(neighbourhood):
    count, margins = neighbourhood
    truth = sum(math.copysign(1, margin) > 0 for margin in margins) in count
    for name in (
        "boolean",
        "minmax",
        "signed_deficit",
        "hybrid",
        "soft_hybrid",
        "fuzzy",
        "intervals",
    ):
        semantics = instances.NAMED[name]()
        assert (
            semantics.verdict(semantics.neighbours(count)(map(semantics.label, margins))) == truth
        )


@pytest.mark.parametrize("name", ["boolean", "signed_deficit", "minmax", "hybrid"])
def test_the_count_is_proved_exact_and_with_it_every_formula(name):
    report = laws.check(
        instances.NAMED[name](), only=["sound", "complete", "end_to_end"], examples=2
    )
    for outcome in report:
        assert outcome.summary == "proved for every count and any number of neighbours"


@pytest.mark.parametrize(
    ("make", "value"), [(instances.hybrid_as_published, 10), (instances.hybrid, -30)]
)
def test_the_published_hybrid_is_unsound_under_an_upper_bound(make, value):
    assert at_hub(make(alpha=10), "[1,2]", [20, 20, 20]) == value


# Theorem 1


@pytest.mark.parametrize("name", ["minmax", "signed_deficit", "hybrid", "averaging"])
def test_raising_any_agents_values_lowers_no_agents_value(name):
    @given(traces(), st.integers(0, 3), st.sampled_from(["any", "all"]))
    def monotone(trace, k, over):
        x, y = trace.signals["x"], trace.signals["y"]
        raised = Trace({"x": np.maximum(x, y)}, trace.graphs, trace.present)
        low, high = (
            evaluate(f"in[{k},inf]{{{over} a, b}} x >= 0", t, instances.NAMED[name]()).values
            for t in (trace, raised)
        )
        assert np.ma.filled(low <= high, True).all()

    monotone()


def test_monotone_is_proved_with_its_premises():
    report = laws.check(instances.signed_deficit(), only=sorted(MONOTONE), examples=2)
    assert all(each.proved for each in report)


def test_the_premise_fails_under_an_upper_bound():
    assert at_hub(instances.minmax(), "[1,1]", [5, -5]) > at_hub(
        instances.minmax(), "[1,1]", [5, 5]
    )


def test_monotone_does_not_imply_sound():
    report = laws.check(instances.averaging(), only=["monotone", "sound"], examples=20)
    assert (report["monotone"].holds, report["sound"].holds) == (True, False)


# Lemma 1


@given(st.lists(margins(), min_size=1, max_size=6))
def test_quantifiers_keep_the_threshold(values):
    trace, counted = (
        Trace({"x": [values]}),
        layered(instances.minmax(), quantifiers=instances.hybrid()),
    )
    for semantics in instances.minmax(), instances.counting(), counted:
        assert evaluate("exists x > 0", trace, semantics).verdict == any(x > 0 for x in values)
        assert evaluate("forall x > 0", trace, semantics).verdict == all(x > 0 for x in values)


def test_they_are_proved_by_induction_on_the_agents():
    outcome = laws.check(instances.minmax(), only=["quantifiers"], examples=2)["quantifiers"]
    assert outcome.summary == "proved for any number of agents"


# Theorem 2

EXACT = [instances.minmax(), instances.hybrid(0.5), instances.soft_hybrid(), instances.fuzzy()]


@examples(75)
@given(formulas(endless_walks=True), traces())
def test_the_verdict_is_the_truth_with_or_without_edge_margins(formula, trace):
    truth = evaluator(trace, instances.boolean(), table_row("boolean"))
    for semantics in (*EXACT, *map(instances.edge_aware, EXACT)):
        result = evaluate(formula, trace, semantics)
        assert all(
            semantics.verdict(result.at(*at)) == truth(formula, *at) for at in points(result)
        )


# The general theorem


class ZeroWithoutASide(instances.minmax):
    def verdict(self, value):
        return value >= 0


@pytest.mark.parametrize(
    ("semantics", "holds"), [(instances.hybrid(), True), (ZeroWithoutASide(), False)]
)
def test_the_premise_and_the_conclusion_stand_or_fall_together(semantics, holds):
    report = laws.check(semantics, only=["commutes", "end_to_end"], examples=20)
    assert report["commutes"].holds == report["end_to_end"].holds == holds
