"""Leaves the sea out of an elevation model, so that its rivers end at the coast."""

import numpy as np

from thalweg import _core
from thalweg._base._errors import InputError
from thalweg._routing._heights import Heights
from thalweg._types._notes import note

_LEAST_EDGE_CELLS = 50
_LEAST_SHARE_OF_EDGE = 0.02


def _note_sea(heights: Heights) -> None:
    """Point out a level sea at the edge. As a flat, it would join rivers that never meet."""
    values = heights.values
    if min(values.shape) < 3:
        return
    # A second row inward tells a sea from a slope that merely ends at 0.
    strips = [values[:2], values[-2:], values[:, :2].T, values[:, -2:].T]
    is_sea = np.concatenate([(strip == 0).all(axis=0) for strip in strips])
    if is_sea.sum() >= max(_LEAST_EDGE_CELLS, _LEAST_SHARE_OF_EDGE * len(is_sea)):
        note(
            f"routed flow over level ground at the height 0, along {is_sea.mean():.0%} of the "
            "edge: if that is the sea, sea_level=0 (--sea-level 0) ends the rivers at the coast"
        )


def without_sea(heights: Heights, sea_level: float | None) -> Heights:
    """Mark the cells at or below ``sea_level``, which is in metres, as missing."""
    if sea_level is None:
        _note_sea(heights)
        return heights
    if not abs(sea_level) <= _core.max_coordinate:
        raise InputError(f"sea_level must be a height in metres, not {sea_level!r}")
    is_land = heights.values > sea_level / heights.metres_in_unit
    if not is_land.any():
        raise InputError(f"no cell of the DEM is above the sea_level of {sea_level:g} m")
    values = heights.values if heights.is_copy else heights.values.copy()
    values[~is_land] = np.nan
    return heights._replace(values=values, is_copy=True)
