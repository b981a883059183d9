"""Reads and writes rasters as PNG images of 8 or 16 bits."""

import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thalweg._base._errors import InputError, import_gis
from thalweg._types._grid import as_affine
from thalweg._types._notes import note
from thalweg._types._raster import PALETTE_NOTE, Raster, require_cells
from thalweg.io import _gdal, _georeference
from thalweg.io._bands import unpacked
from thalweg.io._missing import with_missing
from thalweg.io._pictures import is_grey, levels_of

WORLD_FILES = (".pgw", ".pngw")

SIDE_FILES = (*WORLD_FILES, ".png.aux.xml", ".png.ovr", ".png.msk", ".png.prj", ".png.json")
"""These describe a PNG file. The last holds the scale of a terrain's heightmap."""

_STATEMENTS = re.compile(rb"<(SRS|GeoTransform|GCPList|NoDataValue|Scale|Offset)\b|_LOCAL_")
"""An .aux.xml file without these holds only statistics, and so doesn't call for GDAL."""


def _values_of(image: Any) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """Give one value for each pixel, and the mask of the opaque pixels."""
    transparent = image.info.get("transparency")
    if image.mode == "1" and transparent is None:
        return np.array(image) != 0, np.ones(image.size[::-1], bool)
    if image.mode in ("L", "I", "I;16"):
        grey = np.array(image)
        opaque = np.ones(grey.shape, bool) if transparent is None else grey != transparent
        return grey, opaque
    colours = np.array(image.convert("RGBA"))
    rgb, opaque = colours[..., :3], colours[..., 3] >= 128
    if image.mode == "P" and not is_grey(rgb[opaque]):
        classes = np.array(image) * opaque
        is_dark = ~(opaque & rgb.any(axis=2))
        has_background = (rgb.min(axis=2) == 255).mean() > 0.5 or classes[is_dark].any()
        if len(np.unique(classes[opaque])) > 2 and not has_background:
            note(PALETTE_NOTE)
            return classes, opaque
    return levels_of(rgb, opaque), opaque


def _read_pixels(path: Path) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """Give the values and the missing cells, which are the transparent pixels."""
    # The plugin is used directly, since Image.open has a lower limit on size than ours.
    from PIL.PngImagePlugin import PngImageFile

    try:
        with PngImageFile(path) as image:
            require_cells(*image.size)
            values, opaque = _values_of(image)
    except (OSError, SyntaxError) as error:
        raise InputError(f"it can't be read as a PNG file ({error})") from None
    if not opaque.all() and not values[opaque].any():
        # A black shape on a transparent background shows only in its opacity.
        values = np.where(opaque, np.uint8(255), np.uint8(0))
    return values, ~opaque


def read(path: Path, band: int | None, crs: object) -> Raster:
    with path.open("rb") as stream:
        if stream.read(4) != b"\x89PNG" and _gdal.shape_of(path):
            return _gdal.read(path, band, crs)
    values, missing = _read_pixels(path)
    auxiliary = _georeference.side_file(path, [".png.aux.xml"])
    if auxiliary and _STATEMENTS.search(auxiliary.read_bytes()):
        import_gis("rasterio", auxiliary.name)
        with _gdal.opened(path, None) as (source, _):
            if source.count == 1 and source.nodata is not None:
                missing |= source.read(1) == source.nodata
            if (source.scales[0], source.offsets[0]) != (1, 0):
                return _gdal.placed(path, source, *unpacked(source, 1, values, missing), crs)
            return _gdal.placed(path, source, *with_missing(values, missing, None), crs)
    transform = None
    if world_file := _georeference.side_file(path, (*WORLD_FILES, ".wld")):
        transform = _georeference.read_world_file(world_file)
        if crs is None:
            crs = _georeference.unstated_crs(path, (len(values), values.shape[1]), transform)
    values, nodata = with_missing(values, missing, None)
    return Raster(values, transform, crs, nodata=nodata)


def write_png(values: NDArray[Any], draft: Path, nodata: float | None = None) -> None:
    from PIL import Image

    if values.dtype == np.bool_:
        values = np.where(values, np.uint8(255), np.uint8(0))
    if not ((values >= 0) & (values <= 65535) & (values == np.floor(values))).all():
        raise InputError("a PNG holds only whole numbers from 0 to 65535: write a .tif")
    is_small = values.dtype != np.uint16 and values.max() <= 255
    image = Image.fromarray(values.astype(np.uint8 if is_small else np.uint16))
    # As in GDAL, nodata becomes the transparent level. Black alone would read back as a shape.
    if nodata is not None and (values == nodata).any() and values[values != nodata].any():
        image.save(draft, transparency=int(nodata))
    else:
        image.save(draft)


def write(draft: Path, raster: Raster) -> None:
    """Write the values, with side files for any position and coordinate system."""
    write_png(raster.values, draft, raster.nodata)
    if raster.crs is not None or raster.transform != as_affine(None, raster.shape[0]):
        _georeference.write_world_file(draft.with_suffix(WORLD_FILES[0]), raster.transform)
        _georeference.write_auxiliary_file(draft, raster)
