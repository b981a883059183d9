"""Routes flow over an elevation model."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from thalweg._base._arrays import Floats
from thalweg._base._progress import Progress, reporter
from thalweg._core import flow as core
from thalweg._routing._heights import cell_sizes, checked_heights, require_memory_to_route
from thalweg._routing._sea import without_sea
from thalweg._types._grid import Grid
from thalweg._types._raster import Raster, grid_of


class Routing(NamedTuple):
    """The grids of a routed DEM: heights in metres, ESRI's D8 codes, and areas in square metres."""

    grid: Grid
    surface: NDArray[np.floating[Any]]
    directions: NDArray[np.uint8]
    area: Floats

    def cell_area(self) -> float:
        """Give the area of a cell in the middle row."""
        width, height = self.grid.cell_sides(self.grid.frame())
        return width * height

    def largest_outlet(self) -> int:
        """Give the number of the cell that drains the largest area."""
        return int((self.area == np.fmax.reduce(self.area, axis=None)).argmax())


class Changes(NamedTuple):
    """What routing did to a DEM: see ``flow::Report`` in the header."""

    valid_cells: int
    changed_cells: int
    largest_change: float
    flat_cells: int


def route_dem(
    dem: Raster,
    depressions: str,
    height_unit: str | None,
    sea_level: float | None = None,
    progress: Progress = False,
) -> tuple[Routing, Changes]:
    require_memory_to_route(*dem.shape)
    heights, is_copy, metres = without_sea(checked_heights(dem, height_unit), sea_level)
    options = core.RouteOptions(depressions=depressions)
    with reporter(progress, "flow") as report:
        found = core.route(heights, *cell_sizes(grid_of(dem)), options, is_copy, report)
    # Heights are converted last, since rounding them could make or break ties.
    if metres != 1:
        found["surface"] *= metres
    routing = Routing(grid_of(dem), found["surface"], found["directions"], found["area"])
    largest = found["largest_change"] * metres
    return routing, Changes(
        found["valid_cells"], found["changed_cells"], largest, found["flat_cells"]
    )
