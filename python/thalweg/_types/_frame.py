"""Coordinate systems. All work is in metres, and files are written in the system they came in."""

import functools
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from thalweg._base._arrays import Floats, as_floats, as_points
from thalweg._base._errors import InputError, import_gis
from thalweg._types._notes import Noted

LOCAL = "local"
"""This ``crs`` says that coordinates are plain metres, even if they look like degrees."""

LOOKS_LIKE_DEGREES = (
    "the coordinates look like degrees, but it has no coordinate system: give one with "
    "crs (such as --crs EPSG:4326), or 'local' if they are metres"
)

WORKING_NAME = "Local equal-area"
"""This names the system to which coordinates that aren't true metres are projected."""

_MAX_SCALE_ERROR = 0.02
"""A projection with less error of scale, such as a survey grid, is used as it is."""

_MAX_BASIN_DEGREES = 60
"""No river basin spans more degrees than this."""


class Frame(NamedTuple):
    """The coordinate systems of an object: the one that it works in and the one it came in."""

    crs: str | None = None
    """The system of the coordinates in memory, in metres."""

    source_crs: str | None = None
    """The system that they were given in."""

    def to_source(self, xy: Floats) -> Floats:
        return transform(xy, self.crs, self.source_crs)

    def from_source(self, xy: Floats) -> Floats:
        return transform(xy, self.source_crs, self.crs)

    def adopt(self, name: str, xy: Floats, other: "Frame") -> Floats:
        """Bring coordinates from another frame into this one."""
        if self.crs is None and other.crs != other.source_crs:
            raise InputError(
                f"{name} is in {parse_crs(other.source_crs).name}, but the river has no "
                "coordinate system to match it to: give the river's with crs (--crs)"
            )
        return transform(xy, other.crs, self.crs)


def convert_places(frame: Frame, points: ArrayLike) -> Floats:
    """Convert one point or several from the source's coordinates, and keep the array's shape."""
    given = as_floats("points", points)
    if given.shape == (2,):
        return frame.from_source(as_points("points", given[None])).reshape(2)
    return frame.from_source(as_points("points", given))


def parse_crs(crs: object) -> Any:
    """Give the horizontal part of a coordinate system."""
    return _parse_with_heights(crs).to_2d()


def _parse_with_heights(crs: object) -> Any:
    pyproj = import_gis("pyproj", "a coordinate system")
    try:
        system = pyproj.CRS.from_user_input(crs)
    except (pyproj.exceptions.CRSError, TypeError, ValueError):
        raise InputError(f"crs {crs!r} isn't a coordinate system, such as 'EPSG:32619'") from None
    # The subclasses, such as those that CF's attributes give, fail in to_2d.
    return system if type(system) is pyproj.CRS else pyproj.CRS(system.to_wkt())


def crs_text(system: Any) -> str:
    """Give a pyproj system as its code if it has one, and otherwise as WKT."""
    return code_of(system.to_wkt()) or str(system.to_wkt())


@functools.lru_cache(maxsize=32)
def code_of(crs: str) -> str | None:
    """Find a system's code, such as 'EPSG:4326'. The search is slow, and needs a known datum."""
    authority = None if 'DATUM["unknown"' in crs else parse_crs(crs).to_authority(min_confidence=90)
    return ":".join(authority) if authority else None


@functools.lru_cache(maxsize=32)
def _transformer(source: str, target: str) -> Any:
    pyproj = import_gis("pyproj", "a coordinate system")
    try:
        return pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError:
        old, new = parse_crs(source).name, parse_crs(target).name
        raise InputError(f"coordinates in {old} can't be converted to {new}") from None


def transform(xy: Floats, source: str | None, target: str | None) -> Floats:
    """Convert coordinates between two systems. If either is None, they are left as they are."""
    if source is None or target is None or source == target or len(xy) == 0:
        return xy
    # pyproj would take an array of one point for a scalar.
    columns = xy.T.tolist() if len(xy) == 1 else xy.T
    moved = np.column_stack(_transformer(source, target).transform(*columns))
    if not np.isfinite(moved).all():
        raise InputError(f"some coordinates lie outside {parse_crs(source).name}: check the crs")
    return moved


def metres_in_unit(crs: object) -> float:
    """Give the metres in a projection's unit of length, which is taken for heights too."""
    if crs is None or not (system := parse_crs(crs)).is_projected:
        return 1.0
    return float(system.axis_info[0].unit_conversion_factor)


def metres_in_height_unit(crs: object) -> float:
    """Give the metres in a unit of Z: that of the vertical axis, or else of the projection.

    The result is negative if the axis measures depth.
    """
    if crs is None or (isinstance(crs, str) and crs.lower() == LOCAL):
        return 1.0
    return metres_in_vertical_unit(crs) or metres_in_unit(_parse_with_heights(crs).to_wkt())


def metres_in_vertical_unit(crs: object) -> float | None:
    """Give the metres in a unit of the vertical axis, which is negative for depth, or None."""
    for axis in _parse_with_heights(crs).axis_info:
        if axis.direction in ("up", "down"):
            return float(axis.unit_conversion_factor) * (1 if axis.direction == "up" else -1)
    return None


def fits_degrees(xy: Floats) -> bool:
    return bool(np.abs(xy[:, 0]).max(initial=0) <= 360 and np.abs(xy[:, 1]).max(initial=0) <= 90)


def looks_like_degrees(xy: Floats) -> bool:
    """Tell whether coordinates without a system are likely to be longitudes and latitudes.

    A small shape that is drawn in metres lies around its origin, which in degrees is open sea.
    """
    if len(xy) == 0 or not fits_degrees(xy) or (xy == np.round(xy)).all():
        return False
    extent = np.ptp(xy, axis=0).max()
    gap = np.maximum(xy.min(axis=0), -xy.max(axis=0)).max()
    return bool(extent < _MAX_BASIN_DEGREES and gap > extent / 10)


def _is_true_to_scale(system: Any, longitude: float, latitude: float) -> bool:
    if not system.is_projected or system.axis_info[0].unit_conversion_factor != 1.0:
        return False
    factors = (
        import_gis("pyproj", "a coordinate system").Proj(system).get_factors(longitude, latitude)
    )
    error = max(abs(factors.tissot_semimajor - 1), abs(factors.tissot_semiminor - 1))
    # Mercator's error changes too fast with latitude for any threshold to suit a whole basin.
    return bool(error <= _MAX_SCALE_ERROR) and "Pseudo-Mercator" not in system.name


def _distorts_far_parts(system: Any, radians: Floats, longitude: float, latitude: float) -> bool:
    """Tell whether the scale is wrong away from the centre, and the equal-area one is better."""
    projection = import_gis("pyproj", "a coordinate system").Proj(system)
    # The first point is repeated, since pyproj would take an array of one point for a scalar.
    factors = projection.get_factors(*np.degrees(np.vstack([radians, radians[:1]])).T.copy())
    errors = np.abs(np.array([factors.tissot_semimajor, factors.tissot_semiminor]) - 1)
    east, north = (radians - np.radians([longitude, latitude])).T
    east = ((east + np.pi) % (2 * np.pi) - np.pi) * np.cos(np.radians(latitude))
    # At an angle c from its centre, the equal-area system's error of scale is about c^2 / 8.
    limit = max(_MAX_SCALE_ERROR, (east**2 + north**2).max() / 8)
    return bool(errors[np.isfinite(errors)].max(initial=0) > limit)


def project_to_metres(xy: Floats, crs: object) -> tuple[Floats, Frame]:
    """Give coordinates in true metres, with their frame.

    Coordinates that aren't true to scale already are projected to a Lambert azimuthal equal-area
    system around their centre.
    """
    if crs is None or (isinstance(crs, str) and crs.lower() == LOCAL):
        return xy, Frame()
    system = parse_crs(crs)
    source = crs_text(system)
    if not system.is_geographic and not system.is_projected:
        if system.is_engineering and system.axis_info[0].unit_conversion_factor == 1.0:
            return xy, Frame()
        raise InputError(f"{system.name} is neither a map projection nor longitude and latitude")
    if system.is_geographic and not fits_degrees(xy):
        x, y = xy[np.abs(xy / [360, 90]).max(axis=1).argmax()]
        raise InputError(
            f"({x:g}, {y:g}) isn't a longitude and a latitude, as {system.name} needs: "
            "check their order, or give the right system with crs (--crs)"
        )

    sample = xy[:: max(1, len(xy) // 1000)]
    degrees = np.radians(transform(sample, source, crs_text(system.geodetic_crs)))
    # This is a circular mean, so that a river may cross the 180th meridian.
    longitude = np.degrees(np.arctan2(np.sin(degrees[:, 0]).sum(), np.cos(degrees[:, 0]).sum()))
    latitude = np.degrees(degrees[:, 1].min() + degrees[:, 1].max()) / 2
    is_true_at_centre = _is_true_to_scale(system, longitude, latitude)
    if is_true_at_centre and not _distorts_far_parts(system, degrees, longitude, latitude):
        return xy, Frame(source, source)

    pyproj = import_gis("pyproj", "a coordinate system")
    conversion = pyproj.crs.coordinate_operation.LambertAzimuthalEqualAreaConversion(
        round(float(latitude), 2), round(float(longitude), 2)
    )
    working = pyproj.crs.ProjectedCRS(
        conversion, name=WORKING_NAME, geodetic_crs=system.geodetic_crs
    )
    if system.is_bound and code_of(system.to_wkt()) is None:
        # The datum is known only by its shift to WGS 84, which the working system must keep.
        working = pyproj.crs.BoundCRS(working, system.target_crs, system.coordinate_operation)
    if system.is_geographic and (xy[:, 0] == -180).any():
        # The ends of a line that was cut at the antimeridian must meet exactly.
        xy = np.where(xy == [-180, np.nan], 180.0, xy)
    return transform(xy, source, working.to_wkt()), Frame(working.to_wkt(), source)


class Located(Noted):
    """The base of the data types that have coordinates in metres and a coordinate system."""

    _frame: Frame

    @property
    def crs(self) -> str | None:
        """The coordinate system of the coordinates in memory, which are always metres."""
        return self._frame.crs

    @property
    def source_crs(self) -> str | None:
        """The coordinate system of the original coordinates, in which files are written."""
        return self._frame.source_crs

    def from_source(self, points: ArrayLike) -> Floats:
        """Convert places from the original coordinates, such as a file's degrees, to metres.

        Parameters
        ----------
        points : array_like of shape (2,) or (n, 2)
            One (x, y) or several, in ``source_crs``. The longitude comes first.

        Returns
        -------
        numpy.ndarray
            The same places in the metres of ``crs``, in an array of the same shape.
        """
        return convert_places(self._frame, points)


_Located = TypeVar("_Located", bound=Located)


def frame_of(located: Located) -> Frame:
    return located._frame


def in_frame(located: _Located, frame: Frame) -> _Located:
    """Label a new object, whose coordinates are already the metres of ``frame``, and return it."""
    located._frame = frame
    return located
