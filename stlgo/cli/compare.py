"""`stlgo compare`"""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

import click
import numpy as np

from ..compiler.backends.compiling import ENGINES, Engine
from ..files.accounts import first_of
from ..helpers.loader import find_semantics, parameters_of
from ..logic import AnyFormula
from ..results import cautions, comparisons
from ..results.export import to_json
from ..semantics import Semantics
from . import options
from .outputs import Writing
from .progress import Stages
from .report import print_trace
from .terminal import complain, exit_status, say


@click.command(cls=Writing)
@click.argument("files", nargs=-1, required=True)
@options.formulas
@click.option(
    "--semantics",
    "references",
    multiple=True,
    metavar="A,B,C",
    help=f"Names, or file.py:object. May be repeated. [default: {', '.join(comparisons.USUAL)}]",
)
@options.alpha
@options.beta
@click.option("--engine", type=click.Choice(ENGINES), default="auto", help="As for check.")
@options.reader
@options.account_flag
@options.json_flag
@click.option("--plot", metavar="FILE", help="Draw one formula in a .png, .svg or .pdf file.")
def compare(
    files: tuple[str, ...],
    formulas: dict[str, AnyFormula],
    references: tuple[str, ...],
    alpha: float | None,
    beta: float | None,
    engine: Engine,
    reader: options.FileOptions,
    account: bool,
    as_json: bool,
    plot: str | None,
) -> None:
    """Put semantics side by side on a trace, and mark where one departs from the Boolean verdict.

    Exit status, by the Boolean semantics: 0 satisfied, 1 violated, 2 error.
    """
    if files[1:] and not reader.options.join:
        raise click.UsageError("compare reads one trace: give one file, or --join them")
    if reader.options.missing == "unknown":
        raise click.UsageError(
            "compare needs a Boolean verdict at every step, so it takes no unknowns: use "
            "--missing absent, or stlgo check"
        )
    if plot and len(formulas) > 1:
        raise click.UsageError("--plot draws one formula: give just one")
    names = [name for text in references for name in _split(text)] or comparisons.USUAL
    parameters = {"alpha": alpha, "beta": beta}
    chosen = _named(names, {key: x for key, x in parameters.items() if x is not None})
    with Stages(1 + len(formulas)) as stages:
        stages.begin(f"reading {first_of(files)}")
        trace = reader.of_signals_in(formulas)(files if files[1:] else files[0])
        if trace.has_errors:
            chosen = _heeding_errors(names, chosen)
        found = {}
        for name, formula in formulas.items():
            stages.begin(f"comparing {name}")
            found[name] = comparisons.compare(formula, trace, chosen, engine=engine)
    if plot:
        from ..plots import comparison
        from ..plots.figures import save_figure

        save_figure(comparison(*found.values()), plot)
    if not as_json:
        print_trace(first_of(files), trace, formulas.values(), account)
    for name, compared in found.items():
        if as_json:
            _print_json(name, compared)
        else:
            say()
            say("" if name == str(compared.truth.formula) else f"{name}: ", repr(compared))
    raise click.exceptions.Exit(exit_status(each.truth.status for each in found.values()))


def _named(names: Sequence[str], given: Mapping[str, float]) -> list[Semantics[object]]:
    """These semantics, each with those of the parameters that it takes."""
    for key in given.keys() - {key for name in names for key in parameters_of(name)}:
        raise click.UsageError(f"none of these semantics takes --{key}: leave it out")
    return [
        find_semantics(name, **{key: given[key] for key in given.keys() & parameters_of(name)})
        for name in names
    ]


def _heeding_errors(
    names: Sequence[str], semantics: Sequence[Semantics[object]]
) -> list[Semantics[object]]:
    """Each semantics, or its stand-in that reads error bars. A warning names those with none."""
    chosen = [
        find_semantics(options.STAND_INS[name]) if name in options.STAND_INS else each
        for name, each in zip(names, semantics, strict=True)
    ]
    if deaf := [each.name for each in chosen if not each.reads_error_bars]:
        told = f"boolean, {', '.join(deaf)} take the samples as given, with no heed to error bars"
        cautions.warn([told], stacklevel=1)
    return chosen


def _split(text: str) -> list[str]:
    """A path may have a comma in it."""
    path, _, name = text.rpartition(":")
    is_one_object = name.isidentifier() and Path(path).is_file()
    return [text] if is_one_object else [each.strip() for each in text.split(",")]


def _print_json(name: str, compared: comparisons.Comparison) -> None:
    """As `check` does, for each semantics, with the steps at which some verdict departs."""
    click.echo(json.dumps(to_json(compared.truth, name) | {"departs": []}))
    for row in compared.values():
        steps = np.unique(row.departs.nonzero()[0]).tolist()
        click.echo(json.dumps(to_json(row.result, name) | {"departs": steps}))
    for semantics, why in compared.refused.items():
        complain("warning", f"{semantics} is left out: {why}")
