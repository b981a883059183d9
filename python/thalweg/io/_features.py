"""The data that pass between a vector format's reader or writer and the rest of the package."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thalweg._base._arrays import Floats
from thalweg._base._errors import InputError
from thalweg._types._fill_values import fill_points, is_fill_value
from thalweg._types._notes import note
from thalweg.io._rings import MultiPolygon

Shape: TypeAlias = Literal["line", "polygon", "any"]
"""With "any", each point, line and ring is a part, and keeps the row of its feature."""


class HoldsPolygonsError(InputError):
    """Lines were asked of a file that has only polygons."""


class Request(NamedTuple):
    """What a reader is asked to take from a file."""

    shape: Shape

    crs: object = None
    """This overrides the file's coordinate system."""

    layer: str | None = None

    columns: Sequence[str] | None = None
    """These name the columns of x and y in a text table."""

    layer_hints: Sequence[str] = ()
    """If no layer is named, one with these words in its name is preferred, in this order."""


class Features(NamedTuple):
    """What a reader gives: lines or rings, with a table of attributes."""

    parts: list[Floats]
    """Each line or ring is an (n, 2) array in the file's coordinates."""

    rows: NDArray[np.intp] | None
    """This gives each part's row of the table, or is None if each point has its own row."""

    crs: object
    names: Sequence[str]
    column: Callable[[int], Floats]
    """This reads a column as numbers, with NaN where one is missing."""

    heights: Floats | None = None
    """This gives the Z of each point of all the parts, if every point has one."""

    text: Callable[[int], Iterable[object]] | None = None
    """This gives a column's cells as they are, for a column that holds words."""


def cells_of(features: Features, column: int) -> list[str]:
    """Give a column as text, which is empty where a value is missing."""

    def text(value: object) -> str:
        if isinstance(value, float | np.floating):
            return "" if np.isnan(value) else f"{value:.15g}"
        return "" if value is None else str(value).replace("\0", "").strip()

    return list(map(text, (features.text or features.column)(column)))


class Lines(NamedTuple):
    """What a writer takes: lines, with a table of attributes."""

    parts: Sequence[Floats]
    """Each line is an (n, 2) array in ``crs``, or an (n, 3) array with Z."""

    attributes: Mapping[str, ArrayLike]
    """Each attribute has a value for each line."""

    crs: str | None

    point_attributes: Mapping[str, ArrayLike] | None = None
    """A single line may have a value at each point, which a format keeps instead if it can."""


class Polygons(NamedTuple):
    """What a writer also takes: polygons, with a table of attributes."""

    parts: Sequence[MultiPolygon]
    """Each polygon is in ``crs``, and becomes one feature."""

    attributes: Mapping[str, ArrayLike]
    """Each attribute has a value for each polygon."""

    crs: str | None


Shapes: TypeAlias = Lines | Polygons


class Parts(NamedTuple):
    """The fields of Features that come from the geometries."""

    parts: list[Floats]
    rows: NDArray[np.intp] | None
    heights: Floats | None


def _without_fill_corners(polygons: NDArray[Any]) -> NDArray[Any]:
    """Leave out the corners that mean a missing position, before they can distort a union."""
    import shapely

    rings, polygon_of_ring = shapely.get_rings(polygons, return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    is_fill = fill_points(xy)
    if not is_fill.any() or np.bincount(ring[~is_fill], minlength=len(rings)).min() < 4:
        return polygons
    x, y = xy[is_fill][0]
    note(f"left out the corner(s) at ({x:g}, {y:g}), which means a missing position")
    rings = shapely.linearrings(xy[~is_fill], indices=ring[~is_fill])
    return np.asarray(shapely.polygons(rings, indices=polygon_of_ring))


def parts_of(geometries: NDArray[Any], shape: Shape) -> Parts:
    """Split an array of Shapely geometries into simple lines or rings."""
    import shapely

    singles, rows = shapely.get_parts(geometries, return_index=True)
    while (shapely.get_type_id(singles) >= shapely.GeometryType.MULTIPOINT).any():
        singles, within = shapely.get_parts(singles, return_index=True)
        rows = rows[within]
    dimensions = np.where(shapely.is_empty(singles), -1, shapely.get_dimensions(singles))
    if not (dimensions >= 0).any():
        raise InputError("there are no shapes in it")
    if (dimensions == 0).all() and len(singles) == len(geometries):
        return Parts([shapely.get_coordinates(singles)], None, None)
    if shape == "any":
        rings, within = shapely.get_rings(singles[dimensions == 2], return_index=True)
        is_simple = np.isin(dimensions, (0, 1))
        singles = np.concatenate([singles[is_simple], rings])
        rows = np.concatenate([rows[is_simple], rows[dimensions == 2][within]])
    elif shape == "polygon" and (dimensions == 2).any():
        # Neighbouring polygons, such as catchments, make one area.
        area = shapely.union_all(
            shapely.make_valid(_without_fill_corners(singles[dimensions == 2]))
        )
        singles = shapely.get_rings(shapely.get_parts(area))
        rows = np.zeros(len(singles), dtype=np.intp)
    elif (dimensions == 1).any():
        singles, rows = singles[dimensions == 1], rows[dimensions == 1]
        if shape == "polygon" and not shapely.is_closed(singles).all():
            raise InputError("it holds open lines, not a polygon")
    elif 2 in dimensions:
        raise HoldsPolygonsError(f"it holds polygons, not a {shape}")
    else:
        raise InputError(f"it holds points, not a {shape}")
    ends = np.cumsum(shapely.get_num_coordinates(singles)).tolist()
    xy = shapely.get_coordinates(singles)
    parts = [xy[start:end] for start, end in zip([0, *ends], ends, strict=False)]
    if not len(singles) or not shapely.has_z(singles).all():
        return Parts(parts, rows, None)
    heights = shapely.get_coordinates(singles, include_z=True)[:, 2]
    # Files fill an unused Z with zeros, or with a huge negative number.
    is_known = ~np.isnan(heights) & ~is_fill_value(heights)
    return Parts(parts, rows, heights if heights[is_known].any() else None)
