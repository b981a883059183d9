"""Converts between networks and grids of D8 codes.

The core takes ESRI's codes: 1 is east, 2 south-east, and so on clockwise to 128.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from thalweg import _core
from thalweg._base._arrays import Indices
from thalweg._base._errors import InputError
from thalweg._types import _codings
from thalweg._types._codings import ASK_FOR_CODING, CODINGS, Codes
from thalweg._types._coherence import coherent_readings
from thalweg._types._frame import Frame
from thalweg._types._grid import Grid
from thalweg._types._raster import Raster, flipped_on_reading, grid_of

NO_CELL = _codings.NO_CELL
_CODES = np.array([[32, 64, 128], [16, 0, 1], [8, 4, 2]], dtype=np.uint8)

_DISTORTED_BEYOND = 2.5e6
"""Lengths in the equal-area plane are 2% out at this many metres from its centre."""


class _Reading(NamedTuple):
    coding: str
    is_mirrored: bool


def _fitting_codings(raster: Raster, coding: str | None) -> dict[str, Codes]:
    """Translate the raster from each coding that has all its values."""
    fitting, fewest = {}, None
    for name in CODINGS if coding is None else [coding]:
        codes = _codings.translate(raster, name)
        if (
            coding == "esri"
            and raster.values.dtype == np.uint8
            and raster.nodata in (None, NO_CELL)
        ):
            return {name: codes}  # The core checks these bytes as it goes.
        foreign = _codings.is_foreign(codes)
        if not (count := np.count_nonzero(foreign)):
            fitting[name] = codes
        elif fewest is None or count < fewest[0]:
            fewest = count, name, int(foreign.argmax())
    if fitting or fewest is None:
        return fitting
    _, name, cell = fewest
    row, column = divmod(cell, raster.shape[1])
    listed = ", ".join(map(str, sorted(CODINGS[name].directions)))
    raise InputError(
        f"row {row}, column {column} holds {raster.values[row, column]:g}, which is neither a D8 "
        f"code of {name.upper()} ({listed}) nor the raster's nodata: "
        + (f"if these are flow directions, {ASK_FOR_CODING}" if coding else "no coding fits them")
    )


def read_codes(raster: Raster, coding: str | None) -> tuple[Codes, list[str]]:
    """Convert a raster to the bytes that the core takes, with notes on how it was read.

    If ``coding`` is None, it is ESRI's unless another drains more coherently. On a grid that is
    stored south up, "south" may mean the compass or the next row, and the same test decides.
    """
    reversed_axes = grid_of(raster).reversed_axes()
    flips = reversed_axes if any(reversed_axes) else flipped_on_reading(raster)
    fitting = _fitting_codings(raster, coding)
    readings = {_Reading(name, False): codes for name, codes in fitting.items()}
    if any(flips):
        readings |= {_Reading(n, True): _codings.mirror(c, *flips) for n, c in fitting.items()}
    best = coherent_readings(readings)
    names = list(dict.fromkeys(reading.coding for reading in best))
    if len(names) > 1 and "esri" not in names:
        raise InputError(
            f"the D8 codes drain about as well in the codings {' and '.join(names)}: "
            "name theirs with coding (--coding)"
        )
    chosen = next(reading for reading in best if len(names) == 1 or reading.coding == "esri")
    notes = []
    if coding is None and chosen.coding != "esri":
        notes.append(f"read the D8 codes as {chosen.coding}: coding (--coding) can name another")
    if any(flips):
        by_compass = chosen.is_mirrored == any(reversed_axes)
        meaning = "points of the compass" if by_compass else "steps through its rows and columns"
        notes.append(f"the grid isn't stored north up, and its D8 codes were read as {meaning}")
    return readings[chosen], notes


def route(codes: Codes, grid: Grid) -> tuple[Indices, _core.Forest]:
    """Give the cells that aren't missing, and their receivers."""
    is_periodic = grid.circles_the_globe()
    if is_periodic:
        # A row of missing cells keeps the flow from wrapping from north to south as well.
        codes = np.pad(codes, ((0, 1), (0, 0)), constant_values=NO_CELL)
    try:
        return _core.from_d8(codes, is_periodic)
    except InputError as error:
        raise InputError(f"{error}; if they are in another coding, {ASK_FOR_CODING}") from None


def distortion_notes(grid: Grid, cells: Indices, frame: Frame) -> list[str]:
    """Warn if the cells reach so far round the globe that no plane keeps their lengths."""
    if not grid.is_wide():
        return []
    sample = grid.centres(cells[:: 1 + len(cells) // 10_000], frame)
    if np.hypot(*sample.T).max(initial=0) < _DISTORTED_BEYOND:
        return []
    return [
        "the grid spans too much of the globe for one map: areas are true, but lengths and angles "
        "are distorted, so clip it to a basin to measure those"
    ]


def steps_from(cells: NDArray[Any], receiver: NDArray[Any], columns: int) -> list[NDArray[Any]]:
    """Give the offsets in rows and columns from each node to its receiver, or 0 at an outlet."""
    rows = cells // max(1, columns)
    flows = receiver >= 0
    return [(index[receiver] - index) * flows for index in (rows, cells - rows * columns)]


def codes_from(
    cells: NDArray[Any], receiver: NDArray[Any], shape: tuple[int, int]
) -> NDArray[np.uint8]:
    """Make the grid of D8 codes of a network whose nodes are at ``cells``."""
    down, right = steps = steps_from(cells, receiver, shape[1])
    for step in steps:
        # With periodic edges, a step across the whole grid is one cell in the opposite direction.
        wraps = np.flatnonzero(np.abs(step) > 1)
        step[wraps] = -np.sign(step[wraps])
    codes = np.full(shape[0] * shape[1], NO_CELL, dtype=np.uint8)
    codes[cells] = _CODES.take(3 * down + right + 4)
    return codes.reshape(shape)
