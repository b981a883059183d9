from pathlib import Path

import pytest

import thalweg as tw
from support import data


@pytest.mark.slow
def test_the_papers_basin(command):
    printed = command("skeleton", "--sides", 5, "--plot", "a.png")
    assert "110.1 m2" in printed
    assert "sagar alpha" in printed
    assert Path("a.png").exists()
    assert command.json("skeleton", "--vertex", 2)["main_length"] > 14


def test_a_mask_and_an_outline_give_the_same_network(command):
    values = command.json(
        "skeleton", data("rasters/walker_basin_mask.tif"), "-o", "a.gpkg", "-o", "a.tif"
    )
    net = tw.read_network("a.gpkg")
    assert values["area"] == pytest.approx(193.9e6, rel=0.01)
    assert tw.measure(net, tw.read_polygon(data("networks/walker_basin.geojson"))).kappa > 0
    assert (
        tw.read_raster("a.tif").transform
        == tw.read_raster(data("rasters/walker_basin_mask.tif")).transform
    )
    assert command.json("skeleton", data("networks/walker_basin.geojson"))[
        "main_length"
    ] == pytest.approx(values["main_length"], rel=0.05)


def test_mistakes(command):
    assert "from 0 to 4" in command.error("skeleton", "--vertex", 5)
    assert "quadratic_koch" in command.error("skeleton", "--generator", "dragon")
    tw.Raster([[0, 0]]).write("empty.png")
    assert "--sides doesn't apply to a mask" in command.error("skeleton", "empty.png", "--sides", 4)
    assert command.json("skeleton", "empty.png")["order"] == 0
