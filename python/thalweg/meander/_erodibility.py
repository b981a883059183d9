"""Erodibility by place, inferred from where a fitted river moved too far or too little."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from thalweg import _core
from thalweg._base._arrays import Floats
from thalweg._types._grid import Grid
from thalweg._types._raster import Raster, wrap_raster
from thalweg.meander._bends import points_at, stations
from thalweg.meander._fitting import Problem
from thalweg.meander._simulate import simulate

_ROUNDS = 10
_SOFTEST = 3.0


def infer(problem: Problem, keywords: Mapping[str, Any], regularisation: float) -> Raster:
    """Gauss-Newton steps, cell by cell, on the misses near each cell plus a pull toward 1."""
    from scipy.ndimage import gaussian_filter

    line, years, probes, _ = problem
    width = line.width
    grid = Grid.over(np.vstack([probes + 5 * width, probes - 5 * width]), width / 2, line.crs)
    values = np.ones(grid.shape)

    def smeared(places: Floats, weights: Floats) -> Floats:
        cells = np.clip(grid.position(places).astype(int), 0, np.subtract(grid.shape, 1))
        totals = np.bincount(cells @ [grid.shape[1], 1], weights, values.size)
        return np.asarray(gaussian_filter(totals.reshape(grid.shape), 1.5, truncate=3))

    for _ in range(_ROUNDS):
        run = simulate(
            line,
            years,
            **{**keywords, "erodibility": wrap_raster(grid, values)},
            save_every=years / 2,
        )
        middle = run.centerlines[1].smooth(4 * width)
        misses = _core.offsets_from(run.final.xy, probes)[1]
        along = _core.offsets_from(middle.xy, probes)[0]
        # How far each place would move for a unit of erodibility, were nothing to hold it.
        free = years * np.interp(along, stations(middle.xy), run.rates(middle).adjusted)
        here = points_at(middle.xy, along)
        ahead = points_at(middle.xy, along + 1) - points_at(middle.xy, along - 1)
        bank = here + np.sign(free)[:, None] * width / 8 * ahead @ [[0, 1], [-1, 0]]
        sound = np.abs(misses) < 2 * np.abs(free) + width
        evidence = smeared(bank, sound * free**2)
        pull = regularisation * np.mean(free**2) / (1.5 * np.sqrt(2 * np.pi)) + 1e-12
        step = (smeared(bank, sound * free * misses) - pull * (values - 1)) / (evidence + pull)
        values = np.clip(values + 0.8 * step, 0, _SOFTEST)
    return wrap_raster(grid, values)
