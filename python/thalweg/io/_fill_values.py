"""Recognizes the fill values with which files mark a number as missing."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thalweg._base._arrays import Floats
from thalweg._types._notes import note

_NINES = (-9998, -9999, -9999.9, -9999.99, -99999, -999999, -9999999)
_INTEGER_LIMITS = (-(2**15), 1 - 2**15, -(2**31), 1 - 2**31)
_LISTED = np.array(_NINES + _INTEGER_LIMITS)

_HUGE = np.float64(1e19)
"""No real quantity reaches CMIP's 1e20, netCDF's 9.97e36 or the limits of float32."""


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
