"""What `evaluate` gives, and all that is made from it."""

from .evaluation import Result, evaluate

__all__ = ["Result", "evaluate"]
