"""Gradients of a formula's value: the one interpreter, on JAX arrays.

Read `differentiating` first, the front door, which loads JAX only when it is called. `scores` wraps
the interpreter as a pure function, and `signals` is what the interpreter calls. Its values are
`batches`, on which `methods` runs a semantics' traced methods. `terms`, `temporal`, `edges` and
`routes` have the operators, with `folding` and `states` for aggregators.
"""

from .differentiating import Score, differentiable, distances

__all__ = ["Score", "differentiable", "distances"]
