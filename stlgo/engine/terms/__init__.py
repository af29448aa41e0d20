"""Terms and predicates on whole arrays, before any algebra is involved.

Read `reading` first: it has one `match` over the kinds of term, for NumPy and JAX alike. `on_numpy`
supplies the samples and refuses gaps. `folds` has `sum`, `mean` and their kin. `notes` carries gaps
and NaNs along beside the values, so that an error can name its sample.
"""
