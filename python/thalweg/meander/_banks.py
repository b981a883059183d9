"""Erodibility as users give it, and as the core takes it."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from thalweg._base._arrays import as_number
from thalweg._base._errors import InputError
from thalweg._core import meander as core
from thalweg._types._frame import Frame, transform
from thalweg._types._grid import Grid
from thalweg._types._polygon import Polygon, polygon_in
from thalweg._types._raster import Raster, wrap_raster

Erodibility: TypeAlias = Raster | Polygon | Sequence[tuple[Polygon, float]]


def _square_cells(raster: Raster, frame: Frame) -> Raster:
    """North up in the river's metres, with NaN for what is missing."""
    values, grid = np.where(raster.valid, raster.values, np.nan).astype(float), raster._grid
    a, b, _, d, e, _ = grid.transform
    own = grid.frame()
    corners = frame.adopt("the erodibility", transform(grid.corners(), grid.crs, own.crs), own)
    if b == d == 0 and a == -e > 0 and (frame.crs is None or grid.crs in (None, frame.crs)):
        return wrap_raster(grid._replace(crs=frame.crs), values)
    square = Grid.over(corners, min(grid.cell_sides(own)) / 2, frame.crs)
    centres = square.centres(np.arange(square.shape[0] * square.shape[1]), frame)
    cells = np.floor(grid.position(transform(centres, frame.crs, grid.crs)))
    inside = ((cells >= 0) & (cells < grid.shape)).all(axis=1)
    sampled = np.full(len(cells), np.nan)
    sampled[inside] = values[tuple(cells[inside].astype(int).T)]
    return wrap_raster(square, sampled.reshape(square.shape))


def erodibility_in(frame: Frame, given: Any) -> Raster | list[tuple[Polygon, float]]:
    if isinstance(given, Raster):
        return _square_cells(given, frame)
    zones = [(given, 0.0)] if isinstance(given, Polygon) else given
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


def set_erodibility(options: core.MeanderOptions, ground: Any) -> None:
    if isinstance(ground, Raster):
        size, _, left, _, _, top = ground.transform
        options.set_erodibility_grid(ground.values, left, top, size)
    else:
        options.set_erodibility_zones([zone.rings for zone, _ in ground], [v for _, v in ground])


def require_nearby(ground: Any, xy: Any, width: float) -> None:
    """A raster that is nowhere near the river is in another system, and would be ignored."""
    if isinstance(ground, Raster):
        corners = ground._grid.corners()
        gap = np.maximum(corners.min(axis=0) - xy.max(axis=0), xy.min(axis=0) - corners.max(axis=0))
        if gap.max() > 100 * width + np.ptp(xy, axis=0).max():
            raise InputError("the erodibility lies far from the river: check its transform and crs")
