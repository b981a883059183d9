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
    Option("quadratic_koch (the paper's), koch, gosper, zigzag, or the points of any line."),
]

_ROOT_3 = 3**0.5
_GENERATORS: dict[str, ArrayLike] = {
    "quadratic_koch": core.default_generator(),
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
    sides: Annotated[int, Option("Of the regular polygon to start from.")] = 5,
    side: Annotated[float, Option("The length of each.", "m")] = 8.0,
    iterations: Annotated[int, Option("How often each edge is replaced by the generator.")] = 2,
    *,
    initiator: Polygon | ArrayLike | None = None,
    generator: _Generator = "quadratic_koch",
    random: Annotated[
        bool, Option("Mirror each copy of the generator, or not, by chance.")
    ] = False,
    seed: Seed = 0,
) -> Floats:
    """An anticlockwise (n, 2) outline, from a regular polygon or else from any ``initiator``.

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
    return core.fractal_basin(ring, _points(generator), iterations, random, seed)


@with_options
def similarity_dimension(generator: _Generator = "quadratic_koch") -> float:
    """log N / log (1 / r), or its like for a generator whose segments differ.

    >>> round(similarity_dimension(), 6)
    1.5
    """
    return core.similarity_dimension(_points(generator))


@with_options
def rasterize(
    outline: Polygon | ArrayLike,
    *,
    pixels: Annotated[int | None, Option("Along the longer side. Default 2,048.")] = None,
    cell_size: Annotated[float | None, Option("In place of pixels.", "m")] = None,
) -> Raster:
    """A boolean mask of the pixels whose centres are inside an outline.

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
        # Slightly large, so that rounding can't add a pixel.
        cell_size = np.ptp(points, axis=0).max() / ((pixels or 2048) - 1) * (1 + 1e-9)
    grid = Grid.over(points, as_length("cell_size", cell_size), polygon.crs)
    return wrap_raster(grid, grid.fill(polygon.rings).view(np.bool_))
