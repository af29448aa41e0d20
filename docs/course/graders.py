"""What each exercise asks for, by its number. To read this file is to spoil the exercises."""

import math
import warnings
from pathlib import Path

from swarm import POSITIONS, swarm

import stlgo
from stlgo import evaluate, instances, laws
from stlgo.instances import boolean, counting, hybrid, minmax, satisfied, signed_deficit


def at(step, agent, formula, semantics=minmax):
    linked = swarm.with_graph("sight", stlgo.Graph.radius(POSITIONS, 3.5))
    return evaluate(formula, linked, semantics()).at(step, agent)


def agm():
    return instances.agm(scale=100)


def soft_minimum_of_three_ones(beta):
    ones = stlgo.Trace({"x": [[1, 1, 1]]})
    return evaluate("forall x > 0", ones, instances.soft_minmax(beta)).value.low


def smallest_team(formula):
    return next(n for n in range(1, 9) if stlgo.find(formula, agents=n, steps=1))


VALUES = {
    "1.1": lambda: at(2, "cob", "not (battery < 15 or x > 12)"),
    "2.1": lambda: at(0, "bee", "eventually[1,3] always[0,1] battery > 20"),
    "2.2": lambda: at(0, "cob", "battery > 15 until battery > 44"),
    "2.4": lambda: at(0, "cob", "□[0,1] ◇[0,1] battery > 30"),
    "3.1": lambda: [
        at(4, "cob", "in[0,1]{comm} battery > 20", each)
        for each in (minmax, signed_deficit, hybrid)
    ],
    "3.3": lambda: [
        at(4, "cob", f"in[2,inf]{{{word} comm, sight}} battery > 20", signed_deficit)
        for word in ("any", "all")
    ],
    "5.1": lambda: at(4, "cob", "in[2,inf]{comm} battery >= 55", instances.min_plus),
    "6.1": lambda: at(0, "ant", "in[2,inf]{comm} battery > 20", counting),
    "7.1": lambda: at(1, "dot", 'battery > 20 reach{comm} role == "base"'),
    "8.1": lambda: at(0, "bee", "always battery > 30", agm),
    "9.1": lambda: soft_minimum_of_three_ones(2),
    "11.1": lambda: at(4, "cob", "in[1,inf]{comm} battery >= battery[self] + 5"),
    "11.2": lambda: at(4, "cob", "battery > mean{in comm}(battery, default=0)"),
    "12.1": lambda: smallest_team("exists in[3,inf]{comm} charging and agents[2,inf] not charging"),
}
"""The exercises whose answer is a number, or a list of them."""


def is_proved(subject, *names):
    report = laws.check(subject, only=names, examples=30)
    if not report.ok:
        return report  # so that the check can show its counterexample
    return all(report[law].proved for law in names)


def counted_by(kind, margins):
    return stlgo.layered(minmax(), neighbours=kind).neighbours(stlgo.Count(2))(margins)


def blank(number, *words):
    return {f"word {number} fits": lambda given: str(given[number - 1]).lower() in words}


def always_by(kind, formula):
    return at(0, "bee", formula, lambda: stlgo.layered(agm(), always=kind()))


def log():
    with warnings.catch_warnings(action="ignore"):  # the lesson has shown them
        return stlgo.load(Path(__file__).with_name("log.csv"), graphs={"comm": "radius:5"})


def status_above(bound):
    return evaluate(f"agent(ant) always Battery > {bound}", log(), instances.intervals()).status


def satisfies(batteries, formula):
    trace = stlgo.Trace({"battery": [[battery] for battery in batteries]})
    return evaluate(formula, trace, boolean()).verdict


SOMEONE_LOW = "exists eventually battery < 20"
MONOID = "fold_identity", "fold_commutative", "fold_associative"
OF_UNTIL = {"zero", "one", "add", "mul"}

DEMANDS = {
    "4.1": {
        "there are three margins": lambda margins: len(margins) == 3,
        "their mean is positive": lambda margins: sum(margins) > 0,
        "fewer than two are satisfied": lambda margins: sum(map(satisfied, margins)) < 2,
    },
    "4.2": {
        "it is sound and complete": lambda kind: laws.check(kind, only=["sound", "complete"]),
        "two or more to spare read as 2": lambda kind: all(
            kind(stlgo.Count(1)).read(c) == 2 for c in range(3, 12)
        ),
        "fewer read as before": lambda kind: all(
            kind(stlgo.Count(9)).read(c) == c - 9 for c in range(11)
        ),
    },
    "4.3": {
        "it is proved to be a commutative monoid, and monotone": lambda kind: is_proved(
            kind, *MONOID, "monotone"
        ),
        "it gives the largest margin": lambda kind: counted_by(kind, [-5.0, 30.0, 20.0]) == 30,
        "even if all are violated": lambda kind: counted_by(kind, [-5.0, -2.0]) == -2,
        "no neighbours are worst of all": lambda kind: counted_by(kind, []) == -math.inf,
    },
    "5.2": {
        "SAFE is satisfied": lambda kind: kind().verdict(kind().algebra.one),
        "it is sound": lambda kind: laws.check(kind(), only=["sound"]),
        "it is not complete": lambda kind: not laws.check(kind(), only=["complete"]).ok,
    },
    "5.3": {
        "there are five words": lambda words: len(words) == 5,
        **blank(1, "one"),
        **blank(2, "true", "satisfied"),
        **blank(3, "mul"),
        **blank(4, "and"),
        **blank(5, "every", "each"),
    },
    "5.4": {
        "each premise that the case uses is there": lambda names: set(names) >= OF_UNTIL,
        "no other is": lambda names: set(names) <= OF_UNTIL,
    },
    "6.2": {
        "it gives all three": lambda semantics: (
            evaluate(SOMEONE_LOW, swarm, semantics).value
            == (8.0, 3, {("cob", 2), ("cob", 3), ("bee", 4)})
        )
    },
    "6.3": {
        "it finds cob's worst step": lambda kind: (
            at(0, "cob", "always battery > 20", kind) == (-8, 3)
        ),
        "of equal satisfied margins, `always` takes the earliest": lambda kind: (
            at(1, "base", "always battery > 20", kind) == (80, 1)
        ),
        "its laws hold": lambda kind: laws.check(
            kind(), only=["add_commutative", "de_morgan", "distributive", "sound"], examples=30
        ),
    },
    "8.2": {
        "one in four gives -0.25": lambda kind: (
            always_by(kind, "always[0,3] battery > 20") == -0.25
        ),
        "four in six give -2/3": lambda kind: math.isclose(
            always_by(kind, "always battery > 40"), -2 / 3
        ),
        "a satisfied one is as before": lambda kind: math.isclose(
            always_by(kind, "always battery > 0"), at(0, "bee", "always battery > 0", agm)
        ),
    },
    "9.2": {"low is between 0 and 0.1": lambda beta: 0 < soft_minimum_of_three_ones(beta) < 0.1},
    "10.1": {
        "it is violated": lambda formula: not stlgo.explain(formula, log()).verdict,
        "it holds from step 4 on, and at no step before": lambda formula: (
            evaluate(formula, log(), minmax()).verdicts.tolist() == [False] * 4 + [True] * 2
        ),
        "its reason is step 3": lambda formula: (
            [reason.step for reason in stlgo.explain(formula, log()).tree.because] == [3]
        ),
    },
    "10.2": {
        "the first is inconclusive": lambda bounds: status_above(bounds[0]) == "inconclusive",
        "the second is violated": lambda bounds: status_above(bounds[1]) == "violated",
    },
    "12.2": {
        "it satisfies the first formula": lambda batteries: satisfies(
            batteries, "eventually battery > 20 and eventually battery < 30"
        ),
        "it violates the second": lambda batteries: (
            not satisfies(batteries, "eventually (battery > 20 and battery < 30)")
        ),
    },
}
"""The exercises whose answer has to pass tests, each with what it asks in words."""
