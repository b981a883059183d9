"""Mends longitudes and latitudes that are in the wrong order, or cut at the antimeridian."""

import functools

import numpy as np

from thalweg._base._arrays import Floats
from thalweg._base._errors import import_gis
from thalweg._types._frame import LOCAL, fits_degrees, parse_crs
from thalweg._types._notes import note
from thalweg.io._features import Features


def _is_geographic(crs: object) -> bool:
    is_local = crs is None or (isinstance(crs, str) and crs.lower() == LOCAL)
    return not is_local and bool(parse_crs(crs).is_geographic)


def with_longitude_first(features: Features) -> Features:
    """Swap the coordinates if only the first of them can be a latitude."""
    xy = np.concatenate([np.empty((0, 2)), *features.parts])
    if fits_degrees(xy) or not fits_degrees(xy[:, ::-1]) or not _is_geographic(features.crs):
        return features
    # A few latitudes beyond the pole, among others far from it, are damage and not an order.
    if np.abs(xy[:, 1]).min() <= 90 and np.ptp(np.abs(xy[:, 1])) > 30:
        return features
    note("took the first coordinate for the latitude, since the second is beyond 90 degrees")
    return features._replace(parts=[part[:, ::-1].copy() for part in features.parts])


def joined_at_antimeridian(rings: list[Floats], crs: object) -> list[Floats]:
    """Join the parts of a polygon that was cut at 180 degrees, as RFC 7946 asks of GeoJSON."""
    east = [ring[:, 0].max() == 180 and ring[:, 0].min() > 0 for ring in rings]
    west = [ring[:, 0].min() == -180 and ring[:, 0].max() < 0 for ring in rings]
    if not (any(east) and any(west) and _is_geographic(crs)):
        return rings
    shapely = import_gis("shapely", "a polygon that is cut at the antimeridian")
    shifted = [np.where(ring[:, :1] < 0, np.add(ring, [360, 0]), ring) for ring in rings]
    areas = shapely.make_valid([shapely.Polygon(ring) for ring in shifted])
    # A ring inside another is a hole, which the symmetric difference keeps.
    whole = functools.reduce(shapely.symmetric_difference, areas)
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(whole))]
