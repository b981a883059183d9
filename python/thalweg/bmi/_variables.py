"""Describes the variables that a model exchanges, and checks the arrays that carry them."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thalweg._base._arrays import Floats
from thalweg._base._errors import InputError


class Input(NamedTuple):
    """A variable that the caller may set, within limits."""

    grid: int
    units: str
    low: float
    high: float

    def check(self, name: str, values: Floats) -> None:
        is_valid = (values >= self.low) & (values <= self.high)
        if not is_valid.all():
            index = int(is_valid.argmin())
            where = f" at index {index}" if values.size > 1 else ""
            raise InputError(
                f"{name} must be from {self.low:g} to {self.high:g}, not {values[index]:g}{where}"
            )


class Output(NamedTuple):
    """A variable that is computed from a model when it is asked for."""

    grid: int
    units: str
    compute: Callable[[Any], ArrayLike]


def fill(name: str, target: NDArray[Any], values: ArrayLike) -> NDArray[Any]:
    """Copy values into the caller's array, which may have any shape of the right size."""
    source = np.asarray(values)
    if not isinstance(target, np.ndarray) or not target.flags.writeable:
        raise InputError(f"{name} must be copied into a NumPy array that can be written to")
    if target.size != source.size:
        raise InputError(f"{name} now has {source.size} values, and the array holds {target.size}")
    if not np.can_cast(source.dtype, target.dtype, "same_kind"):
        raise InputError(f"{name} is {source.dtype}, which an array of {target.dtype} can't hold")
    target[...] = source.reshape(target.shape)
    return target


def as_indices(name: str, given: ArrayLike, size: int) -> NDArray[np.intp]:
    indices = np.ravel(given)
    is_whole = indices.dtype.kind in "iu" or indices.size == 0
    if not is_whole or ((indices < 0) | (indices >= size)).any():
        raise InputError(f"the indices of {name} must be whole numbers from 0 to {size - 1}")
    return indices.astype(np.intp)
