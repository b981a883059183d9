"""The grids that variables lie on. Every variable is located at nodes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from thalweg._base._arrays import Floats, Indices, as_length, as_point, as_shape
from thalweg._base._errors import InputError
from thalweg._types._grid import Grid
from thalweg._types._raster import Raster, wrap_raster

RASTER, CHANNELS, SCALAR = range(3)
GRID_TYPES = ("uniform_rectilinear", "unstructured", "scalar")

_MAX_NODES = 10**8


class Channels(NamedTuple):
    """The nodes of a centerline or a network, and the node downstream of each, or -1."""

    xy: Floats
    receiver: Indices

    def edges(self) -> Indices:
        """Give the upstream and the downstream node of each edge."""
        donors = np.flatnonzero(self.receiver >= 0).astype(np.int32)
        return np.column_stack([donors, self.receiver[donors]])


class UniformGrid(NamedTuple):
    """Nodes numbered row by row from the south-west, as in Landlab and unlike in a Raster."""

    shape: tuple[int, int]
    spacing: float
    origin: tuple[float, float]
    """These are the x and the y of the first node."""

    @classmethod
    def of(
        cls,
        bounds: Floats,
        spacing: object,
        shape: object = None,
        origin: ArrayLike | None = None,
    ) -> "UniformGrid":
        """Check a user's grid. Without a shape and an origin, it covers the two corners given."""
        spacing = as_length("the grid's spacing", spacing)
        if (shape is None) != (origin is None):
            raise InputError("the grid's shape and origin go together: give both or neither")
        if origin is None:
            origin = bounds[0]
            shape = [int(np.ceil(side / spacing - 1e-9)) + 1 for side in np.ptp(bounds, 0)[::-1]]
        rows, columns = as_shape("the grid's shape", shape)
        if rows * columns > _MAX_NODES:
            raise InputError(
                f"the grid has {rows} x {columns} nodes, past the limit of {_MAX_NODES:,}: "
                "use a greater spacing"
            )
        first = as_point("the grid's origin", origin)[0]
        last = first + spacing * np.array([columns - 1, rows - 1])
        if (first > bounds[1]).any() or (last < bounds[0]).any():
            raise InputError("the grid lies far from the model: its origin is (x, y), in metres")
        return cls((rows, columns), spacing, (float(first[0]), float(first[1])))

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1]

    def axis(self, dimension: int) -> Floats:
        """Give the x of each column for dimension 0, and the y of each row for 1."""
        return self.origin[dimension] + self.spacing * np.arange(self.shape[1 - dimension])

    def nodes(self) -> Floats:
        return np.stack(np.meshgrid(self.axis(0), self.axis(1)), axis=-1).reshape(-1, 2)

    def raster(self, values: Floats, crs: str | None) -> Raster:
        """Copy values at the nodes to a raster whose cells are centred on them."""
        size, (x, y) = self.spacing, self.origin
        affine = (size, 0.0, x - size / 2, 0.0, -size, y + (self.shape[0] - 0.5) * size)
        return wrap_raster(Grid(self.shape, affine, crs), values.reshape(self.shape)[::-1].copy())
