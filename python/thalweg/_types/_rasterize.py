"""Burns a network's segments into a grid."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from thalweg._base._arrays import Floats
from thalweg._base._errors import InputError
from thalweg._types._grid import Grid


def burn(grid: Grid, xy: Floats, receiver: NDArray[Any], values: Floats) -> Floats:
    """Give each cell the greatest value of the segments through it, or NaN if there are none."""
    start = grid.position(xy)
    step = np.where(receiver[:, None] < 0, 0.0, start[receiver] - start)
    counts = np.maximum(1, np.ceil(np.abs(step).max(axis=1, initial=0)))
    if counts.sum() > 1e8:
        raise InputError(f"the network is {counts.sum():,.0f} cells long, past the limit of 1e8")
    segment = np.repeat(np.arange(len(xy)), counts.astype(int))
    along = (np.arange(len(segment)) - (counts.cumsum() - counts)[segment]) / counts[segment]
    cells = np.floor(start[segment] + along[:, None] * step[segment])
    inside = ((cells >= 0) & (cells < grid.shape)).all(axis=1)
    burnt = np.full(grid.shape, np.nan)
    np.fmax.at(burnt, tuple(cells[inside].astype(int).T), values[segment[inside]])
    return burnt
