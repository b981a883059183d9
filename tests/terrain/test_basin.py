import numpy as np
import pyflwdir
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

import thalweg as tw
from support import crossings, data, fork, rotated
from thalweg.terrain import from_network, generate

SQUARE = 1000.0 * np.array([(0, 0), (8, 0), (8, 8), (0, 8)])
HORSESHOE = 1000.0 * np.array([(0, 0), (3, 0), (3, 6), (5, 6), (5, 0), (8, 0), (8, 9), (0, 9)])
STAR = tw.skeleton.fractal_basin(side=5000, iterations=1)
TINY = {"shape": (8, 8)}


def shape_of(polygon):
    rings = shapely.MultiLineString([[*ring, ring[0]] for ring in polygon.rings])
    return shapely.build_area(shapely.node(rings))


def link_lines(net):
    nodes, offsets, _ = net.links
    return shapely.linestrings(
        net.xy[nodes], indices=np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "outline", [None, SQUARE, HORSESHOE, STAR], ids=["leaf", "square", "horseshoe", "star"]
)
@settings(max_examples=50)
@given(seed=st.integers(0, 2**32), maintenance=st.floats(700, 1300))
def test_polygons_tile_the_basin_and_hold_their_links(outline, seed, maintenance):
    terrain = generate(outline, seed=seed, maintenance=maintenance, **TINY)
    net, basin = terrain.network, shapely.Polygon(terrain.basin.xy)
    polygons = [shape_of(polygon) for polygon in terrain.polygons]
    assert shapely.area(polygons).sum() == pytest.approx(basin.area, rel=1e-9)
    assert shapely.union_all(polygons).symmetric_difference(basin).area < 1e-9 * basin.area
    assert shapely.covers(shapely.buffer(polygons, 1e-5, quad_segs=1), link_lines(net)).all()
    assert crossings(net) == 0
    surface = terrain.surface
    assert len(np.unique(surface.xy, axis=0)) == len(surface.z)
    assert surface(net.xy) == pytest.approx(net.elevation, abs=1e-6)


@pytest.mark.parametrize(("p", "q"), [(0.25, -0.6), (0.05, -0.37), (0.4, -0.837)])
def test_gradients_angles_and_widths_obey_their_equations(p, q):
    terrain = generate(
        seed=3, gradient=p, gradient_exponent=q, base_level=40, source_width=2, **TINY
    )
    net = terrain.network
    node = np.flatnonzero(net.receiver >= 0)
    to, gradient = net.receiver[node], p * (2.0 * net.shreve - 1) ** q
    rise = net.elevation[node] - net.elevation[to]
    assert rise == pytest.approx(gradient[node] * net.segment_lengths[node])
    assert net.elevation[net.outlets].tolist() == [40]
    assert net.width == pytest.approx(2 * (2.0 * net.shreve - 1) ** 0.4)

    assert set(net.inflows) == {0, 1, 2}
    assert terrain.notes == ()
    flow = np.zeros_like(net.xy)
    flow[node] = (net.xy[to] - net.xy[node]) / net.segment_lengths[node, None]
    node, to = node[net.inflows[to] == 2], to[net.inflows[to] == 2]
    assert (flow[node] * flow[to]).sum(axis=1) == pytest.approx(gradient[to] / gradient[node])
    turns = np.sign(flow[node, 0] * flow[to, 1] - flow[node, 1] * flow[to, 0])
    assert not np.bincount(to, turns).any()


@pytest.mark.parametrize("outline", [None, HORSESHOE, STAR], ids=["leaf", "horseshoe", "star"])
@pytest.mark.parametrize("maintenance", [90, 300, 1000])
@pytest.mark.slow
def test_drainage_density_is_that_asked_for(outline, maintenance):
    terrain = generate(outline, seed=5, maintenance=maintenance, **TINY)
    assert terrain.network.length / terrain.basin.area == pytest.approx(1 / maintenance, rel=0.15)


@pytest.mark.parametrize("fraction", [0.3, 0.6])
def test_the_first_junction_is_where_equation_2_puts_it(fraction):
    trunk = [(4000, 7000), (4000, 0)]
    net = generate(
        SQUARE, trunk, maintenance=8000, junction=fraction, junction_spread=0, **TINY
    ).network
    assert net.xy[net.inflows == 2].tolist() == [pytest.approx([4000, 7000 * fraction])]


@pytest.mark.slow
def test_tributaries_favour_the_outer_side_of_a_lower_reach():
    def outer_fraction(bias):
        net = generate(seed=1, maintenance=90, obtuse_bias=bias, **TINY).network
        (nodes, offsets, _), inflows = net.links, {}
        for k in range(len(offsets) - 1):
            inflows.setdefault(nodes[offsets[k + 1] - 1], []).append(
                (nodes[offsets[k]], nodes[offsets[k + 1] - 2])
            )

        def tributary(junction):
            small, large = sorted(inflows[junction], key=lambda link: net.shreve[link[0]])
            (a, b), (c, d) = net.xy[[large[1], small[1]]] - net.xy[junction]
            return small[0], a * d > b * c

        found = [tributary(junction) for junction in np.flatnonzero(net.inflows == 2)]
        return np.mean([tributary(top)[1] == side for top, side in found if net.shreve[top] > 4])

    assert outer_fraction(1.0) > outer_fraction(0.0) + 0.15


def test_a_divide_is_where_two_valley_sides_are_equally_high():
    xy = [(-400, 0), (-400, 5000), (400, 0), (400, 5000)]
    net = tw.Network(xy, [-1, 0, -1, 2], elevation=[0, 500, 100, 600])
    basin = [(-1000, 0), (1000, 0), (1000, 5000), (-1000, 5000)]
    terrain = from_network(net, basin, sidewall_slope=45, sidewall_spread=0, **TINY)
    across = np.sqrt(1 - 0.1**2)
    left, right = ({tuple(p) for p in polygon.xy} for polygon in terrain.polygons)
    divide = np.array([p for p in left & right if p[1] > 200])
    assert np.median(divide[:, 0]) == pytest.approx(50 / across)
    ridge = 0.1 * divide[:, 1] + 400 * across + 50
    assert np.median(np.abs(terrain.surface(divide) - ridge)) < 1e-6
    assert np.abs(divide[:, 0] - 50 / across).max() < 45


def drainage_of(terrain):
    """Return the fractions of the channels that routing finds and of the cells that are filled."""
    dem, net = terrain.dem, terrain.network
    heights = np.where(dem.valid, dem.values, -9999).astype(float)
    filled, codes = pyflwdir.dem.fill_depressions(heights, nodata=-9999)
    raised = (filled - heights)[dem.valid] > 1e-3 * terrain.summary()["relief"]
    area = pyflwdir.from_array(codes, ftype="d8").upstream_area() * dem.transform[0] ** 2
    # A channel must drain at least a twentieth of a square as wide as the streams are apart.
    distance = ndimage.distance_transform_edt(area < terrain.summary()["maintenance"] ** 2 / 20)
    lines = link_lines(net)
    points = shapely.line_interpolate_point(
        lines[:, None], np.linspace(0.02, 0.98, 25), normalized=True
    )
    cells = dem._grid.position(shapely.get_coordinates(points)).astype(int)
    near = (
        distance[tuple(np.clip(cells, 0, np.subtract(dem.shape, 1)).T)].reshape(len(lines), -1) <= 2
    )
    return np.average(near.mean(axis=1), weights=shapely.length(lines)), raised.mean()


def mattole():
    return tw.read_network(data("networks/mattole.geojson")), tw.read_polygon(
        data("networks/mattole_basin.geojson")
    )


def grown():
    return tw.drainage.capture(tw.drainage.grow((20, 20), cell_size=200, seed=1))


def seeped():
    domain = tw.seepage.Domain.box((-2, 2), (0, 3), top_flux=0, recharge=1)
    law = {"branching": "random", "branch_at": 0.4, "tolerance": 1e-2}
    return tw.seepage.grow(tw.seepage.seeds([-1, 1.1], 0.1), domain, length=1.5, step=0.1, **law)


CASES = {
    "default": lambda: generate(seed=1),
    "smooth": lambda: generate(HORSESHOE, seed=2, roughness=0, shape=(700, 600)),
    "rough": lambda: generate(STAR, seed=3, roughness=1, shape=(600, 700)),
    "mattole": lambda: from_network(*mattole()),
    "mattole's trunk": lambda: generate(mattole()[1], mattole()[0].main_stem()),
    "grown": lambda: from_network(grown(), shape=(600, 600)),
    "relaxed": lambda: from_network(tw.drainage.relax(grown()), shape=(600, 600)),
    "seepage": lambda: from_network(seeped(), shape=(500, 500)),
    "skeleton": lambda: from_network(
        tw.skeleton.channel_network(tw.skeleton.rasterize(STAR, pixels=300), STAR[0]),
        STAR,
        (500, 500),
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_the_terrain_drains_as_designed(name):
    found, raised = drainage_of(CASES[name]())
    assert found >= 0.9
    assert raised < 0.005


def test_roughness_is_seeded_and_spares_the_channels():
    def made(**options):
        return from_network(fork(), shape=(300, 300), sidewall_spread=0, source_width=10, **options)

    smooth, one, other = made(roughness=0), made(seed=1), made(seed=2)
    np.testing.assert_array_equal(one.dem, made(seed=1).dem)
    assert np.nanstd(one.dem.values - other.dem.values) > 0.2
    cells = tuple(smooth.dem._grid.position(fork().xy[:3]).astype(int).T)
    assert (one.dem.values[cells] == smooth.dem.values[cells]).all()


def test_surveyed_heights_are_used_and_a_rise_downstream_is_noted():
    terrain = from_network(
        tw.Network(fork().xy, fork().receiver, elevation=[90, 50, 60, 30]), **TINY
    )
    assert terrain.surface(fork().xy) == pytest.approx([90, 50, 50, 30])
    assert terrain.notes == ("lowered 1 node(s) that were higher than one upstream",)


def test_no_stream_towers_over_its_neighbour():
    def steepest(**options):
        dem = from_network(*mattole(), (400, 400), roughness=0, **options).dem
        return np.nanmax(np.hypot(*np.gradient(dem.values, dem.transform[0])))

    assert steepest() < steepest(gradient=0.25) / 3


@settings(max_examples=4)
@given(seed=st.integers(0, 2**32))
@pytest.mark.slow
def test_ground_is_drained_all_along_a_winding_trunk(seed):
    net, basin = mattole()
    terrain = generate(basin, net.main_stem(), seed=seed, **TINY)
    lines = shapely.STRtree(link_lines(terrain.network))
    _, distances = lines.query_nearest(shapely.points(net.xy[::20]), return_distance=True)
    assert distances.max() < 3 * terrain.summary()["maintenance"]


def test_streams_may_cross_each_other_and_the_outline():
    net = tw.Network([(1000, 7000), (9000, -1000), (1000, 1000), (9000, 8000)], [1, -1, 3, -1])
    terrain = from_network(net, SQUARE, (50, 50))
    assert terrain.dem.valid.all()
    assert sum(polygon.area for polygon in terrain.polygons) == pytest.approx(64e6)


def test_an_outlet_in_the_middle_is_noted():
    net = tw.drainage.grow((9, 9), outlets=[(4, 4)])
    assert "lie in pits" in from_network(net, **TINY).notes[0]


def test_a_trunk_may_run_in_either_direction_and_stop_short_or_touch_both_sides():
    def outlet(trunk):
        net = generate(SQUARE, trunk, maintenance=1500, **TINY).network
        return net.xy[net.outlets[0]]

    for trunk in (
        [(4000, 7000), (3000, 0)],
        [(3000, 100), (4000, 7000)],
        [(4000, 8000), (3000, 0)],
    ):
        assert outlet(trunk) == pytest.approx([3000, 0])


def test_the_default_trunk_ends_at_a_given_outlet():
    net = generate(HORSESHOE, outlet=(4100, 9300), maintenance=800, **TINY).network
    assert net.xy[net.outlets[0]] == pytest.approx([4100, 9000])


def test_far_from_the_origin_and_at_any_scale():
    for scale, shift in ((1e-5, 0), (1, 5e6), (1e3, 0)):
        summary = generate(rotated(HORSESHOE, 20) * scale + shift, **TINY).summary()
        assert summary["maintenance"] == pytest.approx(scale * 60e6**0.5 / 32, rel=0.05)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"outline": [(0, 0), (9, 9), (9, 0), (0, 5)]}, r"outline crosses itself at \(3.2"),
        ({"outline": [SQUARE, SQUARE + 9000]}, "separate parts"),
        ({"outline": SQUARE, "trunk": [(9000, 9000), (8500, 0)]}, "trunk is outside"),
        ({"outline": HORSESHOE, "trunk": [(6000, 3000), (1000, 0)]}, "trunk leaves the outline at"),
        ({"maintenance": 1}, "past the limit of 300000: use at least 16"),
        ({"maintenance": 0}, "maintenance must be"),
        ({"junction": 0.9}, "junction_spread"),
        ({"sidewall_slope": 90}, "sidewall_slope"),
        ({"gradient_exponent": 0.6}, "gradient_exponent"),
        ({"shape": (0, 5)}, "shape must"),
        ({"shape": 100}, "shape must be two"),
    ],
)
def test_refusals(arguments, cause):
    with pytest.raises(tw.InputError, match=cause):
        generate(**arguments)


def test_a_network_needs_length_inside_its_basin():
    with pytest.raises(tw.InputError, match="outside the basin"):
        from_network(fork(), SQUARE + 1000)
    with pytest.raises(tw.InputError, match="no length"):
        from_network(tw.Network([], []))
