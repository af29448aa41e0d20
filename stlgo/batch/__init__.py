"""One formula on many traces."""

from .runs import evaluate_many
from .summaries import Outcome, Summary
from .workers import Workers

__all__ = ["Outcome", "Summary", "Workers", "evaluate_many"]
