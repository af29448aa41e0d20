"""What the tracer follows, where it stops, and that the values are right either way."""

import dataclasses
import functools
import math
import random
import statistics
import warnings
from typing import NamedTuple

import attrs
import numpy as np
import pytest

import stlgo
from stlgo import Graph, Monitor, Trace, evaluate, instances, layered
from stlgo.compiler.tracing import Tracer, UntraceableError
from stlgo.compiler.tracing.shapes import REAL
from stlgo.engine import reporting
from stlgo.instances import satisfied
from support import command, variant

RATE, WEIGHTS, LOG = 2.0, [1.0, 3.0], []
RNG = np.random.default_rng(0)
TRACE = Trace(
    {"x": RNG.integers(-4, 5, (3, 40)) / 2}, {"g": Graph.from_dense(RNG.random((3, 40, 40)) < 0.1)}
)


class Sum:
    empty = 0.0

    def __init__(self, count):
        self.count = count

    def lift(self, margin):
        return margin

    def combine(self, a, b):
        return a + b

    def read(self, total):
        return total


def run(family, engine="numpy"):
    return evaluate(
        "in[1,3]{g} x >= 0", TRACE, layered(instances.minmax(), neighbours=family), engine=engine
    )


def form_of(family):
    """Its form, once its values are seen to be the plain ones."""
    result = run(family)
    assert repr(result.values.tolist()) == repr(run(family, "plain").values.tolist())
    return result.forms[f"{family.__name__}.lift"]


def squashed(margin):
    return math.tanh(RATE * margin)


class Inheriting(Sum):
    def lift(self, margin):
        return math.exp(super().lift(margin)) * self.scale

    @property
    def scale(self):
        return math.sqrt(self.count.hi)


class Moments(NamedTuple):
    n: int = 0
    squares: float = 0.0

    @property
    def rms(self):
        return math.sqrt(self.squares / self.n) if self.n else 0.0

    def __add__(self, other):
        return self._replace(n=self.n + other.n, squares=self.squares + other.squares)


@dataclasses.dataclass(frozen=True)
class Box:
    value: float


@attrs.frozen
class Crate:
    value: float


@attrs.frozen
class Checked:
    value: float = attrs.field(validator=attrs.validators.le(100))


def matched(self, a, b):
    match Box(a), Box(b):
        case Box(x), Box(y) if x > y:
            return x
    return b


def imported(self, margin):
    from math import exp

    return exp(margin)


def boxed(kind, changed):
    return {
        "empty": kind(0.0),
        "lift": lambda self, margin: kind(margin),
        "combine": lambda self, a, b: changed(a, value=a.value + b.value),
        "read": lambda self, box: box.value,
    }


FOLLOWED = {
    "a helper": {"lift": lambda self, margin: squashed(margin)},
    "a list": {"lift": lambda self, margin: sum(weight * margin for weight in WEIGHTS)},
    "a partial": {"lift": staticmethod(functools.partial(max, 0.5))},
    "the count": {"read": lambda self, total: 1.0 if int(total) in self.count else -1.0},
    "methods of a record": {
        "empty": Moments(),
        "lift": lambda self, margin: Moments(1, margin**2),
        "read": lambda self, moments: moments.rms,
    },
    "a dataclass": boxed(Box, dataclasses.replace),
    "an attrs class": boxed(Crate, attrs.evolve),
    "match": {"combine": matched},
    "an import": {"lift": imported},
    "an int among floats": {"empty": 0, "lift": lambda self, margin: max(margin, 0)},
    "None": {
        "empty": None,
        "lift": lambda self, margin: margin if satisfied(margin) else None,
        "combine": lambda self, a, b: a if b is None else b if a is None else a * b,
        "read": lambda self, total: -1.0 if total is None else total,
    },
    "one of a few places": {"lift": lambda self, margin: WEIGHTS[int(margin) % 2]},
    "isinstance": {"lift": lambda self, margin: margin if isinstance(margin, float) else 0.0},
    "NumPy's scalars": {"rate": np.float64(3), "lift": lambda self, margin: self.rate * margin},
}


@pytest.mark.parametrize("case", FOLLOWED)
def test_the_tracer_follows(case):
    assert form_of(variant(Sum, **FOLLOWED[case])).how == "traced"


def test_it_follows_super_and_properties_and_leaves_the_module_as_it_was():
    before = dict(globals())
    assert form_of(Inheriting).how == "traced"
    assert globals() == before


def counts_calls(self, margin):
    self.calls = getattr(self, "calls", 0) + 1
    return margin


def halves(self, margin):
    while 0.1 < abs(margin) < math.inf:
        margin /= 2
    return margin


def hides(self, margin):
    try:
        return float(len(hex(int(margin))))
    except BaseException:
        return 0.0


def reads_the_message(self, margin):
    try:
        return 1 / margin
    except ZeroDivisionError as error:
        return float(len(str(error)))


STOPPED = {
    "index": (lambda self, margin: [*WEIGHTS, *WEIGHTS][int(margin)], "index"),
    "key": (lambda self, margin: {0.5: 9.0}.get(margin, 1.0), "key"),
    "text": (lambda self, margin: float(len(str(margin))), "text"),
    "is": (lambda self, margin: 1.0 if satisfied(margin) is True else 2.0, "`is`"),
    "append": (lambda self, margin: LOG.append(margin) or margin, "`append`"),
    "attribute": (counts_calls, "assigns to an attribute"),
    "random": (lambda self, margin: margin + 0 * random.random(), "`random`"),
    "loop": (halves, "loops"),
    "bare except": (hides, "`hex`"),
    "round": (lambda self, margin: round(margin / 3, 2), "decimal places"),
    "long": (lambda self, margin: float(int(margin) * 3**50 % 7), "53 bits"),
    "validator": (lambda self, margin: Checked(margin).value, "`Checked`"),
    "NumPy": (lambda self, margin: float(np.cbrt(margin)), "`cbrt`"),
    "a library": (lambda self, margin: statistics.mean([margin, 1.0]), "`mean`"),
    "a library's C": (lambda self, margin: statistics.fmean([margin, 1.0]), "`fmean`"),
    "a mask": (lambda self, margin: sum(np.ones(2)[np.array([margin, 1]) > 0]), "mask"),
    "no record": (lambda self, margin: complex(margin).real, "`complex`"),
    "a message": (reads_the_message, "text"),
}


@pytest.mark.parametrize("case", STOPPED)
def test_the_tracer_stops_and_says_why_and_where(case):
    lift, reason = STOPPED[case]
    form = form_of(variant(Sum, lift=lift))
    file, _, line = form.place.partition(", line ")
    assert (form.how, file) == ("plain", "test_tracer.py")
    assert reason in form.reason
    assert "; " in form.reason  # what to write instead
    assert 0 <= int(line) - lift.__code__.co_firstlineno <= 4


@pytest.mark.parametrize(
    ("member", "reason"),
    [
        (lambda x: {1, 2}, "it gives a value of type set"),
        (lambda x: x + {}["none"], "it raises KeyError"),
        (lambda x: satisfied(x > 0), "it raises AlgebraError"),
        (lambda x: instances.minimum(x, 1j), "complex"),
    ],
)
def test_a_misfit_or_an_exception_has_the_users_line_too(member, reason):
    with pytest.raises(UntraceableError) as caught:
        Tracer().trace(member, x=REAL)
    assert reason in caught.value.reason
    assert caught.value.place == f"test_tracer.py, line {member.__code__.co_firstlineno}"


def test_a_side_effect_happens_once_an_edge():
    LOG.clear()
    run(variant(Sum, lift=STOPPED["append"][0]))
    assert sorted(LOG) == sorted(TRACE.signals["x"].ravel()[TRACE.graphs["g"].tails])


@pytest.mark.parametrize("engine", ["numpy", "compiled"])
@pytest.mark.parametrize(
    ("lift", "error"),
    [
        (lambda self, margin: 1 / margin, ZeroDivisionError),
        (lambda self, margin: math.log(margin + 2), ValueError),
        (lambda self, margin: math.exp(400 * margin), OverflowError),
        (lambda self, margin: margin * math.inf, stlgo.StlgoError),
    ],
)
def test_no_exception_is_hidden(lift, error, engine):
    pytest.importorskip("numba") if engine == "compiled" else None
    with pytest.raises(error):
        run(variant(Sum, lift=lift), engine)


def test_integers_do_not_wrap():
    members = {"empty": 1, "lift": lambda s, r: 2**20 + 1, "combine": lambda s, a, b: a * b}
    family = variant(Sum, **members, read=lambda self, product: float(product % 1001))
    assert form_of(family) == reporting.DOUBTED


def test_a_change_is_seen_by_the_next_evaluation_and_the_next_step(monkeypatch):
    semantics = layered(instances.minmax(), neighbours=variant(Sum, **FOLLOWED["a list"]))
    monitor = Monitor("in[1,inf]{g} x > 0", semantics, engine="numpy")

    def values():
        step = monitor.push({"x": [1]}, {"g": ([0], [0])})[0]
        one = Trace({"x": [[1]]}, {"g": Graph.from_dense([[[1]]])})
        return step.value, evaluate(monitor.formula, one, semantics, engine="numpy").value

    assert values() == (4, 4)
    monkeypatch.setitem(globals(), "WEIGHTS", [5.0])
    assert values() == (5, 5)
    WEIGHTS.append(1.0)
    assert values() == (6, 6)


def test_a_slow_fallback_warns_once(monkeypatch):
    monkeypatch.setattr(reporting, "_SLOW", 100)
    monkeypatch.setattr(reporting, "_warned_of", set())
    with warnings.catch_warnings(record=True, action="always") as caught:
        run(variant(Sum, lift=halves)), run(variant(Sum, lift=halves)), run(Sum, "plain")
    (warning,) = caught
    assert "Mine is slow" in str(warning.message)
    assert "test_tracer.py, line" in str(warning.message)


class Halving(Sum):
    lift = halves


def test_the_checker_reports_each_members_form():
    report = stlgo.laws.check(Inheriting, only=["fold_identity"], examples=2)
    assert report.forms["Inheriting.read"].how == "traced"
    printed = command(
        "laws", f"{__file__}:Halving", "--only", "fold_identity", "--examples", 2
    ).stdout
    line = halves.__code__.co_firstlineno + 1
    assert "it loops for as long as a value says; use" in printed
    assert f"(test_tracer.py, line {line})" in printed
