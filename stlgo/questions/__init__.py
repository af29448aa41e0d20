"""Questions of a formula itself: the one interpreter, in the algebra of a solver's terms.

Read `conditions` first: there a formula's value is the condition under which it holds. `unknowns`
has the variables, `reading` and `numbers` the predicates, and `routes` the walks. `searching` turns
a condition into a trace, within a `budget`. `asking` and `linting` are the front doors. `sizes` and
`fitting` say how large a question is, and has to be.
"""

from .answers import Answer, Entailment
from .asking import equivalent, find, implies
from .linting import Finding, lint
from .sizes import Size

__all__ = ["Answer", "Entailment", "Finding", "Size", "equivalent", "find", "implies", "lint"]
