"""Terrain for a new basin, or around a given network."""

from typing import Annotated, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from thalweg._base._arrays import Floats, as_point, as_points, as_shape
from thalweg._base._errors import InputError
from thalweg._base._options import Option, Seed, parameters_of, with_options
from thalweg._base._progress import Progress, reporter
from thalweg._core import terrain as core
from thalweg._types._centerline import Centerline
from thalweg._types._frame import Frame, frame_of
from thalweg._types._network import Network, as_network, forest_of
from thalweg._types._polygon import Polygon, polygon_in
from thalweg.terrain._terrain import Terrain

_Shape: TypeAlias = Annotated[tuple[int, int], Option("The rows and columns of the grid.")]
_BaseLevel: TypeAlias = Annotated[float, Option("The height of the outlet.", "m")]
_Gradient: TypeAlias = Annotated[
    float | None,
    Option(
        "p: the gradient of a link of magnitude 1. Default 0.25, or less to suit a given network.",
        "m/m",
    ),
]
_GradientExponent: TypeAlias = Annotated[
    float, Option("q: a link of magnitude u has the gradient p (2u - 1)^q.")
]
_SidewallSlope: TypeAlias = Annotated[float, Option("The mean slope of valley sides.", "degrees")]
_SidewallSpread: TypeAlias = Annotated[
    float, Option("The most by which a link's sides differ from that.", "degrees")
]
_SourceWidth: TypeAlias = Annotated[
    float | None, Option("The width of a link of magnitude 1. Default maintenance / 200.", "m")
]
_WidthExponent: TypeAlias = Annotated[float, Option("Width grows as (2u - 1) to this power.")]
_StreamTension: TypeAlias = Annotated[float, Option("Tension at streams. More makes a sharper V.")]
_RidgeTension: TypeAlias = Annotated[float, Option("Tension elsewhere. More makes sharper crests.")]
_Roughness: TypeAlias = Annotated[float, Option("Gullies on the slopes, from 0 for none to 1.")]


def _settings(function: Any, given: dict[str, Any]) -> dict[str, Any]:
    values = {name: given[name] for name in parameters_of(function)}
    return values | {"shape": list(as_shape("shape", values["shape"]))}


def _one_ring(outline: Polygon) -> Floats:
    """Holes are filled, since the paper's polygons have none."""
    for ring in outline.rings[1:]:
        if not Polygon(outline.xy).contains(ring[:2].mean(axis=0, keepdims=True))[0]:
            raise InputError("the outline has separate parts, and one trunk can drain only one")
    return outline.xy


@with_options
def generate(
    outline: Polygon | ArrayLike | None = None,
    trunk: Centerline | ArrayLike | None = None,
    shape: _Shape = (1024, 1024),
    seed: Seed = 0,
    *,
    outlet: ArrayLike | None = None,
    maintenance: Annotated[
        float | None,
        Option(
            "The constant of channel maintenance: area over the length of streams. "
            "Default the square root of the area / 32.",
            "m",
        ),
    ] = None,
    junction: Annotated[
        float, Option("Where a tributary joins, as a share of the link from its lower end.")
    ] = 0.5,
    junction_spread: Annotated[float, Option("The most by which that varies.")] = 0.2,
    extension: Annotated[
        float, Option("A tributary's share of the way to the edge of its polygon.")
    ] = 0.75,
    extension_spread: Annotated[float, Option("The most by which that varies.")] = 0.15,
    obtuse_bias: Annotated[
        float, Option("The chance of a tributary on the outer side, in a stream's lowest third.")
    ] = 0.75,
    alternation: Annotated[
        float, Option("The chance of one opposite the next downstream, in its middle third.")
    ] = 0.75,
    base_level: _BaseLevel = 0.0,
    gradient: _Gradient = None,
    gradient_exponent: _GradientExponent = -0.6,
    sidewall_slope: _SidewallSlope = 30.0,
    sidewall_spread: _SidewallSpread = 5.0,
    source_width: _SourceWidth = None,
    width_exponent: _WidthExponent = 0.4,
    stream_tension: _StreamTension = 5.0,
    ridge_tension: _RidgeTension = 0.0,
    roughness: _Roughness = 0.5,
    progress: Progress = False,
) -> Terrain:
    """Add tributaries to a ``trunk`` until they drain an ``outline``, and raise the ground between.

    The default outline is a leaf 12 km long, and the default trunk runs down the outline's middle,
    to the place on it nearest to ``outlet`` if that is given. The end of a given trunk that is
    nearer to the outline is the outlet.

    >>> generate(shape=(64, 48), maintenance=1000).dem
    <Raster: 64 rows, 48 columns, float32>
    """
    settings = _settings(generate, locals())
    frame, ring, course = Frame(), np.empty((0, 2)), np.empty((0, 2))
    if outline is not None:
        polygon = outline if isinstance(outline, Polygon) else Polygon(outline)
        frame, ring = frame_of(polygon), _one_ring(polygon)
    if outlet is not None and trunk is not None:
        raise InputError("give trunk or outlet, not both")
    mouth = np.empty((0, 2)) if outlet is None else as_point("outlet", outlet)
    if isinstance(trunk, Centerline):
        course = frame.adopt("the trunk", trunk.xy, frame_of(trunk))
    elif trunk is not None:
        course = Centerline(as_points("trunk", trunk)).xy
    with reporter(progress, "terrain") as report:
        made = core.generate_terrain(ring, course, mouth, settings, report)
    return Terrain._made(
        made, frame, settings | {"outlet": None if outlet is None else mouth[0].tolist()}
    )


@with_options
def from_network(
    net: Network,
    basin: Polygon | ArrayLike | None = None,
    shape: _Shape = (1024, 1024),
    *,
    seed: Seed = 0,
    base_level: _BaseLevel = 0.0,
    gradient: _Gradient = None,
    gradient_exponent: _GradientExponent = -0.6,
    sidewall_slope: _SidewallSlope = 30.0,
    sidewall_spread: _SidewallSpread = 5.0,
    source_width: _SourceWidth = None,
    width_exponent: _WidthExponent = 0.4,
    stream_tension: _StreamTension = 5.0,
    ridge_tension: _RidgeTension = 0.0,
    roughness: _Roughness = 0.5,
    progress: Progress = False,
) -> Terrain:
    """Raise the ground around any network, inside ``basin`` or else a convex outline.

    The network's own ``elevation`` is used if it has one, and ``gradient`` if not.

    >>> net = tw.drainage.grow((8, 8), outlets=[(7, 4)], cell_size=100)
    >>> from_network(net, shape=(64, 64)).network.elevation.min().item()
    0.0
    """
    settings = _settings(from_network, locals())
    net = as_network("net", net)
    rings = () if basin is None else polygon_in(frame_of(net), "the basin", basin).rings
    elevation = np.empty(0) if net.elevation is None else net.elevation
    with reporter(progress, "terrain") as report:
        made = core.around(net.xy, forest_of(net), rings, elevation, settings, report)
    return Terrain._made(made, frame_of(net), settings)
