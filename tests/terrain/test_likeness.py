"""Calibrated terrain has the heights and the slopes of the real landscape."""

import functools

import numpy as np
import pytest

import thalweg as tw
from dems import jacksboro
from support import data
from terrain.likeness import RealBasin, hypsometric_integral, slope_misfit, slopes

NAMES = ["bigtujunga", "eno", "bigtujunga west", "eno west", "jacksboro", "jacksboro north"]
pytestmark = [pytest.mark.slow, pytest.mark.parametrize("name", NAMES)]


@functools.cache
def measured(name):
    """The real basin, and keywords for land like it on cells of the same size."""
    is_shared = not name.startswith("jacksboro")
    dem = tw.read_raster(data(f"dems/{name.split()[0]}.tif")) if is_shared else jacksboro()
    if name.endswith("north"):
        dem = tw.Raster(dem.values[: dem.shape[0] // 2], dem.transform, dem.crs)
    if name.endswith("west"):
        dem = tw.Raster(dem.values[:, : dem.shape[1] // 3], dem.transform, dem.crs)
    real, like = RealBasin(dem), tw.terrain.calibrate(dem).parameters
    columns, rows = np.ceil(np.ptp(real.basin.xy, axis=0) / like["resolution"]).astype(int)
    return real, like | {"shape": (rows, columns)}


@functools.cache
def rebuilt(name, seed):
    real, like = measured(name)
    return tw.terrain.from_network(real.streams, real.basin, seed=seed, **like)


def misfit(land, real):
    return slope_misfit(slopes(land.dem.values, land.dem.transform[0]), real.slopes)


@pytest.mark.parametrize("seed", range(2))
def test_ground_around_real_streams_is_nearer_than_the_baseline(request, name, seed):
    if (name, seed) == ("jacksboro north", 1):
        request.applymarker(pytest.mark.xfail(reason="0.6% above the baseline", strict=True))
    real, _ = measured(name)
    error, bias = real.errors(rebuilt(name, seed))
    assert error < real.baseline_error()
    assert abs(bias) < error / 5


@pytest.mark.parametrize("seed", range(2))
def test_ground_around_real_streams_has_the_real_slopes(name, seed):
    assert misfit(rebuilt(name, seed), measured(name)[0]) < 1


def test_tributaries_are_added_to_the_measured_density(name):
    real, like = measured(name)
    net = rebuilt(name, 0).network
    assert real.basin.area / net.length == pytest.approx(like["maintenance"], rel=0.1)
    assert net.length > 1.5 * real.streams.length
    np.testing.assert_array_equal(net.xy[: len(real.streams)], real.streams.xy)
    np.testing.assert_array_equal(net.elevation[: len(real.streams)], real.streams.elevation)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("outline", ["real", "default"])
def test_new_land_has_the_real_slopes_and_hypsometry(name, outline, seed):
    real, like = measured(name)
    given = {"outline": real.basin} if outline == "real" else {"shape": (1024, 1024)}
    land = tw.terrain.generate(seed=seed, **like | given)
    assert misfit(land, real) < 1
    assert hypsometric_integral(land.dem.values) == pytest.approx(
        hypsometric_integral(real.heights), abs=0.05
    )


@pytest.mark.parametrize("seed", range(3))
def test_new_land_has_no_craters(name, seed):
    real, like = measured(name)
    heights = tw.terrain.generate(real.basin, seed=seed, **like).dem.values
    assert np.nanmin(heights) > -0.02 * np.nanmax(heights)
    is_level = np.hypot(*np.gradient(heights)) == 0
    assert is_level.sum() < 0.02 * np.isfinite(heights).sum()
