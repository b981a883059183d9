"""Tells a raster from a file of shapes, for the readers and commands that take either."""

import re
import warnings
from pathlib import Path

from thalweg.io import _formats, _gdal
from thalweg.io._held import Held, Readable

_CONTAINERS = (".gpkg", ".gdb", ".vrt")
"""Files with these suffixes hold either rasters or shapes."""

_GRID_HEADER = re.compile(rb"\s*(ncols|nrows|north:|proj:|DSAA)\s", re.IGNORECASE)
_FILES_OF_A_RASTER_FOLDER = ("hdr.adf", "HDR.ADF", ".zgroup", ".zarray", "zarr.json")


def is_raster_folder(path: Path) -> bool:
    """Recognise an ArcInfo grid or a Zarr store."""
    return any((path / name).is_file() for name in _FILES_OF_A_RASTER_FOLDER)


def _has_shapes(path: Path) -> bool:
    try:
        import pyogrio

        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return any(kind for _, kind in pyogrio.list_layers(str(path.resolve())))
    except (ImportError, RuntimeError, UnicodeError):
        return False


def _is_grid_with_the_suffix_of_a_table(path: Path) -> bool:
    with path.open("rb") as stream:
        head = stream.read(4096)
    if _GRID_HEADER.match(head):
        return True
    is_binary = b"\0" in head and not head.startswith((b"\xff\xfe", b"\xfe\xff"))
    if is_binary or path.with_suffix(".hdr").is_file():
        return _gdal.shape_of(path) is not None and (is_binary or path.suffix in ("", ".dat"))
    if path.suffix.lower() != ".xyz" or b"receiver" in head.lower():
        return False
    # GDAL takes any sorted points for a grid with gaps, so only a full grid counts.
    rows, columns = _gdal.shape_of(path) or (0, 0)
    return min(rows, columns) > 2 and len(path.read_bytes().splitlines()) >= rows * columns


def is_raster(path: Readable) -> bool:
    """Decide by the suffix where that is certain, and otherwise by what the file holds.

    A file that holds both shapes and rasters counts as shapes.
    """
    if isinstance(file := _formats.as_source(path), Held):
        return file.is_raster
    suffix, entry = file.suffix.lower(), _formats.format_of(file, _formats.Format)
    if isinstance(entry, _formats.RasterFormat):
        return suffix not in _CONTAINERS or not _has_shapes(file)
    if file.is_dir() and suffix not in _CONTAINERS:
        return is_raster_folder(file)
    if not file.exists():
        return False
    if suffix in _formats.CSV.read_only_suffixes:
        return file.is_file() and _is_grid_with_the_suffix_of_a_table(file)
    if suffix == ".zip":
        shapes = (".shp", ".gpkg", ".gdb", ".geojson", ".kml", ".gml", ".fgb")
        parts = (part for name in _gdal.members_of(file) for part in name.lower().split("/"))
        return not any(part.endswith(shapes) for part in parts) and bool(_gdal.shape_of(file))
    may_be_either = entry is None or suffix in _CONTAINERS
    return may_be_either and not _has_shapes(file) and bool(_gdal.shape_of(file))
