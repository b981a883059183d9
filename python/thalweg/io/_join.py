"""Joins the parts of one line, in whatever order and direction they come."""

import collections
from collections.abc import Sequence

import numpy as np

from thalweg._base._arrays import Floats
from thalweg._base._errors import InputError


def _length(part: Floats) -> float:
    return float(np.hypot(*np.diff(part[:, :2], axis=0).T).sum())


def join(parts: Sequence[Floats], max_gap: float) -> Floats:
    """Join the parts end to end, in the direction that most of their length has.

    Columns after x and y are carried along. A part that is given twice counts once.
    """
    unique = {min(p[:, :2].tobytes(), p[::-1, :2].tobytes()): p for p in reversed(parts)}
    parts = [part for part in reversed(unique.values()) if _length(part) > 0] or [parts[0]]
    tips = np.array([[part[0, :2], part[-1, :2]] for part in parts])
    chain = collections.deque([parts[0]])
    tips[0] = np.inf
    forward = _length(parts[0])

    for joined in range(1, len(parts)):
        ends = np.array([chain[0][0, :2], chain[-1][-1, :2]])
        gaps = np.hypot(*np.moveaxis(tips[:, :, None] - ends, -1, 0))
        index, tip, end = np.unravel_index(gaps.argmin(), gaps.shape)
        if gaps.min() > max_gap:
            raise InputError(
                f"its {len(parts)} lines don't join into one: {len(parts) - joined} are left over, "
                f"the nearest {gaps.min():.4g} m from an end, and gaps may be up to "
                f"{max_gap:.4g} m. Remove side branches, or close the gap"
            )
        part = parts[index][::-1] if tip == end else parts[index]
        forward += -_length(part) if tip == end else _length(part)
        (chain.append if end == 1 else chain.appendleft)(part)
        tips[index] = np.inf
    line = np.concatenate(chain)
    return line if forward >= 0 else line[::-1]
