"""The files, pictures, flags and refusals of a stratigraphy."""

import sys

import meshio
import numpy as np
import pytest
import xarray
from PIL import Image

import thalweg as tw
from support import wavy
from thalweg.meander import simulate, stratigraphy

LINE = tw.Centerline(wavy(60) + np.array([5e5, 4e6]), crs="EPSG:32610")


@pytest.fixture(scope="module")
def strata():
    return simulate(LINE, 30, depth=6, aggradation_rate=0.01, slope=1e-3).stratigraphy(100)


def test_geotiff_and_netcdf(strata):
    strata.write("a.tif")
    surface = tw.read_raster("a.tif")
    np.testing.assert_array_equal(surface, strata.surface)
    assert (surface.transform, surface.crs) == (strata.surface.transform, "EPSG:32610")
    strata.write("a.nc", layer_height=1)
    data = xarray.load_dataset("a.nc", decode_coords="all")
    assert "UTM zone 10N" in data.spatial_ref.crs_wkt
    assert data.facies.flag_meanings.split() == list(strata.facies_names)
    z, y, x = np.meshgrid(data.z, data.y, data.x, indexing="ij")
    facies, age = strata.sample(np.stack([x, y, z], axis=-1))
    np.testing.assert_array_equal(data.facies, facies)
    np.testing.assert_array_equal(data.age, age)
    np.testing.assert_array_equal(data.surface, surface)


def test_vtk_cells_are_where_another_reader_puts_them(strata):
    strata.write("a.vtk", layer_height=1)
    mesh = meshio.read("a.vtk")
    facies, age = strata.sample(mesh.points[mesh.cells[0].data].mean(axis=1))
    np.testing.assert_array_equal(mesh.cell_data["facies"][0], facies)
    np.testing.assert_array_equal(mesh.cell_data["age"][0], age)


def test_a_saved_stratigraphy_answers_queries(strata):
    strata.save("a.npz")
    np.testing.assert_equal(tuple(tw.load("a.npz").voxels()), tuple(strata.voxels()))


def test_a_borehole_may_be_given_in_the_files_degrees():
    line = tw.Centerline(wavy(60) / 1e5 + np.array([-66, -14]), crs="EPSG:4326")
    deposits, place = simulate(line, 10).stratigraphy(200), (-65.99, -14.0)
    assert deposits.borehole(*place).surface == deposits.borehole(*line.from_source(place)).surface


def test_xarray_is_named_when_it_is_missing(strata, monkeypatch, command):
    monkeypatch.setitem(sys.modules, "xarray", None)
    with pytest.raises(tw.MissingExtraError, match=r"needs xarray: install thalweg\[xarray\]"):
        strata.to_xarray()
    words = ("meander", "--straight", 3000, "--years", 1e11, "--stratigraphy", "a.nc")
    assert "xarray" in command.error(*words)


@pytest.mark.slow
def test_command(command):
    LINE.write("line.gpkg")
    words = ("--years", 30, "--depth", 5, "--aggradation-rate", "0:0.01,10:-0.02", "-o", "run.npz")
    files = [f"--stratigraphy=a.{suffix}" for suffix in ("tif", "nc", "vtk", "npz", "png")]
    summary = command.json("meander", "line.gpkg", *words, "--cell-size", 100, *files)
    expected = simulate(LINE, 30, depth=5, aggradation_rate=[(0, 0.01), (10, -0.02)])
    assert summary["sand_fraction"] == pytest.approx(expected.stratigraphy(100).sand_fraction)
    with Image.open("a.png") as picture:
        assert len(picture.getcolors(1 << 24)) > 1000
    command("meander", "run.npz", "--years", 0, "--cell-size", 100, "--stratigraphy", "b.tif")
    np.testing.assert_array_equal(tw.read_raster("b.tif"), tw.load("a.npz").surface)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--cell-size 10", "--cell-size applies only with --stratigraphy"),
        ("--stratigraphy a.csv", "must end in .tif"),
        ("--stratigraphy a.tif -o a.tif", "two flags"),
        ("--stratigraphy a.tif --cell-size 0", "cell_size must be positive"),
        ("--stratigraphy a.vtk --layer-height -1", "layer_height must be positive"),
        ("--stratigraphy a.vtk --layer-height 1e-7", "GB) is past the limit"),
        ("--stratigraphy a.tif --slope -1e-3", "slope must be between"),
        ("--stratigraphy a.tif --asymmetry 2", "asymmetry must be between"),
        ("--stratigraphy a.tif --bounds 9 0 0 9", "bounds must run"),
        ("--aggradation-rate 1:2:3", "isn't a number, or a schedule"),
    ],
)
def test_the_command_refuses_before_the_run(command, words, message):
    """The run itself would be refused for its length."""
    assert message in command.error("meander", "--straight", 3000, "--years", 1e11, *words.split())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"depth": 0}, "depth must be positive"),
        ({"depth": 600}, "depth 600 is more than the channel's width"),
        ({"slope": -0.001}, "slope must be between"),
        ({"bed_elevation": np.inf}, "bed_elevation must be between"),
        ({"aggradation_rate": np.nan}, "aggradation_rate must be between"),
        ({"aggradation_rate": 2}, "aggradation_rate .* it is in m/yr"),
        ({"aggradation_rate": True}, "aggradation_rate must be a number"),
        ({"aggradation_rate": [0.1, 0.2]}, r"aggradation_rate .* rows of \(year, rate\)"),
        ({"aggradation_rate": [(5, 0), (1, 0)]}, "years of aggradation_rate must increase"),
    ],
)
def test_simulate_refuses_a_bed_that_makes_no_sense(options, message):
    with pytest.raises(tw.InputError, match=message):
        simulate(LINE, 1, **options)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda run, _: run.stratigraphy(-1), "cell_size must be positive"),
        (lambda run, _: run.stratigraphy(500), "cell_size 500 is more than the channel's width"),
        (lambda run, _: run.stratigraphy(0.01), r"cell_size 0.01 .* x [\d,]+ cells \([\d,]+ GB\)"),
        (lambda run, _: run.stratigraphy(bounds=(0, 0, 9, 9)), "miss the river"),
        (lambda run, _: run.stratigraphy(depth=1e-6, aggradation_rate=0.1), "moves the bed by 0.1"),
        (lambda run, _: run.stratigraphy(levees=1), "levees isn't a parameter"),
        (lambda run, _: run.stratigraphy(max_shift=150), "max_shift must be between 2 and 100"),
        (lambda _, strata: strata.voxels(1e-8), r"GB\) is past the limit .* layer_height"),
        (lambda _, strata: strata.borehole(0, 0), "borehole is outside the grid"),
        (lambda _, strata: strata.section([(0, 0), (9, 9)]), "section is outside the grid"),
        (lambda _, strata: strata.section([LINE.xy[0]]), "two different points"),
        (lambda _, strata: strata.sample([(1, 2)]), r"rows of \(x, y, z\)"),
        (lambda _, strata: strata.bed_profile(31), "time must be between 0 and 30"),
        (lambda *_: stratigraphy([LINE, LINE], [1, 1]), "times must increase"),
        (lambda *_: stratigraphy([LINE, LINE.reverse()], [0, 1]), "runs the other way"),
    ],
)
def test_refusals(strata, call, message):
    with pytest.raises(tw.InputError, match=message):
        call(simulate(LINE, 1), strata)


def test_a_section_may_follow_a_centerline(strata):
    line = tw.Centerline(strata.bed_profile().xy, crs=LINE.crs)
    np.testing.assert_array_equal(strata.section(line).facies, strata.section(line.xy).facies)


def test_a_schedule_that_starts_after_the_run_is_noted():
    run = simulate(LINE, 5)
    assert "no effect" in run.stratigraphy(200, aggradation_rate=[(2000, 0.01)]).notes[0]
    assert run.stratigraphy(200, aggradation_rate=[(2, 0.01), (2000, 0)]).notes == ()


def test_the_command_tries_another_bed_on_a_saved_run(command):
    run = simulate(LINE, 10)
    run.save("run.npz")
    words = ("meander", "run.npz", "--depth", 9, "--aggradation-rate", 0.02, "--years")
    command(*words, 0, "--cell-size", 100, "--stratigraphy", "a.tif")
    expected = run.stratigraphy(100, depth=9, aggradation_rate=0.02)
    np.testing.assert_array_equal(tw.read_raster("a.tif"), expected.surface)
    assert "keeps its own settings" in command.error(*words, 0)
    assert "asymmetry" in command.error(*words, 1e11, "--stratigraphy=a.tif", "--asymmetry", 2)


@pytest.mark.parametrize("rate", [-0.9, 0, 0.1])
def test_the_map_is_blue_only_in_the_channel(rate):
    lines = [tw.Centerline([(0, y), (2000, y)], 100) for y in range(0, 500, 10)]
    image = (
        stratigraphy(lines, range(50), depth=6, aggradation_rate=rate, cell_size=5).plot().images[0]
    )
    _, _, south, north = image.get_extent()
    _, green, blue = image.get_array()[:, 280].T
    y = np.linspace(north, south, len(blue))[blue > green]
    assert len(y) > 2
    assert abs(y - 490).max() < 100


def test_time_surfaces_do_not_hide_thin_mud(strata):
    x, y = LINE.xy[len(LINE) // 2]
    section = strata.section([(x, y - 1500), (x, y + 1500)])
    ax = section.plot()
    at_the_end = [path.vertices[0, 1] for path in ax.collections[0].get_paths()]
    assert len(np.unique(section.time_surfaces[:, 0])) > 30
    assert np.isfinite(at_the_end).sum() < 5
