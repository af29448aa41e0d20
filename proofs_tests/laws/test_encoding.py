"""Each operation means to Z3 what it does to Python. A difference here could be a false proof."""

import math
from fractions import Fraction
from itertools import product

import pytest

from stlgo.compiler.tracing import Layout, Tracer
from stlgo.compiler.tracing.expressions import LIBRARY
from stlgo.compiler.tracing.shapes import Scalar
from stlgo.instances import maximum, minimum, satisfied
from stlgo.laws.proofs.reals import Real, identical
from stlgo.laws.proofs.solving import Solver
from stlgo.solver.truths import both, no

INF = math.inf
FLOATS = [0.0, -0.0, 1.0, -2.0, 0.5, -2.5, INF, -INF]  # no result on them rounds, but for x / -2.5
INTS = [0, 1, -1, 2, -7, 12]
NAMES = {"math": math, "maximum": maximum, "minimum": minimum, "satisfied": satisfied}

ON_FLOATS = [
    *(f"a {op} b" for op in ["+", "-", "*", "/", "//", "%", "<", "<=", "==", "!="]),
    *(f"{name}(a, b)" for name in ["min", "max", "minimum", "maximum", "math.copysign"]),
    *("(a - b) < 1", "(a * b) == (a * b)", "math.isnan(a + b)", "max(a + b, 0.5)", "(a - b) >= b"),
]
ON_ONE_FLOAT = [
    *(f"{name}(a)" for name in ["-", "abs", "int", "round", "bool", "satisfied", "math.floor"]),
    *("math.ceil(a)", "math.isinf(a)", "a ** 2", "a ** 3", "round(a + 1)", "0.0 * a", "a + -0.0"),
]
ON_INTS = [
    *(f"a {op} b" for op in ["+", "-", "*", "//", "%", "<", "=="]),
    *("min(a, b)", "max(a, b)", "abs(a)", "~a", "a & 3", "a >> 1", "float(a) * 0.0", "a / 4"),
]


def encoded(text, kind, values):
    """Python's outcome; and a test of whether Z3 allows that, or anything else."""
    function, solver = eval(f"lambda a, b: {text}", NAMES), Solver()
    layout = Layout(Scalar(kind))
    program = Tracer().trace(function, a=layout, b=layout)
    for a, b in values:
        solver.forget()
        solver.start_a_proof()
        # Unknowns that are pinned, as constants would take a shorter way through the encoding.
        x, y = solver.unknown(kind), solver.unknown(kind)
        given = both(identical(x, solver.known(a)), identical(y, solver.known(b)))
        (found,), doubt = solver.run(program, a=[x], b=[y])
        try:
            expected = function(a, b)
        except (ArithmeticError, ValueError):
            expected = math.nan
        yield solver, given, found, doubt, expected, (a, b)


@pytest.mark.parametrize(
    ("text", "kind", "values"),
    [
        *((text, float, list(product(FLOATS, FLOATS))) for text in ON_FLOATS),
        *((text, float, list(product(FLOATS, [0.0]))) for text in ON_ONE_FLOAT),
        *((text, int, list(product(INTS, INTS))) for text in ON_INTS),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_an_operation_has_pythons_value_and_no_other(text, kind, values, monkeypatch):
    monkeypatch.setattr("stlgo.laws.proofs.solving._DEARER_IF_NONLINEAR", 4)  # it must decide
    for solver, given, found, doubt, expected, (a, b) in encoded(text, kind, values):
        if expected != expected:
            assert not solver.example(given, no(doubt)), (a, b)
        elif text != "a / b" or not math.isfinite(a * b) or Fraction(a) / Fraction(b) == expected:
            is_right = both(no(doubt), identical(found, solver.known(expected)))
            assert solver.example(given, is_right), (a, b)
            assert not solver.example(given, no(is_right)), (a, b)


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        *(
            (f"math.{name}(a, b)" if name in ("pow", "atan2") else f"math.{name}(a)", float)
            for name in LIBRARY
        ),
        *((f"a {op} b", int) for op in "&|^"),
    ],
)
def test_the_facts_of_a_function_that_is_not_modelled_allow_pythons_value(text, kind):
    firsts = [*FLOATS, -1.0, 3.0] if kind is float else INTS
    for solver, given, found, doubt, expected, at in encoded(
        text, kind, product(firsts, firsts[1:3])
    ):
        if expected != expected:
            assert solver.example(given, doubt), at
        else:
            assert solver.example(given, no(doubt), identical(found, solver.known(expected))), at
            assert not isinstance(found, Real) or solver.example(given, no(found.nan))


def test_an_overflow_of_exp_is_a_doubt():
    ((solver, given, _, doubt, expected, _),) = encoded("math.exp(a)", float, [(710.0, 0.0)])
    assert expected != expected
    assert not solver.example(given, no(doubt))
