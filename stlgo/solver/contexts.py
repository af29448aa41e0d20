"""The one place that makes a context of Z3, in which its terms and solvers live."""

import z3


def new_context() -> z3.Context:
    """A context of one's own, so that two proofs or questions can run in two threads.

    Python's garbage collector may free a term from any thread, also while a solver is at work on
    the same context. Z3 survives that only if it has been told to expect it.
    """
    context = z3.Context()
    z3.Z3_enable_concurrent_dec_ref(context.ref())
    return context
