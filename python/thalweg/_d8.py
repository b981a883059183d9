"""ESRI D8 codes: 1 is east, 2 south-east, and so on clockwise to 128."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from thalweg._errors import InputError
from thalweg._raster import Raster

NO_CELL = 255
_NO_CELL_IN_MERIT = 247
_CODES = np.array([[32, 64, 128], [16, 0, 1], [8, 4, 2]], dtype=np.uint8)


def codes_of(raster: Raster) -> NDArray[np.uint8]:
    """As the core takes them. Where nodata is another value, 255 and -1 are pits, as in MERIT."""
    values = raster._values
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


def codes_from(
    cells: NDArray[Any], receiver: NDArray[Any], shape: tuple[int, int]
) -> NDArray[np.uint8]:
    here = np.array(np.divmod(cells, max(1, shape[1])))
    step = np.where(receiver < 0, 0, here[:, receiver] - here)
    # On a grid with periodic edges, a step across the whole of it is one step the other way.
    step = np.where(np.abs(step) > 1, -np.sign(step), step)
    codes = np.full(shape, NO_CELL, dtype=np.uint8)
    codes.flat[cells] = _CODES[step[0] + 1, step[1] + 1]
    return codes
