"""A derived form gives just what plain Python does, or declines. The members are generated."""

import heapq
import math
import random
from itertools import product

import numpy as np
import pytest

from stlgo import instances
from stlgo.compiler.backends import DoubtError
from stlgo.compiler.tracing import Layout, UntraceableError
from stlgo.compiler.tracing.shapes import Scalar
from stlgo.engine.derivations import Deriver, Runner
from support import EFFORT

FLOATS = [0.0, -0.0, 1.0, -1.0, 0.5, -2.5, 3.0, 0.1, 710.0, 1e300, -5e-324, math.inf, -math.inf]
INTS = [0, 1, -1, 2, -7, 40, 2**31, 2**52 + 1, 1 - 2**53]
CASES = [
    (x, y, INTS[(3 * i) % len(INTS)] if i % 3 else INTS[i // 3 % len(INTS)], i % 5 < 2)
    for i, (x, y) in enumerate(product(FLOATS, FLOATS))
]
TAKES = {
    name: Layout(Scalar(kind)) for name, kind in zip("xynp", (float, float, int, bool), strict=True)
}

LEAVES = [*"xxxyynnp", "0", "1", "-1", "2", "3", "0.0", "-0.0", "0.5", "True", "math.inf", "2**40"]
UNARY = [
    *(f"{name}({{}})" for name in ["-", "+", "abs", "float", "int", "bool", "round", "not "]),
    *(f"math.{name}({{}})" for name in ["exp", "log", "sqrt", "tanh", "floor", "ceil", "isinf"]),
    *(f"math.{name}({{}})" for name in ["isnan", "log1p", "sin", "erf", "atan", "trunc", "fabs"]),
    *("satisfied({})", "sigmoid({})", "({}) ** 2", "({}) ** -1", "~int({})", "int({}) >> 1"),
    *(
        "isinstance({}, float)",
        "type({}) == int",
        "helper({})",
        "len(str({}))",
        "(1, 2.0)[bool({})]",
    ),
]
BINARY = [
    *(
        f"({{}}) {op} ({{}})"
        for op in [
            "+",
            "-",
            "*",
            "/",
            "//",
            "%",
            "+",
            "-",
            "*",
            "<",
            "<=",
            ">",
            ">=",
            "==",
            "!=",
            "and",
            "or",
        ]
    ),
    *(f"{name}({{}}, {{}})" for name in ["min", "max", "minimum", "maximum", "math.copysign"]),
    *(
        "math.atan2({}, {})",
        "math.isclose({}, {}, abs_tol=0.5)",
        "sorted([{}, {}], key=lambda v: (abs(v), v > 0))[0]",
        "float({}) ** ({})",
        "divmod({}, {})[1]",
        "sum([{}, {}])",
    ),
    *("sorted([{}, {}])[0]", "sorted(({}, {}), reverse=True)[0]", "int({}) & int({})"),
    *("bool({}) ^ bool({})", "({}) in (0, {})", "(({}), 1) < (({}), 0)"),
]
UNARY += [
    *(f"np.{name}({{}})" for name in ["exp", "log", "tanh", "sqrt", "abs", "sign", "signbit"]),
    *(f"np.{name}({{}})" for name in ["float64", "int64", "bool_", "isfinite", "square", "floor"]),
    *("np.float64({})", "np.bool_({})", "~np.bool_({})", "np.clip({}, 0, 1)", "np.exp({}) ** 1.5"),
    *("np.clip({}, -1.0, -0.0)", "{{True: 1, False: 2.0}}[({}) > 0]", "[1, 2, 3.0][int({}) % 3]"),
]
BINARY += [
    *(f"np.{name}({{}}, {{}})" for name in ["minimum", "maximum", "logaddexp", "hypot"]),
    *(f"np.{name}([{{}}, {{}}, y])" for name in ["sum", "mean", "min", "max", "std", "median"]),
    *("np.copysign({}, {})", "np.sort([{}, {}])[1]", "np.where({}, {}, x) * 1", "sum([{}, {}, x])"),
    *("(np.array([{}, 1]) * ({})).sum()", "heapq.nlargest(2, [{}, {}, x])[1]"),
    *("np.sum([{}, {}, 0.1, x, y] * 4)", "heapq.nsmallest(1, [{}, {}], key=abs)[0]"),
]
BODIES = [
    "return [{}, {{'a': {}}}]",
    "try:\n        return helper({})\n    except ValueError:\n        return 7",
    "try:\n        return inverse({})\n    except ArithmeticError as e:\n"
    "        return isinstance(e, OverflowError)",
    "return {}",
    "return {}, {}",
    "if {}:\n        return {}\n    return {}",
    "z = {}\n    if z > 0:\n        z += {}\n    elif {}:\n        return None\n    return z",
    "try:\n        return {}\n    except (ZeroDivisionError, OverflowError):\n        return {}",
    "try:\n        return {}\n    except:\n        return {}",
    "if {}:\n        raise ValueError(f'bad {{x}}')\n    return {}",
    "z = {}\n    for k in range(3):\n        z = z * 2 - k if z < {} else z\n    return z",
]


def helper(value):
    if value > 1:
        return 1
    return value / 2 if value else -value


def inverse(value):
    if value == 3:
        raise OverflowError
    return 1 / value


def expression(rng, depth):
    if depth == 0 or rng.random() < 0.15:
        return rng.choice(LEAVES)
    form = rng.choice([rng.choice(UNARY), rng.choice(BINARY), rng.choice(BINARY)])
    form = "({}) if ({}) else ({})" if rng.random() < 0.1 else form
    return "(" + form.format(*(expression(rng, depth - 1) for _ in range(3))) + ")"


def member(seed):
    rng = random.Random(seed)
    body = rng.choice(BODIES).format(*(expression(rng, rng.choice([1, 2, 3])) for _ in range(3)))
    space = {"math": math, "np": np, "heapq": heapq, **vars(instances)}
    space |= {"helper": helper, "inverse": inverse}
    exec(source := f"def member(x, y, n, p):\n    {body}", space)
    return source, space["member"]


def outcome(function, case):
    try:
        return repr(function(*case))
    except Exception as error:
        return type(error).__name__


def derived(runner, deriver, cases):
    columns = [[np.array(column)] for column in zip(*cases, strict=True)]
    with np.errstate(all="ignore"):
        leaves, form = runner(deriver, columns, (len(cases),))
    layout = runner.program.layout
    assert not layout.keyed
    rows = zip(*(leaf.tolist() for leaf in leaves), strict=True) if leaves else [()] * len(cases)
    return [repr(layout.shape.build(iter(row))) for row in rows], form.how


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(("engine", "members"), [("numpy", 300), ("compiled", 40)])
def test_a_traced_member_equals_the_plain_one_in_value_type_and_sign(engine, members):
    pytest.importorskip("numba") if engine == "compiled" else None
    traced = vouched = returned = 0
    for seed in range(members * EFFORT):
        (source, function), deriver = member(seed), Deriver(engine)
        try:
            runner = Runner(deriver.tracer.trace(function, **TAKES), TAKES)
        except UntraceableError:
            continue
        traced, trusted = traced + 1, []
        for case in CASES[seed % 3 :: 3]:
            expected = outcome(function, case)
            returned += not expected.endswith("Error")
            try:
                (found,), how = derived(runner, deriver, [case])
            except DoubtError:
                continue
            assert found == expected, (source, case)
            assert how == ("traced" if engine == "numpy" else engine) or "np." in source
            trusted.append(case)
        vouched += len(trusted)
        if many := trusted * (1 + 1200 // max(len(trusted), 1)):  # long enough to run on vectors
            expected = [outcome(function, case) for case in trusted]
            assert derived(runner, deriver, many)[0][: len(trusted)] == expected, source
    assert traced > 0.6 * members * EFFORT, "the tracer gives up too readily"
    assert vouched > 0.75 * returned, "it doubts too readily"
