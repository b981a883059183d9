"""A smooth surface through scattered heights."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from thalweg._base._arrays import Floats, Indices, as_floats, as_points, as_shape, frozen
from thalweg._base._cached import cached_property
from thalweg._base._errors import InputError
from thalweg._base._result import Storable
from thalweg._core import terrain as core
from thalweg._types._grid import Grid
from thalweg._types._raster import Raster, wrap_raster


def _table(name: str, values: ArrayLike | None, columns: int) -> Floats:
    table = np.empty((0, columns)) if values is None else as_floats(name, values)
    if table.ndim != 2 or table.shape[1] != columns:
        raise InputError(f"{name} must have the shape (n, {columns}), not {table.shape}")
    return table


def _require_points(name: str, numbers: Floats, count: int) -> None:
    sound = (numbers >= 0) & (numbers < count) & (numbers == np.floor(numbers))
    if not sound.all():
        raise InputError(
            f"{name} names point {numbers[~sound][0]:g}, but points are whole numbers "
            f"from 0 to {count - 1}"
        )


class TensionSurface(Storable):
    """A C1 surface through the heights ``z`` at the (n, 2) points ``xy``.

    ``triangles`` is an (m, 3) array of point numbers, by default the Delaunay triangles.
    ``tension`` has no unit: 0 gives cubic edges, and as it grows the surface tends to the flat
    triangles. It is one number, or one for each point, and an edge has the mean of its ends.
    ``edge_tension`` has a row (i, j, tension) for each edge that differs. ``gradients`` fixes dz/dx
    and dz/dy at those points whose rows aren't NaN.

    >>> surface = TensionSurface([(0, 0), (4, 0), (0, 4), (4, 4)], [0, 4, 8, 12], tension=5)
    >>> surface([(1, 2)]).round(9).tolist()
    [5.0]
    """

    def __init__(
        self,
        xy: ArrayLike,
        z: ArrayLike,
        triangles: ArrayLike | None = None,
        tension: ArrayLike = 0.0,
        *,
        edge_tension: ArrayLike | None = None,
        gradients: ArrayLike | None = None,
    ) -> None:
        points, heights = as_points("xy", xy), as_floats("z", z)
        tensions = as_floats("tension", tension)
        for name, values, shapes in (("z", heights, []), ("tension", tensions, [()])):
            if values.shape not in (*shapes, (len(points),)):
                raise InputError(
                    f"{name} must have one value for each of the {len(points)} points, "
                    f"not the shape {values.shape}"
                )
        corners = _table("triangles", triangles, 3)
        if triangles is not None and not len(corners):
            raise InputError("triangles is empty: leave it out for the Delaunay triangles")
        _require_points("triangles", corners, len(points))
        self._edge_tension = _table("edge_tension", edge_tension, 3)
        _require_points("edge_tension", self._edge_tension[:, :2], len(points))
        self._core = core.Surface(
            points,
            heights,
            corners.astype(np.int32),
            tensions,
            self._edge_tension,
            _table("gradients", gradients, 2),
        )

    @classmethod
    def _of(cls, core: core.Surface) -> "TensionSurface":
        surface = cls.__new__(cls)
        surface._core, surface._edge_tension = core, np.empty((0, 3))
        return surface

    @cached_property
    def xy(self) -> Floats:
        """The points, as an (n, 2) array."""
        return frozen(self._core.xy())

    @cached_property
    def z(self) -> Floats:
        """The height at each point."""
        return frozen(self._core.z())

    @cached_property
    def triangles(self) -> Indices:
        """The point numbers of each triangle, as an (m, 3) array."""
        return frozen(self._core.triangles())

    @cached_property
    def gradients(self) -> Floats:
        """dz/dx and dz/dy at each point, from the minimum norm network."""
        return frozen(self._core.gradients())

    def __call__(self, points: ArrayLike) -> Floats:
        """The heights at ``points``, whose last axis is (x, y). NaN outside the triangles."""
        given = as_floats("points", points)
        if given.shape[-1:] != (2,):
            raise InputError(f"points must have the shape (..., 2), not {given.shape}")
        return self._core.at(as_points("points", given.reshape(-1, 2))).reshape(given.shape[:-1])

    def rasterize(self, shape: tuple[int, int], *, bounds: ArrayLike | None = None) -> Raster:
        """The heights at the centres of a grid of ``shape``, which is (rows, columns).

        ``bounds`` is (left, bottom, right, top), by default those of the points.
        """
        rows, columns = as_shape("shape", shape)
        if bounds is None:
            x, y = self.xy.T
            bounds = (x.min(), y.min(), x.max(), y.max())
        box = as_floats("bounds", bounds)
        if box.shape != (4,):
            raise InputError(f"bounds must be (left, bottom, right, top), not {bounds!r}")
        left, bottom, right, top = box.tolist()
        heights = np.empty((rows, columns))
        self._core.rasterize((left, bottom, right, top), heights)
        affine = ((right - left) / columns, 0.0, left, 0.0, (bottom - top) / rows, top)
        return wrap_raster(Grid((rows, columns), affine, None), heights)

    def _pack(self) -> dict[str, Any]:
        tension = self._core.tension()
        return {
            "xy": self.xy,
            "z": self.z,
            "triangles": self.triangles,
            "tension": tension if len(tension) > 1 else tension.item(),
            "edge_tension": self._edge_tension,
            "gradients": self.gradients,
        }

    @classmethod
    def _unpack(cls, fields: Mapping[str, Any]) -> "TensionSurface":
        return cls(**fields)

    def __reduce__(self) -> tuple[Any, ...]:
        return self._unpack, (self._pack(),)

    def __repr__(self) -> str:
        return f"<TensionSurface: {len(self.z)} points, {len(self.triangles)} triangles>"
