"""Headward growth."""

from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thalweg._base._arrays import as_floats, as_length, as_points, as_whole
from thalweg._base._errors import InputError
from thalweg._base._options import Option, Seed, with_options
from thalweg._base._progress import Progress, reporter
from thalweg._core import drainage as core
from thalweg._types._frame import Frame, frame_of
from thalweg._types._grid import Grid
from thalweg._types._network import Network
from thalweg._types._polygon import Polygon
from thalweg._types._raster import Raster, as_mask, as_raster
from thalweg.drainage._cells import network_on
from thalweg.drainage._points import grow_on_points

_CELLS_IN_A_POLYGON = 10_000


def _require_size(rows: int, columns: int) -> None:
    if not 0 < rows * columns <= core.max_cells:
        raise InputError(
            f"a grid must have from 1 to {core.max_cells:,} cells, not {rows} x {columns}"
        )


def _ground(shape: Any, cell_size: float | None) -> tuple[NDArray[np.uint8], Grid, Frame]:
    size = None if cell_size is None else as_length("cell_size", cell_size)
    if isinstance(shape, Polygon):
        size = size or (shape.area / _CELLS_IN_A_POLYGON) ** 0.5
        grid = Grid.over(np.concatenate(shape.rings), size, shape.crs)
        _require_size(*grid.shape)
        return grid.fill(shape.rings), grid, frame_of(shape)
    if isinstance(shape, Raster):
        if size is not None:
            raise InputError("cell_size doesn't apply to a Raster, which has its own")
        return as_mask(shape), shape._grid, shape._grid.frame()
    if isinstance(shape, tuple | list) and len(shape) == 2 and np.isscalar(shape[0]):
        rows, columns = (as_whole("shape", count) for count in shape)
        _require_size(rows, columns)
        mask = np.ones((rows, columns), np.uint8)
    else:
        mask = as_mask(as_raster(shape))
    size = size or 1.0
    return mask, Grid(mask.shape, (size, 0.0, 0.0, 0.0, -size, size * len(mask)), None), Frame()


def _given_cells(outlets: ArrayLike, grid: Grid) -> NDArray[Any]:
    cells = np.atleast_2d(as_floats("outlets", outlets))
    if cells.size == 0 or cells.shape[1:] != (2,) or (cells != np.floor(cells)).any():
        raise InputError("outlets must be 'edges' or a list of (row, column), in whole numbers")
    for row, column in cells[((cells < 0) | (cells >= grid.shape)).any(axis=1)]:
        raise InputError(
            f"the outlet at row {row:g}, column {column:g} is outside the grid of "
            f"{grid.shape[0]} x {grid.shape[1]} cells, which count from 0"
        )
    return np.asarray(cells @ [grid.shape[1], 1], dtype=np.uint64)


def _nearest_cells(
    places: ArrayLike, mask: NDArray[np.uint8], grid: Grid, frame: Frame
) -> list[int]:
    inside = np.flatnonzero(mask)
    centres = grid.centres(inside, frame)
    found = []
    for place in as_points("outlet", np.atleast_2d(as_floats("outlet", places))):
        distances = np.hypot(*(centres - place).T)
        cell = max(grid.cell_sides(frame))
        if not len(inside) or distances.min() > 2 * cell + 0.02 * np.ptp(centres, axis=0).max():
            raise InputError(
                f"the outlet at ({place[0]:.9g}, {place[1]:.9g}) m is outside the mask"
            )
        found.append(int(inside[distances.argmin()]))
    return found


@with_options
def grow(
    shape: tuple[int, int] | Raster | Polygon | ArrayLike,
    *,
    outlets: Annotated[
        Literal["edges"] | ArrayLike, Option("Every cell on the edge, or a list of (row, column).")
    ] = "edges",
    outlet: Annotated[
        ArrayLike | None,
        Option("In place of outlets: a place (x, y), or several, whose nearest cell drains.", "m"),
    ] = None,
    cell_size: Annotated[
        float | None, Option("Default 1, or what divides a polygon into 10,000 cells.", "m")
    ] = None,
    periodic: Annotated[bool, Option("Opposite edges are neighbours.")] = False,
    lattice: Annotated[
        Literal["square", "random"],
        Option("The cells' centres, or as many random points, which favour no direction."),
    ] = "square",
    seed: Seed = 0,
    progress: Progress = False,
) -> Network:
    """Grow streams at random, upstream from the outlets, until they drain every cell.

    ``shape`` is (rows, columns), a mask as an array or a Raster, or a Polygon.

    >>> int(grow((20, 30), outlets=[(19, 15)]).area.max())
    600
    """
    mask, grid, frame = _ground(shape, cell_size)
    cells: ArrayLike = np.empty(0, np.uint64)
    if outlet is not None:
        if not isinstance(outlets, str):
            raise InputError("give outlets or outlet, not both")
        if not isinstance(shape, Raster | Polygon):
            raise InputError(
                "outlet is a place (x, y) in a Raster or a Polygon: "
                "for a bare grid give outlets, a list of (row, column)"
            )
        cells = _nearest_cells(outlet, mask, grid, frame)
    elif not isinstance(outlets, str):
        cells = _given_cells(outlets, grid)
    # Cutting a polygon into cells can leave specks that the user didn't draw.
    drop = isinstance(shape, Polygon) and len(shape.rings) == 1
    options = {"outlets": cells, "periodic": periodic, "drop_cut_off": drop, "seed": seed}
    with reporter(progress, "grow") as report:
        if lattice == "random":
            return grow_on_points(mask, grid, frame, options, report)
        return network_on(grid, frame, core.grow(mask, options, report), periodic)
