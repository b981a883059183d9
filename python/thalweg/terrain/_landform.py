"""Measures the statistics of a routed DEM that the natural style reproduces."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from thalweg._base._arrays import Floats
from thalweg._base._errors import InputError
from thalweg._core import flow as flow_core
from thalweg._core import terrain as core
from thalweg._routing._heights import cell_sizes
from thalweg._routing._route import Routing

_LEAST_CELLS = 1000
_LEAST_IN_CLASS = 20

_FLOOR_SLOPE = 0.4
"""A valley floor has less than this share of the median slope."""

_CONCAVE_SHARE = 0.85
"""Valleys begin where concave cells become this common, beside their share in large valleys."""


class Basins:
    """The cells that drain to some outlets. Each array has one value for each of those cells."""

    def __init__(self, routing: Routing, heights: NDArray[Any], outlets: Sequence[int]) -> None:
        cells, forest = flow_core.channels(routing.directions, routing.area, 0.0)
        is_above = forest.sum_to_outlet(np.isin(cells, outlets).astype(np.float64)) > 0
        nodes, self._forest = forest.subset(is_above.view(np.uint8))
        cells = cells[nodes]
        rows, columns = np.divmod(cells, heights.shape[1])
        width, height = (
            np.broadcast_to(sides, len(heights))[rows] for sides in cell_sizes(routing.grid)
        )
        self.area = float(width @ height)
        self.cell_size = (self.area / len(cells)) ** 0.5
        self._spacing = float(height.mean()), float(width.mean())
        self._position = rows - rows.min(), columns - columns.min()
        self._drained = routing.area.ravel()[cells]
        self._filled = routing.surface.ravel()[cells].astype(np.float64)
        self._height = heights.ravel()[cells].astype(np.float64)

        receiver = self._forest.receiver()
        to = np.where(receiver < 0, np.arange(len(cells)), receiver)
        self._step = np.hypot((rows - rows[to]) * height, (columns - columns[to]) * width)
        self._drop = self._filled - self._filled[to]

        padded = np.pad(heights, 1, constant_values=np.nan)
        north, south = padded[rows, columns + 1], padded[rows + 2, columns + 1]
        west, east = padded[rows + 1, columns], padded[rows + 1, columns + 2]
        self._slope = np.hypot((east - west) / width, (north - south) / height) / 2
        self._curvature = (east + west - 2 * self._height) / width**2
        self._curvature += (north + south - 2 * self._height) / height**2
        if (count := np.isfinite(self._slope).sum()) < _LEAST_CELLS:
            raise InputError(
                f"the basin has {count:,} cells with a slope, and calibration needs "
                f"{_LEAST_CELLS:,}: give a larger DEM, or an outlet further downstream"
            )
        self._tangents = np.nanquantile(self._slope, core.slope_quantiles)
        if self._tangents[2] == 0:
            raise InputError(
                "most of the basin's cells are level, so its slopes can't be measured: resample "
                "a DEM of rounded heights to larger cells, or mark water as missing"
            )

    def slopes(self) -> list[float]:
        return [float(angle) for angle in np.degrees(np.arctan(self._tangents))]

    def hypsometric_integral(self) -> float:
        heights = self._height[np.isfinite(self._height)]
        return float((heights.mean() - heights.min()) / np.ptp(heights))

    def _classes(self, least: float, ratio: float) -> NDArray[np.intp]:
        """Number the classes of drainage area from 1. Cells that drain under ``least`` get 0."""
        classes = np.floor(np.log(self._drained / least) / np.log(ratio)) + 1
        return np.maximum(classes, 0).astype(np.intp)  # type: ignore[no-any-return]

    def valley_head_area(self) -> float:
        """Find the drainage area from which most of the ground is concave."""
        least, ratio = 7.5 * self.cell_size**2, 2**0.5
        classes = self._classes(least, ratio)
        curved = np.bincount(classes, np.abs(self._curvature) > 0)[1:]
        concave = np.bincount(classes, self._curvature > 0)[1:]
        # Each class is smoothed with the next, and sparse ones count for less than they show.
        share = (concave[:-1] + concave[1:]) / (curved[:-1] + curved[1:] + _LEAST_IN_CLASS)
        if len(share) == 0:
            return float(least)
        first = int((share >= _CONCAVE_SHARE * share.max()).argmax())
        return float(min(least * ratio ** (first + 0.5), max(least, self.area / 100)))

    def maintenance(self, head_area: float) -> float:
        # A path along the grid is about 5% longer than the line that it follows.
        length = 0.95 * self._step[self._drained >= head_area].sum()
        if length == 0:
            raise InputError("the DEM has no valleys: water runs straight off it")
        return float(self.area / length)

    def gradient_law(self, maintenance: float) -> tuple[float, float]:
        """Fit p and q of S = p (2u - 1)^q to the mean gradients of classes of drainage area."""
        source = core.area_per_source * maintenance**2
        classes = self._classes(source, 2.0)
        count, drop, length, area = (
            np.bincount(classes, weights)[1:]
            for weights in (None, self._drop, self._step, self._drained)
        )
        is_used = (count >= _LEAST_IN_CLASS) & (drop > 0)
        if is_used.sum() < 2:
            return float(self._tangents[2]), -0.5
        x = np.log(2 * area[is_used] / count[is_used] / source - 1)
        y = np.log(drop[is_used] / length[is_used])
        exponent = float(np.clip(np.polyfit(x, y, 1)[0], -2.0, -0.05))
        return float(np.clip(np.exp((y - exponent * x).mean()), 1e-9, 10.0)), exponent

    def _rise_above(self, is_stream: NDArray[np.bool_]) -> tuple[float, float, float]:
        """Give the mean distance and height from the nearest stream, and the profile's exponent."""
        shape = tuple(int(index.max()) + 1 for index in self._position)
        beds = np.full(shape, np.nan, np.float32)
        beds[self._position] = np.where(is_stream, self._filled, np.nan)
        nearest = ndimage.distance_transform_edt(
            np.isnan(beds), self._spacing, return_distances=False, return_indices=True
        )
        rows, columns = (index[self._position] for index in nearest)
        distance: Floats = np.hypot(
            (rows - self._position[0]) * self._spacing[0],
            (columns - self._position[1]) * self._spacing[1],
        )
        rise = np.nan_to_num(self._height - beds[rows, columns])
        # The best exponent shares the rise between the near and the far ground as the DEM does.
        sample = slice(None, None, len(rise) // 20_000 + 1)
        is_far = distance[sample] > distance.mean()
        exponents = np.linspace(0.3, 1.5, 25)
        powers = distance[sample] ** exponents[:, None]
        misfit = rise[sample] @ is_far * powers.sum(axis=1) - rise[sample].sum() * (powers @ is_far)
        best = exponents[np.abs(misfit / (powers.sum(axis=1) + 1e-30)).argmin()]
        return float(distance.mean()), float(rise.mean()), float(best)

    def rise_law(self, head_area: float) -> tuple[float, float, float]:
        """Give the mean rise, its exponent and that of the profile, as the streams are thinned."""
        largest = float(self._drained.max())
        least = min(max(80 * self.cell_size**2, 2 * head_area), largest / 30)
        areas = np.geomspace(least, min(30 * least, largest / 10), 4)
        distance, rise, profile = np.array([self._rise_above(self._drained >= a) for a in areas]).T
        x = np.log(np.maximum(distance, 0.1 * self.cell_size) / 100)
        y = np.log(np.maximum(rise, 0.05 * self._tangents[2] * self.cell_size))
        exponent = float(np.clip(np.polyfit(x, y, 1)[0], 0.0, 1.5)) if np.ptp(x) > 0.05 else 1.0
        return float(np.exp((y - exponent * x).mean())), exponent, float(profile.mean())

    def crest_length(self) -> float:
        """Divide the median slope by the median curvature of convex cells with no inflow."""
        is_crest = (self._forest.accumulate(None) == 1) & (self._curvature < 0)
        if not is_crest.any():
            return 0.0
        return float(min(self._tangents[2] / -np.median(self._curvature[is_crest]), self.area**0.5))

    def floor_width(self, head_area: float) -> float:
        """Measure the gentle ground from which water reaches a large stream over no steep cell."""
        is_stream = self._drained >= min(16 * head_area, self._drained.max() / 4)
        is_gentle = self._slope < _FLOOR_SLOPE * self._tangents[2]
        steep_below = self._forest.sum_to_outlet((~is_gentle & ~is_stream).astype(np.float64))
        floor_area = (is_gentle & (steep_below == 0)).sum() * self.cell_size**2
        widening = (self._drained[is_stream] / 1e6) ** core.floor_exponent
        return float(floor_area / max(self._step[is_stream] @ widening, self.cell_size * 1e-3))
