"""Recognises the objects of other libraries that stand in for a file, without importing any."""

import sys
from collections.abc import Mapping, Sequence
from typing import Any, Literal, Protocol, TypeAlias

import numpy as np


class _HasGeoInterface(Protocol):
    @property
    def __geo_interface__(self) -> Any: ...


class _Labelled(Protocol):
    """A table of pandas, or an array of xarray."""

    @property
    def attrs(self) -> Any: ...


class _OpenDataset(Protocol):
    def read_masks(self) -> Any: ...


Foreign: TypeAlias = _HasGeoInterface | _Labelled | _OpenDataset
"""A GeoDataFrame, a geometry, a pandas table, an xarray array or an open rasterio dataset."""

InMemory: TypeAlias = Foreign | Mapping[str, Any] | Sequence[_HasGeoInterface]
"""The readers also take GeoJSON as a dictionary, and a list of geometries or features."""

Kind: TypeAlias = Literal["table", "shapes", "xarray", "rasterio"]

_SWAPPED_OR_DEGREES = ("lon", "lng", "lat", "north", "y")


def is_instance(value: object, module: str, *names: str) -> bool:
    """Test for a library's classes. If it hasn't been imported, it has no objects."""
    library = sys.modules.get(module)
    return any(isinstance(value, getattr(library, name, ())) for name in names)


def _is_shape(value: Any) -> bool:
    if isinstance(value, Mapping):
        members = ("features", "geometry", "geometries", "coordinates")
        return isinstance(value.get("type"), str) and any(name in value for name in members)
    if any(base.__module__.partition(".")[0] == "thalweg" for base in type(value).__mro__):
        return False
    # The class is asked first, since the property may convert every point.
    return hasattr(type(value), "__geo_interface__") or hasattr(value, "__geo_interface__")


def _lists_shapes(values: Any) -> bool:
    present = (value for value in values if value is not None)
    return _is_shape(next(present, None)) and all(map(_is_shape, present))


def kind_of_foreign(value: Any) -> Kind | None:
    if isinstance(value, np.ndarray):
        is_list = value.dtype == object and value.ndim == 1
        return "shapes" if is_list and _lists_shapes(value) else None
    if is_instance(value, "pandas", "DataFrame") or is_instance(value, "geopandas", "GeoSeries"):
        return "table"
    if is_instance(value, "xarray", "DataArray", "Dataset"):
        return "xarray"
    if is_instance(value, "rasterio._base", "DatasetBase"):
        return "rasterio"
    if is_instance(value, "pandas", "Series"):
        # It is a column of geometries, or one row of a GeoDataFrame.
        return "table" if value.dtype == object and any(map(_is_shape, value)) else None
    if isinstance(value, list | tuple) or is_instance(value, "geopandas.array", "GeometryArray"):
        return "shapes" if _lists_shapes(value) else None
    return "shapes" if _is_shape(value) else None


def is_foreign_raster(value: object) -> bool:
    return kind_of_foreign(value) in ("xarray", "rasterio")


def has_geometry(value: Any) -> bool:
    """Tell geometries from a table of numbers, which may be a mask."""
    kind = kind_of_foreign(value)
    if kind == "table" and value.ndim == 2:
        return any(dtype.name == "geometry" for dtype in value.dtypes)
    return kind in ("table", "shapes")


def is_foreign_shape(value: Any) -> bool:
    """Tell shapes from an array of points. A table of two plain columns counts as an array."""
    kind = kind_of_foreign(value)
    if kind != "table" or value.ndim == 1 or value.shape[1] != 2 or "crs" in value.attrs:
        return kind in ("table", "shapes")
    is_numeric = all(dtype.kind in "biuf" for dtype in value.dtypes)
    return not is_numeric or str(value.columns[0]).lower().startswith(_SWAPPED_OR_DEGREES)


def states_crs(value: Any) -> bool:
    if isinstance(value, Mapping):
        return value.get("crs") is not None
    if is_instance(value, "pandas", "DataFrame", "Series"):
        is_geo = is_instance(value, "geopandas", "GeoDataFrame", "GeoSeries")
        return "crs" in value.attrs or (is_geo and getattr(value, "crs", None) is not None)
    return getattr(value, "crs", None) is not None


def without_position(value: Any) -> Any:
    """Drop an xarray's coordinates, so that an array made from it has its cells in its order."""
    if not is_instance(value, "xarray", "DataArray"):
        return value
    flat = value.squeeze(value.dims[0]) if value.ndim == 3 and len(value) == 1 else value
    return type(value)(flat.data, attrs=value.attrs)
