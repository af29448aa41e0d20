"""The `stlgo` command.

Each subcommand has a file, and this one gathers them and turns errors into exit statuses. Read
`check` first. `options` has the options that they share, `report` and `terminal` what they print,
and `outputs` guards the files that they write.
"""

import gc
import io
import os
import sys
import warnings
from importlib import import_module

import click

from .. import __version__
from ..helpers.tracebacks import describe, is_ours
from ..logic import StlgoWarning
from .terminal import ERROR, complain

_COMMANDS = (
    "check",
    "explain",
    "compare",
    "watch",
    "find",
    "lint",
    "laws",
    "simulate",
    "reproduce",
    "demo",
)


class _Commands(click.Group):
    """Each command lives in the module of its name, which is imported only when it is needed."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = getattr(import_module(f".{cmd_name}", __name__), cmd_name)
        return command

    def invoke(self, ctx: click.Context) -> object:
        """Whatever goes wrong, the exit status is not 1: that would read as "violated"."""
        gc.set_threshold(50_000)  # loading pandas and SciPy makes many objects, and no garbage
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")  # a terminal may lack a character
        with warnings.catch_warnings():
            warnings.simplefilter("default", StlgoWarning)
            warnings.showwarning = lambda message, *_, **__: complain("warning", str(message))
            try:
                return super().invoke(ctx)
            except (click.ClickException, click.exceptions.Exit):
                raise
            except KeyboardInterrupt:
                ctx.exit(130)
            except BrokenPipeError:
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            except Exception as error:  # exit status 1 would pass for a violation
                if os.environ.get("STLGO_TRACEBACK"):
                    raise
                advice = "" if is_ours(error) else ". Set STLGO_TRACEBACK=1 to see the traceback"
                complain("error", describe(error) + advice)
            ctx.exit(ERROR)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="stlgo")
def main() -> None:
    """Monitor multi-agent traces against STL-GO formulas, and check the laws of a semantics."""
