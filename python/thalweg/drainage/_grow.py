"""Headward growth."""

from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thalweg._base._arrays import as_floats, as_length, as_points, as_whole
from thalweg._base._errors import InputError
from thalweg._base._foreign import (
    has_geometry,
    is_foreign_raster,
    without_position,
)
from thalweg._base._options import Option, Seed, with_options
from thalweg._base._progress import Progress, Report, reporter
from thalweg._core import drainage as core
from thalweg._types._frame import Frame, frame_of, transform
from thalweg._types._grid import Grid
from thalweg._types._network import Network, wrap_lattice_network
from thalweg._types._places import in_grid_metres
from thalweg._types._polygon import Polygon
from thalweg._types._raster import Raster, as_mask, as_raster, grid_of
from thalweg.drainage._cells import network_on
from thalweg.drainage._options import GROW_DEFAULTS

_CELLS_IN_A_POLYGON = 10_000


def _require_size(rows: int, columns: int) -> None:
    if not 0 < rows * columns <= core.max_cells:
        raise InputError(
            f"a grid must have from 1 to {core.max_cells:,} cells, not {rows} x {columns}"
        )


def _mask_on_grid(
    shape: Raster | Polygon | ArrayLike, cell_size: float | None
) -> tuple[NDArray[np.uint8], Grid, Frame]:
    size = None if cell_size is None else as_length("cell_size", cell_size)
    if isinstance(shape, Polygon):
        size = size or (shape.area / _CELLS_IN_A_POLYGON) ** 0.5
        grid = Grid.over(np.concatenate(shape.rings), size, shape.crs)
        _require_size(*grid.shape)
        return grid.fill(shape.rings), grid, frame_of(shape)
    if isinstance(shape, Raster):
        if size is not None:
            raise InputError("cell_size doesn't apply to a Raster, whose transform sets it")
        return as_mask(shape), grid_of(shape), grid_of(shape).frame()
    if isinstance(shape, tuple | list) and len(shape) == 2 and np.isscalar(shape[0]):
        rows, columns = (as_whole("shape", count) for count in shape)
        _require_size(rows, columns)
        mask = np.ones((rows, columns), np.uint8)
    else:
        mask = as_mask(as_raster(shape))
    size = size or 1.0
    return mask, Grid(mask.shape, (size, 0.0, 0.0, 0.0, -size, size * len(mask)), None), Frame()


def _given_cells(outlets: ArrayLike, grid: Grid) -> NDArray[np.uint64]:
    cells = np.atleast_2d(as_floats("outlets", outlets))
    if cells.size == 0 or cells.shape[1:] != (2,) or (cells != np.floor(cells)).any():
        raise InputError("outlets must be 'edges' or a list of (row, column), in whole numbers")
    for row, column in cells[((cells < 0) | (cells >= grid.shape)).any(axis=1)]:
        raise InputError(
            f"the outlet at row {row:.15g}, column {column:.15g} is outside the grid of "
            f"{grid.shape[0]} x {grid.shape[1]} cells, which count from 0"
        )
    return np.asarray(cells @ [grid.shape[1], 1], dtype=np.uint64)


def _nearest_cells(
    points: ArrayLike, mask: NDArray[np.uint8], grid: Grid, frame: Frame
) -> NDArray[np.uint64]:
    inside = np.flatnonzero(mask)
    centres = grid.centres(inside, frame)
    found = []
    given = as_points("outlet", np.atleast_2d(as_floats("outlet", points)))
    for point in in_grid_metres("outlet", given, grid, frame):
        distances = np.hypot(*(centres - point).T)
        cell = max(grid.cell_sides(frame))
        if not len(inside) or distances.min() > 2 * cell + 0.02 * np.ptp(centres, axis=0).max():
            raise InputError(
                f"the outlet at ({point[0]:.9g}, {point[1]:.9g}) m is outside the mask"
            )
        found.append(int(inside[distances.argmin()]))
    return np.array(found, dtype=np.uint64)


def _grow_on_points(
    mask: NDArray[np.uint8],
    grid: Grid,
    frame: Frame,
    options: core.GrowOptions,
    report: Report | None,
) -> Network:
    """Grow streams on as many random points as ``mask`` has cells."""
    width, height = grid.cell_sides(frame)
    found = core.grow_on_points(mask, options, width / height, report)
    columns, rows = found["xy"].T
    xy = transform(grid.locate(rows, columns), grid.crs, frame.crs)
    cell_area = grid.cell_areas(np.flatnonzero(mask), frame).mean()
    return wrap_lattice_network(float(np.sqrt(cell_area)), xy, found["forest"], frame)


@with_options
def grow(
    shape: tuple[int, int] | Raster | Polygon | ArrayLike,
    *,
    outlets: Annotated[
        Literal["edges"] | ArrayLike,
        Option("The outlets are all cells on the edge, or a list of (row, column)."),
    ] = "edges",
    outlet: Annotated[
        ArrayLike | None,
        Option(
            "The cell nearest this point (x, y), or each of several, is an outlet. "
            "It is in the file's coordinates or in metres, and replaces outlets.",
        ),
    ] = None,
    cell_size: Annotated[
        float | None,
        Option("A cell has this side. The default is 1, or gives a polygon 10,000 cells.", "m"),
    ] = None,
    periodic: Annotated[bool, Option("Make opposite edges neighbours.")] = GROW_DEFAULTS.periodic,
    lattice: Annotated[
        Literal["square", "random"],
        Option("The nodes are the cells' centres, or random points, which favour no direction."),
    ] = "square",
    seed: Seed = GROW_DEFAULTS.seed,
    progress: Progress = False,
) -> Network:
    """Grow streams at random, upstream from the outlets, until they drain every cell.

    Parameters
    ----------
    shape : tuple, array, Raster or Polygon
        The area to drain is a rectangle of (rows, columns), the cells of a mask that aren't zero,
        or the inside of a polygon.
    progress : bool or callable
        True shows a bar on a terminal. A function is called with the fraction done.

    Returns
    -------
    Network
        It has one node for each cell, with coordinates in metres and areas in square metres.

    Examples
    --------
    >>> int(grow((20, 30), outlets=[(19, 15)]).area.max())
    600
    """
    if has_geometry(shape):
        shape = Polygon(shape)
    elif is_foreign_raster(shape):
        shape = as_raster(shape) if cell_size is None else without_position(shape)
    mask, grid, frame = _mask_on_grid(shape, cell_size)
    cells = np.empty(0, np.uint64)
    if outlet is not None:
        if not isinstance(outlets, str):
            raise InputError("give outlets or outlet, not both")
        if not isinstance(shape, Raster | Polygon):
            raise InputError(
                "outlet is a point (x, y) in a Raster or a Polygon: "
                "for a bare grid give outlets, a list of (row, column)"
            )
        cells = _nearest_cells(outlet, mask, grid, frame)
    elif not isinstance(outlets, str):
        cells = _given_cells(outlets, grid)
    # Cutting a polygon into cells can leave specks that the user didn't draw.
    drop_cut_off = isinstance(shape, Polygon) and len(shape.rings) == 1
    options = core.GrowOptions(
        outlets=cells, periodic=periodic, drop_cut_off=drop_cut_off, seed=seed
    )
    with reporter(progress, "grow") as report:
        if lattice == "random":
            return _grow_on_points(mask, grid, frame, options, report)
        return network_on(grid, frame, core.grow(mask, options, report), periodic)
