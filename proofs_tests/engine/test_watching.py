"""The tracer notices a change in whatever a member read, and is not disturbed by onlookers."""

import dis
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from types import SimpleNamespace

import numpy as np
import pytest

from stlgo.compiler.backends import on_numpy
from stlgo.compiler.tracing import Tracer, UntraceableError, bytecode, paths
from stlgo.compiler.tracing.expressions import apply, constant, named
from stlgo.compiler.tracing.shapes import REAL

PRELUDE = """
import attrs, collections, dataclasses, enum, functools, math, types, numpy as np

@dataclasses.dataclass
class Data:
    k: float = 1.0

@attrs.define
class Attrs:
    k: float = 1.0

@dataclasses.dataclass
class Hidden:
    _table = [1.0]

class Plain:
    def __call__(self):
        return 1.0

class Mode(enum.Enum):
    A = 1.0
    B = 2.0

    def scaled(self):
        return self.value * K if self is Mode.A else 0.0

    @property
    def size(self):
        return K

class Level(enum.IntEnum):
    LOW, HIGH = 1, 2
    size = property(lambda _: K)

class Lists(enum.Enum):
    A = [1.0]

def helper(a=1.0, *, b=1.0):
    return a * b

Pair = collections.namedtuple("Pair", "items", defaults=[[1.0]])
K, data, record, plain, pair, row = 1.0, Data(), Attrs(), Plain(), Pair([1.0]), np.ones(2)
nested, fixed, seen = {"a": [(Data(),)]}, functools.partial(helper, b=1.0), {1}
proxy, lists = map(types.MappingProxyType, (under := {"k": 1.0}, nested))
"""
CHANGES = [
    ("data.k", "data.k = 2.0"),
    ("record.k", "record.k = 2.0"),
    ("Data.k", "Data.k = 2.0"),
    ("Hidden()._table[0]", "Hidden._table[0] = 2.0"),
    ("getattr(data, 'cap', 1.0)", "data.cap = 2.0"),
    ("getattr(data, 'cap', 1.0)", "Data.cap = 2.0"),
    ("hasattr(plain, 'cap')", "plain.cap = 2.0"),
    ("sum(hasattr(each, 'cap') for each in [*nested['a'][0], plain])", "Plain.cap = 2.0"),
    ("plain()", "Plain.__call__ = lambda _: 2.0"),
    ("pair.items[0]", "pair.items[0] = 2.0"),
    ("Pair().items[0]", "Pair().items[0] = 2.0"),
    ("Mode.A.scaled()", "K = 2.0"),
    ("Mode(1.0).scaled() + Mode['B'].size + len(Mode)", "K = 2.0"),
    ("sum(each.size for each in Mode if each in (Mode.A, 0))", "K = 2.0"),
    ("Level.HIGH * Level(2).size + max(Level) - (Level.LOW < 2.5)", "K = 2.0"),
    ("Mode.B.size", "K = 2.0"),
    ("Lists.A.value[0]", "Lists.A.value[0] = 2.0"),
    ("helper()", "helper.__defaults__ = (2.0,)"),
    ("helper()", "helper.__kwdefaults__['b'] = 2.0"),
    ("helper()", "helper.__code__ = (lambda a, *, b: 2.0).__code__"),
    ("fixed()", "fixed.keywords['b'] = 2.0"),
    ("abs(-1.0)", "abs = lambda _: 2.0"),
    ("row[1]", "row *= 2"),
    ("nested['a'][0][0].k", "nested['a'][0][0].k = 2.0"),
    ("len(nested['a'])", "nested['a'] = [*nested['a']]; nested['a'].append(0)"),
    ("len(seen)", "seen.add(2)"),
    ("proxy['k']", "under['k'] = 2.0"),
]


def at_three(program):
    return on_numpy.run(program, {("x", 0): np.array([3.0])})[0].item()


@pytest.mark.parametrize(("read", "change"), CHANGES)
def test_a_change_in_what_was_read_is_noticed(read, change):
    space = {"__name__": __name__}
    exec(f"{PRELUDE}\nmember = lambda x: x * ({read})", space)
    member, tracer = space["member"], Tracer()
    before = member(3.0)
    assert at_three(tracer.trace(member, x=REAL)) == before
    assert not tracer.sightings.have_changed()
    exec(change, space)
    assert tracer.sightings.have_changed()
    assert at_three(Tracer().trace(member, x=REAL)) == member(3.0) != before


@pytest.mark.parametrize(
    "change",
    [
        "pair.items.append(x)",
        "nested.update(b=1)",
        "list.append(pair.items, x)",
        "Lists.A.value.clear()",
        "data.__dict__.update(k=2.0)",
        "row.fill(0)",
        "np.exp(row, out=row)",
        "seen.add(2)",
        "lists.get('a', []).append(1)",
    ],
)
def test_a_member_that_changes_what_is_outside_it_stops_the_tracer(change):
    space = {"__name__": __name__}
    exec(f"{PRELUDE}\nmember = lambda x: [{change}, x][1]", space)
    tracer = Tracer()
    with pytest.raises(UntraceableError):
        tracer.trace(space["member"], x=REAL)
    assert not tracer.sightings.have_changed()


def inspect_locals(frame):
    """As a debugger's pane of variables does."""
    if frame.f_code.co_filename == __file__:
        for value in list(frame.f_locals.values()):
            for look in (
                repr,
                bool,
                len,
                hash,
                dir,
                lambda v: isinstance(v, float),
                lambda v: v.shape,
            ):
                with suppress(TypeError, AttributeError, ValueError):
                    look(value)


@contextmanager
def by_settrace():
    def hook(frame, *_):
        inspect_locals(frame)
        return hook

    before = sys.gettrace()
    sys.settrace(hook)
    yield
    sys.settrace(before)


@contextmanager
def by_monitoring():
    if not hasattr(sys, "monitoring"):
        pytest.skip("it came with Python 3.12")
    monitoring, line = sys.monitoring, sys.monitoring.events.LINE
    monitoring.use_tool_id(4, "pane")
    monitoring.register_callback(4, line, lambda *_: inspect_locals(sys._getframe(1)))
    monitoring.set_events(4, line)
    yield
    monitoring.set_events(4, 0)
    monitoring.free_tool_id(4)


def branching(settings, x):
    rates, either = settings.rates, np.exp(x) if x > 1 else x
    both = np.array([either, x])
    return both[0] / rates[0] if x > 0 else either


@pytest.mark.parametrize("debugger", [by_settrace, by_monitoring])
def test_a_debugger_leaves_no_mark(debugger):
    settings = SimpleNamespace(rates=[2.0])
    alone = Tracer().trace(branching, settings, x=REAL)
    with debugger():
        watched = Tracer().trace(branching, settings, x=REAL)
    assert (watched.outputs, watched.doubt) == (alone.outputs, alone.doubt)


def test_runs_that_branch_differently_stop_the_tracer():
    tests = (apply("lt", named("x", int), constant(k)) for k in range(9))
    with pytest.raises(UntraceableError, match="did not branch alike"):
        paths.explore_all(lambda: paths.decide(next(tests)), paths.Exploration())


@pytest.mark.parametrize(
    ("before", "identities"),
    [
        ([("LOAD_GLOBAL", 0), ("COPY", 1), ("LOAD_COMMON_CONSTANT", 3)], []),  # all(… for …)
        ([("LOAD_FAST", 0), ("LOAD_COMMON_CONSTANT", 7)], [["None"]]),
        ([("LOAD_FAST", 0), ("LOAD_COMMON_CONSTANT", 9)], [[]]),  # x is True
    ],
)
def test_the_is_that_newer_compilers_insert_is_let_through(before, identities, monkeypatch):
    steps = [
        SimpleNamespace(opname=name, arg=arg, argval=arg, positions=None, is_jump_target=False)
        for name, arg in [*before, ("IS_OP", 0)]
    ]
    monkeypatch.setattr(dis, "get_instructions", lambda _: steps)
    found = bytecode.survey.__wrapped__(branching.__code__)
    assert [dotted for dotted, _ in found.identities] == identities


def test_equal_expressions_are_one_object_across_threads():
    def chain(_):
        return [apply("neg", named(("shared", k), int)) for k in range(5000)]

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            first, *others = pool.map(chain, range(4))
    finally:
        sys.setswitchinterval(interval)
    assert others == [first] * 3
