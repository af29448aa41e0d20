"""GPX, as GPS receivers and sports apps write it: an agent for each track, a row for each point."""

import re
from collections import Counter
from collections.abc import Sequence

from attrs import Factory, define, evolve

from stlgo.helpers.disk import FileError

from ..accounts import Account
from ..cells.numerals import NUMBER
from ..names import distinct, listed
from ..options import NO_COLUMN
from ..tables import Declared, Table, matches
from .markup import parse_xml, xml_parser
from .nesting import Cells, table_of

_PROLOG = rb"(?:\s+|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*(?:\[.*?\]\s*)?>)*+"
_START = re.compile(_PROLOG + rb"<(?:[\w.-]+:)?gpx[\s/>]", re.DOTALL)
_POINTS = (["trk", "trkseg", "trkpt"], ["rte", "rtept"])
"""The elements that lead from the root to a point."""
_LABELS = ("name", "cmt", "desc", "src", "link", "url", "urlname", "sym", "type", "fix")
"""What a point has that is no measurement, even where it is a number."""
_RESERVED = ("agent", "time", "lat", "lon", "ele", "x", "y", "z")
"""An extension with such a name would pass for who, when or where."""


@define
class _Track:
    name: str = ""
    points: list[tuple[int, Cells]] = Factory(list)


class _Tracks:
    """The tracks and the routes so far. Elements go by their names without a namespace."""

    def __init__(self, source: str) -> None:
        self.found: dict[str, list[_Track]] = {"trk": [], "rte": []}
        self.path: list[str] = []
        self.text = ""
        self.point: Cells | None = None
        self.parser = xml_parser(source, "GPX")
        self.parser.StartElementHandler = self._start
        self.parser.CharacterDataHandler = self._characters
        self.parser.EndElementHandler = self._end

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self.path.append(tag.rpartition(":")[2])
        self.text, path = "", self.path[1:5]
        if path in (["trk"], ["rte"]):
            self.found[path[0]].append(_Track())
        elif path in _POINTS:
            self.point = {axis: attributes.get(axis, "").strip() for axis in ("lat", "lon")}
            self.found[path[0]][-1].points.append((self.parser.CurrentLineNumber, self.point))

    def _characters(self, text: str) -> None:
        self.text += text

    def _end(self, _: str) -> None:
        """An element closes. Its text may be a track's name, or a field of the open point."""
        path, text, self.text = self.path[1:5], self.text.strip(), ""
        name = self.path.pop()
        if path in _POINTS:
            self.point = None
        elif path in (["trk", "name"], ["rte", "name"]):
            self.found[path[0]][-1].name = " ".join(text.split())
        elif self.point is not None and text and {name, self.path[-1]}.isdisjoint(_LABELS):
            is_extension = self.path[1:5] not in _POINTS
            if name in self.point or (is_extension and name in _RESERVED):
                name = f"{self.path[-1]}.{name}"
            self.point[name] = text


def is_gpx(text: bytes) -> bool:
    return bool(_START.match(text))


def from_gpx(text: bytes, source: str, account: Account) -> Table:
    reader = _Tracks(source)
    parse_xml(reader.parser, text, source)
    tracks, routes = ([n for n in reader.found[tag] if n.points] for tag in ("trk", "rte"))
    if not (tracks or routes):
        raise FileError(
            f"{source} is <gpx> XML with no points in a track or a route. Waypoints are not read: "
            "export a track"
        )
    passed = "; passing over its routes" if tracks and routes else ""
    account.note(source, "format", f"GPX, with {'tracks' if tracks else 'routes'}{passed}")
    tracks = tracks or routes
    _settle_times(tracks, source, account)
    named = zip(_ids(tracks), tracks, strict=True)
    rows = [(line, {"agent": id, **point}) for id, track in named for line, point in track.points]
    table = table_of(rows, source, account, "line")
    kept = [n for n in table.names if n in _RESERVED or matches(table.text(n), NUMBER).any()]
    if others := [name for name in table.names if name not in kept]:
        table.note("signals", f"passing over the extensions with no numbers: {listed(others)}")
    if tracks[1:] or tracks[0].name:
        return table.with_frame(table.frame[kept])
    kept.remove("agent")
    return evolve(table, frame=table.frame[kept], declared=Declared("time", NO_COLUMN))


def _ids(tracks: Sequence[_Track]) -> list[str]:
    """The tracks' names. One with no name, or with that of another, gets its number from 0."""
    count = Counter(track.name for track in tracks)
    return distinct(
        track.name if track.name and count[track.name] == 1 else f"{track.name} {number}"
        for number, track in enumerate(tracks)
    )


def _settle_times(tracks: Sequence[_Track], source: str, account: Account) -> None:
    """Number the points if none has a time, and refuse a file in which only some have."""
    untimed = [line for track in tracks for line, point in track.points if "time" not in point]
    if not untimed:
        return
    if len(untimed) < sum(len(track.points) for track in tracks):
        raise FileError(
            f"{source}, line {untimed[0]}: this point has no <time>, though others have. Give "
            f"every point a time, or remove those with none ({len(untimed):,} in all)"
        )
    for track in tracks:
        for step, (_, point) in enumerate(track.points):
            point["time"] = str(step)
    told = "the points have no times, so each is a step"
    if tracks[1:]:
        advice = "If they do not keep pace, give each point a <time>"
        account.guess(source, "time", f"{told}, and all tracks start together. {advice}")
    else:
        account.note(source, "time", told)
