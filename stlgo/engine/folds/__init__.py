"""An aggregator on many collections at once: neighbourhoods, teams or windows.

`groups` arranges collections of equal size as the columns of a matrix, so that one array operation
takes a member of each. Read it first, and then `aggregators`, which picks the form that folds them.
That is one of the hand-tuned `summaries`, or a user's own as `traced`. `states` keeps an
accumulator's states in arrays, for windows that slide.
"""
