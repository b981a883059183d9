"""A smooth surface through scattered heights."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from thalweg._base._archive import Entries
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
    is_valid = (numbers >= 0) & (numbers < count) & (numbers == np.floor(numbers))
    if not is_valid.all():
        raise InputError(
            f"{name} names point {numbers[~is_valid][0]:.15g}, but points are whole numbers "
            f"from 0 to {count - 1}"
        )


class TensionSurface(Storable):
    """A C1 surface under tension through scattered heights (Nielson and Franke 1984).

    Parameters
    ----------
    xy : array_like
        The (n, 2) points, in metres.
    z : array_like
        The height at each point, in metres.
    triangles : array_like, optional
        An (m, 3) array of point indices. By default the Delaunay triangles are used.
    tension : float or array_like
        One tension, or one for each point, in which case an edge has the mean of its ends. It has
        no unit: 0 gives cubic edges, and as it grows the surface tends to the flat triangles.
    edge_tension : array_like, optional
        A row (i, j, tension) for each edge whose tension differs from that mean.
    gradients : array_like, optional
        An (n, 2) array that fixes dz/dx and dz/dy, in m/m. Rows of NaN are solved for.

    Examples
    --------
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

    @cached_property
    def xy(self) -> Floats:
        """The points are an (n, 2) array, in metres."""
        return frozen(self._core.xy())

    @cached_property
    def z(self) -> Floats:
        """Each point has this height, in metres."""
        return frozen(self._core.z())

    @cached_property
    def triangles(self) -> Indices:
        """Each row of this (m, 3) array holds the point indices of one triangle."""
        return frozen(self._core.triangles())

    @cached_property
    def gradients(self) -> Floats:
        """Each point has this dz/dx and dz/dy, in m/m, from the minimum norm network."""
        return frozen(self._core.gradients())

    def __call__(self, points: ArrayLike) -> Floats:
        """Evaluate the surface at any points.

        Parameters
        ----------
        points : array_like
            The points in metres, with (x, y) along the last axis.

        Returns
        -------
        numpy.ndarray
            The height at each point in metres, or NaN outside the triangles.
        """
        given = as_floats("points", points)
        if given.shape[-1:] != (2,):
            raise InputError(f"points must have the shape (..., 2), not {given.shape}")
        return self._core.at(as_points("points", given.reshape(-1, 2))).reshape(given.shape[:-1])

    def rasterize(self, shape: tuple[int, int], *, bounds: ArrayLike | None = None) -> Raster:
        """Evaluate the surface at the centres of a grid's cells.

        Parameters
        ----------
        shape : tuple of int
            The numbers of rows and columns.
        bounds : array_like, optional
            The grid's (left, bottom, right, top), in metres. By default it just covers the points.

        Returns
        -------
        Raster
            The heights in metres, with NaN outside the triangles.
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

    def _pack(self) -> Entries:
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
    def _unpack(cls, fields: Entries) -> "TensionSurface":
        return cls(**fields)

    def __reduce__(self) -> tuple[Callable[[Entries], "TensionSurface"], tuple[Entries]]:
        return self._unpack, (self._pack(),)

    def __repr__(self) -> str:
        return f"<TensionSurface: {len(self.z)} points, {len(self.triangles)} triangles>"


def wrap_surface(fitted: core.Surface) -> TensionSurface:
    """Wrap a surface that the core has already fitted."""
    surface = TensionSurface.__new__(TensionSurface)
    surface._core, surface._edge_tension = fitted, np.empty((0, 3))
    return surface


def core_surface(surface: TensionSurface) -> core.Surface:
    return surface._core
