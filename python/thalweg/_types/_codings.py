"""The numbers that GIS programs give to the eight D8 flow directions."""

import functools
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from thalweg._base._errors import InputError
from thalweg._types._raster import Raster

CodingName: TypeAlias = Literal["esri", "taudem", "whitebox", "grass", "ldd"]
Codes: TypeAlias = NDArray[np.uint8]

NO_CELL = 255
NOT_A_CODE = 3
"""``translate`` gives this byte, which is no ESRI code, for a value that a coding doesn't have."""

_NO_CELL_IN_MERIT = 247
_LOWEST, _HIGHEST = -128, 360


class Coding(NamedTuple):
    """The codes of one program."""

    directions: tuple[int, ...]
    """These are the codes of east, south-east, and so on clockwise to north-east."""

    pits: tuple[int, ...] = (0,)
    missing: tuple[int, ...] = ()

    also: tuple[int, ...] = ()
    """The same directions may be written with these codes."""


# MERIT Hydro has -1 in pits and -9 at sea, and pysheds has -1 on flats and -2 in pits. In signed
# bytes 128 is -128. GRASS negates a direction that leaves the region, and also writes degrees.
CODINGS: dict[str, Coding] = {
    "esri": Coding(
        (1, 2, 4, 8, 16, 32, 64, 128), (0, -1, -2), (-9,), (1, 2, 4, 8, 16, 32, 64, -128)
    ),
    "taudem": Coding((1, 8, 7, 6, 5, 4, 3, 2), (0, -1)),
    "whitebox": Coding((2, 4, 8, 16, 32, 64, 128, 1)),
    "grass": Coding(
        (8, 7, 6, 5, 4, 3, 2, 1), tuple(range(-8, 1)), also=(360, 315, 270, 225, 180, 135, 90, 45)
    ),
    "ldd": Coding((6, 3, 2, 1, 4, 7, 8, 9), (5,), (0,)),
}

ASK_FOR_CODING = f"name theirs with coding (--coding), which is one of {', '.join(CODINGS)}"


def as_coding(given: object) -> str | None:
    if given is None or (isinstance(given, str) and given in CODINGS):
        return given
    raise InputError(f"coding must be one of {', '.join(CODINGS)}, not {given!r}")


@functools.cache
def _lookup_table(name: str, has_other_nodata: bool) -> Codes:
    """Tabulate ESRI's code for each number from ``_LOWEST``, with a last entry for all others."""
    coding = CODINGS[name]
    esri = dict.fromkeys(coding.pits, 0) | {NO_CELL: 0 if has_other_nodata else NO_CELL}
    esri |= dict.fromkeys((*coding.missing, _NO_CELL_IN_MERIT), NO_CELL)
    for codes in (coding.directions, coding.also):
        esri |= {code: 1 << k for k, code in enumerate(codes)}
    return np.array([esri.get(n, NOT_A_CODE) for n in range(_LOWEST, _HIGHEST + 2)], np.uint8)


def translate(raster: Raster, name: str) -> Codes:
    """Convert a raster in some coding to ESRI's codes, with 255 in missing cells.

    In a raster whose nodata is another value, 255 is a pit, as it is in MERIT Hydro.
    """
    values = raster.values
    if name == "esri" and values.dtype == np.uint8 and raster.nodata in (None, NO_CELL):
        missing = values == _NO_CELL_IN_MERIT
        return np.where(missing, np.uint8(NO_CELL), values) if missing.any() else values
    with np.errstate(invalid="ignore"):
        numbers = values.astype(np.int16)
    numbers[(numbers != values) | (numbers < _LOWEST) | (numbers > _HIGHEST)] = _HIGHEST + 1
    codes: Codes = _lookup_table(name, raster.nodata is not None)[numbers - _LOWEST]
    codes[~raster.valid] = NO_CELL
    return codes


def is_foreign(codes: Codes) -> NDArray[np.bool_]:
    """Mark the cells of a translated grid whose values aren't in the coding."""
    foreign: NDArray[np.bool_] = ((codes & (codes - np.uint8(1))) != 0) & (codes != NO_CELL)
    return foreign


def mirror(codes: Codes, north_south: bool, east_west: bool) -> Codes:
    """Exchange north with south, or east with west, in the meaning of ESRI codes."""
    directions = np.arange(8)
    mirrored = -directions if north_south else directions
    mirrored = 4 - mirrored if east_west else mirrored
    table = np.arange(256, dtype=np.uint8)
    table[1 << directions] = 1 << (mirrored % 8)
    return table[codes]
