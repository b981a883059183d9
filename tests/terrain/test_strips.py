"""Large basins are meshed in strips, whose seams must leave no trace."""

import numpy as np
import pytest
import shapely

import thalweg as tw
from thalweg.terrain import from_network, generate


def comb(columns):
    """Make streams that run north and south on a lattice, so that many nodes have the same x."""
    rows = 24_000 // columns
    row, column = np.divmod(np.arange(rows * columns), columns)
    receiver = np.where(row > 0, np.arange(row.size) - columns, -1)
    return tw.Network(np.c_[1000.0 * column, 200.0 * row], receiver)


def crossed():
    """One more stream runs east across all the others, and out of the basin."""
    net = comb(60)
    xy = np.r_[net.xy, [(-9000, 30_050), (70_000, 40_050)]]
    return tw.Network(xy, np.r_[net.receiver, -1, len(net)])


BOX = [(-500, 0), (59_500, 0), (59_500, 81_000), (-500, 81_000)]
NARROW = np.multiply(BOX, (0.3, 1))
TINY = {"shape": (8, 8)}
CASES = {
    "generated": lambda: generate(seed=2, maintenance=95, **TINY),
    "grid": lambda: from_network(tw.drainage.grow((135, 135), cell_size=30, seed=1), **TINY),
    "comb": lambda: from_network(comb(60), BOX, **TINY),
    "crossed": lambda: from_network(crossed(), BOX, **TINY),
    "two parts": lambda: from_network(comb(60), [NARROW, np.add(NARROW, (41_000, 0))], **TINY),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_the_strips_join_into_one_mesh(name):
    terrain = CASES[name]()
    xy, triangles = terrain.surface.xy, terrain.surface.triangles.astype(np.int64)
    assert len(np.unique(xy @ [1, 1j])) == len(xy) == len(np.unique(triangles))
    a, b = (xy[triangles[:, k]] - xy[triangles[:, 0]] for k in (1, 2))
    areas = (a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]) / 2
    assert areas.min() > 0
    assert areas.sum() == pytest.approx(terrain.basin.area, rel=1e-9)

    start, end = triangles.ravel(), np.roll(triangles, -1, axis=1).ravel()
    is_open = ~np.isin(start * len(xy) + end, end * len(xy) + start, assume_unique=True)
    open_length = np.hypot(*(xy[start[is_open]] - xy[end[is_open]]).T).sum()
    perimeter = sum(shapely.LinearRing(ring).length for ring in terrain.basin.rings)
    assert open_length == pytest.approx(perimeter, rel=1e-9)


def test_valley_sides_are_planes_across_the_seams():
    net = comb(60)
    net = tw.Network(net.xy, net.receiver, elevation=0.1 * net.xy[:, 1])
    surface = from_network(net, BOX, sidewall_slope=45, sidewall_spread=0, **TINY).surface
    x, y = surface.xy.T
    exact = 0.1 * y + np.sqrt(1 - 0.1**2) * np.abs(x - 1000 * np.round(x / 1000))
    errors = np.abs(surface.z - exact)[(y > 1000) & (y < 79_000)]
    assert np.median(errors) < 1e-6
    assert errors.max() < 0.2 * 500
