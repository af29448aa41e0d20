"""The protocols, their laws, the combinators, and their bulk forms."""

from .aggregators import Aggregator, Count, aggregator, fold
from .carriers import Carrier
from .claims import COMMUTATIVE_SEMIRING, DE_MORGAN, EXACT, LATTICE, MONOTONE, SEMIRING
from .counting import AtLeast, Between, default_aggregator
from .duals import dual
from .errors import AlgebraError
from .folds import BulkAccumulator, BulkReadout
from .indexed import AgentIndexed
from .kernels import Bulk
from .mapping import map_input, map_output
from .protocols import Accumulator, DeMorganAlgebra, Monoid, Readout, Semiring
from .scans import BulkMonoid
from .storage import Storage

__all__ = [
    "COMMUTATIVE_SEMIRING",
    "DE_MORGAN",
    "EXACT",
    "LATTICE",
    "MONOTONE",
    "SEMIRING",
    "Accumulator",
    "AgentIndexed",
    "Aggregator",
    "AlgebraError",
    "AtLeast",
    "Between",
    "Bulk",
    "BulkAccumulator",
    "BulkMonoid",
    "BulkReadout",
    "Carrier",
    "Count",
    "DeMorganAlgebra",
    "Monoid",
    "Readout",
    "Semiring",
    "Storage",
    "aggregator",
    "default_aggregator",
    "dual",
    "fold",
    "map_input",
    "map_output",
]
