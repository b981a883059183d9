"""The options of the natural style, and the check that options suit the style that was chosen."""

from typing import Annotated, Literal, TypeAlias

from numpy.typing import ArrayLike

from thalweg._base._arrays import as_floats
from thalweg._base._errors import InputError
from thalweg._base._options import Option
from thalweg._core import terrain as core

LANDFORM = core.Landform()

PAPER_ONLY = ("sidewall_slope", "sidewall_spread", "stream_tension", "ridge_tension", "roughness")
NATURAL_ONLY = (
    "slopes",
    "resolution",
    "mean_rise",
    "rise_exponent",
    "profile_exponent",
    "crest_length",
    "floor_width",
    "hypsometric_integral",
)

Style: TypeAlias = Annotated[
    Literal["paper", "natural"],
    Option(
        "The paper's valley sides are planes. The natural style erodes them into small valleys, "
        "spurs and rounded crests."
    ),
]
Slopes: TypeAlias = Annotated[
    ArrayLike | None,
    Option(
        "Natural style: the 5, 25, 50, 75 and 95% quantiles of slope. The default is "
        + ", ".join(f"{slope:g}" for slope in LANDFORM.slopes)
        + ".",
        "degrees",
    ),
]
Resolution: TypeAlias = Annotated[
    float | None,
    Option(
        "Natural style: the slopes were measured on cells of this size, and no smaller valleys "
        "are cut. The default is maintenance / 10.",
        "m",
    ),
]
MeanRise: TypeAlias = Annotated[
    float | None,
    Option(
        "Natural style: the mean height of the ground above the nearest main stream, if that is "
        "on average 100 m away. By default it follows from the slopes.",
        "m",
    ),
]
RiseExponent: TypeAlias = Annotated[
    float, Option("Natural style: the mean rise grows as the mean distance to this power.")
]
ProfileExponent: TypeAlias = Annotated[
    float,
    Option(
        "Natural style: a valley side rises as the distance from its stream to this power. Below "
        "1, hills are convex."
    ),
]
CrestLength: TypeAlias = Annotated[
    float | None,
    Option(
        "Natural style: the median slope over the curvature of the crests. More makes them "
        "rounder. The default is twice the resolution.",
        "m",
    ),
]
FloorWidth: TypeAlias = Annotated[
    float | None,
    Option(
        "Natural style: the width of the floor of a valley that drains 1 km2. The default is "
        "maintenance / 10.",
        "m",
    ),
]
HypsometricIntegral: TypeAlias = Annotated[
    float | None,
    Option(
        "Natural style: the mean height as a share of the relief. Streams with heights of their "
        "own override it."
    ),
]


def landform_of(slopes: ArrayLike | None, **values: float | None) -> core.Landform:
    landform = core.Landform()
    for name, value in values.items():
        setattr(landform, name, value)
    if slopes is not None:
        angles = as_floats("slopes", slopes)
        if angles.shape != (len(core.slope_quantiles),):
            raise InputError(
                "slopes must be five angles, for the 5, 25, 50, 75 and 95% quantiles, not an "
                f"array of the shape {angles.shape}"
            )
        landform.slopes = angles.tolist()
    return landform


def style_parameters(
    style: str, options: core.Options, landform: core.Landform
) -> dict[str, object]:
    """Refuse an option of the other style, and give the keywords that this style adds."""
    if style == "paper":
        unused = [k for k in NATURAL_ONLY if getattr(landform, k) != getattr(LANDFORM, k)]
    else:
        unused = [k for k in PAPER_ONLY if getattr(options, k) != getattr(core.Options(), k)]
    if unused:
        raise InputError(f"{unused[0]} doesn't apply to the style {style!r}: choose the other one")
    if style == "paper":
        return {}
    return {"style": style} | {k: getattr(landform, k) for k in ("maintenance", *NATURAL_ONLY)}
