"""The textbook's values, fast: a signal is a NumPy array with a row for each step.

Read `signals` first. It is what the interpreter calls, and each of its methods hands one operator
to a folder: `terms` for predicates, `time` for windows, `graphs` for neighbours and routes, and
`folds` for any aggregator. `domains` says which rows and columns an array has, and `values` how it
stores a value. `forms` holds the fastest form of each part of one semantics. That is a hand-tuned
one, found by exact type so that a subclass is never served by its parent's, or one that
`derivations` gets from the compiler. `reporting` records which ran. `checks` holds the forms to
`textbook`, the plain interpreter, which takes over if they differ.
"""

import numpy as np

from ..compiler.backends import signed_arrays as signed_arrays

# glibc hands freed arrays back to the system, and faults them in again page by page, until it has
# seen a larger one freed. That would double the time of a middling job. This one is never touched.
np.empty(30 << 20, np.uint8)
