"""Each function and option of the C interface gives Python's bits."""

import ctypes

import numpy as np
import pytest
from numpy.testing import assert_array_equal as same

import thalweg as tw
from c_library import (
    CONSTANTS,
    StatusError,
    call,
    function,
    grid,
    make,
    network,
    points,
    polygon,
    struct,
)

LINE = tw.meander.simulate(tw.meander.straight_channel(20_000, seed=1), 350).final
REACH = np.abs(LINE.xy[:, 1]).max() + 150
BOX = [(-1, 0), (1, 0), (1, 30), (-1, 30)]
LEAF = [(0, 0), (900, 300), (1300, 1500), (500, 2600), (-700, 2000), (-800, 700)]


def in_c(keywords, **renamed):
    """Python's keywords as members: a word becomes the constant that is named after it."""
    return {
        renamed.get(key, key): (
            CONSTANTS[f"THALWEG_{key}_{value}".upper()] if isinstance(value, str) else value
        )
        for key, value in keywords.items()
    }


def same_network(result, net, *names):
    same(result.xy(), net.xy)
    for name in ("receiver", *names):
        same(result[name], getattr(net, name))


def test_version():
    assert function("thalweg_version")().decode() == tw.__version__


def check_meander(members, keywords, line=LINE):
    options = struct("meander_options", **members)
    ours = make("meander_simulate", *points(line.xy), 150, options)
    run = tw.meander.simulate(line, 150, **keywords)
    same(ours.xy(), run.final.xy)
    same(ours["times"], run.times)
    same(ours.xy("line_"), np.concatenate([each.xy for each in run.centerlines]))
    same(np.diff(ours["line_offsets"]), [len(each.xy) for each in run.centerlines])
    same(ours["cutoff_time"], [cutoff.time for cutoff in run.cutoffs])
    return ours, run


@pytest.mark.parametrize(
    "keywords",
    [
        {},
        {"migration_rate": 45, "omega": -0.9, "gamma": 2.4, "decay_length": 300, "save_every": 40},
        {"rate_exponent": -0.5, "decay_exponent": 0.2, "reference_sinuosity": 1.4},
        {"cutoff_distance": 350, "spacing": 60, "time_step": 0.1, "valley_width": 2.1 * REACH},
        {"chute_rate": 0.05, "chute_length": 1200, "chute_ratio": 1.5, "seed": 3},
        {"bank_variation": 0.3, "bank_drift": 0.5, "ends": "perturbed"},
        {"ends": "free"},
        {"ends": "periodic"},
    ],
)
@pytest.mark.slow
def test_meander(keywords):
    ours, _ = check_meander(in_c(keywords), keywords)
    for key in keywords:
        others = struct("meander_options", **{k: v for k, v in in_c(keywords).items() if k != key})
        without = make("meander_simulate", *points(LINE.xy), 150, others)
        assert not np.array_equal(without["line_x"], ours["line_x"]), f"{key} had no effect"


def test_meander_options_that_python_spells_otherwise():
    cosine = {"omega": 0, "gamma": 1, "decay_length": 900, "quarter_wavelength": 500, "phase": 10}
    check_meander(cosine, cosine | {"weighting": "damped_cosine"})
    law = {"rate_law_curvature": [0.3, 1], "rate_law_rate": [0.3, 0.1], "rate_law_count": 2}
    check_meander(law, {"rate_law": [(0.3, 0.3), (1, 0.1)]})
    walls = [(-3000, -REACH), (24000, -REACH), (24000, REACH), (-3000, REACH)]
    check_meander({"valley": polygon(walls)}, {"valley": tw.Polygon(walls)})
    line = tw.Centerline(LINE.xy, width=np.linspace(150, 220, len(LINE.xy)))
    widths = {"width": line.width, "widths": line.widths, "width_count": len(line.xy)}
    ours, run = check_meander(widths, {"widths": "local"}, line)
    same(ours["widths"], run.final.widths)


def step_until(stepper, years):
    time, time_step = ctypes.c_double(), ctypes.c_double()
    while True:
        call("meander_stepper_time", stepper, time, time_step)
        if time.value + time_step.value > years:
            return
        call("meander_stepper_step", stepper)


def test_a_stepper_that_is_saved_and_restored():
    line = tw.Centerline(LINE.xy, width=np.linspace(150, 220, len(LINE.xy)))
    keywords = {"chute_rate": 0.02, "seed": 1}
    widths = {"width": line.width, "widths": line.widths, "width_count": len(line.xy)}
    options = struct("meander_options", **keywords, **widths)
    stepper = make("meander_stepper_create", *points(line.xy), options)
    step_until(stepper, 200)
    early = make("meander_stepper_take_cutoffs", stepper)
    assert len(make("meander_stepper_take_cutoffs", stepper)["cutoff_time"]) == 0
    saved = make("meander_stepper_save", stepper)["checkpoint"]
    stepper = make("meander_stepper_restore", saved, len(saved), options)
    step_until(stepper, 500)
    late = make("meander_stepper_take_cutoffs", stepper)

    run = tw.meander.simulate(line, 500, widths="local", **keywords)
    final = make("meander_stepper_line_at", stepper, 500)
    same(final.xy(), run.final.xy)
    same(final["widths"], run.final.widths)
    loops = np.concatenate([early.xy("cutoff_"), late.xy("cutoff_")])
    same(loops, np.concatenate([cutoff.loop.xy for cutoff in run.cutoffs]))
    same([*early["cutoff_is_chute"], *late["cutoff_is_chute"]], [c.is_chute for c in run.cutoffs])


def test_a_checkpoint_of_the_first_format():
    axis, line = [0, 1000, 5, 5], [*np.arange(0, 1001, 50), *[5] * 21]
    saved = [1, 21, 0, 12.5, 7, 2, 1.25, *axis, *line]
    stepper = make("meander_stepper_restore", saved, len(saved), None)
    same(make("meander_stepper_line_at", stepper, 12.5).xy().T.ravel(), line)
    same(make("meander_stepper_save", stepper)["checkpoint"], saved)


def grown(**keywords):
    mask = np.ones((14, 18))
    members = {"outlets": [5], "outlet_count": 1, "seed": 4, "periodic": "periodic" in keywords}
    options = struct("drainage_grow_options", **members, random_lattice="lattice" in keywords)
    ours = make("drainage_grow", grid(mask, cell_width=0.3), mask, mask.size, options)
    return ours, tw.drainage.grow(mask.shape, outlets=[(0, 5)], seed=4, cell_size=0.3, **keywords)


def check_drainage(model, start, keywords):
    options = struct(f"drainage_{model}_options", **keywords)
    ours = make(f"drainage_{model}", start[0], options)
    extra = {"new_streams": True} if "stream_spacing" in keywords else {}
    run = getattr(tw.drainage, model)(start[1], **keywords, **extra)
    same_network(ours, run.network, "elevation", "area")
    same(ours["history"], run.history)
    assert ours.text("reason") == run.reason


@pytest.mark.parametrize("kind", [{}, {"periodic": True}, {"lattice": "random"}])
@pytest.mark.parametrize("keywords", [{}, {"z": -0.3, "gradient": 0.2}])
def test_grow_and_capture(kind, keywords):
    ours, net = grown(**kind)
    same_network(make("network_describe", ours), net, "area", "strahler", "shreve")
    check_drainage("capture", (ours, net), keywords)


@pytest.mark.parametrize(
    ("model", "keywords"),
    [
        ("anneal", {}),
        ("anneal", {"gamma": 0.6, "sweeps": 30, "temperature": 2, "seed": 5, "max_inflows": 2}),
        ("anneal", {"sweeps": 5, "gradient": 0.3}),
        ("relax", {}),
        ("relax", {"z": -0.4, "alpha": 2, "tolerance": 0.01, "anchor": False, "gradient": 0.2}),
        ("relax", {"published": True, "relaxation": 0.1, "max_steps": 9, "source_discharge": 2}),
        ("relax", {"stream_spacing": 0.2, "max_steps": 30, "alpha": 0}),
    ],
)
def test_anneal_and_relax(model, keywords):
    check_drainage(model, grown(), keywords)


def test_a_network_from_d8():
    codes = grown()[1].to_d8().values
    ours = make("network_describe", make("network_from_d8", grid(codes), codes, codes.size))
    net = tw.Network.from_d8(codes)
    same_network(ours, net, "area")
    same(ours["directions"], codes.ravel())
    same(ours.xy()[ours["main_stem"].astype(int)], net.main_stem().xy)


def box(**members):
    edges = {"heads": [0, np.nan, np.nan, np.nan], "inflows": [0, 0, 1, 0], "edge_count": 4}
    return struct("seepage_domain", outline=polygon(BOX), **edges, **members)


@pytest.mark.parametrize("periodic", [False, True])
def test_solve(periodic):
    net = tw.seepage.seeds([-0.5, 0.2], [0.3, 0.5])
    options = struct("seepage_solve_options", tolerance=1e-3)
    ours = make("seepage_solve", network(net), box(recharge=0.5, periodic=periodic), options)
    domain = tw.seepage.Domain.box(recharge=0.5, periodic=periodic)
    field = tw.seepage.solve(net, domain, tolerance=1e-3)
    for name in ("a1", "a2", "a3", "tips"):
        same(ours[name], getattr(field, name))
    probes = [(0.1, 2), (0.7, 0.1), (0, -1)]
    same(make("seepage_sample", ours, *points(probes))["potential"], field(probes))


def test_solve_between_divides_with_elevations():
    net = tw.Network([(0, 0), (0, 9), (0.5, 12)], [-1, 0, 1], elevation=[1, 2, 3])
    domain = struct("seepage_domain", outline=polygon(BOX), conductivity=3)
    options = struct("seepage_solve_options", use_elevation=1)
    field = tw.seepage.solve(net, tw.seepage.Domain(BOX, conductivity=3), use_elevation=True)
    same(make("seepage_solve", network(net), domain, options)["a1"], field.a1)


@pytest.mark.parametrize(
    ("model", "keywords"),
    [
        ("grow", {"length": 0.1, "steps": 4}),
        ("grow", {"years": 0.02, "eta": 2, "rate": 3, "threshold": 0.01, "tolerance": 0.01}),
        ("grow", {"steps": 3, "sleep": 0.9}),
        (
            "grow",
            {"steps": 6, "step": 0.02, "branching": "random", "branch_at": 0.05, "seed": 2}
            | {"opening": 60, "min_link": 0.06, "tolerance": 0.01},
        ),
        ("retract", {"steps": 3}),
    ],
)
def test_seepage_growth(model, keywords):
    net = tw.seepage.seeds([-0.5, 0.2], [0.3, 0.5])
    options = struct("seepage_grow_options", **in_c(keywords))
    ours = make(f"seepage_{model}", network(net), box(recharge=0), options)
    run = getattr(tw.seepage, model)(net, tw.seepage.Domain.box(), **keywords)
    same_network(ours, run.network)
    same(ours["times"], run.times)
    assert ours.text("reason") == run.reason


def test_fractal_basin():
    keywords = {"iterations": 3, "random": True, "seed": 6}
    x, y = [0, 0.4, 0.5, 0.6, 1], [0, 0, 0.1, 0, 0]
    generator = {"generator_x": x, "generator_y": y, "generator_count": 5}
    options = struct("skeleton_basin_options", **keywords, **generator)
    ours = make("polygon_describe", make("skeleton_fractal_basin", 4, 9, options))
    same(ours.xy(), tw.skeleton.fractal_basin(4, 9, generator=np.transpose([x, y]), **keywords))


def test_skeletons():
    mask = np.array(tw.skeleton.rasterize(tw.skeleton.fractal_basin(), pixels=80).values)
    mask[30:34, 30:34] = 0
    cross = {"element": [0, 1, 0, 1, 1, 1, 0, 1, 0], "element_rows": 3, "element_columns": 3}
    for element, members in (("square", {}), ("cross", cross)):
        options = struct("skeleton_element_options", **members)
        ours = make("skeleton_skeletonize", grid(mask), mask, mask.size, options)
        same(np.sort(ours["cell"]), np.flatnonzero(tw.skeleton.skeletonize(mask, element)))

    raster = tw.Raster(mask, (3, 0, 100, 0, -2, 900))
    cells = grid(mask, cell_width=3, cell_height=2, left=100, top=900)
    keywords = {"prune": 4, "fill_holes": True}
    options = struct("skeleton_channel_options", outlet=60 * mask.shape[1] + 40, **keywords)
    ours = make("skeleton_channel_network", cells, mask, mask.size, options)
    net = tw.skeleton.channel_network(raster, outlet_cell=(60, 40), **keywords)
    same_network(ours, net, "area", "width")


GROUND = {
    "seed": 3,
    "base_level": 12,
    "gradient": 0.15,
    "gradient_exponent": -0.5,
    "sidewall_slope": 25,
    "sidewall_spread": 4,
    "source_width": 3,
    "width_exponent": 0.3,
    "stream_tension": 6,
    "ridge_tension": 1,
    "roughness": 0.7,
}
GROWTH = {
    "maintenance": 150,
    "junction": 0.45,
    "junction_spread": 0.1,
    "extension": 0.7,
    "extension_spread": 0.12,
    "obtuse_bias": 0.3,
    "alternation": 0.9,
}


def same_terrain(ours, land):
    same_network(ours, land.network, "elevation", "width")
    same(ours["heights"], land.dem.values.ravel())
    size, _, left, _, _, top = land.dem.transform
    same([ours[name][0] for name in ("cell_size", "left", "top")], [size, left, top])


@pytest.mark.parametrize(
    ("members", "keywords"),
    [
        (GROUND, GROUND),
        ({"outlet_x": 1300, "outlet_y": 1500}, {"outlet": (1300, 1500)}),
        (
            {"trunk_x": [300, 0], "trunk_y": [2000, 0], "trunk_count": 2},
            {"trunk": [(300, 2000), (0, 0)]},
        ),
    ],
)
def test_terrain(members, keywords):
    options = struct("terrain_options", rows=40, columns=30, **GROWTH, **members)
    land = tw.terrain.generate(LEAF, shape=(40, 30), **GROWTH, **keywords)
    same_terrain(make("terrain_generate", polygon(LEAF), options), land)


LANDFORM = {
    "slopes": [3, 9, 14, 20, 30],
    "resolution": 40,
    "mean_rise": 15,
    "rise_exponent": 0.7,
    "profile_exponent": 0.9,
    "crest_length": 60,
    "floor_width": 25,
    "hypsometric_integral": 0.4,
}


@pytest.mark.parametrize("keywords", [{}, LANDFORM])
def test_the_natural_style(keywords):
    landform = struct("terrain_landform", **keywords, slope_count=len(keywords.get("slopes", [])))
    options = struct("terrain_options", rows=40, columns=30, maintenance=90, landform=landform)
    keywords = keywords | {"shape": (40, 30), "maintenance": 90, "style": "natural"}
    land = tw.terrain.generate(LEAF, **keywords)
    same_terrain(make("terrain_generate", polygon(LEAF), options), land)
    trunk = tw.Network([(300, 2000), (200, 900), (0, 0)], [1, 2, -1])
    land = tw.terrain.from_network(trunk, LEAF, **keywords)
    same_terrain(make("terrain_from_network", network(trunk), polygon(LEAF), options), land)


@pytest.fixture(scope="module")
def land():
    return tw.terrain.generate(LEAF, shape=(60, 50), maintenance=80)


def test_terrain_from_a_network(land):
    options = struct("terrain_options", rows=40, columns=30, **GROUND)
    for basin in (None, LEAF):
        ours = make(
            "terrain_from_network", network(land.network), basin and polygon(basin), options
        )
        same_terrain(ours, tw.terrain.from_network(land.network, basin, (40, 30), **GROUND))


@pytest.mark.parametrize("basin", [None, LEAF])
def test_measures(land, basin):
    areas = {"smallest_hack_area": 2e4, "largest_hack_area": 2e6}
    options = struct("measure_options", z=-0.4, angle_length=30, **areas)
    ours = make("measure", network(land.network), basin and polygon(basin), options)
    measures = tw.measure(land.network, basin, z=-0.4, angle_length=30, hack_range=(2e4, 2e6))
    names = ours.names()
    numbers = names[: names.index("stream_counts")]
    assert len(numbers) > 20
    for name in [*numbers, "stream_counts", "mean_lengths"]:
        if getattr(measures, name) is None:
            with pytest.raises(StatusError, match=name) as caught:
                ours[name]
            assert caught.value.status == CONSTANTS["THALWEG_UNDEFINED"]
            assert measures.reasons[name] in str(caught.value)
        else:
            same(ours[name], getattr(measures, name))
    for curve, columns in (
        (
            (*measures.junctions[:2], *measures.junctions.observed),
            ["junction_node", "junction_ratio", "junction_large", "junction_small"],
        ),
        (measures.hack, ["hack_area", "hack_length"]),
        (measures.exceedance, ["exceedance_area", "exceedance_fraction"]),
        (measures.width_function, ["width_function_distance", "width_function_count"]),
    ):
        same([ours[name] for name in columns], list(curve))


def test_lines_and_polygons():
    ours = make("measure_line", *points(LINE.xy))
    same([ours["length"][0], ours["sinuosity"][0]], [LINE.length, LINE.sinuosity])
    shape = polygon([(0, 0), (4, 0), (4, 3), (0, 3)])
    call("polygon_add_ring", shape, *points([(1, 1), (2, 1), (2, 2), (1, 2)]))
    ours = make("polygon_describe", shape)
    assert (ours["area"], ours["perimeter"], list(ours["offsets"])) == (11, 18, [0, 4, 8])
    mask = np.empty((3, 4), np.uint8)
    call("polygon_rasterize", shape, grid(mask), mask, mask.size)
    same(mask, [[1, 1, 1, 1], [1, 0, 1, 1], [1, 1, 1, 1]])


@pytest.mark.parametrize("depressions", ["fill", "breach", "keep"])
@pytest.mark.parametrize(("name", "kind"), [("route", np.float64), ("route_float", np.float32)])
def test_flow(depressions, name, kind):
    heights = np.random.default_rng(0).random((20, 30)).astype(kind)
    heights[4, 5] = np.nan
    cells = grid(heights, cell_width=3, cell_height=2)
    surface, codes, area = (np.empty(heights.shape, each) for each in (kind, np.uint8, float))
    options = struct("flow_options", **in_c({"depressions": depressions}))
    report = make(f"flow_{name}", cells, heights, surface, codes, area, area.size, options)
    flow = tw.flow.route(heights, depressions, cell_size=(3, 2))
    same(surface, flow.surface.values)
    same(codes, flow.directions.values)
    same(area, flow.area.values)
    assert report["changed_cells"] == (np.abs(surface - heights) > 0).sum()

    outlet = int(np.nanargmax(area))
    point = (outlet % 30 * 3 + 1.5, 39 - outlet // 30 * 2)
    for cell, where in ((-1, {}), (outlet, {"outlet": point, "snap": 0})):
        streams = make("flow_network", cells, codes, area, area.size, 24, cell)
        same_network(make("network_describe", streams), flow.network(24, **where), "area")
    basin = make("polygon_describe", make("flow_basin", cells, codes, codes.size, outlet))
    assert basin["area"] == pytest.approx(area.ravel()[outlet], rel=1e-4)
    same(np.unique(basin.xy(), axis=0), np.unique(np.concatenate(flow.basin().rings), axis=0))


def test_cells_that_vary_by_row():
    heights = [[3], [2], [1]]
    sides = {"cell_widths": [1, 2, 3], "cell_heights": [10, 20, 40], "row_count": 3}
    outputs = np.empty(3), np.empty(3, np.uint8), np.empty(3)
    call("flow_route", grid(heights), heights, *outputs, 3, struct("flow_options", **sides), None)
    same(outputs[2], [10, 50, 170])
