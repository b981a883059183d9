from pathlib import Path

import pytest

import thalweg as tw
from support import data, fork


@pytest.mark.slow
def test_new_hope(command):
    words = (
        "measure",
        data("networks/new_hope.gpkg"),
        "--basin",
        data("networks/new_hope_basin.geojson"),
    )
    values = command.json(*words, "--plot", "out.png", "-o", "out.shp")
    assert (values["order"], values["stream_counts"]) == (5, [144, 36, 11, 3, 1])
    assert "side channels" in values["notes"][0]
    assert Path("out.png").stat().st_size > 50_000
    assert "539.4 km" in command("measure", "out.shp")


def test_a_d8_raster(command):
    values = command.json(
        "measure", data("rasters/walker_fdr.tif"), "--min-cells", 2000, "-o", "a.tif"
    )
    assert 0.5 < values["hack_exponent"] < 0.8
    assert command.json("measure", "a.tif")["stream_counts"] == values["stream_counts"]


def test_the_range_of_hacks_law(command):
    command("drainage", "--shape", 40, 40, "--outlets", 0, 5, "--stages", "capture", "-o", "a.npz")
    low, high = command.json("measure", "a.npz", "--hack-range", 20, "inf")["hack_range"]
    assert 20 <= low < 25 < high <= 1600
    assert f"(areas of {low:g} to {high:g} m2)" in command(
        "measure", "a.npz", "--hack-range", 20, 1e9
    )


def test_mistakes(command):
    Path("v.csv").write_text('wkt\n"LINESTRING (0 900, 500 0)"\n"LINESTRING (900 900, 500 0)"\n')
    assert "--outlet X Y" in command.error("measure", "v.csv")
    assert command.json("measure", "v.csv", "--outlet", 500, -1)["sources"] == 2
    assert "min_cells doesn't apply" in command.error("measure", "v.csv", "--min-cells", 3)
    fork().save("net.npz")
    assert "also an input" in command.error("measure", "net.npz", "-o", "net.npz")
    assert "isn't on a grid" in command.error("measure", "net.npz", "-o", "net.tif")
    tw.meander.simulate(tw.meander.straight_channel(3000), 1).save("run.npz")
    assert "must be a Network" in command.error("measure", "run.npz")
