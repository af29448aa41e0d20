"""The generic interpreter, and what is built on it. It knows no concrete algebra."""

from .definition import Semantics
from .layers import layered
from .monitor import Monitor, Reading
from .products import product
from .results import Result, evaluate

__all__ = ["Monitor", "Reading", "Result", "Semantics", "evaluate", "layered", "product"]
