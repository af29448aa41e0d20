"""What the prover in `laws/` and the searches in `questions/` share of Z3.

`contexts` is the one place that makes a context, in which terms and solvers live. `truths` has the
connectives, which also take True and False, so that what is known never becomes a term. Read
`truths` first.
"""
