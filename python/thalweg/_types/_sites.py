"""Named places, such as bridges, roads and towns."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from thalweg._base._arrays import Floats, as_floats, as_points
from thalweg._base._errors import InputError
from thalweg._base._foreign import (
    is_foreign_shape,
    states_crs,
)
from thalweg._types import _upward
from thalweg._types._centerline import Centerline
from thalweg._types._frame import Frame, frame_of, project_to_metres
from thalweg._types._notes import Noted
from thalweg._types._polygon import Polygon


class Site(NamedTuple):
    name: str
    parts: list[Floats]
    """A part is one point, a line, or a ring that ends with its first point, in metres."""

    frame: Frame


def _site(name: str, place: Any, crs: object) -> Site:
    if isinstance(place, Polygon):
        return Site(name, [np.vstack([ring, ring[:1]]) for ring in place.rings], frame_of(place))
    if isinstance(place, Centerline):
        return Site(name, [place.xy], frame_of(place))
    if is_foreign_shape(place):
        found = _upward.read("sites", place, crs=None if states_crs(place) else crs)._sites
        return Site(name, [part for site in found for part in site.parts], found[0].frame)
    point = as_floats(f"site {name!r}", place)
    if point.shape != (2,):
        raise InputError(
            f"site {name!r} must be one (x, y), a Polygon for an area or a Centerline for a line, "
            f"not an array of shape {point.shape}"
        )
    xy, frame = project_to_metres(as_points(f"site {name!r}", point[None]), crs)
    return Site(name, [xy], frame)


def _by_name(places: Any) -> Mapping[Any, Any]:
    if isinstance(places, Mapping):
        return places
    if isinstance(places, Polygon | Centerline):
        return {1: places}
    if not isinstance(places, list | tuple):
        places = np.atleast_1d(as_floats("sites", places))
    is_one_point = len(places) > 0 and all(map(np.isscalar, places))
    return dict(enumerate([places] if is_one_point else places, 1))


class Sites(Noted):
    """Named places that a river may reach, for ``meander.forecast``.

    Parameters
    ----------
    places : dict, list or array_like of shape (n, 2)
        Each place is a point (x, y), a Polygon, or a Centerline for a line such as a road, whose
        width is ignored. A dict names them, and otherwise they are numbered from 1. A place can
        also be a geometry, and a GeoDataFrame or a table is read as by ``read_sites``.
    crs : str, int or pyproj.CRS, optional
        The coordinate system of the points, such as 'EPSG:4326' for (longitude, latitude). By
        default they are in the river's metres. A Polygon or a Centerline keeps its own.

    Examples
    --------
    >>> Sites({"bridge": (-65.01, -14.87), "ferry": (-65.03, -14.79)}, crs="EPSG:4326").names
    ('bridge', 'ferry')
    """

    _sites: list[Site]

    def __init__(self, places: Any, crs: object = None) -> None:
        if is_foreign_shape(places):
            vars(self).update(vars(_upward.read("sites", places, crs=crs)))
            return
        self._sites = [_site(str(name), place, crs) for name, place in _by_name(places).items()]
        if not self._sites:
            raise InputError("there are no sites")

    @property
    def names(self) -> tuple[str, ...]:
        """The name of each site."""
        return tuple(site.name for site in self._sites)

    def __len__(self) -> int:
        return len(self._sites)

    def __repr__(self) -> str:
        return f"<Sites: {', '.join(self.names[:5])}{', ...' * (len(self) > 5)}>"


def wrap_sites(sites: Sequence[Site]) -> Sites:
    wrapped = Sites.__new__(Sites)
    wrapped._sites = list(sites)
    return wrapped


def sites_of(sites: Sites) -> Sequence[Site]:
    return sites._sites
