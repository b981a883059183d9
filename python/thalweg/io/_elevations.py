"""Gives a network's nodes their elevations, where some of a file's heights may be missing."""

import numpy as np

from thalweg._base._arrays import Floats
from thalweg._types._network import Network
from thalweg._types._notes import note


def complete_elevations(net: Network, heights: Floats) -> Floats | None:
    """Interpolate NaN heights along the streams, or give None if a whole basin has no height."""
    is_missing = np.isnan(heights)
    if not is_missing.any():
        return heights
    receiver, lengths = net.receiver, net.segment_lengths
    # Each missing node takes the nearest known height upstream, and the distance to it.
    filled, distance = heights.copy(), np.where(is_missing, np.inf, 0.0)
    order = net.upstream_first
    for node in order[is_missing[receiver[order]] & (receiver[order] >= 0)].tolist():
        below = receiver[node]
        if distance[node] + lengths[node] < distance[below]:
            filled[below], distance[below] = filled[node], distance[node] + lengths[node]
    for node in order[is_missing[order] & (receiver[order] >= 0)][::-1].tolist():
        lower, span = filled[receiver[node]], distance[node] + lengths[node]
        if np.isnan(filled[node]):
            filled[node] = lower
        elif span > 0:
            filled[node] += (lower - filled[node]) * distance[node] / span
    if np.isnan(filled).any():
        note("left out the heights, since a whole basin has none")
        return None
    note(f"filled in {is_missing.sum()} missing height(s) along the streams")
    return filled
