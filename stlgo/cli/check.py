"""`stlgo check`"""

import json

import click
from typing_extensions import Unpack

from ..export import to_json, write_results
from ..files import summary
from ..logic.formulas import graphs_read
from ..semantics import evaluate
from . import options
from .report import print_report
from .terminal import exit_status, say


@click.command()
@click.argument("file")
@options.formula_options
@options.semantics_options
@click.option(
    "--future",
    type=click.Choice(["cut", "unknown"]),
    default="cut",
    help="What lies past the last step.",
)
@options.reading_options
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object a formula.")
@click.option("--output", metavar="FILE", help="Write every value to a .csv or .json file.")
def check(
    file: str,
    texts: tuple[str, ...],
    spec: str | None,
    reference: str,
    alpha: float | None,
    beta: float | None,
    edge_aware: bool,
    future: str,
    as_json: bool,
    output: str | None,
    **reading: Unpack[options.Reading],
) -> None:
    """Evaluate formulas on the trace in FILE.

    Exit status: 0 satisfied, 1 violated, 2 error, 3 inconclusive.
    """
    formulas = options.chosen_formulas(texts, spec)
    open_end = future == "unknown"
    unknowns = open_end or reading["missing"] == "unknown"
    semantics = options.chosen_semantics(reference, alpha, beta, edge_aware, unknowns)
    trace = options.reader(formulas.values(), reading)(file)
    results = {
        name: evaluate(formula, trace, semantics, open_end=open_end)
        for name, formula in formulas.items()
    }
    if output:
        write_results(results, output)
    if as_json:
        for name, result in results.items():
            click.echo(json.dumps(to_json(result, name)))
    else:
        say(f"{file}: {summary(trace, sorted(set().union(*map(graphs_read, formulas.values()))))}")
        for name, result in results.items():
            print_report(name, result)
    raise click.exceptions.Exit(exit_status(result.status for result in results.values()))
