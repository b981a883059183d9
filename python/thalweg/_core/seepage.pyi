from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypedDict

import numpy as np
from numpy.typing import NDArray

from thalweg._core import Forest, _Floats, _Indices, _Report, _Rings

@dataclass(kw_only=True)
class GrowOptions:
    eta: float = ...
    rate: float = ...
    threshold: float = ...
    step: float = ...
    length: float | None = ...
    years: float | None = ...
    steps: int | None = ...
    branching: Literal["none", "a1", "a3", "random"] = ...
    branch_at: float = ...
    opening: float = ...
    min_link: float | None = ...
    sleep: float = ...
    seed: int = ...
    first_step: int = ...
    tolerance: float = ...

# These dictionaries mirror the structs of thalweg/seepage.hpp, and exist only for type checking.

class Streams(TypedDict):
    xy: _Floats
    forest: Forest
    elevation: _Floats
    age: _Floats
    stopped: _Indices

class StreamsInDomain(Streams):
    rings: _Rings
    is_head: NDArray[np.bool_]
    values: _Floats
    recharge: float
    conductivity: float
    periodic: bool

class Outcome(TypedDict):
    streams: Streams
    clipping: tuple[int, float]

class Solution(Outcome):
    tips: _Indices
    a1: _Floats
    a2: _Floats
    a3: _Floats
    discharge: _Floats
    outflow: float
    mesh_xy: _Floats
    triangles: _Indices
    order: int
    values: _Floats
    series_points: _Indices
    series: _Floats

class Growth(Outcome):
    times: _Floats
    length: float
    branchings: int
    stopped_tips: int
    reason: str

class Regrowth(TypedDict):
    tips: _Indices
    a1: _Floats
    lengths: _Floats
    beta: _Floats
    tangent: _Floats

class Regrowths(Outcome):
    by_eta: list[Regrowth]

class Asymmetry(TypedDict):
    links: _Indices
    removed: _Floats
    a1: _Floats
    ratio: _Floats

class Asymmetries(Outcome):
    by_eta: list[Asymmetry]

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

def solve(given: StreamsInDomain, tolerance: float, report: _Report, /) -> Solution: ...
def grow(given: StreamsInDomain, options: GrowOptions, report: _Report, /) -> Growth: ...
def retract(
    given: StreamsInDomain, options: GrowOptions, report: _Report, /
) -> tuple[Growth, Streams]: ...
def regrow(
    given: StreamsInDomain,
    etas: Sequence[float],
    length: float,
    tolerance: float,
    report: _Report,
    /,
) -> Regrowths: ...
def asymmetry(
    given: StreamsInDomain,
    etas: Sequence[float],
    length: float,
    steps: int,
    tolerance: float,
    report: _Report,
    /,
) -> Asymmetries: ...
