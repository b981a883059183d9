"""Reads the values of a dataset that rasterio has opened, with its masks, scale and offset."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thalweg._base._errors import InputError
from thalweg._types._fill_values import undeclared_fills
from thalweg._types._notes import note
from thalweg.io._missing import with_missing
from thalweg.io._pictures import is_grey, levels_of

_PICTURE_DRIVERS = ("JPEG", "PNG", "BMP", "GIF", "WEBP")

_LENGTH_UNITS = {
    1.0: ("m", "metre", "metres", "meter", "meters"),
    0.3048: ("ft", "foot", "feet", "international foot", "international feet"),
    1200 / 3937: ("us survey foot", "us survey feet", "ftus", "us-ft", "foot us", "survey foot"),
    0.1: ("dm", "decimetre", "decimetres", "decimeter", "decimeters"),
    0.01: ("cm", "centimetre", "centimetres", "centimeter", "centimeters"),
    0.001: ("mm", "millimetre", "millimetres", "millimeter", "millimeters"),
    1000.0: ("km", "kilometre", "kilometres", "kilometer", "kilometers"),
}


def stated_unit(source: Any, band: int | None) -> float | None:
    """Give the metres in the unit of a band's values, if the file names a unit of length."""
    index = band or 1
    return metres_in(source.units[index - 1] or source.tags(index).get("units", ""))


def metres_in(unit: str) -> float | None:
    """Give the metres in a unit of length, or None if this isn't the name of one."""
    name = unit.strip().lower().replace("_", " ")
    return next((metres for metres, names in _LENGTH_UNITS.items() if name in names), None)


def unit_name(metres: float | None) -> str | None:
    """Name a unit of length as ``stated_unit`` reads it, or give None."""
    matches = (names for size, names in _LENGTH_UNITS.items() if abs(size - (metres or 0)) < 1e-9)
    return next((names[0] for names in matches), None)


def ask_for_band(kind: str, names: Sequence[str | None]) -> InputError:
    shown = ", ".join(f"{k} is {name}" for k, name in enumerate(names[:12], 1) if name)
    return InputError(
        f"it has {len(names)} {kind}(s): choose one with band (--band), from 1"
        + (f" ({shown})" if shown else "")
    )


def _masked_cells(source: Any, band: int, values: NDArray[Any]) -> NDArray[np.bool_]:
    """Unite nodata, the mask band and the alpha band, of which GDAL heeds only one."""
    nodata = source.nodatavals[band - 1]
    missing = np.zeros(values.shape, bool)
    flags = {flag.name for flag in source.mask_flag_enums[band - 1]}
    if nodata is not None and values.dtype.kind in "iu":
        missing |= values == nodata
        flags.discard("nodata")
    elif nodata is not None:
        missing |= values == np.float64(nodata)
    if flags != {"all_valid"} and (flags or nodata is None):
        missing |= source.read_masks(band) == 0
    for index, meaning in enumerate(source.colorinterp, 1):
        if meaning.name == "alpha" and index != band:
            missing |= source.read(index) == 0
    return missing


def _read_picture(source: Any) -> tuple[NDArray[Any], float | None] | None:
    """Read red, green and blue as one band, unless they may be three different measurements."""
    rgb = np.moveaxis(source.read((1, 2, 3)), 0, -1)
    missing = np.logical_and.reduce([_masked_cells(source, k + 1, rgb[..., k]) for k in range(3)])
    if source.driver not in _PICTURE_DRIVERS and not is_grey(rgb):
        others = rgb[~missing]
        for _ in range(2):
            others = others[(others != others[:1]).any(axis=1)]
        if len(others):
            return None
    levels = levels_of(rgb, ~missing)
    return with_missing(_without_jpeg_noise(source, levels), missing, None)


def _without_jpeg_noise(source: Any, levels: NDArray[Any]) -> NDArray[Any]:
    """Restore a black and white JPEG, whose black is only nearly 0."""
    if source.driver != "JPEG" or np.mean((levels < 32) | (levels > 223)) < 0.95:
        return levels
    if ((levels > 0) & (levels < 255)).any():
        note("rounded its nearly black and nearly white pixels to 0 and 255")
    return np.where(levels >= 128, np.uint8(255), np.uint8(0))


def unpacked(
    source: Any, band: int, values: NDArray[Any], missing: NDArray[np.bool_]
) -> tuple[NDArray[Any], float | None]:
    """Mark the missing cells of a band, and apply its scale and offset."""
    stated = source.nodatavals[band - 1], source.scales[band - 1], source.offsets[band - 1]
    return unpack(values, missing, *stated)


def unpack(
    values: NDArray[Any],
    missing: NDArray[np.bool_],
    nodata: float | None,
    scale: float,
    offset: float,
) -> tuple[NDArray[Any], float | None]:
    """Give the true values, and the nodata that marks those which are missing or fill values."""
    missing = missing | undeclared_fills(values, missing)
    if (scale, offset) != (1, 0):
        return np.where(missing, np.nan, values.astype(np.float64)) * scale + offset, None
    return with_missing(values, missing & (values == values), nodata)


def read_band(source: Any, band: int | None) -> tuple[NDArray[Any], float | None]:
    """Give the values and the nodata of a band. By default it is the only one besides alpha."""
    meanings = [meaning.name for meaning in source.colorinterp]
    bands = [k for k, meaning in enumerate(meanings, 1) if meaning != "alpha"] or [1]
    is_rgb = meanings[:3] == ["red", "green", "blue"] and len(bands) == 3
    if band is None and is_rgb and source.dtypes[0] == "uint8" and (read := _read_picture(source)):
        return read
    if band is None and is_rgb:
        question = ask_for_band("band", source.descriptions)
        raise InputError(f"{question}. They are the red, green and blue of a colour picture")
    if (band is None and len(bands) > 1) or not (band is None or 1 <= band <= source.count):
        raise ask_for_band("band", source.descriptions)
    band = band or bands[0]
    values = source.read(band)
    if values.dtype.kind == "c":
        raise InputError("it holds complex numbers, and a raster must hold real ones")
    values = _without_jpeg_noise(source, values)
    return unpacked(source, band, values, _masked_cells(source, band, values))
