"""Finds where the cells of an xarray lie, by the conventions of CF and of rioxarray."""

import contextlib
import math
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from thalweg._base._errors import InputError, import_gis
from thalweg._types._frame import LOCAL, metres_in_unit
from thalweg._types._grid import Affine
from thalweg._types._notes import note
from thalweg.io._bands import metres_in
from thalweg.io._georeference import LOCAL_TAG

_NAMES = {
    "X": ("x", "xc", "lon", "long", "longitude", "easting", "east", "projection_x_coordinate"),
    "Y": ("y", "yc", "lat", "latitude", "northing", "north", "projection_y_coordinate"),
}

_MAX_OFFSET = 0.01
"""Coordinates are evenly spaced if none is further than this many cells from its place."""


def _is_axis(array: Any, name: Hashable, axis: str) -> bool:
    attrs = array.coords[name].attrs if name in array.coords else {}
    names = (str(name).lower(), attrs.get("standard_name"))
    return attrs.get("axis") == axis or any(each in _NAMES[axis] for each in names)


def map_dimensions(array: Any) -> tuple[Hashable, Hashable]:
    """Name the dimensions of y and x. Unless their names tell, they are the last two."""
    if array.ndim < 2:
        raise InputError(f"a raster must have rows and columns, not the dimensions {array.dims}")
    y, x = (next((d for d in array.dims if _is_axis(array, d, axis)), None) for axis in "YX")
    others = [name for name in array.dims if name not in (y, x)]
    x = others.pop() if x is None else x
    return others.pop() if y is None else y, x


def grid_mapping(array: Any, variables: Mapping[Hashable, Any]) -> Mapping[str, Any]:
    """Give the attributes of the variable that describes the array's system."""
    named = array.attrs.get("grid_mapping") or array.encoding.get("grid_mapping")
    found = (variables[name].attrs for name in (named, "spatial_ref", "crs") if name in variables)
    return next(found, {})


def _coordinate(array: Any, axis: str) -> Any:
    """Find the coordinate along an axis, and prefer one of a single dimension."""
    found = [c for name, c in array.coords.items() if c.ndim and _is_axis(array, name, axis)]
    return min(found, key=lambda c: (c.ndim, c.name not in array.dims), default=None)


def stated_crs(array: Any, mapping: Mapping[str, Any], attrs: Mapping[str, Any]) -> object:
    if crs := mapping.get("crs_wkt") or mapping.get("spatial_ref"):
        return crs
    if "grid_mapping_name" in mapping:
        pyproj = import_gis("pyproj", "a coordinate system")
        try:
            return pyproj.CRS.from_cf(dict(mapping))
        except (pyproj.exceptions.CRSError, KeyError):
            raise InputError("its grid mapping isn't a coordinate system: give crs") from None
    if crs := attrs.get("crs"):
        return crs.removeprefix("+init=") if isinstance(crs, str) else crs
    if (x := _coordinate(array, "X")) is not None:
        is_named = str(x.name).lower().startswith("lon")
        if is_named or str(x.attrs.get("units")).lower().startswith(("degrees_e", "degree_e")):
            note("took its longitudes and latitudes for WGS 84, since it names no datum")
            return "EPSG:4326"
    return LOCAL if LOCAL_TAG in mapping or LOCAL_TAG in attrs else None


def _stated_transform(array: Any, mapping: Mapping[str, Any]) -> Affine | None:
    with contextlib.suppress(KeyError, ValueError):
        c, a, b, f, d, e = map(float, str(mapping["GeoTransform"]).split())
        return a, b, c, d, e, f
    with contextlib.suppress(KeyError, ValueError, TypeError):
        a, b, c, d, e, f = map(float, tuple(array.attrs["transform"])[:6])
        return a, b, c, d, e, f
    return None


def _fitted(
    array: Any, coordinate: Any, scale: float, stated: tuple[float, ...] | None
) -> tuple[float, float, float]:
    """Give one coordinate's change by column and by row, and its value at the first corner.

    Slicing leaves a stated transform stale, so the coordinates decide. But they have been
    rounded, so the stated numbers are kept where they agree.
    """
    if coordinate.dtype.kind not in "iuf" or not np.isfinite(coordinate.values).all():
        raise InputError(f"its coordinate {coordinate.name!r} must hold finite numbers")
    missing = [name for name in array.dims if name not in coordinate.dims]
    values = (
        coordinate.variable.set_dims([*missing, *coordinate.dims]).transpose(*array.dims).values
    )
    rounding = float(np.spacing(np.abs(values).max())) * scale if values.dtype.kind == "f" else 0.0
    values = values.astype(np.float64) * scale
    steps = []
    for k, line in enumerate((values[0], values[:, 0])):
        if array.dims[1 - k] in missing:
            step = 0.0
        elif len(line) > 1:
            step = float(line[-1] - line[0]) / (len(line) - 1)
            if stated and abs(abs(step) - abs(stated[k])) * (len(line) - 1) <= 4 * rounding:
                step = float(np.copysign(stated[k], step))
        elif stated:
            step = stated[k]
        else:
            raise InputError(f"it has one {coordinate.name!r}, which doesn't tell the cells' size")
        steps.append(step)
    rows, columns = np.indices(values.shape, sparse=True)
    offsets = np.abs(values - values[0, 0] - steps[0] * columns - steps[1] * rows)
    size = math.hypot(*steps)
    if size == 0 or offsets.max() > max(_MAX_OFFSET * size, min(2 * rounding, size / 2)):
        raise InputError(
            f"its coordinate {coordinate.name!r} isn't evenly spaced: sort it, or interpolate "
            "the values to a regular grid"
        )
    corner = float(values[0, 0]) - sum(steps) / 2
    if stated and abs(corner - stated[2]) <= 4 * rounding:
        corner = stated[2]
    return steps[0], steps[1], corner


def transform_of(array: Any, mapping: Mapping[str, Any], crs: object) -> Affine | None:
    """Place an array of the dimensions (y, x), whose coordinates are the centres of its cells."""
    x, y = _coordinate(array, "X"), _coordinate(array, "Y")
    stated = _stated_transform(array, mapping)
    if stated == (1, 0, 0, 0, 1, 0):
        # GDAL gives this to a file that has no position, and rioxarray numbers its cells.
        is_numbered = all(c is None or (c.values[:2] == [0.5, 1.5][: c.size]).all() for c in (x, y))
        if is_numbered:
            return None
    if x is None and y is None:
        return stated
    if x is None or y is None:
        raise InputError(f"it has the coordinate {(y if x is None else x).name!r}, but no other")

    def scale(coordinate: Any) -> float:
        # CF allows kilometres in a projection whose unit is the metre.
        if metres_in(str(coordinate.attrs.get("units", ""))) != 1000:
            return 1.0
        is_local = crs is None or (isinstance(crs, str) and crs.lower() == LOCAL)
        return 1000 / metres_in_unit(None if is_local else crs)

    return (
        *_fitted(array, x, scale(x), stated and stated[:3]),
        *_fitted(array, y, scale(y), stated and stated[3:]),
    )
