import numpy as np
import pyproj
import pytest
import shapely

import thalweg as tw
from support import wavy


def arc(radius, count):
    angle = np.linspace(0, np.pi, count)
    return tw.Centerline(radius * np.column_stack([-np.cos(angle), np.sin(angle)]))


def test_measures_of_a_half_circle():
    line = arc(500, 400)
    assert line.length == pytest.approx(500 * np.pi, rel=1e-5)
    assert line.sinuosity == pytest.approx(np.pi / 2, rel=1e-5)
    assert line.curvature[1:-1] == pytest.approx(1 / 500, rel=1e-5)
    assert line.reverse().curvature[1:-1] == pytest.approx(-1 / 500, rel=1e-5)


def test_resampling_converges_at_fourth_order():
    errors = [abs(np.hypot(*arc(1, n + 1).resample(0.001).xy.T) - 1).max() for n in (10, 20, 40)]
    assert np.log2(np.divide(errors[:-1], errors[1:])) == pytest.approx(4, abs=0.2)


@pytest.mark.parametrize(("wavelength", "kept"), [(100, 0.001), (300, 0.5), (900, 0.998)])
def test_smoothing_keeps_the_stated_fraction(wavelength, kept):
    x = np.arange(0, 20_000, 5.0)
    line = tw.Centerline(np.column_stack([x, np.sin(2 * np.pi * x / wavelength)])).smooth(300)
    assert line.xy[200:-200, 1].max() == pytest.approx(kept, abs=0.005)


def test_distance_agrees_with_shapely():
    points = np.random.default_rng(0).uniform(-2000, 12_000, (5000, 2))
    expected = shapely.distance(shapely.points(points), shapely.LineString(wavy()))
    assert tw.Centerline(wavy()).distance_to(points) == pytest.approx(expected)


def test_any_array_like_works_and_is_left_alone():
    whole = wavy().round()
    strided = np.repeat(whole, 2, axis=1)[:, ::2]
    for xy in (whole.tolist(), whole.astype(">i4"), np.asfortranarray(whole), strided):
        assert np.array_equal(tw.Centerline(xy).xy, whole)
    line = tw.Centerline(whole)
    whole[0] = 7
    assert line.xy[0, 0] == 0
    assert not line.xy.flags.writeable


def test_repeated_points_are_dropped_with_their_widths():
    line = tw.Centerline([(0, 0), (0, 0), (5, 0), (9, 0)], [1, 1, 2, 6])
    assert (line.widths.tolist(), line.width) == ([1, 2, 6], 2)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:2225", "EPSG:3857"])
def test_lengths_are_true_in_degrees_feet_and_web_mercator(crs):
    longitude, latitude = (wavy() / 1e4 + [-124, 40.5]).T
    given = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(longitude, latitude)
    expected = pyproj.Geod(ellps="WGS84").line_length(longitude, latitude)
    assert tw.Centerline(np.transpose(given), crs=crs).length == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"xy": [(0, 0), (0, 0)]}, "too few points"),
        ({"xy": []}, "too few points"),
        ({"xy": [(0, 0), (1, np.nan)]}, "point 1 is NaN"),
        ({"xy": np.zeros((2, 5))}, r"shape \(n, 2\)"),
        ({"xy": [("a", "b")]}, "real numbers"),
        ({"width": -1}, "width must be positive"),
        ({"width": [1, 2]}, "each of the 200 points"),
        ({"crs": "nowhere"}, "isn't a coordinate system"),
        ({"crs": 4326}, "isn't a longitude"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(tw.InputError, match=message):
        tw.Centerline(**{"xy": wavy()} | arguments)
