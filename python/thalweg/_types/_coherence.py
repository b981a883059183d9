"""Tells which of several readings of a grid of D8 codes drains coherently.

Steepest descent makes no cycles, no flow paths that cross and no turns of more than 90 degrees.
Directions that are read in the wrong coding make all three, and also leave the grid in more places.
"""

from collections.abc import Mapping
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from thalweg._types._codings import NO_CELL, Codes

_Key = TypeVar("_Key")

_WINDOW = 384
"""A square of this many cells on a side is evidence enough, however large the grid is."""

_DOWN = np.array([0, 1, 1, 1, 0, -1, -1, -1])
_RIGHT = np.array([1, 1, 0, -1, -1, -1, 0, 1])


class _Evidence(NamedTuple):
    faults: int
    has_cycle: bool

    def is_clearly_better(self, other: "_Evidence") -> bool:
        if other.has_cycle and not self.has_cycle:
            return self.faults < other.faults
        return 3 * self.faults + 2 < other.faults


def _most_varied_window(codes: Codes) -> tuple[slice, slice]:
    """Find the square in which directions change most often, and so avoid seas and margins."""
    rows, columns = (range(0, size, _WINDOW) for size in codes.shape)
    windows = [(slice(r, r + _WINDOW), slice(c, c + _WINDOW)) for r in rows for c in columns]
    return max(windows, key=lambda window: np.count_nonzero(np.diff(codes[window][::7])))


def _has_direction(codes: Codes) -> NDArray[np.bool_]:
    flows: NDArray[np.bool_] = (codes != 0) & (codes != NO_CELL)
    return flows


def _examine(codes: Codes, extra_pits: int) -> _Evidence:
    padded = np.pad(codes, 1, constant_values=NO_CELL)
    flat = padded.ravel()
    flows = _has_direction(flat)
    cells = np.flatnonzero(flows)
    direction = np.log2(np.maximum(flat, 1).astype(np.float32)).round().astype(np.int8) % 8
    receiver = np.arange(flat.size)
    receiver[cells] += (_DOWN * padded.shape[1] + _RIGHT)[direction[cells]]

    below = receiver[cells]
    exits = np.count_nonzero(flat[below] == NO_CELL)
    turn = (direction[below] - direction[cells]) % 8
    sharp_turns = np.count_nonzero(flows[below] & (turn >= 3) & (turn <= 5))
    falling = (codes[:-1, :-1] == 2) | (codes[1:, 1:] == 32)
    rising = (codes[1:, :-1] == 128) | (codes[:-1, 1:] == 8)
    crossings = np.count_nonzero(falling & rising)
    # Each pass doubles the steps taken, until every path has ended or is going round a cycle.
    for _ in range(len(cells).bit_length()):
        receiver = receiver[receiver]
    in_cycles = len(np.unique(receiver[flows[receiver]]))
    return _Evidence(int(exits + extra_pits + sharp_turns + crossings + in_cycles), in_cycles > 0)


def coherent_readings(readings: Mapping[_Key, Codes]) -> list[_Key]:
    """Keep, in their order, the readings of one grid that no other reading clearly betters."""
    first = next(iter(readings.values()))
    if len(readings) == 1 or first.size == 0:
        return list(readings)
    window = _most_varied_window(first)
    samples = {key: codes[window] for key, codes in readings.items()}
    # Parallel flow is coherent in any coding.
    if all(len(np.unique(codes[_has_direction(codes)])) < 3 for codes in samples.values()):
        return list(readings)
    flowing = {key: int(_has_direction(codes).sum()) for key, codes in samples.items()}
    most = max(flowing.values())
    evidence = {key: _examine(codes, most - flowing[key]) for key, codes in samples.items()}
    return [
        key
        for key, this in evidence.items()
        if not any(other.is_clearly_better(this) for other in evidence.values())
    ]
