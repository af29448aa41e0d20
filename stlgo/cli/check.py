"""`stlgo check`"""

import json
from collections.abc import Mapping, Sequence

import click

from ..files.accounts import first_of
from ..logic import AnyFormula
from ..logic.text import formula_from
from ..results import cautions
from ..results.evaluation import Result, evaluated, plan_for, remarks_on
from ..results.export import to_json, write_results
from . import options
from .outputs import Writing
from .progress import Stages
from .report import print_report, print_trace
from .terminal import exit_status


@click.command(cls=Writing)
@click.argument("files", nargs=-1, required=True)
@options.formulas
@options.semantics
@options.one_of("--future", ["cut", "unknown"], "What lies past the last step. [default: cut]")
@options.reader
@options.account_flag
@options.json_flag
@click.option("--output", metavar="FILE", help="Write every value to a .csv or .json file.")
@click.option("--plot", metavar="FILE", help="Draw the results in a .png, .svg or .pdf file.")
@click.option("--junit", metavar="FILE", help="Write the verdicts and incidents as JUnit XML.")
@click.option("--report", metavar="FILE", help="Write a replay of the run to an .html file.")
@click.option("--jobs", default=1, type=click.IntRange(1), help="Processes to share many files.")
@click.option("--scheduler", metavar="ADDRESS", help="A Dask scheduler to share many files.")
def check(
    files: tuple[str, ...],
    formulas: dict[str, AnyFormula],
    choice: options.Choice,
    future: str | None,
    reader: options.FileOptions,
    account: bool,
    as_json: bool,
    output: str | None,
    plot: str | None,
    junit: str | None,
    report: str | None,
    jobs: int,
    scheduler: str | None,
) -> None:
    """Evaluate formulas on the trace in each of FILES, or with --join on all as one.

    Exit status: 0 satisfied, 1 violated, 2 error, 3 inconclusive.
    """
    open_end = future == "unknown"
    has_unknowns = open_end or reader.options.missing == "unknown"
    semantics = choice.semantics(unknowns=has_unknowns, errors=bool(reader.options.errors))
    read = reader.of_signals_in(formulas)
    if reader.options.join and scheduler:
        raise click.UsageError("--join makes one trace, which needs no --scheduler: leave one out")
    if (len(files) > 1 and not reader.options.join) or scheduler:
        if output or plot:
            raise click.UsageError("--output and --plot are for one file: use --json for many")
        if report:
            raise click.UsageError("--report is for one trace: check one file, or --join them")
        from ..batch.runs import Job  # pools of workers take time to load
        from .many import check_many

        job = Job(
            list(map(formula_from, formulas.values())),
            semantics,
            read,
            open_end,
            choice.engine,
            tries_other_readings=True,
            finds_incidents=True,
        )
        status = check_many(job, list(formulas), files, jobs, scheduler, as_json, junit)
        raise click.exceptions.Exit(status)

    with Stages(2 + len(formulas)) as stages:
        stages.begin(f"reading {first_of(files)}")
        trace = read(files if files[1:] else files[0])
        if trace.has_errors and choice.reference in options.STAND_INS:  # an archive may bring some
            semantics = choice.semantics(unknowns=True, errors=True)
        results = {}
        for name, formula in formulas.items():
            stages.begin(f"evaluating {name}")
            plan = plan_for(formula_from(formula, trace))
            results[name] = evaluated(plan, trace, semantics, open_end, choice.engine)
        stages.begin("reporting")
        for result in results.values():
            cautions.warn(remarks_on(result, tries_other_readings=True), stacklevel=1)
        _write(results, files, reader, junit=junit, output=output, plot=plot, report=report)
    if as_json:
        for name, result in results.items():
            click.echo(json.dumps(to_json(result, name)))
    else:
        print_trace(first_of(files), trace, (each.formula for each in results.values()), account)
        for name, result in results.items():
            print_report(name, result, can_explain=reader.options.missing != "unknown")
    raise click.exceptions.Exit(exit_status(result.status for result in results.values()))


def _write(
    results: Mapping[str, Result[object]],
    files: Sequence[str],
    reader: options.FileOptions,
    *,
    junit: str | None,
    output: str | None,
    plot: str | None,
    report: str | None,
) -> None:
    """Write each file that was asked for. What writes one is loaded only then."""
    if junit:
        from .junit import write_verdicts

        write_verdicts(results, first_of(files), junit)
    if output:
        write_results(results, output)
    if plot:
        from ..plots.figures import save_results

        save_results(results, plot)
    if report:
        from .replays import write_replay

        write_replay(results, files, reader, report)
