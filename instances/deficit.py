"""The signed-deficit semantics: min(c − lo, hi − c), where c neighbours are satisfied."""

from attrs import frozen

from ..algebra import EXACT, MONOTONE, Aggregator, BulkReadout, Count, Readout, aggregator
from .reals import Robustness
from .signed import choose
from .tallies import CountSatisfied, Tally, read_at_once


def deficit(count: Count, satisfied: float) -> float:
    """How many neighbours may change sides before the count leaves [lo,hi]. On a bound, +0.0."""
    spare = satisfied - float(count.lo)
    if count.too_many is None:
        return spare
    room = float(count.hi) - satisfied
    return choose(spare < room, spare, room)


@frozen
class Deficit(Readout[Tally, float]):
    """The count's surplus (+) or shortfall (−)."""

    count: Count

    def read(self, tally: Tally, /) -> float:
        return deficit(self.count, tally.satisfied)

    def kernel(self) -> BulkReadout[Tally, float]:
        return read_at_once(self)


@frozen
class SignedDeficit(Robustness):
    """Sees spare neighbours but not their margins: it jumps when a neighbour crosses zero."""

    name = "signed_deficit"
    claims = EXACT | MONOTONE

    def neighbours(self, count: Count, /) -> Aggregator[float]:
        return aggregator(CountSatisfied(), Deficit(count))
