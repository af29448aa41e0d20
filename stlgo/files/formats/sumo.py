"""The floating-car data that the traffic simulator SUMO writes: agents inside time steps."""

import re

import pandas as pd

from stlgo.helpers.disk import FileError

from ..accounts import Account
from ..tables import TEXT, Table
from .markup import parse_xml, xml_parser

_KINDS = ("vehicle", "person", "container")


class _Export:
    """The rows so far. A row has an element's attributes, its time and its `kind`."""

    def __init__(self, source: str) -> None:
        self.root, self.is_geographic = "", False
        self.steps: list[tuple[int, dict[str, str]]] = []
        self.rows: list[tuple[int, dict[str, str]]] = []
        self.parser = xml_parser(source, "SUMO")
        self.parser.StartElementHandler = self._element
        self.parser.CommentHandler = self._comment

    def _element(self, tag: str, attributes: dict[str, str]) -> None:
        self.root, line = self.root or tag, self.parser.CurrentLineNumber
        if tag == "timestep":
            self.steps.append((line, {"time": attributes.get("time", "")}))
        elif tag in _KINDS and self.steps:
            self.rows.append((line, {"id": "", **attributes, **self.steps[-1][1], "kind": tag}))

    def _comment(self, text: str) -> None:
        """SUMO copies its options into a comment. With this one, x and y are degrees."""
        self.is_geographic |= bool(re.search(r'fcd-output\.geo value="(?:true|1)"', text))


def from_sumo(text: bytes, source: str, account: Account) -> Table:
    export = _Export(source)
    parse_xml(export.parser, text, source)
    if not export.rows:
        raise FileError(
            f"{source} is <{export.root}> XML with no vehicle, person or container in a timestep. "
            "The only XML that stlgo reads is GPX and SUMO's floating-car data: export it as CSV"
        )
    frame = _frame(export.rows)
    kinds = ", ".join(f"{kind}s" for kind in frame["kind"].unique())
    account.note(source, "format", f"SUMO's floating-car data, with {kinds}")
    is_shared = frame.groupby("id")["kind"].transform("nunique") > 1
    if is_shared.any():  # SUMO lets a person have the id of a vehicle
        frame["id"] = frame["id"].mask(is_shared, frame["kind"] + "_" + frame["id"])
        account.note(source, "agent", "an id that two kinds share gets its kind in front: person_0")
    units = {"x": "degrees_east", "y": "degrees_north"} if export.is_geographic else {}
    steps = Table(source, _frame(export.steps), account, ",")
    return Table(
        source, frame, account, ",", units={"time": "s", **units}, every_time=steps, writes_all=True
    )


def _frame(rows: list[tuple[int, dict[str, str]]]) -> pd.DataFrame:
    lines, cells = zip(*rows, strict=True)
    return pd.DataFrame(list(cells), list(lines), dtype=TEXT).fillna("")
