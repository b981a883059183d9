"""Places a raster on the map by its ground control points."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thalweg._base._errors import InputError
from thalweg._types._grid import Affine, Grid
from thalweg._types._notes import note
from thalweg._types._raster import Raster, require_cells

_MAX_RESIDUAL = 0.5
"""An affine transform is kept if it misses no control point by more than this many cells."""


def _warp(raster: Raster, points: Sequence[Any]) -> tuple[NDArray[Any], Affine]:
    """Resample to the nearest cell of a north-up grid, in the control points' own system."""
    from rasterio import warp

    # Any system will do, since it is the same on both sides.
    crs, (rows, columns) = "EPSG:3857", raster.shape
    affine, width, height = warp.calculate_default_transform(crs, crs, columns, rows, gcps=points)
    require_cells(height, width)
    kind = np.result_type(raster.values, np.float32)
    given = np.where(raster.valid, raster.values, np.nan).astype(kind)
    warped = np.full((height, width), np.nan, kind)
    systems = {"src_crs": crs, "dst_crs": crs, "src_nodata": np.nan, "dst_nodata": np.nan}
    warp.reproject(given, warped, gcps=points, dst_transform=affine, **systems)
    return warped, tuple(affine)[:6]


def place_by_control_points(
    values: NDArray[Any], nodata: float | None, points: Sequence[Any]
) -> tuple[NDArray[Any], float | None, Affine]:
    """Fit an affine transform by least squares, or resample the values if none fits."""
    cells = np.array([(point.col, point.row, 1.0) for point in points])
    xy = np.array([(point.x, point.y) for point in points])
    fit, _, rank, _ = np.linalg.lstsq(cells, xy - xy[0])
    if rank < 3 or np.linalg.matrix_rank(fit[:2]) < 2:
        raise InputError("its control points lie on one line, so they can't place it")
    # Rounding errors would make a north-up grid a rotated one.
    fit[np.abs(fit) < 1e-9 * np.abs(fit[:2]).max()] = 0
    fit[2] += xy[0]
    a, b, c, d, e, f = (float(f"{number:.14g}") for number in fit.T.ravel())
    grid = Grid((len(values), values.shape[1]), (a, b, c, d, e, f), None)
    if np.abs(grid.position(xy) - cells[:, 1::-1]).max() <= _MAX_RESIDUAL:
        return values, nodata, grid.transform
    note(f"resampled it to a regular grid that fits its {len(points)} control points")
    warped, transform = _warp(Raster(values, nodata=nodata), points)
    return warped, None, transform
