from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import thalweg as tw
from support import wavy


@pytest.fixture(autouse=True)
def _river(_scratch_folder):
    tw.Centerline(wavy(), 150).write("river.csv")


def test_flags_mirror_the_function(command):
    flags = ["--years", 20, "--migration-rate", 19, "--rate-law", "0.3:0.3,1:0.1", "--omega", -0.9]
    summary = command.json("meander", "river.csv", "--reverse", *flags, "-o", "out.csv")
    line = tw.Centerline(wavy()[::-1], 150)
    run = tw.meander.simulate(
        line, 20, migration_rate=19, rate_law=[(0.3, 0.3), (1, 0.1)], omega=-0.9
    )
    assert summary == run.summary()
    assert np.array_equal(tw.read_centerline("out.csv").xy, run.final.xy)


def test_a_saved_run_is_continued(command):
    command("meander", "--straight", 5000, "--years", 30, "-o", "run.npz")
    whole = command.json("meander", "--straight", 5000, "--years", 80)
    assert command.json("meander", "run.npz", "--years", 50) == whole
    assert "own settings" in command.error("meander", "run.npz", "--years", 5, "--gamma", 2)


@pytest.mark.slow
def test_demo_says_what_it_wrote(command):
    written = [Path(line.removeprefix("wrote ")) for line in command("demo").splitlines()]
    assert sorted(written) == sorted(Path("thalweg-demo").resolve().iterdir())
    assert {path.stem for path in written if path.suffix == ".png"} == {
        "gallery",
        "meander",
        "drainage",
        "seepage",
        "skeleton",
        "terrain",
    }
    with Image.open("thalweg-demo/meander.gif") as animation:
        assert animation.n_frames > 50


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("river.csv", "--years"),
        ("--years 5", "either a file"),
        ("lost.csv --years 5", "lost.csv: No such file"),
        ("river.csv --years 5 --time-step 9", "the limit is"),
        ("river.csv --years 5 --rate-law steep", "isn't linear, peaked"),
        ("river.csv --years 5 --width depth", "no column 'depth'"),
        ("river.csv --years 1e7 -o out.xyz", "must end in .csv"),
        ("river.csv --years 1e7 --plot no/out.png", "doesn't exist"),
        ("river.csv --years 1e7 -o river.csv", "also an input"),
    ],
)
def test_a_mistake_is_one_line(command, words, message):
    assert message in command.error("meander", *words.split())
