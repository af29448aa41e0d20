"""From a method in plain Python to a program, and the back ends that run one.

A user writes `combine` for two values. The engine needs it for millions, JAX needs its slope, and
the prover needs it as a formula. So `tracing` runs it once on symbols, which gives a program, and
each of `backends` runs that program in its own way. Read `tracing/tracer` first. `carriers` finds
the shape of an algebra's values, and `phases` the shapes that a growing state passes through.
Nothing here knows of formulas or traces.
"""
