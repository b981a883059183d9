from pathlib import Path

import pytest

import thalweg as tw
from support import data


@pytest.mark.slow
def test_growing_and_going_on(command):
    first = command.json("seepage", "--steps", 25, "-o", "a.npz", "-o", "a.tif", "--plot", "a.png")
    assert first["branchings"] > 0
    assert command.json("seepage", "a.npz", "--steps", 2, "-o", "a.npz")["steps"] == 27
    field = command.json("seepage", "a.npz", "--plot", "b.png")
    assert field["discharge"] + field["outflow"] == pytest.approx(24)
    assert tw.read_raster("a.tif").valid.mean() > 0.95
    assert Path("b.png").exists()


@pytest.mark.slow
def test_a_real_network(command):
    words = (
        "seepage",
        data("networks/walker.gpkg"),
        "--basin",
        data("networks/walker_basin.geojson"),
    )
    assert command.json(*words, "--tolerance", 0.03)["discharge"] == pytest.approx(
        193.9e6, rel=0.002
    )
    assert command.json(*words, "--task", "regrow", "--tolerance", 0.1)["heads_used"] > 15


def test_mistakes(command):
    tw.seepage.seeds(0, 100).write("a.csv")
    assert "--basin FILE or --box" in command.error("seepage", "a.csv")
    assert "--eta doesn't apply to --task solve" in command.error("seepage", "a.csv", "--eta", 1)
    assert "wholly outside" in command.error("seepage", "--seeds", 9)
