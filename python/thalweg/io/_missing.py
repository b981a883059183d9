"""Finds and marks the missing cells of a raster that is being read."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from thalweg._types._notes import note
from thalweg.io._fill_values import is_fill_value

_CLEARANCE = 100
"""A usual fill value is taken for data, such as a depth, if other data come this close to it."""


def undeclared_fills(
    values: NDArray[Any], missing: NDArray[np.bool_] | np.bool_
) -> NDArray[np.bool_]:
    """Mark the cells that hold a fill value but aren't yet ``missing``, and note them."""
    fills = np.zeros(values.shape, bool)
    if values.dtype.kind not in "if" or values.dtype.itemsize == 1 or values.ndim != 2:
        return fills
    # The largest 16-bit integer is a fill value among heights, but marks the inside of a mask.
    has_top_fill = values.dtype == np.int16 and ((values > 0) & (values < 32767)).any()
    suspect = ~missing & ((values <= -999 + _CLEARANCE) | (values >= 32767 - _CLEARANCE))
    found = values[suspect].astype(np.float64)
    is_fill = is_fill_value(found) | (found == -999) | (has_top_fill & (found == 32767))
    data = found[~is_fill]
    for fill in np.unique(found[is_fill & (np.abs(found) < 2**32)]):
        if (np.abs(data - fill) < _CLEARANCE).any():
            is_fill &= found != fill
    if is_fill.any():
        shown = " or ".join(f"{value:.7g}" for value in np.unique(found[is_fill])[:3])
        note(f"took {is_fill.sum()} cell(s) that hold the fill value {shown} as missing")
    fills[suspect] = is_fill
    return fills


def with_missing(
    values: NDArray[Any], missing: NDArray[np.bool_], nodata: float | None
) -> tuple[NDArray[Any], float | None]:
    """Give values and a nodata that mark the ``missing`` cells, in the same type if possible."""
    held = values[missing]
    if held.size == 0 or (nodata is not None and (held == nodata).all()):
        return values, nodata
    markers = [] if nodata is None else [nodata]
    if (held == held[0]).all():
        markers.append(held[0].item())
    if values.dtype.kind in "iu":
        limits = np.iinfo(values.dtype)
        markers += [limits.min or limits.max, limits.max - 1]
        markers = [m for m in markers if limits.min <= m <= limits.max and m == float(m) // 1]
    elif nodata is not None:
        markers = []
    present = values[~missing]
    for marker in markers:
        if not (present == marker).any():
            return np.where(missing, values.dtype.type(marker), values), marker
    return np.where(missing, np.nan, values.astype(np.result_type(values, np.float32))), nodata
