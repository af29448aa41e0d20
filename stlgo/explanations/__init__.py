"""Explanations of verdicts."""

from .explanation import Explanation, explain
from .trees import Claim

__all__ = ["Claim", "Explanation", "explain"]
