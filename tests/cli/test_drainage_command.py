from pathlib import Path

import thalweg as tw
from support import data


def test_three_stages(command):
    values = command.json(
        "drainage", "--shape", 30, 30, "--z", -0.3, "--seed", 1, "--plot", "a.png"
    )
    grown = tw.drainage.grow((30, 30), seed=1)
    assert values == tw.drainage.relax(tw.drainage.capture(grown, z=-0.3), z=-0.3).summary()
    assert Path("a.png").exists()


def test_a_real_basin_and_its_outlet_in_degrees(command):
    basin = data("networks/mattole_basin.geojson")
    command(
        "drainage", "--basin", basin, "--outlet", -124.35, 40.29, "--cell-size", 900, "-o", "a.gpkg"
    )
    assert command.json("measure", "a.gpkg", "--basin", basin)["outlets"] == 1


def test_annealing_in_two_parts(command):
    words = ("drainage", "--shape", 12, 12, "--outlets", 0, 5, "--stages", "anneal", "--sweeps", 40)
    command(*words, "--stop-after", 10, "-o", "a.npz")
    assert (
        command.json("drainage", "a.npz", "--resume")["total_length"]
        == command.json(*words)["total_length"]
    )


def test_annealing_with_a_limit_on_donors(command):
    command("drainage", "--shape", 20, 20, "--stages", "anneal", "--max-inflows", 2, "-o", "a.npz")
    assert tw.load("a.npz").network.inflows.max() == 2


def test_mistakes(command):
    assert "between -1 and 0" in command.error("drainage", "--shape", 9, 9, "--z", 1)
    assert "--gamma doesn't apply" in command.error("drainage", "--shape", 9, 9, "--gamma", 1)
    assert "last stage" in command.error(
        "drainage", "--shape", 9, 9, "--stages", "relax", "capture"
    )
