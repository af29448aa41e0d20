"""From a member in plain Python to a program, and the back ends that run one.

It knows no formula and no trace. The arrays, the gradients and the prover all use it.
"""
