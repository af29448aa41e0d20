"""Checks of the course's exercises. An answer of `...` is one that has not been given yet.

A check says what is wrong with an answer, and never what the right one is.
"""

import json
import math
import shutil
import subprocess
import sys
from base64 import b64decode
from numbers import Real
from pathlib import Path
from tempfile import TemporaryDirectory

from graders import DEMANDS, VALUES
from hints import HINTS
from swarm import swarm

import stlgo
from stlgo.instances import boolean

# Agents and steps. The smallest come first, so that a difference is easy to read.
SIZES = [(1, 2), (2, 2), (3, 2), (2, 4), (4, 2), (5, 6)]


class Wrong(Exception):
    """Its text says what is wrong with an answer."""


def check(answer, exercise):
    """Say whether an answer to the exercise of this number is right, and if not, give a hint."""
    if answer is ...:
        print("Not answered yet.")
    elif exercise in VALUES:
        judge(compare_values, answer, VALUES[exercise](), exercise)
    elif exercise in DEMANDS:
        judge(meet_demands, answer, DEMANDS[exercise], exercise)
    else:
        key = json.loads(Path(__file__).with_name("key.json").read_text("utf-8"))
        judge(_compare_formulas, answer, b64decode(key[exercise]).decode(), exercise)


def type_check(source):
    """Print what `mypy --strict` says of a program. It reads stlgo, and no other library."""
    options = "--strict --no-site-packages --ignore-missing-imports --follow-imports=silent"
    with TemporaryDirectory() as folder:
        shutil.copytree(Path(stlgo.__file__).parent, Path(folder, "stlgo"))
        Path(folder, "program.py").write_text(source.lstrip(), "utf-8")
        command = [sys.executable, "-m", "mypy", *options.split(), "program.py"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    print(done.stdout or done.stderr, end="")


def judge(compare, answer, wanted, exercise=None):
    try:
        print(compare(answer, wanted) or "Correct.")
        return
    except (Wrong, stlgo.StlgoError) as error:
        print(f"Not right: {error}")
    except Exception as error:  # the answer may be a class, whose code can raise anything
        print(f"Not right: using it raised {type(error).__name__}: {error}")
        print("Is it the kind of thing that the exercise asks for?")
    if exercise:
        print(f"Hint: {HINTS[exercise]}")


def compare_values(answer, expected):
    """Compare a number, or a list of them, that was worked out with the one that stlgo computes."""
    if not isinstance(expected, list):
        _compare_numbers(answer, expected, "it")
    elif not isinstance(answer, (list, tuple)) or len(answer) != len(expected):
        raise Wrong(f"give a list of {len(expected)} numbers.")
    else:
        for place, (mine, wanted) in enumerate(zip(answer, expected, strict=True), 1):
            _compare_numbers(mine, wanted, f"entry {place}")


def _compare_numbers(mine, wanted, name):
    if isinstance(mine, bool) or not isinstance(mine, Real) or math.isnan(mine):
        raise Wrong(f"{name} must be a number, such as 4 or -0.5, and not {mine!r}.")
    is_a_count = isinstance(wanted, int)
    if is_a_count and mine != wanted:
        raise Wrong(f"{name} is too {'many' if mine > wanted else 'few'}.")
    if mine == 0 != wanted:
        raise Wrong(f"{name} is not zero, which would be a tie.")
    if math.copysign(1, mine) != math.copysign(1, wanted):
        if mine == wanted:
            raise Wrong(f"{name} is on the wrong side: 0.0 is satisfied, and -0.0 is violated.")
        raise Wrong(f"{name} has the wrong sign. Is the formula satisfied there, or violated?")
    if not math.isclose(mine, wanted, rel_tol=0.01):
        size = "far from" if abs(mine) > abs(wanted) else "close to"
        raise Wrong(f"{name} has the right sign, but is too {size} zero.")


def meet_demands(answer, demands):
    """`demands` maps each sentence to a test, which gives a truth value or a report on laws."""
    for words, test in demands.items():
        if not (outcome := test(answer)):
            failures = outcome.failures if isinstance(outcome, stlgo.laws.Report) else []
            raise Wrong("\n".join([f'it fails the test "{words}".', *map(str, failures)]))


def _compare_formulas(answer, wanted):
    """Any formula will do that has the sentence's verdict on every trace of each of the `SIZES`."""
    if not isinstance(answer, (str, stlgo.logic.Formula)):
        raise Wrong(f'give a formula in quotes, such as "forall x > 0", and not {answer!r}.')
    # Our swarm comes first: the solver would take a misspelt name for a new signal.
    mine, sentence = (stlgo.evaluate(each, swarm, boolean()) for each in (answer, wanted))
    if mine.sort is not sentence.sort:
        raise Wrong("it is about one agent, and the sentence about all. It needs a quantifier.")
    for agents, steps in SIZES:
        holds, found = _agreement(answer, wanted, agents, steps)
        if holds is False:
            raise Wrong(_difference(answer, found.trace))
    if holds is None:
        if mine.verdict != sentence.verdict:
            raise Wrong(_difference(answer, swarm))
        return f"Not judged, so try a simpler formula: {found}"
    praise = (
        "Correct.\nIt agrees with the sentence at step 0 of every trace of the sizes tried, the "
        f"largest of which is {found.size}. That is no proof for other sizes."
    )
    holds_with_one_step, _ = _agreement(answer, wanted, agents=1, steps=1)
    if holds_with_one_step is False:
        praise += (
            "\nThey do differ on a trace of one step. Where there is no next step, `next p` is "
            "true and `eventually[1,1] p` is false."
        )
    return praise


def _agreement(answer, wanted, agents, steps):
    """True, False or None for not known; and the solver's answer, or its refusal."""
    try:
        found = stlgo.equivalent(answer, wanted, agents=agents, steps=steps, seconds=20)
    except stlgo.StlgoError as refusal:  # as when the formula names more agents than there are
        return None, refusal
    return found.holds, found


def _difference(answer, trace):
    if stlgo.evaluate(answer, trace, boolean()).verdict:
        lines = ["at step 0 of this trace your formula is satisfied, but the sentence is false."]
    else:
        lines = ["at step 0 of this trace your formula is violated, but the sentence is true."]
    for step in range(trace.steps):
        lines.append(f"  step {step}")
        for agent, name in enumerate(trace.ids):
            values = (f"{signal} = {rows[step, agent]}" for signal, rows in trace.signals.items())
            lines.append(f"    agent {name}: {', '.join(values)}")
        for name, graph in trace.graphs.items():
            edges = [
                f"{trace.ids[source]} → {trace.ids[target]}"
                for at, source, target, _ in zip(*graph.edges(), strict=True)
                if at == step
            ]
            lines.append(f"    {name}: {', '.join(edges) or 'no edges'}")
    return "\n".join(lines)
