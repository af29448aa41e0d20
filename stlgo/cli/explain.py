"""`stlgo explain`"""

import json

import click
from typing_extensions import Unpack

from .. import explanations, instances
from ..files import summary
from ..logic.formulas import graphs_read
from ..semantics import evaluate
from . import options
from .terminal import SATISFIED, VIOLATED, say


@click.command()
@click.argument("file")
@options.formula_options
@click.option("--at", "at_step", default=0, metavar="STEP", help="The step to explain, from 0.")
@click.option("--for", "for_agent", metavar="ID", help="The agent to explain; by default, all.")
@options.reading_options
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object a formula.")
@click.option("--plot", metavar="FILE", help="Draw the graph, with the witnesses marked.")
def explain(
    file: str,
    texts: tuple[str, ...],
    spec: str | None,
    at_step: int,
    for_agent: str | None,
    as_json: bool,
    plot: str | None,
    **reading: Unpack[options.Reading],
) -> None:
    """Say why the trace in FILE satisfies or violates a formula.

    Exit status: 0 satisfied, 1 violated, 2 error.
    """
    formulas = list(options.chosen_formulas(texts, spec).values())
    if plot and len(formulas) > 1:
        raise click.UsageError("--plot draws one formula: give just one")
    trace = options.reader(formulas, reading)(file)
    found = [explanations.explain(formula, trace, at_step, for_agent) for formula in formulas]
    if plot:
        from ..plots import save_witnesses

        save_witnesses(
            evaluate(formulas[0], trace, instances.minmax()), at_step, found[0].witnesses, plot
        )
    if not as_json:
        say(f"{file}: {summary(trace, sorted(set().union(*map(graphs_read, formulas))))}")
    for explanation in found:
        if as_json:
            click.echo(json.dumps(explanation.to_json()))
        else:
            say(f"\n{explanation}")
    raise click.exceptions.Exit(SATISFIED if all(each.verdict for each in found) else VIOLATED)
