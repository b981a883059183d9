"""Turns the high ground of a DEM into a map of erodibility, so that it confines a river."""

import math
from typing import Any

import numpy as np

from thalweg import _core
from thalweg._base._arrays import Floats
from thalweg._base._errors import InputError
from thalweg._types._centerline import Centerline
from thalweg._types._frame import Frame
from thalweg._types._grid import Grid
from thalweg._types._notes import note
from thalweg._types._raster import Raster, grid_of, wrap_raster
from thalweg.meander._banks import PreparedErodibility
from thalweg.meander._bends import points_at, stations
from thalweg.meander._relative_elevation import (
    evaluate_on,
    relative_elevation,
    surroundings,
    values_at,
)

DEM_KEYWORDS = ("dem", "bluff_height", "bluff_erodibility", "height_unit")
"""These keywords of ``simulate`` are replaced by the erodibility that they give."""

_BLUFF_ERODIBILITY = 0.02


def _cells_along(grid: Grid, xy: Floats) -> Any:
    """Index the cells that a line passes through."""
    length = stations(xy)[-1]
    count = int(min(2 + 3 * length / grid.transform[0], 1e7))
    cells = np.floor(grid.position(points_at(xy, np.linspace(0, length, count))))
    return tuple(cells[((cells >= 0) & (cells < grid.shape)).all(axis=1)].astype(np.intp).T)


def _common_grid(bluffs: Grid, other: PreparedErodibility, line: Centerline) -> Grid:
    """Divide and extend the cells of ``bluffs`` until they can hold ``other`` too."""
    is_raster = isinstance(other, Raster)
    outlines = (
        [grid_of(other).corners()]
        if isinstance(other, Raster)
        else [ring for zone, _ in other for ring in zone.rings]
    )
    xy = np.vstack([bluffs.corners(), *(each.clip(*surroundings(line)) for each in outlines)])
    size, _, left, _, _, top = bluffs.transform
    wanted = max(line.width / (4 if is_raster else 8), math.sqrt(np.ptp(xy, axis=0).prod() / 25e6))
    size = size / math.floor(size / wanted) if size > wanted else max(size, wanted / 2)
    left -= size * math.ceil((left - xy[:, 0].min()) / size)
    top += size * math.ceil((xy[:, 1].max() - top) / size)
    shape = math.ceil((top - xy[:, 1].min()) / size), math.ceil((xy[:, 0].max() - left) / size)
    return Grid(shape, (size, 0.0, left, 0.0, -size, top), bluffs.crs)


def _resampled(erodibility: PreparedErodibility, grid: Grid) -> Floats:
    """Give the erodibility of each cell, or NaN where there is none."""
    if isinstance(erodibility, Raster):
        source, cells = grid_of(erodibility), erodibility.values
        return evaluate_on(grid, lambda xy: values_at(source, cells, xy, Frame()))
    values = np.full(grid.shape, np.nan)
    for zone, value in erodibility:
        inside = grid.fill(zone.rings) != 0
        # A revetment may be narrower than a cell, so its outline counts too.
        for ring in zone.rings:
            inside[_cells_along(grid, np.vstack([ring, ring[:1]]))] = True
        values[inside] = np.fmin(values[inside], value)
    return values


def with_bluffs(
    line: Centerline,
    erodibility: PreparedErodibility | None,
    *,
    dem: Raster | None = None,
    bluff_height: float | None = None,
    bluff_erodibility: float = _BLUFF_ERODIBILITY,
    height_unit: Any = None,
) -> Raster:
    """Limit ``erodibility`` on the ground that is more than ``bluff_height`` above the channel."""
    if dem is None:
        raise InputError("bluff_height, bluff_erodibility and height_unit apply only with a dem")
    if bluff_height is None:
        raise InputError(
            "a dem needs bluff_height (--bluff-height), the height over the channel above which "
            "the ground is slow to erode"
        )
    if not 0 < bluff_height < math.inf:
        raise InputError(f"bluff_height must be positive and finite, not {bluff_height:.15g}")
    if not 0 <= bluff_erodibility <= 1:
        raise InputError(f"bluff_erodibility must be from 0 to 1, not {bluff_erodibility:.15g}")

    heights = relative_elevation(dem, line, height_unit=height_unit)
    for text in heights.notes:
        note(text)
    grid, is_high = grid_of(heights), heights.values > bluff_height
    if not is_high.any():
        note(f"no ground near the river is more than {bluff_height:g} m above its channel")
    # The channel is no bluff, even where the DEM has a bridge or is of another date.
    cells = np.flatnonzero(is_high)
    for block in np.array_split(cells, 1 + len(cells) // 1_000_000):
        distance = _core.distance_to(line.xy, grid.centres(block, Frame()))
        is_high.flat[block[distance < line.width / 2]] = False
    is_high[_cells_along(grid, line.xy)] = False

    bluffs = wrap_raster(grid, np.where(is_high, bluff_erodibility, np.nan))
    if erodibility is None:
        return bluffs
    grid = _common_grid(grid, erodibility, line)
    return wrap_raster(grid, np.fmin(_resampled(bluffs, grid), _resampled(erodibility, grid)))
