"""Beside reticuler 7, which needs Debian's freefem++."""

import json
import shutil
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest

from exact_path import path_error
from thalweg.seepage import Domain, grow, seeds
from timing import best_time


def reticulate(box, solver, growth, *more):
    """The seconds and the streams. Its start-up is taken off."""
    if not shutil.which("FreeFem++") or not shutil.which("reticulate"):
        pytest.skip("needs reticuler and freefem++")
    start_up = best_time(lambda: subprocess.run(["reticulate", "-h"], capture_output=True), 2)
    settings = {"--kwargs_box": box, "--pde_solver_params": solver, "--growth_params": growth}
    words = [word for flag, value in settings.items() for word in (flag, json.dumps(value))]
    began = time.perf_counter()
    subprocess.run(["reticulate", "-out", "run", *words, *more], capture_output=True, check=True)
    seconds = time.perf_counter() - began - start_up
    branches = json.loads(Path("run.json").read_text())["network"]["branches"].values()
    return seconds, [np.array(branch["points_and_steps"])[:, :2] for branch in branches]


def test_one_stream(bench):
    limit = {"growth_thresh_type": 1, "growth_thresh": 1.5}
    theirs, (path,) = reticulate({"seeds_x": [0.5], "height": 30}, {"eta": 1, "ds": 0.01}, limit)

    def ours():
        return grow(seeds(-0.5), Domain.box(), length=1.51, step=0.01).network.xy

    bench.faster("one stream up to y = 1.5", bench.ours(ours, 5), theirs, 1000)
    errors = path_error(ours(), -0.5), path_error(path - (1, 0), -0.5)
    result = "{:.1e} and {:.1e}".format(*errors)
    bench.row("its error, ours and reticuler's", result, "at most 1e-4", met=errors[0] <= 1e-4)


def row_of(count):
    return seeds(0.25 + np.arange(count) / 2, 0.3), Domain.box(
        (0, count / 2), (0, 8), top_flux=0, recharge=1
    )


def test_thirty_two_streams(bench):
    net, domain = row_of(32)
    box = {"seeds_x": net.xy[:32, 0].tolist(), "initial_lengths": [0.3], "width": 16, "height": 8}
    limit = {"growth_thresh_type": 0, "growth_thresh": 1}
    theirs, _ = reticulate(box, {"equation": 1, "eta": 1, "ds": 0.01}, limit, "-ic", "101")
    ours = bench.ours(lambda: grow(net, domain, steps=1, step=0.01), 5)
    bench.faster("a first step of 32 streams in a Poisson field", ours, theirs, 300)
