"""Beside NumPy."""

import numpy as np

from numpy_relax import Migration
from thalweg.drainage import capture, grow, relax
from timing import best_time, timed_peak
from units import duration


def one_basin(side):
    return grow((side, side), outlets=[(side - 1, side // 2)])


def test_a_step_of_relaxation(bench):
    net = capture(one_basin(200)).network
    steps = relax(net, published=True).steps
    whole = bench.ours(lambda: relax(net, published=True))
    first = best_time(lambda: relax(net, published=True, max_steps=1), 15)
    theirs = best_time(Migration(net, -0.5).step, 50)
    bench.faster(
        "a published step on 40,000 nodes, against NumPy", (whole - first) / (steps - 1), theirs, 30
    )


def test_steps_to_the_published_power(bench):
    net = capture(one_basin(100))
    published = relax(net, published=True)
    ours = int(np.argmax(relax(net).history <= published.power))
    bench.ours(lambda: relax(net, max_steps=ours))
    result = f"**{ours}** against {published.steps}"
    bench.row(
        "steps to the published procedure's final power",
        result,
        "a tenth",
        met=10 * ours <= published.steps,
    )


def test_scaling(bench):
    bench.ours(lambda: grow((316, 316)))
    stages = {"growth": "grow(shape)", "capture": "capture(net)", "relaxation": "relax(net)"}
    for name, work in stages.items():
        times = []
        for side in (316, 1000):
            setup = f"import thalweg as tw; shape = {side}, {side}"
            if name != "growth":
                setup += f"; net = tw.load('{side}.npz')"
            seconds, size = timed_peak(
                setup, f"found = tw.drainage.{work}", f"found.save('{side}.npz')"
            )
            times.append(seconds)
        bench.at_most(
            f"{name} of 1000 x 1000 over 316 x 316, {duration(times[1])} and {duration(times[0])}",
            times[1] / times[0],
            20,
        )
        bench.at_most(f"memory a cell in {name}", size / 1e6, 300, " bytes")
