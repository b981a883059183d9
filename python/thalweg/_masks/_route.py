"""Chooses the main channel among the branches of the medial axis.

Around an island or across a neck it takes the path of least resistance, which is the integral of
ds / r^4 for the radius r. At a fork it takes the branch with the greatest w^4 sqrt(L), where L is
the length that follows and w is its harmonic mean width. So width outweighs length, and a long
tributary loses to a short rest of the river.
"""

from typing import NamedTuple

import numpy as np

from thalweg._base._arrays import Floats
from thalweg._masks._graph import Graph, Indices, stations
from thalweg._masks._water import Bools

_UNSEEN_RADII = 200.0
"""A branch that passes out of sight is taken to go on for this many radii."""

_OXBOW_RADII = 100.0
"""A separate piece that is shorter than this, and wholly in sight, is taken for an oxbow lake."""

_NARROW, _FULL, LAKE = 0.35, 1.2, 3.0
"""In units of the river's radius, a route ends in nothing narrower than the first or wider than the
last, and gains nothing from being wider than the second."""


class Route(NamedTuple):
    nodes: Indices

    radius: float
    """This is the typical half-width of the river."""

    side_length: float
    """The channels that leave the route and join it again have this length in all."""

    other_length: float
    """The longest other piece of like width, other than an oxbow lake, has this length."""


def _weighted_median(values: Floats, weights: Floats) -> float:
    order = values.argsort()
    total = weights[order].cumsum()
    return float(values[order[np.searchsorted(total, total[-1] / 2)]])


def _widest_channel(radius: Floats, lengths: Floats) -> float:
    """Find the greatest radius that holds, to a factor of 1.5, for ten widths. A lake's doesn't."""
    order = radius.argsort()
    ranked, total = radius[order], np.append(0.0, lengths[order].cumsum())
    is_steady = total[1:] - total[np.searchsorted(ranked, ranked / 1.5)] > 20 * ranked
    return float(ranked[is_steady][-1] if is_steady.any() else ranked[-1])


def _tree(graph: Graph, resistance: Floats, root: int) -> tuple[Indices, Indices]:
    """Give each node's parent on its best path to a root, and those it reaches, parents first."""
    from scipy.sparse import csgraph, csr_matrix

    parent = csgraph.dijkstra(graph.matrix(resistance), False, root, return_predecessors=True)[1]
    children = np.flatnonzero(parent >= 0)
    tree = csr_matrix((np.ones(len(children)), (parent[children], children)), (len(parent),) * 2)
    return parent, csgraph.depth_first_order(tree, root, return_predecessors=False)


def _path_to_root(parent: Indices, node: int) -> Indices:
    parents, path = parent.tolist(), [node]
    while (node := parents[node]) >= 0:
        path.append(node)
    return np.array(path)


def _far_end(graph: Graph, parent: Indices, order: Indices, radius: float, is_exit: Bools) -> int:
    """Follow the best branch at each fork of a tree, and give the node at which that ends."""
    above = parent[graph.edges]
    step, width = np.zeros(len(parent)), np.ones(len(parent))
    lengths = graph.edge_lengths() / radius
    for side in (0, 1):
        is_child = above[side] == graph.edges[1 - side]
        step[graph.edges[side, is_child]] = lengths[is_child]
        width[graph.edges[side, is_child]] = graph.edge_radius[is_child] / radius
    can_end = (width > _NARROW) & (width < LAKE)
    width = np.minimum(width, _FULL)

    # In depth-first order, each stretch between two forks is a slice.
    is_fork = np.bincount(parent[order[1:]], minlength=len(parent)) != 1
    is_fork[order[0]] = True
    stops = np.flatnonzero(is_fork[order])
    along, slowness = step[order].cumsum(), (step / width)[order].cumsum()
    last_end = np.maximum.accumulate(np.where(can_end[order], np.arange(len(order)), 0))
    best: dict[int, tuple[float, float, float, int]] = {}
    for before, stop in zip(stops[-2::-1].tolist(), stops[:0:-1].tolist(), strict=True):
        if (onward := best.get(int(order[stop]))) is not None:
            last, (_, length, time, end) = stop, onward
        elif (last := int(last_end[stop])) > before:
            length, time, end = 0.0, 0.0, int(order[last])
        else:
            continue
        length += along[last] - along[before]
        time += slowness[last] - slowness[before]
        score = (length / time) ** 4 * (length + _UNSEEN_RADII * is_exit[end]) ** 0.5
        fork = int(parent[order[before + 1]])
        if fork not in best or score > best[fork][0]:
            best[fork] = (score, length, time, end)
    return best[int(order[0])][3] if best else int(order[0])


def _without_bays(graph: Graph, route: Indices, radius: float) -> Indices:
    """End a route where it enters a lake or the sea, if only a short inlet lies beyond."""
    for _ in range(2):
        is_lake = graph.radius[route] > LAKE * radius
        along = stations(graph.xy[route])
        seen = np.cumsum(np.diff(along, prepend=0) * ~is_lake)
        near_end = np.flatnonzero(is_lake & (seen < min(20 * radius, seen[-1] / 4)))
        route = route[near_end[-1] + 1 if len(near_end) else 0 :][::-1]
    return route


def _side_length(graph: Graph, parent: Indices, route: Indices, radius: float) -> float:
    """Measure the channels that rejoin the route, each by an edge that the tree lacks."""
    a, b = graph.edges
    # Pointer jumping finds the node of the route from which each node's branch leaves.
    origin = np.where(parent < 0, np.arange(len(parent)), parent)
    origin[route] = route
    while ((further := origin[origin]) != origin).any():
        origin = further
    closing = (parent[a] != b) & (parent[b] != a) & (parent[a] >= 0) & (origin[a] != origin[b])
    parents, is_seen, found = parent.tolist(), np.zeros(len(parent), bool), []
    is_seen[route] = True
    for node in graph.edges[:, closing].ravel().tolist():
        while not is_seen[node]:
            is_seen[node] = True
            found.append(node)
            node = parents[node]
    return float((graph.node_lengths() * (graph.radius > 0.25 * radius))[found].sum())


def main_route(graph: Graph, is_exit: Bools) -> Route:
    """Find the main channel of a graph with edges. ``is_exit`` marks where water leaves sight."""
    lengths, component = graph.node_lengths(), graph.components()
    widest = _widest_channel(graph.radius, lengths)
    weights = lengths * graph.radius**2 * (graph.radius <= widest)
    # A pond is as wide as a river, but not many times as long as it is wide.
    elongation = np.bincount(component, lengths / graph.radius)
    main = (np.bincount(component, weights) * np.minimum(elongation / 60, 1) ** 2).argmax()
    nodes = np.flatnonzero(component == main)
    radius = _weighted_median(graph.radius[nodes], weights[nodes])
    resistance = graph.edge_lengths() / np.minimum(graph.edge_radius / radius, _FULL) ** 4

    # The search starts in the middle of the wide water, and runs to one end and back to the other.
    parent, order = _tree(graph, resistance, int(nodes[weights[nodes].argmax()]))
    total = (weights * graph.radius)[order].cumsum()
    start = int(order[np.searchsorted(total, total[-1] / 2)])
    for _ in range(3):
        parent, order = _tree(graph, resistance, start)
        start = _far_end(graph, parent, order, radius, is_exit)
    route = _path_to_root(parent, start)
    side_length = _side_length(graph, parent, route, radius)
    route = _without_bays(graph, route, radius)

    is_like = (graph.radius > 0.7 * radius) & (graph.radius < 1.5 * radius)
    others = np.bincount(component, lengths * is_like)
    others[(np.bincount(component, is_exit) == 0) & (others < _OXBOW_RADII * radius)] = 0
    others[main] = 0
    return Route(route, radius, side_length, float(others.max()))
