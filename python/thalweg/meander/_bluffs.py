"""Turns the high ground of a DEM into a map of erodibility, so that it confines a river."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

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
from thalweg.meander._bed import deposition_options
from thalweg.meander._bends import points_at, stations
from thalweg.meander._relative_elevation import detrend, evaluate_on, surroundings, values_at

DEM_KEYWORDS = ("dem", "bluff_height", "bluff_erodibility", "height_unit")
"""These keywords of ``simulate`` are replaced by the erodibility and the bed that they give."""

_BLUFF_ERODIBILITY = 0.02

_MAX_SLOPE = 0.2
"""A steeper ``slope`` would be refused."""


class RealValley(NamedTuple):
    """Holds the erodibility of a DEM, and the slope and the inlet's height (m) of its channel."""

    erodibility: Raster
    slope: float
    inlet_height: float

    def keywords(self, given: Mapping[str, Any], width: float) -> dict[str, Any]:
        """Give keywords of ``simulate``. A DEM shows the water, so the bed is a depth below it."""
        depth: Any = given.get("depth") or deposition_options({}, width).depth
        bed = {"slope": self.slope, "bed_elevation": self.inlet_height - depth}
        missing = {name: value for name, value in bed.items() if given.get(name) is None}
        return {"erodibility": self.erodibility, **missing}


def _uniform_profile(xy: Floats, surface: Callable[[Floats], Floats]) -> tuple[float, float]:
    """Fit one slope, and a height at the inlet, to a surface along a line."""
    along = np.linspace(0, stations(xy)[-1], 500)
    heights = surface(points_at(xy, along))
    slope = float(np.clip(-np.polyfit(along, heights, 1)[0], 0, _MAX_SLOPE))
    return slope, float(np.mean(heights + slope * along))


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


def real_valley(
    line: Centerline,
    erodibility: PreparedErodibility | None,
    *,
    dem: Raster | None = None,
    bluff_height: float | None = None,
    bluff_erodibility: float = _BLUFF_ERODIBILITY,
    height_unit: Any = None,
) -> RealValley:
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

    heights, surface = detrend(dem, line, height_unit)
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
    if erodibility is not None:
        grid = _common_grid(grid, erodibility, line)
        bluffs = wrap_raster(grid, np.fmin(_resampled(bluffs, grid), _resampled(erodibility, grid)))
    return RealValley(bluffs, *_uniform_profile(line.xy, surface))
