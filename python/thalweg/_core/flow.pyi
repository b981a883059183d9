from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypedDict, type_check_only

import numpy as np
from numpy.typing import NDArray

from thalweg._core import _Bytes, _Floats, _Part

@dataclass(kw_only=True)
class RouteOptions:
    depressions: str = ...

@type_check_only
class Routing(TypedDict):
    surface: NDArray[np.floating[Any]]
    directions: _Bytes
    area: _Floats
    valid_cells: int
    changed_cells: int
    largest_change: float
    flat_cells: int

def route(
    heights: NDArray[np.floating[Any]],
    cell_width: _Floats,
    cell_height: _Floats,
    options: RouteOptions,
    in_place: bool,
    progress: Callable[[float], object] | None,
    /,
) -> Routing: ...
def channels(directions: _Bytes, area: _Floats, min_area: float, /) -> _Part: ...
def basin_outline(directions: _Bytes, outlet: int, bevel: float, /) -> list[_Floats]: ...
