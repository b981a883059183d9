"""Puts meandering channels into a network, and leads its tributaries to them.

From the edge of a floodplain, a stream runs straight to the nearest point of a channel, so it
crosses no channel. If another stream leaves the edge on its way, it joins that one.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from thalweg import _core
from thalweg._base._arrays import Floats, Indices
from thalweg.terrain._alluvial_river import AlluvialRiver, Reach, distances_along


class Streams(NamedTuple):
    """A network that is being edited. Each array has one entry for each node."""

    xy: Floats
    receiver: Indices
    z: Floats
    width: Floats


def subdivided(streams: Streams, counts: NDArray[np.intp]) -> Streams:
    """Add ``counts`` evenly spaced nodes below each node. The old nodes keep their numbers."""
    upper = np.repeat(np.arange(len(counts)), counts)
    lower, first = streams.receiver[upper], np.cumsum(counts) - counts
    rank = np.arange(len(upper)) - first[upper] + 1
    t = rank / (counts[upper] + 1)
    onward = np.where(rank == counts[upper], lower, len(counts) + np.arange(len(upper)) + 1)
    receiver = np.where(counts > 0, len(counts) + first, streams.receiver)
    xy, z = streams.xy, streams.z
    return Streams(
        np.vstack([xy, xy[upper] + t[:, None] * (xy[lower] - xy[upper])]),
        np.concatenate([receiver, onward]).astype(np.int32),
        np.concatenate([z, z[upper] + t * (z[lower] - z[upper])]),
        np.concatenate([streams.width, streams.width[upper]]),
    )


def nearest_points(lines: Sequence[Floats], xy: Floats) -> NDArray[np.intp]:
    """Find the point nearest to each of ``xy``, numbered through all of ``lines`` in turn."""
    best, found, start = np.full(len(xy), np.inf), np.zeros(len(xy), np.intp), 0
    for line in lines if len(xy) else ():
        along = _core.offsets_from(line, xy)[0]
        point = np.rint(np.interp(along, distances_along(line), np.arange(len(line)))).astype(int)
        squared = ((line[point] - xy) ** 2).sum(axis=1)
        found, best = np.where(squared < best, start + point, found), np.minimum(squared, best)
        start += len(line)
    return found


def is_within(line: Floats, xy: Floats, distance: float | Floats) -> NDArray[np.bool_]:
    """Tell which points are nearer to a line than ``distance``, which may be one for each."""
    limit = np.broadcast_to(distance, len(xy))
    gap = np.maximum(line.min(axis=0) - xy, xy - line.max(axis=0))
    is_near: NDArray[np.bool_] = np.maximum(gap[:, 0], gap[:, 1]) < limit
    if is_near.any():
        is_near[is_near] = _core.distance_to(line, xy[is_near]) < limit[is_near]
    return is_near


def is_on_floodplain(river: AlluvialRiver, xy: Floats) -> NDArray[np.bool_]:
    axis = river.floor.xy
    is_on = is_within(axis, xy, max(river.left.max(), river.right.max()))
    if is_on.any():
        along, left = _core.offsets_from(axis, xy[is_on])
        stations = distances_along(axis)
        edges = [np.interp(along, stations, edge) for edge in (river.left, river.right)]
        is_on[is_on] = _core.distance_to(axis, xy[is_on]) < np.where(left > 0, *edges)
    return is_on


def _channels(rivers: Sequence[AlluvialRiver], is_tributary: Sequence[bool]) -> list[Reach]:
    """End each tributary's channel where it enters the floodplain of a larger river."""
    channels = []
    for k, river in enumerate(rivers):
        end = len(river.channel.xy)
        for larger in rivers[:k] if is_tributary[k] else ():
            is_on = is_on_floodplain(larger, river.channel.xy)
            end = min(end, max(2, int(is_on.argmax()))) if is_on.any() else end
        channels.append(Reach(*(values[:end] for values in river.channel)))
    return channels


def _onward(mouths: NDArray[np.intp], xy: Floats, lines: Sequence[Floats], first: int) -> Indices:
    """Give each mouth's receiver: the nearest point of a channel, or another mouth on the way.

    The points of the channels are numbered from ``first``.
    """
    target = nearest_points(lines, xy)
    gap = np.sqrt(((np.vstack(lines)[target] - xy) ** 2).sum(axis=1))
    receiver, shortest = (first + target).astype(np.int32), gap.copy()
    order = np.argsort(target, kind="stable")
    for shift in range(1, min(9, len(order))):
        for this, other in ((order[shift:], order[:-shift]), (order[:-shift], order[shift:])):
            step = np.sqrt(((xy[this] - xy[other]) ** 2).sum(axis=1))
            is_on_the_way = (gap[other] < gap[this]) & (step + gap[other] < 1.15 * gap[this])
            is_better = is_on_the_way & (step < shortest[this])
            receiver[this[is_better]] = mouths[other[is_better]]
            shortest[this[is_better]] = step[is_better]
    return receiver


def rejoined(
    streams: Streams, paths: Sequence[Indices], rivers: Sequence[AlluvialRiver]
) -> tuple[Streams, list[Reach]]:
    """Replace each path of nodes by its river. A river comes after the one that it flows into.

    This gives the new network, and its new channels alone.
    """
    is_tributary = [any(path[-1] in other for other in paths[:k]) for k, path in enumerate(paths)]
    channels = _channels(rivers, is_tributary)
    lines = [channel.xy for channel in channels]
    count, receiver = len(streams.xy), streams.receiver.copy()
    starts = count + np.cumsum([0, *map(len, lines)])

    is_replaced = np.zeros(count, bool)
    is_replaced[np.concatenate(paths)] = True
    is_on = is_replaced | np.any([is_on_floodplain(river, streams.xy) for river in rivers], axis=0)
    is_source = _core.Forest(receiver).inflow_counts() == 0
    # A node is kept if water reaches it from a source without crossing a floodplain.
    cut = _core.Forest(np.where(is_on, -1, receiver).astype(np.int32))
    is_kept = (cut.accumulate((is_source & ~is_on).astype(float)) > 0) & ~is_on
    # A bluff may have cut a stream's head down below the rest of it, and that head is dropped.
    inner = np.where(is_on | is_on[receiver], -1, receiver).astype(np.int32)
    is_sunk = _backed_up(streams.z, inner) > streams.z + streams.width / 3
    is_kept &= _core.Forest(inner).accumulate((is_kept & ~is_sunk).astype(float)) > 0
    streams = streams._replace(z=_falling(streams.z, np.where(is_kept, inner, -1)))
    is_mouth = is_kept & (receiver >= 0) & is_on[receiver]
    mouths = np.flatnonzero(is_mouth)
    receiver[mouths] = _onward(mouths, streams.xy[mouths], lines, count)

    receivers = [receiver]
    for k, line in enumerate(lines):
        mouth = count + nearest_points(lines[:k], line[-1:])[0] if is_tributary[k] else -1
        receivers.append(np.append(np.arange(starts[k] + 1, starts[k + 1]), mouth))
    is_kept = np.concatenate([is_kept, np.ones(starts[-1] - count, bool)])
    receiver = np.concatenate(receivers)[is_kept]
    number = (np.cumsum(is_kept) - 1).astype(np.int32)
    receiver = np.where(receiver < 0, -1, number[receiver]).astype(np.int32)
    xy, z, width = (
        np.concatenate([old, *new])[is_kept]
        for old, *new in zip((streams.xy, streams.z, streams.width), *channels, strict=True)
    )
    return Streams(xy, receiver, _backed_up(z, receiver), width), channels


def _falling(z: Floats, receiver: Indices) -> Floats:
    """Lower each node to the lowest one upstream of it, by doubling the distance looked down."""
    z, below = z.copy(), receiver.copy()
    while len(nodes := np.flatnonzero(below >= 0)):
        np.minimum.at(z, below[nodes], z[nodes])
        below[nodes] = below[below[nodes]]
    return z


def _backed_up(z: Floats, receiver: Indices) -> Floats:
    """Raise each node to the highest one downstream of it, in the same way."""
    z, below = z.copy(), receiver.copy()
    while len(nodes := np.flatnonzero(below >= 0)):
        z[nodes] = np.maximum(z[nodes], z[below[nodes]])
        below[nodes] = below[below[nodes]]
    return z
