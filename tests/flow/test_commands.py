"""Each command takes a DEM as it is."""

import numpy as np
import pytest

import thalweg as tw
from support import data

ENO_OUTLET = (-79.10081681779275, 36.189739095442235)


@pytest.mark.slow
def test_flow_writes_streams_basin_directions_and_area(command):
    dem = data("dems/eno.tif")
    names = {"basin": "basin.gpkg", "directions": "d8.tif", "area": "area.tif"}
    further = [word for kind, name in names.items() for word in (f"--write-{kind}", name)]
    outputs = ["-o", "streams.gpkg", "-o", "flow.npz"]
    summary = command.json("flow", dem, "--outlet", *ENO_OUTLET, *outputs, *further)
    flow = tw.load("flow.npz")
    assert summary["min_area"] == flow.min_area
    assert tw.read_polygon("basin.gpkg").area == pytest.approx(summary["basin_area"], rel=1e-6)
    streams = tw.read_network("streams.gpkg")
    assert len(streams.sources) == summary["sources"] > 20
    np.testing.assert_array_equal(tw.read_raster("d8.tif").values, flow.directions.values)
    np.testing.assert_array_equal(tw.read_raster("area.tif").values, flow.area.values)
    assert tw.read_raster("area.tif").transform == tw.read_raster(dem).transform


def test_flow_refuses_clashing_outputs_before_it_works(command):
    tw.Raster([[3, 2], [2, 1]]).write("dem.tif")
    assert "also an input" in command.error("flow", "dem.tif", "--write-surface", "dem.tif")
    assert "two outputs" in command.error("flow", "dem.tif", "-o", "a.tif", "--write-area", "a.tif")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["bigtujunga", "eno"])
def test_the_commands_take_the_largest_basin(command, name):
    dem = data(f"dems/{name}.tif")
    area = pytest.approx(command.json("flow", dem)["largest_basin"], rel=1e-4)
    assert command.json("measure", dem)["area"] == area
    assert command.json("terrain", dem, "--shape", 64, 64)["basin_area"] == area
    assert command.json("seepage", dem, "--min-cells", 4000)["discharge"] == area
    table = command.json("compare", dem, "--models", "growth", "--members", 2)["table"]
    assert len(table) > 5


@pytest.mark.slow
def test_a_given_outline_selects_the_streams(command):
    dem = data("dems/eno.tif")
    command("flow", dem, "--outlet", *ENO_OUTLET, "--write-basin", "basin.geojson")
    by_outline = command.json("measure", dem, "--basin", "basin.geojson")
    by_outlet = command.json("measure", dem, "--outlet", *ENO_OUTLET)
    assert by_outline["sources"] == by_outlet["sources"]
    assert any("moved the outlet" in note for note in by_outlet["notes"])


@pytest.mark.slow
def test_a_dem_gives_its_own_exponent(command):
    dem = data("dems/eno.tif")
    measures = command.json("measure", dem)
    assert measures["z"] == -measures["concavity"] != -0.5
    assert command.json("measure", dem, "--z", -0.4)["z"] == -0.4
    compared = command.json("compare", dem, "--models", "growth", "--members", 1)
    assert f"z = {measures['z']:.3f}" in compared["notes"][0]

    rows, columns = np.mgrid[:60, :41]
    tw.Raster(5.0 * np.abs(columns - 20) - rows**3 / 1e4).write("convex.tif")
    assert command.json("measure", "convex.tif")["z"] == -0.5


@pytest.mark.slow
def test_natural_terrain_takes_the_slopes_of_the_dem(command):
    dem = data("dems/eno.tif")
    command("terrain", dem, "--style", "natural", "--shape", 300, 300, "-o", "land.npz")
    land = tw.load("land.npz")
    # The default slopes are nine times as steep as the Eno's.
    assert land.parameters["slopes"][2] == pytest.approx(2.5, abs=0.1)
    assert np.nanmax(land.dem.values) == pytest.approx(
        np.nanmax(tw.read_raster(dem).values), abs=25
    )
