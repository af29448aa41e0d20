"""What a semantics' parameters may be."""

import math

from ..logic import StlgoError


def positive(owner: object, parameter: object, value: float) -> None:
    """An attrs validator for rates and temperatures."""
    if not 0 < value < math.inf:
        name = getattr(parameter, "name", "the parameter")
        raise StlgoError(f"{name} must be a finite number above 0, but got {value}")
