"""Windows and until, on whole signals.

All rests on sliding a monoid along the steps, at a cost that does not grow with the window. Read
`windows` first, and then `until`, which slides a monoid of stretches. `spans` gives a window in
steps. `step_counts` is `steps[lo,hi]`, with `ranges` for its windows and `order_statistics` as its
short cut. `ends` finds the steps whose windows the trace cuts short.
"""
