"""Which rows and columns a subformula's array has.

A column may be an agent, the system, an edge or a pair. A `Scope` says which, and who is absent.
Read `scopes` first, then `pairs` for edges and pairs. `caches` makes each scope of a trace once.
"""
