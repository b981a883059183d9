"""Traces the outline of the marked cells of a grid."""

import numpy as np
from numpy.typing import NDArray

from thalweg._base._arrays import Floats
from thalweg._types._grid import Grid

_STEPS = np.array([(0, 1), (1, 0), (0, -1), (-1, 0)])
"""These lead from a cell across each of its sides in turn, in rows and columns."""


def _boundary(inside: NDArray[np.bool_]) -> tuple[Floats, list[int]]:
    """Give the middle of each side between a marked and an unmarked cell, and the next side."""
    padded = np.pad(inside, 1)
    marked, steps = padded.ravel(), _STEPS @ (padded.shape[1], 1)
    cells = np.flatnonzero(marked)
    keys = np.sort(np.concatenate([4 * cells[~marked[cells + steps[k]]] + k for k in range(4)]))
    cell, side = np.divmod(keys, 4)
    ahead = cell + steps[(side + 1) % 4]
    diagonal = ahead + steps[side]
    # The diagonal is tried first, so that cells which meet at a corner share an outline.
    following = np.select(
        [marked[diagonal], marked[ahead]],
        [4 * diagonal + (side - 1) % 4, 4 * ahead + side],
        4 * cell + (side + 1) % 4,
    )
    middles = np.column_stack(np.divmod(cell, padded.shape[1])) - 0.5 + 0.5 * _STEPS[side]
    return middles, np.searchsorted(keys, following).tolist()


def outline_of(inside: NDArray[np.bool_], grid: Grid) -> list[Floats]:
    """Give open rings through the middles of the cells' sides. They never touch or cross."""
    middles, following = _boundary(inside)
    rings = []
    for start in range(len(following)):
        path, side = [], start
        while following[side] >= 0:
            path.append(side)
            following[side], side = -1, following[side]
        if path:
            ring = middles[path]
            onward = np.roll(ring, -1, axis=0) - ring
            rings.append(grid.locate(*ring[(onward != np.roll(onward, 1, axis=0)).any(axis=1)].T))
    return rings
