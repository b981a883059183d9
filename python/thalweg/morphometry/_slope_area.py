"""Concavity from slope against drainage area, by Flint's law S = k A^-theta.

The slope of one segment of a DEM is mostly noise, and is often zero, so it has no useful
logarithm. Segments are therefore pooled in bins of area, whose total fall has the errors of its
ends alone. The falls are fitted as they are, by quasi-likelihood with a logarithmic link, and each
basin has its own k.
"""

import numpy as np
from numpy.typing import NDArray

from thalweg._base._arrays import Floats
from thalweg.morphometry._streams import Estimate, Streams, UndefinedError, margin_of_error

_BINS = 20
_RELIABLE_FALL = 10.0
"""Bins that fall much more than this many metres count equally. Others are mostly noise."""
_MOST_ITERATIONS = 100
_TOLERANCE = 1e-6


def _bins(log_area: Floats) -> NDArray[np.intp]:
    scaled = (log_area - log_area.min()) / (np.ptp(log_area) or 1.0)
    bins: NDArray[np.intp] = np.minimum(scaled * _BINS, _BINS - 1).astype(np.intp)
    return bins


def binned_slopes(streams: Streams) -> tuple[Floats, Floats]:
    """Give the typical area and the mean slope in each bin that has a fall, over all basins."""
    is_used = streams.length > 0
    log_area, length = streams.log_area[is_used], streams.length[is_used]
    bins = _bins(log_area)
    fall = np.bincount(bins, streams.rise(streams.elevation)[is_used])
    falls = fall > 0
    total = np.bincount(bins, length)[falls]
    return np.exp(np.bincount(bins, length * log_area)[falls] / total), fall[falls] / total


def slope_area_concavity(streams: Streams) -> Estimate:
    """Fit the fall in each bin of each basin, by Fisher scoring."""
    rise = streams.rise(streams.elevation) * (streams.length > 0)
    is_used = (streams.length > 0) & (np.bincount(streams.basin, rise)[streams.basin] > 0)
    if not is_used.any():
        raise UndefinedError("the streams don't fall toward their outlets")
    rise, length, log_area = rise[is_used], streams.length[is_used], streams.log_area[is_used]
    key = streams.basin[is_used] * _BINS + _bins(log_area)
    is_filled = np.bincount(key) > 0
    row = (np.cumsum(is_filled) - 1)[key]
    basin = np.unique(np.flatnonzero(is_filled) // _BINS, return_inverse=True)[1]
    if len(basin) - basin[-1] < 3:
        raise UndefinedError("the drainage areas take too few different values")
    fall, total = np.bincount(row, rise), np.bincount(row, length)
    x = np.bincount(row, length * log_area) / total
    within = log_area - x[row]
    variance = np.bincount(row, length * within**2) / total

    def basin_mean(values: Floats, weights: Floats) -> Floats:
        means: Floats = (np.bincount(basin, weights * values) / np.bincount(basin, weights))[basin]
        return means

    def fall_at_unit_k(concavity: float) -> Floats:
        """Integrate A^-concavity over each bin, to second order in the bin's width."""
        integral: Floats = np.exp(concavity**2 * variance / 2 - concavity * x) * total
        return integral

    concavity = 0.5
    k = basin_mean(fall / fall_at_unit_k(concavity), fall_at_unit_k(concavity))
    for _ in range(_MOST_ITERATIONS):
        expected = k * fall_at_unit_k(concavity)
        weights = expected**2 / (expected**2 + _RELIABLE_FALL**2) + 1e-100
        residuals, centre = fall / expected - 1, basin_mean(x, weights)
        information = weights @ (x - centre) ** 2
        if not information > 0:
            break
        pull = weights * (centre - x) / information
        step = float(np.clip(pull @ residuals, -0.2, 0.2))
        if abs(step) < _TOLERANCE:
            fitted = expected[row] * length / total[row]
            fitted *= np.exp(-concavity * within - concavity**2 * variance[row] / 2)
            margin = _TOLERANCE + margin_of_error(
                streams.groups(is_used)[is_used],
                (pull / expected)[row] * (rise - fitted),
                (pull * (centre - x) / total)[row] * length,
                (weights / total)[row] * length,
            )
            return Estimate(concavity, (concavity - margin, concavity + margin))
        concavity += step
        if abs(concavity) > 3:
            break
        k *= np.exp(basin_mean(residuals, weights).clip(-0.5, 0.5) + step * centre)
    raise UndefinedError("slope follows no power of drainage area")
