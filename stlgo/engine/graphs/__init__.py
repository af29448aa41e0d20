"""Neighbours and routes, on the graphs of all steps at once."""
