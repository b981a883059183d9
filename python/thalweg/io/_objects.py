"""Chooses the reader of an object in memory, as the table of formats does for a file."""

from thalweg._base._errors import InputError
from thalweg._base._foreign import kind_of_foreign
from thalweg._types._centerline import Centerline
from thalweg._types._frame import LOCAL, frame_of
from thalweg._types._notes import note
from thalweg._types._raster import Raster, height_unit_of, with_height_unit
from thalweg.io import _gdal, _geo_interface, _pandas, _xarray
from thalweg.io._features import Features, Request
from thalweg.io._held import Held


def _points_of(line: Centerline, request: Request) -> Features:
    """Give a row for each point, since a geometry would keep only the median width."""
    crs = (line.source_crs or LOCAL) if request.crs is None else request.crs
    return Features(
        [frame_of(line).to_source(line.xy)], None, crs, ["width"], lambda _: line.widths
    )


def read_shapes(source: Held, request: Request) -> Features:
    if source.is_raster:
        raise InputError("it is a raster, and has no shapes")
    if request.layer is not None:
        raise InputError("layer doesn't apply to an object in memory")
    if kind_of_foreign(source.value) == "table":
        return _pandas.read(source.value, request)
    if isinstance(source.value, Centerline) and request.shape == "line":
        return _points_of(source.value, request)
    return _geo_interface.read(source.value, request)


def _copied(raster: Raster, band: int | None, crs: object) -> Raster:
    if band not in (None, 1):
        raise InputError("it has one band")
    for text in raster.notes:
        note(text)
    crs = raster.crs if crs is None else crs
    copy = Raster(raster.values, raster.transform, crs, nodata=raster.nodata)
    return with_height_unit(copy, height_unit_of(raster))


def read_raster(source: Held, band: int | None, crs: object) -> Raster:
    if isinstance(source.value, Raster):
        return _copied(source.value, band, crs)
    if not source.is_raster:
        raise InputError("it holds shapes or a table, not a raster")
    is_xarray = kind_of_foreign(source.value) == "xarray"
    return (_xarray.read if is_xarray else _gdal.read_open)(source.value, band, crs)


def layout_of(source: Held) -> tuple[int, int, int] | None:
    """Give the rows, the columns and the bytes in a value of a raster that isn't loaded yet."""
    kind = kind_of_foreign(source.value)
    if kind == "rasterio":
        return _gdal.layout_of_open(source.value)
    return _xarray.layout_of(source.value) if kind == "xarray" else None


def band_names(source: Held) -> list[str]:
    kind = kind_of_foreign(source.value)
    if kind == "rasterio":
        return _gdal.band_names(source.value, source.name)
    return _xarray.band_names(source.value) if kind == "xarray" else []
