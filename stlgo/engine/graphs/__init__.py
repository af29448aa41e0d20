"""Neighbours and routes, on the graphs of all steps at once.

The graphs of all steps are one large graph, whose vertices are sites. Read `neighbourhoods` first:
it turns that graph into groups for `folds`. `edges` does so for counts of pairs, and `blocks` takes
pairs a few at a time to save memory. `routes` sums over walks, with the short cut of `bottlenecks`
for min and max.
"""
