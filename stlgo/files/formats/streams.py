"""A file of the lines that `watch` reads: agents, graphs and the world, a step a line."""

from collections.abc import Iterator, Sequence

from attrs import evolve

from stlgo.helpers.disk import FileError

from ...logic import StlgoError
from ..accounts import Account
from ..names import AGENT_KEY, TIME_KEY
from ..tables import Declared, Table
from .lines import KEYS, Step, as_line, stated_step, step_in
from .nesting import Cells, cells_of, table_of

_EDGE = ["time", "source", "target", "weight"]


def is_a_step(value: object) -> bool:
    if not isinstance(value, dict) or not isinstance(agents := value.get("agents"), dict):
        return False
    return value.keys() <= set(KEYS) and all(isinstance(own, dict) for own in agents.values())


def from_stream(
    lines: Sequence[tuple[int, object]], source: str, account: Account, row_word: str
) -> Table:
    """The lines as a table. One that `watch` would skip, or a lost step, is an error."""
    samples: list[tuple[int, Cells]] = []
    world: list[tuple[int, Cells]] = []
    edges: dict[str, list[tuple[int, Cells]]] = {}
    steps: dict[int, Step] = {}
    for at, number, step in _numbered_steps(lines, source, row_word):
        steps[at], time = step, str(number)
        world.append((at, {TIME_KEY: time, **cells_of(step.world)}))
        for id, own in step.agents.items():
            samples.append((at, {TIME_KEY: time, AGENT_KEY: id, **cells_of(own)}))
        for name, columns in step.graphs.items():
            rows = (map(str, (time, *edge)) for edge in zip(*columns, strict=True))
            edges.setdefault(name, []).extend((at, dict(zip(_EDGE, n, strict=True))) for n in rows)
    if not samples:
        raise FileError(f"{source} has no agent at any step")
    account.note(source, "layout", "a step a line, as `stlgo watch` reads them")
    for name in edges:
        if lacking := [at for at, step in steps.items() if name not in step.graphs]:
            told = f"{row_word} {lacking[0]} has no graph {name}, which is read as no edges there"
            account.guess(source, "graph", f'{told}. To confirm it, write "{name}": []')

    def table(rows: Sequence[tuple[int, Cells]]) -> Table:
        return table_of(rows, source, account, row_word)

    graphs = {
        name: each.with_frame(each.frame.reindex(columns=_EDGE))
        for name, each in zip(edges, map(table, edges.values()), strict=True)
    }
    declared = Declared(TIME_KEY, AGENT_KEY, table(world), graphs, is_on_a_grid=True, gap=[""])
    return evolve(table(samples), declared=declared, writes_all=True)


def _numbered_steps(
    lines: Sequence[tuple[int, object]], source: str, row_word: str
) -> Iterator[tuple[int, int, Step]]:
    """For each line: its place in the file, the number of its step, and the step."""
    due = None
    for at, value in lines:
        try:
            number, step = _checked(value, due)
        except StlgoError as error:
            raise FileError(f"{source}, {row_word} {at}: {error}") from None
        yield at, number, step
        due = number + 1


def _checked(value: object, due: int | None) -> tuple[int, Step]:
    """One line of a stream as a step, with its number. The first line may have any number."""
    line = as_line(value)
    number, step = stated_step(line), step_in(line)
    if due is not None and number not in (None, due):
        raise StlgoError(
            f"this is step {number}, but step {due} is next. Give each step one line, in order; "
            'or let `stlgo watch` pass over the lost ones. A step with nobody has "agents": {}'
        )
    for name, (sources, targets, _) in step.graphs.items():
        for stranger in sorted({*sources, *targets} - step.agents.keys()):
            raise StlgoError(
                f"graph {name!r} has an edge with {stranger!r}, who is not in this step"
            )
    if number is None:
        number = due or 0
    return number, step
