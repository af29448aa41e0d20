"""Every engine gives the textbook's values."""

import enum
import math
import subprocess
import sys
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given

import recording
import stlgo
from stlgo import Graph, Monitor, StlgoError, Trace, evaluate, instances, layered
from stlgo.algebra.carriers import close
from stlgo.compiler.backends import compiling
from stlgo.instances import satisfied
from stlgo.laws.strategies import formulas, traces
from support import command, examples, semantics_of, star


class Level(enum.Enum):
    LOW, MID, HIGH = "low", "mid", "high"


ORDER = {Level.LOW: 0, Level.MID: 1, Level.HIGH: 2}


@dataclass(frozen=True)
class Cost:
    worst: float
    parts: int

    def is_below(self, other):
        return (self.worst, self.parts) < (other.worst, other.parts)


class Seen(NamedTuple):
    count: int
    best: float


class Backing:
    empty = Seen(0, 0.0)

    def __init__(self, count):
        self.lo = count.lo

    def lift(self, margin):
        if satisfied(margin):
            return Seen(1, margin)
        return self.empty

    def combine(self, a, b):
        return Seen(a.count + b.count, max(a.best, b.best))

    def read(self, seen):
        return seen.best if seen.count >= self.lo else float(seen.count - self.lo)


class TopFew(Backing):
    """Its state starts as None, and then grows."""

    empty = None

    def lift(self, margin):
        return (margin,)

    def combine(self, a, b):
        return b if a is None else tuple(sorted(a + b, reverse=True))[: self.lo + 1]

    def read(self, top):
        return -1 if top is None else math.tanh(top[-1]) * len(top)


USERS = {
    "stars": recording.Rated(recording.Stars()),
    "enum": semantics_of(
        lambda margin: Level.MID if margin == 0 else Level.HIGH if margin > 0 else Level.LOW,
        lambda level: level is Level.HIGH,
        zero=Level.LOW,
        one=Level.HIGH,
        add=lambda a, b: max(a, b, key=ORDER.get),
        mul=lambda a, b: min(a, b, key=ORDER.get),
        neg=lambda a: list(Level)[2 - ORDER[a]],
    ),
    "table": semantics_of(
        lambda margin: 2 if margin > 0 else 1 if margin == 0 else 0,
        lambda value: value == 2,
        zero=0,
        one=2,
        add=lambda a, b: [[0, 1, 2], [1, 1, 2], [2, 2, 2]][a][b],
        mul=lambda a, b: [[0, 0, 0], [0, 1, 1], [0, 1, 2]][a][b],
    ),
    "ints among floats": semantics_of(
        lambda margin: min(1, max(0, 0.5 + margin / 4)),
        lambda value: value > 0.5,
        zero=0,
        one=1,
        add=max,
        mul=min,
        neg=lambda a: 1 - a,
    ),
    "records": semantics_of(
        lambda margin: Cost(max(-margin, 0.0) + 0.0, 1),
        lambda cost: cost.worst == 0,
        zero=Cost(math.inf, 99),
        one=Cost(0.0, 0),
        add=lambda a, b: a if a.is_below(b) else b,
        mul=lambda a, b: b if a.is_below(b) else a,
    ),
    "backing": layered(instances.minmax(), neighbours=Backing, agents=Backing),
    "growing": layered(instances.minmax(), neighbours=TopFew),
}
EVERY = recording.semantics() | USERS


def agree(result, plain):
    here = result.trace.present if result.sort is stlgo.Local else ...
    found, expected = (np.asarray(each.values)[here].tolist() for each in (result, plain))
    assert result.values.dtype == plain.values.dtype
    assert repr(found) == repr(expected) or close(found, expected, 1.0)
    if repr(found) == repr(expected):
        assert np.array_equal(np.asarray(result.verdicts)[here], np.asarray(plain.verdicts)[here])


@pytest.mark.parametrize("name", EVERY)
def test_arrays_equal_the_pointwise_definitions(name):
    semantics = EVERY[name]

    @examples(20)
    @given(formulas(negation=hasattr(semantics.algebra, "neg")), traces())
    def agrees(formula, trace):
        for open_end in {False, semantics.unknown is not None}:
            both = (
                evaluate(formula, trace, semantics, open_end=open_end, engine=e)
                for e in ("numpy", "plain")
            )
            agree(*both)

    agrees()


def swarm(steps, agents, degree):
    rng = np.random.default_rng(steps)
    edges = rng.random((steps, agents, agents)) < degree / agents
    present = rng.random((steps, agents)) < 0.9
    return Trace(
        {"x": rng.integers(-6, 7, (steps, agents)) / 2}, {"g": Graph.from_dense(edges)}, present
    )


@pytest.mark.parametrize("name", ["hybrid", "kleene", "intervals", "min_plus", *USERS])
def test_compiled_loops_equal_the_pointwise_definitions(name):
    pytest.importorskip("numba")
    wide = "in[2,inf]{g} (eventually[1,4] x > 0 and (x > -2 since[0,2] x >= 1))"
    for formula, trace in (wide, swarm(7, 300, 3)), (f"once[0,5] exists {wide}", swarm(12, 9, 3)):
        result = evaluate(formula, trace, EVERY[name], engine="compiled")
        agree(result, evaluate(formula, trace, EVERY[name], engine="plain"))
        hows = {form.how for form in result.forms.values()}
        assert "compiled" in hows
        assert "plain" not in hows, result.forms


@pytest.mark.parametrize("name", USERS)
def test_a_users_members_are_traced_with_no_declaration(name):
    result = evaluate(
        "always in[2,inf]{g} (x > 0 or x < -1)", swarm(4, 30, 3), USERS[name], engine="numpy"
    )
    assert result.verdicts.shape == (4, 30)
    assert "plain" not in {form.how for form in result.forms.values()}, result.forms


def test_threads_share_a_compiled_job(monkeypatch):
    pytest.importorskip("numba")
    monkeypatch.setattr(compiling, "threads_for", lambda values: 3)
    formula, trace = "forall eventually[0,2] out[2,inf]{g} x > 0", swarm(11, 200, 4)
    agree(*(evaluate(formula, trace, USERS["backing"], engine=e) for e in ("compiled", "plain")))


@pytest.mark.parametrize("engine", ["plain", "numpy", "compiled"])
def test_the_monitor_and_batches_take_an_engine(engine):
    pytest.importorskip("numba") if engine == "compiled" else None
    monitor = Monitor("once[0,1] in[1,inf]{g} x > 0", USERS["backing"], engine=engine)
    readings = [monitor.push({"x": x}, {"g": ([0, 1], [1, 0])})[0] for x in ([1, 5], [7, -2])]
    assert [reading.values.tolist() for reading in readings] == [[5, 1], [5, 7]]
    summary = stlgo.evaluate_many(
        "exists in[1,inf]{g} x > 0", [star([2, 3])], USERS["backing"], engine=engine
    )
    assert summary.range == (3, 3)


def test_auto_compiles_a_repeated_large_job_and_never_a_small_one(monkeypatch):
    pytest.importorskip("numba")
    monkeypatch.setattr(compiling, "_kernels", {})
    monkeypatch.setattr(compiling, "_would_have_saved", compiling.Counter())
    monkeypatch.setattr(compiling, "_TO_START_NUMBA", 0)
    monkeypatch.setattr(compiling, "_NUMPY_FOR_A_STEP", 2e-8)

    def how(trace):
        return evaluate("out[2,inf]{g} x > 0", trace, USERS["backing"]).forms["Backing.lift"].how

    small, large = swarm(20, 200, 5), swarm(20, 300, 40)
    assert {how(small) for _ in range(20)} == {"traced"}
    first, *_, last = (how(large) for _ in range(8))
    assert (first, last) == ("traced", "compiled")


WITHOUT_NUMBA = """
import sys
sys.modules["numba"] = None
import numpy as np, stlgo
from stlgo.engine.compiler.backends import compiling
compiling._TO_START_NUMBA = compiling._TO_COMPILE = compiling._TO_COMPILE_A_STEP = 0
trace = stlgo.Trace({"x": np.ones((200_000, 1))})
print(stlgo.evaluate("always x > 0", trace, stlgo.instances.minmax()).value)
stlgo.evaluate("x > 0", trace, stlgo.instances.minmax(), engine="compiled")
"""


def test_without_numba_only_asking_for_it_is_an_error():
    done = subprocess.run([sys.executable, "-c", WITHOUT_NUMBA], capture_output=True, text=True)
    assert done.stdout == "1.0\n"
    assert "pip install numba" in done.stderr.splitlines()[-1]


def test_an_engine_is_chosen_by_name(tmp_path):
    with pytest.raises(StlgoError, match="no engine 'fast': choose one of auto, plain"):
        evaluate("x > 0", star([]), instances.minmax(), engine="fast")
    (tmp_path / "a.csv").write_text("t,id,x\n0,a,2\n")
    assert (
        '"value": 1.0'
        in command("check", tmp_path / "a.csv", "-f", "x > 1", "--engine", "plain", "--json").stdout
    )


def test_the_plain_engine_reads_every_kind_of_predicate():
    signals = {
        "role": [["a", "b"], ["b", None]],
        "on": [[True, False]] * 2,
        "x": [[1, 5], [0, np.nan]],
    }
    trace, x = Trace(signals, world={"w": [3, 4]}), stlgo.logic.signal("x")
    for formula in [
        *('role == "b" or on', "hypot(x, 1) / x >= world.w", "x[1] - x[0] != 4", "world.w < 4"),
        *(stlgo.logic.joint(np.mean, "x") >= 2, stlgo.logic.predicate(lambda x: x**2 - 4, x)),
    ]:
        for semantics in (
            instances.intervals(),
            stlgo.product(instances.kleene(), instances.intervals()),
        ):
            agree(*(evaluate(formula, trace, semantics, engine=e) for e in ("numpy", "plain")))


@pytest.mark.parametrize(
    "formula", ["x", 'x == "a"', "sqrt(x) > 0", "z > 0", "y > 0", "in[1,2]{h} true"]
)
def test_the_plain_engine_has_the_same_errors(formula):
    trace, said = Trace({"x": [[1, -1]], "y": [[0, np.nan]]}), []
    for engine in "plain", "numpy":
        with pytest.raises(StlgoError) as caught:
            evaluate(formula, trace, instances.minmax(), engine=engine)
        said.append(str(caught.value))
    assert said[0] == said[1]


def test_compiled_loops_take_no_more_threads_than_numba_is_told(monkeypatch):
    monkeypatch.setattr(compiling.os, "sched_getaffinity", lambda _: range(6), raising=False)
    for asked, threads in ("1", 1), ("4", 4), ("64", 6), ("", 6):
        monkeypatch.setenv("NUMBA_NUM_THREADS", asked)
        assert compiling.threads_for(10**9) == threads


FORKING = """
import os, signal, sys, threading, time
import numpy as np, stlgo

class Spare:
    empty = 0
    def __init__(self, count): self.lo = count.lo
    def lift(self, margin): return int(stlgo.instances.satisfied(margin))
    def combine(self, a, b): return a + b
    def read(self, met): return float(met - self.lo)

def job(text):
    graph = stlgo.Graph.from_dense(np.ones((2, 3, 3)))
    trace = stlgo.Trace({"x": np.ones((2, 3))}, {"g": graph})
    mine = stlgo.layered(stlgo.instances.minmax(), neighbours=Spare)
    return stlgo.evaluate(text, trace, mine, engine="compiled").verdict

thread = threading.Thread(target=job, args=["in[1,2]{g} x > 0"])
thread.start()
while thread.is_alive() and "numba" not in sys.modules:  # compiling begins by importing it
    time.sleep(0.001)
assert thread.is_alive()
if not (child := os.fork()):
    signal.alarm(60)
    os._exit(0 if job("in[2,3]{g} x > 0") else 1)
sys.exit(os.waitpid(child, 0)[1] != 0)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it forks")
def test_a_child_that_is_forked_while_a_thread_compiles_does_not_hang():
    pytest.importorskip("numba")
    assert subprocess.run([sys.executable, "-c", FORKING], timeout=90).returncode == 0
