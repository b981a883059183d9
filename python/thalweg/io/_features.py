"""What a file of shapes holds, whatever its format."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from thalweg._base._arrays import Floats
from thalweg._base._errors import InputError

Shape: TypeAlias = Literal["line", "polygon"]


class Features(NamedTuple):
    """Lines or rings, with a table of attributes."""

    parts: list[Floats]
    """In the file's own coordinates."""

    rows: NDArray[np.intp] | None
    """The row of the table for each part; None if there is one part, with a row for each point."""

    crs: object
    names: Sequence[str]
    column: Callable[[int], Floats]
    """Reads a column as numbers, with NaN where one is missing."""

    heights: Floats | None = None
    """At each point of all the parts, if they all have one."""


def parts_of(shapely: Any, geometries: Any, shape: Shape) -> tuple[list[Floats], Any, Any]:
    """The ``parts``, ``rows`` and ``heights`` of Features, from an array of Shapely geometries."""
    singles, rows = shapely.get_parts(geometries, return_index=True)
    while (shapely.get_type_id(singles) >= shapely.GeometryType.MULTIPOINT).any():
        singles, within = shapely.get_parts(singles, return_index=True)
        rows = rows[within]
    dimensions = np.where(shapely.is_empty(singles), -1, shapely.get_dimensions(singles))
    if not (dimensions >= 0).any():
        raise InputError("there are no shapes in it")
    if (dimensions == 0).all() and len(singles) == len(geometries):
        return [shapely.get_coordinates(singles)], None, None
    if shape == "polygon" and (dimensions == 2).any():
        # Neighbouring polygons, such as catchments, make one area.
        area = shapely.union_all(shapely.make_valid(singles[dimensions == 2]))
        singles = shapely.get_rings(shapely.get_parts(area))
        rows = np.zeros(len(singles), dtype=np.intp)
    elif (dimensions == 1).any():
        singles, rows = singles[dimensions == 1], rows[dimensions == 1]
        if shape == "polygon" and not shapely.is_closed(singles).all():
            raise InputError("it holds open lines, not a polygon")
    else:
        raise InputError(f"it holds {'polygons' if 2 in dimensions else 'points'}, not a {shape}")
    ends = np.cumsum(shapely.get_num_coordinates(singles)).tolist()
    xy = shapely.get_coordinates(singles)
    parts = [xy[start:end] for start, end in zip([0, *ends], ends, strict=False)]
    if not len(singles) or not shapely.has_z(singles).all():
        return parts, rows, None
    heights = shapely.get_coordinates(singles, include_z=True)[:, 2]
    # Files fill an unused Z with zeros, or with a huge negative number.
    return parts, rows, heights if heights.any() and np.abs(heights).max() < 1e12 else None
