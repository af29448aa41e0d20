"""The checker finds the bugs that people make, and the documented table is its own output."""

import math
import operator
from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume, given, settings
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
    marks = {True: "○", False: "✗", None: "–"}
    documented = sorted(documented_marks(name))
    # A nonlinear proof at the edge of its budget is found in some runs only, so it is not promised.
    promised = {law for law, mark in documented if mark == "✓"}
    assert documented == sorted(
        (law, "✓" if report[law].proved and law in promised else marks[report[law].holds])
        for law in laws.LAWS
    )


def documented_marks(name):
    page = (ROOT / "docs/instances.md").read_text(encoding="utf-8")
    for line in page.partition("## Instances against laws")[2].splitlines():
        first, *cells = line.strip("| ").split(" | ")
        if first == "semantics":
            columns = [cell.replace(" ", "_") for cell in cells]
        elif f"`{name}`" in first:
            yield from zip(columns, cells, strict=True)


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
    report = laws.check(family, only=[law], examples=5 if bug == "from 7 up" else 50)
    assert not report.ok
    assert ("raised" in report[law].reason) == (bug == "raises"), report
    with pytest.raises((AssertionError, IndexError, TypeError)):
        eval(report[law].replay, {"stlgo": stlgo, "Planted": family})


test_the_unplanted_order_statistic = laws.as_tests(Sorted)
test_the_unplanted_counter = laws.as_tests(Counter(Count(2, 3)), count=Count(2, 3))


def test_a_finite_carrier_is_checked_exhaustively():
    assert laws.check(instances.Truths())["distributive"].summary == "proved on all 27 examples"


def test_rounding_refutes_no_true_law():
    class Sum:
        empty = 0.0

        def combine(self, a, b):
            return a + b

    assert laws.check(
        Sum(), values=st.floats(allow_nan=False, allow_infinity=False), examples=200
    ).ok


def monoid(combine, empty=0.0):
    return planted(object, empty=empty, combine=staticmethod(combine))()


def outcome_of(law, subject, values, **options):
    return laws.check(subject, values=values, only=[law], **options)[law]


@pytest.mark.parametrize("size", [1e-90, 1e-20, 1e-12, 1.0, 1e12])
@pytest.mark.parametrize(
    ("law", "combine"),
    [
        ("fold_commutative", operator.sub),
        ("fold_associative", lambda a, b: (a + b) / 2),
        ("fold_identity", lambda a, b: (a + b) * 1.001),
    ],
)
def test_a_fault_is_refuted_at_every_size(law, combine, size):
    subject = monoid(combine)
    outcome = outcome_of(law, subject, [size, 2 * size, 3 * size])
    assert outcome.holds is False
    with pytest.raises(AssertionError, match=law):
        eval(outcome.replay, {"stlgo": stlgo, "subject": subject})


class Box:
    def __init__(self, x):
        self.x = x


@pytest.mark.parametrize("size", [1e-30, 1e-12, 1.0, 1e12])
@pytest.mark.parametrize(
    ("wrap", "unwrap"),
    [
        (float, float),
        (Box, lambda box: box.x),
        (lambda x: [x], sum),
        (lambda x: np.array([x]), sum),
        (lambda x: {"x": x}, lambda d: d["x"]),
        (lambda x: (x, 1), lambda pair: pair[0]),
    ],
)
def test_cancellation_is_forgiven_and_subtraction_is_not_in_any_container(wrap, unwrap, size):
    values = [wrap(size * x) for x in (0.1, 0.2, -0.3)]
    for op in operator.add, operator.sub:
        subject = monoid(lambda a, b, op=op: wrap(op(unwrap(a), unwrap(b))), wrap(0.0))
        assert outcome_of("fold_associative", subject, values).holds is (op is operator.add)


@pytest.mark.parametrize(
    ("combine", "empty"),
    [
        (lambda a, b: 1 - (1 - a) * (1 - b), 0.0),
        (lambda a, b: math.log(math.exp(a) + math.exp(b)), -math.inf),
    ],
)
def test_a_small_value_may_be_rounded_beside_one(combine, empty):
    values = [1e-20, 1e-12, 1e-8, 0.1, 0.3, 0.5, 0.9]
    assert outcome_of("fold_identity", monoid(combine, empty), values).holds


@pytest.mark.parametrize("size", [1e-30, 1e-12])
def test_a_small_jump_or_fall_is_refuted(size):
    def check(law, read):
        return laws.check(planted(Sorted, read=read), only=[law], examples=1)[law].holds

    def rank(s, v):
        return s.r(v, s.lo)

    assert check("continuous", lambda s, v: rank(s, v) * size) is True
    assert check("continuous", lambda s, v: size * sum(map(satisfied, v))) is False
    assert check("monotone", lambda s, v: size * sum(map(satisfied, v))) is True
    assert check("monotone", lambda s, v: -size * sum(map(satisfied, v))) is False


def test_a_steep_root_is_no_jump():
    def read(s, v):
        return math.copysign(abs(s.r(v, s.lo)) ** (1 / 25), s.r(v, s.lo))

    assert laws.check(planted(Sorted, read=read), only=["continuous"], examples=5).ok


@pytest.mark.parametrize(
    ("combine", "values", "why"),
    [
        (operator.sub, [1e200, 2e200], "2 of 4 examples were skipped.*overflow"),
        (operator.sub, st.floats(1e-200, 2e-200), "skipped.*overflow"),
        (lambda a, b: a * b * b, [1e-12, 2e-12, 3e-12], "6 of 9 examples were skipped.*rounding"),
        (lambda a, b: assume(a == b == 1) and a, [1, 2, 3, 4], "15 of 16.*premise"),
        (operator.sub, st.nothing(), "no values"),
        (operator.sub, st.just(1.0).filter(lambda x: x < 0), "no values"),
    ],
)
@pytest.mark.filterwarnings("ignore:Using `assume` outside")
def test_a_law_is_not_held_on_skipped_examples(combine, values, why):
    with pytest.raises(stlgo.StlgoError, match=f"fold_commutative is undecided: .*{why}"):
        outcome_of("fold_commutative", monoid(combine), values)


def test_an_undecided_claim_fails_and_an_equality_decides_it():
    subject, values = monoid(lambda a, b: abs(a - b)), [1e200, 3e200, 7e200, 15e200, 31e200]
    report = laws.check(subject, values=values)
    assert (report["fold_identity"].holds, report["fold_associative"].holds) == (True, None)
    assert not report.ok
    assert report.conclusion == "Planted: claimed, but undecided: fold_associative."
    with pytest.raises(pytest.fail.Exception, match="undecided"):
        laws.as_tests(subject, values=values)("fold_associative")
    with pytest.warns(UserWarning, match="not judged"):
        laws.verify(subject, "fold_associative", a=1e200, b=3e200, c=7e200)
    assert outcome_of("fold_associative", subject, values, equal=math.isclose).holds is False


def test_a_readout_is_judged_on_tied_states_but_not_on_unordered_ones():
    constant = laws.check(instances.minmax(), count=Count(0), only=["monotone_readout"], examples=2)
    assert constant["monotone_readout"].holds
    with pytest.raises(stlgo.StlgoError, match=r"undecided.*premise"):
        laws.check(planted(Counter, below=lambda s, a, b: False), only=["monotone_readout"])


def test_only_the_examples_tried_are_counted():
    outcome = outcome_of("fold_associative", monoid(operator.add), [1e20, -1e20, 1.0])
    # 1 is lost in (1 + x) - x, and in x + (-x + 1), for both signs of x.
    assert outcome.summary == "held on 23 examples, with 4 more skipped"


def test_the_checker_works_inside_a_property_test():
    def outcomes():
        sums = laws.check(monoid(operator.add, 0), values=st.integers(), examples=5)
        differences = outcome_of("fold_commutative", monoid(operator.sub, 0), st.integers())
        return sums["fold_associative"], differences

    outside = outcomes()
    assert [each.holds for each in outside] == [True, False]

    # The suite's own profile would hide Hypothesis' objection to nesting.
    @settings(max_examples=2, suppress_health_check=[])
    @given(st.integers())
    def inside(n):
        assert outcomes() == outside
        laws.as_tests(monoid(operator.add, 0), values=st.integers())("fold_identity")
        laws.verify(monoid(operator.add, 0), "fold_identity", a=n)
        with pytest.raises(AssertionError):
            laws.verify(monoid(operator.sub, 0), "fold_commutative", a=n, b=n + 1)

    inside()


@pytest.mark.parametrize(
    ("combine", "values"),
    [
        (operator.add, st.integers(2, 1)),
        (operator.add, st.integers().flatmap(lambda n: st.integers(n + 1, n))),
        (lambda a, b: st.integers(2, 1).validate(), st.integers()),
    ],
)
def test_an_error_of_hypothesis_is_no_refutation(combine, values):
    with pytest.raises(stlgo.StlgoError, match=r"could not search.*InvalidArgument"):
        outcome_of("fold_commutative", monoid(combine, 0), values)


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
    assert len(text.splitlines()) <= 10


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
