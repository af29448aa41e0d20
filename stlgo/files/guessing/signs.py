"""Signs that a table has been misread, whatever options made its layout."""

import re
from collections.abc import Sequence
from unicodedata import normalize

import numpy as np
from attrs import evolve

from stlgo.helpers.offers import Offer, offer

from ..accounts import Topic, Untried
from ..cells.numerals import GAPS, LIKE_A_NUMBER
from ..kinds import MEASURES, are_body_parts, are_measures
from ..layouts.long import Long
from ..names import EDGE_ROLES, TIME_NAMES, UNNAMED, listed, plain
from ..options import NO_COLUMN, Options
from ..tables import Table, Text, matches
from .agents import FRACTION, as_agents, distinct_pairs, likely_agents
from .paths import smoother_agent
from .times import like_times, overlooked_parts

_POINT_AND_ZEROS = re.compile(r"\.0*$")


def judge(long: Long, options: Options) -> None:
    """Record what suggests that the table's times or agents are in other columns."""
    table, time, agent, _ = long
    _judge_single_samples(table, time, agent, options)
    if found := smoother_agent(long, options):
        taken = "as one agent" if agent is None else f"by {agent}"
        told = f"read {taken}, the signals jump from row to row as no agent's would"
        _misread(table, "agent", told, "makes the agents jump", found)
    if options.duplicates != "error" and (keys := overlooked_keys(long, options)):
        told = "--duplicates drops rows that another column tells apart"
        _misread(table, "agent", told, "drops rows that another column tells apart", *keys)
    if agent is not None:
        _judge_ids(table, agent, options)


def overlooked_keys(long: Long, options: Options) -> list[Offer]:
    """If some rows have one time and agent: the readings in which another column parts them."""
    table, time, agent, _ = long
    keys = [name for name in (time, agent) if name is not None]
    if not keys or distinct_pairs(table, keys[0], keys[-1]) == len(table):
        return []
    if time is None:
        clocks = likely_agents(table, agent, evolve(options, uses=None))
        return [offer(f"if {name} is the time", time=name) for name in clocks[:1]]
    others = [] if options.agent else likely_agents(table, time, options)
    return overlooked_parts(table, time, agent) or as_agents([n for n in others if n != agent][:2])


def _misread(table: Table, topic: Topic, text: str, effect: str, *offers: Offer) -> None:
    sign = Untried(table.source, topic, text, True, offers, effect=effect, is_a_sign=True)
    table.account.record(sign)


def _judge_ids(table: Table, agent: str, options: Options) -> None:
    cells = table.spellings(agent)
    if agent not in table.made_up and cells.match(FRACTION).mean() > 0.5:
        told = f"{agent} is read as the agent, though it has fractions such as {cells.text[0]}"
        _misread(table, "agent", told, "makes ids of fractions")
    ends = [table.called(EDGE_ROLES[end]) for end in ("source", "target")]
    if not options.agent and all(ends) and agent in (*ends[0], *ends[1]):
        as_edges = offer("if its rows are edges", graphs={"g": f"undirected:{table.source}"})
        table.guess("layout", "it is read as samples", as_edges, pin=offer(agent=agent))
    _remark_on_spellings(table, cells.text.tolist())


def _remark_on_spellings(table: Table, ids: Sequence[str]) -> None:
    """Warn of an agent called "total", and of two ids that may be one spelt in two ways."""
    for name in ids:
        if name.casefold() in ("total", "totals"):
            table.guess("agent", f"{name!r} is read as an agent. If it is a row of sums, remove it")
    first_spelling: dict[str, str] = {}
    for name in ids:
        simple = _POINT_AND_ZEROS.sub("", normalize("NFKC", name).casefold())
        if (other := first_spelling.setdefault(simple, name)) != name:
            told = f"{other!r} and {name!r} are read as two agents: spell one agent one way"
            table.guess("agent", told)
            return


def judge_columns_as_agents(table: Table, ids: Sequence[str], options: Options) -> None:
    """Whoever names the row of agents may well mean the parts of a body."""
    if are_measures(ids):
        cause = "different things that are measured"
    elif are_body_parts(ids) and options.agent_row is None:
        cause = "parts of a body"
    else:
        return
    if table.levels and not options.agent_columns:
        remedy = f"Name the row of agents with --agent-row, or give --agent-row {NO_COLUMN}"
    else:
        flag = "--agent-columns" if options.agent_columns else "--value"
        remedy = f"If they are signals, leave out {flag} and call each column by its name"
    named = f"{listed(ids[:-1])} and {ids[-1]}"
    told = f"{named} are read as agents, though they look like {cause}. {remedy}"
    _misread(table, "layout", told, f"makes agents of {named}")


def judge_whole_columns(
    table: Table, agents: Sequence[str], time: str | None, options: Options
) -> None:
    """Where each column is an agent, one that is something else would be judged with them."""
    odd = [name for name in agents if plain(name) in TIME_NAMES]
    odd = list(dict.fromkeys([*odd, *_unlike_the_rest(table, agents)]))
    if odd:
        told = f"every column is read as an agent, even {listed(odd)}, unlike the others"
        as_world = offer("for those that are no agents", world=[*options.world, *odd])
        _misread(table, "layout", told, f"makes agents of {listed(odd)}", as_world)
    after_first = [name for name in table.names[1:] if name != time]  # the first may count the rows
    if unnamed := [n for n in after_first if n.startswith(UNNAMED) and (table.text(n) != "").any()]:
        effect = f"passes over {len(unnamed)} of {len(table.names)} columns, for want of a name"
        told = (
            f"the reading {effect}. Give the header's line with --header, and every column a name "
            "such as ant_x or ant_y with --columns"
        )
        _misread(table, "layout", told, effect)


def _unlike_the_rest(table: Table, columns: Sequence[str]) -> list[str]:
    """Text beside numbers, or a few names with no number among ones like Player1 and Player2."""
    head = table.head()
    texts = [name for name in columns if _is_text(head.text(name))]
    if 0 < len(texts) < len(columns):
        return texts
    unnumbered = [name for name in columns if not any(map(str.isdigit, name))]
    return unnumbered if 2 * len(unnumbered) < len(columns) else []


def _is_text(cells: Text) -> bool:
    written = cells[~cells.str.lower().isin(GAPS)]
    return len(written) > 0 and not matches(written, LIKE_A_NUMBER).any()


def _judge_single_samples(
    table: Table, time: str | None, agent: str | None, options: Options
) -> None:
    """Record a sign if each agent has one sample, though a column looks like time."""
    if agent is None or options.time == NO_COLUMN or len(table.spellings(agent)) < len(table):
        return
    if time is None:
        likely = like_times(table, [agent], options)
        clock = likely[0] if likely else _rising(table, agent, options)
    else:
        clock = time if len(table) > 2 and agent not in table.made_up else None
    if clock is None or len(table.spellings(clock)) == 1:
        return
    as_time = Offer() if time else offer(time=clock)
    others = [name for name in likely_agents(table, clock, options) if name != agent]
    remedies = [offer(f"if {name} is the agent", agent=name) for name in others[:2]]
    remedies = remedies or [offer("if all rows are of one agent", agent=NO_COLUMN)]
    _misread(
        table,
        "agent",
        f"every row has another {agent}, so each agent has a single sample, though {clock} looks "
        "like time",
        "leaves every agent a single sample",
        *(as_time + each for each in remedies),
    )


def _rising(table: Table, agent: str, options: Options) -> str | None:
    """A column of numbers that rise evenly beside a counter, or for each label of another."""
    for name in (name for name in table.names if name not in (agent, *(options.uses or ()))):
        numbers = table.numbers(name)
        if numbers is None or plain(name).endswith("id") or MEASURES.fullmatch(plain(name)):
            continue
        gaps = np.diff(numbers)
        is_even = len(gaps) > 2 and gaps[0] > 0 and np.allclose(gaps, gaps[0])
        if is_even and table.numbers(agent) is not None:
            return name
        if not 1 < len(table.spellings(name)) <= len(table) / 2:
            continue
        for other in likely_agents(table, name, options)[:1]:
            labels = table.spellings(other).of_row
            order = labels.argsort(kind="stable")
            own_gaps = np.diff(numbers[order])[np.diff(labels[order]) == 0]
            if 2 * len(own_gaps) >= len(table) and (own_gaps > 0).all():
                return name
    return None
