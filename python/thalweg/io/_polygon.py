"""Polygons in files."""

from collections.abc import Sequence

import numpy as np

from thalweg._errors import InputError
from thalweg._frame import LOOKS_LIKE_DEGREES, fits_degrees
from thalweg._polygon import Polygon
from thalweg._result import PathLike
from thalweg.io._files import reading
from thalweg.io._shapes import read_shapes


def read_polygon(
    path: PathLike,
    *,
    crs: object = None,
    layer: str | None = None,
    columns: Sequence[str] | None = None,
) -> Polygon:
    """Read a valley or a basin: the union of a file's polygons, or a table of an outline's points.

    ``crs``, ``layer`` and ``columns`` work as they do for ``read_centerline``.
    """
    with reading(path) as source:
        features = read_shapes(
            source, "polygon", crs=crs, layer=layer, columns=columns, hints=("basin", "valley")
        )
        if not features.parts:
            raise InputError("its polygons have no area")
        xy = np.concatenate(features.parts)
        if features.crs is None and fits_degrees(xy) and np.ptp(xy, axis=0).max() < 1:
            raise InputError(LOOKS_LIKE_DEGREES)
        return Polygon(features.parts, features.crs)
