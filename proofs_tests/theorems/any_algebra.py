"""How to prove a claim about our own code for every algebra at once.

A *structure* `s` has the members of a semantics: an algebra, a verdict, an accumulator and a
readout. In `ANY` they are symbols, of which the solver knows nothing but the premises that it is
given. Our code runs on them as it does on numbers, and gives terms such as `add(mul(p, q), r)`.
What follows from the premises about those terms is true of every structure that keeps them.

A *premise* is a function of a structure and of some variables, and holds for all their values. The
name of a variable gives its kind.

Every theorem has a *twin*, which shows that its proof can fail. It changes one member of `GRADES`,
a small concrete structure, so that just one premise is lost. The theorem is then false.
"""

from functools import cache
from inspect import signature
from itertools import product
from types import SimpleNamespace

import z3

from stlgo import Count, aggregator
from stlgo.solver.truths import both, no

K, M, E = map(z3.DeclareSort, ["Value", "State", "Interval"])
BOOL, INT = z3.BoolSort(), z3.IntSort()

ANY = SimpleNamespace(
    # The algebra, the verdict, and the order on values
    zero=z3.Const("zero", K),
    one=z3.Const("one", K),
    add=z3.Function("add", K, K, K),
    mul=z3.Function("mul", K, K, K),
    neg=z3.Function("neg", K, K),
    verdict=z3.Function("verdict", K, BOOL),
    below=z3.Function("below", K, K, BOOL),
    # The accumulator and the readout, each for an interval, and the order on states
    empty=z3.Function("empty", E, M),
    lift=z3.Function("lift", E, K, M),
    combine=z3.Function("combine", E, M, M, M),
    read=z3.Function("read", E, M, K),
    state_below=z3.Function("state_below", M, M, BOOL),
    # tallies(e, m, c): the state m may come from neighbours of which c are satisfied
    tallies=z3.Function("tallies", E, M, INT, BOOL),
    interval=lambda count: z3.Const(str(count), E),
    contains=z3.Function("contains", E, INT, BOOL),
)

GRADES = SimpleNamespace(
    # 0 and 1 are violated, and 2 and 3 are satisfied
    zero=0,
    one=3,
    add=max,
    mul=min,
    neg=lambda a: 3 - a,
    verdict=lambda a: a >= 2,
    below=lambda a, b: a <= b,
    # The state is the number of neighbours that are satisfied
    empty=lambda e: 0,
    lift=lambda e, a: int(a >= 2),
    combine=lambda e, m, n: m + n,
    read=lambda e, m: 3 if m in e else 0,
    state_below=lambda m, n: m <= n,
    tallies=lambda e, m, c: m == c,
    interval=lambda count: count,
    contains=lambda e, c: c in e,
)

KINDS = {"a": K, "b": K, "m": M, "n": M, "e": E, "c": INT, "p": BOOL}
"""By the first letter of a variable's name."""
CONCRETE = {
    K: range(4),
    M: range(4),
    INT: range(4),
    BOOL: [False, True],
    E: [Count(1, 2), Count(2)],
}


def variables(statement):
    return {name: KINDS[name[0]] for name in list(signature(statement).parameters)[1:]}


def for_all(statement):
    """A claim about `ANY`. Its variables are unknown, so a proof holds for all their values."""
    return statement(ANY, *(z3.Const(name, kind) for name, kind in variables(statement).items()))


def follows(claim, premises, *hypotheses):
    """Whether the solver shows that no structure keeps the premises and breaks the claim."""
    solver = z3.Solver()
    solver.set(auto_config=False, mbqi=False)
    solver.add(*map(_assumed, premises), both(*hypotheses), no(claim))
    return solver.check() == z3.unsat


@cache
def _assumed(premise):
    """The solver may use it only of terms that our code has computed, so its search ends."""
    unknowns = [z3.Const(name, kind) for name, kind in variables(premise).items()]
    body = premise(ANY, *unknowns)
    if not unknowns:
        return body

    def triggers(term):
        is_computed = term.sort() in (K, M) and term.children()
        asks_for_c = z3.is_app(term) and term.decl() == ANY.tallies and term.arg(2).eq(z3.Int("c"))
        if is_computed or asks_for_c:
            return [term]
        return [each for child in term.children() for each in triggers(child)]

    return z3.ForAll(unknowns, body, patterns=[z3.MultiPattern(*set(triggers(body)))])


def is_true_of(s, statement):
    """Of a concrete structure, by trying all values of the variables."""
    ranges = (CONCRETE[kind] for kind in variables(statement).values())
    return all(statement(s, *values) for values in product(*ranges))


def but(s, **members):
    """The same structure with other members."""
    return SimpleNamespace(**vars(s) | members)


def lost_by(s, premises):
    """The premises that a concrete structure does not keep."""
    return [premise for premise in premises if not is_true_of(s, premise)]


def without(premise, premises):
    return [each for each in premises if each is not premise]


def counting(s, e):
    """The structure's accumulator and readout for an interval, as one of our aggregators."""
    members = SimpleNamespace(
        empty=s.empty(e),
        lift=lambda a: s.lift(e, a),
        combine=lambda m, n: s.combine(e, m, n),
        read=lambda m: s.read(e, m),
    )
    return aggregator(members, members)


def going_on_from(state, f):
    """The aggregator f part way through its fold. Giving it one more value is an induction step."""
    own = f.accumulator
    return aggregator(SimpleNamespace(empty=state, lift=own.lift, combine=own.combine), f.readout)
