"""What can go wrong in giving a formula a value, in the words that every engine uses."""

import warnings
from difflib import get_close_matches

from attrs import evolve

from ..algebra import AlgebraError
from ..logic import AnyFormula, EvaluationError, StlgoWarning, Trace
from ..logic import formulas as f
from ..logic.formulas import terms
from ..logic.formulas.nodes import Node, brief
from ..logic.traces.samples import Kind
from .domains import Link, Point

_KINDS = {"number": "a number", "truth": "true or false", "text": "text"}


def located(error: AlgebraError, formula: AnyFormula) -> EvaluationError:
    """The same error, with the subformula that met it."""
    told = EvaluationError(f"in `{brief(formula)}`: {error}")
    told.fault = error
    return told


def place(trace: Trace, at: Point, first_step: int | None = None) -> str:
    """A point in words. `first_step` numbers the steps of a piece of a stream."""
    step, who = at
    when = trace.step_text(step) if first_step is None else f"step {first_step + step}"
    if isinstance(who, Link):
        return f"for agent {trace.ids[who.own]} and its neighbour {trace.ids[who.other]} at {when}"
    return f"at {when}" if who is None else f"for agent {trace.ids[who]} at {when}"


def mean_of_nobody(mean: terms.Fold, place: str) -> EvaluationError:
    return EvaluationError(
        f"`{brief(mean)}` has no members {place}. Say what it is then, as in "
        f"`{evolve(mean, default=terms.Number(0))}`, or use a semantics with unknowns "
        "(--missing unknown)"
    )


def undecided(condition: f.Condition, place: str) -> EvaluationError:
    def compared(node: Node) -> list[Node]:
        if isinstance(node, f.Formula):
            return [term for child in node.children for term in compared(child)]
        return [] if isinstance(node, (terms.Number, terms.Text, terms.Known)) else [node]

    known = " and ".join(f"known({term})" for term in dict.fromkeys(compared(condition)))
    return EvaluationError(
        f"`where {brief(condition)}` reads a gap {place}, so it cannot say who is meant. To leave "
        f"such a one out, write `where {known} and ({condition})`"
    )


def gap_in(term: Node, place: str) -> EvaluationError:
    return EvaluationError(
        f"`{brief(term)}` reads a gap, or is a mean of no members, {place}. Leave gaps out with "
        "`where known(…)`, give a mean a default, or use a semantics with unknowns"
    )


def missing(signal: Node, place: str) -> EvaluationError:
    return EvaluationError(
        f"signal `{signal}` is missing (NaN or empty) {place}. Fill it in, mark the "
        "agent absent, or use a semantics with unknowns (--missing unknown)"
    )


def undefined(term: Node, place: str) -> EvaluationError:
    return EvaluationError(
        f"`{brief(term)}` is undefined (NaN) {place}. Look for 0 / 0, inf - inf, or the "
        "root, logarithm or fractional power of a negative number, and guard it with abs or max"
    )


def incomparable(comparison: Node, left: Kind, right: Kind) -> EvaluationError:
    return EvaluationError(
        f"`{brief(comparison)}` compares {_KINDS[left]} with {_KINDS[right]}. "
        'Only numbers have an order; text is compared with == or != to "quoted" text; '
        "a Boolean stands alone"
    )


def no_truth(term: Node, kind: Kind) -> EvaluationError:
    example = f"{term} > 0" if kind == "number" else f'{term} == "yes"'
    return EvaluationError(f"`{term}` is {_KINDS[kind]}: compare it, as in `{example}`")


def no_number(term: Node, kind: Kind) -> EvaluationError:
    advice = f". To count where it holds, use `where`, as in count{{out g where {term}}}"
    return EvaluationError(
        f"`{term}` is {_KINDS[kind]}, but arithmetic needs a number{advice * (kind == 'truth')}"
    )


def bad_return(function: Node, shape: tuple[int, ...], returned: str) -> EvaluationError:
    return EvaluationError(
        f"`{brief(function)}` must give one number or truth value for each sample, of shape "
        f"{shape}, but gave {returned}"
    )


def warn_of_near_misses(subclass: type, base: type) -> None:
    """A misspelt override leaves the default in force, and nothing else would tell."""
    own, inherited = vars(subclass), vars(base)
    if "__attrs_attrs__" in own:  # attrs makes the class a second time
        return
    for name in (name for name in own if name[0] != "_"):
        alike = [
            n for n in inherited if n not in own and callable(inherited[n]) == callable(own[name])
        ]
        for meant in get_close_matches(name, alike, n=1, cutoff=0.85):
            slip = f"{subclass.__name__}.{name} overrides nothing. Did you mean `{meant}`?"
            warnings.warn(slip, StlgoWarning, stacklevel=4)
