"""An image in which no low value falls between the pixels."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.colors import Colormap
from matplotlib.image import AxesImage

_LEAST_PIXELS = 3


class WorstCells(AxesImage):
    """Shades of (steps, agents). Those that must share a cell show the lowest.

    Cells are made on drawing, as only then are the layout, the zoom and the resolution known.
    """

    def __init__(self, ax: Axes, shades: np.ndarray, colours: Colormap) -> None:
        super().__init__(ax, cmap=colours, interpolation="nearest", origin="upper")
        self._ax, self._shades = ax, shades
        ax.set(xlim=(-0.5, len(shades) - 0.5), ylim=(shades.shape[1] - 0.5, -0.5))
        self._fit()

    def draw(self, renderer: RendererBase) -> None:
        self._fit()
        super().draw(renderer)

    def _fit(self) -> None:
        """Set the image to the part in view, merged into cells of a few pixels at least."""
        cells, ends = self._shades, []
        views = self._ax.get_xbound(), self._ax.get_ybound()
        for axis, ((low, high), pixels) in enumerate(zip(views, self._ax.bbox.size, strict=True)):
            first = min(max(math.floor(low + 0.5), 0), cells.shape[axis] - 1)
            stop = max(min(math.ceil(high + 0.5), cells.shape[axis]), first + 1)
            room = int((stop - first) / (high - low) * pixels / _LEAST_PIXELS)
            number = min(max(room, 1), stop - first)
            seen = cells[first:stop] if axis == 0 else cells[:, first:stop]
            cells = np.fmin.reduceat(seen, np.arange(number) * (stop - first) // number, axis)
            ends.append((first - 0.5, stop - 0.5))
        self.set_data(cells.T)
        self.set_extent((*ends[0], ends[1][1], ends[1][0]))
