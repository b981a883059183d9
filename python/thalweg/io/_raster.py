"""Reads and writes rasters, in the format that a file's suffix names."""

import dataclasses
from contextlib import AbstractContextManager
from pathlib import Path

from thalweg._base import _files
from thalweg._base._arrays import as_whole
from thalweg._base._errors import InputError
from thalweg._base._files import PathLike
from thalweg._types._notes import collects_notes
from thalweg._types._raster import Raster, north_up
from thalweg.io import _formats, _objects
from thalweg.io._detect import is_raster_folder
from thalweg.io._georeference import unshared_side_files
from thalweg.io._held import Held, Opened, Readable

SUFFIXES = _formats.suffixes_of(_formats.writable_rasters())
"""A raster can be written to files with these suffixes."""

GEOTIFF = _formats.suffixes_of(_formats.writable_georeferenced_rasters())
"""A raster that is written to a file with one of these suffixes keeps its position on the map."""


def reading(given: Readable) -> AbstractContextManager[Opened]:
    """Check that a raster exists, as a file or a folder, and name it in any InputError."""
    if isinstance(path := _formats.as_source(given), Path) and is_raster_folder(path):
        return _files.reading(path, may_be_folder=True)
    return _formats.reading(path)


@collects_notes
def read_raster(path: Readable, *, band: int | None = None, crs: object = None) -> Raster:
    """Read one band of a raster. Georeferenced formats need the ``gis`` extra.

    Parameters
    ----------
    path : str, path or object
        The file, whose suffix picks the format. docs/files.md lists them. It can also be
        an xarray or an open rasterio dataset, as in docs/python-types.md.
    band : int, optional
        The number of the band, from 1. It is needed if the file has several besides an alpha
        band. In a file of several rasters, such as NetCDF variables, it is the number of one.
    crs : str, int or pyproj.CRS, optional
        A coordinate system that overrides the file's, such as 'EPSG:4326', or 'local' for plain
        metres.

    Returns
    -------
    Raster
        The values on the file's grid, with north on top. They keep the file's type, unless it has
        a scale or an offset. Cells that are masked, transparent or hold a fill value are missing.

    Examples
    --------
    >>> tw.Raster([[1, 2, 3]]).write("grid.tif")
    >>> read_raster("grid.tif").values.tolist()
    [[1, 2, 3]]
    """
    band = None if band is None else as_whole("band", band)
    with reading(path) as source:
        if isinstance(source, Held):
            return north_up(_objects.read_raster(source, band, crs))
        entry = _formats.format_of(source, _formats.RasterFormat) or _formats.OTHER_RASTER
        if not entry.is_georeferenced and band not in (None, 1):
            raise InputError(f"a {source.suffix} file is read as one band")
        _formats.require_packages(entry, source)
        return north_up(entry.read(source, band, crs))


def write_raster(raster: Raster, path: PathLike) -> None:
    if raster.values.size == 0:
        raise InputError("the raster has no cells to write")
    entry = _formats.target_format(path, _formats.writable_rasters())
    assert entry.write is not None
    stale = list(entry.side_files)
    if entry.side_files and (target := _files.as_path(path)).exists():
        stale += unshared_side_files(target)
    with _formats.writing(path, dataclasses.replace(entry, side_files=tuple(stale))) as draft:
        entry.write(draft, raster)
