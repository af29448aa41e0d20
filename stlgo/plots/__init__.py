"""Pictures. Some make a whole one, and the others draw on a given Axes.

Read `signals` first, for values over time. `swarms` draws agents from above, `diagrams` a formula's
tree and a fold, and `figures` the pictures of the command line. `style` has the colours.
"""

from .comparisons import comparison
from .diagrams import fold, tree
from .picture import Picture
from .signals import heatmap, robustness
from .small_traces import samples
from .swarms import graph, trajectories

__all__ = [
    "Picture",
    "comparison",
    "fold",
    "graph",
    "heatmap",
    "robustness",
    "samples",
    "trajectories",
    "tree",
]
