"""Examples for an aggregator: a count interval, and the margins of the neighbours."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial, wraps
from inspect import Parameter, Signature, signature
from itertools import cycle, product

from attrs import evolve
from hypothesis import strategies as st

from ..algebra import Count
from ..semantics.folds import ALL_OF, PLACES
from .replay import source
from .searches import Example, Search, Searcher
from .strategies import count_intervals, neighbourhoods
from .subjects import LAYERS, Layer, NotApplicableError, Subject

ORDINARY_SIZES = (1.0, 0.0, 20.0, math.inf)
"""For laws that allow for rounding, and so pass over the extremes."""
_WEIGHTS = [0.5, 3.0, 0.0, -1.0, 1.0, 1e6, 0.1, 49.0]
"""49 is the least whole number whose product with its reciprocal rounds away from 1."""
_FAR_APART = [1e9, 1e-9]
_ALL_SIZES = (*ORDINARY_SIZES, 1e300, 5e-324)


def counts(subject: Subject, bounded: bool | None = None) -> st.SearchStrategy[Count]:
    """The subject's intervals: with an upper bound, without one, or by default of both kinds."""
    if subject.count:
        if bounded not in (None, subject.count.too_many is not None):
            raise NotApplicableError(f"it is checked on {subject.count} alone")
        return st.just(subject.count)
    if subject.takes_upper_bounds():
        return count_intervals(bounded=bounded)
    if bounded:
        raise NotApplicableError("it takes no upper bound")
    return count_intervals(bounded=False)


def drawn(subject: Subject, bounded: bool | None = None) -> st.SearchStrategy[Example]:
    """Neighbourhoods at random."""
    return neighbourhoods(counts(subject, bounded)).map(lambda pair: example_of(subject, *pair))


def corners(
    subject: Subject, bounded: bool | None = None, sizes: Sequence[float] = _ALL_SIZES
) -> Iterator[Example]:
    """Every way for a count to sit on or beside a bound, at each size of margin."""
    widths: list[float] = [] if bounded else [math.inf]
    if bounded is not False and subject.takes_upper_bounds():
        widths += [0, 1]
    every = [Count(lo, lo + width) for lo in (0, 2, 7) for width in widths]
    intervals = [subject.count] if subject.count else every
    for count, size, violated in product(intervals, sizes, (0, 2)):
        for met in sorted({0, max(count.lo - 1, 0), count.lo, count.lo + 1, count.depth}):
            yield example_of(subject, count, [size] * met + [-size] * violated)


def in_every_layer(searcher: Searcher) -> tuple[Searcher, ...]:
    """The search on `neighbours`, and on whatever else counts in a way of its own."""

    def at(layer: Layer) -> Searcher:
        def search(subject: Subject) -> Search:
            inner = searcher(subject.at(layer))

            @wraps(inner.fault)
            def fault(**example: object) -> str | None:
                found = inner.fault(**example)
                preposition = "for" if layer in PLACES else "from"
                return found and f"with the aggregator {preposition} `{layer}`, {found}"

            return evolve(inner, fault=fault)

        return search

    return searcher, *map(at, LAYERS[1:-1]), partial(_along_edges, searcher)


def _along_edges(searcher: Searcher, subject: Subject) -> Search:
    """The search under `lift_edge`: each example gains `weights`, which neighbours take in turn."""
    edges = subject.at("edges")
    inner, telling = searcher(edges), [*_WEIGHTS, *edges.constants.margins]

    def fault(*, weights: Sequence[float] = (), **example: object) -> str | None:
        for chosen in [weights] if weights else [_WEIGHTS[:1], _WEIGHTS[1:2]]:
            edges.weights[:] = chosen
            if found := inner.fault(**example):
                return f"with `lift_edge` on edges of weight {source(list(chosen))[1:-1]}, {found}"
        return None

    def corners() -> Iterator[Example]:
        for example, weight in zip(inner.corners, cycle(telling), strict=False):
            for each in _WEIGHTS[:1], [weight], _FAR_APART:
                yield {**example, "weights": each}
            edges.weights[:] = _WEIGHTS[:1]  # those that the next corner is looked for with

    def shrink(
        fails: Callable[..., bool], weights: Sequence[float] = (), **given: object
    ) -> Example:
        own = {"weights": weights} if weights else {}
        smaller = inner.shrink(partial(fails, **own), **given) if inner.shrink else given
        return {**smaller, **own}

    vars(fault)["__signature__"] = _with_weights(signature(inner.fault))
    weights = st.lists(st.sampled_from(telling), min_size=1, max_size=3)
    examples = None if inner.examples is None else st.builds(_weighed, inner.examples, weights)
    return evolve(inner, fault=fault, examples=examples, corners=corners(), shrink=shrink)


def _with_weights(own: Signature) -> Signature:
    weighed = [*own.parameters.values(), Parameter("weights", Parameter.KEYWORD_ONLY, default=())]
    return own.replace(parameters=sorted(weighed, key=lambda p: p.kind))


def _weighed(example: Example, weights: list[float]) -> Example:
    return {**example, "weights": weights}


def example_of(subject: Subject, count: Count, margins: list[float]) -> Example:
    """The example of these margins. A layer that knows only "some" and "all" gets that count."""
    if subject.layer == "quantifier":  # it is only ever asked for "some" and for "all"
        count = Count(1 if count.lo <= 1 else len(margins))
    if subject.layer in PLACES:
        count = Count(len(margins) if subject.layer in ALL_OF else 1)
    return {"count": count, "margins": margins}
