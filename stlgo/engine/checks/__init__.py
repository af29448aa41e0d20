"""Every check that runs beside an evaluation, and the record of what is trusted.

Fast forms regroup values, which is right only if a semantics keeps its laws, and nobody may have
checked a user's. Read `trust` first: it has what is believed, and what happens when that proves
false. `operators` holds each operator on arrays to the textbook at a few sites, `streams` does so
for the monitor's windows, and `on_jax` for gradients. `probes` tries the laws on the values at
hand, `broken_laws` names the one that failed, and `mutation` refuses methods that change their
arguments. `allowances` keeps all this to a small share of the work.
"""
