"""Finds the numbers that stand in for a missing width or a missing position."""

import numpy as np
from numpy.typing import NDArray

from thalweg._base._arrays import Floats
from thalweg._base._errors import InputError
from thalweg._types._fill_values import fill_points, is_fill_value
from thalweg._types._notes import note
from thalweg.io._features import Features

_NEGATIVE_WIDTHS = (-1, -9, -99, -999, -999.9, -999.25)
"""These are fill values in a width, though a height or a coordinate may really have them."""

_POSITIVE = (999, 9999, 99999, 999999, 32767, 65535, 2**31 - 1)


def without_fill_widths(widths: Floats, name: str) -> Floats:
    """Replace the fill values among widths by NaN."""
    is_fill = is_fill_value(widths) | np.isin(widths, _NEGATIVE_WIDTHS)
    # A river may really be 999 m wide, so such a value must also be far above the others.
    suspects = np.isin(widths, _POSITIVE)
    others = widths[~is_fill & ~suspects & ~np.isnan(widths)]
    if suspects.any() and len(others):
        is_fill |= suspects & (widths > 5 * others.max())
    if is_fill.any():
        if not (~is_fill & ~np.isnan(widths)).any():
            raise InputError(
                f"the width is missing: column {name!r} holds only {widths[is_fill][0]:g}, so give "
                "a number with width (--width)"
            )
        note(f"took {is_fill.sum()} width(s) of {widths[is_fill][0]:g} in {name!r} for missing")
    return np.where(is_fill, np.nan, widths)


def select_points(features: Features, rows: NDArray[np.intp]) -> Features:
    """Keep some rows of a table of points, in the given order."""
    text = features.text
    return features._replace(
        parts=[features.parts[0][rows]],
        column=lambda index: features.column(index)[rows],
        heights=None if features.heights is None else features.heights[rows],
        text=None if text is None else lambda i: np.array(list(text(i)), dtype=object)[rows],
    )


def without_fill_points(features: Features) -> Features:
    """Leave out the points that a GPS without a fix, or a fill value, put far from the rest."""
    xy = np.concatenate([np.empty((0, 2)), *features.parts])
    is_fill = fill_points(xy)
    if not is_fill.any():
        return features
    place = "({:g}, {:g})".format(*xy[is_fill][0])
    if features.rows is None and "receiver" in map(str.lower, features.names):
        raise InputError(f"node {is_fill.argmax()} is at {place}, which means a missing position")
    note(f"left out {is_fill.sum()} point(s) at {place}, which means a missing position")
    if features.rows is None:
        return select_points(features, np.flatnonzero(~is_fill))
    part = np.repeat(np.arange(len(features.parts)), [len(each) for each in features.parts])
    counts = np.bincount(part[~is_fill], minlength=len(features.parts))
    is_whole = counts >= np.clip([len(each) for each in features.parts], 1, 2)
    kept = ~is_fill & is_whole[part]
    return features._replace(
        parts=np.split(xy[kept], counts[is_whole].cumsum()[:-1]),
        rows=features.rows[is_whole],
        heights=None if features.heights is None else features.heights[kept],
    )
