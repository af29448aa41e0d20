"""How a value comes about: one fold, and the formula's tree. Each sizes itself to its text."""

from collections.abc import Iterator, Sequence
from enum import Enum
from itertools import accumulate, islice
from textwrap import wrap
from typing import NamedTuple, TypeVar

from matplotlib.patches import Rectangle

from ..algebra.counting import Polynomial
from ..algebra.records import field_names, parts
from ..explanations.folds import Folding, folding, parts_of
from ..logic import AgentId, Local, Pair, StlgoError
from ..logic import formulas as f
from ..logic.formulas.nodes import brief
from ..logic.text.printing import operator_text
from ..results.evaluation import Result, status_of, value_text
from ..semantics import Semantics
from . import style
from .culprits import culprits
from .picture import Picture

K = TypeVar("K")

_POINTS = 9.6  # a letter is then a whole number of pixels wide
_LETTER, _ROW = 0.602 * _POINTS / 72, 0.27  # inches
_MOST_LETTERS, _MOST_MEMBERS, _MOST_STEPS, _MOST_AGENTS, _MOST_PARTS = 60, 12, 12, 6, 40
_TABLE_LETTERS = 2 * _MOST_LETTERS  # wide values get fewer steps
_TINTS = {"satisfied": "#C5E1F2", "violated": "#F9CFB0", "inconclusive": "#FAF5B5"}
_CROWDS = f.Exists, f.Forall, f.Agents
_PLAIN = "#EEEEEE"
_POWERS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


class _Sheet:
    """A picture measured in letters across and rows down."""

    def __init__(self, title: str, subtitle: str, letters: float, rows: float) -> None:
        letters = max(letters, 60)
        heading = wrap(title, int(letters)), wrap(subtitle, int(letters))
        top = sum(map(len, heading)) * 0.75 + 0.9
        self.picture = Picture(((letters + 2) * _LETTER, (rows + top) * _ROW))
        self.ax = self.picture.add_axes((0, 0, 1, 1), xlim=(-1, letters + 1), ylim=(rows, -top))
        self.ax.set_axis_off()
        for at, line in enumerate([*heading[0], *heading[1]]):
            self.write(0, 0.75 * at + 0.6 - top, line, bold=at < len(heading[0]))

    def write(self, x: float, y: float, text: str, align: str = "left", bold: bool = False) -> None:
        font = {"family": "DejaVu Sans Mono", "size": _POINTS, "weight": "bold" if bold else None}
        self.ax.text(x, y, text, font, ha=align, va="center", parse_math=False)

    def box(self, x: float, y: float, width: float, text: str, tint: str) -> None:
        self.ax.add_patch(Rectangle((x, y - 0.42), width, 0.84, facecolor=tint))
        self.write(x + width / 2, y, text, "center")

    def arrow(self, start: tuple[float, float], end: tuple[float, float]) -> None:
        look = {"arrowstyle": "->", "color": "#555555", "shrinkA": 0, "shrinkB": 0}
        self.ax.annotate("", end, start, arrowprops=look)


def _text(value: object) -> str:
    """A value or a state, without the names of its classes."""
    if isinstance(value, float):
        return f"{value:+.4g}"
    if isinstance(value, Enum):
        return value.name
    if isinstance(value, Polynomial):
        powers = ["", "x", *(f"x{k}".translate(_POWERS) for k in range(2, len(value.terms)))]
        return " + ".join(f"({_text(c)}){x}" for c, x in zip(value.terms, powers, strict=False))
    if not (fields := parts(value)):
        return value_text(value)
    if type(value) is tuple:
        return f"({', '.join(map(_text, fields))})"
    named = zip(field_names(value), fields, strict=True)
    return ", ".join(f"{name}={_text(field)}" for name, field in named)


def _short(value: object) -> str:
    text = _text(value)
    return text if len(text) <= _MOST_LETTERS else text[: _MOST_LETTERS - 1] + "…"


def _status(semantics: Semantics[K], value: K) -> str:
    return status_of(semantics.verdict(value), semantics.inconclusive(value))


def fold(
    result: Result[K], agent: AgentId | None = None, step: int = 0, graph: str | None = None
) -> Picture:
    """The outermost operator's fold for one agent and step: values, lifted states and readout.

    It may be over neighbours, agents, steps, or the operands of an `and` or `or`. `graph` chooses
    one, if the operator names several.
    """
    found, semantics = folding(result, agent, step, graph), result.semantics
    status = _status(semantics, found.readout)
    shown, rows = _rows_of_fold(found)
    start, end = _short(found.states[0]), f"{_short(found.readout)}: {status}"
    heads = "", "value", "lifted state", "state so far"
    columns = zip(heads, ("", "", "", start), ("", "", "", end), *rows, strict=True)
    widths = [max(map(len, column)) + 2 for column in columns]
    lefts = [0, *accumulate(w + gap for w, gap in zip(widths, (0, 8, 11, 0), strict=True))]
    place = "" if agent is None else f"agent {agent} at "
    place += result.trace.step_text(step % result.trace.steps) + (f" in {graph}" if graph else "")
    pitch, middle = 1.45, lefts[3] + widths[3] / 2
    last = 1 + pitch * (len(rows) + 1)
    sheet = _Sheet(
        brief(result.formula, 200), f"{place}, under {semantics.name}", lefts[4], last + 0.8
    )
    for left, width, head in zip(lefts, widths, heads, strict=False):
        sheet.write(left + width / 2, 0, head, "center", bold=True)
    sheet.write(lefts[3] - 1, 1, "empty", "right")
    sheet.box(lefts[3], 1, widths[3], start, _PLAIN)
    for position, (n, (name, *cells)) in enumerate(zip(shown, rows, strict=True), 1):
        y = 1 + pitch * position
        tint = _PLAIN if cells[0] == "…" else _TINTS[_status(semantics, found.values[n])]
        sheet.write(0, y, name)
        for column, (cell, word) in enumerate(zip(cells, ("", "lift", "combine"), strict=True), 1):
            sheet.box(lefts[column], y, widths[column], cell, _PLAIN if word else tint)
            if word:
                tail = lefts[column - 1] + widths[column - 1]
                sheet.arrow((tail, y), (lefts[column], y))
                sheet.write((tail + lefts[column]) / 2, y - 0.4, word, "center")
        sheet.arrow((middle, y - pitch + 0.42), (middle, y - 0.42))
    sheet.arrow((middle, last - pitch + 0.42), (middle, last - 0.42))
    sheet.write(
        lefts[3] - 1, last, "read" if rows else "there is nothing to fold, so read", "right"
    )
    sheet.box(lefts[3], last, widths[3], end, _TINTS[status])
    return sheet.picture


def _rows_of_fold(found: Folding[K]) -> tuple[list[int], list[tuple[str, ...]]]:
    """Which members to show; and for each its name, value, lifted state and state so far."""
    total = len(found.members)
    shown = [n for n in range(total) if n < _MOST_MEMBERS - 1 or n >= total - 2]
    rows = [
        (found.members[n], *map(_short, (found.values[n], found.lifted[n], found.states[n + 1])))
        for n in shown
    ]
    if len(shown) < total:  # one row stands for many
        rows[-2] = f"{total - len(shown) + 1} more", "…", "…", rows[-2][3]
    return shown, rows


class _Node(NamedTuple):
    """One part of the formula, in the tree."""

    depth: int
    y: float
    text: str


class _Row(NamedTuple):
    """One part's values for one agent, with a text and a tint at each step."""

    y: float
    agent: str
    cells: list[tuple[str, str]]


def _branches(result: Result[K], depth: int = 0) -> Iterator[tuple[int, Result[K]]]:
    """The result and those of all its parts, from the top down, each with its depth."""
    yield depth, result
    for part in parts_of(result):
        yield from _branches(part, depth + 1)


def _rows_and_step(
    result: Result[K], agent: AgentId | None, step: int | None
) -> tuple[Sequence[AgentId], int]:
    """The agents who get a row in the tree, and the step to draw it around."""
    ids = result.trace.ids
    if agent is None:
        deciding, step = culprits(result, step)
        return (deciding if deciding and len(ids) > _MOST_AGENTS else ids)[:_MOST_AGENTS], step
    agent = ids[result.trace.column(agent)]
    if step is None:
        step = next((each.first for each in result.incidents if each.agent == agent), 0)
    return [agent], step


def tree(result: Result[K], agent: AgentId | None = None, step: int | None = None) -> Picture:
    """The formula's tree, with each part's values around `step`: by default, the first incident.

    A part that is about each agent has a row for `agent`, or else for up to six who decide.
    """
    trace, semantics = result.trace, result.semantics
    if step is not None and not 0 <= step < trace.steps:
        raise StlgoError(f"there is no step {step}: the steps are 0 to {trace.steps - 1}")
    branches = list(islice(_branches(result), _MOST_PARTS + 1))
    if len(branches) > _MOST_PARTS:
        raise StlgoError("the formula has too many parts to draw: use result.signal(subformula)")
    agents, step = _rows_and_step(result, agent, step)

    def cell(part: Result[K], who: AgentId | None, when: int) -> tuple[str, str]:
        if who is not None and not trace.present[when, trace.column(who)]:
            return "absent", _PLAIN
        value = part.at(when, who)
        return _short(value), _TINTS[_status(semantics, value)]

    def rows_of(part: Result[K]) -> Sequence[AgentId | None]:
        return agents if part.sort is Local else [None]

    widest = max(len(cell(part, who, step)[0]) for _, part in branches for who in rows_of(part))
    room = min(_MOST_STEPS, _TABLE_LETTERS // widest)
    first = max(0, min(step - room // 3, trace.steps - room))
    steps = range(first, min(first + room, trace.steps))
    y, nodes, rows = 1.0, [], []
    for depth, part in branches:
        formula = part.formula
        has_parts = any(operand.sort is not Pair for operand in formula.operands)
        nodes.append(_Node(depth, y, operator_text(formula) if has_parts else brief(formula, 60)))
        for who in rows_of(part):
            cells = [cell(part, who, when) for when in steps]
            rows.append(_Row(y, "" if who is None else str(who), cells))
            y += 0.92
        y += 0.35
    key = f"under {semantics.name}; blue is satisfied, orange violated"
    if any(tint == _TINTS["inconclusive"] for row in rows for _, tint in row.cells):
        key += ", yellow inconclusive"
    operators = (part.formula for _, part in branches)
    reads_others = (f.graphs_of(each) or isinstance(each, _CROWDS) for each in operators)
    if len(agents) < trace.agents and (agent is None or any(reads_others)):
        key += f"; {len(agents)} of {trace.agents} agents shown"
    return _drawn_tree(brief(result.formula, 200), key, nodes, rows, steps, step, height=y)


def _drawn_tree(
    title: str,
    key: str,
    nodes: list[_Node],
    rows: list[_Row],
    steps: range,
    step: int,
    height: float,
) -> Picture:
    """The nodes on the left, and the rows as a table of `steps`, in which `step` is framed."""
    names = max(3 * node.depth + len(node.text) for node in nodes) + 2
    left = names + max(4, *(len(row.agent) for row in rows)) + 1
    texts = [text for row in rows for text, _ in row.cells]
    width = max(map(len, [str(steps[-1]), *texts])) + 1.6
    sheet = _Sheet(title, key, left + width * len(steps), height - 0.4)
    sheet.write(left - 1, 0, "step", "right")
    for position, when in enumerate(steps):
        sheet.write(left + width * (position + 0.5), 0, str(when), "center", bold=when == step)
    parents: dict[int, float] = {}
    for depth, row, text in nodes:
        sheet.write(3 * depth, row, text, bold=True)
        parents[depth] = row
        if depth:
            across = [3 * depth - 2.4, 3 * depth - 2.4, 3 * depth - 0.4]
            sheet.ax.plot(across, [parents[depth - 1] + 0.4, row, row], color=style.ABSENT, lw=1)
    for row, name, cells in rows:
        sheet.write(left - 1, row, name, "right")
        for position, (text, tint) in enumerate(cells):
            sheet.box(left + width * position + 0.15, row, width - 0.3, text, tint)
    corner = left + width * (step - steps.start), -0.45
    sheet.ax.add_patch(Rectangle(corner, width, height - 0.3, fill=False, linewidth=0.8))
    return sheet.picture
