"""The values of the four layers, fast: signals as arrays, and members traced or tuned for them."""

import numpy as np

from ..compiler.backends import signed_arrays as signed_arrays

# glibc hands freed arrays back to the system, and faults them in again page by page, until it has
# seen a larger one freed. That would double the time of a middling job. This one is never touched.
np.empty(30 << 20, np.uint8)
