"""Maps of networks."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from thalweg._base._arrays import Floats
from thalweg._types._network import Network
from thalweg._types._polygon import Polygon
from thalweg.plot._canvas import WALL, WATER, axes_or_new, bounds_of, frame_map, widened

_POINTS_IN_ONE_LINE = 20_000
"""Longer lines are cut up, since the Agg renderer refuses a path that crosses too many pixels."""


def draw_streams(net: Network, ax: Axes, *, widest: float = 2.6, colour: Any = WATER) -> None:
    """Draw one line with gaps for each Strahler order, which is far faster than one a stream."""
    nodes, offsets, _ = net.streams
    orders: NDArray[Any] = np.repeat(net.strahler[nodes[offsets[:-1]]], np.diff(offsets) + 1)
    points = np.insert(net.xy[nodes], offsets[1:], np.nan, axis=0)
    top = int(orders.max(initial=1))
    thinnest = float(np.clip(25 / np.sqrt(len(offsets)), 0.05, 0.9))
    for order in range(1, top + 1):
        width = thinnest * (widest / thinnest) ** ((order - 1) / max(top - 1, 3))
        of_order = points[orders == order]
        for start in range(0, len(of_order), _POINTS_IN_ONE_LINE):
            x, y = of_order[start : start + _POINTS_IN_ONE_LINE + 1].T
            ax.plot(x, y, color=colour, linewidth=width, solid_capstyle="round", zorder=3)


def draw_outline(basin: Polygon, ax: Axes) -> None:
    for ring in basin.rings:
        ax.fill(*ring.T, fill=False, color=WALL, linewidth=0.8, zorder=2)


def map_bounds(*shapes: Floats) -> Floats:
    """Give the corners of a map that shows all the points, with a margin."""
    bounds = bounds_of([xy for xy in shapes if len(xy)] or [np.zeros((1, 2))])
    margin = 0.03 * np.ptp(bounds, axis=0).max() or 1.0
    return widened(bounds + np.array([[-margin], [margin]]), 0.25, 2.5)


def draw_network(net: Network, ax: Axes | None, basin: Polygon | None = None) -> Axes:
    ax = axes_or_new(ax, (7, 7))
    draw_streams(net, ax)
    if len(net.outlets) <= 20:
        ax.plot(
            *net.xy[net.outlets].T,
            "o",
            color=WATER,
            markersize=5,
            markerfacecolor="white",
            zorder=4,
        )
    if basin is not None:
        draw_outline(basin, ax)
    frame_map(ax, map_bounds(net.xy, *(basin.rings if basin else ())))
    return ax
