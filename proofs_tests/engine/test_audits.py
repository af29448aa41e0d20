"""What the fast forms assume is checked: on large traces, in each back end, and under threads."""

import math
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import numpy as np
import pytest

import stlgo
from stlgo import Graph, Monitor, StlgoError, Trace, evaluate, instances, layered
from stlgo.compiler.backends import compiling, on_numpy
from stlgo.engine import reporting
from stlgo.instances import satisfied
from support import lone, semantics_of, variant


class Spare:
    empty = 0

    def __init__(self, count=None):
        self.lo = count.lo if count else 1

    def lift(self, margin):
        return 1 if satisfied(margin) else 0

    def combine(self, a, b):
        return a + b

    def read(self, n):
        return float(n - self.lo)


def swarm(steps=60, agents=40, present=0.9):
    rng = np.random.default_rng(0)
    here = rng.random((steps, agents)) < present
    here[:, :2] = True
    edges = rng.random((steps, agents, agents)) < 0.1
    edges[:, 0, 1:] = edges[:, 1, 0] = True  # everyone hears from someone
    return Trace({"x": rng.normal(1, 2, here.shape)}, {"g": Graph.from_dense(edges)}, here)


def stars(**changes):
    algebra = {"zero": -3, "one": 3, "add": max, "mul": min, "neg": lambda a: -a} | changes
    return semantics_of(lambda m: max(-3, min(round(m), 3)), lambda value: value > 0, **algebra)


def values(*given, **named):
    return evaluate(*given, **named).values.tolist()


COUNTS_ONE = variant(Spare, combine=lambda _, total, one: total + bool(one))
AVERAGES = stars(mul=lambda a, b: (a + b) // 2)
UNLAWFUL = [
    (
        "steps[5,inf]{next [0,9]} x > 0",
        layered(instances.minmax(), agents=COUNTS_ONE),
        "fold_assoc",
    ),
    (
        "always[0,5] x > 0",
        layered(instances.minmax(), always=variant(Spare, empty=1)()),
        "fold_ident",
    ),
    ("historically[0,5] x > 0", AVERAGES, "mul_associative"),
    ("forall x > 0", AVERAGES, "mul_associative"),
    ("in[1,5]{g} x > 0", stars(zero=-1), "add_identity"),
    ("x > -2 until[0,5] x > 2", stars(add=lambda a, b: a + b, zero=0), "annihilation|distributive"),
    ("everywhere[0,2]{g} x > 0", AVERAGES, "mul_associative"),
]


@pytest.mark.parametrize(("formula", "semantics", "law"), UNLAWFUL)
def test_a_broken_law_is_named_once_and_changes_no_value(formula, semantics, law):
    with pytest.warns(UserWarning, match=f"breaks the law `({law})") as caught:
        found = values(formula, swarm(), semantics)
    assert len(caught) == 1
    assert found == values(formula, swarm(), semantics, engine="plain")


def test_one_value_outside_the_algebra_is_found_among_many():
    x = np.ones((3000, 4))
    x[1234:1240, 2] = 50
    semantics = semantics_of(round, lambda v: v > 0, zero=-3, one=3, add=max, mul=min)
    with pytest.warns(UserWarning, match="mul_identity"):
        assert evaluate("always[0,2] x > 0", Trace({"x": x}), semantics).at(1235, 2) == 3


def test_a_monitor_that_has_fallen_back_resumes_from_a_pickle():
    cloudpickle = pytest.importorskip("cloudpickle")
    formula, x = "forall historically[0,4] x > 0", swarm(30, 3, 1).signals["x"]
    monitor = Monitor(formula, AVERAGES)
    with pytest.warns(UserWarning, match="mul_associative"):
        readings = [monitor.push({"x": row})[0].value for row in x[:11]]
    monitor = cloudpickle.loads(cloudpickle.dumps(monitor))
    readings += [monitor.push({"x": row})[0].value for row in x[11:]]
    assert readings == values(formula, Trace({"x": x}), AVERAGES, engine="plain")


@pytest.mark.parametrize(("agents", "width"), [(1, 50), (20, 10)])
def test_a_monitor_checks_a_window_once_it_has_filled(agents, width):
    clipped = variant(Spare, combine=lambda _, a, b: a + b if a < 7 else a)
    semantics, formula = (
        layered(instances.minmax(), always=clipped()),
        f"historically[0,{width}] x > 0",
    )
    monitor, x = Monitor(formula, semantics), swarm(120, 20, 1).signals["x"][:, :agents]
    with pytest.warns(UserWarning, match="fold_associative"):
        found = [monitor.push({"x": row})[0].values.tolist() for row in x]
    assert found == values(formula, Trace({"x": x}), semantics, engine="plain")


def test_a_connective_that_changes_its_state_in_place_gets_a_new_one_each_time():
    def combine(_, a, b):
        a["n"] += b["n"]
        return a

    members = {"lift": lambda _, r: {"n": int(r > 0)}, "read": lambda _, s: s["n"] - 1.5}
    kind = variant(Spare, empty=property(lambda _: {"n": 0}), combine=combine, **members)
    monitor = Monitor("forall (x > 0 and x > 1)", layered(instances.minmax(), conjunction=kind()))
    found = [monitor.push({"x": [x] * 3})[0].value for x in [-1] * 5 + [2, 2, 0.5]]
    assert found == [-1.5] * 5 + [0.5, 0.5, -0.5]


def test_a_law_that_fails_only_after_a_calm_start_is_found():
    bounded = {"add": lambda a, b: min(1.0, a + b), "mul": lambda a, b: max(0.0, a + b - 1)}
    label = lambda m: min(max(0.5 + m / 8, 0.0), 1.0)  # noqa: E731
    semantics = semantics_of(label, lambda v: v > 0.5, zero=0.0, one=1.0, **bounded)
    rng = np.random.default_rng(1)
    trace = lone(p=rng.uniform(2, 4, 70), q=np.r_[[-9] * 35, rng.uniform(-4, 0, 35)])
    with pytest.warns(UserWarning, match="distributive"):
        found = values("p > 0 since q > 0", trace, semantics)
    assert found == values("p > 0 since q > 0", trace, semantics, engine="plain")
    with pytest.raises(StlgoError, match="distributive"):
        Monitor("p > 0 since q > 0", semantics).push({"p": [3], "q": [-9]})


def test_pythons_max_does_not_commute_on_the_two_zeros():
    semantics = semantics_of(float, satisfied, zero=-math.inf, one=math.inf, add=max, mul=min)
    x, y = np.random.default_rng(1).integers(-2, 3, (2, 200, 4))
    given = "x >= 0 until[0,5] y > 0", Trace({"x": x, "y": y}), semantics
    with pytest.warns(UserWarning, match="commutative|identity"):
        found = evaluate(*given).verdicts
    assert np.array_equal(found, evaluate(*given, engine="plain").verdicts)


@pytest.mark.parametrize("number", [float, np.float32])
def test_rounding_is_no_broken_law(number):
    spread = variant(
        Spare,
        empty=(number(0), number(0), 0),
        lift=lambda _, r: (number(r), number(r) ** 2, 1),
        combine=lambda _, a, b: (a[0] + b[0], a[1] + b[1], a[2] + b[2]),
        read=lambda _, s: float(s[1] / s[2] - (s[0] / s[2]) ** 2),
    )
    semantics = layered(instances.minmax(), always=spread())
    trace = lone(x=np.random.default_rng(0).normal(1e4 if number is float else 0, 1, 400))
    result = evaluate("always[0,100] x > 0", trace, semantics)
    assert np.allclose(result.values[:300], 1, atol=0.5)
    assert semantics.name not in result.forms


def test_a_monitor_refuses_an_endless_since_that_does_not_distribute():
    monitor = Monitor("x > -2 since x > 2", stars(add=lambda a, b: a + b, zero=0))
    with pytest.raises(StlgoError, match=r"give it an upper bound.*breaks the law"):
        [monitor.push({"x": row}) for row in swarm().signals["x"]]


def test_absent_agents_give_a_member_no_values_and_cost_it_no_speed():
    mean = variant(
        Spare,
        empty=(0.0, 0),
        lift=lambda _, r: (math.log(r), 1),
        combine=lambda _, a, b: (a[0] + b[0], a[1] + b[1]),
        read=lambda _, s: math.exp(s[0] / s[1]),
    )
    base = variant(instances.minmax, label=lambda _, m: 1 / m, verdict=lambda _, v: math.log(v) > 0)
    semantics, formula = (
        layered(base(), neighbours=mean, always=mean()),
        "always[0,2] in[1,inf]{g} x > -50",
    )
    fast, plain = (evaluate(formula, swarm(), semantics, engine=e) for e in ("numpy", "plain"))
    assert np.ma.allclose(fast.values, plain.values)
    assert not fast.verdicts.any()
    assert "plain" not in {form.how for form in fast.forms.values()}, fast.forms


@pytest.mark.parametrize("engine", ["plain", "auto"])
def test_a_shared_empty_is_refused_before_it_is_changed(engine):
    members = {"lift": lambda _, r: [r], "combine": lambda _, a, b: a.extend(b) or a}
    kind = variant(Spare, empty=[], read=lambda _, kept: float(len(kept)), **members)
    with pytest.raises(StlgoError, match="changes its argument"):
        evaluate(
            "always x > 0",
            lone(x=[1, 2]),
            layered(instances.minmax(), always=kind()),
            engine=engine,
        )
    assert kind.empty == []


# Each back end, broken on purpose


@pytest.fixture
def broken(monkeypatch):
    def sabotage(engine, operation):
        if engine == "numpy":
            monkeypatch.setitem(on_numpy.OPERATIONS, operation, np.subtract)
        else:
            on_numba = pytest.importorskip("stlgo.compiler.backends.on_numba")
            monkeypatch.setattr(compiling, "_kernels", {})
            monkeypatch.setitem(on_numba.OPERATIONS, operation, on_numba.OPERATIONS["sub"])

    return sabotage


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("engine", ["numpy", "compiled"])
@pytest.mark.parametrize(
    ("formula", "operation"),
    [("in[2,inf]{g} x > 0", "add"), ("x > 0 or x < -1", "imax"), ("eventually[0,4] x > 0", "imax")],
)
def test_a_broken_back_end_changes_no_value(broken, engine, formula, operation):
    unbounded = semantics_of(round, lambda v: v > 0, zero=-99, one=99, add=max, mul=min)
    semantics = layered(instances.minmax(), neighbours=Spare) if "in[" in formula else unbounded
    broken(engine, operation)
    result = evaluate(formula, swarm(), semantics, engine=engine)
    assert result.values.tolist() == values(formula, swarm(), semantics, engine="plain")
    member = "Spare.lift" if "in[" in formula else "Mine.add"
    assert result.forms[member].how == ("plain" if engine == "numpy" else "traced")


def test_machine_code_is_checked_after_numpy_has_been(broken, monkeypatch):
    broken("compiled", "add")
    formula, semantics = "in[2,inf]{g} x > 0", layered(instances.minmax(), neighbours=Spare)
    first = evaluate(formula, swarm(), semantics)
    assert first.forms["Spare.lift"].how == "traced"
    for cost in "_SMALL_JOB", "_TO_START_NUMBA", "_TO_COMPILE", "_TO_COMPILE_A_STEP":
        monkeypatch.setattr(compiling, cost, 0)
    with pytest.warns(UserWarning, match="its compiled form gives"):
        assert first.signal(formula).values.tolist() == first.values.tolist()


@pytest.mark.parametrize("formula", ["eventually[0,4] x > 0", "exists x > 0"])
def test_our_own_compiled_windows_are_checked(broken, formula):
    broken("compiled", "imax")
    with ThreadPoolExecutor(1) as fresh:  # a new thread derives its forms anew
        found = fresh.submit(values, formula, swarm(), instances.minmax(), engine="compiled")
    assert found.result() == values(formula, swarm(), instances.minmax(), engine="plain")


def test_a_broken_jax_is_told_of_under_jit_too(monkeypatch):
    jax = pytest.importorskip("jax")
    from stlgo.compiler.backends import on_jax

    monkeypatch.setitem(on_jax.OPERATIONS, "add", jax.lax.sub)
    trace = swarm(3, 5)
    score = stlgo.differentiable(
        "in[1,inf]{g} x > 0", trace, layered(instances.minmax(), neighbours=Spare)
    )
    with pytest.warns(UserWarning, match="in JAX for agent .* in stlgo.evaluate"):
        jax.jit(lambda x: score({"x": x}))(trace.signals["x"])


def test_jax_folds_a_long_unlawful_window_in_order():
    jax = pytest.importorskip("jax")
    formula, x = "always[0,5] x > 0", np.random.default_rng(0).normal(1, 2, (1100, 1))
    semantics = layered(instances.minmax(), always=COUNTS_ONE())
    score = stlgo.differentiable(formula, Trace({"x": 0 * x}), semantics)
    with pytest.warns(UserWarning, match="fold_associative"):
        found = jax.jit(lambda x: score({"x": x}))(x)
    assert found.tolist() == values(formula, Trace({"x": x}), semantics, engine="plain")


# Threads, and places where nothing can be compiled


@pytest.mark.parametrize("engine", ["numpy", "compiled"])
def test_threads_evaluate_side_by_side(engine):
    pytest.importorskip("numba") if engine == "compiled" else None
    jobs = [
        (f"forall once[0,2] in[{lo},{lo + 1}]{{g}} x > 0", semantics)
        for lo in (1, 2)
        for semantics in (instances.minmax(), instances.hybrid(0.25), stars())
    ]
    trace, interval = swarm(8, 30), sys.getswitchinterval()
    shared = evaluate("x > 0", trace, instances.hybrid(0.25), engine=engine)

    def run(job):
        formula, semantics = job
        result = evaluate(formula, trace, semantics, engine=engine)
        return result.values.tolist(), shared.signal(formula).values.tolist()

    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(6) as pool:
            found = list(pool.map(run, [job for job in jobs for _ in range(4)]))
    finally:
        sys.setswitchinterval(interval)
    plain = [
        [values(f, trace, each, engine="plain") for each in (s, shared.semantics)] for f, s in jobs
    ]
    assert found == [tuple(each) for each in plain for _ in range(4)]


def test_threads_check_laws_side_by_side():
    def holds(kind):
        return stlgo.laws.check(kind, only=["fold_associative"], examples=20).ok

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(holds, [Spare, COUNTS_ONE] * 2)) == [True, False] * 2


LATE = """
import threading, numpy as np

def job():
    if {late}:
        threading.main_thread().join()
    import stlgo
    from stlgo.engine.compiler.backends import compiling
    compiling._TO_START_NUMBA = compiling._TO_COMPILE = compiling._TO_COMPILE_A_STEP = 0
    compiling.threads_for = lambda values: 2
    print(stlgo.evaluate(stlgo.logic.always(stlgo.logic.signal("x") > 0), stlgo.Trace({{"x": np.ones((200_000, 1))}}), stlgo.instances.minmax()).value)

threading.Thread(target=job).start()
"""  # noqa: E501


@pytest.mark.parametrize("late", [False, True], ids=["jit disabled", "after the main thread"])
def test_auto_falls_back_where_it_cannot_compile(late):
    env = os.environ | {"NUMBA_DISABLE_JIT": "0" if late else "1"}
    program = [sys.executable, "-c", LATE.format(late=late)]
    done = subprocess.run(program, capture_output=True, text=True, env=env)
    assert (done.stdout, done.stderr) == ("1.0\n", "")


@pytest.mark.parametrize("engine", ["plain", "numpy"])
def test_a_job_that_will_take_minutes_says_so(engine, monkeypatch):
    monkeypatch.setattr(reporting, "monotonic", count(0, 5).__next__)
    with pytest.warns(UserWarning, match=r"will take about \d+ min"):
        found = values("x > 0 until x > 1", lone(x=[2] * 40), instances.agm(), engine=engine)
    assert found == [[1]] * 40
