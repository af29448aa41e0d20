"""The appendix's general theorem: if each operation commutes with the verdict, so does a formula.

An operation F on values *commutes* with the verdict if there is an operation f on truth values with
verdict(F(x₁ … xₙ)) = f(verdict(x₁) … verdict(xₙ)). Nothing says what f is. So this covers a
semantics with folds of its own for `and`, `or`, `always`, `eventually` and the quantifiers, and
Theorem 2 is the case in which each f is the Boolean operation that one expects.
"""

from types import SimpleNamespace

import pytest
import z3
from any_algebra import ANY, BOOL, GRADES, K, but, follows
from hypothesis import assume, given
from operators import STEPS, TRACE, at_random, semantics_of, values

import stlgo
from stlgo.laws.strategies import formulas, traces
from stlgo.semantics.folds import PLACES
from stlgo.solver.truths import alike, both
from support import examples

OPERATIONS = ["zero", "one", "add", "mul", "neg", "label", "count", "quantifier", *PLACES]


class AnyFunction(stlgo.Aggregator):
    """An aggregator that is any function at all of its list of values."""

    def __init__(self, function):
        self.function, self.accumulator = function, None

    def __call__(self, operands):
        return self.function(*operands)


def semantics_from(operation):
    """`operation(name, *details)` is a function of any number of values."""
    algebra = SimpleNamespace(
        zero=operation("zero")(),
        one=operation("one")(),
        **{name: operation(name) for name in ("add", "mul", "neg")},
    )
    return semantics_of(
        algebra,
        label=lambda margin: operation("label", margin)(),
        neighbours=lambda count: AnyFunction(operation("count", count)),
        quantifier=lambda count: AnyFunction(operation("quantifier", count)),
        folds=stlgo.Folds(**{place: AnyFunction(operation(place)) for place in PLACES}),
    )


def is_proved(formula, commuting=OPERATIONS, trace=TRACE):
    """The premise is stated at each use of an operation, whatever its number of operands."""
    premises = []

    def on_truths(*name):
        return lambda *ps: z3.Function(f"f{name}", *[BOOL] * len(ps), BOOL)(*ps)

    def on_values(*name):
        def operation(*xs):
            value = z3.Function(f"F{name}", *[K] * len(xs), K)(*xs)
            if name[0] in commuting:
                premises.append(ANY.verdict(value) == on_truths(*name)(*map(ANY.verdict, xs)))
            return value

        return operation

    found = values(formula, semantics_from(on_values), lambda name: z3.Const(name, K), trace)
    truths = values(
        formula, semantics_from(on_truths), lambda n: ANY.verdict(z3.Const(n, K)), trace
    )
    return follows(
        both(*(alike(ANY.verdict(found[at]), truths[at]) for at in found)), [], *premises
    )


@pytest.fixture(autouse=True)
def walks_take_every_hop(monkeypatch):
    """To stop when two values are the same is a short cut. Theorem 2's proof covers it."""
    monkeypatch.setattr(stlgo.semantics.routes, "same", lambda a, b: False)


@pytest.mark.parametrize("formula", STEPS)
def test_the_step_for_each_operator(formula):
    assert is_proved(formula)


@pytest.mark.filterwarnings("ignore::stlgo.logic.StlgoWarning")
@examples(30)
@given(formulas(members=True), traces(max_steps=3, max_agents=3))
def test_the_interpreter_joins_the_steps_in_any_formula(formula, trace):
    try:
        assert is_proved(formula, trace=trace)
    except stlgo.logic.MissingDataError:  # a mean of nobody
        assume(False)


NEEDED_BY = {
    "zero": "false",
    "one": "true",
    "add": "p reach[0,1]{a} q",
    "mul": "p reach[0,1]{a} q",
    "neg": "not p",
    "label": "x > 0",
    "count": "in[1,2]{a} p",
    "quantifier": "exists p",
    "conjunction": "p and q",
    "disjunction": "p or q",
    "always": "always p",
    "eventually": "eventually p",
}


@pytest.mark.parametrize("name", OPERATIONS)
def test_the_proof_fails_if_any_one_operation_need_not_commute(name):
    assert not is_proved(NEEDED_BY[name], set(OPERATIONS) - {name})


def test_so_does_the_theorem():
    """With a sum for ⊕, operands of the same verdicts give two verdicts, which no f can do."""
    for algebra, verdicts in (GRADES, 1), (but(GRADES, add=lambda a, b: min(a + b, 3)), 2):
        violated = at_random(0, lambda random: random.randrange(2))
        found = values("p or q", semantics_of(algebra), violated).values()
        assert len(set(map(GRADES.verdict, found))) == verdicts
