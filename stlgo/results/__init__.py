"""What `evaluate` gives, and all that is made from it.

A `Result` is a formula's signal on a trace, under a semantics. Read `evaluation` first: it checks
the question, and hands it to the engine. `incidents` finds who failed and when, and
`incident_lists` shows them. `cautions` says what else a formula may have meant. `comparisons` sets
several results side by side, `export` writes them out, and `pickled` stores one.
"""

from . import pickled as pickled
from .evaluation import Result, evaluate

__all__ = ["Result", "evaluate"]
