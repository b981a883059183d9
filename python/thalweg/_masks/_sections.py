"""Turns a route along the medial axis into a smooth line with widths, to a fraction of a pixel."""

import numpy as np

from thalweg import _core
from thalweg._base._arrays import Floats, differs_from_previous
from thalweg._masks._gaps import ahead
from thalweg._masks._graph import stations, unit
from thalweg._masks._water import HIDDEN, WATER, Bools, Water

_MAX_UNSEEN_RADII = 12.0
"""Where a bank is out of sight for longer than this, the line follows the water that is seen."""


def _is_beside_hidden(water: Water, xy: Floats, radius: Floats) -> Bools:
    """Mark the short stretches whose discs touch a cloud or the image's edge, and not a bank."""
    near = np.arange(len(xy))
    if water.hidden is None:
        size = water.pixels.shape[::-1] * water.stretch
        near = np.flatnonzero(np.minimum(xy, size - xy).min(axis=1) < radius + 1)
    angles = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])[:, None]
    marked = np.zeros(len(xy), bool)
    rim = xy[near] + circle * (1.04 * radius[near, None] + 0.5)
    marked[near] = (water.cover(rim) >= HIDDEN).any(axis=0)
    stretch = np.cumsum(np.diff(marked, prepend=marked[0]))
    spans = np.bincount(stretch, np.gradient(stations(xy)))
    return np.asarray(marked & (spans[stretch] < _MAX_UNSEEN_RADII * np.median(radius)))


def _half_widths(water: Water, xy: Floats, normal: Floats, radius: Floats) -> Floats:
    """Find the bank along each normal, or give NaN where it isn't near the inscribed disc.

    The disc stops at the innermost pixel of a stepped bank, so its radius is too small on average.
    """
    step, count = 0.4, 7
    inner = np.maximum(radius - 1, 0)
    reach = inner + step * (np.arange(count)[:, None] + 0.5)
    is_wet = water.cover(xy + reach[..., None] * normal) == WATER
    wet = is_wet.argmin(axis=0)
    return np.where(is_wet.all(axis=0), np.nan, inner + step * wet)


def _extended(water: Water, xy: Floats, radius: Floats) -> tuple[Floats, Floats]:
    """Carry both ends straight on to the end of the water."""
    back = min(3, len(xy) - 1)
    ends, heading = xy[[0, -1]], unit(xy[[0, -1]] - xy[[back, -1 - back]])
    distance, _ = ahead(water, ends, heading, radius[[0, -1]])
    first, last = ends + distance[:, None] * heading
    return np.vstack([first, xy, last]), np.pad(radius, 1, mode="edge")


def centred(water: Water, xy: Floats, radius: Floats) -> tuple[Floats, Floats]:
    """Give the points of the line, and the width at each."""
    is_clear = ~_is_beside_hidden(water, xy, radius)
    if is_clear.sum() >= 4:
        xy, radius = xy[is_clear], radius[is_clear]
    normal = unit(np.gradient(xy, axis=0))[:, ::-1] * [-1, 1]
    left, right = (_half_widths(water, xy, side * normal, radius) for side in (1, -1))
    is_found = np.isfinite(left + right)
    xy = xy + np.where(is_found, (left - right) / 2, 0)[:, None] * normal
    xy, radius = _extended(water, xy, np.where(is_found, (left + right) / 2, radius))
    is_new = differs_from_previous(xy)
    xy, radius = xy[is_new], radius[is_new]

    # The steps of the pixels would add length and curvature. No bend is as short as they are.
    wavelength = min(max(4 * float(np.median(radius)), 10.0), _core.length(xy) / 2)
    smooth = _core.smooth(xy, wavelength)
    radius = np.convolve(np.pad(radius, 2, mode="edge"), np.array([1, 2, 3, 2, 1]) / 9, "valid")
    along = _core.offsets_from(smooth, xy)[0]
    return smooth, 2 * np.interp(stations(smooth), np.maximum.accumulate(along), radius)
