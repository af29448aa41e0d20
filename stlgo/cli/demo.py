"""`stlgo demo`"""

import click
from rich import box
from rich.table import Table
from rich.text import Text

from .. import scenarios
from ..helpers.loader import find_semantics
from ..results.evaluation import Result, evaluate, value_text
from .terminal import STYLES, console, say

_QUESTIONS = {
    "someone soon senses a car at the goal": "exists eventually[0,10] out[1,4]{sense} goal >= 0",
    "nobody ever hears five cars near the goal": "forall always[0,20] in[0,4]{comm} goal > -20",
    "everyone soon has a contact": "forall eventually[0,20] in[1,inf]{comm} goal > -100",
    "most soon have two contacts": "agents[75%,100%] eventually[0,10] in[2,inf]{comm} goal > -70",
}
_KEY = """A + means satisfied and a - violated, even at 0. The signs agree; the sizes differ:
  minmax          how far the signals may move before the verdict changes
  signed_deficit  how many neighbours or agents a count has to spare, or is off by
  hybrid          at each count, the sum of those two"""


@click.command()
def demo() -> None:
    """Monitor a simulated swarm under four semantics, side by side."""
    trace = scenarios.dubins()
    say(f"{trace.agents} cars drive at random for {trace.steps} steps.")
    say("`goal` is how far inside the goal's circle a car is, and is negative outside it.")
    names = "boolean", "minmax", "signed_deficit", "hybrid"
    table = Table("formula", *names, box=box.HORIZONTALS, show_lines=True)
    for question, formula in _QUESTIONS.items():
        cells = (_cell(evaluate(formula, trace, find_semantics(name))) for name in names)
        table.add_row(Text.assemble((question, "bold"), f"\n{formula}"), *cells)
    console().print(table)
    say(_KEY)
    say("Next, try: stlgo simulate swarm.npz; stlgo check swarm.npz -f FORMULA; stlgo laws hybrid")


def _cell(result: Result[object]) -> Text:
    return Text(value_text(result.value), STYLES[result.status])
