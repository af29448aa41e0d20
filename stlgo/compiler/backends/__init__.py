"""What runs a traced program. Each back end is a table from the operations of `expressions`."""


class DoubtError(Exception):
    """A fast form cannot vouch for these values, so a plainer one must take them."""
