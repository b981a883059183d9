"""Beside PyOCN and NumPy."""

import time

import numpy as np
import pytest

from numpy_relax import Migration
from thalweg.drainage import anneal, capture, grow, relax
from timing import best_time, timed_peak
from units import duration, figure


def one_basin(side):
    return grow((side, side), outlets=[(side - 1, side // 2)])


@pytest.mark.parametrize(("side", "target"), [(128, 150), (256, 500)])
def test_annealing(bench, side, target):
    pyocn = pytest.importorskip("PyOCN")
    pyocn.OCN.from_net_type("I", (16, 16), random_state=0).fit()
    peer = pyocn.OCN.from_net_type("I", (side, side), gamma=0.5, random_state=0)
    began = time.perf_counter()
    peer.fit()
    theirs = time.perf_counter() - began
    areas = [area for _, area in peer.to_digraph().nodes(data="drained_area")]
    assert np.sqrt(areas).sum() == pytest.approx(peer.energy, rel=1e-4)

    sweeps = next(
        n for n in range(4, 200, 2) if anneal(one_basin(side), sweeps=n).energy <= peer.energy
    )
    ours = bench.ours(lambda: anneal(one_basin(side), sweeps=sweeps), 5)
    bench.faster(f"{side} x {side}, to PyOCN's energy of {peer.energy:,.0f}", ours, theirs, target)
    if side == 256:
        began = time.perf_counter()
        below = 100 * (1 - anneal(one_basin(side)).energy / peer.energy)
        share = theirs / (time.perf_counter() - began)
        result = f"**{figure(below)}%** below it, in **1/{share:.0f}** of its time"
        bench.row(
            "256 x 256, our default of 1,000 sweeps",
            result,
            "8% in 1/20",
            met=below >= 8 and share >= 20,
        )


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
