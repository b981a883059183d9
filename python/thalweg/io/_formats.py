"""The table of file formats, which feeds the choice of a reader or writer, the checks and the help.

To add a format, write its reader and its writer in a module that doesn't import this one, and add
an entry to ``FORMATS``. A format that GDAL handles needs only the entry.
"""

import contextlib
import dataclasses
import functools
import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, TypeVar, overload

from thalweg._base import _archive, _files
from thalweg._base._errors import InputError, import_extra
from thalweg._base._files import PathLike
from thalweg._types._raster import Raster
from thalweg.io import _csv, _gdal, _geopackage, _gis, _npy, _parquet, _png, _xlsx
from thalweg.io._features import Features, Request, Shapes
from thalweg.io._held import Held, Opened, Readable, held, naming


@dataclasses.dataclass(frozen=True, kw_only=True)
class Format:
    """What is known of every format, whatever it holds."""

    name: str

    suffixes: tuple[str, ...]
    """These are in lower case. Help texts show the first."""

    read_only_suffixes: tuple[str, ...] = ()
    """Files with these suffixes are read in this format too, but are never written."""

    driver: str | None = None
    """This GDAL driver writes the format. To read, GDAL picks a driver from the file's content."""

    packages: tuple[str, ...] = ()
    """These optional packages are checked before the reader or the writer, which imports them."""

    extra: str = "gis"
    """This extra of thalweg installs the packages."""

    side_files: tuple[str, ...] = ()
    """Optional files with these suffixes describe the main one, so stale ones are removed when it
    is written. ``{suffix}`` stands for the main file's suffix."""

    is_folder: bool = False

    merge: Callable[[Path, Path], None] | None = None
    """This puts a draft's content into an existing file, in a format that holds other data too."""


@dataclasses.dataclass(frozen=True, kw_only=True)
class VectorFormat(Format):
    """A format of lines or polygons with attributes, be it a GIS file or a table."""

    read: Callable[[Path, Request], Features]
    write: Callable[[Path, Shapes], None] | None = None


@dataclasses.dataclass(frozen=True, kw_only=True)
class RasterFormat(Format):
    """A format of values on a grid."""

    read: Callable[[Path, int | None, object], Raster]
    """The reader takes the path, the band (from 1) and a crs that overrides the file's."""

    write: Callable[[Path, Raster], None] | None = None

    is_georeferenced: bool = True
    """A file without georeferencing of its own holds the values alone, as one band."""


def _gdal_vector(
    name: str,
    *suffixes: str,
    driver: str | None = None,
    read: Callable[[Path, Request], Features] = _gis.read,
    write: Callable[[Path, Shapes, str], None] = _gis.write,
    read_only_suffixes: tuple[str, ...] = (),
    side_files: tuple[str, ...] = (),
    is_folder: bool = False,
    merge: Callable[[Path, Path], None] | None = None,
) -> VectorFormat:
    """Make the entry of a format that pyogrio reads, and also writes if it has a ``driver``."""
    return VectorFormat(
        name=name,
        suffixes=suffixes,
        read_only_suffixes=read_only_suffixes,
        driver=driver,
        packages=("pyogrio", "shapely"),
        side_files=side_files,
        is_folder=is_folder,
        merge=merge,
        read=read,
        write=None if driver is None else lambda draft, shapes: write(draft, shapes, driver),
    )


_GEOTIFF_SIDE_FILES = (
    *("{suffix}" + ending for ending in (".aux.xml", ".ovr", ".msk", ".prj", ".vat.dbf", "w")),
    ".tfw",
)


def _gdal_raster(
    name: str, *suffixes: str, driver: str | None = None, **creation_options: object
) -> RasterFormat:
    """Make the entry of a format that rasterio reads, and also writes if it has a ``driver``."""
    return RasterFormat(
        name=name,
        suffixes=suffixes,
        driver=driver,
        packages=("rasterio",),
        side_files=_GEOTIFF_SIDE_FILES if driver == "GTiff" else ("{suffix}.aux.xml",),
        read=_gdal.read,
        write=None
        if driver is None
        else functools.partial(_gdal.write, driver=driver, options=creation_options),
    )


def _read_zip(path: Path, request: Request) -> Features:
    """Read from the files in an archive whose formats have a GDAL driver in the table."""
    members = suffixes_of(entry for entry in writable_vectors() if entry.driver)
    return _gis.read_zip(path, request, members)


CSV = VectorFormat(
    name="text table",
    suffixes=(_csv.SUFFIX,),
    read_only_suffixes=(".tsv", ".txt", ".dat", ".xy", ".xyz", ".wkt", ""),
    side_files=(_csv.CRS_SUFFIX,),
    read=_csv.read,
    write=_csv.write,
)
SAVED_RESULT = Format(name="saved result", suffixes=_archive.SUFFIXES)

FORMATS: tuple[Format, ...] = (
    CSV,
    _gdal_vector(
        "GeoJSON",
        ".geojson",
        read_only_suffixes=(".json",),
        driver="GeoJSON",
        write=_gis.write_geojson,
    ),
    _gdal_vector(
        "GeoPackage",
        ".gpkg",
        driver="GPKG",
        write=_gis.write_geopackage,
        merge=_geopackage.merge,
        side_files=("{suffix}-wal", "{suffix}-shm", "{suffix}-journal"),
    ),
    _gdal_vector(
        "Shapefile",
        ".shp",
        driver="ESRI Shapefile",
        side_files=(".shp", ".shx", ".dbf", ".prj", ".qpj", ".cpg", ".qix", ".sbn", ".sbx"),
    ),
    VectorFormat(
        name="Excel workbook",
        suffixes=(".xlsx", ".xlsm"),
        packages=("openpyxl",),
        extra="tables",
        read=_xlsx.read,
    ),
    VectorFormat(
        name="Parquet",
        suffixes=(".parquet", ".geoparquet", ".pq"),
        packages=("pyarrow",),
        extra="tables",
        read=_parquet.read,
    ),
    _gdal_vector("file geodatabase", ".gdb", is_folder=True),
    _gdal_vector("zip archive", ".zip", read=_read_zip),
    _gdal_raster(
        "GeoTIFF", ".tif", ".tiff", driver="GTiff", compress="deflate", zlevel=1, bigtiff="if_safer"
    ),
    RasterFormat(
        name="PNG",
        suffixes=(".png",),
        side_files=_png.SIDE_FILES,
        is_georeferenced=False,
        read=_png.read,
        write=_png.write,
    ),
    RasterFormat(
        name="NumPy array",
        suffixes=(".npy",),
        is_georeferenced=False,
        read=_npy.read,
        write=_npy.write,
    ),
    _gdal_raster("ESRI ASCII grid", ".asc"),
    _gdal_raster("ERDAS Imagine", ".img"),
    _gdal_raster("ESRI band interleaved", ".bil"),
    _gdal_raster("GDAL virtual raster", ".vrt"),
    SAVED_RESULT,
)

# A file whose suffix isn't in the table is left for GDAL to recognise.
OTHER_VECTOR = _gdal_vector("GIS file")
OTHER_RASTER = _gdal_raster("GIS raster")

_Format = TypeVar("_Format", bound=Format)


def formats(kind: type[_Format]) -> list[_Format]:
    return [entry for entry in FORMATS if isinstance(entry, kind)]


def format_of(path: PathLike, kind: type[_Format]) -> _Format | None:
    """Find the format of this kind that the file's suffix names, in any letter case."""
    suffix = _files.as_path(path).suffix.lower()
    matches = (f for f in formats(kind) if suffix in (*f.suffixes, *f.read_only_suffixes))
    return next(matches, None)


def writable_vectors() -> list[VectorFormat]:
    return [entry for entry in formats(VectorFormat) if entry.write]


def writable_rasters() -> list[RasterFormat]:
    return [entry for entry in formats(RasterFormat) if entry.write]


def writable_georeferenced_rasters() -> list[RasterFormat]:
    return [entry for entry in writable_rasters() if entry.is_georeferenced]


def suffixes_of(entries: Iterable[Format]) -> tuple[str, ...]:
    """Give all the suffixes of some formats, for ``check_target`` and ``check_outputs``."""
    return tuple(suffix for entry in entries for suffix in entry.suffixes)


def suffix_list(entries: Iterable[Format]) -> str:
    """List the usual suffix of each format, for a help text.

    >>> suffix_list([CSV, SAVED_RESULT])
    '.csv, .npz'
    """
    return ", ".join(entry.suffixes[0] for entry in entries)


def require_packages(entry: Format, path: Path) -> None:
    """Raise MissingExtraError if a package that the format needs isn't installed."""
    for package in entry.packages:
        import_extra(entry.extra, package, f"a {path.suffix or 'GIS'} file")


def as_source(given: Any) -> Opened:
    """Tell an object in memory from the path of a file. Every reader starts here."""
    if source := held(given):
        return source
    if not isinstance(given, str | os.PathLike):
        raise InputError(
            f"expected the path of a file, not {type(given).__name__}. A GeoDataFrame, a geometry, "
            "a pandas table, an xarray or an open rasterio dataset can be read too"
        )
    return _files.as_path(given)


@overload
def reading(given: PathLike) -> contextlib.AbstractContextManager[Path]: ...
@overload
def reading(given: Readable) -> contextlib.AbstractContextManager[Opened]: ...
def reading(given: Readable) -> contextlib.AbstractContextManager[Opened]:
    """Check that a file exists, or a folder if its format is one, and name it in any InputError."""
    if isinstance(path := as_source(given), Held):
        return naming(path)
    entry = format_of(path, Format)
    return _files.reading(path, may_be_folder=entry is not None and entry.is_folder)


def target_format(path: PathLike, entries: Sequence[_Format]) -> _Format:
    """Check that a file can be written in one of some formats, and give that format."""
    target = _files.check_target(path, suffixes_of(entries))
    entry = next(entry for entry in entries if target.suffix.lower() in entry.suffixes)
    require_packages(entry, target)
    return entry


def writing(path: PathLike, entry: Format) -> contextlib.AbstractContextManager[Path]:
    """Yield a scratch path for the format's writer, whose files then replace the old ones."""
    suffix = _files.as_path(path).suffix
    side_files = [pattern.format(suffix=suffix) for pattern in entry.side_files]
    return _files.writing(path, entry.suffixes, side_files, entry.merge)
