"""Pictures. Each function draws on the matplotlib Axes that it is given."""

from .signals import heatmap, robustness
from .swarms import graph, trajectories

__all__ = ["graph", "heatmap", "robustness", "trajectories"]
