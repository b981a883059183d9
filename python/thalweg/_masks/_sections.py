"""Turns a route along the medial axis into a smooth line with widths, to a fraction of a pixel."""

import numpy as np

from thalweg import _core
from thalweg._base._arrays import Floats
from thalweg._masks._gaps import ahead
from thalweg._masks._graph import normals, stations, unit
from thalweg._masks._water import HIDDEN, WATER, Bools, Water

_MAX_UNSEEN_RADII = 12.0
"""Where a bank is out of sight for longer than this, the line follows the water that is seen."""

_GAP_NODES, _END_NODES = 4, 7
"""This many nodes give the course of the line at each side of a gap, and at an end."""


def _is_beside_hidden(water: Water, xy: Floats, radius: Floats) -> Bools:
    """Mark the short stretches whose discs touch a cloud or the image's edge, and not a bank."""
    near = np.arange(len(xy))
    if water.is_hidden is None:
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


def _fitted(along: Floats, xy: Floats, degree: int, wanted: Floats) -> Floats:
    """Evaluate the least-squares polynomial through some points at other distances along them."""
    origin, scale = along.mean(), np.ptp(along)
    terms = min(degree + 1, len(along))
    known, new = (np.vander((each - origin) / scale, terms) for each in (along, wanted))
    return np.asarray(new @ np.linalg.lstsq(known, xy, rcond=None)[0])


def _filled(xy: Floats, radius: Floats) -> tuple[Floats, Floats]:
    """Put points in each gap, on a cubic that is fitted to the line at both sides."""
    along, spacing = stations(xy), max(float(np.median(radius)), 1.5)
    places, points = [np.empty(0, int)], [np.empty((0, 2))]
    for k in np.flatnonzero(np.diff(along) > 2 * np.maximum(radius[1:], spacing)) + 1:
        near = slice(max(k - _GAP_NODES, 0), k + _GAP_NODES)
        wanted = np.linspace(along[k - 1], along[k], 2 + int((along[k] - along[k - 1]) / spacing))
        places.append(np.full(len(wanted) - 2, k))
        points.append(_fitted(along[near], xy[near], 3, wanted[1:-1]))
    at = np.concatenate(places)
    full = np.insert(xy, at, np.concatenate(points), axis=0)
    is_known = np.insert(np.ones(len(xy), bool), at, False)
    along = stations(full)
    return full, np.interp(along, along[is_known], radius)


def _end(water: Water, xy: Floats, radius: Floats) -> Floats:
    """Continue a line from its first point, as it curves, to the end of the water."""
    near = xy[:_END_NODES]
    tip, beyond = _fitted(stations(near), near, 2, np.array([0.0, -2.5 * radius[0]]))
    heading = unit(beyond - tip)
    return np.asarray(tip + ahead(water, tip[None], heading[None], radius[:1])[0] * heading)


def _running_mean(values: Floats, count: int) -> Floats:
    padded = np.pad(values, count // 2, mode="edge")
    return np.asarray(np.convolve(padded, np.full(count, 1 / count), "valid"))


def centred(water: Water, xy: Floats, radius: Floats) -> tuple[Floats, Floats]:
    """Give the points of the line, and the width at each."""
    is_clear = ~_is_beside_hidden(water, xy, radius)
    # The last node before a gap may already turn into a corner.
    is_long = np.diff(stations(xy), prepend=0, append=0) > 2 * np.median(radius) + 1
    is_clear &= ~is_long[1:] & ~is_long[:-1]
    if is_clear.sum() >= 4:
        xy, radius = xy[is_clear], radius[is_clear]
    normal = normals(xy)
    left, right = (_half_widths(water, xy, side * normal, radius) for side in (1, -1))
    radius = np.where(np.isnan(left + right), radius, (left + right) / 2)
    xy, radius = _filled(xy, _running_mean(radius, 5))
    xy = np.vstack([_end(water, xy, radius), xy, _end(water, xy[::-1], radius[::-1])])
    radius = np.pad(radius, 1, mode="edge")

    # The steps of the pixels would add length and curvature. No bend is as short as they are.
    wavelength = min(max(4 * float(np.median(radius)), 10.0), _core.length(xy) / 2)
    smooth = _core.smooth(xy, wavelength)
    along = _core.offsets_from(smooth, xy)[0]
    return smooth, 2 * np.interp(stations(smooth), np.maximum.accumulate(along), radius)
