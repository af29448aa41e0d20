"""Proofs of the laws, by Z3, on the traced methods.

reals.py        floats as reals, with infinities, NaN and a signed zero
arithmetic.py   each traced operation on those
solving.py      questions to the solver, and invariants found by guessing and pruning
values.py       the values that an algebra can reach
runs.py         the states that an accumulator can reach
rankings.py     the lemmas about `Largest`
prover.py       what the proofs about one subject share
counts.py       from one aggregator to every count and layer
of_*.py         the proofs, each beside the laws in the file of the same name one folder up
catalogue.py    which of those each named law is
"""

from .catalogue import PROOFS
from .prover import Prover
from .solving import Proof

__all__ = ["PROOFS", "Proof", "Prover"]
