"""Checks an elevation model, and prepares its heights and cell sizes for the core."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from thalweg import _core
from thalweg._base._arrays import Floats
from thalweg._base._errors import InputError
from thalweg._routing._lookalikes import is_hillshade, sample_of
from thalweg._types._fill_values import undeclared_fills
from thalweg._types._frame import metres_in_height_unit
from thalweg._types._grid import Grid
from thalweg._types._notes import note
from thalweg._types._raster import COLOURS_NOTE, PALETTE_NOTE, Raster, height_unit_of

STATE_THE_UNIT = "if they are heights, give their height_unit (--height-unit)"
NOT_A_PICTURE = "a colour picture, not an elevation model: give one band of heights"

_BYTES_PER_CELL = 24
_UNITS = {"m": 1.0, "ft": 0.3048}
_MOST_SHEAR = 0.1
"""D8 takes cells for rectangles. The cosine of the angle between their sides may be this large."""


class Heights(NamedTuple):
    """The heights of a DEM as floats, with NaN where they are missing."""

    values: NDArray[np.floating[Any]]
    is_copy: bool
    metres_in_unit: float


def require_memory_to_route(rows: int, columns: int) -> None:
    _core.require_memory(
        f"routing {rows:,} x {columns:,} cells",
        float(rows) * columns * _BYTES_PER_CELL,
        "clip the DEM to the basin, or resample it to larger cells",
    )


def refuse_colours(raster: Raster, *, allow_palette: bool = False) -> None:
    """Refuse a raster that was read from colours. The numbers of a palette may be D8 codes."""
    has_palette = PALETTE_NOTE in raster.notes and not allow_palette
    if has_palette or any(text.startswith(COLOURS_NOTE) for text in raster.notes):
        raise InputError(f"the raster is {NOT_A_PICTURE}")


def _range_of(values: NDArray[Any]) -> tuple[float, float]:
    """Give the lowest and the highest value, which are NaN only if all the values are."""
    return float(np.fmin.reduce(values, axis=None)), float(np.fmax.reduce(values, axis=None))


def _metres_in_unit(dem: Raster, unit: str | None) -> float:
    if unit is not None:
        return _UNITS[unit]
    stated = height_unit_of(dem)
    if stated is not None and stated != 1:
        note(f"converted its heights to metres, from the stated unit of {stated:.7g} m")
    if stated is None and (assumed := metres_in_height_unit(dem.crs)) != 1:
        note(
            f"took its heights to be in the unit of its map ({assumed:.7g} m), and converted them "
            "to metres: height_unit (--height-unit) can name another"
        )
        return assumed
    return stated or 1.0


def checked_heights(dem: Raster, unit: str | None) -> Heights:
    """Mark the missing cells, and refuse a raster on which routing would mean nothing."""
    refuse_colours(dem, allow_palette=unit is not None)
    if dem.values.size == 0:
        raise InputError("the DEM has no cells")
    given = dem.values
    lowest, highest = _range_of(given)
    missing = None
    if dem.nodata is not None and dem.nodata == dem.nodata:
        missing = ~dem.valid
    if lowest <= -999 or highest >= 32767:
        known = np.False_ if missing is None else missing
        missing = known | undeclared_fills(given, known) | np.isinf(given)

    is_exact_in_float32 = given.dtype.kind != "f" and max(-lowest, highest) <= 2**24
    is_single = is_exact_in_float32 or (given.dtype.kind == "f" and given.dtype.itemsize <= 4)
    values: NDArray[np.floating[Any]] = np.ascontiguousarray(
        given, np.float32 if is_single else np.float64
    )
    if missing is not None and missing.any():
        values = values.copy() if np.may_share_memory(values, given) else values
        values[missing] = np.nan
        lowest, highest = _range_of(values)

    if np.isnan(lowest):
        raise InputError("every cell of the DEM is missing: check its nodata and its extent")
    if lowest == highest:
        raise InputError(
            f"the DEM is level, with {lowest:g} in every cell, so no water flows on it"
        )
    is_stated = unit is not None or height_unit_of(dem) is not None
    may_be_picture = not is_stated and lowest >= 0 and highest <= 255
    if may_be_picture and is_hillshade(sample_of(dem), lowest, highest):
        raise InputError(f"the DEM's values look like a hillshade, not heights: {STATE_THE_UNIT}")

    metres = _metres_in_unit(dem, unit)
    if metres < 0:
        return Heights(-values, True, -metres)
    return Heights(values, not np.may_share_memory(values, given), metres)


def cell_sizes(grid: Grid) -> tuple[Floats, Floats]:
    """Give the width and the height of the cells of each row, in metres on the ground."""
    right, down = grid.row_steps(grid.frame())
    width = np.hypot(*right.T)
    if (np.abs((right * down).sum(axis=1)) > _MOST_SHEAR * width * np.hypot(*down.T)).any():
        raise InputError(
            "the DEM's cells aren't rectangles on the ground: reproject it to a local system, "
            "such as its UTM zone"
        )
    return width, np.abs(right[:, 0] * down[:, 1] - right[:, 1] * down[:, 0]) / width
