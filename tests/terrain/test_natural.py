"""The natural style and its calibration, on made-up ground."""

import functools
import json
import re

import numpy as np
import pytest
from scipy import ndimage

import thalweg as tw
from support import crossings, fork, run_python
from terrain.likeness import hypsometric_integral, slope_misfit, slopes
from thalweg.terrain import calibrate, from_network, generate

SQUARE = [(0, 0), (6000, 0), (6000, 6000), (0, 6000)]


def natural(**options):
    defaults = {"outline": SQUARE, "shape": (200, 200), "maintenance": 200, "resolution": 30}
    return generate(style="natural", **defaults | options)


@functools.cache
def sample():
    return natural()


def assert_drains(land):
    heights = land.dem.values
    np.testing.assert_array_equal(tw.flow.route(land.dem).surface.values, heights)
    net = land.network
    assert (net.elevation >= net.elevation[net.receiver])[net.receiver >= 0].all()


@pytest.mark.parametrize("seed", range(4))
def test_new_land_drains(seed):
    land = generate(style="natural", shape=(200, 160), seed=seed, maintenance=300)
    assert_drains(land)
    assert crossings(land.network) == 0
    assert len(land.network.split()) == 1


def test_land_around_a_network_drains():
    net = tw.drainage.grow((12, 12), outlets=[(11, 6)], cell_size=300)
    assert_drains(from_network(net, shape=(150, 150), style="natural"))


@pytest.mark.parametrize("wanted", [(1, 2, 3.5, 5, 9), (3, 8, 12, 17, 25), (8, 22, 30, 36, 45)])
def test_the_slopes_are_those_asked_for(wanted):
    assert slope_misfit(slopes(natural(slopes=wanted).dem.values, 30), np.array(wanted)) < 1


@pytest.mark.parametrize("wanted", [0.35, 0.5, 0.6])
def test_the_hypsometric_integral_is_that_asked_for(wanted):
    heights = natural(hypsometric_integral=wanted).dem.values
    assert hypsometric_integral(heights) == pytest.approx(wanted, abs=0.05)


def test_hillsides_are_convex_at_the_top_and_concave_at_the_foot():
    heights = sample().dem.values.astype(float)
    low, high = ndimage.minimum_filter(heights, 15), ndimage.maximum_filter(heights, 15)
    position, curvature = (heights - low) / (high - low), ndimage.laplace(heights)
    assert np.mean(curvature[position > 0.8] < 0) > 0.75
    assert np.mean(curvature[position < 0.2] > 0) > 0.6


@pytest.mark.parametrize(
    ("name", "less", "more"),
    [("crest_length", 30, 300), ("floor_width", 5, 120), ("maintenance", 130, 400)],
)
@pytest.mark.slow
def test_calibration_finds_more_of_what_was_given_more(name, less, more):
    few, many = (calibrate(natural(**{name: v}).dem).parameters[name] for v in (less, more))
    assert many > 1.2 * few


def test_calibration_measures_a_valley_of_two_planes():
    y, x = np.mgrid[0:800:10, -400:401:10]
    like = calibrate(0.3 * abs(x) + 0.04 * y, cell_size=10).parameters
    assert like["slopes"] == pytest.approx([np.degrees(np.arctan(np.hypot(0.3, 0.04)))] * 5, 1e-3)
    assert like["resolution"] == 10
    assert like["hypsometric_integral"] == pytest.approx(0.5, abs=0.02)


def test_calibration_ignores_the_datum_and_the_unit():
    heights = sample().dem.values.astype(float)
    metres = calibrate(heights, cell_size=30).summary()
    feet = calibrate((heights + 500) / 0.3048, cell_size=30, height_unit="ft").summary()
    assert feet == pytest.approx(metres, rel=0.01)


def test_a_sea_is_left_out():
    heights = sample().dem.values
    like = calibrate(np.pad(heights - heights.min() + 1, 60), cell_size=30)
    assert any("level water" in note for note in like.notes)
    assert like.parameters["slopes"] == pytest.approx(slopes(heights, 30), rel=0.1)


def test_a_calibration_is_a_few_numbers_that_can_be_saved():
    like = calibrate(sample().dem)
    assert len(json.dumps(like.parameters)) < 400
    like.save("like.npz")
    assert tw.load("like.npz").parameters == like.parameters


def test_saved_land_is_the_same_and_its_parameters_repeat_it():
    land = generate(style="natural", shape=(64, 48), seed=3, slopes=(2, 5, 9, 14, 20))
    land.save("land.npz")
    loaded = tw.load("land.npz")
    for other in (loaded, generate(**loaded.parameters)):
        np.testing.assert_array_equal(other.dem.values, land.dem.values)
        np.testing.assert_array_equal(other.network.xy, land.network.xy)
    assert not np.array_equal(natural(seed=1).dem.values, sample().dem.values)


@pytest.mark.slow
def test_any_number_of_threads_gives_the_same_bits():
    # Smaller grids stay on one thread.
    code = """
import hashlib, thalweg as tw
land = tw.terrain.generate(style="natural", shape=(800, 700), hypsometric_integral=0.45)
again = tw.terrain.from_network(land.network.prune(min_order=3), shape=(800, 700), style="natural")
for made in (land, again):
    print(hashlib.sha256(made.dem.values.tobytes() + made.network.xy.tobytes()).hexdigest())
"""
    one = run_python(code, THALWEG_THREADS="1", THALWEG_SIMD="baseline")
    assert one == run_python(code, THALWEG_THREADS="3")


@pytest.mark.parametrize("shape", [(1, 1), (2, 3), (1, 50), (9, 9)])
def test_tiny_grids(shape):
    assert np.isfinite(natural(shape=shape).dem.values).any()


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("slopes", (1, 2, 3)),
        ("slopes", (30, 20, 10, 5, 1)),
        ("slopes", (0, 0, 0, 0, 0)),
        ("slopes", (5, 10, 20, 30, 90)),
        ("slopes", (5, 10, np.nan, 30, 40)),
        ("maintenance", 0),
        ("resolution", -30),
        ("mean_rise", -1),
        ("rise_exponent", 3),
        ("profile_exponent", 0),
        ("crest_length", np.inf),
        ("floor_width", -1),
        ("hypsometric_integral", 1),
        ("roughness", 0.9),
    ],
)
def test_a_senseless_option_is_refused_by_name(name, value):
    with pytest.raises(tw.InputError, match=name):
        natural(**{name: value})
    with pytest.raises(tw.InputError, match=name):
        from_network(fork(), style="natural", **{name: value})


def test_the_papers_style_refuses_options_of_the_natural_one():
    with pytest.raises(tw.InputError, match="crest_length doesn't apply"):
        generate(crest_length=50)


def test_a_grid_too_large_for_memory_is_refused_with_its_size():
    pytest.importorskip("resource")
    code = """
import resource, thalweg as tw
resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))
try:
    tw.terrain.generate(style="natural", shape=(12_000, 12_000))
except tw.InputError as error:
    print(error)
"""
    assert re.search(r"\d GB", run_python(code))


@pytest.mark.parametrize(
    ("change", "cell_size", "cause"),
    [
        (lambda z: z[:20, :20], 30, "larger DEM"),
        (lambda z: z * 0 + 5, 30, "level|flat|larger DEM"),
        (lambda z: z * np.nan, 30, "missing|no valid|no heights"),
        (lambda z: np.round(z / 400), 30, "level|larger DEM"),
        (lambda z: z, 0.0003, "cell_size"),
        (lambda z: z, -30, "cell_size"),
    ],
)
def test_a_dem_that_cannot_be_measured_is_refused(change, cell_size, cause):
    with pytest.raises(tw.InputError, match=cause):
        calibrate(change(sample().dem.values), cell_size=cell_size)


def test_the_command_makes_land_like_a_dem_or_a_saved_calibration(command):
    sample().write("real.tif")
    like = calibrate(tw.read_raster("real.tif"))
    like.save("like.npz")
    expected = generate(shape=(48, 48), **like.parameters | {"floor_width": 80}).dem.values
    for name in ("real.tif", "like.npz"):
        command("terrain", "--like", name, "--floor-width", 80, "--shape", 48, 48, "-o", "new.npy")
        np.testing.assert_array_equal(np.load("new.npy"), expected)
    assert "--style paper" in command.error("terrain", "--like", "like.npz", "--style", "paper")
    assert "absent.tif" in command.error("terrain", "--like", "absent.tif")
