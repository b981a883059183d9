"""Large rivers get level floodplains with meanders and oxbows, and the land still drains."""

import functools

import numpy as np
import pytest
import shapely

import thalweg as tw
from support import data, run_python
from thalweg.cli import main
from thalweg.terrain import add_floodplains

SIMULATE = tw.meander.simulate


@functools.cache
def straight_valley():
    """One stream falls by 1 in 500 down the middle of a strip, so its area grows with y."""
    y = np.linspace(20_000, 0, 201)
    net = tw.Network(np.c_[0 * y, y], np.r_[1:201, -1], elevation=100 + y / 500)
    strip = [(-2000, 0), (2000, 0), (2000, 20_100), (-2000, 20_100)]
    plain = tw.terrain.from_network(net, strip, (2010, 400), sidewall_spread=0, roughness=0)
    return plain, add_floodplains(plain, SIMULATE, floodplain_width=640)


@functools.cache
def basin(seed):
    plain = tw.terrain.generate(seed=seed, shape=(400, 300), maintenance=450)
    return plain, add_floodplains(plain, SIMULATE)


def centres(land):
    size, _, left, _, _, top = land.dem.transform
    rows, columns = np.indices(land.dem.shape) + 0.5
    return left + size * columns, top - size * rows


def heights_at(land, xy):
    size, _, left, _, _, top = land.dem.transform
    cells = ((xy - [left, top]) / [size, -size]).astype(int)[:, ::-1]
    return land.dem.values[tuple(cells.clip(0, np.subtract(land.dem.shape, 1)).T)]


def segments(net):
    upper = np.flatnonzero(net.receiver >= 0)
    return shapely.linestrings(np.stack([net.xy[upper], net.xy[net.receiver[upper]]], axis=1))


def crossings(net):
    lines = segments(net)
    return shapely.STRtree(lines).query(lines, "crosses").shape[1]


def test_the_floodplain_is_level_across_and_falls_with_the_valley():
    land = straight_valley()[1]
    x, y = centres(land)
    rows = (y[:, 0] > 5000) & (y[:, 0] < 15_000)
    middle = abs(x[0]) < 60
    xy = np.c_[x[rows][:, middle].ravel(), y[rows][:, middle].ravel()]
    water = [land.network.main_stem(), *land.oxbows]
    is_dry = np.min([line.distance_to(xy) for line in water], axis=0) > 55
    z = land.dem.values[rows][:, middle]
    z = np.ma.masked_array(z, ~is_dry.reshape(z.shape))
    assert z.count() > 1000
    # The few cells that are lower are in the tie channels of oxbows.
    z[z.count(axis=1) < 8] = np.ma.masked
    level = z.max(axis=1)
    assert (level[:, None] - z < 1e-4).mean() > 0.95
    # Near base level the floodplain is a channel's depth above the old bed, and less upstream.
    above = level - (100 + y[rows, 0] / 500)
    assert 0 < above.min() < above.max() < 0.8


def test_the_floodplain_widens_as_the_root_of_the_area():
    land = straight_valley()[1]
    y = centres(land)[1][:, 0]
    widths = 10 * (land.dem.values < (100 + y / 500 + 4)[:, None]).sum(axis=1)
    for low in (2000, 7000, 12_000):
        rows = (y > low) & (y < low + 5000)
        expected = 640 * np.sqrt(1 - y[rows] / 20_100)
        assert np.mean(widths[rows] / expected) == pytest.approx(1, abs=0.2)


def test_the_sides_blend_into_ground_that_is_untouched():
    plain, land = straight_valley()
    is_far = abs(centres(land)[0]) > 1850
    assert np.array_equal(land.dem.values[is_far], plain.dem.values[is_far], equal_nan=True)
    assert np.nanmax(abs(np.diff(land.dem.values[:-5], axis=1))) < 10 * np.tan(np.radians(65))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_the_land_drains_along_its_meanders(seed):
    plain, land = basin(seed)
    flow = tw.flow.route(land.dem)
    assert np.array_equal(flow.surface.values, land.dem.values, equal_nan=True)
    assert np.array_equal(np.isnan(land.dem.values), np.isnan(plain.dem.values))
    assert np.nanmax(flow.area.values) > 0.95 * land.basin.area
    # Drainage comes from the channels that were cut, and not from lakes behind dams.
    assert np.nanmax(land.dem.values - plain.dem.values) < 0.05 * land.summary()["relief"]

    net = land.network
    upper = np.flatnonzero(net.receiver >= 0)
    assert (net.elevation[upper] >= net.elevation[net.receiver[upper]]).all()
    assert np.array_equal(net.xy[net.outlets], plain.network.xy[plain.network.outlets])
    assert net.elevation[net.outlets] == 0
    assert len(net.sources) > 0.9 * len(plain.network.sources)
    assert crossings(net) == 0
    assert net.main_stem().length > 1.4 * plain.network.main_stem().length
    is_large = net.width > 0.7 * net.width.max()
    assert np.nanpercentile(abs(heights_at(land, net.xy) - net.elevation)[is_large], 95) < 0.5
    assert len(land.polygons) == len(net.links.offsets) - 1
    assert sum(p.area for p in land.polygons if p) == pytest.approx(land.basin.area, rel=1e-6)


def test_oxbows_are_level_water_below_the_floodplain():
    land = straight_valley()[1]
    assert len(land.oxbows) > 5
    for lake in land.oxbows:
        z = heights_at(land, lake.xy)
        assert np.ptp(z[5:-5]) < 1e-4
        assert z.max() < 100 + lake.xy[:, 1].mean() / 500
        assert land.network.main_stem().distance_to(lake.xy).min() > lake.width


def test_the_meander_model_is_the_one_given():
    still = functools.partial(SIMULATE, migration_rate=1e-6)
    land = add_floodplains(straight_valley()[0], still)
    assert land.network.main_stem().sinuosity < 1.05
    assert land.oxbows == ()


def test_saving(tmp_path):
    land = basin(0)[1]
    land.save(tmp_path / "land.npz")
    again = tw.load(tmp_path / "land.npz")
    assert np.array_equal(again.shade(), land.shade())
    assert np.array_equal(again.oxbows[-1].xy, land.oxbows[-1].xy)
    assert basin(0)[0].oxbows == ()


@pytest.mark.slow
def test_any_number_of_threads_gives_the_same_bits():
    code = (
        "import hashlib, thalweg as tw; land = tw.terrain.generate(shape=(200, 200));"
        "land = tw.terrain.add_floodplains(land, tw.meander.simulate);"
        "print(hashlib.sha256(land.dem.values).hexdigest())"
    )
    one = run_python(code, THALWEG_THREADS="1", THALWEG_SIMD="baseline")
    assert one == run_python(code, THALWEG_THREADS="3")


@pytest.mark.slow
def test_a_real_network_keeps_its_place_and_drains():
    net = tw.read_network(data("networks/mattole.geojson"))
    outline = tw.read_polygon(data("networks/mattole_basin.geojson"))
    land = add_floodplains(tw.terrain.from_network(net, outline, (500, 500)), SIMULATE)
    assert land.network.crs == net.crs
    assert crossings(land.network) == 0
    assert np.array_equal(tw.flow.route(land.dem).surface.values, land.dem.values, equal_nan=True)


@pytest.mark.slow
def test_a_forest_keeps_its_outlets():
    plain = tw.terrain.from_network(tw.drainage.grow((24, 24), cell_size=100), shape=(200, 200))
    land = add_floodplains(plain, SIMULATE)
    assert land.network.length != plain.network.length
    assert {*map(tuple, land.network.xy[land.network.outlets])} <= {
        *map(tuple, plain.network.xy[plain.network.outlets])
    }


def test_a_note_says_when_no_river_is_long_enough():
    plain = basin(0)[0]
    land = add_floodplains(plain, SIMULATE, floodplain_area=0.97 * plain.basin.area)
    assert "no river is long enough" in land.notes[-1]
    assert np.array_equal(land.dem.values, plain.dem.values, equal_nan=True)


def test_mistakes_are_named():
    plain, land = basin(0)
    for change, message in [
        ({"terrain": land}, "floodplains already"),
        ({"terrain": plain.dem}, "must be a Terrain"),
        ({"simulate": True}, "tw.meander.simulate"),
        ({"floodplain_width": 0}, "floodplain_width must be from"),
        ({"floodplain_area": 1e30}, "floodplain_area must be from"),
    ]:
        with pytest.raises(tw.InputError, match=message):
            add_floodplains(**{"terrain": plain, "simulate": SIMULATE} | change)


@pytest.mark.slow
@pytest.mark.parametrize("style", ["paper", "natural"])
def test_the_keyword_and_the_flag(style, tmp_path):
    land = tw.terrain.generate(shape=(200, 160), seed=2, style=style, floodplains=SIMULATE)
    assert land.oxbows
    assert np.array_equal(tw.flow.route(land.dem).surface.values, land.dem.values, equal_nan=True)
    assert len(land.drain) == len(land.surface.triangles)
    again = tw.terrain.generate(**land.parameters, floodplains=SIMULATE)
    flags = ["--shape", "200", "160", "--seed", "2", "--style", style, "--floodplains"]
    assert not main(["terrain", *flags, "-o", str(tmp_path / "land.npz")])
    for other in (again, tw.load(tmp_path / "land.npz")):
        assert np.array_equal(other.dem.values, land.dem.values, equal_nan=True)
    with pytest.raises(tw.InputError, match="need floodplains="):
        tw.terrain.generate(**land.parameters)
