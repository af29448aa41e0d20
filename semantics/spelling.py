"""A misspelt override leaves the default in force, and nothing else would tell."""

import warnings
from difflib import get_close_matches

from ..logic import StlgoWarning


def warn_of_near_misses(subclass: type, base: type) -> None:
    own, inherited = vars(subclass), vars(base)
    if "__attrs_attrs__" in own:  # attrs makes the class a second time
        return
    for name in (name for name in own if name[0] != "_"):
        alike = [
            n for n in inherited if n not in own and callable(inherited[n]) == callable(own[name])
        ]
        for meant in get_close_matches(name, alike, n=1, cutoff=0.85):
            slip = f"{subclass.__name__}.{name} overrides nothing. Did you mean `{meant}`?"
            warnings.warn(slip, StlgoWarning, stacklevel=4)
