"""The law checker: is my algebra lawful, and is my accumulator sound?

Read `checker` first, and then `judging`, which samples each law and then asks `proofs` for a proof.
`subjects` prepares what is checked. The files `of_…` say how to look for a counterexample to each
law of `algebra/laws.py`, and `searches` runs those, on inputs from `strategies`, `crowds` and
`scales`. `compositions` carries proofs through products. `reports` tells the outcome, with the
advice of `remedies`.
"""

from . import strategies
from .checker import as_tests, check, verify
from .judging import LAWS
from .reports import Outcome, Report

__all__ = ["LAWS", "Outcome", "Report", "as_tests", "check", "strategies", "verify"]
