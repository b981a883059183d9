"""Recognizes the fill values with which files mark a number as missing."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thalweg._base._arrays import Floats
from thalweg._types._notes import note

_NINES = (-9998, -9999, -9999.9, -9999.99, -99999, -999999, -9999999)
_INTEGER_LIMITS = (-(2**15), 1 - 2**15, -(2**31), 1 - 2**31)
_LISTED = np.array(_NINES + _INTEGER_LIMITS)

_HUGE = np.float64(1e19)
"""No real quantity reaches CMIP's 1e20, netCDF's 9.97e36 or the limits of float32."""

_CLEARANCE = 100
"""A usual fill value is taken for data, such as a depth, if other data come this close to it."""


def is_fill_value(values: ArrayLike) -> NDArray[np.bool_]:
    """Tell which numbers are customary fill values, or infinite. NaN isn't counted as one."""
    numbers = np.asarray(values)
    # A fill value may have passed through float32 on its way into the file.
    is_listed = np.isin(numbers, np.append(_LISTED, _LISTED.astype(np.float32)))
    is_huge: NDArray[np.bool_] = np.abs(numbers) >= _HUGE
    return is_listed | is_huge


def without_fill_values(values: Floats, name: str) -> Floats:
    """Replace fill values with NaN, and note that. ``name`` is a phrase such as "the heights"."""
    is_fill = is_fill_value(values)
    if not is_fill.any():
        return values
    note(f"took {is_fill.sum()} value(s) of {values[is_fill][0]:g} in {name} as missing")
    return np.where(is_fill, np.nan, values)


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


def fill_points(xy: Floats) -> NDArray[np.bool_]:
    """Mark the points at (0, 0) or with a fill value that lie far from all the other points."""
    suspects = (is_fill_value(xy) | (xy == -999)).any(axis=1) | ~xy.any(axis=1)
    others = xy[~suspects]
    if not suspects.any() or len(others) < 2 or not np.isfinite(xy).all():
        return np.zeros(len(xy), dtype=bool)
    low, high = others.min(axis=0), others.max(axis=0)
    gaps = np.maximum(low - xy, xy - high).max(axis=1)
    step = np.median(np.abs(np.diff(others, axis=0)).max(axis=1))
    # Local coordinates often start at their origin, but seldom with so long a first step.
    is_far = (gaps > max(2 * (high - low).max(), 50 * step)) & (step > 0)
    return np.asarray(suspects & is_far, dtype=bool)
