"""Rasters in files."""

import contextlib
import errno
import math
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from thalweg._base._arrays import as_whole
from thalweg._base._errors import InputError, import_gis
from thalweg._base._files import PathLike, as_path, reading, writing
from thalweg._types._raster import Raster, require_cells

GEOTIFF = (".tif", ".tiff")
SUFFIXES = (*GEOTIFF, ".png", ".npy")
"""What can be written."""

READABLE = (*SUFFIXES, ".asc", ".img", ".bil", ".vrt")


@contextlib.contextmanager
def _rasterio(path: Path) -> Iterator[Any]:
    rasterio = import_gis("rasterio", f"a {path.suffix or 'GIS'} raster")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        warnings.simplefilter("ignore", PendingDeprecationWarning)
        yield rasterio


def _read_png(path: Path) -> NDArray[Any]:
    """Grey levels, in which what is transparent is 0."""
    # The plugin is used directly, since Image.open has a lower limit on size than ours.
    from PIL.PngImagePlugin import PngImageFile

    try:
        with PngImageFile(path) as image:
            require_cells(*image.size)
            if image.mode in ("1", "L", "I", "I;16") and "transparency" not in image.info:
                return np.array(image) != 0 if image.mode == "1" else np.array(image)
            colours = np.array(image.convert("RGBA"))
    except (OSError, SyntaxError) as error:
        raise InputError(f"it can't be read as a PNG file ({error})") from None
    grey, opaque = colours[..., :3].max(axis=2), colours[..., 3] >= 128
    # A black shape on a transparent ground is drawn by its opacity alone.
    return np.where(
        opaque, grey if opaque.all() or grey[opaque].any() else np.uint8(255), np.uint8(0)
    )


def _read_npy(stream: BinaryIO) -> NDArray[Any]:
    """NumPy allocates what the header claims before it reads, so that is checked first."""
    npy = np.lib.format
    is_first = npy.read_magic(stream) == (1, 0)
    shape = (npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0)(stream)[0]
    require_cells(math.prod(shape[:1]), math.prod(shape[1:]))
    stream.seek(0)
    return npy.read_array(stream, allow_pickle=False)


def _read_gdal(path: Path, band: int | None, crs: object) -> Raster:
    with _rasterio(path) as rasterio:
        try:
            with rasterio.open(path.resolve()) as source:
                require_cells(*source.shape)
                if (band is None and source.count > 1) or band == 0 or (band or 1) > source.count:
                    raise InputError(f"it has {source.count} band(s): choose one with band, from 1")
                values, nodata = source.read(band or 1), source.nodatavals[(band or 1) - 1]
                transform = None if source.transform.is_identity else source.transform
                crs = source.crs.to_wkt() if crs is None and source.crs else crs
        except rasterio.errors.RasterioError as error:
            cause = str(error.__cause__ or error).splitlines()[0]
            raise InputError(f"it can't be read as a raster ({cause})") from None
    return Raster(values, transform, crs, nodata=nodata)


def read_raster(path: PathLike, *, band: int | None = None, crs: object = None) -> Raster:
    """Read a PNG or ``.npy`` file or, with the ``gis`` extra, a GeoTIFF or another of GDAL's.

    ``band`` counts from 1, and is needed if there are several. ``crs`` overrides the file's.

    >>> tw.Raster([[1, 2, 3]]).write("grid.tif")
    >>> read_raster("grid.tif").values.tolist()
    [[1, 2, 3]]
    """
    band = None if band is None else as_whole("band", band)
    with reading(path) as source:
        if source.suffix.lower() in (".png", ".npy") and band not in (None, 1):
            raise InputError(f"a {source.suffix} file is read as one band")
        if source.suffix.lower() == ".png":
            return Raster(_read_png(source), crs=crs)
        if source.suffix.lower() != ".npy":
            return _read_gdal(source, band, crs)
        try:
            with source.open("rb") as stream:
                values = _read_npy(stream)
        except InputError:
            raise
        except (ValueError, EOFError, SyntaxError) as error:
            raise InputError(f"it can't be read as an .npy file ({error})") from None
        return Raster(values, crs=crs)


def write_png(values: NDArray[Any], draft: Path) -> None:
    from PIL import Image

    if values.dtype == np.bool_:
        values = np.where(values, np.uint8(255), np.uint8(0))
    if not ((values >= 0) & (values <= 65535) & (values == np.floor(values))).all():
        raise InputError("a PNG holds only whole numbers from 0 to 65535: write a .tif")
    is_small = values.dtype != np.uint16 and values.max() <= 255
    Image.fromarray(values.astype(np.uint8 if is_small else np.uint16)).save(draft)


def _write_geotiff(raster: Raster, draft: Path) -> None:
    wider = {"bool": np.uint8, "float16": np.float32}
    values = raster.values.astype(
        wider.get(raster.values.dtype.name, raster.values.dtype), copy=False
    )
    nodata = raster.nodata
    if nodata is None and not raster.valid.all():
        nodata = np.nan
    rows, columns = raster.shape
    with _rasterio(draft) as rasterio, rasterio.MemoryFile() as memory:
        settings = {"height": rows, "width": columns, "count": 1, "dtype": values.dtype.name}
        settings |= {"crs": raster.crs, "transform": rasterio.Affine(*raster.transform)}
        try:
            with memory.open(
                driver="GTiff",
                nodata=nodata,
                compress="deflate",
                zlevel=1,
                bigtiff="if_safer",
                **settings,
            ) as file:
                file.write(values, 1)
        except rasterio.errors.RasterioError as error:
            raise OSError(errno.EIO, f"Writing failed ({error})") from None
        except ValueError as error:
            raise InputError(f"the raster can't be a GeoTIFF: {error}") from None
        # Through memory, since GDAL can lose a write error when it closes a file.
        draft.write_bytes(memory.getbuffer())


def write_raster(raster: Raster, path: PathLike) -> None:
    if raster.values.size == 0:
        raise InputError("the raster has no cells to write")
    suffix = as_path(path).suffix
    stale = (f"{suffix}.aux.xml", f"{suffix}.ovr")
    with writing(path, SUFFIXES, stale) as draft:
        if draft.suffix == ".npy":
            np.save(draft, raster.values)
        elif draft.suffix == ".png":
            write_png(raster.values, draft)
        else:
            _write_geotiff(raster, draft)
