"""Theorem 2: every formula gets its Boolean verdict.

The premises are that each predicate does, that ⊖ is `not`, and those of Lemma 1 and Proposition 1.
The proof is an induction on the formula. For each operator the interpreter runs twice: on any
operands, and on their verdicts under the Boolean algebra. The first verdict must be the second.
"""

import ast
import inspect
from itertools import product
from types import SimpleNamespace

import pytest
import test_lemma_1_quantifiers as lemma_1
import test_proposition_1_counting as proposition_1
import z3
from any_algebra import ANY, GRADES, K, but, counting, follows, lost_by, without
from operators import ENDLESS, STEPS, at_random, semantics_of, values

import stlgo
from stlgo.algebra import DE_MORGAN
from stlgo.instances import satisfied
from stlgo.logic import formulas
from stlgo.semantics import interpreter, routes
from stlgo.semantics.subformulas import Plan
from stlgo.solver.truths import alike, both, either, no

MARGINS = -2.0, -1.0, -0.0, 0.0, 1.0, 2.0
"""Those that a predicate can have on the trace."""
LABELLED = but(ANY, label=lambda margin: z3.Const(f"label({margin})", K))
TRUTHS = SimpleNamespace(zero=False, one=True, add=either, mul=both, neg=no, claims=DE_MORGAN)


def labels_keep_the_sign(s):
    label = getattr(s, "label", LABELLED.label)
    return both(*(alike(s.verdict(label(margin)), satisfied(margin)) for margin in MARGINS))


PREMISES = [
    labels_keep_the_sign,
    proposition_1.neg_is_not,
    *lemma_1.PREMISES,
    *proposition_1.PREMISES,
]


def quantitative(s):
    return semantics_of(s, label=s.label, neighbours=lambda count: counting(s, s.interval(count)))


def boolean(s):
    """A count asks whether the number of true operands is in its interval."""
    tally = but(
        GRADES, lift=lambda e, p: proposition_1.one_if(p), read=lambda e, c: s.contains(e, c)
    )
    return semantics_of(
        TRUTHS, label=satisfied, neighbours=lambda count: counting(tally, s.interval(count))
    )


def has_its_boolean_verdict(s, formula, operand):
    found = values(formula, quantitative(s), operand)
    truths = values(formula, boolean(s), lambda name: s.verdict(operand(name)))
    return both(*(alike(s.verdict(found[at]), truths[at]) for at in truths))


def any_value(name):
    return z3.Const(name, K)


@pytest.mark.parametrize("formula", STEPS)
def test_each_operator_keeps_the_verdict_in_every_algebra(formula):
    assert follows(has_its_boolean_verdict(LABELLED, formula, any_value), PREMISES)


@pytest.mark.parametrize("formula", ENDLESS)
def test_so_does_a_walk_that_goes_on_until_nothing_changes(formula, monkeypatch):
    """The code asks whether two values are the same, and each answer is tried. A yes is a
    hypothesis. Bounded: after its fifth question, the answer is always yes."""
    proofs = []
    for script in product([True, False], repeat=5):
        answers, hypotheses = iter(script), []

        def same(a, b, answers=answers, hypotheses=hypotheses):
            if not z3.is_expr(a) or a.sort() != K:  # the Boolean run
                return follows(alike(a, b), [])
            if answer := next(answers, True):
                hypotheses.append(a == b)
            return answer

        monkeypatch.setattr(routes, "same", same)
        try:
            claim = has_its_boolean_verdict(LABELLED, formula, any_value)
        except stlgo.StlgoError:  # told that a ⊕ a is not a, it refuses, which is no wrong verdict
            continue
        proofs.append(follows(claim, PREMISES, *hypotheses))
    assert set(proofs) == {True}


def test_every_case_of_the_interpreter_has_its_step():
    patterns = ast.walk(ast.parse(inspect.getsource(interpreter.meaning)))
    cases = {getattr(formulas, n.cls.attr) for n in patterns if isinstance(n, ast.MatchClass)}
    proved = [task.subformula for text in STEPS + ENDLESS for task in Plan(stlgo.parse(text)).tasks]
    assert {type(each.formula) for each in proved if not each.among} == cases
    assert {type(each.formula) for each in proved if each.among} >= {formulas.In, formulas.Agents}


SOUND = but(GRADES, label=lambda margin: 2 if satisfied(margin) else 1)
TWINS = {
    labels_keep_the_sign: ({"label": lambda margin: 2 if margin >= 0 else 1}, "x > 0"),
    proposition_1.neg_is_not: ({"neg": lambda a: min(4 - a, 3)}, "not p"),
    lemma_1.zero_is_violated: ({"zero": 2}, "eventually[1,2] p"),
    lemma_1.one_is_satisfied: ({"one": 1}, "always p"),
    lemma_1.add_is_or: ({"add": lambda a, b: min(a + b, 3)}, "p or q"),
    lemma_1.mul_is_and: ({"mul": lambda a, b: a * b // 3}, "p and q"),
    proposition_1.empty_tallies_none: ({"empty": lambda e: 1}, "in[1,2]{a} p"),
    proposition_1.a_neighbour_adds_its_verdict: ({"lift": lambda e, a: 1}, "in[1,2]{a} p"),
    proposition_1.the_readout_asks_the_interval: ({"read": lambda e, m: 3}, "agents[1,2] p"),
}


@pytest.mark.parametrize("premise", PREMISES)
def test_it_fails_without_any_one_premise(premise):
    members, formula = TWINS[premise]

    def is_always_right(s):
        return all(has_its_boolean_verdict(s, formula, at_random(seed)) for seed in range(20))

    assert lost_by(but(SOUND, **members), PREMISES) == [premise]
    assert is_always_right(SOUND)
    assert not is_always_right(but(SOUND, **members))
    claim = has_its_boolean_verdict(LABELLED, formula, any_value)
    assert not follows(claim, without(premise, PREMISES))
