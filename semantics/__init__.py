"""What a semantics is, and the value that it gives a formula. It knows no concrete algebra."""

from .definition import Semantics
from .folds import Folds
from .layering import layered
from .pairing import product
from .sides import two_sided

__all__ = ["Folds", "Semantics", "layered", "product", "two_sided"]
