"""Streams, thresholds, outlets and basins."""

import numpy as np
import pytest

import thalweg as tw
from dems import fractal, rough
from support import data

shapely = pytest.importorskip("shapely")


@pytest.fixture(scope="module")
def tujunga():
    return tw.flow.route(tw.read_raster(data("dems/bigtujunga.tif")))


@pytest.fixture(scope="module")
def valley():
    """A stream runs south along x = 915, and each row drains straight into it."""
    rows, columns = np.mgrid[:120, :61]
    return tw.flow.route(10 * np.abs(columns - 30) - rows, cell_size=30)


def test_streams_have_the_areas_and_heights_of_their_cells(tujunga):
    net = tujunga.network(min_area=300 * 900)
    assert len(net) == (tujunga.area.values >= 300 * 900).sum()
    np.testing.assert_array_equal(net.area, tujunga.area.values[tuple(net.cells.T)])
    np.testing.assert_array_equal(net.elevation, tujunga.surface.values[tuple(net.cells.T)])
    assert net.crs == "EPSG:32611"


def test_the_default_threshold_passes_the_constant_drop_test(tujunga):
    from scipy.stats import ttest_ind

    def effect_size(area):
        net = tujunga.network(area)
        nodes, offsets, _ = net.streams
        heads, ends = nodes[offsets[:-1]], nodes[offsets[1:] - 1]
        drops, is_first = net.elevation[heads] - net.elevation[ends], net.strahler[heads] == 1
        is_whole = net.receiver[ends] >= 0
        t = ttest_ind(drops[is_first & is_whole], drops[~is_first & is_whole]).statistic
        return abs(t) * np.sqrt(200 / is_whole.sum())

    assert effect_size(tujunga.min_area) < 2 < effect_size(tujunga.min_area / 1.42)
    net = tujunga.network()
    assert f"{tujunga.min_area:,.0f} m2" in net.notes[-1]
    assert len(net) == len(tujunga.network(tujunga.min_area))


def test_the_default_threshold_doesnt_grow_with_the_dem(tujunga):
    mirrored = np.pad(tujunga.surface.values, ((0, 643), (0, 1197)), "symmetric")
    mirrored[643], mirrored[:, 1197] = np.nan, np.nan
    assert tw.flow.route(mirrored, cell_size=30).min_area == pytest.approx(tujunga.min_area, 0.5)


def test_a_dem_with_few_streams_says_how_its_threshold_was_chosen(valley):
    assert "too few streams" in valley.network().notes[-1]


def test_an_outlet_moves_onto_the_stream_and_says_how_far(valley):
    net = valley.network(9000, outlet=(915 + 90, 615))
    assert net.xy[net.outlets].tolist() == [[915, 615]]
    assert net.area.max() == 100 * 61 * 900
    assert "by 90.0 m" in net.notes[-1]
    assert valley.basin((915 + 90, 615)).area == net.area.max()
    assert valley.basin((915 + 90, 615), snap=0).area == 28 * 900


def test_several_outlets_keep_all_that_is_above_them(tujunga):
    whole = tujunga.network(1e6).split()[:3]
    net = tujunga.network(1e6, [part.xy[part.outlets[0]] for part in whole])
    assert len(net) == sum(map(len, whole))
    with pytest.raises(tw.InputError, match="one outlet"):
        tujunga.basin(net.xy[net.outlets])


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"outlet": (-118.2, 5000)}, "outside the DEM"),
        ({"outlet": (45, 615), "min_area": 1e5}, "the outlet drains"),
        ({"min_area": 1e9}, "the largest basin drains"),
        ({"min_area": -1}, "min_area must be"),
        ({"outlet": (915, 615), "snap": -1}, "snap must be"),
    ],
)
def test_mistakes_are_named(valley, keywords, message):
    with pytest.raises(tw.InputError, match=message):
        valley.network(**keywords)


@pytest.mark.parametrize("mode", ["fill", "keep"])
@pytest.mark.parametrize("seed", range(0, 24, 2))
def test_a_basin_holds_its_cells_and_no_others(seed, mode):
    flow = tw.flow.route(rough(seed), mode)
    net = flow.network(0)
    outlet = net.xy[net.area.argmax()]
    cells = flow.network(0, outlet, snap=0)
    assert flow.basin().area == pytest.approx(len(cells))
    for smooth in (False, True):
        basin = flow.basin(outlet, snap=0, smooth=smooth)
        np.testing.assert_array_equal(net.xy[basin.contains(net.xy)], cells.xy)
    assert all(shapely.LinearRing(ring).is_simple for ring in basin.rings)


def test_smoothing_takes_streams_off_the_eight_directions(tujunga):
    def share_on_the_grid(net):
        x, y = (net.xy - net.xy[net.receiver])[net.receiver >= 0].T
        return np.mean(np.abs((np.degrees(np.arctan2(y, x)) + 22.5) % 45 - 22.5) < 2)

    assert share_on_the_grid(tujunga.network()) == 1
    assert share_on_the_grid(tujunga.network(smooth=True)) < 0.25


def test_a_saved_flow_is_whole():
    heights = fractal((30, 40))
    heights[3:6, 4] = np.nan
    flow = tw.flow.route(tw.Raster(heights, (1e-3, 0, 5, 0, -1e-3, 50), 4326), "breach")
    flow.save("flow.npz")
    loaded = tw.load("flow.npz")
    assert (loaded.summary(), loaded.parameters) == (flow.summary(), flow.parameters)
    np.testing.assert_array_equal(loaded.directions.valid, ~np.isnan(heights))
    np.testing.assert_array_equal(loaded.network().xy, flow.network().xy)
