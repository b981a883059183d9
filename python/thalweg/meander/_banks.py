"""Converts erodibility from the forms that users give to the form that the core takes."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from thalweg._base._arrays import Floats, as_number
from thalweg._base._errors import InputError
from thalweg._base._foreign import (
    is_foreign_raster,
    is_foreign_shape,
)
from thalweg._core import meander as core
from thalweg._types._frame import Frame, transform
from thalweg._types._grid import Grid
from thalweg._types._polygon import Polygon, polygon_in
from thalweg._types._raster import Raster, as_raster, grid_of, wrap_raster

Erodibility: TypeAlias = Raster | Polygon | Sequence[tuple[Polygon, float]]

PreparedErodibility: TypeAlias = Raster | list[tuple[Polygon, float]]
"""This is a north-up raster of square cells, or a list of zones, in the river's coordinates."""


def _square_cells(raster: Raster, frame: Frame) -> Raster:
    """Resample to north-up square cells in the river's coordinates, with NaN for missing data."""
    values, grid = np.where(raster.valid, raster.values, np.nan).astype(float), grid_of(raster)
    a, b, _, d, e, _ = grid.transform
    raster_frame = grid.frame()
    corners = frame.adopt(
        "the erodibility", transform(grid.corners(), grid.crs, raster_frame.crs), raster_frame
    )
    if b == d == 0 and a == -e > 0 and (frame.crs is None or grid.crs in (None, frame.crs)):
        return wrap_raster(grid._replace(crs=frame.crs), values)
    square = Grid.over(corners, min(grid.cell_sides(raster_frame)) / 2, frame.crs)
    centres = square.centres(np.arange(square.shape[0] * square.shape[1]), frame)
    cells = np.floor(grid.position(transform(centres, frame.crs, grid.crs)))
    inside = ((cells >= 0) & (cells < grid.shape)).all(axis=1)
    sampled = np.full(len(cells), np.nan)
    sampled[inside] = values[tuple(cells[inside].astype(int).T)]
    return wrap_raster(square, sampled.reshape(square.shape))


def erodibility_in(frame: Frame, given: Any) -> PreparedErodibility:
    """Check the user's erodibility, and bring it into the coordinates of ``frame``."""
    if isinstance(given, Raster) or is_foreign_raster(given):
        return _square_cells(as_raster(given), frame)
    zones = [(given, 0.0)] if isinstance(given, Polygon) or is_foreign_shape(given) else given
    if not isinstance(zones, list | tuple) or not all(
        isinstance(zone, list | tuple) and len(zone) == 2 and np.isscalar(zone[1]) for zone in zones
    ):
        raise InputError(
            "erodibility must be a Raster, a Polygon that doesn't erode, "
            "or a list of (polygon, value)"
        )
    return [
        (polygon_in(frame, "the erodibility", polygon), as_number("erodibility", value))
        for polygon, value in zones
    ]


def core_erodibility(erodibility: PreparedErodibility) -> core.ErodibilityMap:
    if isinstance(erodibility, Raster):
        size, _, left, _, _, top = erodibility.transform
        return core.ErodibilityMap.of_grid(erodibility.values, left, top, size)
    return core.ErodibilityMap.of_zones(
        [zone.rings for zone, _ in erodibility], [value for _, value in erodibility]
    )


def require_nearby(erodibility: PreparedErodibility, xy: Floats, width: float) -> None:
    """Refuse a raster far from the river, which is probably in another coordinate system."""
    if isinstance(erodibility, Raster):
        corners = grid_of(erodibility).corners()
        gap = np.maximum(corners.min(axis=0) - xy.max(axis=0), xy.min(axis=0) - corners.max(axis=0))
        if gap.max() > 100 * width + np.ptp(xy, axis=0).max():
            raise InputError("the erodibility lies far from the river: check its transform and crs")
