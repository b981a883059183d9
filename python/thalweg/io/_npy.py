"""Reads and writes rasters as NumPy's .npy files."""

import math
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from thalweg._base._errors import InputError
from thalweg._types._fill_values import undeclared_fills
from thalweg._types._raster import Raster, require_cells
from thalweg.io._missing import with_missing


def _read_array(stream: BinaryIO) -> NDArray[Any]:
    """Check the shape in the header first, since NumPy allocates the array before it reads."""
    npy = np.lib.format
    is_version_1 = npy.read_magic(stream) == (1, 0)
    read_header = npy.read_array_header_1_0 if is_version_1 else npy.read_array_header_2_0
    shape = read_header(stream)[0]
    require_cells(math.prod(shape[:1]), math.prod(shape[1:]))
    stream.seek(0)
    return npy.read_array(stream, allow_pickle=False)


def read(path: Path, band: int | None, crs: object) -> Raster:
    try:
        with path.open("rb") as stream:
            values = _read_array(stream)
    except InputError:
        raise
    except (ValueError, EOFError, SyntaxError) as error:
        raise InputError(f"it can't be read as an .npy file ({error})") from None
    values, nodata = with_missing(values, undeclared_fills(values, np.False_), None)
    return Raster(values, crs=crs, nodata=nodata)


def write(draft: Path, raster: Raster) -> None:
    np.save(draft, raster.values)
