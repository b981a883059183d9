"""Beside SciPy's Clough-Tocher interpolator, and the release."""

from functools import partial

import numpy as np
import pytest
from scipy.interpolate import CloughTocher2DInterpolator

from release import timed
from thalweg.meander import simulate
from thalweg.terrain import TensionSurface, add_floodplains, generate
from timing import best_time, best_times_in_turn, peak_bytes
from units import duration

SIZE = 4096
SETUP = """
import numpy as np
from thalweg.terrain import TensionSurface
xy = np.random.default_rng(0).uniform(0, 1, (50_000, 2))
z = np.sin(9 * xy[:, 0]) * np.cos(7 * xy[:, 1])
"""


def test_the_surface(bench):
    given = {}
    exec(SETUP, given)
    xy, z, bounds = given["xy"], given["z"], (0, 0, 1, 1)
    centres = (np.arange(SIZE) + 0.5) / SIZE
    points = np.stack(np.meshgrid(centres, centres[::-1]), axis=-1)
    peer = CloughTocher2DInterpolator(xy, z)
    their_fit = best_time(lambda: CloughTocher2DInterpolator(xy, z), 3)
    their_grid = best_time(lambda: peer(points), 2)

    def both(tension):
        return TensionSurface(xy, z, tension=tension).rasterize((SIZE, SIZE), bounds=bounds)

    assert np.nanmedian(np.abs(both(0).values - peer(points))) < 1e-6
    theirs, surface = their_fit + their_grid, TensionSurface(xy, z)
    bench.faster("fit 50,000 points and fill 4096 x 4096", bench.ours(lambda: both(0)), theirs, 30)
    bench.faster("the fit alone", best_time(lambda: TensionSurface(xy, z), 15), their_fit)
    bench.faster(
        "the grid alone", best_time(lambda: surface.rasterize((SIZE, SIZE)), 15), their_grid
    )
    bench.faster("both, with our tension at 5", best_time(lambda: both(5), 15), theirs, 5)
    work = f"TensionSurface(xy, z, tension=5).rasterize(({SIZE}, {SIZE}))"
    bench.at_most("memory a pixel", peak_bytes(SETUP, work) / SIZE**2, 12, " bytes")


def test_a_large_basin(bench):
    work = "tw.terrain.generate(maintenance=27.8, shape=(1, 1))"
    answer = "[result.summary()['links'], result.network.length, result.surface.z.max()]"
    runs = []
    bench.once(lambda: runs.append(timed("", work, answer, rounds=2, release=False)))
    ours, basin = runs[0]
    theirs, released_basin = timed("", work, answer, rounds=2, release=True)
    assert basin == pytest.approx(released_basin, rel=0.01)
    bench.faster(f"a basin of {basin[0]:,} links, against the release", ours, theirs, 5)


def test_scaling(bench):
    def make(maintenance):
        return generate(maintenance=maintenance, shape=(1, 1))

    few, many = (make(maintenance).summary()["links"] for maintenance in (88, 27.8))
    small, large = best_time(lambda: make(88)), bench.ours(lambda: make(27.8), 2)
    case = f"a basin and its surface of {many:,} links over {few:,}"
    bench.at_most(f"{case}, {duration(large)} and {duration(small)}", large / small, 15)


def test_pictures(bench):
    terrain = generate()
    bench.row("the default terrain, 1024 x 1024", duration(best_time(generate)))
    seconds = bench.ours(terrain.view, 5)
    bench.row("a view of 1920 x 1080", duration(seconds), "about 1 s", met=seconds < 1.2)


@pytest.mark.parametrize("side", [1024, SIZE])
def test_the_natural_style(bench, side):
    paper = partial(generate, shape=(side, side))
    natural = partial(paper, style="natural")
    bench.once(natural)
    theirs, ours = best_times_in_turn(paper, natural)
    case = f"the natural style over the paper's, {side} x {side}"
    bench.at_most(f"{case}, {duration(ours)} and {duration(theirs)}", ours / theirs, 3)


def test_floodplains(bench):
    terrain = generate()
    seconds = bench.ours(lambda: add_floodplains(terrain, simulate), 5)
    bench.row("floodplains on the default terrain", duration(seconds))
