"""A river as one line."""

from typing import Any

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
from thalweg._base._foreign import (
    Foreign,
    is_foreign_raster,
    is_foreign_shape,
    states_crs,
)
from thalweg._types import _banks, _upward
from thalweg._types._frame import (
    LOOKS_LIKE_DEGREES,
    Frame,
    Located,
    looks_like_degrees,
    project_to_metres,
)
from thalweg._types._notes import with_notes

BANK_GAP = 100.0
"""The parts of a bank line are joined across gaps of up to this many metres."""


def _checked_widths(width: ArrayLike, count: int) -> Floats:
    widths = as_floats("width", width)
    if widths.shape not in ((), (count,)):
        raise InputError(
            f"width must be one number or one for each of the {count} points, "
            f"not an array of shape {widths.shape}"
        )
    is_valid = (widths >= 0) & (widths <= _core.max_coordinate)
    if not is_valid.all():
        where = f" at point {is_valid.argmin()}" if widths.ndim else ""
        raise InputError(
            f"width must be positive and finite, not {widths[~is_valid][0]:.15g}{where}"
        )
    if np.median(widths) == 0:
        raise InputError("width must be positive, not 0")
    return widths


class Centerline(Located):
    """A channel's centerline, from upstream to downstream.

    Parameters
    ----------
    xy : array_like of shape (n, 2)
        The points, in metres or in the units of ``crs``. Repeated points are dropped. A geometry
        or a GeoDataFrame is read as by ``read_centerline``, but for its width.
    width : float or array_like of shape (n,)
        The width of the channel in metres, as one number or as one for each point.
    crs : str, int or pyproj.CRS, optional
        The coordinate system of ``xy``, such as 'EPSG:32619'. Coordinates in degrees or feet are
        projected to metres, and are converted back when they are written. By default they are plain
        metres.

    Examples
    --------
    >>> Centerline([(0, 0), (300, 400), (600, 0)], width=20).length
    1000.0
    """

    _xy: Floats
    _widths: Floats

    def __init__(
        self, xy: ArrayLike | Foreign, width: ArrayLike = 200.0, crs: object = None
    ) -> None:
        given: Any = xy
        if is_foreign_shape(given):
            widths = as_floats("width", width)
            gap = float(np.median(_checked_widths(widths, max(widths.size, 1))))
            vars(self).update(vars(_upward.read("centerline", given, width=gap, crs=crs)))
            self._widths = _checked_widths(widths, len(self))
            return
        points = as_points("xy", given)
        keep = differs_from_previous(points)
        if keep.sum() < 2:
            raise InputError(
                f"too few points: a centerline needs at least 2 distinct ones, not {keep.sum()}"
            )
        widths = _checked_widths(width, len(points))
        self._xy, self._frame = project_to_metres(points if keep.all() else points[keep], crs)
        self._widths = widths[keep] if widths.ndim else widths

    @staticmethod
    def from_banks(
        left: "Centerline | Foreign | ArrayLike",
        right: "Centerline | Foreign | ArrayLike",
        crs: object = None,
    ) -> "Centerline":
        """Find the line midway between two banks, with the width at each point.

        The banks may have any numbers of points, and the line covers the reach that both do. It
        runs as they do. If they run opposite ways, it has ``left`` on its left.

        Parameters
        ----------
        left, right : Centerline, geometry, GeoDataFrame or array_like of shape (n, 2)
            The banks, as seen looking downstream. The widths of a Centerline aren't used.
        crs : str, int or pyproj.CRS, optional
            The coordinate system of a bank that has none of its own. By default that is the other
            bank's ``crs``, or plain metres.

        Returns
        -------
        Centerline
            The line, with points about an eighth of a width apart. Its ``notes`` say what was
            reversed or left out.

        Examples
        --------
        >>> line = Centerline.from_banks([(0, 50), (900, 50)], [(0, -30), (400, -30), (900, -30)])
        >>> round(line.length), round(line.width)
        (900, 80)
        """
        left, right = _read_bank(left, crs), _read_bank(right, crs)
        first, frame = _as_bank("left", left, crs)
        second, other = _as_bank("right", right, crs)
        if frame.crs is None:
            frame = other
        else:
            second = frame.adopt("right", second, other)
        xy, widths, notes = _banks.between(first, second)
        line = Centerline(xy, widths)
        line._frame = frame
        inherited = [text for bank in (left, right) for text in getattr(bank, "notes", ())]
        return with_notes(line, [*inherited, *notes])

    @property
    def xy(self) -> Floats:
        """The points, in metres, as a read-only (n, 2) array."""
        return frozen(self._xy)

    @property
    def width(self) -> float:
        """The width of the channel in metres, which is the median if it varies."""
        return float(np.median(self._widths) if self._widths.ndim else self._widths)

    @property
    def widths(self) -> Floats:
        """The width of the channel at each point, in metres."""
        return np.broadcast_to(self._widths, len(self))

    @property
    def length(self) -> float:
        """The length along the channel, in metres."""
        return _core.length(self._xy)

    @property
    def sinuosity(self) -> float:
        """The length along the channel divided by the straight distance between its ends."""
        return _core.sinuosity(self._xy)

    @property
    def curvature(self) -> Floats:
        """The curvature at each point in 1/m, positive in a clockwise turn and zero at the ends."""
        return _core.curvature(self._xy)

    def reverse(self) -> "Centerline":
        """Reverse the direction of flow.

        Returns
        -------
        Centerline
            The same points and widths in the opposite order.
        """
        line = wrap_centerline(self._xy[::-1].copy(), np.flip(self._widths), self._frame)
        return with_notes(line, self.notes)

    def resample(self, spacing: float) -> "Centerline":
        """Space the points evenly along a smooth curve through the present ones.

        Parameters
        ----------
        spacing : float
            The approximate distance between the new points, in metres.

        Returns
        -------
        Centerline
            The resampled line, with its widths interpolated.
        """
        return self._with_points(_core.resample(self._xy, as_number("spacing", spacing)))

    def smooth(self, wavelength: float) -> "Centerline":
        """Remove short waves, such as pixel noise, with a low-pass filter.

        Parameters
        ----------
        wavelength : float
            The cutoff wavelength, in metres. A wave of this length keeps half its amplitude, and
            one three times as long keeps 99.8%.

        Returns
        -------
        Centerline
            The smoothed line, with evenly spaced points.
        """
        return self._with_points(_core.smooth(self._xy, as_number("wavelength", wavelength)))

    def distance_to(self, points: ArrayLike) -> Floats:
        """Measure the shortest distance from each of some points to the line.

        Parameters
        ----------
        points : array_like of shape (n, 2)
            The points, in the metres of ``crs``.

        Returns
        -------
        numpy.ndarray of shape (n,)
            The distances, in metres.
        """
        return _core.distance_to(self._xy, as_points("points", points))

    def write(self, path: PathLike) -> None:
        """Write the line to a table or a GIS file, in ``source_crs``.

        Parameters
        ----------
        path : str or path
            The name of the file, whose suffix picks the format. docs/files.md lists them.
        """
        _upward.write(self, path)

    def to_geopandas(self) -> Any:
        """Convert the line to a table of one row. This needs GeoPandas.

        Returns
        -------
        geopandas.GeoDataFrame
            The line in ``source_crs``, with its median ``width``.

        Examples
        --------
        >>> Centerline([(0, 0), (300, 400)], width=20).to_geopandas()["width"].tolist()
        [20.0]
        """
        return _upward.export("to_geopandas", self)

    def to_pandas(self) -> Any:
        """Convert the line to a table with a row for each point. This needs pandas.

        Returns
        -------
        pandas.DataFrame
            ``x`` and ``y`` in ``source_crs``, which ``attrs`` names, and ``width`` in metres.

        Examples
        --------
        >>> Centerline([(0, 0), (300, 400)], width=20).to_pandas().y.tolist()
        [0.0, 400.0]
        """
        return _upward.export("to_pandas", self)

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The line as a GeoJSON geometry, in ``source_crs``."""
        return dict(_upward.export("geo_interface", self))

    def _with_points(self, xy: Floats) -> "Centerline":
        """Make the same channel on new points, which must be evenly spaced along it."""
        widths = self._widths
        if widths.ndim:
            along = np.append(0.0, np.hypot(*np.diff(self._xy, axis=0).T).cumsum())
            widths = np.interp(np.linspace(0.0, along[-1], len(xy)), along, widths)
        return with_notes(wrap_centerline(xy, widths, self._frame), self.notes)

    def __len__(self) -> int:
        return len(self._xy)

    def __repr__(self) -> str:
        return (
            f"<Centerline: {len(self)} points, {self.length:.6g} m long, {self.width:.4g} m wide, "
            f"sinuosity {self.sinuosity:.2f}>"
        )


def _read_bank(bank: Any, crs: object) -> Any:
    """Read a bank that is another library's object. ``crs`` is for one that states none."""
    if not is_foreign_shape(bank):
        return bank
    return _upward.read("centerline", bank, width=BANK_GAP, crs=None if states_crs(bank) else crs)


def _as_bank(name: str, bank: Any, crs: object) -> tuple[Floats, Frame]:
    if isinstance(bank, Centerline):
        has_system = bank.crs is not None
        return (bank._xy, bank._frame) if has_system else project_to_metres(bank._xy, crs)
    points = as_points(name, bank)
    if (count := differs_from_previous(points).sum()) < 2:
        raise InputError(f"too few points: {name} needs at least 2 distinct ones, not {count}")
    if crs is None and looks_like_degrees(points):
        raise InputError(f"{name}: {LOOKS_LIKE_DEGREES}")
    return project_to_metres(points, crs)


def as_centerline(name: str, line: object) -> Centerline:
    if is_foreign_shape(line) or is_foreign_raster(line):
        line = _upward.read_argument(name, "centerline", line)
    if not isinstance(line, Centerline):
        raise InputError(
            f"{name} must be a Centerline, not {type(line).__name__}: "
            "use Centerline(xy, width=...) or read_centerline(path)"
        )
    return line


def wrap_centerline(xy: Floats, width: float | Floats, frame: Frame) -> Centerline:
    """Make a Centerline of values that are known to be valid, without a check or a copy."""
    line = Centerline.__new__(Centerline)
    line._xy, line._widths, line._frame = xy, np.asarray(width, dtype=np.float64), frame
    return line


def given_widths(line: Centerline) -> Floats:
    """Give the widths as they were given, as an array without dimensions if there is only one."""
    return line._widths
