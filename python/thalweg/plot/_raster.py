"""Pictures of rasters."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.image import AxesImage
from matplotlib.transforms import Affine2D
from numpy.typing import NDArray

from thalweg._types._frame import Frame, parse_crs, transform
from thalweg._types._grid import Grid
from thalweg._types._raster import Raster, grid_of
from thalweg.plot._canvas import axes_or_new, bounds_of, frame_map

_MAX_PIXELS_ACROSS = 3000


def show_cells(
    ax: Axes, values: NDArray[Any], grid: Grid, frame: Frame | None = None, **style: Any
) -> AxesImage:
    """Put an image on the map. In another ``frame``, an affine fit to its corners positions it."""
    rows, columns = grid.shape
    corners = transform(grid.corners(), grid.crs, frame.crs if frame else None)
    cells = [(0, 0, 1), (columns, 0, 1), (columns, rows, 1), (0, rows, 1)]
    matrix = np.vstack([np.linalg.lstsq(cells, corners, rcond=None)[0].T, (0, 0, 1)])
    stride = max(grid.shape) // _MAX_PIXELS_ACROSS + 1
    image = ax.imshow(values[::stride, ::stride], extent=(0, columns, rows, 0), **style)
    image.set_transform(Affine2D(matrix) + ax.transData)
    frame_map(ax, bounds_of([corners]))
    return image


def draw_raster(raster: Raster, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax, (7, 6))
    image = show_cells(ax, np.where(raster.valid, raster.values, np.nan), grid_of(raster))
    if raster.crs and (system := parse_crs(raster.crs)).axis_info[0].unit_conversion_factor != 1:
        ax.xaxis.set_major_formatter("{x:.10g}")
        ax.yaxis.set_major_formatter("{x:.10g}")
        unit = system.axis_info[0].unit_name
        ax.set(xlabel=f"x ({unit})", ylabel=f"y ({unit})")
    ax.figure.colorbar(image, ax=ax, shrink=0.8)
    return ax
