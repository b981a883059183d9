"""Chooses the cells, the levels and the points at which a stratigraphy is sampled."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thalweg import _core
from thalweg._base._arrays import Floats, as_floats, as_length, differs_from_previous
from thalweg._base._errors import InputError
from thalweg._types._grid import Grid

_MAX_CELLS = 5e8
_MAX_SAMPLES = 2e9
_BYTES_OF_CELL = 24

_MARGIN = 4
"""By default the grid reaches this many widths beyond the centerlines, as the levees do."""


def checked_cell_size(cell_size: float | None, width: float) -> float:
    size = width / 8 if cell_size is None else as_length("cell_size", cell_size)
    if size > width:
        raise InputError(
            f"cell_size {size:g} is more than the channel's width of {width:g}, "
            "so the cells would miss the channel"
        )
    return size


def checked_layer_height(layer_height: float | None, depth: float, depths: float = 0.1) -> float:
    """Give the height of a layer, which by default is ``depths`` times the depth."""
    return depths * depth if layer_height is None else as_length("layer_height", layer_height)


def checked_bounds(bounds: ArrayLike) -> Floats:
    box = as_floats("bounds", bounds)
    if box.shape != (4,) or not (abs(box) <= _core.max_coordinate).all():
        raise InputError(f"bounds must be four numbers (west, south, east, north), not {bounds!r}")
    if not (box[:2] < box[2:]).all():
        raise InputError(f"bounds must run (west, south, east, north), not {box.tolist()}")
    return box


def grid_around(
    lines: Sequence[Floats], width: float, size: float, bounds: ArrayLike | None, crs: str | None
) -> Grid:
    """Make a grid whose edges are at multiples of the cell size, if it can fit in memory."""
    # Reducing each column by itself is much faster than reducing along the first axis.
    low = [min(xy[:, axis].min() for xy in lines) - _MARGIN * width for axis in (0, 1)]
    high = [max(xy[:, axis].max() for xy in lines) + _MARGIN * width for axis in (0, 1)]
    extent = np.array(low + high)
    box = extent if bounds is None else checked_bounds(bounds)
    if (box[:2] >= extent[2:]).any() or (box[2:] <= extent[:2]).any():
        raise InputError(f"bounds {box.tolist()} miss the river, in {extent.round().tolist()} m")
    west, south = map(math.floor, box[:2] / size)
    east, north = map(math.ceil, box[2:] / size)
    rows, columns = max(north - south, 1), max(east - west, 1)
    subject = f"cell_size {size:g} gives a grid of {rows:,} x {columns:,} cells"
    cure = "raise cell_size, or give bounds"
    if rows * columns > _MAX_CELLS:
        gigabytes = _BYTES_OF_CELL * rows * columns / 1e9
        raise InputError(f"{subject} ({gigabytes:,.0f} GB), past the limit of 5e8: {cure}")
    _core.require_memory(f"{subject}, which", _BYTES_OF_CELL * rows * columns, cure)
    return Grid((rows, columns), (size, 0.0, west * size, 0.0, -size, north * size), crs)


def cell_centres(grid: Grid) -> tuple[Floats, Floats]:
    """Give the x of each column and the y of each row."""
    (rows, columns), (size, _, left, _, _, top) = grid.shape, grid.transform
    return left + (np.arange(columns) + 0.5) * size, top - (np.arange(rows) + 0.5) * size


def require_samples(subject: str, rows: float, points: float, cure: str) -> None:
    """Refuse rows of samples at some points before they are allocated."""
    work = f"{subject} of {rows:,.0f} x {points:,.0f} values"
    size = points * (64 + 5 * rows) + 16 * rows
    if rows * points > _MAX_SAMPLES:
        raise InputError(f"{work} ({size / 1e9:,.0f} GB) is past the limit of 2e9: {cure}")
    _core.require_memory(work, size, cure)


def levels_between(low: float, high: float, layer_height: float, points: int) -> Floats:
    """Give the centres of layers that cover the range, with one layer of substrate below it."""
    first, last = math.floor(low / layer_height) - 1, math.ceil(high / layer_height)
    cure = "raise layer_height or cell_size, or give bounds"
    require_samples("a 3D grid or a section", last - first, points, cure)
    return (float(first) + np.arange(last - first) + 0.5) * layer_height


def voxel_levels(surface: NDArray[Any], thickness: NDArray[Any], layer_height: float) -> Floats:
    """Give the centres of the layers of a 3D grid, if it can fit in memory."""
    return levels_between((surface - thickness).min(), surface.max(), layer_height, surface.size)


def points_along(corners: Floats, spacing: float) -> tuple[Floats, Floats]:
    """Give evenly spaced points on a line, from end to end, and their distances along it."""
    corners = corners[differs_from_previous(corners)]
    along = np.append(0.0, np.hypot(*np.diff(corners, axis=0).T).cumsum())
    if not along[-1] > 0:
        raise InputError("a section needs two different points or more")
    count = math.ceil(along[-1] / spacing) + 1
    require_samples("a section", 100, count, "check the line's coordinates, or raise spacing")
    distance = np.linspace(0, along[-1], count)
    return np.column_stack([np.interp(distance, along, values) for values in corners.T]), distance
