"""Reads and writes rasters as PNG images of 8 or 16 bits."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thalweg._base._errors import InputError
from thalweg._types._raster import Raster, require_cells


def _grey_levels(path: Path) -> NDArray[Any]:
    """Read an image as grey levels, in which transparent pixels are 0."""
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
    # A black shape on a transparent background shows only in its opacity.
    return np.where(
        opaque, grey if opaque.all() or grey[opaque].any() else np.uint8(255), np.uint8(0)
    )


def read(path: Path, band: int | None, crs: object) -> Raster:
    return Raster(_grey_levels(path), crs=crs)


def write_png(values: NDArray[Any], draft: Path) -> None:
    from PIL import Image

    if values.dtype == np.bool_:
        values = np.where(values, np.uint8(255), np.uint8(0))
    if not ((values >= 0) & (values <= 65535) & (values == np.floor(values))).all():
        raise InputError("a PNG holds only whole numbers from 0 to 65535: write a .tif")
    is_small = values.dtype != np.uint16 and values.max() <= 255
    Image.fromarray(values.astype(np.uint8 if is_small else np.uint16)).save(draft)


def write(draft: Path, raster: Raster) -> None:
    write_png(raster.values, draft)
