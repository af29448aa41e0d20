"""Tracing a method into a program."""

import traceback
from collections.abc import Callable, Hashable, Mapping
from functools import cached_property
from typing import Protocol, TypeVar, cast

from attrs import field, frozen

from stlgo.helpers.locks import lock_that_forks_free
from stlgo.helpers.tracebacks import is_our_file, is_users_file

from . import calls, frames, paths, views
from .expressions import Expr, apply, in_order
from .joining import join
from .paths import UntraceableError
from .shapes import Layout, MisfitError
from .sightings import Sightings, sightings

_one_at_a_time = lock_that_forks_free()
"""Threads may share a tracer, whose sightings are whole only between traces."""

T = TypeVar("T")


@frozen(slots=False, eq=False)
class Program:
    """The leaves of a result, from named inputs. Where `doubt` holds, they are not to be used."""

    layout: Layout
    outputs: tuple[Expr, ...]
    doubt: Expr
    _kept: dict[object, object] = field(factory=dict, init=False)

    @cached_property
    def steps(self) -> list[Expr]:
        return in_order([*self.outputs, self.doubt])

    @cached_property
    def inputs(self) -> list[Hashable]:
        """The names of the inputs that the program reads, such as `("state", 0)`."""
        return [step.datum for step in self.steps if step.op == "input"]

    def kept(self, make: Callable[["Program"], T]) -> T:
        """`make(self)`, computed once: a back end keeps its own form of the program here."""
        if make not in self._kept:
            self._kept[make] = make(self)
        return cast(T, self._kept[make])  # cast: `make` made it


class AlwaysRaisesError(UntraceableError):
    """No way through the method gives a value."""


class Symbolic(Protocol):
    """An argument that is not known, such as a `Layout`."""

    def symbolic(self, name: str, /) -> object: ...


class Tracer:
    """Traces methods, and notes what they read: a program holds only until that changes."""

    def __init__(
        self,
        *,
        follows_constructors: bool = False,
        stand_ins: Mapping[object, Callable[..., object]] | None = None,
    ) -> None:
        self.follows_constructors = follows_constructors
        self.sightings = Sightings(calls.call, stand_ins or {})

    def trace(
        self,
        function: Callable[..., object],
        *known: object,
        gives: Layout | None = None,
        finite: bool = False,
        **unknown: Symbolic,
    ) -> Program:
        """function(*known, *unknown.values()), whose inputs are named by the keywords.

        Without `gives`, the result has the narrowest shape. With `finite`, each number that comes
        out known is a shape of its own.
        """

        def run() -> object:
            symbols = (argument.symbolic(name) for name, argument in unknown.items())
            return views.view(function)(*map(views.view, (*known, *symbols)))

        state = paths.Exploration()
        state.is_finite = finite
        state.unfinished = [] if self.follows_constructors else None
        token = sightings.set(self.sightings)
        try:
            with _one_at_a_time:
                tree = paths.explore_all(run, state)
        finally:
            sightings.reset(token)
        return _program(tree, gives, finite, state.last_returned)


def _program(tree: paths.Tree, gives: Layout | None, finite: bool, place: str) -> Program:
    """The paths of a method as one program, which is in doubt wherever a result is NaN."""
    ends = paths.ends(tree)
    for end in ends:
        if end.path.printed and not end.raised:
            raise end.path.printed
    if all(end.raised for end in ends):
        raise _always_raising(ends[0].raised or Exception(), place)
    try:
        shape, leaves, doubt = join(tree, views.unviewed, gives and gives.shape, finite=finite)
    except MisfitError as misfit:
        raise misfit.refusal("it gives", place) from None
    for leaf in leaves:
        if leaf.may_be_nan:
            doubt = apply("or", doubt, apply("ne", leaf, leaf))
    keyed = frozenset(at for at, leaf in enumerate(leaves) if leaf.op == "from_key")
    layout = gives or Layout(shape, keyed)
    return Program(layout, layout.held(leaves), doubt)


def _always_raising(error: Exception, place: str) -> UntraceableError:
    for frame, line in traceback.walk_tb(error.__traceback__):
        file = frame.f_code.co_filename
        is_theirs = frames.is_followed(frame) and not is_our_file(file)
        if is_theirs and (is_users_file(file) or not place):
            place = frames.place_of(frame.f_code, line)
    reason = f"it raises {type(error).__name__}: {error}"
    return AlwaysRaisesError(f"{reason}; have it return a value for some arguments", place)
