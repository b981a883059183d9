"""Takes an elevation model from a raster or an array."""

import numpy as np
from numpy.typing import ArrayLike

from thalweg._base._arrays import as_floats, as_length
from thalweg._base._errors import InputError
from thalweg._base._foreign import (
    is_foreign_raster,
)
from thalweg._base._options import Option
from thalweg._routing._heights import NOT_A_PICTURE
from thalweg._types._grid import as_affine
from thalweg._types._notes import with_notes
from thalweg._types._raster import (
    Raster,
    as_raster,
    grid_of,
    height_unit_of,
    with_height_unit,
    wrap_raster,
)

CELL_SIZE = Option("The side of a cell, or its width and height, if the DEM doesn't state it.", "m")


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


def as_dem(dem: Raster | ArrayLike, cell_size: ArrayLike | None) -> Raster:
    shape: tuple[int, ...] = getattr(dem, "shape", ())
    if (
        not is_foreign_raster(dem)
        and len(shape) == 3
        and (shape[0] in (3, 4) or shape[2] in (3, 4))
    ):
        raise InputError(f"an array of the shape {shape} is {NOT_A_PICTURE}")
    raster = as_raster(dem)
    if cell_size is not None:
        raster = _with_cell_size(raster, cell_size)
    return raster
