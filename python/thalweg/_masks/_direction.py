"""Tells which way a river flows from the skew of its bends."""

import numpy as np

from thalweg import _core
from thalweg._base._arrays import Floats


def downstream_score(xy: Floats, width: float) -> float:
    """Measure how surely a line runs downstream, in standard errors. It is negative if upstream.

    A meander's curvature c rises quickly after an inflection and then falls slowly. So c(s)^2
    c(s + lag) sign(c(s)) exceeds the same with the two places exchanged, on average over the bends.
    """
    if _core.length(xy) < 20 * width:
        return 0.0
    even = _core.resample(_core.smooth(_core.resample(xy, width / 2), 4 * width), width / 2)
    curvature = _core.curvature(even)
    c = np.tanh(curvature / (2 * curvature.std() + 1e-4 / width))
    lag = 3
    terms = c[:-lag] * c[lag:] * (abs(c[:-lag]) - abs(c[lag:]))
    bends = np.bincount(np.cumsum(np.diff(c[:-lag] > 0, prepend=False)), terms)
    return float(bends.sum() / (np.sqrt((bends**2).sum()) + 1e-9))
