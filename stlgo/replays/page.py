"""The page: its markup, style, script and data, put together."""

import json
from base64 import b64encode
from collections.abc import Mapping
from hashlib import sha256
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import TypeVar

from attrs import frozen
from numpy.typing import ArrayLike

from ..helpers.disk import FileError, PathLike, whole_file
from ..logic import StlgoError
from ..logic.formulas import Always, And, Forall
from ..logic.text.aliases import aliases_in, remember
from ..results.evaluation import Result, reevaluated
from .contents import contents

K = TypeVar("K")
_SCRIPTS = "drawing.js", "curves.js", "why.js", "page.js"


@frozen(repr=False)
class Replay:
    """Save it as a file, or let a notebook show it."""

    html: str
    """The whole page."""

    def save(self, path: PathLike) -> None:
        """Write the page, whole or not at all."""
        if Path(path).suffix.lower() not in (".html", ".htm"):
            raise FileError(f"{path}: a replay is written as .html. Change the file's ending")
        with whole_file(path) as file:
            file.write(self.html.encode())

    def __repr__(self) -> str:
        return f"<Replay: {len(self.html) / 1e6:.1f} MB; write it with .save('run.html')>"

    def _repr_html_(self) -> str:
        return (
            '<iframe title="Replay" sandbox="allow-scripts" style="width: 100%; height: 960px; '
            f'border: 0" srcdoc="{escape(self.html)}"></iframe>'
        )


def replay(
    results: Result[K] | Mapping[str, Result[K]],
    *,
    title: str = "Replay",
    positions: ArrayLike | None = None,
) -> Replay:
    """The verdicts, incidents and swarm of one result, or of named results on the same trace.

    `positions` are (steps, agents, 2), for a trace that has them under no usual name.
    """
    named = {str(results.formula): results} if isinstance(results, Result) else results
    is_named = isinstance(named, Mapping) and all(isinstance(r, Result) for r in named.values())
    if not is_named or not named:
        raise StlgoError("a replay is of a result of stlgo.evaluate, or a dict of names to results")
    if len({id(result.trace) for result in named.values()}) > 1:
        raise StlgoError(
            "a replay shows one trace, but these results are of several: evaluate every formula "
            "on the same Trace, or make a replay for each"
        )
    data = json.dumps(
        {"title": title, **contents(_with_parts(named), positions)}, separators=(",", ":")
    )
    style, script = _part("page.css"), "".join(map(_part, _SCRIPTS))
    page = Template(_part("page.html")).substitute(
        policy=f"default-src 'none'; base-uri 'none'; form-action 'none'; "
        f"style-src {_fingerprint(style)}; script-src {_fingerprint(script)}",
        style=style,
        script=script,
        data=data.replace("<", r"\u003c"),  # so that no text can close the element that holds it
    )
    return Replay(page)


def _with_parts(results: Mapping[str, Result[K]]) -> dict[str, Result[K]]:
    """The results, and after each violated `and` of rules, those of its rules that are violated.

    `always p and always q` has one incident, at step 0. Who failed when is told by its parts.
    """
    found, listed = {}, {result.formula for result in results.values()}
    for place, (name, result) in enumerate(results.items(), 1):
        found[name] = result
        if result.verdict or not isinstance(result.formula, And):
            continue
        aliases = aliases_in(result.formula)
        whole = name if str(name).isidentifier() else f"formula {place}"
        for number, part in enumerate(result.formula.members, 1):
            if isinstance(part, (Always, Forall)) and part not in listed:
                remember(part, aliases)
                own = reevaluated(
                    part, result.sort, result.trace, result.semantics, result.open_end
                )
                if not own.verdict:
                    found[f"part {number} of {whole}"] = own
    return found


def _part(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


def _fingerprint(source: str) -> str:
    """By which a Content-Security-Policy allows this script or style, and no other."""
    return f"'sha256-{b64encode(sha256(source.encode()).digest()).decode()}'"
