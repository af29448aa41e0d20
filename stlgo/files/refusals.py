"""The refusal of a file: what is wrong, the readings that would work, and the way out."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

from ..helpers.disk import FileError, files_at
from ..helpers.offers import Offer
from .options import Options

_OPENERS = {
    **dict.fromkeys((".csv", ".tsv", ".txt", ".dat"), "read_csv({}, sep=None, engine='python')"),
    **dict.fromkeys((".xlsx", ".xls", ".xlsb", ".ods"), "read_excel({}, engine='calamine')"),
    ".json": "read_json({})",
    ".jsonl": "read_json({}, lines=True)",
    ".parquet": "read_parquet({})",
}
"""The function of pandas that opens a file with each ending."""


class RefusalError(FileError):
    """A file that cannot be read. The `offers` have been tried, and the best come first."""

    def __init__(self, problem: str, offers: Sequence[Offer] = (), way_out: str = "") -> None:
        super().__init__(problem, *offers)
        self.way_out = way_out

    def in_words(self, spelt: Callable[[Offer], str]) -> str:
        """The message, with each offer on a line of its own as `spelt` writes it."""
        lines = [self.problem]
        for each in self.offers:
            lead = f"{each.when}, give this" if each.when else "give this"
            outcome = f" ({each.outcome})" if each.outcome else ""
            lines += [f"{lead[0].upper()}{lead[1:]}{outcome}:", f"    {spelt(each)}"]
        return "\n".join([*lines, self.way_out]).rstrip()

    def __str__(self) -> str:
        return self.in_words(lambda each: f"{each}    (in Python, {each.as_keywords()})")


def way_out(paths: Sequence[str], options: Options) -> str:
    """Python that hands `load` a data frame. Nothing, if there is no file to open that way."""
    if not paths or not (os.path.exists(paths[0]) or files_at(paths[0])):
        return ""
    if opener := _OPENERS.get(Path(paths[0]).suffix.lower()):
        opening = f"pandas.{opener.format(repr(paths[0]))}  # or in any other way"
    else:
        opening = f"pandas.DataFrame(rows)  # as any library reads them from {paths[0]!r}"
    columns = ", ".join(
        ["time", "agent", *(ascii(name)[1:-1] for name in sorted(options.uses or ()))]
    )
    return (
        "Whatever the file is like, stlgo takes a data frame of it:\n"
        "    import pandas, stlgo\n"
        f"    frame = {opening}\n"
        f"    ...  # give it a row for each time and agent, and the columns {columns}\n"
        "    trace = stlgo.load(frame)"
    )
