"""Arranges a polygon's rings as GIS files hold them: in parts, each an outline with its holes."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from thalweg import _core
from thalweg._base._arrays import Floats
from thalweg._types._frame import parse_crs, transform
from thalweg._types._polygon import signed_area

MultiPolygon: TypeAlias = Sequence[Sequence[Floats]]
"""Each part lists its outline and then its holes. A ring ends with its first point."""


def nested(rings: Sequence[Floats]) -> MultiPolygon:
    """Group open rings that are sorted from the largest. An island in a hole is a new part."""
    # Rings may touch at corners, so the middle of an edge tells which others lie around one.
    middles = np.array([ring[:2].mean(axis=0) for ring in rings])
    by_x = np.argsort(middles[:, 0])
    sorted_x = middles[by_x, 0]
    around = np.full(len(rings), -1)
    parts: dict[int, list[Floats]] = {}
    for k, ring in enumerate(rings):
        closed = np.vstack([ring, ring[:1]])
        if around[k] in parts:
            parts[int(around[k])].append(closed)
        else:
            parts[k] = [closed]
        (left, bottom), (right, top) = ring.min(axis=0), ring.max(axis=0)
        near = by_x[slice(*np.searchsorted(sorted_x, [left, right]))]
        near = near[(near > k) & (middles[near, 1] > bottom) & (middles[near, 1] < top)]
        if len(near):
            around[near[_core.contains([ring], middles[near]).view(np.bool_)]] = k
    return list(parts.values())


def converted(polygon: MultiPolygon, source: str | None, target: str | None) -> MultiPolygon:
    """Convert to a file's system, with outlines anticlockwise and holes clockwise."""
    given = [ring for part in polygon for ring in part]
    ends = np.cumsum([len(ring) for ring in given])[:-1]
    xy = transform(np.concatenate(given), source, target)
    if target is not None and parse_crs(target).is_geographic:
        jumps = np.delete(np.abs(np.diff(xy[:, 0])) > 180, ends - 1)
        if jumps.any():
            # An edge across the antimeridian would be drawn the long way round the globe.
            xy = np.column_stack([xy[:, 0] % 360, xy[:, 1]])
    rings = iter(np.split(xy, ends))
    return [[_turned(next(rings), is_outline=k == 0) for k in range(len(p))] for p in polygon]


def _turned(ring: Floats, *, is_outline: bool) -> Floats:
    return ring if (signed_area(ring) > 0) == is_outline else ring[::-1]
