"""`stlgo laws`"""

import click

from ..helpers.loader import find
from . import options
from .terminal import say


@click.command()
@click.argument("name")
@options.alpha
@options.beta
@click.option(
    "--only",
    multiple=True,
    metavar="LAW",
    help="Claim and try just this law, with its premises. Repeatable.",
)
@click.option("--seed", default=0, show_default=True, help="Another seed tries other examples.")
@click.option(
    "--examples",
    default=50,
    type=click.IntRange(1),
    show_default=True,
    help="About how many for each law.",
)
@click.option(
    "-v", "--verbose", is_flag=True, help="Show every law, claimed or not, and the forms."
)
def laws(
    name: str,
    alpha: float | None,
    beta: float | None,
    only: tuple[str, ...],
    seed: int,
    examples: int,
    verbose: bool,
) -> None:
    """Check the laws of a built-in semantics NAME, or of file.py:object.

    Exit status: 0 if every claimed law holds, 1 if one is refuted, 2 on an error.
    """
    from ..laws import check

    subject = find(name, alpha=alpha, beta=beta)
    report = check(subject, only=only or None, seed=seed, examples=examples)
    say(report.text(every_counterexample=verbose))
    raise click.exceptions.Exit(0 if report.ok else 1)
