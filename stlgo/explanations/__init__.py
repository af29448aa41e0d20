"""Why a formula has its verdict.

Read `explanation` first, the front door, and then `reasons`, which walks down from the whole
formula and keeps the operands that force each verdict. `folds`, `members` and `routes` choose those
for counts and walks. `trees`, `timelines` and `remarks` put them into words.
"""

from .explanation import Explanation, explain
from .trees import Claim, PairClaim, RouteClaim

__all__ = ["Claim", "Explanation", "PairClaim", "RouteClaim", "explain"]
