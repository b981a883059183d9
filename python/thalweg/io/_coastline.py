"""Leaves out the coastline that the National Hydrography Dataset keeps among its flowlines."""

import contextlib

import numpy as np

from thalweg._base._errors import InputError
from thalweg._types._notes import note
from thalweg.io._features import Features

_TYPE_COLUMNS = ("ftype", "fcode")
_COASTLINE_CODES = (566, 56600)


def without_coastline(features: Features) -> Features:
    """Drop the lines whose feature type or code is that of a coastline, which would join rivers."""
    if features.rows is None:
        return features
    is_coast = np.zeros(len(features.parts), dtype=bool)
    for index, name in enumerate(features.names):
        if name.lower() not in _TYPE_COLUMNS:
            continue
        with contextlib.suppress(InputError):
            is_coast |= np.isin(features.column(index), _COASTLINE_CODES)[features.rows]
        if features.text is not None:
            words = [str(cell).strip().lower() for cell in features.text(index)]
            is_coast |= np.isin(words, ["coastline"])[features.rows]
    if not is_coast.any():
        return features
    if is_coast.all():
        raise InputError("all its lines are coastline")
    note(f"left out {is_coast.sum()} line(s) of coastline")
    heights = features.heights
    if heights is not None:
        heights = heights[np.repeat(~is_coast, [len(part) for part in features.parts])]
    parts = [features.parts[k] for k in np.flatnonzero(~is_coast)]
    return features._replace(parts=parts, rows=features.rows[~is_coast], heights=heights)
