"""Annealing at its default settings, beside the release and PyOCN at theirs."""

import time

import numpy as np
import pytest

import release
from thalweg.drainage import anneal, grow
from timing import best_time


def one_basin(side, seed=0):
    return grow((side, side), outlets=[(side - 1, side // 2)], seed=seed)


def beside_the_release(start, **options):
    """Our seconds and the release's, and our energy over its energy, from the same start."""
    start.save("start.npz")
    theirs, their_energy = release.timed(
        f"start = tw.load('start.npz'); options = {options}",
        "tw.drainage.anneal(start, **options)",
        "result.energy",
        release=True,
    )
    energies = []
    ours = best_time(lambda: energies.append(anneal(start, **options).energy), 4)
    return ours, theirs, energies[-1] / their_energy


def test_one_large_basin(bench):
    start = one_basin(256)
    bench.once(lambda: anneal(start))
    rows = [beside_the_release(one_basin(256, seed), seed=seed) for seed in range(4)]
    ours, theirs, _ = min(rows, key=lambda row: row[1] / row[0])
    bench.faster("256 x 256 against release 0.1.0, the least ratio of four seeds", ours, theirs, 4)
    ratios = [ratio for _, _, ratio in rows]
    changes = ", ".join(f"{ratio - 1:+.1%}" for ratio in ratios)
    bench.row("our energy against its energy", changes, "no higher", met=max(ratios) <= 1)


def test_other_cases(bench):
    cases = {
        "256 x 256, gamma = 0.75": (one_basin(256), {"gamma": 0.75}),
        "256 x 256, outlets on all edges": (grow((256, 256)), {}),
        "40 x 40": (one_basin(40), {}),
    }
    bench.once(lambda: anneal(one_basin(40)))
    for name, (start, options) in cases.items():
        ours, theirs, ratio = beside_the_release(start, **options)
        bench.faster(f"{name}, against 0.1.0, with an energy of {ratio - 1:+.1%}", ours, theirs)


def test_threads(bench):
    start = one_basin(256)
    bench.once(lambda: anneal(start))
    bench.two_threads("256 x 256", lambda: anneal(start), rounds=4)


@pytest.mark.parametrize(("side", "target"), [(64, None), (256, 100)])
def test_pyocn(bench, side, target):
    pyocn = pytest.importorskip("PyOCN")
    pyocn.OCN.from_net_type("I", (16, 16), random_state=0).fit()
    peer = pyocn.OCN.from_net_type("I", (side, side), gamma=0.5, random_state=0)
    began = time.perf_counter()
    peer.fit()
    theirs = time.perf_counter() - began
    areas = [area for _, area in peer.to_digraph().nodes(data="drained_area")]
    assert np.sqrt(areas).sum() == pytest.approx(peer.energy, rel=1e-4)

    ours = bench.ours(lambda: anneal(one_basin(side)), 3)
    bench.faster(f"{side} x {side} against PyOCN", ours, theirs, target)
    ratio = anneal(one_basin(side)).energy / peer.energy
    case = f"our energy against its {peer.energy:,.0f}"
    bench.row(case, f"{ratio - 1:+.1%}", "no higher", met=ratio <= 1)
