"""The experiments of Paul et al., run again."""
