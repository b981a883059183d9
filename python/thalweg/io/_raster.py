"""Reads and writes rasters, in the format that a file's suffix names."""

from thalweg._base._arrays import as_whole
from thalweg._base._errors import InputError
from thalweg._base._files import PathLike
from thalweg._types._notes import collects_notes
from thalweg._types._raster import Raster
from thalweg.io import _formats

SUFFIXES = _formats.suffixes_of(_formats.writable_rasters())
"""A raster can be written to files with these suffixes."""

GEOTIFF = _formats.suffixes_of(_formats.writable_georeferenced_rasters())
"""A raster that is written to a file with one of these suffixes keeps its position on the map."""

READABLE = _formats.suffixes_of(_formats.formats(_formats.RasterFormat))
"""A file with one of these suffixes is taken for a raster, where shapes would also do."""


@collects_notes
def read_raster(path: PathLike, *, band: int | None = None, crs: object = None) -> Raster:
    """Read one band of a raster. Georeferenced formats need the ``gis`` extra.

    Parameters
    ----------
    path : str or path
        The file, whose suffix picks the format. docs/files.md lists them.
    band : int, optional
        The number of the band, from 1. It is needed if the file has several.
    crs : str, int or pyproj.CRS, optional
        A coordinate system that overrides the file's, such as 'EPSG:4326', or 'local' for plain
        metres.

    Returns
    -------
    Raster
        The values in the file's type and units, on the file's grid.

    Examples
    --------
    >>> tw.Raster([[1, 2, 3]]).write("grid.tif")
    >>> read_raster("grid.tif").values.tolist()
    [[1, 2, 3]]
    """
    band = None if band is None else as_whole("band", band)
    with _formats.reading(path) as source:
        entry = _formats.format_of(source, _formats.RasterFormat) or _formats.OTHER_RASTER
        if not entry.is_georeferenced and band not in (None, 1):
            raise InputError(f"a {source.suffix} file is read as one band")
        _formats.require_packages(entry, source)
        return entry.read(source, band, crs)


def write_raster(raster: Raster, path: PathLike) -> None:
    if raster.values.size == 0:
        raise InputError("the raster has no cells to write")
    entry = _formats.target_format(path, _formats.writable_rasters())
    assert entry.write is not None
    with _formats.writing(path, entry) as draft:
        entry.write(draft, raster)
