"""Faults that sampling misses are refuted, and none of them is ever proved."""

import math
import subprocess
import sys
from collections import deque
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import strategies as st

import stlgo
from stlgo import Count, instances, laws
from stlgo.instances import maximum, minimum, satisfied
from support import Spare, command, semantics_of, variant

CAP = 200


class Votes(NamedTuple):
    yes: int
    no: int


class Ballot(Spare):
    empty = Votes(0, 0)

    def lift(self, margin):
        return Votes(1, 0) if satisfied(margin) else Votes(0, 1)

    def combine(self, a, b):
        return Votes(a.yes + b.yes, a.no + b.no)

    def read(self, votes):
        return 1.0 if self.lo <= votes.yes <= self.hi else -1.0


class Listed(Spare):
    """It cannot be traced."""

    @property
    def empty(self):
        return []

    def lift(self, margin):
        return [margin]

    def combine(self, a, b):
        return a + b

    def read(self, margins):
        return super().read(sum(map(satisfied, margins)))


class Stopping(Spare):
    """It stops counting where no more can matter, which takes an invariant of its own."""

    def combine(self, a, b):
        return min(a + b, self.lo + 2 if self.hi == math.inf else self.hi + 3)


@pytest.mark.parametrize(
    "family",
    [
        Spare,
        Ballot,
        Stopping,
        variant(Spare, empty=0.0, lift=lambda s, r: 1.0 if satisfied(r) else 0.0),
        variant(Spare, lift=lambda s, r: 2 * satisfied(r), read=lambda s, c: Spare.read(s, c // 2)),
    ],
)
def test_a_right_accumulator_is_proved_for_every_count(family):
    report = laws.check(family, only=["sound", "complete"], examples=2)
    assert {each.summary for each in report} == {
        "proved for every count and any number of neighbours"
    }
    assert "numbers as reals" in report.text(every_counterexample=True)


def band(width):
    return lambda self, margin: int(satisfied(margin) and abs(margin - 37.25) > width)


def hidden_band(self, margin):
    return int(satisfied(margin) or f"{margin:.4f}" == f"{-0.123:.4f}")


FLAWED = {
    "saturates": variant(Spare, combine=lambda s, a, b: min(a + b, 255)),
    "saturates at a global": variant(Spare, combine=lambda s, a, b: min(a + b, CAP)),
    "wraps": variant(Spare, combine=lambda s, a, b: (a + b) % 512),
    "wraps by a mask": variant(Spare, combine=lambda s, a, b: (a + b) & 0xFFFF),
    "wraps in NumPy": variant(Spare, combine=lambda s, a, b: int(np.array(a + b).astype(np.uint8))),
    "a narrow band": variant(Spare, lift=band(1e-4)),
    "a computed band": variant(
        Spare, lift=lambda s, r: int(satisfied(r) or 1.41 < r * -7 - 3 < 1.4101)
    ),
    "a band, untraced": variant(Spare, lift=hidden_band),
    "one magic margin": variant(Spare, lift=lambda s, r: int(satisfied(r) and r != 999)),
    "wide intervals": variant(
        Spare, read=lambda s, c: 1.0 if 150 < s.hi - s.lo < math.inf else Spare.read(s, c)
    ),
    "a high bound is cut": variant(
        Spare, read=lambda s, c: float(min(c - min(s.lo, 400), s.hi - c))
    ),
    "a high ceiling is dropped": variant(
        Spare, read=lambda s, c: float(c - s.lo) if s.hi > 90 else Spare.read(s, c)
    ),
    "a crowd outvotes": variant(
        Ballot, read=lambda s, v: -1.0 if v.no > 300 else Ballot.read(s, v)
    ),
    "a crowd carries": variant(
        Ballot, read=lambda s, v: Ballot.read(s, Votes(v.yes + (v.yes + v.no) // 640, 0))
    ),
    "a list is cut": variant(Listed, combine=lambda s, a, b: (a + b)[:128]),
    "a deque forgets": variant(Listed, combine=lambda s, a, b: list(deque(a + b, maxlen=500))),
    "a ranking is cut": lambda c: stlgo.aggregator(
        instances.Largest(min(c.depth, 96)), instances.CriticalNeighbour(c)
    ),
    "raises in a crowd": variant(Spare, read=lambda s, c: Spare.read(s, c) + 0 * (1 / (c - 777))),
    "overflows": variant(
        Spare,
        lift=lambda s, r: (
            int(satisfied(r)) if math.exp(-abs(r) if r > -800 or r < -801 else -r) >= 0 else 0
        ),
    ),
}


@pytest.mark.parametrize("flaw", FLAWED)
def test_a_flawed_accumulator_is_refuted_and_the_refutation_replays(flaw):
    family = FLAWED[flaw]
    report = laws.check(family, only=["sound", "complete"], examples=2)
    assert not any(report[law].proved for law in ("sound", "complete"))
    outcome = report.failures[0]
    assert outcome.holds is False
    assert max(map(len, str(outcome).splitlines())) < 250
    assert "-0.0 is violated" not in outcome.reason
    with pytest.raises((AssertionError, ArithmeticError)):
        eval(outcome.replay, {"stlgo": stlgo, "Mine": family, "subject": family})


def test_a_counterexample_is_made_small_and_prints_briefly():
    outcome = laws.check(FLAWED["saturates"], only=["complete"], examples=1)["complete"]
    assert outcome.counterexample == {"count": Count(256), "margins": [1.0] * 256}
    assert "neighbours: [1.0] * 256\n" in outcome.evidence


def margins_under(**algebra):
    usual = {
        "zero": -math.inf,
        "one": math.inf,
        "add": maximum,
        "mul": minimum,
        "neg": lambda a: -a,
    }
    return semantics_of(lambda margin: margin, satisfied, **usual | algebra)


def stars_under(label, **algebra):
    usual = {"zero": -50, "one": 50, "add": max, "mul": min, "neg": lambda a: -a}
    return semantics_of(label, lambda value: value > 0, **usual | algebra)


def graded(margin):
    stars = int(min(abs(margin), 49.0)) + 1
    return stars if satisfied(margin) else -stars


FLAWED_ALGEBRAS = {
    "near values tie": (
        "add_commutative",
        margins_under(add=lambda a, b: a if 0 < b - a < 1e-3 and 7 < a < 7.01 else maximum(a, b)),
    ),
    "negation clips": ("involution", margins_under(neg=lambda a: -6.0 if 6 < a < 6.0001 else -a)),
    "a band of and": (
        "commutes",
        margins_under(mul=lambda a, b: 1.0 if -3.1 < a + 2 * b < -3.0999 else minimum(a, b)),
    ),
    "and the formulas that it breaks": (
        "sound",
        margins_under(mul=lambda a, b: 1.0 if -3.1 < a * 3 < -3.0999 else minimum(a, b)),
    ),
    "one star is lost": (
        "add_idempotent",
        stars_under(graded, add=lambda a, b: a - 1 if a + b == 2 * 37 else max(a, b)),
    ),
    "a label slips": ("commutes", stars_under(lambda m: 1 if -23.001 < m < -23 else graded(m))),
}


@pytest.mark.parametrize("flaw", FLAWED_ALGEBRAS)
def test_a_flawed_algebra_is_refuted(flaw):
    law, semantics = FLAWED_ALGEBRAS[flaw]
    outcome = laws.check(semantics, only=[law], examples=2)[law]
    assert (outcome.holds, outcome.proved) == (False, False)
    with pytest.raises(AssertionError):
        eval(outcome.replay, {"stlgo": stlgo, "subject": semantics})


def test_a_users_algebra_gets_every_formula_right_by_the_theorem():
    report = laws.check(
        stars_under(graded),
        only=["de_morgan", "fold_associative", "monotone", "end_to_end"],
        examples=2,
    )
    assert all(each.proved for each in report), report
    assert "Theorem 2 are proved, so every formula gets its Boolean verdict" in report.conclusion


class Lukasiewicz:
    zero, one = 0.0, 1.0

    def add(self, a, b):
        return max(a, b)

    def mul(self, a, b):
        return max(0.0, a + b - 1)


def test_a_proof_on_a_declared_carrier_says_its_bounds():
    report = laws.check(
        Lukasiewicz(),
        values=st.floats(0, 1),
        only=["mul_associative", "add_commutative"],
        examples=5,
    )
    assert [each.scope for each in report] == ["for all values from 0 up to 1", "for all values"]


def test_a_suspect_outside_the_carrier_refutes_nothing():
    odd_is_wrong = variant(
        object, zero=0, one=1, add=lambda s, a, b: a + b + a % 2, mul=lambda s, a, b: a * b
    )()
    outcome = laws.check(
        odd_is_wrong, values=st.integers(0, 99).map(lambda n: 2 * n), only=["add_commutative"]
    )
    assert (outcome["add_commutative"].holds, outcome["add_commutative"].proved) == (True, False)


def test_what_only_rounding_breaks_is_refuted_by_the_samples():
    family = variant(Spare, lift=lambda s, r: int(r + 1 > 1 or (r == 0 and satisfied(r))))
    outcome = laws.check(family, only=["complete"])["complete"]
    assert (outcome.holds, outcome.proved) == (False, False)


def test_what_cannot_be_traced_is_held_and_not_proved():
    outcome = laws.check(Listed, only=["sound"], examples=2)["sound"]
    assert (outcome.holds, outcome.proved, outcome.summary[:7]) == (True, False, "held on")


def test_the_hint_on_zero_comes_only_where_zero_is_to_blame():
    zero, other = (
        laws.check(each, only=["sound"])["sound"]
        for each in (variant(Spare, lift=lambda s, r: int(r >= 0)), instances.max_plus())
    )
    assert "-0.0 is violated" in zero.reason
    assert "the default count (at least 1 is" in other.reason or "the value is" in other.reason
    assert "Polynomial" not in other.reason


def test_the_command_and_pytest_show_what_is_proved(tmp_path):
    assert (
        "proved for every count"
        in command("laws", f"{__file__}:Spare", "--only", "sound", "--examples", 2, "-v").stdout
    )
    (tmp_path / "test_mine.py").write_text(
        "import stlgo\ntest_laws = stlgo.laws.as_tests(stlgo.instances.Truths())"
    )
    run = subprocess.run(
        [sys.executable, "-m", "pytest", "-v", "-p", "no:cacheprovider"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert "[involution] PROVED on all 3 examples" in run.stdout
    assert "16 passed" in run.stdout


def test_progress_is_shown_on_request(capsys, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    laws.check(Spare, only=["fold_identity"], examples=2, progress=True)
    assert "fold_identity" in capsys.readouterr().err
