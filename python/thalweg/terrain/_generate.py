"""Terrain for a new basin, or around a given network."""

from collections.abc import Callable
from typing import Annotated, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from thalweg._base._arrays import Floats, as_point, as_points, as_shape
from thalweg._base._errors import InputError
from thalweg._base._foreign import (
    is_foreign_shape,
)
from thalweg._base._options import Option, Seed, parameters_of, with_options
from thalweg._base._progress import Progress, reporter
from thalweg._core import terrain as core
from thalweg._types._centerline import Centerline
from thalweg._types._frame import Frame, frame_of
from thalweg._types._network import Network, as_network, forest_of
from thalweg._types._places import in_metres
from thalweg._types._polygon import Polygon, polygon_in
from thalweg.terrain import _style
from thalweg.terrain._alluvial_river import MeanderModel
from thalweg.terrain._floodplains import FloodplainArea, FloodplainWidth, finished
from thalweg.terrain._terrain import Terrain, wrap_terrain

_DEFAULTS = core.Options()
_GROWTH = core.GrowthOptions()

_Shape: TypeAlias = Annotated[tuple[int, int], Option("The rows and columns of the grid.")]
_BaseLevel: TypeAlias = Annotated[float, Option("The height of the outlet.", "m")]
_Gradient: TypeAlias = Annotated[
    float | None,
    Option(
        "The gradient p of a link of magnitude 1. "
        "The default is 0.25, or less to suit a given network. "
        "In the natural style it is twice the median slope.",
        "m/m",
    ),
]
_GradientExponent: TypeAlias = Annotated[
    float, Option("This is q, where a link of magnitude u has the gradient p (2u - 1)^q.")
]
_SidewallSlope: TypeAlias = Annotated[float, Option("The mean slope of valley sides.", "degrees")]
_SidewallSpread: TypeAlias = Annotated[
    float, Option("A link's valley sides differ from the mean slope by up to this.", "degrees")
]
_SourceWidth: TypeAlias = Annotated[
    float | None,
    Option("The width of a link of magnitude 1. The default is maintenance / 200.", "m"),
]
_WidthExponent: TypeAlias = Annotated[float, Option("Width grows as (2u - 1) to this power.")]
_StreamTension: TypeAlias = Annotated[
    float, Option("More tension at the streams makes sharper valleys.")
]
_RidgeTension: TypeAlias = Annotated[
    float, Option("More tension away from the streams makes sharper crests.")
]
_Roughness: TypeAlias = Annotated[
    float, Option("This scales the gullies on the slopes, from 0 for none to 1.")
]


def _parameters(
    function: Callable[..., Terrain],
    options: core.Options,
    growth: core.GrowthOptions | None = None,
) -> dict[str, object]:
    """Return the keywords of the paper's model that repeat a run, in the signature's order."""
    return {"shape": [options.rows, options.columns]} | {
        name: getattr(growth if hasattr(growth, name) else options, name)
        for name in parameters_of(function)
        if hasattr(options, name) or hasattr(growth, name)
    }


def _one_ring(outline: Polygon) -> Floats:
    """Return the outer ring. Holes are filled, since the paper's polygons have none."""
    for ring in outline.rings[1:]:
        if not Polygon(outline.xy).contains(ring[:2].mean(axis=0, keepdims=True))[0]:
            raise InputError("the outline has separate parts, and one trunk can drain only one")
    return outline.xy


@with_options
def generate(
    outline: Polygon | ArrayLike | None = None,
    trunk: Centerline | ArrayLike | None = None,
    shape: _Shape = (_DEFAULTS.rows, _DEFAULTS.columns),
    seed: Seed = _DEFAULTS.seed,
    *,
    outlet: ArrayLike | None = None,
    maintenance: Annotated[
        float | None,
        Option(
            "The constant of channel maintenance is the area over the length of the streams. "
            "The default is the square root of the area / 32, or / 80 in the natural style.",
            "m",
        ),
    ] = _GROWTH.maintenance,
    junction: Annotated[
        float, Option("A tributary joins at this mean fraction of a link, from its lower end.")
    ] = _GROWTH.junction,
    junction_spread: Annotated[
        float, Option("The fraction at which it joins varies by up to this.")
    ] = _GROWTH.junction_spread,
    extension: Annotated[
        float,
        Option("A tributary covers this mean fraction of the distance to its polygon's edge."),
    ] = _GROWTH.extension,
    extension_spread: Annotated[
        float, Option("The fraction that it covers varies by up to this.")
    ] = _GROWTH.extension_spread,
    obtuse_bias: Annotated[
        float,
        Option("In a stream's lowest third, this is the probability of joining on the outer side."),
    ] = _GROWTH.obtuse_bias,
    alternation: Annotated[
        float, Option("In a stream's middle third, this is the probability of alternating sides.")
    ] = _GROWTH.alternation,
    base_level: _BaseLevel = _DEFAULTS.base_level,
    gradient: _Gradient = _DEFAULTS.gradient,
    gradient_exponent: _GradientExponent = _DEFAULTS.gradient_exponent,
    sidewall_slope: _SidewallSlope = _DEFAULTS.sidewall_slope,
    sidewall_spread: _SidewallSpread = _DEFAULTS.sidewall_spread,
    source_width: _SourceWidth = _DEFAULTS.source_width,
    width_exponent: _WidthExponent = _DEFAULTS.width_exponent,
    stream_tension: _StreamTension = _DEFAULTS.stream_tension,
    ridge_tension: _RidgeTension = _DEFAULTS.ridge_tension,
    roughness: _Roughness = _DEFAULTS.roughness,
    style: _style.Style = "paper",
    slopes: _style.Slopes = None,
    resolution: _style.Resolution = None,
    mean_rise: _style.MeanRise = None,
    rise_exponent: _style.RiseExponent = _style.LANDFORM.rise_exponent,
    profile_exponent: _style.ProfileExponent = _style.LANDFORM.profile_exponent,
    crest_length: _style.CrestLength = None,
    floor_width: _style.FloorWidth = None,
    hypsometric_integral: _style.HypsometricIntegral = None,
    floodplains: MeanderModel | None = None,
    floodplain_width: FloodplainWidth = None,
    floodplain_area: FloodplainArea = None,
    progress: Progress = False,
) -> Terrain:
    """Add tributaries to a trunk until they drain an outline, and raise the ground between.

    Parameters
    ----------
    outline : Polygon or array_like, optional
        The basin's outline, in metres. By default it is a leaf shape 12 km long.
    trunk : Centerline or array_like, optional
        The main stream, in metres, whose end nearer to the outline is the outlet. By default it
        runs down the middle of the outline.
    outlet : array_like, optional
        The default trunk ends at the point of the outline nearest to this (x, y), in metres or in
        the coordinates that the outline came in.
    floodplains : callable, optional
        Give ``thalweg.meander.simulate`` for large rivers to meander on level floodplains.
    progress : bool or callable
        True shows a progress bar, and a function is called with the fraction done.

    Returns
    -------
    Terrain
        The grid of heights in metres, with the streams and the surface that it comes from.

    Examples
    --------
    >>> generate(shape=(64, 48), maintenance=1000).dem
    <Raster: 64 rows, 48 columns, float32>
    """
    rows, columns = as_shape("shape", shape)
    options = core.Options(
        rows=rows,
        columns=columns,
        base_level=base_level,
        gradient=gradient,
        gradient_exponent=gradient_exponent,
        sidewall_slope=sidewall_slope,
        sidewall_spread=sidewall_spread,
        source_width=source_width,
        width_exponent=width_exponent,
        stream_tension=stream_tension,
        ridge_tension=ridge_tension,
        roughness=roughness,
        seed=seed,
    )
    landform = _style.landform_of(
        slopes,
        maintenance=maintenance,
        resolution=resolution,
        mean_rise=mean_rise,
        rise_exponent=rise_exponent,
        profile_exponent=profile_exponent,
        crest_length=crest_length,
        floor_width=floor_width,
        hypsometric_integral=hypsometric_integral,
    )
    styled = _style.style_parameters(style, options, landform)
    frame, ring, trunk_xy = Frame(), np.empty((0, 2)), np.empty((0, 2))
    if outline is not None:
        polygon = outline if isinstance(outline, Polygon) else Polygon(outline)
        frame, ring = frame_of(polygon), _one_ring(polygon)
    if outlet is not None and trunk is not None:
        raise InputError("give trunk or outlet, not both")
    outlet_xy = np.empty((0, 2)) if outlet is None else as_point("outlet", outlet)
    outlet_xy = in_metres("outlet", outlet_xy, frame, ring)
    if trunk is not None and is_foreign_shape(trunk):
        trunk = Centerline(trunk)
    if isinstance(trunk, Centerline):
        trunk_xy = frame.adopt("the trunk", trunk.xy, frame_of(trunk))
    elif trunk is not None:
        trunk_xy = Centerline(as_points("trunk", trunk)).xy
    growth = core.GrowthOptions(
        outlet=outlet_xy,
        maintenance=maintenance if style == "paper" else None,
        junction=junction,
        junction_spread=junction_spread,
        extension=extension,
        extension_spread=extension_spread,
        obtuse_bias=obtuse_bias,
        alternation=alternation,
    )
    with reporter(progress, "terrain") as report:
        fields = (
            core.generate(ring, trunk_xy, growth, options, report)
            if style == "paper"
            else core.generate_landscape(ring, trunk_xy, growth, landform, options, report)
        )
    parameters = _parameters(generate, options, growth) | styled
    parameters["outlet"] = None if outlet is None else outlet_xy[0].tolist()
    terrain = wrap_terrain(fields, (rows, columns), frame, parameters)
    return finished(terrain, floodplains, floodplain_width, floodplain_area)


@with_options
def from_network(
    net: Network,
    basin: Polygon | ArrayLike | None = None,
    shape: _Shape = (_DEFAULTS.rows, _DEFAULTS.columns),
    *,
    seed: Seed = _DEFAULTS.seed,
    base_level: _BaseLevel = _DEFAULTS.base_level,
    gradient: _Gradient = _DEFAULTS.gradient,
    gradient_exponent: _GradientExponent = _DEFAULTS.gradient_exponent,
    sidewall_slope: _SidewallSlope = _DEFAULTS.sidewall_slope,
    sidewall_spread: _SidewallSpread = _DEFAULTS.sidewall_spread,
    source_width: _SourceWidth = _DEFAULTS.source_width,
    width_exponent: _WidthExponent = _DEFAULTS.width_exponent,
    stream_tension: _StreamTension = _DEFAULTS.stream_tension,
    ridge_tension: _RidgeTension = _DEFAULTS.ridge_tension,
    roughness: _Roughness = _DEFAULTS.roughness,
    style: _style.Style = "paper",
    maintenance: Annotated[
        float | None,
        Option(
            "Natural style: tributaries are added until the area over the length of the streams "
            "is this. The default is the square root of the area / 80.",
            "m",
        ),
    ] = None,
    slopes: _style.Slopes = None,
    resolution: _style.Resolution = None,
    mean_rise: _style.MeanRise = None,
    rise_exponent: _style.RiseExponent = _style.LANDFORM.rise_exponent,
    profile_exponent: _style.ProfileExponent = _style.LANDFORM.profile_exponent,
    crest_length: _style.CrestLength = None,
    floor_width: _style.FloorWidth = None,
    hypsometric_integral: _style.HypsometricIntegral = None,
    floodplains: MeanderModel | None = None,
    floodplain_width: FloodplainWidth = None,
    floodplain_area: FloodplainArea = None,
    progress: Progress = False,
) -> Terrain:
    """Raise the ground around any network.

    Parameters
    ----------
    net : Network
        The streams. Their ``elevation`` is used if they have one, and ``gradient`` otherwise.
    basin : Polygon or array_like, optional
        The outline, in the network's metres. By default a convex one is drawn around the streams.
    floodplains : callable, optional
        Give ``thalweg.meander.simulate`` for large rivers to meander on level floodplains.
    progress : bool or callable
        True shows a progress bar, and a function is called with the fraction done.

    Returns
    -------
    Terrain
        The grid of heights in metres, with the streams and the surface that it comes from.

    Examples
    --------
    >>> net = tw.drainage.grow((8, 8), outlets=[(7, 4)], cell_size=100)
    >>> from_network(net, shape=(64, 64)).network.elevation.min().item()
    0.0
    """
    rows, columns = as_shape("shape", shape)
    options = core.Options(
        rows=rows,
        columns=columns,
        base_level=base_level,
        gradient=gradient,
        gradient_exponent=gradient_exponent,
        sidewall_slope=sidewall_slope,
        sidewall_spread=sidewall_spread,
        source_width=source_width,
        width_exponent=width_exponent,
        stream_tension=stream_tension,
        ridge_tension=ridge_tension,
        roughness=roughness,
        seed=seed,
    )
    landform = _style.landform_of(
        slopes,
        maintenance=maintenance,
        resolution=resolution,
        mean_rise=mean_rise,
        rise_exponent=rise_exponent,
        profile_exponent=profile_exponent,
        crest_length=crest_length,
        floor_width=floor_width,
        hypsometric_integral=hypsometric_integral,
    )
    styled = _style.style_parameters(style, options, landform)
    if style == "paper" and maintenance is not None:
        raise InputError("maintenance doesn't apply to a given network in the style 'paper'")
    net = as_network("net", net)
    rings = () if basin is None else polygon_in(frame_of(net), "the basin", basin).rings
    elevation = np.empty(0) if net.elevation is None else net.elevation
    with reporter(progress, "terrain") as report:
        given = net.xy, forest_of(net), rings, elevation
        fields = (
            core.from_network(*given, options, report)
            if style == "paper"
            else core.landscape_from_network(*given, landform, options, report)
        )
    parameters = _parameters(from_network, options) | styled
    terrain = wrap_terrain(fields, (rows, columns), frame_of(net), parameters)
    return finished(terrain, floodplains, floodplain_width, floodplain_area)
