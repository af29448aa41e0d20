"""Who the members of one count are, and what to call them."""

import numpy as np

from ..engine.domains.pairs import EdgeScope
from ..engine.domains.scopes import Scope
from ..engine.time.spans import Span
from ..logic import formulas as f
from ..semantics.domains import Link


def member_sites(scope: Scope, members: f.Collection, site: int) -> np.ndarray:
    """The sites, in the members' own scope, of the members of the count at this site."""
    width = scope.shape[1]
    if isinstance(scope, EdgeScope):
        step_starts = site - site % scope.trace.agents + np.array([0, scope.trace.agents])
        first, stop = scope.graph.tails.searchsorted(step_starts)
        sites: np.ndarray = first + np.flatnonzero(scope.sites()[0][0, first:stop] == site)
    elif isinstance(members, f.During):
        now, column = divmod(site, width)
        offsets = Span.of(members, scope.trace.step_length).offsets
        first, last = max(now + offsets[0], 0), min(now + offsets[1], scope.trace.steps - 1)
        sites = np.arange(first, last + 1, dtype=np.intp) * width + column
    else:
        sites = np.arange(width) + site * width
    return sites if scope.absent is None else sites[~scope.absent.flat[sites]]


def name_at(scope: Scope, site: int) -> str:
    """The id of a site's agent; of a pair, that of the neighbour; and of the system, nothing."""
    _, who = scope.point(site)
    return "" if who is None else scope.trace.names[who.other if isinstance(who, Link) else who]
