"""Infers a map of erodibility from the residuals of a fitted model.

The map E minimises sum_i r_i(E)^2 + lambda sum_cells (E - 1)^2, where r_i is the residual of probe
i. The scheme is a damped Gauss-Newton iteration with a diagonal Hessian: a probe depends only on
the cells near its eroding bank, with Gaussian weights. Far from the river, E stays 1.
"""

import numpy as np

from thalweg import _core
from thalweg._base._arrays import Floats
from thalweg._types._grid import Grid
from thalweg._types._raster import Raster, wrap_raster
from thalweg.meander._bends import points_at, stations
from thalweg.meander._fitting import Problem
from thalweg.meander._parameters import Keywords
from thalweg.meander._simulate import simulate

_ITERATIONS = 10
_MAX_ERODIBILITY = 3.0


def infer_erodibility(problem: Problem, keywords: Keywords, regularisation: float) -> Raster:
    """Give the map for the model ``keywords``. The weight lambda grows with ``regularisation``."""
    from scipy.ndimage import gaussian_filter

    line, years, probes = problem.line, problem.years, problem.probes
    width = line.width
    grid = Grid.over(np.vstack([probes + 5 * width, probes - 5 * width]), width / 2, line.crs)
    values = np.ones(grid.shape)

    def gridded(points: Floats, weights: Floats) -> Floats:
        cells = np.clip(grid.position(points).astype(int), 0, np.subtract(grid.shape, 1))
        totals = np.bincount(cells @ [grid.shape[1], 1], weights, values.size)
        return np.asarray(gaussian_filter(totals.reshape(grid.shape), 1.5, truncate=3))

    for _ in range(_ITERATIONS):
        run = simulate(
            line,
            years,
            **{**keywords, "erodibility": wrap_raster(grid, values)},
            save_every=years / 2,
        )
        middle = run.centerlines[1].smooth(4 * width)
        residuals = _core.offsets_from(run.final.xy, probes)[1]
        along = _core.offsets_from(middle.xy, probes)[0]
        # Displacement is proportional to erodibility, and this is the constant of proportionality.
        sensitivity = years * np.interp(along, stations(middle.xy), run.rates(middle).adjusted)
        here = points_at(middle.xy, along)
        tangent = points_at(middle.xy, along + 1) - points_at(middle.xy, along - 1)
        bank = here + np.sign(sensitivity)[:, None] * width / 8 * tangent @ [[0, 1], [-1, 0]]
        is_inlier = np.abs(residuals) < 2 * np.abs(sensitivity) + width
        hessian = gridded(bank, is_inlier * sensitivity**2)
        penalty = regularisation * np.mean(sensitivity**2) / (1.5 * np.sqrt(2 * np.pi)) + 1e-12
        step = (gridded(bank, is_inlier * sensitivity * residuals) - penalty * (values - 1)) / (
            hessian + penalty
        )
        values = np.clip(values + 0.8 * step, 0, _MAX_ERODIBILITY)
    return wrap_raster(grid, values)
