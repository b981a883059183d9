import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

import thalweg as tw
from support import data
from thalweg.skeleton import (
    channel_network,
    fractal_basin,
    medial_axis,
    rasterize,
    similarity_dimension,
)


def topology(mask):
    return ndimage.label(mask, np.ones((3, 3)))[1], ndimage.label(~np.pad(mask, 1))[1] - 1


@pytest.mark.parametrize(("sides", "area"), [(5, 110.11), (6, 166.28), (7, 232.57), (8, 309.02)])
def test_table_1(sides, area):
    for random in (False, True):
        basin = tw.Polygon(fractal_basin(sides, random=random, seed=3))
        assert (basin.area, basin.perimeter) == pytest.approx((area, 32 * sides), abs=0.005)
    mask = rasterize(basin)
    assert max(mask.shape) == 2048
    assert mask.values.sum() * mask.transform[0] ** 2 == pytest.approx(area, rel=2e-3)


def test_generators():
    names = ("quadratic_koch", "koch", "gosper", "zigzag")
    expected = np.log([8, 4, 3, 3]) / np.log([4, 3, 7**0.5, 5**0.5])
    assert [similarity_dimension(name) for name in names] == pytest.approx(expected)
    assert similarity_dimension([(0, 0), (1, 0), (4, 0)]) == pytest.approx(1)
    snowflake = tw.Polygon(
        fractal_basin(initiator=[(0, 0), (0.5, 0.75**0.5), (1, 0)], generator="koch", iterations=7)
    )
    assert snowflake.area == pytest.approx(2 * 3**0.5 / 5, rel=2e-3)
    assert (fractal_basin(random=True, seed=1) != fractal_basin(random=True, seed=2)).any()
    with pytest.raises(tw.InputError, match="crosses itself at"):
        fractal_basin(3, generator=[(0, 0), (1, 2), (2, 0)])
    with pytest.raises(tw.InputError, match="past the limit"):
        fractal_basin(iterations=9)


@pytest.mark.slow
@pytest.mark.parametrize("smoothing", [0, 0.5, 1, 3])
@settings(max_examples=10)
@given(seed=st.integers(0, 2**32), background=st.floats(0.1, 0.7))
def test_the_axis_keeps_components_and_holes_and_is_thin(smoothing, seed, background):
    noise = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=(50, 77)), smoothing)
    mask = noise > np.quantile(noise, background)
    for prune in (None, 0):
        axis = medial_axis(mask, prune=prune)
        assert not (axis & ~mask).any()
        assert topology(axis) == topology(mask)
    padded = np.pad(axis, 1)
    for row, column in np.argwhere(axis):
        around = padded[row : row + 3, column : column + 3].copy()
        around[1, 1] = False
        is_inner = around[[0, 1, 1, 2], [1, 0, 2, 1]].all()
        assert around.sum() < 2 or is_inner or topology(around)[0] > 1

    net = channel_network(mask)
    components, holes = topology(mask)
    assert len(net.outlets) == components
    assert net.area[net.outlets].sum() == pytest.approx(
        mask.sum() - (components - holes) / 2, abs=0.1
    )
    assert (f"cut {holes} loop(s) around holes" in net.notes) == (holes > 0)
    assert topology(medial_axis(mask, fill_holes=True)) == topology(ndimage.binary_fill_holes(mask))


def test_a_rectangle_has_its_exact_axis():
    net = channel_network(tw.Raster(np.ones((100, 300)), (2, 0, 0, 0, -2, 200)), outlet=(300, 100))
    x, y = net.xy.T
    to_sides = np.sort([x, 600 - x, y, 200 - y], axis=0)
    assert np.abs(to_sides[0] - to_sides[1]).max() < 1.5
    assert net.width == pytest.approx(2 * to_sides[0], abs=2)
    assert (len(net.sources), net.area.max()) == (4, pytest.approx(120_000, rel=1e-3))
    corner = net.links.nodes[net.links.offsets[net.links.label[net.sources[0]] + 1] - 2]
    assert net.area[corner] == pytest.approx(100 * 100, rel=0.15)
    assert net.length == pytest.approx(400 + 400 * 2**0.5, rel=0.03)


def test_the_axis_follows_the_ridge_of_the_distance():
    mask = rasterize(fractal_basin(), pixels=400).values
    axis, distance = medial_axis(mask), ndimage.distance_transform_edt(np.pad(mask, 1))[1:-1, 1:-1]
    rows, columns = np.nonzero(axis)
    covered = np.zeros_like(mask)
    y, x = np.indices(mask.shape)
    for row, column in zip(rows[::3], columns[::3], strict=True):
        covered |= (y - row) ** 2 + (x - column) ** 2 < distance[row, column] ** 2
    assert covered.sum() > 0.98 * mask.sum()


@pytest.mark.parametrize("sides", [5, 6, 7, 8])
def test_main_branches_are_equal_and_counts_settle(sides):
    nets = [
        channel_network(rasterize(fractal_basin(sides), pixels=pixels))
        for pixels in (1500, 2048, 3000)
    ]
    counts = [tw.measure(net).stream_counts for net in nets]
    assert counts[0] == counts[1] == counts[2]
    net = nets[0]
    branches = np.flatnonzero(net.receiver == net.outlets[0])
    lengths = (net.distance_from_source + net.segment_lengths)[branches]
    assert len(branches) == sides
    assert np.ptp(lengths) < 0.03 * lengths.mean()
    assert net.xy[net.outlets[0]] == pytest.approx(0, abs=0.05)


def test_outlets():
    outline = fractal_basin()
    mask = rasterize(outline, pixels=300)
    for point in (outline[0], outline[64], (1, 2)):
        net = channel_network(mask, point)
        assert net.xy[net.outlets] == pytest.approx(np.array([point]))
    assert channel_network(np.ones((9, 9)), outlet_cell=(8, 0)).xy[0] == pytest.approx((0.5, 0.5))
    with pytest.raises(tw.InputError, match="outside the mask"):
        channel_network(mask, (7, 7))


@pytest.mark.parametrize(
    "mask",
    [np.zeros((0, 0)), np.zeros((5, 5)), [[1]], np.ones((1, 30)), np.eye(20), np.ones((2, 2))],
)
def test_trivial_masks(mask):
    net = channel_network(mask)
    assert len(net.outlets) == np.any(mask) == medial_axis(mask).any()
    assert net.length <= np.hypot(*np.shape(mask))


def test_the_colville_delta():
    mask = tw.read_raster(data("rasters/colville_mask.tif"))
    components, holes = topology(mask.values > 0)
    assert topology(medial_axis(mask)) == (components, holes)
    net = channel_network(mask)
    assert (len(net.outlets), net.crs, net.notes[-1]) == (
        components,
        "EPSG:32606",
        f"cut {holes} loop(s) around holes",
    )
    assert not any("loop" in note for note in channel_network(mask, fill_holes=True).notes)
