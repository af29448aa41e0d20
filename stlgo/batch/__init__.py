"""One formula on many traces.

Read `runs` first: it judges one trace, and turns any fault into an outcome. `workers` and
`clusters` spread the runs over processes or Dask, and `summaries` gathers what they give.
"""

from .runs import evaluate_many
from .summaries import Outcome, Summary
from .workers import Workers

__all__ = ["Outcome", "Summary", "Workers", "evaluate_many"]
