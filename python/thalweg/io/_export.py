"""Converts the data types to those of other libraries, with the content of their files."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from thalweg._base._errors import import_extra
from thalweg._types._centerline import Centerline
from thalweg._types._frame import LOCAL, frame_of
from thalweg._types._network import Network
from thalweg._types._polygon import Polygon
from thalweg._types._raster import Raster
from thalweg.io import _gis, _xarray
from thalweg.io._features import Lines, Polygons, Shapes
from thalweg.io._links import link_lines
from thalweg.io._polygon import polygon_shapes


def _shapes(data: object) -> Shapes:
    if isinstance(data, Polygon):
        return polygon_shapes([data], {"area": [data.area], "perimeter": [data.perimeter]})
    if isinstance(data, Network):
        return link_lines(data) if data.length else Lines([], {}, data.source_crs)
    lines: Any = data if isinstance(data, Sequence) else [data]
    parts = [frame_of(line).to_source(line.xy) for line in lines]
    return Lines(parts, {"width": [line.width for line in lines]}, lines[0].source_crs)


def to_geopandas(data: object) -> Any:
    """Convert a data type, or a list of centerlines in one system."""
    geopandas = import_extra("pandas", "geopandas", "to_geopandas")
    shapes = _shapes(data)
    geometries = list(_gis.geometries_of(shapes)[0]) if shapes.parts else []
    frame = geopandas.GeoDataFrame(dict(shapes.attributes), geometry=geometries, crs=shapes.crs)
    if shapes.crs is None:
        frame.attrs["crs"] = LOCAL
    return frame


def _geometry(shapes: Shapes, row: int) -> dict[str, Any]:
    if not isinstance(shapes, Polygons):
        return {"type": "LineString", "coordinates": shapes.parts[row].tolist()}
    parts = [[ring.tolist() for ring in part] for part in shapes.parts[row]]
    if len(parts) == 1:
        return {"type": "Polygon", "coordinates": parts[0]}
    return {"type": "MultiPolygon", "coordinates": parts}


def geo_interface(data: object) -> dict[str, Any]:
    """Describe a line or a polygon as a GeoJSON geometry, and a network as a feature a link."""
    shapes = _shapes(data)
    if isinstance(data, Network):
        columns = {name: np.asarray(each).tolist() for name, each in shapes.attributes.items()}
        features = [
            {
                "type": "Feature",
                "properties": {name: values[row] for name, values in columns.items()},
                "geometry": _geometry(shapes, row),
            }
            for row in range(len(shapes.parts))
        ]
        described: dict[str, Any] = {"type": "FeatureCollection", "features": features}
    else:
        described = _geometry(shapes, 0)
    if shapes.crs is None:
        return described | {"description": _gis.LOCAL_NOTE}
    return described | {"crs": {"type": "name", "properties": {"name": shapes.crs}}}


def to_pandas(data: object) -> Any:
    """Give a row for each point of a line or node of a network, or convert named columns."""
    pandas = import_extra("pandas", "pandas", "to_pandas")
    if isinstance(data, Mapping):
        return pandas.DataFrame(dict(data), copy=True)
    assert isinstance(data, Centerline | Network)
    x, y = frame_of(data).to_source(data.xy).T
    if isinstance(data, Centerline):
        columns: dict[str, Any] = {"x": x, "y": y, "width": data.widths}
    else:
        columns = {"node": np.arange(len(data)), "x": x, "y": y, "receiver": data.receiver}
        columns |= {"order": data.strahler, "magnitude": data.shreve}
        values = {name: getattr(data, name) for name in ("area", "elevation", "width", "age")}
        columns |= {name: each for name, each in values.items() if each is not None}
    frame = pandas.DataFrame(columns, copy=True)
    frame.attrs["crs"] = data.source_crs or LOCAL
    return frame


def to_xarray(raster: object) -> Any:
    assert isinstance(raster, Raster)
    return _xarray.to_xarray(raster)
