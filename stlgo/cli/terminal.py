"""Printing. Whatever comes from a user's file stays text: no markup and no control codes."""

import re
from collections.abc import Iterable

import click
from rich.console import Console
from rich.text import Text

from ..results.evaluation import Status

SATISFIED, VIOLATED, ERROR, INCONCLUSIVE = range(4)
"""The exit statuses."""
STYLES = {"satisfied": "bold blue", "violated": "bold red", "inconclusive": "bold yellow"}


def printable(text: str) -> str:
    """With control characters spelt out."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", lambda found: repr(found[0])[1:-1], text)


def console(*, stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def say(*pieces: str | tuple[str, str]) -> None:
    """One line, from texts and (text, style) pairs."""
    styled = ((each, "") if isinstance(each, str) else each for each in pieces)
    console().print(
        Text.assemble(*((printable(text), style) for text, style in styled)), soft_wrap=True
    )


def complain(severity: str, message: str) -> None:
    click.echo(f"{severity}: {printable(message)}", err=True)


def exit_status(statuses: Iterable[Status]) -> int:
    """A violation outweighs an inconclusive verdict."""
    seen = set(statuses)
    return VIOLATED if "violated" in seen else INCONCLUSIVE if "inconclusive" in seen else SATISFIED
