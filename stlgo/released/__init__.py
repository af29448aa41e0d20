"""All that exists only because a release had it. Nothing else in the package imports it.

attributes.py        `arraywise` on the classes that had it, and `Aggregator.over`
declarations.py      when `arraywise = True` and `kernel()` may be believed
kernels.py           `Bulk` and its kin, and `kernel()` on the classes that had one
names.py             the old places of names, for imports and pickles
pickled_kernels.py   those of the names that only a pickled `kernel()` has
monitors.py          a monitor's state, from version 1 to version 2
"""

from . import attributes, kernels, monitors, moved, names

moved.install()
attributes.install()
kernels.install()
names.install()
monitors.install()
