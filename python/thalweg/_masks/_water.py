"""Tells water from land and from hidden pixels, however a mask codes them."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thalweg._base._arrays import Floats, as_floats
from thalweg._base._errors import InputError
from thalweg._types._raster import Raster, as_mask, grid_of, wrap_raster

Bools: TypeAlias = NDArray[np.bool_]

LAND, WATER, HIDDEN, OUTSIDE = range(4)

EMPTY = "the mask is empty: it has no water"

_MAX_CLASSES = 5
"""A raster with more values than this holds probabilities or an index."""

_SAMPLE_SIZE = 200_000


class Water(NamedTuple):
    """One reading of a mask. Its points are in square pixels of the same area as the mask's."""

    pixels: Bools

    is_hidden: Callable[[NDArray[np.intp]], Bools] | None = None
    """This marks, among pixels numbered row by row, those that may be either water or land."""

    note: str | None = None

    aspect: float = 1.0
    """This is a pixel's width over its height."""

    @property
    def stretch(self) -> Floats:
        """The factors by which a column and a row are multiplied to give a point."""
        return np.array([self.aspect**0.5, self.aspect**-0.5])

    def cover(self, points: Floats) -> NDArray[np.uint8]:
        """Give LAND, WATER, HIDDEN or OUTSIDE for each point of an array of shape (..., 2)."""
        rows, columns = self.pixels.shape
        x, y = (points[..., axis] / self.stretch[axis] for axis in (0, 1))
        is_outside = (x < 0) | (x >= columns) | (y < 0) | (y >= rows)
        cells = y.astype(np.intp) * columns + x.astype(np.intp)
        found: NDArray[np.uint8] = self.pixels.take(cells, mode="clip").astype(np.uint8)
        if self.is_hidden is not None:
            found[self.is_hidden(cells) & (found == LAND)] = HIDDEN
        found[is_outside] = OUTSIDE
        return found


def _border(pixels: NDArray[Any]) -> NDArray[Any]:
    return np.concatenate([pixels[0], pixels[-1], pixels[:, 0], pixels[:, -1]])


def _sample(pixels: NDArray[Any]) -> NDArray[Any]:
    """Take whole rows and columns at even steps, so that a thin river is met in any direction."""
    step = 1 + pixels.size // _SAMPLE_SIZE
    return np.concatenate([pixels[::step].ravel(), pixels.T[::step].ravel()])


def _is_background(pixels: Bools) -> bool:
    return bool(_border(pixels).mean() > 0.7 and _sample(pixels).mean() > 0.5)


def _is_valid(raster: Raster, values: NDArray[Any]) -> Bools:
    """Test a few of a raster's values, which is much quicker than to test them all."""
    return wrap_raster(grid_of(raster), values, raster.nodata).valid


def _classes(raster: Raster, sample: NDArray[Any]) -> list[float]:
    """List the values of a raster, but stop once there are more than a mask of classes has."""
    classes = np.unique(sample)
    if len(classes) < 2:
        is_other = raster.valid & (raster.values != classes[0]) if len(classes) else raster.valid
        classes = np.union1d(classes, raster.values[is_other])
    return [float(value) for value in classes[: _MAX_CLASSES + 1]]


def _threshold(values: NDArray[Any]) -> float:
    """Find the middle of the scale of a probability or a water index."""
    low, high = float(values.min()), float(values.max())
    if -1.001 <= low < -0.05 and high <= 1.001:
        return 0.0
    for top in (1, 100, 255):
        if -0.05 * top <= low and high <= 1.05 * top:
            if (abs(values / top - 0.5) < 0.1).mean() < 0.15:
                return top / 2
            break
    raise InputError(
        f"this isn't a water mask: its values spread from {low:g} to {high:g}, and are neither "
        "a few classes nor probabilities"
    )


def _of_two(raster: Raster, is_high: Bools, high: str, low: str) -> tuple[Bools, str]:
    """Take the higher values for water, unless they surround the lower ones."""
    if _is_background(is_high):
        return ~is_high & raster.valid, f"took {low} for water, since most of the mask is {high}"
    return is_high, f"took {high} for water"


def _of_class(values: NDArray[Any], water: float, classes: list[float]) -> Water:
    """Take one class for water, those along much of its shore for land, and the rest for cloud."""
    lines = _sample(values)
    shore = np.concatenate([lines[1:][lines[:-1] == water], lines[:-1][lines[1:] == water]])
    counts = {value: np.count_nonzero(shore == value) for value in classes if value != water}
    land = [value for value, count in counts.items() if count >= max(counts.values()) / 4]
    names = " and ".join(f"{value:g}" for value in land)
    return Water(
        values == water,
        lambda cells: np.isin(values.take(cells, mode="clip"), land, invert=True),
        f"took {water:g} for water, {names} for land and any other value for cloud: "
        "water (--water) names the values that are water",
    )


def readings(raster: Raster, water: ArrayLike | None) -> Iterator[Water]:
    """Yield each way in which the values may code water. Only a mask of classes has several."""
    values = np.ascontiguousarray(raster.values)
    if values.size == 0:
        raise InputError(EMPTY)

    def is_missing(cells: NDArray[np.intp]) -> Bools:
        return ~_is_valid(raster, values.take(cells, mode="clip"))

    hidden = is_missing if raster.nodata is not None or values.dtype.kind == "f" else None
    sample = _sample(values)
    sample = sample[_is_valid(raster, sample)]
    classes = _classes(raster, sample)
    if water is not None:
        pixels = np.isin(values, as_floats("water", water))
        if not pixels.any():
            raise InputError(f"{EMPTY} of the value {water!r}")
        yield Water(pixels, hidden if len(classes) > 1 else None)
    elif {2, 4, 8, 16} <= set(classes) <= {0, 1, 2, 4, 8, 16, 32}:
        raise InputError("this holds D8 codes, not water: read it as a network (--main-stem)")
    elif classes in ([], [0]):
        raise InputError(EMPTY)
    elif len(classes) == 1:
        pixels = as_mask(raster) != 0  # Land is coded as missing.
        if pixels.all():
            raise InputError(f"the mask is empty: every pixel is {classes[0]:g}")
        yield Water(pixels)
    elif len(classes) == 2:
        low, high = classes
        is_high = values if values.dtype == bool else values == values.dtype.type(high)
        pixels, text = _of_two(raster, is_high, f"{high:g}", f"{low:g}")
        yield Water(pixels, hidden, None if low == 0 and pixels is is_high else text)
    elif len(classes) > _MAX_CLASSES or any(0 < value < 1 for value in classes):
        level = _threshold(np.append(sample, classes))
        is_high = values > level if raster.nodata is None else (values > level) & raster.valid
        pixels, text = _of_two(raster, is_high, f"values above {level:g}", f"values to {level:g}")
        yield Water(pixels, hidden, text)
    else:
        commonest = max(classes, key=lambda value: np.count_nonzero(sample == value))
        yield from (_of_class(values, value, classes) for value in classes if value != commonest)
