"""Pairs, folds of terms and `where` mean the same in the textbook, the engines and the monitor."""

import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import stlgo
from reference import points
from stlgo import Local, Monitor, StlgoError, Trace, evaluate, explain, instances, layered
from stlgo.algebra.carriers import close
from stlgo.engine.domains import pairs
from stlgo.laws.strategies import formulas, traces
from support import Spare, examples, stream

pytestmark = pytest.mark.filterwarnings("ignore::stlgo.logic.StlgoWarning")

SEMANTICS = {
    **{name: instances.NAMED[name]() for name in ("hybrid", "intervals", "witnesses", "agm")},
    "counting": instances.counting(),
    "edge_aware": instances.edge_aware(instances.minmax()),
    "mine": layered(instances.signed_deficit(), neighbours=Spare, agents=Spare),
}


def drawn(semantics, **options):
    return formulas(negation=hasattr(semantics.algebra, "neg"), members=True, **options)


@st.composite
def with_gaps(draw):
    trace = draw(traces())
    is_gap = np.random.default_rng(draw(st.integers(0, 99))).random(trace.shape) < 0.1
    signals = {**trace.signals, "x": np.where(is_gap, np.nan, trace.signals["x"])}
    return Trace(signals, trace.graphs, trace.present)


def outcome(formula, trace, semantics, **options):
    try:
        result = evaluate(formula, trace, semantics, **options)
    except StlgoError as error:
        return type(error)
    return [result.at(*at) for at in points(result)]


def are_alike(found, expected):
    return found == expected or (isinstance(found, list) and close(found, expected, 1.0))


@pytest.mark.parametrize("name", SEMANTICS)
def test_the_arrays_give_the_textbooks_values_and_errors(name):
    semantics = SEMANTICS[name]

    @examples(40)
    @given(drawn(semantics), traces() | with_gaps())
    def agrees(formula, trace):
        for open_end in {False, semantics.unknown is not None}:
            both = (
                outcome(formula, trace, semantics, open_end=open_end, engine=e)
                for e in ("numpy", "plain")
            )
            assert are_alike(*both)

    agrees()


@examples(40)
@given(formulas(Local, members=True), traces())
def test_blocks_of_one_pair_change_nothing(formula, trace):
    whole = outcome(formula, trace, instances.hybrid())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pairs, "_CELLS_IN_A_BLOCK", 1)
        patch.setattr(pairs, "_EDGES_IN_A_PIECE", 3)
        assert outcome(formula, trace, instances.hybrid()) == whole


@pytest.mark.parametrize("name", ["hybrid", "intervals", "witnesses", "edge_aware", "mine"])
def test_the_monitor_gives_the_same_values_across_a_pickle(name):
    semantics = SEMANTICS[name]

    @examples(30)
    @given(
        drawn(semantics, unbounded_future=False),
        with_gaps() if name == "intervals" else traces(max_steps=9),
    )
    def agrees(formula, trace):
        if isinstance(outcome(formula, trace, semantics), list):
            readings = [
                each for batch in stream(Monitor(formula, semantics), trace) for each in batch
            ]
            expected = evaluate(formula, trace, semantics).series()
            assert close([each.value for each in readings], expected, 1.0)

    agrees()


@examples(60)
@given(formulas(members=True, endless_walks=True))
def test_text_and_pickles_give_the_formula_back(formula):
    assert stlgo.parse(str(formula)) == formula == pickle.loads(pickle.dumps(formula))


@examples(40)
@given(formulas(members=True), with_gaps(), st.sampled_from([-2.0, 0.0, 1.0]))
def test_a_verdict_that_passes_over_gaps_stands_whatever_fills_them(formula, trace, filler):
    has_known = "known(" in str(formula)
    if not has_known and isinstance(outcome(formula, trace, instances.kleene()), list):
        filled = {name: np.nan_to_num(x, nan=filler) for name, x in trace.signals.items()}
        sure = evaluate(formula, Trace(filled, trace.graphs, trace.present), instances.boolean())
        unsure = evaluate(formula, trace, instances.kleene())
        assert np.ma.filled(unsure.inconclusive | (unsure.verdicts == sure.verdicts), True).all()


@examples(80)
@given(formulas(members=True), traces(), st.integers(0, 2**16))
def test_no_change_outside_the_witnesses_changes_the_verdict(formula, trace, seed):
    result, rng = evaluate(formula, trace, instances.minmax()), np.random.default_rng(seed)
    for at in rng.permutation(np.array(points(result), object))[:2]:
        why = explain(formula, trace, *at)
        assert repr(why.value) == repr(result.at(*at))
        assert str(why).startswith("satisfied" if why.verdict else "violated")
        assert not math.isfinite(why.value) or abs(why.critical.value) == abs(why.value)
        kept = np.zeros(trace.shape, bool)
        for agent, step in why.witnesses:
            kept[step, agent] = True
        for others in () if "where" in str(formula) else (-9, 9):  # whom it selects is held fixed
            changed = {name: np.where(kept, x, others) for name, x in trace.signals.items()}
            other = Trace(changed, trace.graphs, trace.present)
            assert evaluate(formula, other, instances.boolean()).at(*at) == why.verdict
