"""The monitor: the one interpreter on a stream, a step at a time.

Read `monitor` first, and then `pipeline`, in which each subformula trails the stream by its
windows. A step arrives as one of `frames`. `stepwise` is what the interpreter calls, and `planning`
a short cut for it. Windows live in `queues` and `ledgers`, and terms in `memory`. Three files deal
with what is not known yet: `running` with windows that have no end, `early` with the future, and
`losses` with steps that never came. `noise` encloses error bars. `alarms` reports incidents, and
`states` saves it all.
"""

from .monitor import Monitor, Reading

__all__ = ["Monitor", "Reading"]
