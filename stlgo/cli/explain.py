"""`stlgo explain`"""

import json

import click

from .. import explanations
from ..files.accounts import first_of
from ..logic import AnyFormula
from ..results import cautions
from . import options
from .outputs import Writing
from .positions import positions_for
from .progress import Stages
from .report import print_trace
from .terminal import SATISFIED, VIOLATED, say


@click.command(cls=Writing)
@click.argument("files", nargs=-1, required=True)
@options.formulas
@click.option("--at", "at_step", default=0, metavar="STEP", help="The step to explain, from 0.")
@click.option("--for", "for_agent", metavar="ID", help="The agent to explain; by default, all.")
@options.reader
@options.account_flag
@options.json_flag
@click.option("--plot", metavar="FILE", help="Draw the graph, with the witnesses and routes.")
def explain(
    files: tuple[str, ...],
    formulas: dict[str, AnyFormula],
    at_step: int,
    for_agent: str | None,
    reader: options.FileOptions,
    account: bool,
    as_json: bool,
    plot: str | None,
) -> None:
    """Say why the trace in FILES satisfies or violates a formula.

    --for and --at take any incident that `stlgo check` lists.

    Exit status: 0 satisfied, 1 violated, 2 error.
    """
    if plot and len(formulas) > 1:
        raise click.UsageError(
            "--plot draws one formula: give just one, or pick it with --only NAME"
        )
    if files[1:] and not reader.options.join:
        raise click.UsageError("explain takes one trace: give one file, or --join")
    with Stages(2) as stages:
        stages.begin(f"reading {first_of(files)}")
        trace = reader.of_signals_in(formulas)(files if files[1:] else files[0])
        if trace.has_errors:
            told = (
                "explain takes the samples as given, with no heed to error bars: `check` heeds them"
            )
            cautions.warn([told], stacklevel=1)
        stages.begin("explaining")
        found = [
            explanations.explain(each, trace, at_step, for_agent) for each in formulas.values()
        ]
    if plot:
        from ..plots.figures import save_witnesses

        save_witnesses(found[0], plot, positions_for(trace, files, reader))
    if as_json:
        for explanation in found:
            click.echo(json.dumps(explanation.to_json()))
    else:
        print_trace(first_of(files), trace, formulas.values(), account)
        for explanation in found:
            say(f"\n{explanation}")
    raise click.exceptions.Exit(SATISFIED if all(each.verdict for each in found) else VIOLATED)
