"""The checker draws marked values, proves members on sets, and its report leads to the fix."""

from functools import partial

import pytest

import stlgo
from stlgo import laws
from stlgo.instances import counting, min_plus, minmax, satisfied
from support import Spare, semantics_of, variant

QUICK = {"examples": 10}


class Samples(stlgo.Semiring):
    zero, one = None, frozenset()

    def add(self, a, b):
        return b if a is None else a if b is None else a | b

    def mul(self, a, b):
        return None if a is None or b is None else a | b


class Marked(stlgo.Semantics):
    algebra = Samples()

    def label(self, margin):
        return frozenset() if satisfied(margin) else None

    def mark(self, value, agent, step):
        return None if value is None else frozenset({(agent, step)})

    def verdict(self, value):
        return value is not None


def joining_by(join):
    def add(_, a, b):
        return b if a is None else a if b is None else join(a, b)

    return variant(Marked, algebra=variant(Samples, add=add)())()


@pytest.mark.parametrize(
    ("join", "law"),
    [
        (lambda a, b: a - b, "add_commutative"),
        (lambda a, b: a ^ b, "add_idempotent"),
        (lambda a, b: a ^ b, "distributive"),
        (lambda a, b: a if len(a) <= len(b) else b, "add_commutative"),
    ],
)
def test_a_wrong_operation_on_sets_is_refuted(join, law):
    assert laws.check(joining_by(join), only=[law])[law].holds is False


@pytest.mark.parametrize("join", [lambda a, b: a & b, lambda a, b: a.union(b)])
def test_a_right_one_is_proved(join):
    wanted = ["add_associative", "add_commutative", "distributive", "sound"]
    report = laws.check(joining_by(join), only=wanted, **QUICK)
    assert [law for law in wanted if not report[law].proved] == []


@pytest.mark.parametrize("is_late", [lambda _, step: step > 100, lambda agent, _: agent == 4321])
def test_a_mark_that_changes_the_verdict_is_the_cause_of_what_falls(is_late):
    def mark(self, value, agent, step):
        return None if is_late(agent, step) else Marked.mark(self, value, agent, step)

    report = laws.check(variant(Marked, mark=mark)(), only=["sound"], **QUICK)
    assert report["marking"].holds is False
    assert not report["sound"].proved


@pytest.mark.parametrize(
    "whole",
    [
        stlgo.product(minmax(), Marked(), counting()),
        stlgo.two_sided(Marked()),
        stlgo.product(stlgo.two_sided(min_plus()), minmax()),
    ],
    ids=lambda whole: whole.name,
)
def test_proofs_carry_through_combinators(whole):
    report = laws.check(whole, only=["sound", "mul_associative"], examples=3)
    assert report["sound"].proved
    assert report["mul_associative"].proved


def test_a_flaw_in_any_factor_is_a_flaw_of_the_product():
    whole = stlgo.product(minmax(), joining_by(lambda a, b: a - b))
    assert laws.check(whole, only=["add_commutative"])["add_commutative"].holds is False


@pytest.mark.parametrize("width", [55, 777])
def test_the_solvers_model_aims_the_search_through_a_partial(width):
    class Lax(Spare):
        def __init__(self, count, width):
            self.lo, self.hi, self.width = count.lo, count.hi, width

        def read(self, met):
            slack = 1 if self.hi - self.lo == 2 * self.width + 1 else 0
            return float(min(met - self.lo, self.hi + slack - met))

    outcome = laws.check(partial(Lax, width=width), only=["sound"], **QUICK)["sound"]
    count = outcome.counterexample["count"]
    assert count.hi - count.lo == 2 * width + 1


def test_the_claims_in_a_report_stand_and_no_refutation_rests_on_a_refuted_one():
    lukasiewicz = semantics_of(
        lambda margin: min(max(0.5 + margin / 8, 0.0), 1.0),
        lambda value: value > 0.5,
        zero=0.0,
        one=1.0,
        add=lambda a, b: min(1.0, a + b),
        mul=lambda a, b: max(0.0, a + b - 1.0),
        neg=lambda a: 1.0 - a,
    )
    report = laws.check(lukasiewicz, examples=4)
    assert report["monotone"].holds is not False
    assert len(str(report).splitlines()) < 45
    for name, owner in ("Mine", lukasiewicz), ("the algebra Mine", lukasiewicz.algebra):
        exec(report.claims[name], pasted := {})
        type(owner).claims = pasted["claims"]
    assert laws.check(lukasiewicz, examples=4).ok


def test_a_passing_report_is_a_few_lines():
    assert len(str(laws.check(Marked(), **QUICK)).splitlines()) <= 5


def test_a_mark_is_tried_on_the_ids_that_it_names():
    def mark(_, value, agent, step):
        return None if value is None or agent == "base" else value | {(agent, step)}

    subject = type("Mine", (type(stlgo.instances.witnesses()),), {"mark": mark})()
    assert not laws.check(subject, only=["marking"])["marking"].holds
