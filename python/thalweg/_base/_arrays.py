"""Converts the user's arguments to checked numbers and arrays, with errors that name them."""

import numbers
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thalweg import _core
from thalweg._base._errors import InputError
from thalweg._base._foreign import is_instance

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int32]
_Array = TypeVar("_Array", bound=np.ndarray[Any, Any])


def frozen(array: _Array) -> _Array:
    """Make an array read-only, and return it."""
    array.flags.writeable = False
    return array


def as_number(name: str, value: object) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{name} must be a number, not {value!r}")
    try:
        return float(value)
    except OverflowError:
        raise InputError(f"{name} is too large") from None


def as_length(name: str, value: object) -> float:
    length = as_number(name, value)
    if not 1 / _core.max_coordinate <= length <= _core.max_coordinate:
        raise InputError(
            f"{name} must be positive and finite, from {1 / _core.max_coordinate:g} "
            f"to {_core.max_coordinate:g}, not {length:.15g}"
        )
    return length


def as_whole(name: str, value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}")
    if not 0 <= int(value) < 2**63:
        raise InputError(f"{name} must be between 0 and 2**63 - 1, not {value}")
    return int(value)


def as_flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def as_shape(name: str, shape: Any) -> tuple[int, int]:
    """Check the size of a grid or a picture, which is two positive whole numbers."""
    try:
        first, second = (as_whole(name, count) for count in shape)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be two whole numbers above 0, not {shape!r}") from None
    if not 0 < first * second <= _core.max_nodes:
        raise InputError(
            f"{name} must give from 1 to {_core.max_nodes:,} cells, not {first} x {second}"
        )
    return first, second


def as_floats(name: str, values: ArrayLike) -> Floats:
    """Copy the values to a float64 array, in which masked entries are NaN. A Point is (x, y)."""
    if is_instance(values, "shapely", "Point"):
        values = np.array(cast("Any", values).coords).ravel()[:2]
    try:
        array = np.asanyarray(values)
        if array.dtype.kind not in "biufO":
            raise TypeError(f"it holds {array.dtype.name}")
        copy = np.array(array, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be an array of real numbers: {error}") from None
    if hasattr(array, "mask"):
        copy[np.broadcast_to(array.mask, copy.shape)] = np.nan
    return copy


def as_points(name: str, xy: ArrayLike) -> Floats:
    """Copy finite coordinates to an array of the shape (n, 2)."""
    points = as_floats(name, xy)
    if points.size == 0:
        return points.reshape(0, 2)
    if points.ndim != 2 or points.shape[1] != 2:
        raise InputError(f"{name} must have the shape (n, 2), not {points.shape}")
    if not np.abs(points).max() <= _core.max_coordinate:
        row = int(np.argmin((np.abs(points) <= _core.max_coordinate).all(axis=1)))
        x, y = points[row]
        cause = "NaN" if np.isnan(x) or np.isnan(y) else "too large"
        raise InputError(
            f"{name}: point {row} is {cause}, ({x:.15g}, {y:.15g}), but coordinates must be finite "
            f"and within {_core.max_coordinate:g}"
        )
    return points


def as_point(name: str, xy: ArrayLike) -> Floats:
    """Copy one pair of coordinates to an array of the shape (1, 2)."""
    pair = as_floats(name, xy)
    if pair.shape != (2,):
        raise InputError(f"{name} must be two numbers, not {xy!r}")
    return as_points(name, pair[None])


def differs_from_previous(xy: Floats) -> NDArray[np.bool_]:
    """Mark the points of a line that don't repeat the point before them."""
    keep = np.ones(len(xy), dtype=bool)
    keep[1:] = (xy[1:, 0] != xy[:-1, 0]) | (xy[1:, 1] != xy[:-1, 1])
    return keep
