"""The grid of a sweep."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any

import numpy as np

from thalweg._base._errors import InputError
from thalweg._base._foreign import (
    kind_of_foreign,
)
from thalweg._base._options import Keywords

MAX_RUNS = 10_000_000
RESERVED = ("run", "file", "error")
"""The table always uses these names for columns, so no keyword may have them."""


def _values_of(name: str, given: Any) -> Sequence[Any]:
    if isinstance(given, Set):
        raise InputError(f"the values of {name} are a set, which has no order: give a list")
    if isinstance(given, np.ndarray) and given.ndim == 0:
        return [given.item()]
    if isinstance(given, str | bytes | Mapping) or not isinstance(given, Iterable):
        return [given]
    if kind_of_foreign(given) and getattr(given, "ndim", 1) != 1:
        # Iteration would give the names of a table's columns, or the rows of a raster.
        return [given]
    if isinstance(given, range):
        return given[: MAX_RUNS + 1]
    values = itertools.islice(given, MAX_RUNS + 1)
    return [value.item() if isinstance(value, np.generic) else value for value in values]


class Axes:
    """Every combination of some values, numbered with the last keyword varying fastest."""

    def __init__(self, grid: Mapping[str, object]) -> None:
        if not isinstance(grid, Mapping) or not all(isinstance(name, str) for name in grid):
            raise InputError("grid must be a dictionary of keywords and their lists of values")
        self.names = tuple(grid)
        self.values = tuple(_values_of(name, grid[name]) for name in grid)
        for name, values in zip(self.names, self.values, strict=True):
            if name in RESERVED:
                raise InputError(f"the table has its own column {name!r}: rename that keyword")
            if not values:
                raise InputError(f"the grid has no values for {name}")
        self.shape = tuple(map(len, self.values))
        if math.prod(self.shape) > MAX_RUNS:
            # An axis is read only until it passes the limit, since it may be endless.
            counts = " x ".join(f"{n:,}" + " or more" * (n > MAX_RUNS) for n in self.shape)
            raise InputError(f"the grid has more runs than the limit of {MAX_RUNS:,}: {counts}")

    def __len__(self) -> int:
        return math.prod(self.shape)

    def keywords(self, run: int) -> Keywords:
        chosen = []
        for values in reversed(self.values):
            run, k = divmod(run, len(values))
            chosen.append(values[k])
        return dict(zip(self.names, reversed(chosen), strict=True))
