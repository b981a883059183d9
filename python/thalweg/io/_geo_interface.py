"""Reads Shapely's geometries, GeoJSON as a dictionary, and whatever has ``__geo_interface__``."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thalweg._base._errors import InputError, import_gis
from thalweg._base._foreign import is_instance
from thalweg._types._frame import LOCAL
from thalweg.io._features import Features, Request
from thalweg.io._gis import LOCAL_NOTE, features_of_geometries, numbers_of, stated_crs


def _described(item: Any) -> Any:
    """Give an object's GeoJSON. Shapely's geometries are kept, since they need no conversion."""
    is_geometry = is_instance(item, "shapely", "Geometry")
    return item if is_geometry else getattr(item, "__geo_interface__", item)


def _rows(item: Any) -> Iterator[tuple[Any, Mapping[str, Any]]]:
    """Yield the geometry and the properties of each feature."""
    item = _described(item)
    if isinstance(item, Mapping) and "features" in item:
        yield from _rows(item["features"])
    elif isinstance(item, Mapping) and "geometry" in item:
        properties = item.get("properties")
        yield item["geometry"], properties if isinstance(properties, Mapping) else {}
    elif isinstance(item, Iterable) and not isinstance(item, Mapping | str):
        for each in item:
            yield from _rows(each)
    else:
        yield item, {}


def geometries_of(items: Iterable[Any]) -> NDArray[Any]:
    """Make an array of Shapely geometries, in which a missing one is None."""
    shapely = import_gis("shapely", "a geometry")
    geometries = []
    for number, item in enumerate(items, 1):
        try:
            is_ready = item is None or isinstance(item, shapely.Geometry)
            geometries.append(item if is_ready else shapely.geometry.shape(item))
        except (shapely.errors.ShapelyError, ValueError, TypeError, LookupError, AttributeError):
            raise InputError(
                f"feature {number} has a geometry that isn't valid GeoJSON: check its type and "
                "coordinates"
            ) from None
    return np.array(geometries, dtype=object)


def _system(given: Any, document: Any, geometries: NDArray[Any]) -> object:
    """Find the system in an attribute, in GeoJSON's member, or in the SRID of the geometries."""
    import shapely

    members = document if isinstance(document, Mapping) else {}
    if isinstance(crs := members.get("crs"), Mapping) and "properties" in crs:
        name = str((crs["properties"] or {}).get("name"))
        return "EPSG:4326" if name.endswith("CRS84") else name
    if crs := crs or getattr(given, "crs", None):
        return crs
    codes = set(shapely.get_srid(geometries).tolist()) - {-1, 0}
    if len(codes) > 1:
        raise InputError("its geometries are in different coordinate systems")
    if codes:
        return f"EPSG:{codes.pop()}"
    if members.get("description") == LOCAL_NOTE:
        return LOCAL
    if isinstance(given, Mapping) and given.get("type") in ("Feature", "FeatureCollection"):
        # This is the content of a GeoJSON file, whereas the protocol itself implies no system.
        xy = shapely.get_coordinates(geometries)
        return stated_crs("EPSG:4326", "GeoJSON", None, xy)
    return None


def read(given: Any, request: Request) -> Features:
    if request.columns is not None:
        raise InputError("columns names the coordinates of a table, and this holds geometries")
    document = _described(given)
    rows = list(_rows(document))
    geometries = geometries_of(geometry for geometry, _ in rows)
    keys = list(dict.fromkeys(key for _, properties in rows for key in properties))

    def cells(column: int) -> NDArray[Any]:
        return np.fromiter((row.get(keys[column]) for _, row in rows), object, len(rows))

    return features_of_geometries(
        geometries,
        request,
        _system(given, document, geometries) if request.crs is None else None,
        list(map(str, keys)),
        lambda i: numbers_of(str(keys[i]), cells(i)),
        cells,
    )
