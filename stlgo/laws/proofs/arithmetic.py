"""Traced programs as terms of Z3: the table from their operations.

A function that is not modelled gives any result that keeps the facts listed for it. That can cost
a proof, but cannot make a false one.
"""

import math
import operator
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from functools import reduce
from itertools import count

import z3

from stlgo.compiler.tracing import Expr, Program
from stlgo.compiler.tracing.expressions import Kind
from stlgo.compiler.tracing.sets import SET
from stlgo.solver.truths import Term, Truth, alike, both, either, implies, no

from .reals import Line, Pieces, Real, at_most, below, equal, identical, less, pick

_LARGEST = 1.7976931348623157e308


def _fmod(a: Real, b: Real) -> Real:
    rest = pick(b.value == 0, a.value, a.value - b.value * _rounded("trunc", a.value / b.value))
    return a.line.computed(Pieces(rest, a.minus), either(a.nan, b.nan, a.infinite, b.is_zero))


def _rounded(how: str, x: Term) -> Term:
    if how == "rint":  # a half goes to the even side
        up = z3.ToInt(x + 0.5)
        return z3.ToReal(z3.If(z3.And(z3.ToReal(up) == x + 0.5, up % 2 == 1), up - 1, up))
    floor, ceil = z3.ToReal(z3.ToInt(x)), -z3.ToReal(z3.ToInt(-x))
    return {"floor": floor, "ceil": ceil, "trunc": z3.If(x < 0, ceil, floor)}[how]


def _floordiv(a: Term, b: Term) -> Term:
    return z3.If(b > 0, a / b, (-a) / (-b))


OPERATIONS: dict[str, Callable[..., Term]] = {
    "select": pick,
    "not": no,
    "and": both,
    "or": either,
    "lt": less,
    "le": at_most,
    "eq": equal,
    "ne": lambda a, b: a.nan if a is b and isinstance(a, Real) else no(equal(a, b)),
    "add": operator.add,
    "sub": lambda a, b: a + -b,
    "mul": operator.mul,
    "neg": operator.neg,
    "abs": lambda x: abs(x) if isinstance(x, Real) else z3.If(x < 0, -x, x),
    "floordiv": _floordiv,
    "mod": lambda a, b: a - b * _floordiv(a, b),
    "bitnot": lambda x: -x - 1,
    "div": operator.truediv,
    "fmod": _fmod,
    "copysign": lambda a, b: pick(b.minus, -abs(a), abs(a)),
    **{
        how: lambda x, how=how: x.with_value(_rounded(how, x.value))
        for how in ("floor", "ceil", "trunc", "rint")
    },
    **dict.fromkeys(("minimum", "imin"), lambda a, b: pick(below(a, b), a, b)),
    **dict.fromkeys(("maximum", "imax"), lambda a, b: pick(below(a, b), b, a)),
    "union": z3.SetUnion,
    "intersection": z3.SetIntersect,
    "difference": z3.SetDifference,
    "subset": z3.IsSubset,
    "satisfied": lambda x: no(x.minus),
    "short": lambda x: both(no(x.infinite), no(x.nan)) if isinstance(x, Real) else True,
}

_SATURATING = {"tanh": 1.0, "erf": 1.0, "atan": math.pi / 2}
"""Functions that rise and keep the sign, each with its limit at +∞."""
_LOGARITHMS = ("log", "log2", "log10")
_LEAST_ARGUMENT = {
    **dict.fromkeys((*_SATURATING, "exp", "expm1", "asinh"), -math.inf),
    **dict.fromkeys((*_LOGARITHMS, "sqrt"), 0.0),
    "log1p": -1.0,
}
"""Where each rising function's domain begins."""


class Terms(Line):
    """Makes terms, and keeps the facts about those that it had to invent."""

    def __init__(self) -> None:
        super().__init__()
        self._numbers = count()
        self.invented: list[Term] = []
        self.is_nonlinear = False
        self.ranks: list[object] = []
        """What `rankings.py` has invented for this question."""
        self._calls = defaultdict[str, list[tuple[Sequence[Real], Real]]](list)

    def forget(self) -> None:
        """Start a new question."""
        self.facts, self.invented, self.is_nonlinear = [], [], False
        self._calls.clear()
        self.ranks.clear()

    def known(self, value: float) -> Term:
        if type(value) is float:
            return self.constant(value)
        return value if isinstance(value, bool) else z3.IntVal(value, self.context)

    def unknown(self, kind: Kind) -> Term:
        """Any value of the kind but NaN, once `well_formed` is assumed."""
        name, context = f"x{next(self._numbers)}", self.context
        if kind is float:
            return Real(self, z3.Real(name, context))
        if kind is SET:
            return z3.Const(name, z3.ArraySort(z3.IntSort(context), z3.BoolSort(context)))
        return z3.Bool(name, context) if kind is bool else z3.Int(name, context)

    def real(self, whole: Term) -> Real:
        return self.computed(Pieces(z3.ToReal(whole), whole < 0))

    def run(
        self,
        program: Program,
        rank: Callable[[Term], Term] | None = None,
        /,
        **arguments: Sequence[Term],
    ) -> tuple[list[Term], Truth]:
        """The outputs, and where Python might raise or give NaN instead. `rank` gives r(k)."""
        inputs: dict[Hashable, Term] = {
            (name, at): x for name, leaves in arguments.items() for at, x in enumerate(leaves)
        }
        done: dict[Expr, Term] = {}
        for x in program.steps:
            if x.op == "rank" and rank:
                done[x] = rank(done[x.args[0]])
            elif x.op in ("no_elements", "singleton"):
                done[x] = self._set(x.datum, [done[arg] for arg in x.args])
            elif x.args:
                done[x] = self._applied(x, [done[arg] for arg in x.args])
            else:
                done[x] = inputs[x.datum] if x.op == "input" else self.known(x.value)
        return [done[x] for x in program.outputs], done[program.doubt]

    def _set(self, pattern: Hashable, numbers: Sequence[Term]) -> Term:
        """The set of one element, or with no pattern the empty set. Elements are numbered."""
        whole = z3.IntSort(self.context)
        if pattern is None:
            return z3.EmptySet(whole)
        number_of = z3.Function(f"element {pattern}", *[whole] * (len(numbers) + 1))
        return z3.SetAdd(z3.EmptySet(whole), number_of(*numbers))

    def _applied(self, x: Expr, args: Sequence[Term]) -> Term:
        """The term of one traced operation, from the terms of its arguments."""
        unknowns = [arg.op != "const" for arg in x.args]
        divides = x.op in ("div", "fmod", "floordiv", "mod") and unknowns[1]
        self.is_nonlinear |= divides or x.op == "pow" or (x.op == "mul" and all(unknowns))
        if x.op in OPERATIONS:
            return OPERATIONS[x.op](*args)
        if x.op == "to_float":
            return self.real(args[0])
        if x.op == "to_int":
            if isinstance(args[0], Real):
                return z3.ToInt(args[0].value)
            return pick(args[0], self.known(1), self.known(0))
        constants = [arg.value if arg.op == "const" else None for arg in x.args]
        for mask, other in zip(constants, args[::-1], strict=True):
            if x.op == "bitand" and isinstance(mask, int) and mask > 0 and not mask & (mask + 1):
                return other % (mask + 1)  # the mask is all ones
        if x.op == "pow":
            times = constants[1] or 0
            if times in (1, 2, 3, 4):
                return reduce(operator.mul, [args[0]] * int(times))
        return self._called(x.op, args) if x.kind is float else self._on_bits(x.op, *args)

    def invent(self, kind: Kind) -> Term:
        """A new variable for a result that is known only by the facts added about it."""
        result = self.unknown(kind)
        self.invented += variables([result])
        self.facts.append(well_formed([result]))
        return result

    def _on_bits(self, op: str, a: Term, b: Term) -> Term:
        result, are_bits = self.invent(int), both(a >= 0, a <= 1, b >= 0, b <= 1)
        is_set = {"bitand": a + b == 2, "bitor": a + b > 0, "bitxor": a + b == 1}[op]
        self.facts.append(implies(are_bits, result == pick(is_set, self.known(1), self.known(0))))
        return result

    def _called(self, name: str, args: Sequence[Real]) -> Real:
        """The invented result of a function such as `exp`, consistent with its other calls."""
        x, y, rises = args[0], self.invent(float), name in _LEAST_ARGUMENT
        if rises:
            y.nan = either(x.nan, less(x, self.known(_LEAST_ARGUMENT[name])))
        else:
            y.nan = self.invent(bool)
        self.facts.append(implies(no(y.nan), self._facts_of(name, x, y)))
        for others, z in self._calls[name]:
            are_numbers = both(*(no(each.nan) for each in (*args, *others)))
            same = both(are_numbers, *map(identical, args, others))
            self.facts.append(implies(same, both(alike(y.nan, z.nan), identical(y, z))))
            if rises:
                in_order = both(
                    alike(less(x, others[0]), less(y, z)), alike(less(others[0], x), less(z, y))
                )
                self.facts.append(either(y.nan, z.nan, both(y.infinite, z.infinite), in_order))
        self._calls[name].append((args, y))
        return y  # type: ignore[no-any-return]  # a float is invented as a Real

    def _facts_of(self, name: str, x: Real, y: Real) -> Truth:
        """What is known of y = name(x)."""

        def at(point: float, value: float) -> Truth:
            """y is this at that point, and lies on the side of it that x does."""
            here, there = self.known(point), self.known(value)
            return both(
                alike(equal(x, here), equal(y, there)), alike(less(x, here), less(y, there))
            )

        inf, keeps_sign = math.inf, both(alike(x.minus, y.minus), at(0.0, 0.0))
        if name in _SATURATING:
            return both(keeps_sign, at(inf, _SATURATING[name]), at(-inf, -_SATURATING[name]))
        if name in _LOGARITHMS:
            return both(at(1.0, 0.0), at(0.0, -inf), at(inf, inf), implies(y.is_zero, no(y.minus)))
        if name in ("exp", "expm1"):  # `math` raises where they overflow, so that is kept
            overflows = alike(y.infinite, less(self.known(math.log(_LARGEST)), x))
            if name == "exp":
                return both(overflows, at(-inf, 0.0), at(0.0, 1.0), no(y.minus))
            return both(overflows, at(-inf, -1.0), keeps_sign)
        if name in ("log1p", "sqrt", "asinh"):
            middle = {"log1p": (-1.0, -inf), "sqrt": (1.0, 1.0), "asinh": (-inf, -inf)}[name]
            return both(keeps_sign, at(*middle), at(inf, inf))
        return True


def variables(leaves: Sequence[Term]) -> list[Term]:
    """The one term that each leaf is, if it is not NaN."""
    return [leaf.rank if isinstance(leaf, Real) else leaf for leaf in leaves]


def well_formed(leaves: Sequence[Term]) -> Truth:
    return both(*(leaf.is_well_formed for leaf in leaves if isinstance(leaf, Real)))


def value_in(model: Term, leaf: Term) -> float:
    """A leaf's value in the model, as the nearest of Python's own numbers."""
    if isinstance(leaf, Real):
        minus, infinite = value_in(model, leaf.minus), value_in(model, leaf.infinite)
        value = model.eval(leaf.value, model_completion=True)
        exact = (value.approx(20) if z3.is_algebraic_value(value) else value).as_fraction()
        size = math.inf if infinite else float(min(abs(exact), Fraction(_LARGEST)))
        return -size if minus else size
    if isinstance(leaf, bool):
        return leaf
    value = model.eval(leaf, model_completion=True)
    return bool(z3.is_true(value)) if z3.is_bool(value) else int(value.as_long())
