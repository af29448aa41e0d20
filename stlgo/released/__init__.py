"""What keeps old programs and stored objects working. The package's front door installs it.

Read `pickling` first: a pickle of ours names `stlgo.restore` and a word, so that classes may move.
`names` and `moved` keep the old places of names and of modules. `monitors` upgrades a monitor's
state from version 1. The rest serves the `arraywise` and `kernel()` of version 0.1: `attributes`
puts them back, `declarations` says when they may be believed, `kernels` runs them, and
`pickled_kernels` opens them. What needs the engine or the monitor is loaded only on use.
"""

from . import attributes, moved, names, pickling

moved.install()
attributes.install()
names.install()
pickling.install()
