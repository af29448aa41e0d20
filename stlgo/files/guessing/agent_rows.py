"""Which row of a header holds the agents, and what the other rows call their signals."""

import re
from itertools import pairwise

from attrs import evolve

from stlgo.helpers.offers import offer

from ..kinds import are_body_parts, are_measures
from ..names import AGENT_HINTS, distinct, listed, plain
from ..options import NO_COLUMN, Options
from ..tables import Level, Table

_OF_NO_AGENTS = {"scorer", "bodypart", "keypoint", "coord", "axis", "signal", "variable", "type"}
"""Labels of rows, in the singular."""
_MOTION_CAPTURE_TYPES = re.compile(r"(?:Rigid Body|Bone)?(?: ?Marker)?")
_NOBODY = re.compile(r"Unlabeled.*|\*\d+|single")
"""What Motive, Vicon and DeepLabCut call a point that belongs to no body."""
_POSITION = re.compile(r"(?:position|t)([xyz])")


def with_groups_only(table: Table) -> Table:
    """The table whose header's rows leave out a column that only one names, such as `wind`."""
    if len(table.levels) < 2:
        return table
    grouped = [n for n in table.levels[0].cells if sum(bool(k.cells[n]) for k in table.levels) > 1]
    levels = [n._replace(cells={name: n.cells[name] for name in grouped}) for n in table.levels]
    return evolve(table, levels=levels if grouped else table.levels)


def agent_row(table: Table, options: Options) -> Level | None:
    """The row of the header that names the agents, or None if all columns are of one agent."""
    if options.agent_row is not None:
        return _as_told(table, str(options.agent_row))
    for level in table.levels:
        if _label(level) in AGENT_HINTS and not are_body_parts(_cells(level)):
            return level
    for above, level in pairwise(table.levels):
        if _has_types(above):  # Motive puts the names under the types, and may label neither
            return level
    used = set(map(plain, options.uses or ()))
    likely = [
        level
        for level in table.levels
        if _may_hold_agents(table, level) and used.isdisjoint(map(plain, _cells(level)))
    ]
    if not likely:
        return None
    numbered = [n for n in likely if all(any(map(str.isdigit, cell)) for cell in _cells(n))]
    first = (numbered or likely)[0]
    alike = [n for n in likely if _follows(n, first) and _follows(first, n)]
    if rivals := [_name(level) for level in likely if level not in alike]:
        table.guess(
            "layout",
            f"{listed(_cells(alike[0]))} are read as the agents",
            *(offer("if another row has them", agent_row=name) for name in rivals),
            pin=offer(agent_row=_name(alike[0])),
        )
    return alike[0]


def columns_by_agent(table: Table, row: Level, options: Options) -> dict[str, dict[str, str]]:
    """For each agent, the column of each of its signals."""
    others = [level for level in table.levels if level is not row]
    naming = [level for level in others if not _describes(level, row)] or others[-1:]
    naming = [level for level in naming[:-1] if _is_needed(level, options)] + naming[-1:]
    owners = {cell: _owner_and_part(table, cell) for cell in _cells(row)}
    is_one_body = len({owner for owner, _ in owners.values()}) == 1
    if options.agent_row is not None and is_one_body and all(n for _, n in owners.values()):
        owners = {cell: (cell, "") for cell in owners}
        markers = {}
    else:
        markers = _markers(table, row)
    found: dict[str, dict[str, str]] = {}
    for column, cell in row.cells.items():
        if owner := markers.get(column, owners.get(cell)):
            agent, part = owner
            parts = filter(None, [part, *(level.cells[column] for level in naming)])
            own = found.setdefault(agent, {})
            own[distinct([*own, "_".join(parts) or options.value or "value"])[-1]] = column
    return {agent: _with_axes(own) for agent, own in found.items()}


def _as_told(table: Table, told: str) -> Level | None:
    for level in table.levels:
        if told == str(level.line) or plain(told) == plain(level.label) != "":
            return level
    if told == NO_COLUMN:
        return None
    rows = [offer(f"for {listed(_cells(n), 3)}", agent_row=_name(n)) for n in table.levels]
    problem = f"{offer(agent_row=told)} is no row of the header"
    raise table.error(problem if rows else f"{problem}. Give its lines with --header", *rows)


def _name(level: Level) -> str:
    return level.label or str(level.line)


def _label(level: Level) -> str:
    return re.sub(r"(?<!i)s$", "", plain(level.label))


def _cells(level: Level) -> list[str]:
    cells = list(filter(None, dict.fromkeys(level.cells.values())))
    return [cell for cell in cells if not _NOBODY.fullmatch(cell)] or cells


def _has_types(level: Level) -> bool:
    """Whether the row is Motive's row of types, such as `Rigid Body` and `Marker`."""
    return any(level.cells.values()) and all(map(_MOTION_CAPTURE_TYPES.fullmatch, _cells(level)))


def _may_hold_agents(table: Table, level: Level) -> bool:
    if _label(level) in _OF_NO_AGENTS or _has_types(level):
        return False
    owners = list({_owner_and_part(table, cell)[0] for cell in _cells(level)})
    if len(owners) < 2:
        return len(_cells(level)) > 1  # the markers of one body
    return not are_measures(owners) and not are_body_parts(owners)


def _follows(level: Level, other: Level) -> bool:
    """Whether columns that agree in the row `other` also agree in the row `level`."""
    pairs = set(zip(other.cells.values(), level.cells.values(), strict=True))
    return len(pairs) == len(set(other.cells.values()))


def _describes(level: Level, agents: Level) -> bool:
    """Whether a row says more about each agent, as a serial number does, and names no signal."""
    if _has_types(level) or _label(level) in ("id", "parent"):
        return True
    return _follows(level, agents) and (level.line < agents.line or len(_cells(level)) > 1)


def _is_needed(level: Level, options: Options) -> bool:
    """Whether the signals' names need this row: its cells differ, or a name in use has one."""
    cells, used = _cells(level), [*(options.uses or ()), *(options.position or ())]
    return len(cells) > 1 or any(plain(cell) in plain(name) for cell in cells for name in used)


def _owner_and_part(table: Table, cell: str) -> tuple[str, str]:
    """Motion capture, which counts frames, writes `ann:heel`, or `kite:kite` for a whole body."""
    if cell.count(":") != 1 or "frame" not in map(plain, table.names):
        return cell, ""
    owner, part = cell.split(":")
    return (part, "") if part in (owner, *owner.split()[-1:]) else (owner, part)


def _markers(table: Table, names: Level) -> dict[str, tuple[str, str] | None]:
    """For each column of a marker in Motive's export, its body and its name there, or None.

    It is empty unless the row of types has bodies: without any, the markers stand for themselves.
    """
    types = next((level.cells for level in table.levels if _has_types(level)), {})
    of_bodies = [column for column, kind in types.items() if kind in ("Rigid Body", "Bone")]
    if not of_bodies or names.cells is types:
        return {}
    under_names = (level.cells for level in table.levels[:-2] if level.line > names.line)
    ids = next((n.cells for n in table.levels if _label(n) == "id"), next(under_names, {}))
    bodies = {column: _owner_and_part(table, names.cells[column])[0] for column in of_bodies}
    longest_first = sorted(set(bodies.values()), key=len, reverse=True)
    found: dict[str, tuple[str, str] | None] = {}
    for column in (column for column, kind in types.items() if kind.endswith("Marker")):
        name = names.cells[column]
        owners = [body for body in longest_first if re.match(rf"{re.escape(body)}[:_ -]", name)]
        # A free marker is numbered apart from the bodies, so its ID may be a body's by chance.
        if not owners and types[column] != "Marker" and ids.get(column):
            owners = list({body for own, body in bodies.items() if ids[own] == ids[column]})
            owners = [] if owners[1:] else owners
        if owners:
            part = re.sub(rf"^{re.escape(owners[0])}[:_ -]", "", name)
            found[column] = owners[0], part if part[:1].isalpha() else f"Marker{part}"
        else:
            found[column] = None
    if strays := list(dict.fromkeys(names.cells[n] for n, owner in found.items() if not owner)):
        table.note("layout", f"a marker of no body is no agent: passing over {listed(strays)}")
    return found


def _with_axes(own: dict[str, str]) -> dict[str, str]:
    """An agent's columns by signal, where `Position_X` and `TX` are also called `x`."""
    found = ((_POSITION.fullmatch(plain(signal)), column) for signal, column in own.items())
    taken = set(map(plain, own))
    return own | {axis[1]: column for axis, column in found if axis and axis[1] not in taken}
