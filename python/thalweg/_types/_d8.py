"""ESRI D8 codes: 1 is east, 2 south-east, and so on clockwise to 128."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from thalweg._base._errors import InputError
from thalweg._types._raster import Raster

NO_CELL = 255
_NO_CELL_IN_MERIT = 247
_CODES = np.array([[32, 64, 128], [16, 0, 1], [8, 4, 2]], dtype=np.uint8)


def codes_of(raster: Raster) -> NDArray[np.uint8]:
    """Convert a raster to the bytes that the core takes, with 255 in missing cells.

    In a raster whose nodata is another value, 255 and -1 are pits, as they are in MERIT Hydro.
    """
    values = raster.values
    if values.dtype == np.uint8 and raster.nodata in (None, NO_CELL):
        missing = values == _NO_CELL_IN_MERIT
        return np.where(missing, np.uint8(NO_CELL), values) if missing.any() else values
    valid = raster.valid & (values != _NO_CELL_IN_MERIT)
    pits = (values == NO_CELL) | (values == -1) if raster.nodata is not None else False
    usable = np.where(valid & ~np.asarray(pits), values, 0)
    with np.errstate(invalid="ignore"):
        codes = usable.astype(np.uint8)
    if (codes != usable).any():
        row, column = np.argwhere(codes != usable)[0]
        raise InputError(
            f"row {row}, column {column} holds {values[row, column]:g}, which is neither an ESRI "
            "D8 code (0, 1, 2, 4, ... 128) nor the raster's nodata"
        )
    codes[~valid] = NO_CELL
    return codes


def steps_from(cells: NDArray[Any], receiver: NDArray[Any], columns: int) -> list[NDArray[Any]]:
    """Give the offsets in rows and columns from each node to its receiver, or 0 at an outlet."""
    rows = cells // max(1, columns)
    flows = receiver >= 0
    return [(index[receiver] - index) * flows for index in (rows, cells - rows * columns)]


def codes_from(
    cells: NDArray[Any], receiver: NDArray[Any], shape: tuple[int, int]
) -> NDArray[np.uint8]:
    """Make the grid of D8 codes of a network whose nodes are at ``cells``."""
    down, right = steps = steps_from(cells, receiver, shape[1])
    for step in steps:
        # With periodic edges, a step across the whole grid is one cell in the opposite direction.
        wraps = np.flatnonzero(np.abs(step) > 1)
        step[wraps] = -np.sign(step[wraps])
    codes = np.full(shape[0] * shape[1], NO_CELL, dtype=np.uint8)
    codes[cells] = _CODES.take(3 * down + right + 4)
    return codes.reshape(shape)
