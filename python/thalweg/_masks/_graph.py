"""The medial axis of the water as a graph, whose lengths are in pixels."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from thalweg._base._arrays import Floats

Indices: TypeAlias = NDArray[np.integer[Any]]


def lengths_of(vectors: Floats) -> Floats:
    return np.asarray(np.hypot(vectors[..., 0], vectors[..., 1]))


def unit(vectors: Floats) -> Floats:
    return vectors / np.maximum(lengths_of(vectors), 1e-12)[..., None]


def normals(xy: Floats) -> Floats:
    x, y = unit(np.gradient(xy, axis=0)).T
    return np.column_stack([-y, x])


def stations(xy: Floats) -> Floats:
    return np.append(0.0, lengths_of(np.diff(xy, axis=0)).cumsum())


class Tips(NamedTuple):
    """The nodes at which branches end."""

    nodes: Indices

    heading: Floats
    """Each tip points along this unit vector."""

    radius: Floats
    """Each branch has this radius before it narrows towards its tip."""


class Graph(NamedTuple):
    """Nodes, each with its distance to the bank, and the edges between them."""

    xy: Floats
    radius: Floats

    edges: Indices
    """This has the shape (2, n)."""

    edge_radius: Floats

    @classmethod
    def of(cls, xy: Floats, radius: Floats, first: Indices, second: Indices) -> "Graph":
        """Make a graph without repeated edges."""
        low, high = np.minimum(first, second).astype(np.int64), np.maximum(first, second)
        edges = np.array(np.divmod(np.unique((low * len(xy) + high)[low < high]), max(len(xy), 1)))
        return cls(xy, radius, edges, radius[edges].min(axis=0))

    def with_edges(self, edges: Indices, radius: Floats) -> "Graph":
        return self._replace(
            edges=np.hstack([self.edges, edges]), edge_radius=np.append(self.edge_radius, radius)
        )

    def edge_lengths(self) -> Floats:
        return lengths_of(self.xy.take(self.edges[0], 0) - self.xy.take(self.edges[1], 0)) + 1e-9

    def node_lengths(self) -> Floats:
        """Share each edge's length between its nodes."""
        halves = np.tile(self.edge_lengths() / 2, 2)
        return np.asarray(np.bincount(self.edges.ravel(), halves, len(self.xy)), dtype=np.float64)

    def matrix(self, weights: Floats) -> Any:
        from scipy.sparse import csr_matrix

        return csr_matrix((weights, tuple(self.edges)), (len(self.xy),) * 2)

    def components(self) -> Indices:
        """Label each node with its connected component."""
        from scipy.sparse.csgraph import connected_components

        return np.asarray(connected_components(self.matrix(self.edge_radius), directed=False)[1])

    def tips(self) -> Tips:
        """Find the tips, with their headings over the last four edges or from the last junction."""
        degree = np.bincount(self.edges.ravel(), minlength=len(self.xy))
        # Along a branch, the next node is the sum of a node's neighbours less the one before.
        sums = np.bincount(self.edges.ravel(), self.edges[::-1].ravel(), len(self.xy)).astype(int)
        nodes = np.flatnonzero(degree == 1)
        before, at = nodes, sums[nodes]
        path = [at]
        for _ in range(7):
            before, at = at, np.where(degree[at] == 2, sums[at] - before, at)
            path.append(at)
        radius = np.where(degree[np.array(path)] == 2, self.radius[np.array(path)], 0).max(axis=0)
        heading = unit(self.xy[nodes] - self.xy[path[3]])
        return Tips(nodes, heading, np.maximum(radius, self.radius[nodes]))
