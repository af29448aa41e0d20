"""The checker finds the bugs that people make, and the documented table is its own output."""

import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

import stlgo
from stlgo import Count, instances, laws
from stlgo.algebra import BulkAccumulator
from stlgo.instances import maximum, minimum, satisfied
from stlgo.instances.surrogates import Mean
from support import ROOT, command


@pytest.mark.parametrize("name", instances.NAMED)
def test_an_instance_claims_exactly_the_laws_that_it_keeps_and_the_docs_say_so(name):
    report = laws.check(instances.NAMED[name](), examples=10)
    assert {o.law for o in report if o.holds} == {o.law for o in report if o.claimed}, report
    page, names = (ROOT / "docs/instances.md").read_text(encoding="utf-8"), list(laws.LAWS)
    for columns in names[:16], names[16:]:
        marks = ({True: "✓", False: "✗", None: "–"}[report[law].holds] for law in columns)
        for row in ["", *columns], [f"`{name}`", *marks]:
            assert f"| {' | '.join(row)} |".replace("_", " ") in page.replace("_", " ")


@pytest.mark.parametrize("seed", range(20))
def test_search_finds_the_published_hybrid_unsound(seed):
    semantics = instances.hybrid_as_published()
    outcome = laws.check(semantics, only=["sound"], seed=seed)["sound"]
    assert outcome.examples <= 200, "it took the fixed corner cases, not the search"
    assert len(outcome.counterexample["margins"]) <= 4
    with pytest.raises(AssertionError, match="sound"):
        eval(outcome.replay, {"stlgo": stlgo, "subject": semantics})


class Sorted:
    """A correct min-max operator, for the bugs below to be planted in."""

    empty = ()

    def __init__(self, count):
        self.lo, self.hi = count.lo, count.hi

    def lift(self, value):
        return (value,)

    def combine(self, a, b):
        return tuple(sorted(a + b, key=lambda r: (r, satisfied(r)), reverse=True))

    def r(self, state, k):
        return math.inf if k == 0 else state[k - 1] if k <= len(state) else -math.inf

    def read(self, state):
        return minimum(self.r(state, self.lo), -self.r(state, self.hi + 1))


class Counter(Sorted):
    empty = 0

    def lift(self, value):
        return int(satisfied(value))

    def combine(self, a, b):
        return a + b

    def read(self, c):
        return float(min(c - self.lo, self.hi - c))


def planted(base, **members):
    return type("Planted", (base,), members)


BUGS = {
    "rank too high": (
        "complete",
        planted(Sorted, read=lambda s, v: minimum(s.r(v, s.lo + 1), -s.r(v, s.hi + 1))),
    ),
    "rank too low": (
        "sound",
        planted(Sorted, read=lambda s, v: minimum(s.r(v, max(s.lo - 1, 0)), -s.r(v, s.hi + 1))),
    ),
    "upper rank off by one": (
        "sound",
        planted(Sorted, read=lambda s, v: minimum(s.r(v, s.lo), -s.r(v, s.hi + 2))),
    ),
    "upper bound ignored": ("sound", planted(Sorted, read=lambda s, v: s.r(v, s.lo))),
    "max for min": (
        "sound",
        planted(Sorted, read=lambda s, v: maximum(s.r(v, s.lo), -s.r(v, s.hi + 1))),
    ),
    "zeros not ordered": (
        "sound",
        planted(Sorted, read=lambda s, v: min(s.r(v, s.lo), -s.r(v, s.hi + 1))),
    ),
    "> for >=": ("complete", planted(Counter, lift=lambda s, r: int(r > 0))),
    "-0.0 counted": ("sound", planted(Counter, lift=lambda s, r: int(r >= 0))),
    "a tolerance": (
        "sound",
        planted(Counter, lift=lambda s, r: int(satisfied(r) or 0 > r > -1e-15)),
    ),
    "wrong identity": ("fold_identity", planted(Counter, empty=1)),
    "finite identity": ("fold_identity", planted(Sorted, empty=(-1e9,))),
    "order-dependent": ("order_independent", planted(Sorted, combine=lambda s, a, b: a + b)),
    "not associative": (
        "fold_associative",
        planted(Counter, combine=lambda s, a, b: a + min(b, 1)),
    ),
    "duplicates lost": (
        "complete",
        planted(Sorted, combine=lambda s, a, b: tuple(sorted({*a, *b}, reverse=True))),
    ),
    "no neighbours": ("sound", planted(Sorted, read=lambda s, v: Sorted.read(s, v) if v else 0.0)),
    "from 7 up": ("complete", planted(Sorted, combine=lambda s, a, b: Sorted.combine(s, a, b)[:6])),
    "raises": ("sound", planted(Sorted, r=lambda s, v, k: v[k - 1])),
    "NaN": ("sound", planted(Sorted, read=lambda s, v: Sorted.read(s, v) * 0)),
    "kernel disagrees": (
        "bulk_fold",
        planted(
            Counter,
            arraywise=True,
            read=lambda s, c: np.minimum(c - s.lo, s.hi - c) * 1.0,
            kernel=lambda s: BulkAccumulator(lambda m, storage: (storage.load(m) > 0).sum(axis=0)),
        ),
    ),
}


@pytest.mark.parametrize("bug", BUGS)
def test_a_planted_bug_is_caught_under_its_law(bug):
    law, family = BUGS[bug]
    report = laws.check(family, only=[law])
    assert not report.ok
    assert ("raised" in report[law].reason) == (bug == "raises"), report
    with pytest.raises((AssertionError, IndexError, TypeError)):
        eval(report[law].replay, {"stlgo": stlgo, "Planted": family})


test_the_unplanted_order_statistic = laws.as_tests(Sorted)
test_the_unplanted_counter = laws.as_tests(Counter(Count(2, 3)), count=Count(2, 3))


def test_a_finite_carrier_is_checked_exhaustively():
    assert laws.check(instances.Truths())["distributive"].summary == "held on all 27 examples"


def test_rounding_refutes_no_true_law():
    class Sum:
        empty = 0.0

        def combine(self, a, b):
            return a + b

    assert laws.check(
        Sum(), values=st.floats(allow_nan=False, allow_infinity=False), examples=200
    ).ok


def test_a_counterexample_with_a_formula_can_be_replayed():
    outcome = laws.check(instances.max_plus(), only=["end_to_end"], examples=5)["end_to_end"]
    assert outcome.holds is False

    class Lax(instances.MinMax):
        def mul(self, a, b):
            return maximum(a, b)

    broken = planted(instances.minmax, algebra=Lax())()
    outcome = laws.check(broken, only=["sound"])["sound"]
    assert "formula" in outcome.counterexample
    with pytest.raises(AssertionError):
        eval(outcome.replay, {"stlgo": stlgo, "subject": broken})


def test_the_command_loads_a_file_and_leaves_none(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(
        "import stlgo\nclass Mine(stlgo.instances.averaging):\n    claims = {'sound'}\n"
    )
    assert command("laws", "mine.py:Mine", "--only", "sound").exit_code == 1
    assert command("laws", "averaging", "--only", "monotone", "--examples", 3).exit_code == 0
    assert command("laws", "averaging", "--only", "sound").exit_code == 1
    assert command("laws", "mine.py:Yours").exit_code == 2
    assert {path.name for path in tmp_path.iterdir()} <= {"mine.py", "__pycache__"}


class AveragingQuantifiers(instances.minmax):
    def quantifier(self, count):
        return instances.averaging().neighbours(count)


class AgentsWithoutUpperBound(instances.minmax):
    def agents(self, count):
        return self.neighbours(Count(count.lo))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("semantics", "law", "layer"),
    [
        (AveragingQuantifiers(), "sound", "quantifier"),
        (AveragingQuantifiers(), "quantifiers", "quantifier"),
        (AgentsWithoutUpperBound(), "sound", "agents"),
    ],
)
def test_every_layer_of_a_semantics_is_checked(semantics, law, layer, seed):
    outcome = laws.check(semantics, only=[law], seed=seed, examples=3)[law]
    assert f"`{layer}`" in outcome.reason
    with pytest.raises(AssertionError, match=layer):
        eval(outcome.replay, {"stlgo": stlgo, "subject": semantics})


def test_a_state_that_keeps_too_few_values_is_caught_in_a_crowd():
    capped = planted(Sorted, combine=lambda s, a, b: Sorted.combine(s, a, b)[:64])
    assert laws.check(capped, only=["complete"], examples=1)["complete"].holds is False


def test_one_aggregator_is_checked_on_its_own_count_or_not_at_all():
    lax = stlgo.aggregator(instances.Largest(3), instances.CriticalNeighbour(Count(1)))
    assert laws.check(lax, only=["sound"], examples=5).ok
    assert not laws.check(lax, count=Count(1, 2), only=["sound"], examples=5).ok
    with pytest.raises(stlgo.StlgoError, match="Give count="):
        laws.check(Counter(Count(1, 2)))


def test_a_report_says_when_soundness_was_not_checked():
    with pytest.raises(stlgo.StlgoError, match=r"nothing was checked.*no readout"):
        laws.check(instances.Largest(2), only=["sound"])
    text = laws.check(instances.Largest(2), examples=2).text()
    assert "Soundness was not checked, as it has no readout" in text
    assert len(text.splitlines()) < 10


def without(member):
    return type(
        "Lacking", (), {k: v for k, v in vars(Sorted).items() if k not in (member, "__dict__")}
    )


@pytest.mark.parametrize(
    ("subject", "message"),
    [
        (without("read"), "Lacking is not a readout: give it `read`"),
        (without("combine"), "Lacking is not an accumulator: give it `combine`"),
        (planted(instances.minmax, algebra=instances.MinMax), r"write MinMax\(…\)"),
        (
            planted(Sorted, empty=[], combine=lambda s, a, b: a.extend(b) or a),
            "changes its argument",
        ),
    ],
)
def test_a_slip_is_one_error_and_no_search(subject, message):
    with pytest.raises(ValueError, match=message):
        laws.check(subject)


def test_the_docs_state_every_law():
    page = (ROOT / "docs/laws.md").read_text(encoding="utf-8")
    assert not [name for name, says in laws.LAWS.items() if f"| `{name}` | {says} |" not in page]


def test_an_aggregator_that_takes_no_count_answers_for_every_count():
    assert laws.check(Mean, only=["monotone"], examples=3).ok
    assert not laws.check(Mean(), only=["sound"], examples=3).ok
