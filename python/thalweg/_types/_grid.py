"""The position of a raster's cells on the map."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from thalweg import _core
from thalweg._base._arrays import Floats, as_floats
from thalweg._base._errors import InputError
from thalweg._types._frame import Frame, parse_crs, project_to_metres, transform

Affine = tuple[float, float, float, float, float, float]

WIDE_DEGREES = 60
"""No plane holds a region that spans more degrees than this without distorting its lengths."""


def as_affine(given: Any, rows: int) -> Affine:
    """Check a transform in rasterio's order. None gives 1 m cells with (0, 0) at bottom left."""
    if given is None:
        return (1.0, 0.0, 0.0, 0.0, -1.0, float(rows))
    values = as_floats(
        "transform", [getattr(given, n) for n in "abcdef"] if hasattr(given, "f") else given
    ).ravel()
    if len(values) == 9 and values[6:].tolist() == [0, 0, 1]:
        values = values[:6]
    if len(values) != 6 or not (np.abs(values) <= 1e12).all():
        raise InputError(f"transform must be six finite numbers (a, b, c, d, e, f), not {given!r}")
    a, b, c, d, e, f = values.tolist()
    if c == e == 0 and f != 0:
        raise InputError(f"transform {given!r} is in GDAL's order: give (a, b, c, d, e, f)")
    if a * e == b * d:
        raise InputError(f"transform {given!r} gives cells no area")
    return (a, b, c, d, e, f)


class Grid(NamedTuple):
    """The shape of a raster, the affine transform of its cells, and its coordinate system."""

    shape: tuple[int, int]
    transform: Affine
    crs: str | None

    @classmethod
    def over(cls, xy: Floats, cell_size: float, crs: str | None) -> "Grid":
        """Make a grid of square cells that covers some points, with half a cell of margin."""
        low, high = xy.min(axis=0) - cell_size / 2, xy.max(axis=0) + cell_size / 2
        columns, rows = np.ceil((high - low) / cell_size).tolist()
        if rows * columns > 1e9:
            raise InputError(
                f"cell_size {cell_size:.15g} gives {rows * columns:.10g} cells, "
                "past the limit of 1e9"
            )
        affine = (cell_size, 0.0, float(low[0]), 0.0, -cell_size, float(high[1]))
        return cls((int(rows), int(columns)), affine, crs)

    def locate(self, rows: Any, columns: Any) -> Floats:
        """Convert rows and columns to coordinates in ``crs``. Whole numbers are cell corners."""
        a, b, c, d, e, f = self.transform
        return np.column_stack([a * columns + b * rows + c, d * columns + e * rows + f])

    def position(self, xy: Floats) -> Floats:
        """Convert coordinates in ``crs`` to an (n, 2) array of fractional rows and columns."""
        a, b, c, d, e, f = self.transform
        x, y = (xy - [c, f]).T / (a * e - b * d)
        return np.column_stack([a * y - d * x, e * x - b * y])

    def corners(self) -> Floats:
        rows, columns = self.shape
        return self.locate(np.array([0, 0, rows, rows]), np.array([0, columns, columns, 0]))

    def fill(self, rings: Sequence[Floats]) -> NDArray[np.uint8]:
        """Mark with 1 the cells whose centres are inside a polygon, on a grid from ``over``."""
        size, _, left, _, _, top = self.transform
        return _core.rasterize(rings, left, top, size, *self.shape).reshape(self.shape)

    def reversed_axes(self) -> tuple[bool, bool]:
        """Tell whether rows run from south to north, and whether columns run from east to west."""
        a, b, _, d, e, _ = self.transform
        return (e > 0, a < 0) if b == d == 0 else (False, False)

    def is_wide(self) -> bool:
        """Tell whether this is a grid in degrees of a continent's size or more."""
        (rows, columns), (a, b, _, d, e, _) = self.shape, self.transform
        span = max(abs(a) * columns, abs(e) * rows)
        if self.crs is None or b or d or not WIDE_DEGREES < span < 400:
            return False
        return bool(parse_crs(self.crs).is_geographic)

    def circles_the_globe(self) -> bool:
        width = abs(self.transform[0])
        return abs(width * self.shape[1] - 360) < width / 10 and self.is_wide()

    def frame(self, cells: NDArray[Any] | None = None) -> Frame:
        """Choose the metres to work in. On a wide grid they are centred on the ``cells`` in use."""
        if not self.is_wide():
            return project_to_metres(self.corners(), self.crs)[1]
        row, column = (size // 2 for size in self.shape)
        if cells is not None and len(cells):
            rows, columns = np.divmod(cells[:: 1 + len(cells) // 10_000], self.shape[1])
            step = np.radians(abs(self.transform[0]))
            mean = np.exp(1j * step * columns).mean()
            row = (rows.min() + rows.max() + 1) // 2
            column = round(np.angle(mean) % (2 * np.pi) / step) if abs(mean) > 0.01 else column
        # The centre is a cell's corner, so that no node is at the antipode, which has no image.
        centre = self.locate(np.array([row]), np.array([column]))
        centre[:, 0], centre[:, 1] = (centre[:, 0] + 180) % 360 - 180, centre[:, 1].clip(-90, 90)
        return project_to_metres(centre, self.crs)[1]

    def centres(self, cells: NDArray[Any], frame: Frame) -> Floats:
        """Give the centres of cells, which are numbered row by row, in the metres of ``frame``."""
        rows, columns = np.divmod(cells, max(1, self.shape[1]))
        return transform(self.locate(rows + 0.5, columns + 0.5), self.crs, frame.crs)

    def row_steps(self, frame: Frame) -> tuple[Floats, Floats]:
        """Give the vectors in metres to the next column and the next row, in each row's middle."""
        if frame.crs == self.crs or frame.crs is None:
            a, b, _, d, e, _ = self.transform
            return np.tile([a, d], (self.shape[0], 1)), np.tile([b, e], (self.shape[0], 1))
        rows, middle = np.arange(self.shape[0]) + 0.5, self.shape[1] / 2
        if self.is_wide():
            return self._steps_on_the_ellipsoid(self.locate(rows, middle)[:, 1])

        def at(down: float, right: float) -> Floats:
            return transform(self.locate(rows + down, middle + right), self.crs, frame.crs)

        return at(0, 0.5) - at(0, -0.5), at(0.5, 0) - at(-0.5, 0)

    def _steps_on_the_ellipsoid(self, latitudes: Floats) -> tuple[Floats, Floats]:
        """Find the steps from the radii of curvature along the parallel and the meridian."""
        ellipsoid, phi = parse_crs(self.crs).get_geod(), np.radians(latitudes)
        w = np.sqrt(1 - ellipsoid.es * np.sin(phi) ** 2)
        east = np.radians(self.transform[0]) * ellipsoid.a * np.cos(phi) / w
        north = np.radians(self.transform[4]) * ellipsoid.a * (1 - ellipsoid.es) / w**3
        return np.column_stack([east, 0 * east]), np.column_stack([0 * north, north])

    def cell_sides(self, frame: Frame) -> tuple[float, float]:
        """Give the width and the height in metres of a cell in the middle row."""
        right, down = (steps[len(steps) // 2] for steps in self.row_steps(frame))
        return float(np.hypot(*right)), float(np.hypot(*down))

    def cell_areas(self, cells: NDArray[Any], frame: Frame) -> Floats:
        """Give the areas of cells in square metres. On a grid in degrees they vary by row."""
        right, down = self.row_steps(frame)
        by_row = np.abs(right[:, 0] * down[:, 1] - right[:, 1] * down[:, 0])
        areas: Floats = by_row[cells // max(1, self.shape[1])]
        return areas
