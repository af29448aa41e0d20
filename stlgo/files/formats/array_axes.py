"""Which axis of an array counts the time, which the agents, and which the signals."""

import re
from collections.abc import Mapping, Sequence
from itertools import permutations

from stlgo.helpers.disk import FileError
from stlgo.helpers.offers import Offer, offer, reading

from ..accounts import Account
from ..options import Options

AXES = ("time", "agent", "signal")
OF_POSITIONS = re.compile(r"(?i).*(?:pos(?:e|ition)?|traj\w*|loc(?:ation)?|coord\w*|xyz?)s?")
_MOST_COORDINATES = 3


def order_of(
    name: str,
    shape: tuple[int, ...],
    lengths: Mapping[str, int],
    options: Options,
    source: str,
    account: Account,
    others: Sequence[Offer],
) -> tuple[str, ...]:
    """What each axis of an array counts, such as `("time", "agent", "signal")`.

    `lengths` are those of the axes that a vector of times, ids or names gives away.

    `others` are the offers to make if no order fits those.
    """
    given, what = options.axes, f"{name or 'the array'} has the shape {shape}"
    if len(shape) > len(AXES):
        raise FileError(f"{source}: {what}, but has to be (time, agent, signal) at most")
    if given and (len(given) != len(shape) or len(set(given) & set(AXES)) != len(given)):
        raise FileError(
            f"{source}: {what}. Name each axis once", offer(axes=list(AXES[: len(shape)]))
        )
    orders = [tuple(given)] if given else _likely_orders(name, shape, lengths)
    fitting = [order for order in orders if _fits(order, shape, lengths)]
    if not fitting:
        known = " and ".join(f"{n} {axis}s" for axis, n in lengths.items())
        raise FileError(f"{source}: {what}, which does not fit {known}", *others)
    order, *rivals = fitting
    rivals.sort(key=lambda n: "signal" in n and shape[n.index("signal")] > _MOST_COORDINATES)
    told = f"{what}, read as ({', '.join(order)})"
    if len(shape) == 2 and not (given or lengths):
        told += ". If its rows are those of a table, name the columns with --columns"
    if len(shape) == 3 and shape[order.index("signal")] <= _MOST_COORDINATES:
        rivals = [n for n in rivals if shape[n.index("signal")] <= _MOST_COORDINATES]
    if rivals and not (name == "trajectories" and order == AXES):
        account.guess(source, "layout", told, *map(_as_reading, rivals[:3]), pin=_as_reading(order))
    else:
        account.note(source, "layout", told)
    return order


def _fits(order: tuple[str, ...], shape: tuple[int, ...], lengths: Mapping[str, int]) -> bool:
    """Whether the axes have the known `lengths`. A single step or agent needs no axis."""
    agrees = all(lengths.get(axis, n) == n for axis, n in zip(order, shape, strict=True))
    return agrees and all(axis in order or lengths.get(axis, 1) == 1 for axis in ("agent", "time"))


def _as_reading(order: tuple[str, ...]) -> Offer:
    return reading(f"its axes are ({', '.join(order)})", axes=list(order))


def _likely_orders(
    name: str, shape: tuple[int, ...], lengths: Mapping[str, int]
) -> list[tuple[str, ...]]:
    """What the axes may count, the likeliest first. Coordinates lie along a short axis."""
    is_place = bool(OF_POSITIONS.fullmatch(name))
    if len(shape) == 1:
        return [("time",), ("agent",)] if lengths else [("time",)]
    if len(shape) == 2:
        of_many, of_one = list(permutations(AXES[:2])), list(permutations(AXES[::2]))
        if "signal" in lengths:
            return [*of_one, *permutations(AXES[1:])] if "agent" in lengths else of_one
        return of_one + of_many if is_place and min(shape) <= _MOST_COORDINATES else of_many

    def unlikeliness(order: tuple[str, ...]) -> tuple[bool, bool, bool]:
        is_long = shape[order.index("signal")] > _MOST_COORDINATES
        return is_place and is_long, order[-1] != "signal", is_long

    return sorted(permutations(AXES), key=unlikeliness)
