"""A river as one line."""

import numpy as np
from numpy.typing import ArrayLike

from thalweg import _core
from thalweg._base._arrays import (
    Floats,
    as_floats,
    as_number,
    as_points,
    differs_from_previous,
    frozen,
)
from thalweg._base._errors import InputError
from thalweg._base._files import PathLike
from thalweg._types import _upward
from thalweg._types._frame import Frame, Located, place


def _checked_widths(width: ArrayLike, count: int) -> Floats:
    widths = as_floats("width", width)
    if widths.shape not in ((), (count,)):
        raise InputError(
            f"width must be one number or one for each of the {count} points, "
            f"not an array of shape {widths.shape}"
        )
    usable = (widths >= 0) & (widths <= _core.max_coordinate)
    if not usable.all():
        where = f" at point {usable.argmin()}" if widths.ndim else ""
        raise InputError(f"width must be positive and finite, not {widths[~usable][0]:g}{where}")
    if np.median(widths) == 0:
        raise InputError("width must be positive, not 0")
    return widths


class Centerline(Located):
    """A channel's centerline, from upstream to downstream.

    ``xy`` has the shape (n, 2), and repeated points are dropped. ``width`` is in metres: one
    number, or one for each point. If ``crs`` is in degrees or feet, the points are projected to
    metres, and ``write`` converts them back.

    >>> Centerline([(0, 0), (300, 400), (600, 0)], width=20).length
    1000.0
    """

    _xy: Floats
    _widths: Floats

    def __init__(self, xy: ArrayLike, width: ArrayLike = 200.0, crs: object = None) -> None:
        points = as_points("xy", xy)
        keep = differs_from_previous(points)
        if keep.sum() < 2:
            raise InputError(
                f"too few points: a centerline needs at least 2 distinct ones, not {keep.sum()}"
            )
        widths = _checked_widths(width, len(points))
        self._xy, self._frame = place(points if keep.all() else points[keep], crs)
        self._widths = widths[keep] if widths.ndim else widths

    @property
    def xy(self) -> Floats:
        """The points, in metres, as a read-only (n, 2) array."""
        return frozen(self._xy)

    @property
    def width(self) -> float:
        """The width in metres; the median, if it varies."""
        return float(np.median(self._widths) if self._widths.ndim else self._widths)

    @property
    def widths(self) -> Floats:
        """The width at each point."""
        return np.broadcast_to(self._widths, len(self))

    @property
    def length(self) -> float:
        """The length along the channel, in metres."""
        return _core.length(self._xy)

    @property
    def sinuosity(self) -> float:
        """The length over the distance between the ends."""
        return _core.sinuosity(self._xy)

    @property
    def curvature(self) -> Floats:
        """1 / R at each point, in 1/m: positive in a clockwise turn, and zero at the ends."""
        return _core.curvature(self._xy)

    def reverse(self) -> "Centerline":
        """The same line, flowing the other way."""
        return wrap_centerline(self._xy[::-1].copy(), np.flip(self._widths), self._frame)

    def resample(self, spacing: float) -> "Centerline":
        """The line with points about ``spacing`` metres apart, on a curve that keeps its bends."""
        return self._redrawn(_core.resample(self._xy, as_number("spacing", spacing)))

    def smooth(self, wavelength: float) -> "Centerline":
        """The line without wiggles shorter than ``wavelength`` metres, such as pixel noise.

        A wave of that length keeps half its amplitude, and one three times as long 99.8%.
        """
        return self._redrawn(_core.smooth(self._xy, as_number("wavelength", wavelength)))

    def distance_to(self, points: ArrayLike) -> Floats:
        """The distance in metres from each of some (n, 2) ``points``, in ``crs``, to the line."""
        return _core.distance_to(self._xy, as_points("points", points))

    def write(self, path: PathLike) -> None:
        """Write a ``.csv``, ``.geojson``, ``.gpkg`` or ``.shp`` file, in ``source_crs``."""
        _upward.write(self, path)

    def _redrawn(self, xy: Floats) -> "Centerline":
        """This channel on new points that are evenly spaced along it."""
        widths = self._widths
        if widths.ndim:
            along = np.append(0.0, np.hypot(*np.diff(self._xy, axis=0).T).cumsum())
            widths = np.interp(np.linspace(0.0, along[-1], len(xy)), along, widths)
        return wrap_centerline(xy, widths, self._frame)

    def __len__(self) -> int:
        return len(self._xy)

    def __repr__(self) -> str:
        return (
            f"<Centerline: {len(self)} points, {self.length:.6g} m long, {self.width:.4g} m wide, "
            f"sinuosity {self.sinuosity:.2f}>"
        )


def as_centerline(name: str, line: object) -> Centerline:
    if not isinstance(line, Centerline):
        raise InputError(
            f"{name} must be a Centerline, not {type(line).__name__}: "
            "use Centerline(xy, width=...) or read_centerline(path)"
        )
    return line


def wrap_centerline(xy: Floats, width: float | Floats, frame: Frame) -> Centerline:
    """Wrap values that are known to be sound, without a copy."""
    line = Centerline.__new__(Centerline)
    line._xy, line._widths, line._frame = xy, np.asarray(width, dtype=np.float64), frame
    return line


def given_widths(line: Centerline) -> Floats:
    """The widths as they were given: an array without dimensions if there is only one."""
    return line._widths
