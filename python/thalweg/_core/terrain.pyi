from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thalweg._core import Forest, _Bytes, _Fields, _Floats, _Indices, _Report

class Surface:
    def __init__(
        self,
        xy: _Floats,
        z: _Floats,
        triangles: _Indices,
        tension: _Floats,
        edge_tension: _Floats,
        gradients: _Floats,
        /,
    ) -> None: ...
    def xy(self) -> _Floats: ...
    def z(self) -> _Floats: ...
    def tension(self) -> _Floats: ...
    def triangles(self) -> _Indices: ...
    def gradients(self) -> _Floats: ...
    def at(self, points: _Floats, /) -> _Floats: ...
    def rasterize(self, bounds: Sequence[float], heights: _Floats, /) -> None: ...
    def polygons(self, drain: _Indices, count: int, /) -> list[list[_Floats]]: ...

def generate_terrain(
    outline: _Floats, trunk: _Floats, outlet: _Floats, options: _Fields, report: _Report, /
) -> dict[str, Any]: ...
def around(
    xy: _Floats,
    forest: Forest,
    basin: Sequence[_Floats],
    elevation: _Floats,
    options: _Fields,
    report: _Report,
    /,
) -> dict[str, Any]: ...
def draw_relief(
    heights: NDArray[np.float32],
    window: Sequence[float],
    xy: _Floats,
    forest: Forest,
    width: _Floats,
    options: _Fields,
    /,
) -> _Bytes: ...
