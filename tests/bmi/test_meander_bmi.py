"""Stepping agrees with simulate, and inputs act where and when they are set."""

from pathlib import Path

import numpy as np
import pytest
import shapely

import thalweg as tw
from support import wavy
from thalweg.meander import simulate

ERODIBILITY, RATE = "channel_bank__relative_erodibility", "channel__nominal_migration_rate"
LINE = tw.Centerline(wavy(), width=np.linspace(150, 250, 200))


def started(line=LINE, step=10, grid=None, **parameters):
    river = tw.bmi.Meander()
    config = {"time": {"step": step}, "centerline": line, "parameters": parameters}
    river.initialize(config | {"grid": grid or {}})
    return river


def value(river, name):
    return river.get_value(name, np.empty(river.get_var_nbytes(name) // 8))


def nodes(river):
    """Place the raster's nodes as the standard says, from the shape, spacing and origin alone."""
    shape = river.get_grid_shape(0, np.empty(2, int))
    yx = np.indices(shape).reshape(2, -1).T * river.get_grid_spacing(0, np.empty(2))
    return (yx + river.get_grid_origin(0, np.empty(2)))[:, ::-1]


def gap(first, second):
    return shapely.hausdorff_distance(shapely.linestrings(first.xy), shapely.linestrings(second.xy))


@pytest.mark.parametrize(
    "parameters",
    [
        {},
        {"widths": "local", "ends": "periodic"},
        {"ends": "perturbed", "bank_variation": 0.3, "chute_rate": 0.05, "seed": 3},
        {"erodibility": [(tw.Polygon([(0, 0), (3e3, 0), (3e3, 2e3)]), 0.3)], "time_step": 0.1},
    ],
)
def test_steps_have_the_bits_of_one_run(parameters):
    river, run = started(step=7.3, **parameters), simulate(LINE, 400, **parameters)
    for _ in range(30):
        river.set_value(ERODIBILITY, value(river, ERODIBILITY))
        river.update()
    river.update_until(400)
    np.testing.assert_array_equal(river.centerline.xy, run.final.xy)
    np.testing.assert_array_equal(value(river, "channel__width"), run.final.widths)
    assert value(river, "channel_cutoff__count") == len(run.cutoffs) > 0
    assert value(river, "channel_centerline__sinuosity") == run.final.sinuosity
    speeds = value(river, "channel_centerline__migration_rate")
    assert abs(speeds).mean() == run.summary()["mean_rate"]
    np.testing.assert_array_equal(
        value(river, "channel_centerline__curvature"), run.rates().curvature
    )


def test_a_field_lies_where_a_raster_would():
    values = np.random.default_rng(0).uniform(0, 2, (20, 90))
    river = started(grid={"shape": (20, 90), "spacing": 100, "origin": (550, -750)})
    with pytest.raises(tw.InputError, match=r"of the shape \(20, 90\)"):
        river.set_value(ERODIBILITY, values.T)
    river.set_value(ERODIBILITY, values[::-1])
    river.update_until(50)
    raster = tw.Raster(values, (100, 0, 500, 0, -100, 1200))
    np.testing.assert_array_equal(
        river.centerline.xy, simulate(LINE, 50, erodibility=raster).final.xy
    )
    given = started(
        grid={"shape": (20, 91), "spacing": 100, "origin": (550, -750)}, erodibility=raster
    )
    expected = np.column_stack([values[::-1], np.ones(20)])
    np.testing.assert_array_equal(value(given, ERODIBILITY), expected.ravel())


def test_zones_are_sampled_at_the_nodes():
    zone = tw.Polygon([(1010, 10), (2010, 10), (2010, 910), (1010, 910)])
    river = started(erodibility=zone)
    np.testing.assert_array_equal(value(river, ERODIBILITY) == 0, zone.contains(nodes(river)))


@pytest.mark.parametrize("name", [ERODIBILITY, RATE])
def test_a_change_does_not_act_on_the_past(name):
    """A pause of 1,000 years leaves the river where it was, and costs it no time afterward."""
    river = started()
    usual = value(river, name)
    river.update_until(10.3)
    before = river.centerline
    river.get_value_ptr(name)[:] = 0
    river.update_until(1010.3)
    assert gap(river.centerline, before) < 1e-6
    river.set_value(name, usual)
    river.update_until(1020)
    expected = simulate(LINE, 20).final
    assert gap(river.centerline, expected) < 0.01 * gap(before, expected)


def test_cutoffs_happen_when_inputs_change_more_often_than_the_core_steps():
    loop = simulate(LINE, 400)
    first = loop.cutoffs[0].time
    line = simulate(LINE, first - 3).final
    river = started(line, step=0.05, reference_sinuosity=LINE.sinuosity)
    for k in range(120):
        river.set_value(RATE, [60 + 1e-6 * (k % 2)])
        river.update()
    assert value(river, "channel_cutoff__count") >= 1


def test_a_field_of_strong_contrasts_may_change_at_every_update():
    river, random = started(step=0.7), np.random.default_rng(0)
    field = river.get_value_ptr(ERODIBILITY)
    for _ in range(100):
        field[:] = np.where(random.random(field.size) < 0.002, 20, 0.5)
        river.update()
    assert shapely.linestrings(river.centerline.xy).is_simple
    assert gap(river.centerline, simulate(LINE, 35).final) < LINE.width


def test_the_maps_and_the_edges_describe_the_line():
    river = started(grid={"spacing": 130})
    river.update_until(150)
    count = river.get_grid_node_count(1)
    xy = np.column_stack([f(1, np.empty(count)) for f in (river.get_grid_x, river.get_grid_y)])
    edges = river.get_grid_edge_nodes(1, np.empty(2 * river.get_grid_edge_count(1), np.int32))
    lines = shapely.multilinestrings(shapely.linestrings(xy[edges.reshape(-1, 2)]))
    assert value(river, "channel_centerline__length") == pytest.approx(lines.length)
    distance = shapely.distance(shapely.points(nodes(river)), lines)
    assert value(river, "channel_centerline__distance") == pytest.approx(distance)
    np.testing.assert_array_equal(value(river, "channel__mask"), distance <= LINE.width / 2)


def test_paths_are_relative_to_the_configuration():
    Path("site").mkdir()
    line = tw.Centerline(wavy() + np.array([5e5, 4e6]), width=200, crs="EPSG:32611")
    line.write("site/river.gpkg")
    banks = tw.Raster(np.full((9, 9), 0.5), (500, 0, 5e5, 0, -500, 4.002e6), crs=line.crs)
    banks.write("site/banks.tif")
    Path("site/a.toml").write_text(
        'time.step = 9\ncenterline = "river.gpkg"\nparameters.erodibility = "banks.tif"'
    )
    river = tw.bmi.Meander()
    river.initialize("site/a.toml")
    river.update()
    assert river.centerline.crs == line.crs
    assert gap(river.centerline, simulate(line, 9, erodibility=banks).final) < 1e-6
