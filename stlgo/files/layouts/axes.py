"""Which columns say where."""

import re
from collections.abc import Sequence

from stlgo.helpers.disk import FileError
from stlgo.helpers.offers import Offer, offer, reading

from ..names import plain, unit_in, words

LATITUDE = re.compile(
    r"(?:gps|geo|decimal)?lat(?:itud(?:e|ine)?|dd|deg)?|breite(?:ngrad)?|纬度|緯度"
)
LONGITUDE = re.compile(
    r"(?:gps|geo|decimal)?(?:lon|lng|long)(?:itud(?:e|ine)?|dd|deg)?|längengrad|länge|经度|経度"
)
_NO_DEGREES = {"m", "acc", "accel", "vel", "speed", "offset", "err", "error", "std", "sigma"}
"""With one of these, `lat` is lateral or an uncertainty."""
PLACES = {"pos", "position", "loc", "location", "translation", "center", "centre", "coord", "utm"}
_NO_PLACES = {
    *("v", "vel", "velocity", "speed", "a", "acc", "accel", "acceleration", "linear", "angular"),
    *("gyro", "mag", "force", "torque", "rot", "rotation", "orientation", "q", "quat", "dir"),
    *("goal", "target", "size", "scale", "err", "error", "std", "var", "cov", "delta", "d"),
}
"""With one of these, x and y are of something other than where the agent is."""


def usual_axes(names: Sequence[str]) -> list[str]:
    """The columns of the position, if any: x and y, latitude and longitude, or pos_x and pos_y."""

    def among(*usual: str) -> list[str]:
        return [name for name in names if plain(name) in usual]

    if len(flat := among("x") + among("y")) == 2:
        return flat + among("z")
    if len(globe := among("latitude", "lat") + among("longitude", "lon", "lng", "long")) == 2:
        return globe
    latitudes, longitudes = _in_degrees(names)
    if len(latitudes) == len(longitudes) == 1:
        return latitudes + longitudes
    if len(surveyed := among("easting") + among("northing")) == 2:
        return surveyed
    placed = [axes for rest, axes in _with_axes(names).items() if PLACES.intersection(rest)]
    return placed[0] if len(placed) == 1 else []


def possible_places(names: Sequence[str]) -> list[list[str]]:
    """Each set of columns that could be a position, as Local_X and Local_Y could."""
    latitudes, longitudes = _in_degrees(names)
    found = [*_with_axes(names).values(), *map(list, zip(latitudes, longitudes, strict=False))]
    return [axes for axes in found if _NO_PLACES.isdisjoint(words(axes[0]))]


def position_columns(
    names: Sequence[str], given: Sequence[str] | None, source: str, rivals: Sequence[Offer] = ()
) -> list[str]:
    """The columns of the position. If there are none, the refusal also offers the `rivals`."""
    if usual := given or usual_axes(names):
        return list(usual)
    places = possible_places(names)
    # Of several places, one that happens to have no gaps is no likelier than the others.
    ways = [
        reading(f"{', '.join(axes)} is the position", position=axes)
        if places == [axes]
        else offer(f"if {', '.join(axes)} is the position", position=axes)
        for axes in (places or list(_with_axes(names).values()))[:4]
    ]
    problem = f"{source}: a radius graph needs x and y, or latitude and longitude"
    raise FileError(problem if ways else f"{problem}: name them with --position", *ways, *rivals)


def is_called(name: str, kind: re.Pattern[str]) -> bool:
    """Whether a name says latitude or longitude, as `kind` asks: `gps_lat`, but not `lat_acc`."""
    found = {*words(name), unit_in(name)}
    return any(map(kind.fullmatch, found)) and _NO_DEGREES.isdisjoint(found)


def _in_degrees(names: Sequence[str]) -> list[list[str]]:
    """The names of latitudes, and the names of longitudes."""
    return [[name for name in names if is_called(name, kind)] for kind in (LATITUDE, LONGITUDE)]


def _with_axes(names: Sequence[str]) -> dict[tuple[str, ...], list[str]]:
    """Names that differ only in x, y and perhaps z, by the words that they share."""
    groups: dict[tuple[str, ...], dict[str, str]] = {}
    for name in names:
        for axis in set(words(name)) & set("xyz"):
            groups.setdefault(tuple(w for w in words(name) if w != axis), {})[axis] = name
    whole = {rest: axes for rest, axes in groups.items() if {"x", "y"} <= set(axes)}
    return {rest: [axes[axis] for axis in sorted(axes)] for rest, axes in whole.items()}
