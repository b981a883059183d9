"""Tells water from land and from hidden pixels, however a mask codes them."""

from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thalweg._base._arrays import Floats, as_floats
from thalweg._base._errors import InputError
from thalweg._types._raster import Raster, as_mask

Bools: TypeAlias = NDArray[np.bool_]

LAND, WATER, HIDDEN, OUTSIDE = range(4)

EMPTY = "the mask is empty: it has no water"

_MAX_CLASSES = 5
"""A raster with more values than this holds probabilities or an index."""

_SAMPLE_SIZE = 200_000


class Water(NamedTuple):
    """One reading of a mask. Its points are in square pixels of the same area as the mask's."""

    pixels: Bools

    hidden: Bools | None = None
    """These pixels, such as those under a cloud, may be either water or land."""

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
        if self.hidden is not None:
            found[self.hidden.take(cells, mode="clip")] = HIDDEN
        found[is_outside] = OUTSIDE
        return found


def _border(pixels: NDArray[Any]) -> NDArray[Any]:
    return np.concatenate([pixels[0], pixels[-1], pixels[:, 0], pixels[:, -1]])


def _sample(pixels: NDArray[Any]) -> NDArray[Any]:
    """Take whole rows and columns at even steps, so that a thin river is met in any direction."""
    step = 1 + pixels.size // _SAMPLE_SIZE
    return np.concatenate([pixels[::step].ravel(), pixels[:, ::step].ravel()])


def _is_background(pixels: Bools) -> bool:
    return bool(_border(pixels).mean() > 0.7 and _sample(pixels).mean() > 0.5)


def _classes(values: NDArray[Any], valid: Bools | None) -> list[float]:
    """List the values of a raster, but stop once there are more than a mask of classes has."""
    seen = _sample(values) if valid is None else _sample(values)[_sample(valid)]
    classes = np.unique(seen)
    if len(classes) < 2:
        classes = np.unique(values if valid is None else values[valid])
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


def _of_two(is_high: Bools, valid: Bools | None, high: str, low: str, is_plain: bool) -> Water:
    """Take the higher values for water, unless they surround the lower ones."""
    hidden = None if valid is None else ~valid
    is_high = is_high if valid is None else is_high & valid
    if _is_background(is_high):
        pixels = ~is_high if valid is None else ~is_high & valid
        return Water(pixels, hidden, f"took {low} for water, since most of the mask is {high}")
    return Water(is_high, hidden, None if is_plain else f"took {high} for water")


def _valid(raster: Raster) -> Bools | None:
    """Give the pixels that aren't missing, or None if that is all of them."""
    if raster.nodata is None and raster.values.dtype.kind != "f":
        return None
    valid = raster.valid
    return None if valid.all() else valid


def readings(raster: Raster, water: ArrayLike | None) -> Iterator[Water]:
    """Yield each way in which the values may code water. Only a mask of classes has several."""
    values, valid = raster.values, _valid(raster)
    if values.size == 0 or (valid is not None and not valid.any()):
        raise InputError(EMPTY)
    hidden = None if valid is None else ~valid
    if water is not None:
        pixels = np.isin(values, as_floats("water", water))
        if not pixels.any():
            raise InputError(f"{EMPTY} of the value {water!r}")
        yield Water(pixels, None if hidden is None else hidden & ~pixels)
        return
    classes = _classes(values, valid)
    if classes == [0]:
        raise InputError(EMPTY)
    if len(classes) == 1:
        if valid is None:
            raise InputError(f"the mask is empty: every pixel is {classes[0]:g}")
        yield Water(as_mask(raster) != 0)  # Land is coded as missing.
    elif len(classes) == 2:
        low, high = classes
        is_high = values if values.dtype == bool else values == values.dtype.type(high)
        yield _of_two(np.ascontiguousarray(is_high), valid, f"{high:g}", f"{low:g}", low == 0)
    elif len(classes) > _MAX_CLASSES or any(0 < value < 1 for value in classes):
        level = _threshold(values if valid is None else values[valid])
        is_high = np.ascontiguousarray(values > level)
        yield _of_two(is_high, valid, f"values above {level:g}", f"values up to {level:g}", False)
    else:
        sample = _sample(values)
        land = max(classes, key=lambda value: np.count_nonzero(sample == value))
        is_other = values != land if hidden is None else (values != land) | hidden
        for value in classes:
            if value != land:
                pixels = np.ascontiguousarray(values == value)
                text = f"took {value:g} for water, {land:g} for land and other values for cloud"
                yield Water(pixels, is_other & ~pixels, text)
