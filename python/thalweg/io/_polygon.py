"""Reads and writes polygons."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from thalweg._base._errors import InputError
from thalweg._base._files import PathLike
from thalweg._types._frame import LOOKS_LIKE_DEGREES, looks_like_degrees
from thalweg._types._notes import collects_notes
from thalweg._types._polygon import Polygon
from thalweg.io._degrees import joined_at_antimeridian
from thalweg.io._features import Polygons, Request
from thalweg.io._formats import reading
from thalweg.io._held import Readable
from thalweg.io._load import is_saved, load, refuse_options
from thalweg.io._rings import converted, nested
from thalweg.io._row_order import in_order
from thalweg.io._shapes import read_shapes, write_shapes

_LAYER_HINTS = ("basin", "valley")


@collects_notes
def read_polygon(
    path: Readable,
    *,
    crs: object = None,
    layer: str | None = None,
    columns: Sequence[str] | None = None,
) -> Polygon:
    """Read the outline of a valley or a basin.

    A GIS file gives the union of its polygons, and a table lists the points of an outline. A
    saved terrain or seepage result gives its outline.

    Parameters
    ----------
    path : str, path or object
        The file, whose suffix picks the format. docs/files.md lists them. It can also be
        a GeoDataFrame, a geometry or a pandas table, as in docs/python-types.md.
    crs : str, int or pyproj.CRS, optional
        A coordinate system that overrides the file's, such as 'EPSG:4326', or 'local' for plain
        metres.
    layer : str, optional
        The layer to read, if the file has several.
    columns : pair of str, optional
        The names of the columns of x and y in a text table.

    Returns
    -------
    Polygon
        The outline and its holes, in metres.

    Examples
    --------
    >>> tw.Centerline([(0, 0), (400, 0), (400, 300)]).write("corners.csv")
    >>> read_polygon("corners.csv").area
    60000.0
    """
    if is_saved(path):
        refuse_options("a saved result", crs=crs, layer=layer, columns=columns)
        result: Any = load(path)
        outline = (
            result.domain.outline if hasattr(result, "domain") else getattr(result, "basin", None)
        )
        if not isinstance(outline, Polygon):
            raise InputError(f"{path}: a {type(result).__name__} has no outline")
        return outline
    with reading(path) as source:
        features = read_shapes(source, Request("polygon", crs, layer, columns, _LAYER_HINTS))
        features = in_order(features, "polygon")
        if not features.parts:
            raise InputError("its polygons have no area")
        xy = np.concatenate(features.parts)
        if features.crs is None and looks_like_degrees(xy):
            raise InputError(LOOKS_LIKE_DEGREES)
        return Polygon(joined_at_antimeridian(features.parts, features.crs), features.crs)


def write_polygons(
    polygons: Sequence[Polygon], attributes: Mapping[str, ArrayLike], path: PathLike
) -> None:
    """Write one layer with a feature for each polygon, in the ``source_crs`` of the first.

    Each attribute has a number or a text for each polygon. A Shapefile allows their names 10
    characters.
    """
    write_shapes(polygon_shapes(polygons, attributes), path)


def polygon_shapes(polygons: Sequence[Polygon], attributes: Mapping[str, ArrayLike]) -> Polygons:
    if not polygons:
        raise InputError("there are no polygons to write")
    crs = polygons[0].source_crs
    if any((polygon.crs is None) != (crs is None) for polygon in polygons):
        raise InputError("polygons with and without a coordinate system can't share a layer")
    for name, values in attributes.items():
        if np.shape(values) != (len(polygons),):
            raise InputError(f"{name!r} needs one value for each of {len(polygons)} polygon(s)")
    parts = [converted(nested(polygon.rings), polygon.crs, crs) for polygon in polygons]
    return Polygons(parts, attributes, crs)


def write_polygon(polygon: Polygon, path: PathLike) -> None:
    write_polygons([polygon], {"area": [polygon.area], "perimeter": [polygon.perimeter]}, path)
