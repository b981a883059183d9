"""Finds the main channel in one reading of a mask, in pixels, and refuses a mask without one."""

from typing import NamedTuple

import numpy as np

from thalweg._base._arrays import Floats
from thalweg._base._errors import InputError
from thalweg._core import skeleton as core
from thalweg._masks._gaps import bridged, cover_between, stays_hidden
from thalweg._masks._graph import Graph, normals, stations
from thalweg._masks._route import Route, main_route
from thalweg._masks._water import EMPTY, WATER, Water

_SPECK_PIXELS = 8.0

_MAX_BAR_AREA = 2.0
"""An island of up to this many squared widths is a bar within the channel, and counts as water."""

_MIN_LENGTH = 8.0
"""A channel is at least this many widths long."""

_MAX_BRAIDING_INDEX = 1.6
"""A single channel has at most this length of channels, with those around islands, to its own."""


class NoChannelError(InputError):
    """No body of water is long and narrow."""


class Channel(NamedTuple):
    """The nodes of the medial axis along the main channel."""

    water: Water
    xy: Floats
    radius: Floats

    gaps: Floats
    """Each row has the x and y of the middle of a gap that was bridged, and its length."""

    other_length: float
    """A piece of like width and of this length was left out."""

    @property
    def length(self) -> float:
        return float(stations(self.xy)[-1])

    @property
    def width(self) -> float:
        return 2 * float(np.median(self.radius))


def _search(water: Water, max_hole: float) -> tuple[Graph, int, Route, Floats]:
    """Give the graph, its number of edges before bridging, the route and the holes' areas."""
    xy, radius, first, second, holes = core.axis_graph(
        water.pixels.view(np.uint8), water.aspect, _SPECK_PIXELS, max_hole
    )
    unbridged = Graph.of(xy, radius, first, second)
    if unbridged.edges.size == 0:
        if not water.pixels.any():
            raise InputError(EMPTY)
        raise NoChannelError("there is no channel: the water is only specks or ponds")
    graph = bridged(water, unbridged)
    nodes, heading, full_radius = graph.tips()
    is_exit = np.zeros(len(xy), bool)
    is_exit[nodes] = stays_hidden(water, xy[nodes], heading, full_radius)
    return graph, unbridged.edges.shape[1], main_route(graph, is_exit), holes


def _require_single(length: float, side_length: float) -> None:
    if (index := 1 + side_length / length) > _MAX_BRAIDING_INDEX:
        raise InputError(
            f"the river is braided, or is a delta: it has {index:.1f} channels side by side on "
            "average, so no one centerline describes it. tw.skeleton.channel_network "
            "(thalweg skeleton) gives all its channels"
        )


def _gaps_on(water: Water, graph: Graph, bridges: int, route: Route) -> Floats:
    rank = np.full(len(graph.xy), -2)
    rank[route.nodes] = np.arange(len(route.nodes))
    a, b = graph.edges[:, bridges:]
    is_used = abs(rank[a] - rank[b]) == 1
    first, second = graph.xy[a[is_used]], graph.xy[b[is_used]]
    land, hidden = cover_between(water, first, second)
    return np.column_stack([(first + second) / 2, np.maximum(land + hidden, 1)])


def main_channel(water: Water) -> Channel:
    """Find the main channel. The size of a bar depends on the width, so the search is repeated."""
    max_hole = _SPECK_PIXELS
    graph, bridges, route, holes = _search(water, max_hole)
    for _ in range(3):
        limit = _MAX_BAR_AREA * (2 * route.radius) ** 2
        if not ((holes > max_hole) & (holes <= limit)).any():
            break
        max_hole = limit
        graph, bridges, route, holes = _search(water, max_hole)
    xy, radius = graph.xy[route.nodes], graph.radius[route.nodes]
    length = float(stations(xy)[-1])
    # The axis stops half a width short of each end.
    if len(xy) < 4 or length < (_MIN_LENGTH - 1) * 2 * np.median(radius):
        raise NoChannelError(
            f"there is no channel: the main body of water is under {_MIN_LENGTH:g} widths long"
        )
    _require_single(length, route.side_length + _length_of_bars(water, xy, radius))
    return Channel(water, xy, radius, _gaps_on(water, graph, bridges, route), route.other_length)


def _length_of_bars(water: Water, xy: Floats, radius: Floats) -> float:
    """Sum the length along the route of the bars that were filled, from its cross-sections."""
    step = 1 + len(xy) // 2000
    normal = normals(xy)[::step]
    across = np.linspace(-0.9, 0.9, 31)[:, None, None] * radius[::step, None]
    is_dry = water.cover(xy[::step] + across * normal) != WATER
    bars = (is_dry[1:] & ~is_dry[:-1]).sum(axis=0).mean()
    # Speckle is frequent too, but covers less of the bed than bars do.
    return float(min(bars, 4 * is_dry.mean()) * stations(xy)[-1])
