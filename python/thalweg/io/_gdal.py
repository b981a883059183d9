"""Reads and writes georeferenced rasters, through rasterio (GDAL)."""

import contextlib
import errno
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from thalweg._base._errors import InputError
from thalweg._types._raster import Raster, require_cells


@contextlib.contextmanager
def _rasterio() -> Iterator[Any]:
    """Yield the module, with its harmless warnings turned off."""
    import rasterio

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        warnings.simplefilter("ignore", PendingDeprecationWarning)
        yield rasterio


def read(path: Path, band: int | None, crs: object) -> Raster:
    with _rasterio() as rasterio:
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


def write(draft: Path, raster: Raster, *, driver: str, options: Mapping[str, object]) -> None:
    """Write one band, in a format of one file. ``options`` are the driver's creation options."""
    wider = {"bool": np.uint8, "float16": np.float32}
    values = raster.values.astype(
        wider.get(raster.values.dtype.name, raster.values.dtype), copy=False
    )
    nodata = raster.nodata
    if nodata is None and not raster.valid.all():
        nodata = np.nan
    rows, columns = raster.shape
    with _rasterio() as rasterio, rasterio.MemoryFile() as memory:
        settings = {"height": rows, "width": columns, "count": 1, "dtype": values.dtype.name}
        settings |= {"crs": raster.crs, "transform": rasterio.Affine(*raster.transform)}
        try:
            with memory.open(driver=driver, nodata=nodata, **settings, **options) as file:
                file.write(values, 1)
        except rasterio.errors.RasterioError as error:
            raise OSError(errno.EIO, f"Writing failed ({error})") from None
        except ValueError as error:
            raise InputError(f"the raster can't be a {draft.suffix} file: {error}") from None
        # The file is made in memory, since GDAL can lose a write error when it closes a file.
        draft.write_bytes(memory.getbuffer())
