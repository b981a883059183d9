"""Elevation models for the tests and the benchmarks of flow routing."""

import numpy as np
from matplotlib import cbook
from scipy import ndimage

import thalweg as tw
from support import data

STEPS = {1: (0, 1), 2: (1, 1), 4: (1, 0), 8: (1, -1), 16: (0, -1), 32: (-1, -1), 64: (-1, 0)}
STEPS[128] = (-1, 1)


def fractal(shape, seed=0, relief=100.0):
    """Make ground whose spectrum is like that of real land."""
    frequency = np.hypot(np.fft.fftfreq(shape[0])[:, None], np.fft.rfftfreq(shape[1]))
    noise = np.fft.rfft2(np.random.default_rng(seed).normal(size=shape))
    ground = np.fft.irfft2(noise / (frequency + 1 / max(shape)) ** 1.9, shape)
    return relief * (ground - ground.min()) / np.ptp(ground)


def rough(seed):
    """Make a grid of any shape with pits and holes. Many have flats, and span several tiles."""
    random = np.random.default_rng(seed)
    shape = tuple(random.integers(2, (40, 600)[seed % 2], 2))
    heights = fractal(shape, seed) + random.choice([0, 1, 30]) * random.random(shape)
    if seed % 3:
        heights = np.round(heights / random.choice([1, 10]))
    if seed % 5 > 1:
        holes = ndimage.binary_dilation(random.random(shape) < 0.002, iterations=seed % 5 - 1)
        heights[holes] = np.nan
    return heights.astype((np.float32, np.float64)[seed % 4 // 2])


def enlarged_big_tujunga(side):
    heights = tw.read_raster(data("dems/bigtujunga.tif")).values.astype(np.float32)
    return ndimage.zoom(heights, np.divide(side, heights.shape), order=3)


def jacksboro():
    """Give Matplotlib's sample of ridges and valleys in Tennessee, on cells of 3 arc-seconds."""
    with np.load(cbook.get_sample_data("jacksboro_fault_dem.npz", asfileobj=False)) as sample:
        size, west, north = (float(sample[name]) for name in ("dx", "xmin", "ymin"))
        return tw.Raster(sample["elevation"], (size, 0, west, 0, -size, north), "EPSG:4326")
