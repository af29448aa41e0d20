"""Several semantics side by side on one trace, each held to the Boolean verdict."""

from collections.abc import Iterable, Iterator, Mapping
from html import escape
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from .. import instances
from ..compiler.backends.compiling import Engine
from ..helpers.loader import find_semantics
from ..logic import AnyFormula, EvaluationError, Local, StlgoError, Trace
from ..logic.text import formula_from
from ..semantics import Semantics
from . import cautions
from .evaluation import Result, evaluated, plan_for, value_text

USUAL = ("minmax", "signed_deficit", "hybrid", "agm", "dgmsr", "log_sum_exp", "cumulative")
_HEADINGS = ("semantics", "value", "verdict", "departs from the Boolean verdict")


class Named(Protocol):
    """A `Semantics` with values of any type. Those that are compared seldom share one."""

    @property
    def name(self) -> str: ...


class Row(NamedTuple):
    """One semantics. The arrays have the shape of `result.verdicts`."""

    result: Result[object]
    too_true: NDArray[np.bool_]
    """Where it says satisfied, and the Boolean semantics violated."""
    too_false: NDArray[np.bool_]
    """Where it does not say satisfied, and the Boolean semantics does."""

    @property
    def departs(self) -> NDArray[np.bool_]:
        return self.too_true | self.too_false


class Comparison(Mapping[str, Row]):
    """A row for each semantics, by name. It prints as a table; `plots.comparison` draws it."""

    def __init__(
        self, truth: Result[bool], results: Mapping[str, Result[object]], refused: Mapping[str, str]
    ) -> None:
        self.truth = truth
        """The Boolean result."""
        self.refused = dict(refused)
        """Why a semantics has no row: it lacks an operator of the formula."""
        expected = np.ma.filled(truth.verdicts, False)
        self._rows = {}
        for name, result in results.items():
            says = np.ma.filled(result.verdicts, False)
            # Error bars that leave a verdict open are no departure from it.
            is_open = result.semantics.reads_error_bars & np.ma.filled(result.inconclusive, False)
            self._rows[name] = Row(result, says & ~expected, ~says & ~is_open & expected)

    def __getitem__(self, name: str, /) -> Row:
        return self._rows[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def table(self) -> list[tuple[str, ...]]:
        """The headings, and a line for each semantics. Values and verdicts are the first step's."""
        lines: list[tuple[str, ...]] = [_HEADINGS]
        lines.append(("boolean", value_text(self.truth.value), self.truth.status, ""))
        for name, row in self.items():
            is_open = row.result.semantics.reads_error_bars and row.result.status == "inconclusive"
            is_wrong = row.result.verdict != self.truth.verdict and not is_open
            status = f"{row.result.status} (!)" if is_wrong else row.result.status
            lines.append((name, value_text(row.result.value), status, self._departures(row)))
        return lines + [(name, "", "refused", why) for name, why in self.refused.items()]

    def _departures(self, row: Row) -> str:
        """How often a semantics departs from the Boolean verdict, and where first, in words."""
        if not row.departs.any():
            return "nowhere"
        trace, (step, *agent) = self.truth.trace, np.argwhere(row.departs)[0].tolist()
        total = (
            f"{trace.present.sum():,} samples"
            if self.truth.sort is Local
            else f"{trace.steps:,} steps"
        )
        ways = (row.too_true, "wrongly satisfied"), (row.too_false, "wrongly not")
        counts = ", ".join(f"{where.sum():,} {way}" for where, way in ways if where.any())
        who = f", agent {trace.ids[agent[0]]}" if agent else ""
        return f"of {total}: {counts}; first at {trace.step_text(step)}{who}"

    def __repr__(self) -> str:
        lines = self.table()
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        padded = ("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)
        return "\n".join([str(self.truth.formula), *padded])

    def _repr_html_(self) -> str:
        rows = (
            "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in line)
            for at, line in enumerate(self.table())
            for tag in ["td" if at else "th"]
        )
        cells = "".join(f"<tr>{row}</tr>" for row in rows)
        return f"{self.truth.formula._repr_html_()}<table>{cells}</table>"


def compare(
    formula: AnyFormula | str,
    trace: Trace,
    semantics: Iterable[Named | str] = USUAL,
    *,
    engine: Engine = "auto",
) -> Comparison:
    """The formula under each semantics, or name of one, and where its verdict is not the Boolean.

    A semantics that lacks an operator of the formula is listed as refused.
    """
    plan = plan_for(formula_from(formula, trace))
    truth = evaluated(plan, trace, instances.boolean(), engine=engine)
    cautions.warn(cautions.of_windows(plan, trace, False), stacklevel=2)
    results, refused = dict[str, Result[object]](), dict[str, str]()
    is_one = isinstance(semantics, str) or not isinstance(semantics, Iterable)
    for given in [semantics] if is_one else semantics:
        chosen = find_semantics(given) if isinstance(given, str) else given
        if not isinstance(chosen, Semantics):
            raise StlgoError(f"expected a Semantics or its name, but got {given!r}: try minmax()")
        name = _unused(chosen.name, [*results, *refused])
        try:
            results[name] = evaluated(plan, trace, chosen, engine=engine)
        except EvaluationError as error:  # the trace and the formula are in order, as `truth` shows
            refused[name] = str(error)
    return Comparison(truth, results, refused)


def _unused(name: str, taken: list[str]) -> str:
    """The name, with a number after it if it is taken: a semantics may come twice."""
    numbered = (f"{name} ({number})" for number in range(2, len(taken) + 2))
    return next(each for each in (name, *numbered) if each not in taken)
