"""An aggregator on many collections at once: neighbourhoods, teams or windows."""
