"""Masks are burnt from known lines and banks, which must then be found again."""

import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely
from scipy import ndimage

import thalweg as tw
from masks import banks, between, braid, burn, channel, cluttered, meanders
from support import data, rotated
from thalweg.skeleton import centerline

LINE = meanders()
RIVER = channel(LINE)
BOUNDS = RIVER.envelope.buffer(1500).bounds
MASK = burn([RIVER], BOUNDS)
WET = MASK.values == 1


def assert_matches(found, line=LINE, distance=4.0, length=0.005, width=0.02):
    assert line.distance_to(found.xy).mean() < distance
    assert found.distance_to(line.xy).mean() < distance
    assert found.length == pytest.approx(line.length, rel=length)
    assert found.widths.mean() == pytest.approx(line.widths.mean(), rel=width)
    assert np.hypot(*(found.xy[0] - line.xy[0])) < line.width


def bridged(line):
    return sum(int(note.split()[1]) for note in line.notes if note.startswith("bridged"))


def like_mask(values, **options):
    return tw.Raster(values, MASK.transform, **options)


def straight(*others, south=-3000):
    """Burn a river 240 m wide along y = 0, which leaves the image at both sides."""
    return burn([shapely.box(-99, -120, 12_099, 120), *others], (0, south, 12_000, 3000))


@pytest.mark.slow
@pytest.mark.parametrize("date", ["19870701", "20170804"])
def test_the_purus_comes_back_from_a_cluttered_mask(date):
    left, right = banks(f"Purus_{date}_lb", f"Purus_{date}_rb")
    xy = tw.read_centerline(data(f"rivers/Purus_{date}_cl.shp"), 1).xy
    published = tw.Centerline(xy, left.distance_to(xy) + right.distance_to(xy), left.crs)
    mask, gaps = cluttered(between(left, right), published)
    found = centerline(mask)
    assert_matches(found, published, distance=10, length=0.015, width=0.05)
    assert bridged(found) == gaps > 10
    assert "comes from the skew" in found.notes[-1]
    assert found.crs == "EPSG:32619"


@pytest.mark.slow
@pytest.mark.parametrize("year", [1986, 1991, 1996, 2003])
def test_the_mamores_tight_necks_stay_closed(year):
    left, right = banks(f"mamore_banks/lb_{year}", f"mamore_banks/rb_{year}")
    line = tw.Centerline.from_banks(left, right)
    mask, _ = cluttered(between(left, right), line, seed=1, every=12)
    assert_matches(centerline(mask, line.xy[0]), line, distance=10, length=0.015, width=0.05)


@pytest.mark.parametrize("angle", [0, 17, 45, 90, 200])
def test_a_clean_mask_gives_the_line_to_a_seventh_of_a_pixel(angle):
    line = tw.Centerline(rotated(LINE.xy, angle), LINE.width)
    found = centerline(burn([channel(line)], channel(line).envelope.buffer(300).bounds))
    assert_matches(found, line)
    assert len(found.notes) == 1


@pytest.mark.parametrize("seed", range(8))
def test_clutter_changes_little(seed):
    line = meanders(24)
    mask, _ = cluttered(channel(line), line, seed, every=13)
    assert_matches(centerline(mask), line, distance=10, length=0.015, width=0.05)


def test_widths_follow_the_banks():
    x = np.arange(-100.0, 12_200, 50)
    half = 150 + 50 * np.sin(x / 700)
    outline = np.vstack([np.column_stack([x, half]), np.column_stack([x, -half])[::-1]])
    found = centerline(burn([shapely.Polygon(outline)], (0, -607, 12_000, 593)), (0, 0))
    assert np.abs(found.widths - (300 + 100 * np.sin(found.xy[:, 0] / 700))).mean() < 15


BLURRED = ndimage.gaussian_filter(WET.astype(float), 1)
CLOUD = np.hypot(*(np.indices(WET.shape).T - np.argwhere(WET)[WET.sum() // 2]).T) < 7
CORRIDOR = ndimage.binary_dilation(WET, iterations=12)
CODINGS = {
    "bool": like_mask(WET),
    "0 and 255": like_mask(np.uint8(255) * WET),
    "1 and 2": like_mask(1 + WET),
    "black on white": like_mask(np.uint8(255) * ~WET),
    "land is nodata": like_mask(MASK.values, nodata=0),
    "land is NaN": like_mask(np.where(WET, 1, np.nan)),
    "probability": like_mask(0.02 + 0.96 * BLURRED),
    "percent": like_mask(np.round(100 * BLURRED).astype(np.uint8)),
    "grey": like_mask(np.round(255 * BLURRED).astype(np.uint8)),
    "water index": like_mask(BLURRED - 0.5),
    "NaN cloud": like_mask(np.where(CLOUD, np.nan, BLURRED)),
    "undeclared cloud": like_mask(np.where(CLOUD, 255, WET)),
    "mostly cloud": like_mask(np.where(CLOUD | ~CORRIDOR, 0, 1 + WET)),
    "0 is cloud": like_mask(np.where(CLOUD, 0, 1 + WET)),
}


@pytest.mark.parametrize("name", CODINGS)
def test_codings(name):
    found = centerline(CODINGS[name])
    assert_matches(found, distance=6)
    assert (bridged(found) > 0) == ("cloud" in name)


def test_water_names_the_classes():
    halves = np.where(np.indices(WET.shape)[1] % 80 < 40, 2, 3)
    assert_matches(centerline(like_mask(np.where(WET, halves, 1)), water=[2, 3]))
    with pytest.raises(tw.InputError, match="no water of the value 7"):
        centerline(MASK, water=7)


def test_pixels_that_are_not_square():
    assert_matches(centerline(burn([RIVER], BOUNDS, (15, 40))))


def test_a_mask_in_degrees_at_60_north():
    system = "+proj=laea +lat_0=60 +lon_0=100 +datum=WGS84"
    to_degrees = pyproj.Transformer.from_crs(system, 4326, always_xy=True).transform
    river = shapely.transform(RIVER, lambda xy: np.column_stack(to_degrees(*xy.T)))
    mask = burn([river], river.buffer(0.01).bounds, (0.0003, 0.0003), 4326)
    degrees = np.column_stack(to_degrees(*LINE.xy.T))
    found = centerline(mask, start=degrees[-1])
    assert_matches(found, tw.Centerline(found.from_source(degrees[::-1]), LINE.width))
    assert found.source_crs == "EPSG:4326"
    with pytest.raises(tw.InputError, match="look like degrees"):
        centerline(tw.Raster(mask.values, mask.transform))


@pytest.mark.parametrize("angle", [0, 20, 45, 60])
def test_the_line_runs_straight_to_the_edge_of_the_image(angle):
    line = tw.Centerline(rotated([(-9000, 0), (9000, 0)], angle), 240)
    found = centerline(burn([channel(line)], (-3000, -9000, 3000, 9000)), line.xy[0])
    assert line.distance_to(found.xy).max() < 20
    assert found.xy[[0, -1], 0] == pytest.approx([-3000, 3000], abs=20)


@pytest.mark.parametrize("x", [1500, 6000, 10_500])
def test_a_longer_tributary_that_leaves_the_image_is_left_out(x):
    y = np.linspace(0, -30_100, 900)
    tributary = shapely.LineString(np.column_stack([x + 700 * np.sin(y / 600), y])).buffer(75)
    tributary |= shapely.Point(x + 700 * np.sin(-45), -27_000).buffer(600).exterior.buffer(60)
    found = centerline(straight(tributary, south=-30_000), (0, 0))
    assert np.abs(found.xy[:, 1]).max() < 30
    assert found.length == pytest.approx(12_000, rel=0.003)


def test_lakes_and_side_channels_are_left_out():
    lake = shapely.Point(2500, 1600).buffer(1200), shapely.box(2470, 0, 2530, 600)
    side = shapely.Point(6000, 0).buffer(1000).exterior.buffer(45) & shapely.box(0, 0, 9000, 3000)
    oxbow = shapely.LineString([(10_500, 0), (10_500, -1500), (8000, -1500)]).buffer(120)
    pond = shapely.Point(4000, -1700).buffer(1200)
    found = centerline(straight(*lake, side, oxbow, pond), (0, 0))
    assert np.abs(found.xy[:, 1]).max() < 45
    assert found.length == pytest.approx(12_000, rel=0.003)


def test_the_wider_arm_is_followed_around_a_large_island():
    island = shapely.box(4000, -60, 8000, 400)
    river = shapely.box(-99, -120, 12_099, 120) | shapely.box(3800, -270, 8200, 500)
    found = centerline(burn([river - island], (0, -900, 12_000, 900)), (0, 0))
    assert np.interp(6000, *found.xy.T) == pytest.approx(-165, abs=15)


@pytest.mark.parametrize("breach", [0, 30])
def test_a_neck_of_one_pixel_is_not_crossed(breach):
    land = shapely.box(5985, -120, 6015, 2000) | shapely.box(5700, 900, 6300, 2000)
    loop = shapely.box(5745, 0, 6255, 1000) | shapely.box(5460, 660, 6540, 2240)
    river = (shapely.box(-99, -120, 12_099, 120) | loop) - land
    shapes = [river, shapely.box(5900, 0, 6100, breach)] if breach else [river]
    found = centerline(burn(shapes, (-15, -900, 12_015, 3000)), (0, 0))
    assert found.xy[:, 1].max() > 2000
    assert found.notes == ()


def test_stripes_of_missing_pixels_are_bridged():
    rows, columns = np.indices(WET.shape)
    found = centerline(like_mask(np.where((columns + rows // 5) % 33 < 3, np.nan, WET)))
    assert_matches(found, distance=10, length=0.015, width=0.05)


def test_ragged_banks():
    line = meanders(6, width=900)
    clean = burn([channel(line)], channel(line).envelope.buffer(900).bounds)
    noise = np.random.default_rng(0).normal(0, 0.2, clean.shape)
    values = ndimage.gaussian_filter(clean.values.astype(float), 2) + noise > 0.5
    found = centerline(tw.Raster(values, clean.transform), line.xy[0])
    assert_matches(found, line, distance=15, length=0.01, width=0.05)


def test_a_river_that_leaves_the_image_and_returns_says_what_is_left_out():
    x = np.arange(-100.0, 20_200, 50)
    y = 2500 * np.exp(-(((x - 13_000) / 1500) ** 2))
    river = channel(tw.Centerline(np.column_stack([x, y])))
    found = centerline(burn([river], (0, -900, 20_000, 1200)), (0, 0))
    assert found.xy[[0, -1]] == pytest.approx(np.array([(0, 0), (11_715, 1200)]), abs=40)
    assert found.notes[0].startswith("left out 5")


def test_bends_whose_apexes_leave_the_image_are_bridged():
    found = centerline(burn([RIVER], (-300, -500, 12_000, 1700)), LINE.xy[0])
    assert_matches(found, distance=20, length=0.04, width=0.05)
    assert bridged(found) == 6


def test_a_reservoir_is_crossed_and_the_sea_is_not():
    sea = shapely.box(9000, -3000, 13_000, 3000) - shapely.box(9000, 1000, 10_000, 1100)
    found = centerline(straight(shapely.Point(4000, 0).buffer(900), sea), (0, 0))
    assert found.notes[0].startswith("crossed water over 3 times")
    assert np.abs(found.xy[:, 1]).max() < 60
    assert found.xy[-1, 0] == pytest.approx(9000, abs=400)


def test_direction():
    assert_matches(centerline(MASK, LINE.xy[-1] + 900), LINE.reverse())
    assert centerline(MASK, LINE.xy[0]).notes == ()
    assert "from the skew" in centerline(MASK).notes[0]
    mirrored = tw.Centerline(LINE.xy * [-1, 1])
    assert_matches(centerline(tw.Polygon(channel(mirrored).exterior.coords)), mirrored)
    assert "is a guess" in centerline(straight()).notes[0]
    with pytest.raises(tw.InputError, match="far outside the mask"):
        centerline(MASK, (500_000, 9_000_000))


@pytest.mark.parametrize("seed", range(6))
def test_a_braid_is_refused(seed):
    with pytest.raises(tw.InputError, match="braided"):
        centerline(braid(seed))


def test_a_bed_full_of_bars_is_refused():
    noise = np.random.default_rng(0).normal(size=(60, 900))
    bed = ndimage.gaussian_filter(noise, (2, 6)) < 0.015
    with pytest.raises(tw.InputError, match="braided"):
        centerline(np.pad(bed, [(30, 30), (0, 0)]))


def test_the_colville_delta_is_refused():
    with pytest.raises(tw.InputError, match="braided, or is a delta"):
        tw.read_centerline(data("rasters/colville_mask.tif"))


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (np.zeros((50, 50)), "empty"),
        (np.ones((50, 50)), "empty"),
        (np.full((50, 50), np.nan), "empty"),
        (np.zeros((0, 5)), "empty"),
        (np.random.default_rng(0).random((90, 90)) < 0.02, "no channel"),
        (np.pad(np.ones((30, 50)), 20), "no channel"),
        (2 ** np.random.default_rng(0).integers(8, size=(50, 50)), "D8 codes"),
        (np.arange(2500.0).reshape(50, 50), "isn't a water mask"),
    ],
)
def test_masks_without_a_river(values, message):
    with pytest.raises(tw.InputError, match=message):
        centerline(values)


@pytest.mark.slow
@pytest.mark.parametrize("pixels", [3, 5])
def test_the_missing_stripes_of_landsat_7_end_no_river(pixels):
    table = pd.read_csv(data("rivers/Jurua_20170710.csv"), nrows=8000)
    left, right = (
        tw.Centerline(np.c_[table[f"{side}_bank_x"], table[f"{side}_bank_y"]])
        for side in ("left", "right")
    )
    river = between(left, right)
    mask = burn([river], river.envelope.buffer(600).bounds)
    rows, columns = np.indices(mask.shape)
    striped = np.where((rows + columns // 8) % 33 < pixels, np.nan, mask.values)
    found = centerline(tw.Raster(striped, mask.transform))
    assert found.length == pytest.approx((left.length + right.length) / 2, rel=0.015)
