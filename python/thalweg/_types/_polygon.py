"""An area, such as a valley or a basin."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thalweg import _core
from thalweg._base._arrays import Floats, as_points, differs_from_previous, frozen
from thalweg._base._errors import InputError
from thalweg._base._files import PathLike
from thalweg._base._foreign import (
    Foreign,
    is_foreign_shape,
)
from thalweg._types import _upward
from thalweg._types._frame import Frame, Located, project_to_metres


def signed_area(ring: Floats) -> float:
    """Give a ring's area by the shoelace formula, which is positive if it runs anticlockwise."""
    x, y = (ring - ring[0]).T
    return float((x * np.roll(y, -1) - y * np.roll(x, -1)).sum() / 2)


def _as_ring(xy: ArrayLike) -> Floats:
    points = as_points("polygon", xy)
    ring: Floats = points[differs_from_previous(points)]
    if len(ring) > 1 and (ring[0] == ring[-1]).all():
        ring = ring[:-1]
    if len(ring) < 3:
        raise InputError(f"a polygon needs at least 3 distinct points, not {len(ring)}")
    if signed_area(ring) == 0:
        raise InputError("the polygon has no area: its points are in a line, or it crosses itself")
    return ring


def _is_list_of_rings(xy: Any) -> bool:
    try:
        return np.ndim(xy[0]) == 2
    except (TypeError, IndexError, KeyError, ValueError):
        return False


class Polygon(Located):
    """An area with straight edges, such as a valley or a basin.

    Parameters
    ----------
    xy : array_like of shape (n, 2), or a list of them
        One outline, or several rings that don't cross, in metres or in the units of ``crs``. A ring
        inside another is a hole, and a ring outside the others is a separate part. A geometry or a
        GeoDataFrame is read as by ``read_polygon``.
    crs : str, int or pyproj.CRS, optional
        The coordinate system of ``xy``, such as 'EPSG:32619'. Coordinates in degrees or feet are
        projected to metres. By default they are plain metres.

    Examples
    --------
    >>> Polygon([(0, 0), (4, 0), (4, 3)]).area
    6.0
    """

    _rings: list[Floats]

    def __init__(self, xy: ArrayLike | Sequence[ArrayLike] | Foreign, crs: object = None) -> None:
        given: Any = xy
        if is_foreign_shape(given):
            vars(self).update(vars(_upward.read("polygon", given, crs=crs)))
            return
        rings = [_as_ring(ring) for ring in (given if _is_list_of_rings(given) else [given])]
        rings.sort(key=lambda ring: -abs(signed_area(ring)))
        points, self._frame = project_to_metres(np.concatenate(rings), crs)
        self._rings = np.split(points, np.cumsum([len(ring) for ring in rings[:-1]], dtype=int))

    @property
    def xy(self) -> Floats:
        """The largest outline, in metres, without its first point repeated."""
        return self.rings[0]

    @property
    def rings(self) -> tuple[Floats, ...]:
        """The points of all the outlines and holes in metres, with the largest ring first."""
        return tuple(frozen(ring) for ring in self._rings)

    @property
    def area(self) -> float:
        """The area in square metres, without that of the holes."""
        return _core.area(self._rings)

    @property
    def perimeter(self) -> float:
        """The length of all the rings, in metres."""
        return _core.perimeter(self._rings)

    def contains(self, points: ArrayLike) -> NDArray[np.bool_]:
        """Tell which points are inside the polygon.

        Parameters
        ----------
        points : array_like of shape (n, 2)
            The points, in the metres of ``crs``.

        Returns
        -------
        numpy.ndarray of shape (n,)
            True for each point that is inside.
        """
        return _core.contains(self._rings, as_points("points", points)).view(np.bool_)

    def write(self, path: PathLike) -> None:
        """Write the polygon to a table or a GIS file, in ``source_crs``.

        It becomes one feature, with all its parts and holes, its ``area`` in square metres and its
        ``perimeter`` in metres.

        Parameters
        ----------
        path : str or path
            The name of the file, whose suffix picks the format. docs/files.md lists them.

        Examples
        --------
        >>> Polygon([(0, 0), (400, 0), (400, 300)]).write("basin.csv")
        >>> tw.read_polygon("basin.csv").area
        60000.0
        """
        _upward.write(self, path)

    def to_geopandas(self) -> Any:
        """Convert the polygon to a table of one row. This needs GeoPandas.

        Returns
        -------
        geopandas.GeoDataFrame
            The feature that ``write`` writes, in ``source_crs``.

        Examples
        --------
        >>> Polygon([(0, 0), (4, 0), (4, 3)]).to_geopandas().geom_type.tolist()
        ['Polygon']
        """
        return _upward.export("to_geopandas", self)

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The polygon as a GeoJSON geometry, in ``source_crs``."""
        return dict(_upward.export("geo_interface", self))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.xy, dtype=dtype)

    def __repr__(self) -> str:
        points = sum(map(len, self._rings))
        return f"<Polygon: {points} points in {len(self._rings)} ring(s), {self.area:.6g} m2>"


def polygon_in(frame: Frame, name: str, polygon: Polygon | Foreign | ArrayLike) -> Polygon:
    """Convert a polygon to a river's coordinates. An array is taken to be in them already."""
    given = polygon if isinstance(polygon, Polygon) else Polygon(polygon)
    return wrap_polygon([frame.adopt(name, ring, given._frame) for ring in given._rings], frame)


def wrap_polygon(rings: Sequence[Floats], frame: Frame) -> Polygon:
    """Make a Polygon of rings that are known to be valid, without a check or a copy."""
    polygon = Polygon.__new__(Polygon)
    polygon._rings = sorted(rings, key=lambda ring: -abs(signed_area(ring)))
    polygon._frame = frame
    return polygon
