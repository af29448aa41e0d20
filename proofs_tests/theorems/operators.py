"""Our interpreter on each operator in turn, with operands about which nothing is known.

An induction on formulas has one step for each operator: if its operands have some property, so has
the whole. The predicates `p` and `q` stand for those operands. Their values are not computed from
the trace, but are given, so they may be any values at all.

*What is bounded.* A step is taken on `TRACE`: 4 steps, 3 agents of which one is absent for a step,
and 2 graphs. On a larger trace the interpreter hands longer lists to the same folds, and each fold
is proved for any length by an induction of its own. Which values go in a list depends on the trace
alone, as the textbook is generic in K and cannot look into a value.
"""

from random import Random

import numpy as np

import stlgo
from stlgo.semantics.interpreter import interpret
from stlgo.semantics.pointwise import Pointwise
from stlgo.semantics.subformulas import Plan
from support import variant

STEPS = [
    *("true", "false", "p", "x > 0"),
    *("not p", "p and q", "p or q", "p -> q", "p <-> q"),
    *("eventually[1,2] p", "once p", "always p", "historically[0,2] p", "steps[1,2]{next [0,3]} p"),
    *("p until[1,3] q", "p until_open q", "p since[0,2] q"),
    *(
        "in[1,2]{a} p",
        "out[2,inf]{a within [1,2]} p",
        "in[1,2]{any a, b} p",
        "out[1,2]{all a, b} p",
    ),
    *("p reach[0,1]{a} q", "p reach[1,1]{a} q", "p reach[1,3]{b} q"),
    *("somewhere[1,2]{b} p", "everywhere[0,3]{b by weight} p"),
    *("exists p", "forall p", "agents[1,2] p", "agent(1) p"),
    *("in[50%,100%]{a} p", "agents[1,2]{where x > 0} always p", "out[1,2]{a} (p and x > x[self])"),
]
"""One operator each. The first two of `reach` are the steps of its induction on hops."""
ENDLESS = ["p reach{b} q", "p reach[0,3]{b by weight} q", "escape[1,inf]{b} p"]
"""These follow walks until the values stop changing."""

_random = np.random.default_rng(0)
TRACE = stlgo.Trace(
    {
        "x": _random.choice([-1.0, 0.0, 1.0], (4, 3)),
        "p": np.ones((4, 3), bool),
        "q": np.ones((4, 3), bool),
    },
    {
        "a": stlgo.Graph.from_dense(_random.choice([0, 1, 2, 3], (4, 3, 3))),
        "b": stlgo.Graph.from_dense(np.tile([[0, 1, 0], [0, 0, 2], [1, 0, 0]], (4, 1, 1))),
    },
    present=np.arange(12).reshape(4, 3) != 7,
)


def semantics_of(algebra, **members):
    """A semantics with these members. What is not given must not be needed."""
    given = {"label": None, "verdict": None, **members}
    own = {name: staticmethod(each) if callable(each) else each for name, each in given.items()}
    return variant(stlgo.Semantics, algebra=algebra, **own)()


def values(formula, semantics, operand, trace=TRACE):
    """ρ of the formula at each point, where `operand(name)` is that of p or q at one point."""

    class OnAnyOperands(Pointwise):
        def label(self, predicate, sort, /):
            if str(predicate) not in ("p", "q"):
                return super().label(predicate, sort)
            return {at: operand(f"{predicate} at {at}") for at in self.points(sort)}

    plan = Plan(stlgo.parse(formula) if isinstance(formula, str) else formula)
    return interpret(plan, OnAnyOperands(semantics, trace))[plan.root]


def at_random(seed, draw=lambda random: random.randrange(4)):
    """Operands for `values` under a concrete structure: by default, any of the four grades."""
    return lambda name: draw(Random(f"{seed} {name}"))
