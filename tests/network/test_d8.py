import numpy as np
import pytest

import thalweg as tw
from support import data, segments

STEPS = {
    1: (0, 1),
    2: (1, 1),
    4: (1, 0),
    8: (1, -1),
    16: (0, -1),
    32: (-1, -1),
    64: (-1, 0),
    128: (-1, 1),
}


def test_walker_has_its_published_accumulation():
    directions, published, mask = (
        tw.read_raster(data(f"rasters/walker_{name}.tif")) for name in ("fdr", "fac", "basin_mask")
    )
    net = tw.Network.from_d8(directions)
    inside = mask.values == 1
    ours = net.rasterize(net.accumulate() - 1)
    np.testing.assert_array_equal(ours.values[inside], published.values[inside])
    assert (ours.transform, net.crs) == (directions.transform, directions.crs)

    channels = tw.read_network(data("rasters/walker_fdr.tif"), min_cells=1000)
    assert len(channels) == (net.accumulate() >= 1000).sum()
    assert channels.area.max() == pytest.approx(900 * net.accumulate().max())


@pytest.mark.parametrize("code", STEPS)
def test_each_code_and_the_centres_of_cells(code):
    codes = np.zeros((3, 3))
    codes[1, 1] = code
    net = tw.Network.from_d8(tw.Raster(codes, (10, 0, 100, 0, -10, 500)))
    down, right = STEPS[code]
    assert segments(net) == [(115, 485, 115 + 10 * right, 485 - 10 * down)]
    np.testing.assert_array_equal(net.to_d8().values, codes)


@pytest.mark.parametrize(
    "codes",
    [
        np.array([[16, 1, 255], [64, 0, 4]], np.uint8),
        np.array([[16, 1, 247], [64, 0, 4]], np.uint8),
        np.asfortranarray([[16, 1, np.nan], [64, 0, 4]]),
        np.ma.masked_equal([[16, 1, 7], [64, 0, 4]], 7),
        tw.Raster([[16, 1, -9999], [64, -1, 4]], nodata=-9999),
    ],
)
def test_edges_and_missing_cells_make_outlets(codes):
    assert tw.Network.from_d8(codes).receiver.tolist() == [-1, -1, 0, -1, -1]


@pytest.mark.parametrize(
    ("codes", "cause"),
    [
        ([[0, 0], [0, 3]], "row 1, column 1 holds 3"),
        ([[0, 257]], "row 0, column 1 holds 257"),
        ([[1.5, 0]], "holds 1.5"),
        ([[255, 0, 0], [0, 1, 16]], "cycle through row 1, column 1"),
        ([1, 2], "rows and columns"),
    ],
)
def test_bad_codes_are_located(codes, cause):
    with pytest.raises(tw.InputError, match=cause):
        tw.Network.from_d8(codes)


def test_cells_in_degrees_have_their_true_size():
    geod = pytest.importorskip("pyproj").Geod(ellps="WGS84")
    net = tw.Network.from_d8(
        tw.Raster(np.full((100, 1), 4), (0.01, 0, 10, 0, -0.01, 60), "EPSG:4326")
    )
    area = geod.polygon_area_perimeter([10, 10, 10.01, 10.01], [60, 59, 59, 60])[0]
    assert net.area.max() == pytest.approx(area, rel=1e-3)
    assert net.length == pytest.approx(geod.inv(10, 59.995, 10, 59.005)[2], rel=1e-3)


def test_hacks_exponent_hardly_depends_on_where_channels_start():
    """The reference is the whole grid, which has the true lengths from the divide."""
    directions = tw.read_raster(data("rasters/walker_fdr.tif"))
    whole, channels = tw.Network.from_d8(directions), tw.Network.from_d8(directions, 1000)
    link_ends = np.flatnonzero(whole.accumulate() >= 1000)[
        channels.links.nodes[channels.links.offsets[1:] - 2]
    ]
    true = np.polyfit(
        np.log(whole.area[link_ends]), np.log(whole.distance_from_source[link_ends]), 1
    )[0]
    assert tw.measure(channels).hack_exponent == pytest.approx(true, abs=0.04)
