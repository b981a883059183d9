"""Reads a raster from an xarray, with or without rioxarray, and makes an xarray of a raster."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thalweg._base._errors import InputError, import_extra
from thalweg._types._frame import parse_crs
from thalweg._types._raster import Raster, grid_of, height_unit_of, with_height_unit
from thalweg.io._bands import ask_for_band, metres_in, unit_name, unpack
from thalweg.io._gdal import require_memory_to_read
from thalweg.io._georeference import LOCAL_TAG, unstated_crs
from thalweg.io._xarray_grid import grid_mapping, map_dimensions, stated_crs, transform_of


def _grids(given: Any) -> list[Any]:
    """List a Dataset's variables that have rows and columns, apart from the bounds of cells."""
    if not hasattr(given, "data_vars"):
        return [given]
    bounds = {variable.attrs.get("bounds") for variable in given.variables.values()}
    grids = [v for name, v in given.data_vars.items() if v.ndim >= 2 and name not in bounds]
    if not grids:
        raise InputError("there is no grid in it")
    return grids


def _stack_dimension(array: Any) -> Any:
    """Name the dimension of the bands or the dates, or give None if there is only one grid."""
    others = [d for d in array.dims if d not in map_dimensions(array) and array.sizes[d] != 1]
    if len(others) > 1:
        raise InputError(f"it has the dimensions {array.dims}: select one grid with sel or isel")
    return others[0] if others else None


def band_names(given: Any) -> list[str]:
    """Describe each variable of a Dataset that has several, or else each band or date."""
    array, *others = _grids(given)
    if others:
        return [str(grid.name) for grid in (array, *others)]
    if (dimension := _stack_dimension(array)) is None:
        return [str(array.name or "")]
    described, labels = array.attrs.get("long_name"), array[dimension].values
    if labels.dtype.kind == "M":
        return [text.removesuffix("T00:00:00") for text in np.datetime_as_string(labels, "s")]
    is_described = dimension == "band" and isinstance(described, tuple | list)
    # rioxarray keeps the descriptions of all the file's bands, whichever are selected.
    if is_described and set(labels.tolist()) <= set(range(1, len(described) + 1)):
        return [str(described[int(label) - 1] or f"band {label}") for label in labels]
    return [f"{dimension} {label}" for label in labels]


def layout_of(given: Any) -> tuple[int, int, int]:
    """Give the rows, the columns and the bytes in a value, without loading the values."""
    array = _grids(given)[0]
    y, x = map_dimensions(array)
    return array.sizes[y], array.sizes[x], array.dtype.itemsize


def _chosen(given: Any, band: int | None) -> Any:
    """Select one grid, with the dimensions (y, x)."""
    grids, names = _grids(given), band_names(given)
    if (band is None and len(names) != 1) or not (band is None or 1 <= band <= len(names)):
        raise ask_for_band("variable" if len(grids) > 1 else "band", names)
    index = (band or 1) - 1
    if len(grids) > 1:
        if (dimension := _stack_dimension(grids[index])) is not None:
            raise InputError(f"{names[index]!r} varies with {dimension!r}: pass it by itself")
        return _chosen(grids[index], None)
    array, plane = grids[0], map_dimensions(grids[0])
    others = {d: index if array.sizes[d] > 1 else 0 for d in array.dims if d not in plane}
    return array.isel(others).transpose(*plane)


def _numbers(array: Any, *names: str) -> list[float]:
    """Give the numbers in the first of some attributes that the array has."""
    for name in names:
        if array.attrs.get(name) is not None:
            try:
                return [float(each) for each in np.ravel(array.attrs[name]) if each is not None]
            except (TypeError, ValueError):
                raise InputError(f"its attribute {name} must be a number") from None
    return []


def _values(array: Any) -> tuple[NDArray[Any], float | None]:
    """Apply the attributes that xarray hasn't. It moves those that it has to ``encoding``."""
    values = np.asarray(array.values)
    if values.dtype.kind not in "biuf":
        raise InputError(f"a raster must hold real numbers, not {values.dtype.name}")
    markers = _numbers(array, "_FillValue", "nodata", "nodatavals")
    markers += _numbers(array, "missing_value")
    if values.dtype.kind == "i" and str(array.attrs.get("_Unsigned")).lower() == "true":
        values = values.astype(f"u{values.itemsize}")
        markers = [marker % 256**values.itemsize for marker in markers]
    missing = np.zeros(values.shape, bool)
    for marker in markers:
        with np.errstate(over="ignore"):
            missing |= values == (values.dtype.type(marker) if values.dtype.kind == "f" else marker)
    if len(limits := _numbers(array, "valid_range")) == 2 and "scale_factor" not in array.encoding:
        missing |= (values < limits[0]) | (values > limits[1])
    scale, offset = [*_numbers(array, "scale_factor"), 1][0], [*_numbers(array, "add_offset"), 0][0]
    return unpack(values, missing, markers[0] if markers else None, scale, offset)


def read(given: Any, band: int | None, crs: object) -> Raster:
    array = _chosen(given, band)
    if array.size == 0:
        raise InputError("it has no cells: a slice of a coordinate must run the way that it does")
    require_memory_to_read(*layout_of(array))
    mapping = grid_mapping(array, getattr(given, "variables", array.coords))
    crs = stated_crs(array, mapping, {**given.attrs, **array.attrs}) if crs is None else crs
    transform = transform_of(array, mapping, crs)
    if crs is None and transform is not None:
        crs = unstated_crs(None, array.shape, transform)
    values, nodata = _values(array)
    raster = Raster(values, transform, crs, nodata=nodata)
    return with_height_unit(raster, metres_in(str(array.attrs.get("units", ""))))


def to_xarray(raster: Raster) -> Any:
    xarray = import_extra("xarray", "xarray", "to_xarray")
    values, valid = raster.values, raster.valid
    if not valid.all():
        values = np.where(valid, values.astype(np.result_type(values, np.float32)), np.nan)
    (rows, columns), (a, b, c, d, e, f) = raster.shape, raster.transform
    mapping = {"GeoTransform": " ".join(map(repr, (c, a, b, f, d, e)))}
    x_attrs, y_attrs = {"axis": "X"}, {"axis": "Y"}
    if raster.crs is None:
        mapping[LOCAL_TAG] = "YES"
    else:
        system = parse_crs(raster.crs)
        mapping["crs_wkt"] = mapping["spatial_ref"] = system.to_wkt()
        described = {axis.get("axis"): axis for axis in system.cs_to_cf()}
        x_attrs, y_attrs = described.get("X", x_attrs), described.get("Y", y_attrs)
    coordinates: dict[str, Any] = {"spatial_ref": ((), np.int32(0), mapping)}
    if b == d == 0:
        coordinates["y"] = ("y", f + e * (np.arange(rows) + 0.5), y_attrs)
        coordinates["x"] = ("x", c + a * (np.arange(columns) + 0.5), x_attrs)
    else:
        centres = grid_of(raster).locate(*(np.indices(raster.shape).reshape(2, -1) + 0.5))
        coordinates["yc"] = (("y", "x"), centres[:, 1].reshape(raster.shape))
        coordinates["xc"] = (("y", "x"), centres[:, 0].reshape(raster.shape))
    array = xarray.DataArray(np.array(values), coordinates, ("y", "x"))
    array.encoding["grid_mapping"] = "spatial_ref"
    if unit := unit_name(height_unit_of(raster)):
        array.attrs["units"] = unit
    if raster.nodata is not None and math.isfinite(raster.nodata):
        array.encoding |= {"_FillValue": raster.nodata, "dtype": raster.values.dtype}
    return array
