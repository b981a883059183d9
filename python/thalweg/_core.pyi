from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Floats: TypeAlias = NDArray[np.float64]
_Report: TypeAlias = Callable[[float], object] | None

max_coordinate: float

def version() -> str: ...
def instruction_set() -> str: ...

# Geometry

def length(xy: _Floats, /) -> float: ...
def sinuosity(xy: _Floats, /) -> float: ...
def curvature(xy: _Floats, /) -> _Floats: ...
def resample(xy: _Floats, spacing: float, /) -> _Floats: ...
def smooth(xy: _Floats, wavelength: float, /) -> _Floats: ...
def distance_to(xy: _Floats, points: _Floats, /) -> _Floats: ...
def contains(rings: Sequence[_Floats], points: _Floats, /) -> NDArray[np.uint8]: ...

# Meandering

class MeanderEnds:
    pinned: ClassVar[MeanderEnds]
    free: ClassVar[MeanderEnds]
    periodic: ClassVar[MeanderEnds]
    perturbed: ClassVar[MeanderEnds]

class RatePoint:
    def __init__(self, curvature: float, rate: float, /) -> None: ...
    @property
    def curvature(self) -> float: ...
    @property
    def rate(self) -> float: ...

class MeanderOptions:
    width: float
    migration_rate: float
    rate_law: list[RatePoint]
    omega: float
    gamma: float
    decay_length: float
    quarter_wavelength: float | None
    phase: float
    rate_exponent: float
    decay_exponent: float
    reference_sinuosity: float | None
    cutoff_distance: float | None
    valley_width: float | None
    ends: MeanderEnds
    seed: int
    spacing: float | None
    time_step: float | None
    save_every: float | None
    def set_valley(self, rings: Sequence[_Floats], /) -> None: ...

def meander_resolve(options: MeanderOptions, /) -> MeanderOptions: ...
def peaked_rate_law() -> list[RatePoint]: ...
def decay_length_from(friction: float, depth: float, /) -> float: ...
def gamma_from(froude: float, /) -> float: ...
def meander_simulate(
    xy: _Floats, years: float, options: MeanderOptions, report: _Report, /
) -> dict[str, Any]: ...
def meander_resume(
    fields: Mapping[str, Any], years: float, options: MeanderOptions, report: _Report, /
) -> dict[str, Any]: ...
def meander_rates(xy: _Floats, options: MeanderOptions, /) -> tuple[_Floats, _Floats, _Floats]: ...
def straight_channel(length: float, width: float, seed: int, /) -> _Floats: ...
