"""What `evaluate` gives, and all that is made from it.

A `Result` is a question, a formula on a trace under a semantics, that computes its answer when it
is first asked. Read `evaluation` first: it checks the question, and hands it to the engine.
`incidents` finds who failed and when, and `incident_lists` shows them. `cautions` says what else a
formula may have meant. `comparisons` sets several results side by side, and `export` writes them
out.
"""

from .evaluation import Result, evaluate

__all__ = ["Result", "evaluate"]
