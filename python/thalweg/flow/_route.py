"""Routes flow over an elevation model."""

from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike

from thalweg._base._arrays import as_floats, as_length
from thalweg._base._errors import InputError
from thalweg._base._options import Option, with_options
from thalweg._base._progress import Progress
from thalweg._routing._heights import NOT_A_PICTURE
from thalweg._routing._options import DEPRESSIONS, HEIGHT_UNIT, Depressions, HeightUnit
from thalweg._routing._route import route_dem
from thalweg._types._grid import as_affine
from thalweg._types._notes import collected_notes, with_notes
from thalweg._types._raster import (
    Raster,
    as_raster,
    grid_of,
    height_unit_of,
    with_height_unit,
    wrap_raster,
)
from thalweg.flow._flow import Flow


def _with_cell_size(dem: Raster, cell_size: ArrayLike) -> Raster:
    rows = dem.shape[0]
    if dem.crs is not None or dem.transform != as_affine(None, rows):
        raise InputError("cell_size doesn't apply to a raster that states the size of its cells")
    sizes = as_floats("cell_size", cell_size)
    if sizes.shape not in ((), (1,), (2,)):
        raise InputError(
            f"cell_size must be one length, or a width and a height, not {cell_size!r}"
        )
    width, height = (as_length("cell_size", size) for size in np.broadcast_to(sizes, 2).tolist())
    grid = grid_of(dem)._replace(
        transform=as_affine((width, 0, 0, 0, -height, rows * height), rows)
    )
    placed = with_height_unit(wrap_raster(grid, dem.values, dem.nodata), height_unit_of(dem))
    return with_notes(placed, dem.notes)


@with_options
def route(
    dem: Raster | ArrayLike,
    depressions: Annotated[Depressions, DEPRESSIONS] = "fill",
    *,
    cell_size: Annotated[
        ArrayLike | None,
        Option("The side of a cell, or its width and height, if the DEM doesn't state it.", "m"),
    ] = None,
    height_unit: Annotated[HeightUnit | None, HEIGHT_UNIT] = None,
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
    shape: tuple[int, ...] = getattr(dem, "shape", ())
    if len(shape) == 3 and (shape[0] in (3, 4) or shape[2] in (3, 4)):
        raise InputError(f"an array of the shape {shape} is {NOT_A_PICTURE}")
    raster = as_raster(dem)
    if cell_size is not None:
        raster = _with_cell_size(raster, cell_size)
    with collected_notes() as notes:
        routing, changes = route_dem(raster, depressions, height_unit, progress)
    return Flow(
        surface=wrap_raster(routing.grid, routing.surface),
        directions=routing.directions,
        area=routing.area,
        changes=changes._asdict(),
        parameters={"depressions": depressions},
        notes=(*raster.notes, *notes),
    )
