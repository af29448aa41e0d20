"""`stlgo check` on many files."""

import json
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from textwrap import indent

import click

from ..batch import Summary, Workers
from ..batch.clusters import dask_executor
from ..batch.findings import Finding
from ..batch.runs import Job, summaries
from ..batch.summaries import Outcome
from ..results.evaluation import value_text
from ..results.export import VERSION, incident_json, jsonable
from .junit import write_junit
from .terminal import ERROR, STYLES, complain, exit_status, say


@contextmanager
def _executor(jobs: int, scheduler: str | None) -> Iterator[Executor | None]:
    """Workers need the user's files too: local ones import them, and Dask is sent their code."""
    if scheduler:
        with dask_executor(scheduler) as executor:
            yield executor
    elif jobs > 1:
        workers = Workers(jobs)
        try:
            yield workers
        finally:
            workers.shutdown(cancel_futures=True)  # after Ctrl-C, start none of the waiting files
    else:
        yield None


def check_many(
    job: Job[object],
    names: Sequence[str],
    files: Sequence[str],
    jobs: int,
    scheduler: str | None,
    as_json: bool,
    junit: str | None,
) -> int:
    """Print a summary for each of the job's formulas, under its name, and give the exit status."""
    with _executor(jobs, scheduler) as executor:
        found = summaries(job, files, executor, sys.stderr.isatty(), max(64, 2 * jobs))
    if junit:
        write_junit(dict(zip(names, (each.outcomes for each in found), strict=True)), junit)
    for name, summary in zip(names, found, strict=True):
        if as_json:
            click.echo(json.dumps({"version": VERSION, "name": name, **_as_json(summary)}))
            continue
        say((name, "bold"))
        for each in summary.outcomes:
            if isinstance(each, Finding) and each.status:
                status = f"  {each.status:<13}", STYLES[each.status]
                say(status, f"{value_text(each.value):<12} {each.source}", _in_brief(each))
        say(indent(str(summary), "  "))
    errors = dict.fromkeys(
        f"{each.source}: {each.error}" for summary in found for each in summary.failures
    )
    if as_json:
        for error in errors:
            complain("error", error)
    statuses = (each.status for summary in found for each in summary.outcomes if each.status)
    return ERROR if errors else exit_status(statuses)


def _in_brief(finding: Finding[object]) -> str:
    if finding.vacuity:
        return f"  vacuous: {finding.vacuity}"
    if finding.first_incident is None:
        return ""
    has_more = finding.incident_count > 1 and not finding.first_incident.at_the_end
    more = f"; and {finding.incident_count - 1:,} more" if has_more else ""
    return f"  {finding.incident_lines[0]}{more}"


def _file_json(outcome: Outcome[object]) -> dict[str, object]:
    first = outcome.first_incident if isinstance(outcome, Finding) else None
    return {
        "file": outcome.source,
        "status": outcome.status,
        "value": jsonable(outcome.value),
        "error": outcome.error,
        "first_incident": first and incident_json(first),
        "vacuous": isinstance(outcome, Finding) and bool(outcome.vacuity),
    }


def _as_json(summary: Summary[object]) -> dict[str, object]:
    """The share of files that satisfy a formula, with its confidence interval; the quantiles of
    their values; and each file's outcome."""
    return {
        "satisfied": summary.count("satisfied"),
        "evaluated": summary.evaluated,
        "share": summary.share,
        "interval": summary.interval(),
        "quantiles": {str(level): jsonable(value) for level, value in summary.quantiles().items()},
        "files": list(map(_file_json, summary.outcomes)),
    }
