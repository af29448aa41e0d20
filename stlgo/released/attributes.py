"""`arraywise` and `kernel()` on those of our classes that had them, and `Aggregator.over`."""

from collections.abc import Callable
from importlib import import_module

from .. import instances
from ..algebra import Aggregator, AtLeast, Between, duals, mapping, products
from ..instances import (
    bounds,
    degrees,
    probabilities,
    reals,
    soft,
    surrogates,
    tallies,
    tropical,
    truth,
)
from ..semantics import layering, pairing

_KERNELS = "stlgo.released.kernels"  # it needs the engine, so it is loaded on use

WERE_ARRAYWISE: tuple[type, ...] = (
    bounds.Intervals,
    degrees.Fuzzy,
    probabilities.NoisyOr,
    probabilities.ChanceBetween,
    probabilities.Probabilistic,
    reals.Robustness,
    soft.SoftCount,
    soft.SoftDeficit,
    surrogates.Mean,
    surrogates.SigmoidProduct,
    tropical.MinPlus,
    tropical.RepairCost,
    tropical.MaxPlus,
    tropical.TotalMargin,
    truth.Boolean,
)


HAD_A_KERNEL: tuple[type, ...] = (
    *(instances.MinMax, instances.Booleans, instances.Truths, instances.Degrees),
    *(instances.IntervalMinMax, products.ProductSemiring, duals.Dual),
    *(instances.Largest, instances.CriticalNeighbour, instances.CountSatisfied, instances.Deficit),
    *(AtLeast, Between, tallies.CountTrue, truth.InInterval, probabilities.PoissonBinomial),
    *(products.ProductAccumulator, products.ProductReadout),
    *(mapping.MappedInput, mapping.MappedOutput),
    *(instances.kleene, layering.Derived, pairing.ProductSemantics),
)


def _kernel_method(kind: type) -> Callable[[object], object]:
    def kernel(self: object) -> object:
        return import_module(_KERNELS).KERNELS[kind](self)

    return kernel


def _over(self: Aggregator[object], groups: object, values: object, storage: object) -> object:
    """The aggregator's value for every group of stored values."""
    return import_module(_KERNELS).over(self, groups, values, storage)


def install() -> None:
    # The layers must not know of these, so mypy does not.
    for kind in WERE_ARRAYWISE:
        kind.arraywise = True  # type: ignore[attr-defined]
    for kind in HAD_A_KERNEL:
        kind.kernel = _kernel_method(kind)  # type: ignore[attr-defined]
    Aggregator.over = _over  # type: ignore[attr-defined]
