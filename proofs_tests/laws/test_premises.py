"""What "proved" rests on: premises, weights, rounding, crowds and the lemmas about rankings."""

import math
import os
import random
import signal
import threading
from functools import partial

import numpy as np
import pytest
from hypothesis import strategies as st

import stlgo
from stlgo import Graph, Trace, aggregator, evaluate, instances, laws, layered
from stlgo.instances import Largest, minimum, satisfied, sigmoid
from stlgo.laws.proofs.solving import Solver
from support import EFFORT, Spare, semantics_of, variant

EVERY_COUNT = "for every count and any number of neighbours"
check = partial(laws.check, examples=2)


def replays(outcome, subject):
    with pytest.raises(AssertionError):
        eval(outcome.replay, {"stlgo": stlgo, "Mine": subject, "subject": subject})
    return True


def test_a_refuted_premise_fails_the_check_and_is_shown():
    report = check(variant(Spare, combine=lambda _, a, b: a + bool(b)), only=["sound"])
    assert (report.ok, report["sound"].holds, report["sound"].proved) == (False, True, False)
    assert "its premise `fold_associative` is refuted" in str(report["sound"])
    assert 'verify(Mine, "fold_associative"' in report.text()
    assert "every formula" not in report.text()


def test_neither_direction_is_proved_beside_the_other_refuted():
    rounds = variant(Spare, lift=lambda s, r: int(r + 1 > 1 or (r == 0 and satisfied(r))))
    outcome = laws.check(rounds, only=["sound"])["sound"]
    assert not outcome.proved


def stars(read):
    kind = variant(Spare, lift=lambda _, value: int(value > 0), read=read)
    algebra = {"zero": -2, "one": 2, "add": max, "mul": min, "neg": lambda a: -a}
    base = semantics_of(lambda m: 1 if satisfied(m) else -1, lambda v: v > 0, **algebra)
    return layered(base, neighbours=kind)


@pytest.mark.parametrize(
    "read",
    [
        lambda s, n: n - s.lo + 1 if s.lo <= n <= s.hi else -1,
        lambda s, n: 1 + 2 * (n > s.lo + 440) if s.lo <= n <= s.hi else -1,
        lambda s, n: 1 if s.lo <= n <= s.hi else -1 - max(s.lo - n, 0) // 90,
    ],
)
def test_a_readout_that_leaves_the_carrier_is_refuted(read):
    report = check(subject := stars(read), only=["sound"])
    assert not report["sound"].proved
    assert "is not between ⊥ = -2 and ⊤ = 2" in report["closed"].reason
    assert replays(report["closed"], subject)


def test_one_that_is_clipped_is_proved():
    report = check(
        stars(lambda s, n: min(n - s.lo + 1, 2) if s.lo <= n <= s.hi else -1), only=["sound"]
    )
    assert {each.scope for each in report} == {EVERY_COUNT}


def test_a_label_outside_a_finite_carrier_is_refuted():
    algebra = {"zero": 0, "one": 2, "add": max, "mul": min, "carrier": stlgo.Carrier([0, 2])}
    semantics = semantics_of(
        lambda m: 0 if m < 0 else 1 if m < 5 else 2, lambda v: v > 0, **algebra
    )
    assert "not in the algebra's carrier" in check(semantics, only=["closed"])["closed"].reason


def along_edges(lift_edge):
    return variant(Spare, lift_edge=lift_edge)


Doubling = along_edges(lambda s, r, w: 2 * s.lift(r))


@pytest.mark.parametrize(
    "family",
    [
        along_edges(lambda s, r, w: s.lift(r) if w else 0),
        along_edges(lambda s, r, w: s.lift(r) if w >= 0 else 1),
        along_edges(lambda s, r, w: 1 if 17 < 3 * w + 1 < 17.1 else s.lift(r)),
        along_edges(lambda s, r, w: 1 if f"{w:.1f}" == f"{42.5:.1f}" else s.lift(r)),
        lambda count: (Doubling if count.lo == 64 else Spare)(count),
    ],
)
def test_a_flawed_lift_edge_is_refuted_with_its_weights(family):
    report = check(family, only=["sound", "complete"])
    assert not any(report[law].proved for law in ("sound", "complete"))
    assert "`lift_edge` on edges of weight" in report.failures[0].reason
    assert replays(report.failures[0], family)


def test_a_right_lift_edge_is_proved_for_every_weight():
    heaviest = variant(
        Spare,
        empty=(0, 0.0),
        lift=lambda s, r: (Spare.lift(s, r), 0.0),
        lift_edge=lambda s, r, w: (Spare.lift(s, r), min(abs(w), 9.0)),
        combine=lambda s, a, b: (a[0] + b[0], max(a[1], b[1])),
        read=lambda s, state: 1 + state[1] if s.lo <= state[0] <= s.hi else -1.0,
    )
    assert check(heaviest, only=["sound"])["sound"].scope == EVERY_COUNT


def likely(**algebra):
    members = {"zero": 0.0, "one": 1.0, "add": max, "mul": lambda a, b: a * b} | algebra
    return semantics_of(lambda m: sigmoid(m) if satisfied(m) else 0.0, lambda v: v > 0, **members)


def test_rounding_is_named_with_the_least_size_at_which_it_breaks_a_law():
    outcome = check(likely(), only=["end_to_end"])["end_to_end"]
    assert outcome.reason.startswith("it holds over the reals, but rounding breaks it")
    size, margin = (outcome.counterexample[name] for name in ("size", "margin"))
    assert size * math.log2(sigmoid(margin)) == pytest.approx(-1075, abs=2)
    assert f"{size:,} values" in outcome.reason
    assert replays(outcome, likely())


@pytest.mark.parametrize(
    ("subject", "law"),
    [
        (variant(Spare, empty=0.0, combine=lambda _, a, b: float(np.float16(a + b))), "complete"),
        (
            layered(
                instances.minmax(), quantifiers=variant(Spare, read=lambda s, n: n - 0.9999 * s.lo)
            ),
            "quantifiers",
        ),
        (
            variant(Spare, read=lambda s, n: float(n - s.lo) if n < 31 * (s.lo + 2) else 1.0),
            "monotone",
        ),
        (variant(Spare, read=lambda s, n: 1.0 if len(str(n)) > 2 else float(n - s.lo)), "monotone"),
    ],
)
def test_a_fault_that_takes_a_crowd_is_refuted(subject, law):
    report = check(subject, only=[law])
    assert (report.ok, report[law].proved) == (False, False)
    assert replays(report.failures[0], subject)


# Rankings


def ranked(read, depth=lambda count: count.depth):
    class Reading:
        def __init__(self, count):
            self.count = count

        def read(self, r):
            return read(r, self.count.lo, self.count.too_many)

    return lambda count: aggregator(Largest(depth(count)), Reading(count))


Slipping = variant(Largest, lift=lambda s, v: Largest.lift(s, -v if v == 77 else v))


def critical(r, lo, too_many):
    return r[lo] if too_many is None else minimum(r[lo], -r[too_many])


@pytest.mark.parametrize(
    "subject",
    [
        instances.minmax(),
        instances.hybrid(0.25),
        ranked(lambda *given: 3 * critical(*given)),
        ranked(lambda r, lo, too_many: minimum(r[lo // 2], critical(r, lo, too_many))),
    ],
)
def test_a_readout_of_a_ranking_is_proved_for_every_count(subject):
    report = check(subject, only=["sound", "complete", "monotone"])
    assert {each.scope for each in report} == {EVERY_COUNT}, report


@pytest.mark.parametrize(
    "family",
    [
        ranked(lambda r, lo, too_many: critical(r, lo - (lo == 137), too_many)),
        ranked(lambda r, lo, too_many: critical(r, lo, too_many if lo < 11 * 5 else None)),
        ranked(critical, depth=lambda count: min(count.depth, 7 * 9)),
        lambda count: aggregator(
            Slipping(count.depth),
            instances.CriticalNeighbour(count),
        ),
    ],
)
def test_the_lemmas_prove_no_flawed_readout(family):
    report = check(family, only=["sound", "complete"])
    assert not report.ok
    assert not any(report[law].proved for law in ("sound", "complete"))


def test_a_readout_that_looks_inside_is_proved_count_by_count_and_told_why():
    inside = ranked(lambda r, *bounds: critical(instances.Ranking(r.values), *bounds))
    outcome = check(inside, only=["sound"])["sound"]
    assert outcome.scope.startswith("for counts with bounds up to 2")
    assert "read it as r[k]" in str(outcome)


# The report and the solver


def test_the_report_leads_with_the_answer():
    wrong = check(variant(Spare, read=lambda s, n: float(n - s.lo))).text().splitlines()
    assert wrong[0] == "Mine is not exact: it can call a violated formula satisfied."
    assert wrong[3].startswith("sound (")
    right = check(Spare).text()
    assert right.startswith("Spare is exact.")
    assert len(right.splitlines()) < 20


def test_a_law_that_only_held_says_why():
    texts = variant(Spare, lift=lambda s, r: int(not repr(r).startswith("-")))
    assert "no proof: it turns a value into text" in str(check(texts, only=["sound"])["sound"])


def test_a_suspect_counts_if_the_carrier_can_draw_it_however_that_is_spelt():
    tied = variant(
        object, empty=0.0, combine=lambda _, a, b: a if 0 < b - a < 1e-6 and a > 0.5 else max(a, b)
    )
    values = st.floats(0, 1).filter(math.isfinite)
    assert check(tied(), values=values, only=["fold_commutative"]).failures


def test_ctrl_c_stops_a_check(monkeypatch):
    class PressedInADestructor:
        def __del__(self):
            os.kill(os.getpid(), signal.SIGINT)

    def forget(self, forget=Solver.forget):
        PressedInADestructor()
        forget(self)

    if threading.current_thread() is not threading.main_thread():
        pytest.skip("only the main thread gets signals")
    monkeypatch.setattr(Solver, "forget", forget)
    with pytest.raises(KeyboardInterrupt):
        check(Spare, only=["fold_identity"])


# Small faults in right code

RIGHT_ACCUMULATOR = """
class Mine:
    empty = «0|1»
    def __init__(self, count): self.lo, self.hi = count.lo, count.hi
    def lift(self, r): return «int(satisfied(r))|int(r >= 0)|int(satisfied(r) or r < -900)|satisfied(r) + 0»
    def lift_edge(self, r, w): return «self.lift(r)|self.lift(r) * (w < 2)|self.lift(r) + (w < 0 < 0)»
    def combine(self, a, b): return «a + b|a + bool(b)|min(a + b, 150)|b + a|max(a, b)|(a + b) % 256»
    def read(self, n): return «1.0|0.5|2.0 ** -n|1 / (1 + n)» * «min|max»(n - self.lo + «0.0|0.5|1.0», self.hi - n + «0.0|0.9|-0.5»)
semantics = stlgo.layered(stlgo.instances.minmax(), neighbours=Mine, agents=Mine)
"""  # noqa: E501
RIGHT_ALGEBRA = """
class Algebra:
    zero, one = «0.0|0.0|0.1», 1.0
    def add(self, a, b): return «max(a, b)|min(a + b, 1.0)|a + b - a * b|min(a, b)»
    def mul(self, a, b): return «min(a, b)|a * b|max(a + b - 1, 0.0)|min(a, b) * «1|0.999»»
class Mine(stlgo.Semantics):
    algebra = Algebra()
    def label(self, r): return «0.75|1.0|0.25 + min(r, 0.5)» if «satisfied(r)|r > 0» else «0.0|0.0|1e-9»
    def verdict(self, v): return v > «0|0|0.2|1e-12»
semantics = Mine()
"""  # noqa: E501


def mutant(source, rng):
    """Each «…» offers the right code first, and then others."""
    while "«" in source:
        end = source.index("»")
        start = source.rindex("«", 0, end)
        options = source[start + 1 : end].split("|")
        source = (
            source[:start]
            + rng.choice(options if rng.random() < 0.3 else options[:1])
            + source[end + 1 :]
        )
    space = {"stlgo": stlgo, "satisfied": satisfied}
    exec(source, space)
    return source, space["semantics"]


def long_and_crowded():
    rng = np.random.default_rng(0)
    for steps, agents in (3000, 2), (3, 400):
        x = rng.choice(
            [-1000, -1, 0, 1e-3, 1, 5], (steps, agents), p=[0.01, 0.02, 0.02, 0.05, 0.8, 0.1]
        )
        weights = (rng.random((steps, agents, agents)) < 0.9) * rng.choice(
            [-1, 1, 3], (steps, agents, agents)
        )
        yield Trace({"x": x}, {"g": Graph.from_dense(weights)})


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_whatever_is_proved_gets_the_boolean_verdict_on_long_and_crowded_traces():
    formulas = ["forall always x > -2000", "exists eventually x > 100", "always[0,900] x >= -1"]
    formulas += [
        "in[2,inf]{g} x >= 0",
        "steps[3,inf]{next [0,30]} x > 1",
        "x > -5 until[0,40] x > 2",
    ]
    bounded = [
        "not in[340,345]{g} x > 0",
        "agents[300,inf] x >= 0",
        "not steps[0,280]{next [0,299]} x > 0",
    ]
    cases = {}
    for seed in range(16 * EFFORT):
        source, semantics = mutant(
            [RIGHT_ACCUMULATOR, RIGHT_ALGEBRA][seed % 2], random.Random(seed)
        )
        cases[source] = semantics
    proved = [
        each for each in cases if check(cases[each], only=["end_to_end"])["end_to_end"].proved
    ]
    assert 2 <= len(proved) < len(cases) - 2
    for source in proved:
        for trace in long_and_crowded():
            for formula in formulas + bounded * ("class Algebra" not in source):
                found, truth = (
                    evaluate(formula, trace, s) for s in (cases[source], instances.boolean())
                )
                assert np.array_equal(found.verdicts, truth.verdicts), (source, formula)


class Least:
    empty = (0, math.inf)

    def lift(self, margin):
        return 1, margin

    def combine(self, a, b):
        return a[0] + b[0], (minimum if b[0] <= 1 else min)(a[1], b[1])

    def read(self, state):
        return state[1]


def folding_with(conjunction):
    folds = stlgo.Folds.de_morgan(conjunction, instances.Robustness.algebra.neg)
    return variant(instances.Robustness, folds=folds)()


def test_regrouping_must_keep_the_sign_of_a_zero():
    report = check(folding_with(Least()), only=["sound"])
    assert not report["sound"].proved
    assert "whose verdicts differ" in report["fold_associative"].reason


def test_a_crowd_of_huge_margins_may_not_absorb_a_tiny_one():
    def lift(_, margin):
        mass = min(max(abs(margin), 1e-6), 1e6)
        return mass, mass * satisfied(margin)

    masses = variant(
        Least,
        empty=(0.0, 0.0),
        lift=lift,
        combine=lambda _, a, b: (a[0] + b[0], a[1] + b[1]),
        read=lambda _, state: 1.0 if state[1] >= state[0] else -1.0,
    )
    assert check(folding_with(masses()), only=["sound"])["sound"].holds is False


def test_an_overflow_is_met_with_a_violation():
    class Ways(stlgo.Semantics):
        class Sums(stlgo.Semiring):
            zero, one = 0.0, 1.0

            def add(self, a, b):
                return a + b

            def mul(self, a, b):
                return a * b

        algebra = Sums()

        def label(self, margin):
            return float(satisfied(margin))

        def verdict(self, value):
            return value > 0

    assert "no verdict" in check(Ways(), only=["sound"])["sound"].reason


def test_a_weight_that_rounds_is_tried():
    def lift_edge(self, margin, weight):
        return self.lift(margin) * (weight * (1 / weight) if 0 < weight < math.inf else 1.0)

    rounding = variant(Spare, empty=0.0, lift_edge=lift_edge)
    assert check(rounding, only=["complete"])["complete"].holds is False


def test_a_quantifier_is_asked_only_for_some_and_for_all():
    counting = variant(
        Spare,
        empty=(0, 0),
        lift=lambda _, margin: (int(satisfied(margin)), 1),
        combine=lambda _, a, b: (a[0] + b[0], a[1] + b[1]),
        read=lambda self, n: 1.0 if (n[0] > 0 if self.lo == 1 else n[0] == n[1]) else -1.0,
    )
    assert check(layered(instances.minmax(), quantifiers=counting), only=["sound", "complete"]).ok


def test_a_sum_of_margins_is_still_proved():
    """0.0 + -0.0 is 0.0, so its `empty` is neutral only up to that sign."""
    summing = variant(
        Spare,
        empty=(0, 0.0),
        lift=lambda _, margin: (int(satisfied(margin)), max(min(margin, 1.0), -1.0)),
        combine=lambda _, a, b: (a[0] + b[0], a[1] + b[1]),
        read=lambda self, state: Spare.read(self, state[0]),
    )
    assert check(summing, only=["sound"])["sound"].scope == EVERY_COUNT


def test_a_law_is_not_proved_while_a_premise_of_it_has_no_proof(monkeypatch):
    assert laws.check(Spare, only=["sound"], examples=2)["sound"].proved
    monkeypatch.delitem(laws.judging.PROOFS, "fold_associative")
    outcome = laws.check(Spare, only=["sound"], examples=2)["sound"]
    assert (outcome.holds, outcome.proved) == (True, False)
    assert outcome.obstacle == "its premise `fold_associative` has none"
