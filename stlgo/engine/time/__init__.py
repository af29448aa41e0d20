"""Windows and until, on whole signals."""
