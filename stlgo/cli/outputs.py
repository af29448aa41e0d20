"""A command that writes files: it never replaces an input, nor leaves a stale JUnit report."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress

import click

from ..files.accounts import first_of
from ..files.options import EDGE_FILES, path_in
from ..helpers.disk import FileError, read_bytes, refuse_replacing
from ..helpers.tracebacks import describe

_OUTPUTS = ("output", "plot", "junit", "report", "out")
_GIVEN, _TYPED = f"{__name__}.given", f"{__name__}.typed"
"""Keys of the context's `meta`: the text of each parameter, and the words as they were typed."""


class Writing(click.Command):
    """It looks at the words of the command line, so that a fault in any option is reported too."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        lenient = click.Context(self, resilient_parsing=True, ignore_unknown_options=True)
        lenient.help_option_names = ctx.help_option_names
        given, _, _ = self.make_parser(lenient).parse_args(list(args))
        ctx.meta[_GIVEN], ctx.meta[_TYPED] = given, ["stlgo", self.name, *args]
        with _reporting_errors(given):
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> object:
        given = ctx.meta[_GIVEN]
        with _reporting_errors(given):
            outputs = list(_values(given, *_OUTPUTS))
            for output in outputs:
                refuse_replacing(output, _inputs(given))
            if len(set(map(os.path.realpath, outputs))) < len(outputs):
                raise click.UsageError("two outputs have one name: give each its own")
            _report(given, "the check did not finish")  # in case the process is killed
            return super().invoke(ctx)


def typed_words() -> list[str]:
    """The command that is running, as it was typed."""
    return list(click.get_current_context().meta[_TYPED])


def _values(given: Mapping[str, object], *parameters: str) -> Iterator[str]:
    for value in map(given.get, parameters):
        if isinstance(value, str):
            yield value
        elif isinstance(value, (list, tuple)):
            yield from value


def _inputs(given: Mapping[str, object]) -> Iterator[str]:
    yield from _values(given, "files", "spec", "like")
    for graph in _values(given, "graphs"):
        if (how := graph.partition("=")[2]).startswith(EDGE_FILES):
            yield path_in(how)
    for references in _values(given, "reference", "references"):
        for reference in references, *references.split(","):  # as in mine.py:Mine,minmax
            yield reference.rpartition(":")[0].strip()


@contextmanager
def _reporting_errors(given: Mapping[str, object]) -> Iterator[None]:
    """If the command fails, put its error in the JUnit file that it was to write, and
    raise it on."""
    try:
        yield
    except click.exceptions.Exit:
        raise
    except click.ClickException as error:
        _report(given, error.format_message())
        raise
    except Exception as error:  # a report of any fault is written, and it is raised again
        _report(given, describe(error))
        raise


def _report(given: Mapping[str, object], error: str) -> None:
    """Put the error in the file of `--junit`, unless that holds something other than a report.

    In `check --junit run.csv`, the option has swallowed what was meant to be the input.
    """
    for path in _values(given, "junit"):
        from .junit import write_error  # most commands need no XML

        with suppress(FileError):
            refuse_replacing(path, _inputs(given))
            held = read_bytes(path) if os.path.isfile(path) else b""
            if not held or b"<testsuite" in held:
                files = [word for word in _values(given, "files") if not word.startswith("-")]
                write_error(first_of(files or ["no file"]), error, path)
