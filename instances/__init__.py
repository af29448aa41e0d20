"""The named semantics, and the algebras, accumulators and readouts that they are made of.

Each lower-case name is a class: call it for a semantics, or subclass it.
"""

from collections.abc import Callable, Mapping

from ..algebra.sides import Sides
from .bounds import Bounds, IntervalMinMax, Intervals
from .deficit import Deficit, SignedDeficit
from .degrees import Degrees, Fuzzy
from .edges import edge_aware
from .generalised_means import GeneralisedMeans
from .geometric import ArithmeticGeometricMean
from .hybrids import Hybrid, HybridAsPublished
from .log_sums import LogSumExp
from .naturals import Counting, Naturals
from .order_statistic import CriticalNeighbour, Largest, MinMaxRobustness, Ranking, all_of_the_best
from .probabilities import NoisyOr, Probabilistic
from .reals import MinMax, Robustness
from .signed import choose, log_add, maximum, minimum, satisfied, sigmoid
from .soft import SoftHybrid
from .soft_bounds import SoftMinMax
from .surrogates import Averaging, Smooth
from .tallies import CountSatisfied, Tally
from .three_valued import Kleene, Truth, Truths
from .totals import Cumulative, Parts
from .tropical import MaxPlus, MinPlus, RepairCost, TotalMargin
from .truth import Boolean, Booleans
from .witness_sets import Coupled, Implicants, Witnesses, WitnessSets

boolean = Boolean
minmax = MinMaxRobustness
signed_deficit = SignedDeficit
hybrid = Hybrid
hybrid_as_published = HybridAsPublished
soft_hybrid = SoftHybrid
soft_minmax = SoftMinMax
averaging = Averaging
smooth = Smooth
min_plus = RepairCost
max_plus = TotalMargin
counting = Counting
probabilistic = Probabilistic
fuzzy = Fuzzy
kleene = Kleene
intervals = Intervals
witnesses = Witnesses
implicants = Implicants
coupled = Coupled
agm = ArithmeticGeometricMean
dgmsr = GeneralisedMeans
log_sum_exp = LogSumExp
cumulative = Cumulative

NAMED: Mapping[str, Callable[..., object]] = {
    semantics.name: semantics
    for semantics in (
        boolean,
        minmax,
        signed_deficit,
        hybrid,
        hybrid_as_published,
        soft_hybrid,
        soft_minmax,
        averaging,
        smooth,
        min_plus,
        max_plus,
        counting,
        probabilistic,
        fuzzy,
        kleene,
        intervals,
        witnesses,
        implicants,
        coupled,
        agm,
        dgmsr,
        log_sum_exp,
        cumulative,
    )
}
"""What `--semantics` accepts."""

__all__ = [
    "NAMED",
    "Booleans",
    "Bounds",
    "CountSatisfied",
    "CriticalNeighbour",
    "Deficit",
    "Degrees",
    "IntervalMinMax",
    "Largest",
    "MaxPlus",
    "MinMax",
    "MinPlus",
    "Naturals",
    "NoisyOr",
    "Parts",
    "Ranking",
    "Robustness",
    "Sides",
    "Tally",
    "Truth",
    "Truths",
    "WitnessSets",
    "agm",
    "all_of_the_best",
    "averaging",
    "boolean",
    "choose",
    "counting",
    "coupled",
    "cumulative",
    "dgmsr",
    "edge_aware",
    "fuzzy",
    "hybrid",
    "hybrid_as_published",
    "implicants",
    "intervals",
    "kleene",
    "log_add",
    "log_sum_exp",
    "max_plus",
    "maximum",
    "min_plus",
    "minimum",
    "minmax",
    "probabilistic",
    "satisfied",
    "sigmoid",
    "signed_deficit",
    "smooth",
    "soft_hybrid",
    "soft_minmax",
    "witnesses",
]
