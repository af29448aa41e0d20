"""The options that commands share. Each group reaches its command as one argument."""

import atexit
import gc
import shlex
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from datetime import timedelta
from functools import reduce, wraps
from typing import TypeAlias

import click
from attrs import Factory, evolve, frozen

from .. import instances
from ..compiler.backends.compiling import ENGINES, Engine, check_engine
from ..files import LoadedTrace
from ..files.formats.decoding import read_text
from ..files.options import CHOICES, EDGE_FILES, Options, path_in
from ..files.refusals import RefusalError
from ..helpers.disk import FileError
from ..helpers.loader import find_semantics
from ..helpers.offers import Offer
from ..logic import AnyFormula, StlgoError, StlgoWarning, parse, parse_spec
from ..logic.errors import unknown
from ..logic.formulas import signals_read
from ..logic.text.mentions import mentions
from ..semantics import Semantics
from .outputs import typed_words

Command: TypeAlias = Callable[..., None]
Decorator: TypeAlias = Callable[[Command], Command]

# At exit, Python would search all of pandas for garbage, which takes longer than a small check.
atexit.register(gc.freeze)


def _group(argument: str, build: Callable[..., object], *options: Decorator) -> Decorator:
    """Options whose values are given to `build`, and its result to the command."""

    def with_options(command: Command) -> Command:
        return reduce(lambda built, option: option(built), reversed(options), command)

    names = [each.name or "" for each in click.command("")(with_options(lambda: None)).params]

    def decorate(command: Command) -> Command:
        @wraps(command)
        def run(**given: object) -> None:
            built = build(**{name: given.pop(name) for name in names})
            command(**given, **{argument: built})

        return with_options(run)

    return decorate


# Formulas


def _formulas(texts: Iterable[str], spec: str | None, only: Sequence[str]) -> dict[str, AnyFormula]:
    """The formulas by name. One from the command line is named by its text."""
    found = parse_spec(read_text(spec), spec) if spec else {}
    for name in (name for name in only if name not in found):
        raise click.BadParameter(unknown("entry", name, found), param_hint="--only")
    found = {name: found[name] for name in only or found}
    found |= {str(formula): formula for formula in map(parse, texts)}
    if not found:
        raise click.UsageError("give a formula with -f, or a file of them with --spec")
    return found


formulas = _group(
    "formulas",
    _formulas,
    click.option("-f", "--formula", "texts", multiple=True, help="A formula. May be repeated."),
    click.option("--spec", metavar="FILE", help="A file of named formulas."),
    click.option("--only", multiple=True, metavar="NAME", help="Just this entry of --spec."),
)
step_length = click.option(
    "--step-length",
    type=click.FloatRange(1e-6, 1e9),
    metavar="SECONDS",
    callback=lambda _, __, seconds: timedelta(seconds=seconds) if seconds else None,
    help="For bounds with units.",
)
account_flag = click.option("--account", is_flag=True, help="Print all that the reader decided.")
json_flag = click.option("--json", "as_json", is_flag=True, help="Print JSON, an object a line.")


# The semantics

STAND_INS = {"boolean": "kleene", "minmax": "intervals"}
"""The semantics that give the same values as these, and have one for what is not known."""


@frozen
class Choice:
    """A semantics, as the command line names it."""

    reference: str
    alpha: float | None
    beta: float | None
    edge_aware: bool
    edge_aware_routes: bool
    engine: Engine

    def semantics(self, *, unknowns: bool, errors: bool = False) -> Semantics[object]:
        """For unknowns or errors, `boolean` and `minmax` give way to the forms that have them."""
        check_engine(self.engine)
        stand_ins = STAND_INS if unknowns or errors else {}
        reference = stand_ins.get(self.reference, self.reference)
        found = find_semantics(reference, alpha=self.alpha, beta=self.beta)
        if errors and not found.reads_error_bars:
            raise StlgoError(f"{found.name} does not read error bars: use minmax or boolean")
        if unknowns and found.unknown is None:
            raise StlgoError(f"{found.name} has no value for an unknown: use minmax or boolean")
        if "sound" not in found.claims:
            warning = f"{found.name} does not claim to be sound: it may call a violation satisfied"
            warnings.warn(warning, StlgoWarning, stacklevel=1)
        if self.edge_aware or self.edge_aware_routes:
            return instances.edge_aware(found, routes=self.edge_aware_routes)
        return found


alpha = click.option("--alpha", type=float, help="The exchange rate of the hybrids.")
beta = click.option("--beta", type=float, help="The sharpness of the sigmoids.")
semantics = _group(
    "choice",
    Choice,
    click.option(
        "--semantics",
        "reference",
        default="minmax",
        metavar="NAME",
        help=f"file.py:object, or {', '.join(instances.NAMED)}. [default: minmax]",
    ),
    alpha,
    beta,
    click.option("--edge-aware", is_flag=True, help="Give edges a margin inside `within`."),
    click.option("--edge-aware-routes", is_flag=True, help="The same, and on routes too."),
    click.option(
        "--engine",
        type=click.Choice(ENGINES),
        default="auto",
        help="The most that may be used. [default: auto]",
    ),
)


# Reading a trace


@frozen
class FileOptions:
    """`stlgo.load` with the command line's options. It can be pickled."""

    options: Options
    command: Sequence[str] = ()
    """The words that were typed, to which a refusal adds its offers."""
    by_formula: Mapping[str, Set[str]] = Factory(dict)
    """The signals that each formula uses."""

    def of_signals_in(self, formulas: Mapping[str, AnyFormula]) -> "FileOptions":
        """A reader of only the signals that these formulas use."""
        by_formula = {name: signals_read(each) | mentions(each) for name, each in formulas.items()}
        uses = set[str]().union(*by_formula.values())
        return FileOptions(evolve(self.options, uses=uses), self.command, by_formula)

    def __call__(self, path: str | Sequence[str]) -> LoadedTrace:
        """Several paths are joined."""
        from ..files.reading import read  # pandas is loaded on first use

        try:
            return read(path, self.options, self.by_formula)
        except RefusalError as refusal:
            raise FileError(refusal.in_words(self._command_with)) from None

    def _command_with(self, offer: Offer) -> str:
        words = list(self.command)
        end = words.index("--") if "--" in words else len(words)
        return f"{shlex.join(words[:end])} {offer} {shlex.join(words[end:])}".strip()


def _by_graph(
    given: Iterable[str], form: str, may_follow: Callable[[str, str], bool]
) -> dict[str, str]:
    """Options of the form NAME=VALUE, by name. One may come again only if
    `may_follow(old, new)`."""
    named: dict[str, str] = {}
    for name, _equals, value in (text.partition("=") for text in given):
        if not name or not value or (name in named and not may_follow(named[name], value)):
            raise click.BadParameter(f"give each graph once, as {form}")
        named[name] = value
    return named


def _split(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def _edge_columns(
    _: click.Context, __: click.Parameter, given: Iterable[str]
) -> dict[str, list[str]]:
    named = _by_graph(given, "NAME=COLUMNS: g=source,target,weight", lambda _, __: True)
    return {name: _split(columns) for name, columns in named.items()}


def _are_one_file(how: str, other: str) -> bool:
    """Whether two recipes name one file, as when `g=matrix:e.csv` is pasted after
    `g=file:e.csv`."""
    are_files = how.startswith(EDGE_FILES) and other.startswith(EDGE_FILES)
    return are_files and path_in(how) == path_in(other)


def graphs(metavar: str, help: str) -> Decorator:
    """`--graph NAME=HOW`, as a dictionary."""

    def by_name(_: click.Context, __: click.Parameter, given: Iterable[str]) -> dict[str, str]:
        return _by_graph(given, "NAME=HOW: near=radius:1.5", _are_one_file)

    return click.option(
        "--graph", "graphs", multiple=True, metavar=metavar, callback=by_name, help=help
    )


def _errors(_: click.Context, __: click.Parameter, given: Iterable[str]) -> dict[str, float | str]:
    errors: dict[str, float | str] = {}
    for name, _equals, error in (text.partition("=") for text in given):
        if not name or not error or name in errors:
            raise click.BadParameter("give each signal once, as x=0.5, or x=COLUMN")
        try:
            errors[name] = float(error)
        except ValueError:
            errors[name] = error
    return errors


errors = click.option(
    "--error",
    "errors",
    multiple=True,
    metavar="NAME=E",
    callback=_errors,
    help="How far a signal or a graph's weights may be off: a number, or a column.",
)


def one_of(flag: str, choices: list[str], help: str) -> Decorator:
    """An option with a few choices. If one of them is "error", that is the default."""
    default = "error" if "error" in choices else None
    return click.option(flag, type=click.Choice(choices), default=default, help=help)


def _choice(flag: str, help: str) -> Decorator:
    """One of the values that `load` takes for the keyword of this name."""
    choices = CHOICES[flag.removeprefix("--").replace("-", "_")]
    return one_of(flag, list(filter(None, choices)), help)


def _names(flag: str, metavar: str, help: str, default: tuple[()] | None = None) -> Decorator:
    """An option that takes a list of names, with commas between them."""

    def split(_: click.Context, __: click.Parameter, text: str | None) -> Iterable[str] | None:
        return default if text is None else _split(text)

    return click.option(flag, metavar=metavar, callback=split, help=help)


reader = _group(
    "reader",
    lambda **options: FileOptions(Options(**options), typed_words()),
    graphs(
        "NAME=HOW",
        "HOW is radius:R, nearest:K, distance, file:PATH, undirected:PATH or matrix:PATH.",
    ),
    errors,
    click.option("--join", is_flag=True, help="Read all files, or a folder, as one trace."),
    _names("--columns", "A,B,C", "For a file with no header."),
    click.option("--header", metavar="LINES", help="The header's line, or lines: 7 or 3-7."),
    click.option("--time", metavar="COLUMN", help="The column of times, several, or none."),
    click.option("--agent", metavar="COLUMN", help="The column of agent ids, or none."),
    click.option(
        "--agent-columns", metavar="PATTERN", help="Columns for each agent: '{signal}_{agent}'."
    ),
    click.option("--agent-row", metavar="LINE", help="The header row that holds the agents."),
    _names(
        "--each-agent", "A,B,C", "After --columns, a group of columns for each agent: agent,x,y."
    ),
    click.option(
        "--topic", multiple=True, metavar="PATTERN", help="A bag's topics: '/{agent}/odom'."
    ),
    _names("--axes", "A,B,C", "What an array's axes count: time,agent,signal."),
    click.option(
        "--edge-columns",
        multiple=True,
        metavar="NAME=A,B,C",
        callback=_edge_columns,
        help="The columns of a graph's edge list: g=source,target,weight.",
    ),
    _names("--matrix-order", "IDS", "The agents of a matrix with no ids, or table, or sorted."),
    _names("--position", "X,Y", "The columns of positions."),
    _choice("--coordinates", "Whether positions are lengths or degrees."),
    _names("--world", "A,B", "Columns read as world.NAME.", default=()),
    _names("--text", "A,B", "Columns to read as text.", default=()),
    click.option("--value", metavar="NAME", help="What to call a wide table's signal."),
    click.option("--step", metavar="LENGTH", help="Resample onto steps of this length: 30s."),
    click.option("--hold", metavar="LENGTH", help="The longest that a sample lasts: 2min."),
    _names("--held", "A,B", "The columns whose empty cells are held, or none."),
    _choice("--between", "What an agent's numbers do between its samples."),
    click.option("--time-unit", metavar="UNIT", help="What numeric times count: s, 40ms, 30Hz."),
    click.option(
        "--time-format", metavar="FORMAT", help="How dates are written: '%d.%m.%Y %H:%M'."
    ),
    _choice("--date-order", "Whether 01/02/03 has day, month or year first."),
    _choice("--decimal", "The decimal mark."),
    click.option("--encoding", metavar="NAME", help="The text encoding: cp1252."),
    click.option("--gap", multiple=True, metavar="CODE", help="A cell that means no reading."),
    _choice("--duplicates", "Two rows for one agent and time."),
    _choice("--missing", "An empty cell that a formula reads."),
    _choice("--unknown-agents", "An edge to an agent not in the table."),
)
