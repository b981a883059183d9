"""Pictures of terrain. The core draws the ground, and this module only frames it."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from thalweg._types._grid import Grid
from thalweg._types._polygon import Polygon
from thalweg.plot._canvas import axes_or_new, frame_map
from thalweg.plot._network import map_bounds
from thalweg.plot._raster import show_cells


def draw_relief(relief: NDArray[np.uint8], grid: Grid, basin: Polygon, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax, (7, 7))
    show_cells(ax, relief, grid)
    frame_map(ax, map_bounds(*basin.rings))
    return ax


def report(
    view: NDArray[np.uint8], relief: NDArray[np.uint8], grid: Grid, basin: Polygon, title: str
) -> Figure:
    """Draw the perspective view beside the shaded-relief map."""
    figure = Figure(figsize=(16, 6.2), layout="constrained")
    left, right = figure.subplots(1, 2, width_ratios=(2, 1))
    left.imshow(view)
    left.set_axis_off()
    draw_relief(relief, grid, basin, right).set_title(title)
    return figure


def draw_slopes(slopes: Sequence[float], quantiles: Sequence[float], ax: Axes | None) -> Axes:
    ax = axes_or_new(ax, (6, 4))
    ax.plot(slopes, quantiles, "o-")
    ax.set(xlabel="slope, degrees", ylabel="share of the land that is gentler", ylim=(0, 1))
    ax.set_xlim(left=0)
    return ax
