"""Draws streams and a basin on shaded relief."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LightSource, LinearSegmentedColormap

from thalweg._types._frame import frame_of
from thalweg._types._network import Network
from thalweg._types._polygon import Polygon, polygon_in
from thalweg._types._raster import Raster, grid_of
from thalweg.plot._canvas import ACCENT, axes_or_new
from thalweg.plot._network import draw_streams
from thalweg.plot._raster import show_cells

_GROUND = LinearSegmentedColormap.from_list("ground", ["#b9cfa4", "#e6dcb4", "#cdb195", "#f7f4f0"])
_MOST_PIXELS_ACROSS = 2000
_TYPICAL_SLOPE = 0.4
"""Gentle land is exaggerated until its mean slope is this, so that its relief can be seen."""


def draw_flow(surface: Raster, net: Network, basin: Polygon | None, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax, (9, 7))
    grid, frame = grid_of(surface), frame_of(net)
    stride = max(grid.shape) // _MOST_PIXELS_ACROSS + 1
    heights = np.ma.masked_invalid(surface.values[::stride, ::stride])
    show_cells(ax, heights, grid, frame, cmap=_GROUND)
    if min(heights.shape) > 1:
        width, height = (stride * side for side in grid.cell_sides(frame))
        ground = heights.filled(heights.min()).astype(np.float64)
        slope = np.hypot(*np.gradient(ground, height, width)).mean()
        exaggeration = max(1.0, _TYPICAL_SLOPE / slope) if slope > 0 else 1.0
        shade = LightSource(315, 45).hillshade(ground, exaggeration, width, height)
        shade = np.ma.masked_array(shade, heights.mask)
        show_cells(ax, shade, grid, frame, cmap="gray", alpha=0.45)
    draw_streams(net, ax, widest=2.2)
    for ring in () if basin is None else polygon_in(frame, "the basin", basin).rings:
        ax.fill(*ring.T, fill=False, color=ACCENT, linewidth=1.2, zorder=4)
    return ax
