"""Polygons in files."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from thalweg._base._errors import InputError
from thalweg._base._files import PathLike, reading
from thalweg._types._frame import LOOKS_LIKE_DEGREES, looks_like_degrees
from thalweg._types._polygon import Polygon
from thalweg.io._load import is_saved, load, refuse
from thalweg.io._shapes import read_shapes


def read_polygon(
    path: PathLike,
    *,
    crs: object = None,
    layer: str | None = None,
    columns: Sequence[str] | None = None,
) -> Polygon:
    """Read a valley or a basin: the union of a file's polygons, or a table of an outline's points.

    ``crs``, ``layer`` and ``columns`` work as they do for ``read_centerline``. A saved terrain or
    seepage result gives its outline.

    >>> tw.Centerline([(0, 0), (400, 0), (400, 300)]).write("corners.csv")
    >>> read_polygon("corners.csv").area
    60000.0
    """
    if is_saved(path):
        refuse("a saved result", crs=crs, layer=layer, columns=columns)
        result: Any = load(path)
        outline = (
            result.domain.outline if hasattr(result, "domain") else getattr(result, "basin", None)
        )
        if not isinstance(outline, Polygon):
            raise InputError(f"{path}: a {type(result).__name__} has no outline")
        return outline
    with reading(path) as source:
        features = read_shapes(
            source, "polygon", crs=crs, layer=layer, columns=columns, hints=("basin", "valley")
        )
        if not features.parts:
            raise InputError("its polygons have no area")
        xy = np.concatenate(features.parts)
        if features.crs is None and looks_like_degrees(xy):
            raise InputError(LOOKS_LIKE_DEGREES)
        return Polygon(features.parts, features.crs)
