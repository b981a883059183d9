"""Recognises rasters that are often mistaken for elevation models."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from thalweg._base._arrays import Floats
from thalweg._types._raster import Raster, grid_of, wrap_raster

_WINDOW = 512


def sample_of(raster: Raster) -> Floats:
    """Give a window of cells from the middle of the valid ones, with NaN where they are missing."""

    def as_floats(values: NDArray[Any]) -> Floats:
        valid = wrap_raster(grid_of(raster), values, raster.nodata).valid & np.isfinite(values)
        return np.where(valid, values.astype(np.float64), np.nan)

    stride = max(raster.shape) // _WINDOW + 1
    coarse = as_floats(raster.values[::stride, ::stride])
    # Cells that differ from the next one are neither missing nor sea.
    cells = np.argwhere(np.abs(np.diff(coarse, axis=1)) > 0)
    middle = np.array(coarse.shape) // 2
    if len(cells):
        middle = cells[np.abs(cells - cells.mean(axis=0)).sum(axis=1).argmin()]
    top, left = (stride * middle - _WINDOW // 2).clip(0, np.subtract(raster.shape, _WINDOW).clip(0))
    return as_floats(raster.values[top : top + _WINDOW, left : left + _WINDOW])


def steps_of(sample: Floats) -> Floats:
    """Give the absolute differences between cells that share a side."""
    steps = np.abs(np.append(np.diff(sample, axis=0), np.diff(sample, axis=1)))
    known: Floats = steps[~np.isnan(steps)]
    return known


def roughness(sample: Floats) -> float:
    """Give the semivariance of neighbours over the variance: 1 for noise, and near 0 for land."""
    steps = steps_of(sample)
    return float(np.mean(steps**2) / 2 / np.nanvar(sample)) if steps.any() else 0.0


def _spectrum_like_a_derivative(sample: Floats) -> bool:
    """Test for the spectrum of a slope toward a light, in which power varies as a squared cosine.

    Land has most of its variance in the longest waves. Its slope has not, and it has no power in
    the waves whose crests point at the light.
    """
    rows, columns = sample.shape
    centred = np.nan_to_num(sample - np.nanmean(sample))
    power = np.abs(np.fft.fft2(centred * np.outer(np.hanning(rows), np.hanning(columns)))) ** 2
    wave = np.fft.fftfreq(columns) + 1j * np.fft.fftfreq(rows)[:, None]
    frequency = np.abs(wave)
    is_long = frequency < 3 / min(rows, columns)
    if power[is_long].sum() >= 0.5 * power.sum() or roughness(sample) < 0.01:
        return False
    used = ~is_long & (frequency < 0.25)
    ring = (frequency[used] * min(rows, columns)).astype(int)
    mean_power = np.bincount(ring, power[used]) / np.bincount(ring).clip(1)
    relative = power[used] / mean_power[ring].clip(1e-300)
    # This is 0 without a preferred direction, 0.5 for a squared cosine, and 1 for parallel ridges.
    anisotropy = abs(np.mean(relative * (wave[used] / frequency[used]) ** 2))
    return bool(0.25 < anisotropy < 0.72 and anisotropy * np.sqrt(used.sum()) > 5)


def is_hillshade(sample: Floats, lowest: float, highest: float) -> bool:
    """Recognise shaded relief, given as levels from 0 to 255 or as fractions."""
    if min(sample.shape) < 32 or lowest < 0 or highest > 255:
        return False
    values = sample[~np.isnan(sample)]
    has_levels = highest >= 128 and (values == np.round(values)).all()
    return bool(
        len(values) and (has_levels or highest <= 1) and _spectrum_like_a_derivative(sample)
    )


def other_product(sample: Floats) -> str | None:
    """Name the product of flow routing that a raster seems to be, if its values jump about."""
    values = sample[~np.isnan(sample)]
    if len(values) < 100 or roughness(sample) < 0.15 or values.min() < -1:
        return None
    if 6 < values.max() < 6.3 and (values != np.round(values)).any():
        return "D-infinity flow directions"
    return "flow accumulation" if values.max() > 30 * np.percentile(values, 75) > 0 else None
