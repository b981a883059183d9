"""Routes flow over an elevation model."""

from typing import Annotated

from numpy.typing import ArrayLike

from thalweg._base._options import with_options
from thalweg._base._progress import Progress
from thalweg._routing._inputs import CELL_SIZE, as_dem
from thalweg._routing._options import DEPRESSIONS, HEIGHT_UNIT, SEA_LEVEL, Depressions, HeightUnit
from thalweg._routing._route import route_dem
from thalweg._types._notes import collected_notes
from thalweg._types._raster import (
    Raster,
    wrap_raster,
)
from thalweg.flow._flow import Flow


@with_options
def route(
    dem: Raster | ArrayLike,
    depressions: Annotated[Depressions, DEPRESSIONS] = "fill",
    *,
    cell_size: Annotated[ArrayLike | None, CELL_SIZE] = None,
    height_unit: Annotated[HeightUnit | None, HEIGHT_UNIT] = None,
    sea_level: Annotated[float | None, SEA_LEVEL] = None,
    progress: Progress = False,
) -> Flow:
    """Find the D8 flow direction and the drainage area of each cell of an elevation model.

    Each cell drains to the neighbour of steepest descent, and flats drain away from higher ground
    and toward lower ground. Water leaves at the edge of the grid and into missing cells.

    Parameters
    ----------
    dem : Raster or array_like of shape (rows, columns)
        The heights. NaN, masked values and fill values such as -9999 are missing. The cells of an
        array are 1 m across by default.
    progress : bool or callable
        True shows a progress bar, and a function is called with the fraction done.

    Returns
    -------
    Flow
        The surface, directions and areas on the DEM's grid, which give streams and basins.

    Examples
    --------
    >>> flow = route([[9, 9, 9], [9, 2, 9], [9, 5, 9], [9, 4, 9]], cell_size=10)
    >>> flow.surface.values[:, 1].tolist(), flow.area.values[:, 1].tolist()
    ([9.0, 5.0, 5.0, 4.0], [100.0, 600.0, 900.0, 1200.0])
    """
    raster = as_dem(dem, cell_size)
    with collected_notes() as notes:
        routing, changes = route_dem(raster, depressions, height_unit, sea_level, progress)
    return Flow(
        surface=wrap_raster(routing.grid, routing.surface),
        directions=routing.directions,
        area=routing.area,
        changes=changes._asdict(),
        parameters={"depressions": depressions, "sea_level": sea_level},
        notes=(*raster.notes, *notes),
    )
