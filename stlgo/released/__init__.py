"""What keeps old programs and stored objects working. Only the package's front door imports it.

Read `pickling` first: a pickle of ours names `stlgo.restore` and a word, so that classes may move.
`names` and `moved` keep the old places of names and of modules. `monitors` upgrades a monitor's
state from version 1. The rest serves the `arraywise` and `kernel()` of version 0.1: `attributes`
and `kernels` put them back, `declarations` says when they may be believed, and `pickled_kernels`
opens them.
"""

from . import attributes, kernels, monitors, moved, names

moved.install()
attributes.install()
kernels.install()
names.install()
monitors.install()
