"""One formula on many traces."""

from .runs import evaluate_many
from .summaries import Outcome, Summary

__all__ = ["Outcome", "Summary", "evaluate_many"]
