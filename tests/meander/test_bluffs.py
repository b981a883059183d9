"""A DEM confines a river. The valley is a sloping trench with terraces, so answers are exact."""

import numpy as np
import pyproj
import pytest

import thalweg as tw
from thalweg.cli import main

WIDTH, LENGTH, SLOPE, CELL = 50, 8000, 0.004, 20
UTM, ORIGIN = "EPSG:32617", np.array([5e5, 4e6])
FAST = {"migration_rate": 15, "decay_length": 68}


def steps(y):
    """The floodplain is 2 m over the channel, a terrace 6 m, and the upland 20 m."""
    return np.select([abs(y) < 200, abs(y) < 400], [2.0, 6.0], 20.0)


def course(x):
    return 100 * np.sin(x / 100)


def ground(x, y):
    in_channel = abs(y - course(x)) < WIDTH / 2
    return 300 - SLOPE * x + np.where(in_channel, 0, steps(y))


def river(crs=None):
    x = np.arange(0, LENGTH + 1, 10.0)
    return tw.Centerline(np.c_[x, course(x)] + (ORIGIN if crs else 0), WIDTH, crs)


def trench(change=lambda z: z, crs=None):
    y, x = np.mgrid[790:-800:-CELL, -390 : LENGTH + 400 : CELL]
    left, top = np.array([-400, 800]) + (ORIGIN if crs else 0)
    return tw.Raster(change(ground(x, y)), (CELL, 0, left, 0, -CELL, top), crs)


def trench_in(crs, size, metres=1.0):
    """Sample the same ground on the cells of another system."""
    there = pyproj.Transformer.from_crs(UTM, crs, always_xy=True)
    box = there.transform_bounds(*(ORIGIN - [400, 800]), *np.add(ORIGIN, [LENGTH + 400, 800]))
    v, u = np.mgrid[box[3] : box[1] : -size, box[0] : box[2] : size]
    x, y = there.transform(u + size / 2, v - size / 2, direction="INVERSE")
    return tw.Raster(
        ground(x - ORIGIN[0], y - ORIGIN[1]) / metres, (size, 0, box[0], 0, -size, box[3]), crs
    )


def centres(raster):
    size, _, left, _, _, top = raster.transform
    rows, columns = np.indices(raster.shape) + 0.5
    x, y = ORIGIN if raster.crs else (0, 0)
    return left + size * columns - x, top - size * rows - y


def error_of(heights, margin=0):
    """Give the largest error away from the channel, and from the steps by ``margin``."""
    y = centres(heights)[1]
    is_clear = (abs(y) > 160) & (steps(y - margin) == steps(y + margin))
    errors = abs(heights.values - steps(y))[is_clear]
    assert np.isfinite(errors).sum() > 3000
    return np.nanmax(errors)


def test_heights_follow_the_slope_of_the_valley():
    # The valley falls 32 m, and the channel's height is known to the fall across two cells.
    assert error_of(tw.meander.relative_elevation(trench(), river())) < 2 * CELL * SLOPE


def test_a_concave_profile_is_followed():
    x = centres(trench())[0].clip(0, LENGTH)
    heights = tw.meander.relative_elevation(trench(lambda z: z + 1e-6 * (x - LENGTH) ** 2), river())
    inside = (x > 0) & (x < LENGTH)
    assert error_of(tw.Raster(np.where(inside, heights.values, np.nan), heights.transform)) < 0.8


@pytest.mark.parametrize(
    ("crs", "size", "metres", "unit"),
    [
        ("EPSG:4326", 1.5e-4, 1, None),
        ("EPSG:4326", 1.5e-4, 0.3048, "ft"),
        ("EPSG:32618", 15, 1, None),
        ("EPSG:3857", 20, 1, None),
        ("EPSG:2264", 50, 1200 / 3937, None),
    ],
)
@pytest.mark.slow
def test_other_systems_and_units(crs, size, metres, unit):
    heights = tw.meander.relative_elevation(
        trench_in(crs, size, metres), river(UTM), height_unit=unit
    )
    assert heights.crs == UTM
    assert error_of(heights, margin=15) < 3 * CELL * SLOPE


def test_holes_bridges_and_a_short_dem():
    x, _ = centres(trench())

    def spoil(z):
        z = np.where(abs(x - 3000) < 30, 320, z)
        z[:, :20] = z[:, 200:230] = z[:, 320:] = -9999
        return z

    heights = tw.meander.relative_elevation(trench(spoil), river())
    assert np.isnan(heights.values[:, 200:230]).all()
    assert any("along only" in note for note in heights.notes)
    values = np.where(abs(x - 3000) < 30, np.nan, heights.values)
    assert error_of(tw.Raster(values, heights.transform)) < 0.5


def test_without_its_water_a_dem_gives_heights_over_the_banks():
    x, y = centres(trench())
    dem = trench(lambda z: np.where(abs(y - course(x)) < 60, np.nan, z))
    assert tw.meander.relative_elevation(dem, river()).values[0] == pytest.approx(18, abs=0.4)


@pytest.mark.parametrize(("height", "wall"), [(4, 200), (10, 400)])
def test_the_river_fills_the_trench_and_stays_in_it(height, wall):
    run = tw.meander.simulate(
        river(), 300, dem=trench(), bluff_height=height, bluff_erodibility=0, save_every=10, **FAST
    )
    banks = run.parameters["erodibility"]
    assert np.array_equal(banks.values == 0, abs(centres(banks)[1]) > wall)
    assert wall - WIDTH < max(abs(line.xy[:, 1]).max() for line in run.centerlines) < wall


def test_bluffs_erode_slowly_by_default():
    def reach(**valley):
        run = tw.meander.simulate(river(), 300, save_every=10, **valley, **FAST)
        return max(abs(line.xy[:, 1]).max() for line in run.centerlines)

    assert 200 - WIDTH / 2 < reach(dem=trench(), bluff_height=4) < 260 < 400 < reach()


def test_saved_runs_keep_their_bluffs(tmp_path):
    valley = {"dem": trench_in("EPSG:4326", 2e-4), "bluff_height": 4, **FAST}
    tw.meander.simulate(river(UTM), 40, **valley).save(tmp_path / "run.npz")
    saved, whole = tw.load(tmp_path / "run.npz"), tw.meander.simulate(river(UTM), 80, **valley)
    assert np.array_equal(saved.resume(40).final.xy, whole.final.xy)
    repeated = tw.meander.simulate(river(UTM), 80, **saved.parameters)
    assert np.array_equal(repeated.final.xy, whole.final.xy)


def test_deposits_lie_at_the_height_of_the_dem():
    valley = {"dem": trench(), "bluff_height": 4}
    ground = tw.meander.simulate(river(), 1, depth=3, **valley).stratigraphy(50).initial_surface
    x, y = centres(ground)
    assert (
        abs(ground.values - (300 - SLOPE * x))[(x > 0) & (x < LENGTH) & (abs(y) < 200)].max() < 0.5
    )
    own = tw.meander.simulate(river(), 0, slope=0, bed_elevation=7, **valley).parameters
    assert (own["slope"], own["bed_elevation"]) == (0, 7)


@pytest.mark.parametrize("kind", ["zone", "raster"])
def test_the_lesser_erodibility_applies(kind):
    # The strip runs beyond the DEM.
    other = [(tw.Polygon([(1000, -2000), (1100, -2000), (1100, 2000), (1000, 2000)]), 0.5)]
    if kind == "raster":
        other = tw.Raster(np.full((40, 1), 0.5), (100, 0, 1000, 0, -100, 2000))
    run = tw.meander.simulate(river(), 0, dem=trench(), bluff_height=4, erodibility=other)
    banks = run.parameters["erodibility"]
    x, y = centres(banks)
    values, is_bluff = np.nan_to_num(banks.values, nan=1), (abs(y) > 200) & (abs(y) < 800)
    expected = np.where(is_bluff, 0.02, np.where(abs(x - 1050) < 50, 0.5, 1))
    is_clear = (abs(abs(x - 1050) - 50) > 10) & (abs(y) < 1990)
    assert np.array_equal(values[is_clear], expected[is_clear])
    assert y.max() >= 1990


def test_a_forecast_stays_between_the_bluffs():
    valley = {"dem": trench(), "bluff_height": 4, "bluff_erodibility": 0}
    for changes, is_confined in (({}, False), (valley, True)):
        chance = tw.meander.forecast(river(), 100, FAST, members=2, **changes).probability
        assert (abs(centres(chance)[1][chance.values > 0]).max() < 230) == is_confined


@pytest.mark.slow
def test_a_calibration_holds_the_bluffs():
    valley = {"dem": trench(), "bluff_height": 4}
    after = tw.meander.simulate(river(), 25, **valley, **FAST).final
    fit = tw.meander.calibrate(river(), after, 25, **valley)
    assert fit.parameters["migration_rate"] == pytest.approx(15, rel=0.1)
    assert "dem" not in fit.parameters
    assert np.nanmax(fit.parameters["erodibility"].values) == 0.02


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"dem": None}, "only with a dem"),
        ({"dem": "valley.tif"}, "dem must be a Raster"),
        ({"bluff_height": None}, "needs bluff_height"),
        ({"bluff_height": -1}, "bluff_height must be positive"),
        ({"bluff_height": np.nan}, "bluff_height must be"),
        ({"bluff_erodibility": 2}, "bluff_erodibility must be from 0 to 1"),
        ({"dem": tw.Raster(np.eye(3), (9, 0, 1e6, 0, -9, 0))}, "no heights along the river"),
        ({"dem": tw.Raster(np.eye(3), (1, 0, 9, 0, -1, 9), 4326)}, "no coordinate system"),
        ({"line": river().reverse()}, "climbs"),
    ],
)
def test_mistakes_are_named(change, message):
    given = {"line": river(), "years": 1, "dem": trench(), "bluff_height": 4} | change
    with pytest.raises(tw.InputError, match=message):
        tw.meander.simulate(**given)


@pytest.mark.slow
def test_commands_and_sweeps(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    trench_in("EPSG:4326", 2e-4).write("dem.tif")
    river(UTM).write("a.gpkg")
    valley = {"dem": tw.read_raster("dem.tif"), "bluff_height": 4}
    flags = ["--dem", "dem.tif", "--bluff-height", "4"]
    assert not main(["meander", "a.gpkg", "--years", "20", *flags, "-o", "run.npz"])
    expected = tw.meander.simulate(tw.read_centerline("a.gpkg"), 20, **valley)
    assert np.array_equal(tw.load("run.npz").final.xy, expected.final.xy)
    assert tw.load("run.npz").parameters["bed_elevation"] == expected.parameters["bed_elevation"]

    tw.meander.simulate(river(UTM), 10, **valley, **FAST).final.write("b.gpkg")
    forecast = ["forecast", "a.gpkg", "b.gpkg", "--dates", "2000", "2010", "--members", "2"]
    assert not main([*forecast, "--no-backtest", *flags, "-o", "hazard.npz"])
    assert np.nanmax(tw.load("hazard.npz").parameters["erodibility"].values) == 0.02

    (tmp_path / "plan.toml").write_text(
        'model = "meander"\n[fixed]\ninput = "a.gpkg"\nyears = 60\nmigration_rate = 15\n'
        'decay_length = 68\ndem = "dem.tif"\n'
        "[grid]\nbluff_height = [4, 10]\n"
    )
    assert not main(["sweep", "plan.toml", "-o", "table.csv"])
    table = np.genfromtxt("table.csv", delimiter=",", names=True)
    expected = tw.meander.simulate(tw.read_centerline("a.gpkg"), 60, **valley, **FAST)
    assert table["sinuosity"][0] == pytest.approx(expected.final.sinuosity)
    assert table["sinuosity"][1] != table["sinuosity"][0]
