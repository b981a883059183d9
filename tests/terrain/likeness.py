"""Compares terrain with a real DEM, without the code that ``calibrate`` uses."""

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

import thalweg as tw
from thalweg._types._frame import frame_of


def slopes(heights, cell_size):
    """The 5, 25, 50, 75 and 95% slopes, in degrees. The cells' height and width may differ."""
    gradient = np.hypot(*np.gradient(heights.astype(float), *np.broadcast_to(cell_size, 2)))
    return np.nanpercentile(np.degrees(np.arctan(gradient)), [5, 25, 50, 75, 95])


def slope_misfit(ours, real):
    """The worst difference, as a share of 15% or 1 degree, whichever is more."""
    return (np.abs(ours - real) / np.maximum(0.15 * real, 1)).max()


def hypsometric_integral(heights):
    low = np.nanmin(heights)
    return (np.nanmean(heights) - low) / (np.nanmax(heights) - low)


class RealBasin:
    """The largest basin of a DEM, with its streams from a number of cells."""

    def __init__(self, dem, cells=300, smooth=False):
        flow = tw.flow.route(dem)
        self.dem, self.basin = dem, flow.basin()
        everything = max(flow.network(0).split(), key=len)
        inside = np.zeros(dem.shape, bool)
        inside[tuple(everything.cells.T)] = True
        self.heights = np.where(inside, dem.values, np.nan)
        area = cells * everything.area.max() / len(everything)
        self.streams = max(flow.network(area, smooth=smooth).split(), key=lambda n: n.area.max())
        self.xy = everything.xy
        self.z = self.heights[tuple(everything.cells.T)]
        rows, columns = everything.cells.T
        steps = np.linalg.lstsq(np.c_[rows, columns, rows * 0 + 1], self.xy, rcond=None)[0]
        self.slopes = slopes(self.heights, np.hypot(*steps[:2].T))

    def baseline_error(self):
        """The rms error of the nearest stream's height plus the best slope times its distance."""
        distance, nearest = cKDTree(self.streams.xy).query(self.xy)
        rise = self.z - self.streams.elevation[nearest]
        return np.sqrt(np.mean((rise - distance * (rise @ distance) / (distance @ distance)) ** 2))

    def errors(self, terrain):
        """The rms error and the bias, at the centres of the terrain's cells."""
        rows, columns = terrain.dem.valid.nonzero()
        size, _, left, _, _, top = terrain.dem.transform
        xy = np.c_[left + (columns + 0.5) * size, top - (rows + 0.5) * size]
        x, y = frame_of(terrain.network).to_source(xy).T
        width, _, left, _, height, top = self.dem.transform
        position = [(y - top) / height - 0.5, (x - left) / width - 0.5]
        real = ndimage.map_coordinates(self.heights, position, order=1, mode="nearest")
        error = terrain.dem.values[rows, columns] - real
        return np.sqrt(np.nanmean(error**2)), np.nanmean(error)
