"""Joins the pieces of a channel across bridges and clouds.

A gap is bridged only from the tip of a branch, and in the direction in which that points. The two
sides of a neck have no tips, so they are never joined, however near they are.
"""

import numpy as np

from thalweg._base._arrays import Floats
from thalweg._masks._graph import Graph, Indices, Tips, lengths_of, unit
from thalweg._masks._water import HIDDEN, LAND, OUTSIDE, WATER, Bools, Water

_MAX_LAND_PIXELS = 6.0
_MAX_LAND_WIDTHS = 2.0
"""A bridge may cross this many pixels of land, or this many widths if that is more."""

_MAX_SPAN_WIDTHS = 12.0
"""The tips may be this far apart, with the water and the hidden pixels between them."""

_MIN_COSINE = 0.35
"""A bridge over land leaves each tip within 70 degrees of its heading."""

_MAX_STRIPE_PIXELS = 16
"""The missing stripes of Landsat 7's images are narrower than this."""

_FAN = np.radians([-60, -30, 0, 30, 60])

_MIN_WIDTH_RATIO = 0.4
_NEIGHBOURS = 12
_SAMPLES = 64


def cover_between(water: Water, first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """Measure the lengths of land and of hidden pixels on each of some segments."""
    along = (np.arange(_SAMPLES)[:, None, None] + 0.5) / _SAMPLES
    cover, length = water.cover(first + along * (second - first)), lengths_of(second - first)
    return (cover == LAND).mean(axis=0) * length, (cover >= HIDDEN).mean(axis=0) * length


def ahead(water: Water, xy: Floats, heading: Floats, radius: Floats) -> tuple[Floats, Bools]:
    """Measure the water ahead of some tips, and tell whether it then passes out of sight."""
    steps = np.linspace(0, 1, _SAMPLES)[:, None] * (6 * radius + 2)
    cover = water.cover(xy + steps[..., None] * heading)
    last, each = (cover != WATER).argmax(axis=0), np.arange(len(xy))
    distance = np.maximum(steps[last, each] - steps[1] / 2, 0)
    return distance, np.isin(cover[last, each], (HIDDEN, OUTSIDE))


def stays_hidden(water: Water, xy: Floats, heading: Floats, radius: Floats) -> Bools:
    """Tell whether the water ahead of some tips passes out of sight for more than a stripe."""
    distance, is_exit = ahead(water, xy, heading, radius)
    beyond = xy + (distance + 1)[:, None] * heading
    cos, sin = np.cos(_FAN)[:, None, None], np.sin(_FAN)[:, None, None]
    rays = cos * heading + sin * heading[:, ::-1] * [-1, 1]
    is_hidden = water.cover(beyond + _MAX_STRIPE_PIXELS * rays) >= HIDDEN
    return np.asarray(is_exit & (is_hidden.mean(axis=0) > 0.5))


def _near(sources: Floats, targets: Floats) -> tuple[Indices, Indices]:
    from scipy.spatial import KDTree

    count = min(_NEIGHBOURS, len(targets))
    nearest = KDTree(targets, balanced_tree=False).query(sources, count)[1]
    return np.repeat(np.arange(len(sources)), count), np.ravel(nearest)


def _tip_to_tip(water: Water, graph: Graph, tips: Tips) -> Indices:
    """Pair tips of like width that face each other, the best aligned and nearest first."""
    xy, radius = graph.xy[tips.nodes], tips.radius
    pairs = np.unique(np.sort(_near(xy, xy), axis=0), axis=1)
    a, b = pairs
    chord, width = xy[b] - xy[a], radius[a] + radius[b]
    cosine = np.minimum(
        (unit(chord) * tips.heading[a]).sum(axis=1), -(unit(chord) * tips.heading[b]).sum(axis=1)
    )
    ratio = radius[pairs].min(axis=0) / radius[pairs].max(axis=0)
    span = lengths_of(chord)
    near = np.flatnonzero(
        (cosine > 0.05)
        & (ratio > _MIN_WIDTH_RATIO)
        & (span < _MAX_SPAN_WIDTHS * width + _MAX_LAND_PIXELS)
    )
    land, hidden = cover_between(water, xy[a[near]], xy[b[near]])
    is_short = land <= np.maximum(_MAX_LAND_PIXELS, _MAX_LAND_WIDTHS * width[near])
    is_short &= cosine[near] > _MIN_COSINE
    # Where the apex of a bend is out of sight, the chord crosses the land inside the bend.
    is_exit = ahead(water, xy, tips.heading, radius)[1]
    is_bend = is_exit[pairs].all(axis=0) & (ratio > 0.65) & (span < _MAX_SPAN_WIDTHS / 2 * width)
    near = near[(is_short | is_bend[near]) & (land + hidden > 0)]
    is_free, chosen = [True] * len(xy), []
    costs = span[near] / (cosine[near] * ratio[near])
    for i, j in pairs[:, near[costs.argsort(kind="stable")]].T.tolist():
        if is_free[i] and is_free[j]:
            is_free[i] = is_free[j] = False
            chosen.append((i, j))
    return tips.nodes.take(np.array(chosen, dtype=int).reshape(-1, 2).T)


def _tip_to_piece(water: Water, graph: Graph, tips: Tips) -> Indices:
    """Join tips to any node of another piece, as a gap at a confluence or a sharp bend needs."""
    component = graph.components()
    radius, sideways = tips.radius, tips.heading[:, ::-1] * [-1, 1]
    probes = [
        graph.xy[tips.nodes] + (reach * radius + 3)[:, None] * unit(tips.heading + turn * sideways)
        for reach, turn in ((4, 0), (8, 0), (5, 2), (5, -2))
    ]
    k, b = _near(np.concatenate(probes), graph.xy)
    is_other = np.tile(component[tips.nodes], len(probes))[k] != component[b]
    k, b = k[is_other] % len(radius), b[is_other]
    a = tips.nodes[k]
    chord = graph.xy[b] - graph.xy[a]
    cosine, span = (unit(chord) * tips.heading[k]).sum(axis=1), lengths_of(chord)
    near = np.flatnonzero((cosine > 0) & (span < _MAX_SPAN_WIDTHS * radius[k] + _MAX_LAND_PIXELS))
    land, _ = cover_between(water, graph.xy[a[near]], graph.xy[b[near]])
    near = near[land <= _MAX_LAND_PIXELS]
    near = near[(span[near] / (1 + cosine[near])).argsort(kind="stable")]
    # One bridge between two pieces makes no loop, and so no short cut.
    joined = np.sort([component[a[near]], component[b[near]]], axis=0)
    near = near[np.unique(joined, axis=1, return_index=True)[1]]
    return np.array([a[near], b[near]])


def bridged(water: Water, graph: Graph) -> Graph:
    """Add an edge across each gap, after the graph's own edges."""
    tips = graph.tips()
    if len(tips.nodes) == 0:
        return graph
    facing = _tip_to_tip(water, graph, tips)
    graph = graph.with_edges(facing, graph.radius[facing].min(axis=0))
    is_free = ~np.isin(tips.nodes, facing)
    if not is_free.any():
        return graph
    free = Tips(tips.nodes[is_free], tips.heading[is_free], tips.radius[is_free])
    sideways = _tip_to_piece(water, graph, free)
    # An oxbow lake may point at the river too, so these count as narrow as a tie channel.
    return graph.with_edges(sideways, 0.3 * graph.radius[sideways[0]])
