"""Fractal outlines, and masks from outlines."""

from typing import Annotated, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from thalweg._base._arrays import Floats, as_length, as_points
from thalweg._base._errors import InputError
from thalweg._base._options import Option, Seed, with_options
from thalweg._core import skeleton as core
from thalweg._types._grid import Grid
from thalweg._types._polygon import Polygon, signed_area
from thalweg._types._raster import Raster, wrap_raster

_Generator: TypeAlias = Annotated[
    Literal["quadratic_koch", "koch", "gosper", "zigzag"] | ArrayLike,
    Option(
        "The line that replaces each edge. It is quadratic_koch (the paper's), koch, gosper, "
        "zigzag, or the points of any line."
    ),
]

_DEFAULTS = core.BasinOptions()
_ROOT_3 = 3**0.5
_GENERATORS: dict[str, ArrayLike] = {
    "quadratic_koch": _DEFAULTS.generator,
    "koch": [(0, 0), (2, 0), (3, -_ROOT_3), (4, 0), (6, 0)],
    "gosper": [(0, 0), (2, 0), (3, _ROOT_3), (5, _ROOT_3)],
    "zigzag": [(0, 0), (2, 1), (3, -1), (5, 0)],
}


def _points(generator: str | ArrayLike) -> Floats:
    return as_points(
        "generator", _GENERATORS[generator] if isinstance(generator, str) else generator
    )


@with_options
def fractal_basin(
    sides: Annotated[int, Option("The number of sides of the regular polygon to start from.")] = 5,
    side: Annotated[float, Option("The length of each side of that polygon.", "m")] = 8.0,
    iterations: Annotated[
        int, Option("How often each edge is replaced by the generator.")
    ] = _DEFAULTS.iterations,
    *,
    initiator: Polygon | ArrayLike | None = None,
    generator: _Generator = "quadratic_koch",
    random: Annotated[
        bool, Option("Mirror each copy of the generator with probability 1/2.")
    ] = _DEFAULTS.random,
    seed: Seed = _DEFAULTS.seed,
) -> Floats:
    """Make a fractal outline by replacing each edge of a polygon with a generator.

    Parameters
    ----------
    initiator : Polygon or array_like, optional
        The outline to start from, in metres. By default it is a regular polygon.

    Returns
    -------
    numpy.ndarray
        The (n, 2) points of the outline in metres, anticlockwise.

    Examples
    --------
    >>> round(Polygon(fractal_basin(sides=5, side=8.0, iterations=2)).perimeter)
    160
    """
    if initiator is None:
        ring = core.regular_polygon(sides, side)
    else:
        polygon = initiator if isinstance(initiator, Polygon) else Polygon(initiator)
        if len(polygon.rings) > 1:
            raise InputError(f"the initiator must be one outline, not {len(polygon.rings)}")
        ring = polygon.xy if signed_area(polygon.xy) > 0 else np.roll(polygon.xy[::-1], 1, axis=0)
    options = core.BasinOptions(
        generator=_points(generator), iterations=iterations, random=random, seed=seed
    )
    return core.fractal_basin(ring, options)


@with_options
def similarity_dimension(generator: _Generator = "quadratic_koch") -> float:
    """Compute the similarity dimension of the curve that a generator makes.

    Returns
    -------
    float
        The D that solves sum(r ** D) = 1, where r is the length of a segment over the span of the
        generator. For N equal segments it is log N / log (1 / r).

    Examples
    --------
    >>> round(similarity_dimension(), 6)
    1.5
    """
    return core.similarity_dimension(_points(generator))


@with_options
def rasterize(
    outline: Polygon | ArrayLike,
    *,
    pixels: Annotated[
        int | None, Option("The number of pixels along the longer side. The default is 2,048.")
    ] = None,
    cell_size: Annotated[
        float | None, Option("The side of a pixel, if pixels isn't given.", "m")
    ] = None,
) -> Raster:
    """Make a mask of the pixels whose centres are inside an outline.

    Parameters
    ----------
    outline : Polygon or array_like
        The outline, in metres.

    Returns
    -------
    Raster
        A boolean mask in the outline's coordinate system.

    Examples
    --------
    >>> rasterize([(0, 0), (4, 0), (4, 2)], pixels=9).shape
    (5, 9)
    """
    polygon = outline if isinstance(outline, Polygon) else Polygon(outline)
    points = np.concatenate(polygon.rings)
    if cell_size is not None and pixels is not None:
        raise InputError("give pixels or cell_size, not both")
    if cell_size is None:
        if pixels is not None and pixels < 2:
            raise InputError(f"pixels must be at least 2, not {pixels}")
        # The cells are slightly too large, so that rounding can't add a pixel.
        cell_size = np.ptp(points, axis=0).max() / ((pixels or 2048) - 1) * (1 + 1e-9)
    grid = Grid.over(points, as_length("cell_size", cell_size), polygon.crs)
    return wrap_raster(grid, grid.fill(polygon.rings).view(np.bool_))
