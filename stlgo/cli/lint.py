"""`stlgo lint`"""

from datetime import timedelta

import click

from ..helpers.wording import counted
from ..logic import AnyFormula
from ..questions.linting import Linter
from . import options
from .terminal import INCONCLUSIVE, VIOLATED, say


@click.command()
@options.formulas
@options.step_length
@click.option("--seconds", default=10.0, show_default=True, help="For each question.")
def lint(formulas: dict[str, AnyFormula], step_length: timedelta | None, seconds: float) -> None:
    """Report entries that cannot hold, cannot fail, follow from another, or contradict others.

    Exit status: 0 none does, 1 some do, 2 error, 3 some questions are open.
    """
    findings = []
    for finding in Linter(formulas, step_length, seconds).findings():
        say(str(finding))
        findings.append(finding)
    if not findings:
        say(
            f"{counted(len(formulas), 'formula')}: each can hold and can fail, none follows from "
            "another, and none contradict one another"
        )
        return
    if not all(each.obstacle for each in findings):
        say("Each finding is about the size that it names. Another size may differ")
        raise click.exceptions.Exit(VIOLATED)
    raise click.exceptions.Exit(INCONCLUSIVE)
