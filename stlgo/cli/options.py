"""The options that commands share, and what they stand for."""

import warnings
from collections.abc import Callable, Iterable
from functools import partial, reduce
from typing import Literal, TypedDict, TypeVar

import click

from .. import instances
from ..files import load, read_text
from ..loader import find_semantics
from ..logic import AnyFormula, StlgoError, StlgoWarning, Trace, parse, parse_spec
from ..logic.formulas import signals_read
from ..semantics import Semantics

Command = TypeVar("Command", bound=Callable[..., None])


def _together(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    return lambda command: reduce(lambda built, option: option(built), reversed(options), command)


def _listed(
    context: click.Context, parameter: click.Parameter, text: str | None
) -> list[str] | None:
    return None if text is None else [name.strip() for name in text.split(",")]


def named_graphs(
    context: click.Context, parameter: click.Parameter, given: Iterable[str]
) -> dict[str, str]:
    graphs: dict[str, str] = {}
    for name, _, how in (text.partition("=") for text in given):
        if not name or not how or name in graphs:
            raise click.BadParameter("give each graph once, as NAME=HOW: near=radius:1.5")
        graphs[name] = how
    return graphs


def formula_options(command: Command) -> Command:
    return _together(
        click.option("-f", "--formula", "texts", multiple=True, help="A formula. May be repeated."),
        click.option("--spec", metavar="FILE", help="A file of named formulas."),
    )(command)


def parameter_options(command: Command) -> Command:
    return _together(
        click.option("--alpha", type=float, help="The exchange rate of the hybrids."),
        click.option("--beta", type=float, help="The sharpness of the sigmoids."),
    )(command)


def semantics_options(command: Command) -> Command:
    names = ", ".join(instances.NAMED)
    return _together(
        click.option(
            "--semantics",
            "reference",
            default="minmax",
            metavar="NAME",
            help=f"file.py:object, or {names}. [default: minmax]",
        ),
        parameter_options,
        click.option("--edge-aware", is_flag=True, help="Give edges a margin inside `within`."),
    )(command)


class Reading(TypedDict):
    """The keywords of `stlgo.load`, as `reading_options` gives them."""

    graphs: dict[str, str]
    columns: list[str] | None
    time: str | None
    agent: str | None
    position: list[str] | None
    world: list[str]
    text: list[str]
    value: str | None
    step: str | None
    hold: str | None
    time_unit: str | None
    date_order: Literal["dmy", "mdy"] | None
    decimal: Literal[".", ","] | None
    encoding: str | None
    duplicates: Literal["error", "first", "last"]
    missing: Literal["error", "unknown", "absent"]
    unknown_agents: Literal["error", "drop"]


def reading_options(command: Command) -> Command:
    def choice(flag: str, choices: list[str], help: str) -> Callable[[Command], Command]:
        default = "error" if "error" in choices else None
        return click.option(flag, type=click.Choice(choices), default=default, help=help)

    how = "HOW is radius:R, distance, file:PATH or undirected:PATH."
    return _together(
        click.option(
            "--graph", "graphs", multiple=True, metavar="NAME=HOW", callback=named_graphs, help=how
        ),
        click.option(
            "--columns", metavar="A,B,C", callback=_listed, help="For a file with no header."
        ),
        click.option("--time", metavar="COLUMN", help="The column of times."),
        click.option("--agent", metavar="COLUMN", help="The column of agent ids."),
        click.option(
            "--position", metavar="X,Y", callback=_listed, help="The columns of positions."
        ),
        click.option(
            "--world",
            metavar="A,B",
            callback=lambda *given: _listed(*given) or [],
            help="Columns read as world.NAME.",
        ),
        click.option(
            "--text",
            metavar="A,B",
            callback=lambda *given: _listed(*given) or [],
            help="Columns to read as text.",
        ),
        click.option("--value", metavar="NAME", help="What to call a wide table's signal."),
        click.option("--step", metavar="LENGTH", help="Resample onto steps of this length: 30s."),
        click.option(
            "--hold", metavar="LENGTH", help="With --step, how long a sample lasts: 2min."
        ),
        click.option("--time-unit", metavar="UNIT", help="What numeric times count: s, ms, min."),
        choice("--date-order", ["dmy", "mdy"], "Whether 01/02 is day or month first."),
        choice("--decimal", [".", ","], "The decimal mark."),
        click.option("--encoding", metavar="NAME", help="The text encoding: cp1252."),
        choice("--duplicates", ["error", "first", "last"], "Two rows for one agent and time."),
        choice("--missing", ["error", "unknown", "absent"], "An empty cell that a formula reads."),
        choice("--unknown-agents", ["error", "drop"], "An edge to an agent not in the table."),
    )(command)


def chosen_formulas(texts: Iterable[str], spec: str | None) -> dict[str, AnyFormula]:
    """The formulas by name. One from the command line is named by its text."""
    formulas = parse_spec(read_text(spec), spec) if spec else {}
    formulas |= {str(formula): formula for formula in map(parse, texts)}
    if not formulas:
        raise click.UsageError("give a formula with -f, or a file of them with --spec")
    return formulas


def chosen_semantics(
    reference: str, alpha: float | None, beta: float | None, edge_aware: bool, unknowns: bool
) -> Semantics[object]:
    """Where unknowns are asked for, `boolean` and `minmax` give way to the forms that have them."""
    if unknowns:
        reference = {"boolean": "kleene", "minmax": "intervals"}.get(reference, reference)
    semantics = find_semantics(reference, alpha=alpha, beta=beta)
    if unknowns and semantics.unknown is None:
        raise StlgoError(f"{semantics.name} has no value for an unknown: use minmax or boolean")
    if "sound" not in semantics.claims:
        warning = f"{semantics.name} does not claim to be sound: it may call a violation satisfied"
        warnings.warn(warning, StlgoWarning, stacklevel=1)
    return instances.edge_aware(semantics) if edge_aware else semantics


def reader(formulas: Iterable[AnyFormula], reading: Reading) -> Callable[[str], Trace]:
    """`stlgo.load` with these options, told which signals matter. It can be pickled."""
    return partial(load, uses=set().union(*map(signals_read, formulas)), **reading)
