"""`stlgo check`"""

import json

import click
from typing_extensions import Unpack

from ..batch.runs import Job
from ..export import to_json, write_results
from ..files import summary
from ..logic.formulas import graphs_read
from ..semantics import evaluate
from . import options
from .many import check_many
from .report import print_report
from .terminal import exit_status, say


@click.command()
@click.argument("files", nargs=-1, required=True)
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
@click.option("--plot", metavar="FILE", help="Draw the results in a .png, .svg or .pdf file.")
@click.option("--jobs", default=1, type=click.IntRange(1), help="Processes to share many files.")
@click.option("--scheduler", metavar="ADDRESS", help="A Dask scheduler to share many files.")
def check(
    files: tuple[str, ...],
    texts: tuple[str, ...],
    spec: str | None,
    reference: str,
    alpha: float | None,
    beta: float | None,
    edge_aware: bool,
    future: str,
    as_json: bool,
    output: str | None,
    plot: str | None,
    jobs: int,
    scheduler: str | None,
    **reading: Unpack[options.Reading],
) -> None:
    """Evaluate formulas on the trace in each of FILES.

    Exit status: 0 satisfied, 1 violated, 2 error, 3 inconclusive.
    """
    formulas = options.chosen_formulas(texts, spec)
    open_end = future == "unknown"
    unknowns = open_end or reading["missing"] == "unknown"
    semantics = options.chosen_semantics(reference, alpha, beta, edge_aware, unknowns)
    read = options.reader(formulas.values(), reading)
    if len(files) > 1 or scheduler:
        if output or plot:
            raise click.UsageError("--output and --plot are for one file: use --json for many")
        job = Job(list(formulas.values()), semantics, read, open_end)
        raise click.exceptions.Exit(
            check_many(job, list(formulas), files, jobs, scheduler, as_json)
        )
    (file,) = files
    trace = read(file)
    results = {
        name: evaluate(formula, trace, semantics, open_end=open_end)
        for name, formula in formulas.items()
    }
    if output:
        write_results(results, output)
    if plot:
        from ..plots import save_results

        save_results(results, plot)
    if as_json:
        for name, result in results.items():
            click.echo(json.dumps(to_json(result, name)))
    else:
        say(f"{file}: {summary(trace, sorted(set().union(*map(graphs_read, formulas.values()))))}")
        for name, result in results.items():
            print_report(name, result)
    raise click.exceptions.Exit(exit_status(result.status for result in results.values()))
