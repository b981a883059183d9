from collections.abc import Sequence
from typing import Any

from thalweg._core import _Fields, _Floats, _Indices, _Report

class FieldSampler:
    def __init__(
        self,
        xy: _Floats,
        triangles: _Indices,
        order: int,
        values: _Floats,
        series_points: _Indices,
        series: _Floats,
        period: float,
        /,
    ) -> None: ...
    def sample(self, points: _Floats, /) -> tuple[_Floats, _Floats]: ...

def solve(setting: _Fields, tolerance: float, report: _Report, /) -> dict[str, Any]: ...
def grow(setting: _Fields, options: _Fields, report: _Report, /) -> dict[str, Any]: ...
def retract(
    setting: _Fields, options: _Fields, report: _Report, /
) -> tuple[dict[str, Any], dict[str, Any]]: ...
def regrow(
    setting: _Fields, etas: Sequence[float], length: float, tolerance: float, report: _Report, /
) -> tuple[dict[str, Any], tuple[int, float], list[Any]]: ...
def asymmetry(
    setting: _Fields,
    etas: Sequence[float],
    length: float,
    steps: int,
    tolerance: float,
    report: _Report,
    /,
) -> tuple[dict[str, Any], tuple[int, float], list[Any]]: ...
