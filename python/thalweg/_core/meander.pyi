from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from thalweg._core import _Floats, _Report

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
    bank_variation: float
    bank_drift: float
    rate_scales_with_width: bool
    width_smoothing: float | None
    chute_rate: float
    chute_length: float | None
    chute_ratio: float
    def set_widths(self, widths: _Floats, /) -> None: ...
    def set_erodibility_grid(
        self, values: _Floats, left: float, top: float, size: float, /
    ) -> None: ...
    def set_erodibility_zones(
        self, zones: Sequence[Sequence[_Floats]], values: Sequence[float], /
    ) -> None: ...
    def set_valley(self, rings: Sequence[_Floats], /) -> None: ...

def resolve(options: MeanderOptions, /) -> MeanderOptions: ...
def peaked_rate_law() -> list[RatePoint]: ...
def decay_length_from(friction: float, depth: float, /) -> float: ...
def gamma_from(froude: float, /) -> float: ...
def simulate(
    xy: _Floats, years: float, options: MeanderOptions, report: _Report, /
) -> dict[str, Any]: ...
def resume(
    fields: Mapping[str, Any], years: float, options: MeanderOptions, report: _Report, /
) -> dict[str, Any]: ...
def floodplain(
    fields: Mapping[str, Any], options: MeanderOptions, cell_size: float, report: _Report, /
) -> dict[str, Any]: ...
def forecast(
    xy: _Floats,
    years: float,
    options: MeanderOptions,
    draws: _Floats,
    members: int,
    cell_size: float,
    probes: _Floats,
    report: _Report,
    /,
) -> dict[str, Any]: ...
def rates(xy: _Floats, options: MeanderOptions, /) -> tuple[_Floats, _Floats, _Floats]: ...
def straight_channel(length: float, width: float, seed: int, /) -> _Floats: ...
