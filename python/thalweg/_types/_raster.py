"""Values on a grid."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thalweg import _core
from thalweg._base._arrays import Floats, as_number, frozen
from thalweg._base._errors import InputError
from thalweg._base._files import PathLike
from thalweg._base._foreign import (
    Foreign,
    is_foreign_raster,
)
from thalweg._types import _upward
from thalweg._types._frame import (
    LOCAL,
    convert_places,
    crs_text,
    metres_in_vertical_unit,
    parse_crs,
)
from thalweg._types._grid import Affine, Grid, as_affine
from thalweg._types._notes import Noted, with_notes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COLOURS_NOTE = "read the colours as"
"""A raster that was made from a colour picture has a note that starts with these words."""

PALETTE_NOTE = "read the numbers of its palette's colours as the values"


def require_cells(rows: int, columns: int) -> None:
    if rows * columns > _core.max_nodes:
        raise InputError(f"{rows} x {columns} cells are past the limit of {_core.max_nodes:,}")


def _as_2d_array(values: Any) -> NDArray[Any]:
    """Check a raster's values. They are copied only if some are masked, and those become NaN."""
    try:
        array = np.asanyarray(values)
    except ValueError as error:
        raise InputError(f"a raster must be an array of rows and columns: {error}") from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"a raster must hold real numbers, not {array.dtype.name}")
    if array.ndim != 2:
        raise InputError(f"a raster must have rows and columns, not the shape {array.shape}")
    require_cells(*array.shape)
    if hasattr(array, "mask") and array.mask.any():
        return np.where(array.mask, np.nan, np.asarray(array))
    return np.asarray(array)


class Raster(Noted):
    """An array of rows and columns with its position on the map. Row 0 is on top.

    Parameters
    ----------
    values : array_like of shape (rows, columns)
        The values, which are copied and keep their type. NaN and masked values are missing. An
        xarray or an open rasterio dataset brings its own position, unless ``transform`` is given.
    transform : six floats or affine.Affine, optional
        The coefficients (a, b, c, d, e, f), as in rasterio and in the units of ``crs``. The top
        left corner of a cell is at x = a column + b row + c and y = d column + e row + f. By
        default cells are 1 m across and the bottom left corner is (0, 0).
    crs : str, int or pyproj.CRS, optional
        The coordinate system, such as 'EPSG:32619'. By default coordinates are plain metres.
    nodata : float, optional
        A value that marks missing cells, as NaN does.

    Examples
    --------
    >>> Raster([[1, 2, 3], [4, 5, 6]]).transform
    (1.0, 0.0, 0.0, 0.0, -1.0, 2.0)
    """

    _values: NDArray[Any]
    _nodata: float | None
    _flipped_on_reading: tuple[bool, bool] = (False, False)
    _height_unit: float | None = None

    def __init__(
        self,
        values: ArrayLike | Foreign,
        transform: Any = None,
        crs: object = None,
        *,
        nodata: float | None = None,
    ) -> None:
        if transform is None and is_foreign_raster(values):
            vars(self).update(vars(_upward.read("raster", values, crs=crs)))
            self._nodata = self._nodata if nodata is None else self._also_missing(nodata)
            return
        table = _as_2d_array(values)
        self._values = np.array(table, dtype=table.dtype.newbyteorder("="), order="C")
        rows, columns = table.shape
        is_local = crs is None or (isinstance(crs, str) and crs.lower() == LOCAL)
        system = None if is_local else crs_text(parse_crs(crs))
        self._grid = Grid((rows, columns), as_affine(transform, rows), system)
        self._nodata = None if nodata is None else as_number("nodata", nodata)
        if not is_local and (unit := metres_in_vertical_unit(crs)):
            self._height_unit = unit

    @property
    def values(self) -> NDArray[Any]:
        """The values, as a read-only array of the type that they were given in."""
        return frozen(self._values)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of columns."""
        return self._grid.shape

    @property
    def transform(self) -> Affine:
        """The coefficients of the affine map from columns and rows to coordinates in ``crs``."""
        return self._grid.transform

    @property
    def crs(self) -> str | None:
        """The coordinate system. A raster is never reprojected."""
        return self._grid.crs

    @property
    def nodata(self) -> float | None:
        """The value that marks a missing cell, as NaN also does, or None."""
        return self._nodata

    @property
    def valid(self) -> NDArray[np.bool_]:
        """The mask that is True in each cell that isn't missing."""
        valid: NDArray[np.bool_] = self._values == self._values
        if self._nodata is not None:
            # Files round a float32's nodata when they write it as text.
            marker = self._nodata
            if self._values.dtype == np.float32:
                marker = float(np.float32(np.clip(marker, -3.4028235e38, 3.4028235e38)))
            valid &= self._values != marker
        return valid

    def from_source(self, points: ArrayLike) -> Floats:
        """Convert places from the original coordinates, such as a file's degrees, to metres.

        Parameters
        ----------
        points : array_like of shape (2,) or (n, 2)
            One (x, y) or several, in ``crs``. The longitude comes first.

        Returns
        -------
        numpy.ndarray
            The same places, in the same shape, in the metres of a network made from the raster.
        """
        return convert_places(self._grid.frame(), points)

    def write(self, path: PathLike) -> None:
        """Write the raster to a file. Some formats hold the values alone, without their position.

        Parameters
        ----------
        path : str or path
            The name of the file, whose suffix picks the format. docs/files.md lists them.
        """
        _upward.write(self, path)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the values as a map with a colour bar.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return _upward.draw(self, ax)

    def to_xarray(self) -> Any:
        """Convert the raster to an array with coordinates. This needs xarray.

        Returns
        -------
        xarray.DataArray
            A copy by (y, x) of the cells' centres, with NaN where a cell is missing. It states its
            system and its transform as rioxarray does.

        Examples
        --------
        >>> Raster([[1, 2, 3]]).to_xarray().x.values.tolist()
        [0.5, 1.5, 2.5]
        """
        return _upward.export("to_xarray", self)

    def _also_missing(self, nodata: object) -> float:
        """Give the cells that are missing already a new marker, and return it."""
        marker = as_number("nodata", nodata)
        if self._nodata not in (None, marker) and not (valid := self.valid).all():
            self._values = np.where(valid, self._values, np.nan)
        return marker

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.values, dtype=dtype) if copy else np.asarray(self.values, dtype=dtype)

    def __repr__(self) -> str:
        return f"<Raster: {self.shape[0]} rows, {self.shape[1]} columns, {self._values.dtype.name}>"


def as_raster(values: Raster | Foreign | ArrayLike) -> Raster:
    if isinstance(values, Raster):
        return values
    if is_foreign_raster(values):
        return Raster(values)
    table = _as_2d_array(values)
    rows, columns = table.shape
    return wrap_raster(Grid((rows, columns), as_affine(None, rows), None), table)


def as_mask(raster: Raster) -> NDArray[np.uint8]:
    """Give bytes that are nonzero where a cell is valid and nonzero, without a copy if possible."""
    values = raster._values
    if values.dtype.itemsize == 1 and raster.nodata in (None, 0):
        return np.ascontiguousarray(values).view(np.uint8)
    return np.ascontiguousarray((values != 0) & raster.valid).view(np.uint8)


def wrap_raster(grid: Grid, values: NDArray[Any], nodata: float | None = None) -> Raster:
    """Make a Raster of an array that is known to be valid, without a check or a copy."""
    raster = Raster.__new__(Raster)
    raster._values, raster._grid, raster._nodata = values.view(), grid, nodata
    return raster


def grid_of(raster: Raster) -> Grid:
    return raster._grid


def north_up(raster: Raster) -> Raster:
    """Reverse rows that run from south to north, and columns that run from east to west."""
    flips = raster._grid.reversed_axes()
    if not any(flips):
        return raster
    (rows, columns), (a, _, c, _, e, f) = raster.shape, raster.transform
    left, top = min(c, c + a * columns), max(f, f + e * rows)
    grid = raster._grid._replace(transform=(abs(a), 0.0, left, 0.0, -abs(e), top))
    values = np.flip(raster._values, tuple(axis for axis in (0, 1) if flips[axis]))
    flipped = wrap_raster(grid, np.ascontiguousarray(values), raster.nodata)
    flipped._flipped_on_reading = flips
    with_height_unit(flipped, raster._height_unit)
    orders = ("rows, which ran from south to north", "columns, which ran from east to west")
    return with_notes(flipped, [f"reversed its {orders[axis]}" for axis in (0, 1) if flips[axis]])


def flipped_on_reading(raster: Raster) -> tuple[bool, bool]:
    """Tell whether the file held the rows, and the columns, in the reverse order."""
    return raster._flipped_on_reading


def height_unit_of(raster: Raster) -> float | None:
    """Give the metres in a unit of the values, if their file or coordinate system states it."""
    return raster._height_unit


def with_height_unit(raster: Raster, metres: float | None) -> Raster:
    """Set the unit of a new raster's values, unless its system states one, and return it."""
    if metres is not None and raster._height_unit is None:
        raster._height_unit = metres
    return raster
