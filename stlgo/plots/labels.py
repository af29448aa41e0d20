"""Names beside points, clear of each other and of the points."""

from collections.abc import Mapping
from itertools import product

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.path import Path
from matplotlib.transforms import Bbox

_DIRECTIONS = (1, 1), (-1, 1), (1, -1), (-1, -1), (0, 1), (0, -1), (1, 0), (-1, 0)
_GAPS = 7, 11, 15  # in points


class Labels(Artist):
    """Each name takes the first free place around its point on drawing, or else is left out."""

    zorder = 2.9  # just before the texts that it moves

    def __init__(
        self, ax: Axes, points: np.ndarray, names: Mapping[int, str], lines: np.ndarray
    ) -> None:
        """`names` are for some rows of `points`, the most important first.

        `lines` is (lines, 2 ends, 2). A name lies across one only if it has no other place.
        """
        super().__init__()
        self._ax, self._points, self._lines = ax, points, lines
        self._texts = [
            ax.annotate(name, points[row], (0, 0), textcoords="offset points", fontsize="small")
            for row, name in names.items()
        ]
        for each in self, *self._texts:
            each.set_in_layout(False)

    def _away_first(self, point: np.ndarray) -> list[tuple[int, int]]:
        """The directions for a name, starting with those away from the nearest other point."""
        offsets = self._points - point
        distances = np.hypot(*offsets.T)
        nearest = offsets[np.where(distances > 0, distances, np.inf).argmin()]
        return sorted(_DIRECTIONS, key=lambda direction: bool(nearest @ direction > 0))

    def draw(self, renderer: RendererBase) -> None:
        """Place each name where it hides nothing, and if it can crosses no line.
        Otherwise hide it."""
        dot, to_pixels = np.asarray(renderer.points_to_pixels(4)), self._ax.transData.transform
        taken = [Bbox([centre - dot, centre + dot]) for centre in to_pixels(self._points)]
        lines = [Path(to_pixels(line)) for line in self._lines]
        page = self._ax.figure.bbox
        for text in self._texts:
            text.set_visible(True)
            directions = self._away_first(np.array(text.xy))
            for avoided, gap, (across, up) in product((lines, []), _GAPS, directions):
                text.set_position((gap * across, gap * up))
                text.set_horizontalalignment(("right", "center", "left")[across + 1])
                text.set_verticalalignment(("top", "center", "bottom")[up + 1])
                box = text.get_window_extent(renderer)
                crossed = (line.intersects_bbox(box, filled=False) for line in avoided)
                is_inside = all(page.contains(*corner) for corner in box.corners())
                if is_inside and not box.count_overlaps(taken) and not any(crossed):
                    taken.append(box.padded(1))
                    break
            else:
                text.set_visible(False)
