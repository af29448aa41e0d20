"""What an earlier version pickled still opens. The files in `stored/` are never made again.

Each monitor there was pickled after the first four of `STEPS`, and the result is that of `UNTIL` on
x = 1, 2, 3, 4 for one agent under min-max.
"""

import io
import lzma
import pickle
import subprocess
import sys

import pytest

import holding
import recording
import stlgo
from stlgo import Monitor, evaluate, instances
from stlgo.algebra.carriers import close
from support import ROOT, lone

STEPS = [
    {"a": 1, "b": -2},
    {"a": 3, "b": 4},
    {"b": 0, "c": 5},
    {"b": -1, "c": 2},
    {"a": 2, "b": 6, "c": -3},
    {"a": -4, "c": 1},
    {"a": 7, "c": 8},
]
UNTIL = "x > 0 until[1,2] x > 2"
MONITORS = {
    "running": (f"forall always (({UNTIL}) or in[1,2]{{g}} once x >= 3)", instances.hybrid(0.5)),
    "buffered": (
        f"agents[50%,inf] ({UNTIL}) and not exists H[0,2] x > 0",
        instances.probabilistic(),
    ),
    "intervals": ("x > 0 since[1,inf] eventually[0,2] x == 2", instances.intervals()),
}
OF_VERSION_3 = [
    ("mean{last [0,2]}(x) > 1 until[0,1] sum{last [0,inf]}(x) > 4", {}),
    ("forall always max{last [1,3]}(x) < 5", {}),
    ("forall always[0,2] sum{last [0,3]}(x) < 6", {"early": True}),
    ("in[1,inf]{g} min{last [0,2]}(x - x[self]) < -1", {}),
]
"""Formulas and options of the monitors in `monitors_3.pickle`, all under min-max."""


def pushed(monitor, steps):
    readings = []
    for step in steps:
        ids = list(step)
        readings += monitor.push({"x": list(step.values())}, {"g": (ids, ids[::-1])}, ids=ids)
    return readings


def stored(name):
    return pickle.loads((ROOT / f"proofs_tests/released/stored/{name}.pickle").read_bytes())


@pytest.mark.parametrize("name", MONITORS)
def test_a_monitor_of_version_1_resumes(name):
    fresh, resumed = Monitor(*MONITORS[name]), stored(f"monitor_1_{name}")
    pushed(fresh, STEPS[:4])
    expected, found = (pushed(each, STEPS[4:]) + each.finish() for each in (fresh, resumed))
    assert len(found) > 3
    assert list(map(repr, found)) == list(map(repr, expected))


def test_a_monitor_of_version_3_resumes_with_the_past_of_its_terms():
    for (formula, options), resumed in zip(OF_VERSION_3, stored("monitors_3"), strict=True):
        fresh = Monitor(formula, instances.minmax(), **options)
        pushed(fresh, STEPS[:4])
        expected, found = (pushed(each, STEPS[4:]) + each.finish() for each in (fresh, resumed))
        assert len(found) >= 3
        assert list(map(repr, found)) == list(map(repr, expected))


def test_a_monitor_from_a_later_version_says_so():
    monitor = Monitor("x > 0", instances.minmax())
    with pytest.raises(stlgo.StlgoError, match="newer stlgo"):
        monitor.__setstate__({**monitor.__getstate__(), "version": 5})


def test_a_result_opens_with_its_formula_and_trace():
    expected = evaluate(UNTIL, lone(x=[1, 2, 3, 4]), instances.minmax())
    assert stored("result").formula == expected.formula
    assert stored("result").values.tolist() == expected.values.tolist()


def recorded(path):
    with lzma.open(path) as file:
        return pickle.load(file)


RECORDINGS = {p.name: recorded(p) for p in sorted(ROOT.glob("proofs_tests/released/stored/*.xz"))}
NAMES = list(recording.semantics())


def is_same(a, b):
    """To the sign of zero; and to rounding, where the order of a sum is the engine's choice."""
    return repr(a) == repr(b) or ("0.0" not in (str(a) + str(b)).split() and close(a, b))


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("version", RECORDINGS)
def test_every_recorded_monitor_goes_on_as_it_did(version, name):
    for (own, kind, pause), (state, said) in RECORDINGS[version]["monitors"].items():
        if own == name:
            monitor = pickle.loads(pickle.dumps(pickle.loads(state)))
            rest = recording.pushed(monitor, recording.STEPS[pause:]) + monitor.finish()
            assert is_same(recording.said(rest), said), (kind, pause)


@pytest.mark.parametrize("version", RECORDINGS)
def test_every_recorded_result_has_the_values_and_types_that_it_had(version):
    for key, (state, shown) in RECORDINGS[version]["results"].items():
        assert is_same(recording.shown(pickle.loads(state)), shown), key


@pytest.mark.parametrize("version", RECORDINGS)
def test_explanations_summaries_and_readings_open(version):
    others = {
        name: (pickle.loads(state), was)
        for name, (state, was) in RECORDINGS[version]["others"].items()
    }
    (explanation, witnesses), (summary, text), (readings, said) = others.values()
    assert (sorted(explanation.witnesses), repr(summary)) == (witnesses, text)
    assert recording.said(readings) == said
    assert not any(reading.lost for reading in readings)


@pytest.mark.parametrize("version", RECORDINGS)
def test_kernels_and_reports_open_and_do_what_they_did(version):
    held = recorded(ROOT / "proofs_tests/released/stored/held" / version)
    assert len(held) > 30
    for use, state, did in held:
        thing, semantics = pickle.loads(state)
        assert repr(getattr(holding, use)(thing, semantics)) == did, (use, semantics)
        if use == "of_report":
            assert "sound" in str(thing)
            assert pickle.loads(pickle.dumps(thing)).forms == thing.forms


def names_in(value):
    names = set()

    class Noting(pickle.Unpickler):
        def find_class(self, module, name):
            names.add(f"{module}.{name}")
            return super().find_class(module, name)

    Noting(io.BytesIO(pickle.dumps(value))).load()
    return {name for name in names if name.startswith("stlgo")}


@pytest.mark.parametrize("name", NAMES)
def test_a_new_pickle_names_one_public_function_and_no_class(name):
    semantics, trace = recording.semantics()[name], recording.trace()
    for formula in recording.FORMULAS.values():
        monitor = Monitor(formula, semantics, step_length=trace.step_length)
        readings = recording.pushed(monitor, recording.STEPS[:5])
        assert names_in([monitor, readings, evaluate(formula, trace, semantics)]) == {
            "stlgo.restore"
        }


def test_graphs_that_were_still_to_be_made_are_pickled_without_their_makers():
    result = evaluate("x > 0", stlgo.scenarios.dubins(5, 3), instances.minmax())
    assert names_in(result) == {"stlgo.restore"}
    assert len(pickle.loads(pickle.dumps(result)).trace.graphs["dist"]) == 4 * 5 * 4


def test_a_pickle_from_a_later_version_says_so():
    with pytest.raises(stlgo.StlgoError, match="newer stlgo"):
        stlgo.restore(3, "Result")


OPENING = """
import os, pickle, sys
import stlgo
for at, stored in enumerate(pickle.load(sys.stdin.buffer)):
    if not (child := os.fork()):  # each is opened with nothing but `stlgo` loaded
        pickle.dumps(pickle.loads(stored))
        os._exit(0)
    assert os.waitpid(child, 0)[1] == 0, at
"""


@pytest.mark.skipif(sys.platform == "win32", reason="it forks")
def test_a_pickle_loads_whatever_it_needs():
    result = evaluate("x > 0", lone(x=[-1]), instances.minmax())
    monitor = Monitor("x > 0", instances.minmax())
    new = [result, result.incidents[0], monitor, monitor.push({"x": [1]})]
    old = sorted(ROOT.glob("proofs_tests/released/stored/*.pickle"))
    held = [recorded(ROOT / "proofs_tests/released/stored/held" / each) for each in RECORDINGS]
    kernels = [next(state for use, state, _ in each if use != "of_report") for each in held]
    stored = [*map(pickle.dumps, new), *(path.read_bytes() for path in old), *kernels]
    subprocess.run([sys.executable, "-c", OPENING], input=pickle.dumps(stored), check=True)
