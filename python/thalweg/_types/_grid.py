"""The position of a raster's cells on the map."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from thalweg import _core
from thalweg._base._arrays import Floats, as_floats
from thalweg._base._errors import InputError
from thalweg._types._frame import Frame, project_to_metres, transform

Affine = tuple[float, float, float, float, float, float]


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

    def frame(self) -> Frame:
        return project_to_metres(self.corners(), self.crs)[1]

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

        def at(down: float, right: float) -> Floats:
            return transform(self.locate(rows + down, middle + right), self.crs, frame.crs)

        return at(0, 0.5) - at(0, -0.5), at(0.5, 0) - at(-0.5, 0)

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
