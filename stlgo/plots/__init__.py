"""Pictures. Each function draws on the matplotlib Axes that it is given."""

from .figures import save_figure, save_results, save_witnesses
from .signals import heatmap, robustness
from .swarms import graph, trajectories

__all__ = [
    "graph",
    "heatmap",
    "robustness",
    "save_figure",
    "save_results",
    "save_witnesses",
    "trajectories",
]
