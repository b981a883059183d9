"""Routing is checked against other programs, and against what must hold on any grid."""

import numpy as np
import pytest
from scipy import ndimage

import thalweg as tw
from dems import STEPS, fractal, rough
from support import data
from thalweg import _core

MODES = ("fill", "breach", "keep")
ENO_OUTLET = (-79.10081681779275, 36.189739095442235)


def is_beside_an_exit(heights):
    return ndimage.binary_dilation(np.isnan(heights), np.ones((3, 3)), border_value=1)


def neighbours(heights):
    """Stack the heights in the eight directions, with NaN beyond the edge."""
    padded, (rows, columns) = np.pad(heights, 1, constant_values=np.nan), heights.shape
    return np.array([padded[1 + r :, 1 + c :][:rows, :columns] for r, c in STEPS.values()])


@pytest.fixture(scope="module")
def eno():
    return tw.flow.route(tw.read_raster(data("dems/eno.tif")))


def test_the_filled_eno_is_taudems(eno):
    filled = tw.read_raster(data("dems/eno_filled.tif"))
    np.testing.assert_array_equal(eno.surface.values, filled.values)


def test_the_enos_basin_and_directions_are_taudems(eno):
    assert len(eno.network(0, ENO_OUTLET)) == pytest.approx(154_269, rel=0.01)
    theirs = tw.read_raster(data("dems/eno_taudem_d8.tif"))
    esri = np.array([0, 1, 128, 64, 32, 16, 8, 4, 2])[np.where(theirs.valid, theirs.values, 0)]
    slopes = theirs.valid & (ndimage.minimum_filter(eno.surface.values, 3) < eno.surface.values)
    assert (eno.directions.values == esri)[slopes].mean() > 0.99


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.slow
def test_filling_is_morphological_reconstruction(seed):
    reconstruction = pytest.importorskip("skimage.morphology").reconstruction
    heights = rough(seed)
    ground = np.nan_to_num(heights, nan=-1e6)
    marker = np.where(is_beside_an_exit(heights), ground, ground.max())
    expected = np.where(np.isnan(heights), np.nan, reconstruction(marker, ground, "erosion"))
    np.testing.assert_array_equal(tw.flow.route(heights).surface.values, expected)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("seed", range(15))
@pytest.mark.slow
def test_every_cell_drains_downhill_to_an_outlet(seed, mode):
    heights = rough(seed)
    valid = ~np.isnan(heights)
    flow = tw.flow.route(heights, mode, cell_size=(2, 3))
    surface, codes, area = flow.surface.values, flow.directions.values, flow.area.values
    np.testing.assert_array_equal(flow.directions.valid, valid)
    np.testing.assert_array_equal(flow.area.valid, valid)
    assert area[codes == 0].sum() == 6 * valid.sum()

    # from_d8 refuses a cycle, and sums the areas in another way.
    net = tw.Network.from_d8(flow.directions)
    assert len(net.outlets) == (codes == 0).sum()
    np.testing.assert_array_equal(net.area, area[valid])
    along = surface[valid]
    assert (along[net.receiver] <= along)[net.receiver >= 0].all()

    change = (surface - heights)[valid]
    assert {"fill": change >= 0, "breach": change <= 0, "keep": change == 0}[mode].all()
    assert flow.summary()["changed_cells"] == np.count_nonzero(change)
    if mode != "keep":
        assert is_beside_an_exit(heights)[codes == 0].all()

    distances = np.hypot(*(np.array(list(STEPS.values())) * (3, 2)).T)
    slopes = np.nan_to_num((surface - neighbours(surface)) / distances[:, None, None])
    falls = slopes.max(axis=0) > 0
    assert (codes[falls] != 0).all()
    taken = slopes[:, falls][np.log2(codes[falls]).round().astype(int), np.arange(falls.sum())]
    np.testing.assert_allclose(taken, slopes.max(axis=0)[falls], rtol=1e-5)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("turn", [np.rot90, np.flipud, np.fliplr, np.transpose])
def test_turning_the_grid_turns_the_result(turn, mode):
    heights = fractal((150, 290), 3) + np.random.default_rng(0).random((150, 290))
    flow, turned = tw.flow.route(heights, mode), tw.flow.route(turn(heights), mode)
    # Two cells of a lake may tie as the way to its spill point, and a breach takes one of them.
    differing = np.count_nonzero(turn(flow.surface.values) != turned.surface.values)
    assert differing <= (0.01 * flow.summary()["changed_cells"] if mode == "breach" else 0)
    # Only a flat has ties, so areas agree in all cells with no flat above them.
    net = tw.Network.from_d8(flow.directions)
    surface = flow.surface.values
    is_level = (neighbours(surface) == surface).any(axis=0) & (mode != "keep")
    is_level |= ndimage.binary_dilation(surface < heights, np.ones((3, 3)))
    is_clear = turn(net.accumulate(is_level.ravel()).reshape(heights.shape) == 0)
    assert is_clear.mean() > 0.3
    assert (turn(flow.area.values) == turned.area.values)[is_clear].mean() > 0.999


@pytest.mark.parametrize("mode", MODES)
def test_any_number_of_threads_gives_the_same_bits(mode):
    dem = tw.Raster(np.round(fractal((600, 700))), (1e-3, 0, 10, 0, -1e-3, 60), 4326)
    flows = []
    for count in (1, 3):
        before = _core.limit_threads(count)
        flows.append(tw.flow.route(dem, mode))
        _core.limit_threads(before)
    for name in ("surface", "directions", "area"):
        np.testing.assert_array_equal(*(getattr(flow, name).values for flow in flows))


def test_a_flat_drains_down_its_middle():
    heights = np.pad(np.ones((20, 7)), 1, constant_values=5)
    heights[-1, 4] = 0
    flow = tw.flow.route(heights)
    assert flow.area.values[-1, 4] == heights.size
    # Water leaves the walls, and doesn't run along them in parallel lines.
    assert flow.area.values[15, 4] > 10 * flow.area.values[15, 1]


def test_a_breach_goes_through_the_lowest_pass():
    heights = np.full((5, 9), 20.0)
    heights[2] = [0, 1, 2, 9, 3, 4, 7, 6, 2]
    flow = tw.flow.route(heights, "breach")
    assert flow.surface.values[2].tolist() == [0, 1, 2, 9, 3, 3, 3, 3, 2]
    assert flow.directions.values[2, 4:].tolist() == [1, 1, 1, 1, 0]
    assert tw.flow.route(heights, "keep").directions.values[2, 4] == 0
    assert tw.flow.route(heights).surface.values[2].tolist() == [0, 1, 2, 9, 7, 7, 7, 6, 2]


@pytest.mark.parametrize(("size", "top"), [(1 / 1200, 70), (0.05, -30), (1.0, 80)])
def test_areas_in_degrees_are_those_on_the_ellipsoid(size, top):
    pyproj = pytest.importorskip("pyproj")
    flow = tw.flow.route(tw.Raster(fractal((70, 40)), (size, 0, 10, 0, -size, top), 4326))
    corners = ([10, 10 + 40 * size], [top, top - 70 * size])
    x, y = pyproj.Proj(proj="cea", ellps="WGS84")(*corners)
    assert flow.summary()["area"] == pytest.approx(np.ptp(x) * np.ptp(y), rel=1e-4)


def test_slopes_in_degrees_are_those_on_the_ground():
    """At 75 degrees north, a drop of 1 m to the east is steeper than one of 3 m to the south."""
    heights = [[9, 9, 9], [9, 5, 4], [9, 2, 9]]
    for latitude, code in ((0, 4), (75, 1)):
        dem = tw.Raster(heights, (1e-3, 0, 0, 0, -1e-3, latitude), 4326)
        assert tw.flow.route(dem).directions.values[1, 1] == code


@pytest.mark.parametrize("kind", ["u1", "i2", "u2", "i4", "i8", "f2", "f4", ">f8"])
def test_heights_of_any_type_and_layout_give_the_same_flow(kind):
    heights = np.round(fractal((50, 60)))
    given = np.asfortranarray(heights.astype(kind))
    flow = tw.flow.route(given)
    np.testing.assert_array_equal(flow.area.values, tw.flow.route(heights).area.values)
    np.testing.assert_array_equal(given, heights)


def test_large_integers_keep_their_last_digit():
    flow = tw.flow.route(2**26 + np.array([[3, 2, 1]]))
    assert flow.directions.values.tolist() == [[1, 1, 0]]


@pytest.mark.parametrize("seed", range(3))
def test_our_terrain_gives_back_its_network(seed):
    spatial = pytest.importorskip("scipy.spatial")
    land = tw.terrain.generate(shape=(400, 400), maintenance=900, seed=seed)
    flow = tw.flow.route(land.dem)
    cell = land.dem.transform[0]
    assert flow.summary()["largest_basin"] == pytest.approx(land.basin.area, rel=0.03)
    drawn = land.network
    flows = drawn.receiver >= 0
    shares = np.linspace(0, 1, 20)[:, None, None]
    along = shares * drawn.xy[flows] + (1 - shares) * drawn.xy[drawn.receiver[flows]]
    along = along.reshape(-1, 2)
    head_area = np.median(drawn.drained_area(land.basin)[drawn.sources])
    small, large = flow.network(head_area / 20), flow.network(10 * head_area)
    assert np.mean(spatial.KDTree(small.xy).query(along)[0] < 1.5 * cell) > 0.95
    assert np.mean(spatial.KDTree(along).query(large.xy)[0] < 1.5 * cell) > 0.95
