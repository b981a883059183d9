"""Tells which way a river flows from the skew of its bends."""

import numpy as np

from thalweg import _core
from thalweg._base._arrays import Floats

_LAGS = range(4, 11)
"""Places are compared at these distances in widths, which are up to a bend's length."""


def downstream_score(xy: Floats, width: float) -> float:
    """Measure how surely a line runs downstream, in standard errors. It is negative if upstream.

    A meander's curvature peaks early in each bend, and falls slowly. So for the curvatures a and b
    at two places, with b downstream, ab (|a| - |b|) is positive on average. Reversing the line
    changes its sign, and mirroring it doesn't. The bends are taken as independent samples.
    """
    if _core.length(xy) < 20 * width:
        return 0.0
    even = _core.resample(_core.smooth(xy, 4 * width), width / 2)
    curvature = _core.curvature(even)
    # This bounds the weight of a few sharp bends.
    c = np.tanh(curvature / (2 * curvature.std() + 1e-4 / width))
    terms = np.zeros(len(c))
    for widths in _LAGS:
        a, b = c[: -2 * widths], c[2 * widths :]
        terms[widths:-widths] += a * b * (abs(a) - abs(b))
    bends = np.bincount(np.cumsum(np.diff(c > 0, prepend=False)), terms)
    return float(bends.sum() / (np.sqrt((bends**2).sum()) + 1e-9))
