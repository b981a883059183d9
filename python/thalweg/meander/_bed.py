"""The keywords that give the channel a depth and an elevation, and the core's form of them."""

import numbers
from collections.abc import Mapping
from typing import Annotated, Any, TypeAlias

from numpy.typing import ArrayLike

from thalweg._base._arrays import as_floats, as_number
from thalweg._base._errors import InputError
from thalweg._base._options import Option
from thalweg._core import meander as core

BED_KEYWORDS = ("depth", "slope", "bed_elevation", "aggradation_rate")
"""These keywords of ``simulate`` shape the deposits, and don't move the centerline."""

Slope: TypeAlias = Annotated[
    float | None,
    Option("The starting channel falls by this much a metre. The default is 0, or a DEM's slope."),
]
BedElevation: TypeAlias = Annotated[
    float | None,
    Option(
        "The bed starts at this elevation at the inlet. "
        "By default its banks are at 0, or at the height of a DEM's channel.",
        "m",
    ),
]
AggradationRate: TypeAlias = Annotated[
    float | ArrayLike | None,
    Option(
        "The bed rises at this rate, or cuts down if it is negative. The default is 0. "
        "A schedule has rows of a year and the rate from then on.",
        "m/yr",
    ),
]


def plain_aggradation(rate: Any) -> float | list[list[float]]:
    """Check the form of a rate or a schedule, and give it as plain values."""
    if isinstance(rate, numbers.Number | str) or getattr(rate, "ndim", None) == 0:
        return as_number("aggradation_rate", rate)
    table = as_floats("aggradation_rate", rate)
    if table.ndim != 2 or table.shape[1] != 2 or len(table) == 0:
        raise InputError(
            f"aggradation_rate must be a number or rows of (year, rate), not of shape {table.shape}"
        )
    return [[float(year), float(value)] for year, value in table]


def deposition_options(keywords: Mapping[str, Any], width: float) -> core.StratigraphyOptions:
    """Check the keywords of ``stratigraphy``, and fill in those that are missing or None."""
    given = {name: value for name, value in keywords.items() if value is not None}
    rate = plain_aggradation(given.pop("aggradation_rate", 0.0))
    rows = rate if isinstance(rate, list) else [[-1e12, rate]]
    schedule = [core.AggradationPeriod(*row) for row in rows]
    options = core.StratigraphyOptions(width=width, aggradation=schedule, **given)
    return core.resolve_stratigraphy(options)
