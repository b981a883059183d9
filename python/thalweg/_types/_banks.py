"""Finds the line midway between two banks, with the notes that go with it."""

import numpy as np

from thalweg import _core
from thalweg._base._arrays import Floats


def between(left: Floats, right: Floats) -> tuple[Floats, Floats, list[str]]:
    """Give the points, the widths and the notes, for two banks in the same metres."""
    xy, widths, are_opposed, are_swapped, left_out = _core.midline(left, right)
    notes = []
    if are_opposed:
        notes.append(
            "the banks run in opposite directions: took the flow to have the left bank on its left"
        )
    if are_swapped:
        notes.append(
            "the left bank is on the right of the way that both banks run: kept that way, so "
            "reverse the line if they were drawn upstream"
        )
    if left_out > 2 * np.median(widths):
        notes.append(f"left out {left_out:.0f} m of bank that has no bank opposite")
    return xy, widths, notes
