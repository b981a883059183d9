"""`thalweg compare` on the Mattole, beside the release."""

import numpy as np

import thalweg as tw
from release import run_release
from support import data, run_python
from timing import best_time


def test_the_mattole(bench):
    files = [str(data(f"networks/{name}.geojson")) for name in ("mattole", "mattole_basin")]

    def command(output):
        words = ["compare", files[0], "--basin", files[1], "-o", output]
        return f"from thalweg.cli import main\nassert not main({words!r})"

    theirs = best_time(lambda: run_release(command("released.npz")), 1)
    ours = bench.ours(lambda: run_python(command("ours.npz")), 2)
    bench.faster("the whole command, against 0.1.0", ours, theirs, 5)

    now, released = tw.load("ours.npz").samples, tw.load("released.npz").samples
    is_within = [
        np.nanmin(values) - 1e-9 <= np.nanmedian(now[model][name]) <= np.nanmax(values) + 1e-9
        for model, measures in released.items()
        for name, values in measures.items()
    ]
    result = f"**{sum(is_within)}** of {len(is_within)}"
    bench.row("medians within the range of its ensemble", result, "all", met=all(is_within))
