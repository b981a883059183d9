"""Capture on lattices of many tiles, checked by plain NumPy."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import thalweg as tw
from captures import captures_left, power_of
from support import crossings
from thalweg import _core
from thalweg.drainage import anneal, capture, grow, relax


def island(side):
    """Return a ragged mask with holes."""
    rows, columns = np.mgrid[:side, :side] - side / 2 + 0.5
    shore = np.hypot(rows, columns) < 0.4 * side * (1 + 0.2 * np.sin(5 * np.arctan2(rows, columns)))
    return shore & ~((rows % 23 < 3) & (columns % 17 < 4))


STARTS = {
    "edges": lambda: grow((130, 97), seed=1),
    "one outlet": lambda: grow((100, 129), outlets=[(99, 64)], seed=2),
    "island": lambda: grow(island(150), outlets=[(80, 80)], seed=3),
    "strip": lambda: grow((3, 3000), outlets=[(1, 0)], seed=4),
    "oblong cells": lambda: grow(tw.Raster(np.ones((90, 90)), (30, 0, 0, 0, -10, 0)), seed=5),
}


@pytest.mark.parametrize("z", [-1, -0.8, -0.5, -0.1, 0])
@pytest.mark.parametrize("start", STARTS)
@pytest.mark.slow
def test_no_capture_is_left(start, z):
    grown = STARTS[start]()
    run = capture(grown, z=z)
    assert captures_left(grown, z, at_most=1) == 1
    assert captures_left(run.network, z) == 0
    assert (run.network.outlets == grown.outlets).all()
    assert run.network.inflows.max() <= 2
    assert crossings(run.network) == 0
    assert run.power == pytest.approx(power_of(run.network, z), rel=1e-10)
    assert (np.diff(run.history) <= 1e-12 * run.power).all()
    assert capture(run, z=z).events == {"captures": 0}


@pytest.mark.parametrize("shape", [(3, 700), (70, 97), (33, 33)])
def test_periodic_tiles_wrap_around(shape):
    run = capture(grow(shape, outlets=[(1, 1)], periodic=True))
    assert (run.network.inflows.max(), len(run.network.outlets)) == (2, 1)
    assert run.power == pytest.approx(power_of(run.network, -0.5), rel=1e-10)
    assert captures_left(run.network, -0.5, periodic=True) == 0


@pytest.mark.parametrize("lattice", ["square", "random"])
def test_the_thread_count_does_not_change_the_bits(lattice):
    grown = grow((200, 200), lattice=lattice)
    runs = []
    for threads in (1, 3):
        before = _core.limit_threads(threads)
        try:
            runs.append(capture(grown))
        finally:
            _core.limit_threads(before)
    assert (runs[0].network.receiver == runs[1].network.receiver).all()
    assert runs[0].history.tolist() == runs[1].history.tolist()


def fraction_near_an_axis(net):
    step = (net.xy[net.receiver] - net.xy)[net.receiver >= 0]
    return np.mean(np.abs((np.degrees(np.arctan2(*step.T)) + 45) % 90 - 45) < 5)


@pytest.mark.parametrize("z", [-0.1, -0.5])
@pytest.mark.parametrize("outlets", ["edges", [(99, 50)]])
@pytest.mark.slow
def test_a_random_lattice_leaves_no_trace_of_the_axes(z, outlets):
    """By chance, one segment in nine lies within 5 degrees of an axis."""
    square, random = (
        relax(capture(grow((100, 100), outlets=outlets, lattice=lattice), z=z), z=z).network
        for lattice in ("square", "random")
    )
    assert fraction_near_an_axis(random) < 0.14 < fraction_near_an_axis(square)
    assert crossings(random) == 0


@pytest.mark.parametrize("drains_at_edges", [True, False])
@pytest.mark.parametrize("mask", [np.ones((40, 55), bool), island(70)], ids=["rectangle", "island"])
@settings(max_examples=3)
@given(seed=st.integers(0, 2**32 - 1), z=st.sampled_from([-0.5, -1, 0]))
@pytest.mark.slow
def test_a_random_lattice_keeps_the_rules(mask, drains_at_edges, seed, z):
    outlets = "edges" if drains_at_edges else [np.argwhere(mask)[0]]
    grown = grow(mask, outlets=outlets, cell_size=10, lattice="random", seed=seed)
    run = capture(grown, z=z, gradient=0.2)
    for net in (grown, run.network):
        assert net.area[net.outlets].sum() == pytest.approx(100 * mask.sum())
        assert mask[
            len(mask) - 1 - (net.xy[:, 1] // 10).astype(int), (net.xy[:, 0] // 10).astype(int)
        ].all()
        assert net.inflows.max() <= 2
        assert crossings(net) == 0
    assert run.history[[0, -1]] == pytest.approx([power_of(grown, z), power_of(run.network, z)])
    assert run.power < run.history[0]
    assert capture(run, z=z).events == {"captures": 0}
    net = run.network
    falls = (net.elevation - net.elevation[net.receiver])[net.receiver >= 0]
    assert falls == pytest.approx(
        (0.2 * net.accumulate() ** z * net.segment_lengths)[net.receiver >= 0]
    )


def test_a_random_lattice_is_saved_with_its_network():
    grown = grow((20, 30), lattice="random", cell_size=50)
    grown.save("grown.npz")
    for copy in (tw.load("grown.npz"), pickle.loads(pickle.dumps(grown))):
        assert (capture(copy).network.receiver == capture(grown).network.receiver).all()
        assert relax(copy, max_steps=1).parameters["source_discharge"] == pytest.approx(15)


@pytest.mark.parametrize("mask", [[[1]], [[1, 1]], np.ones((3, 3)), np.eye(5) + np.eye(5)[::-1]])
def test_a_random_lattice_drains_tiny_and_thin_masks(mask):
    net = capture(grow(np.array(mask), outlets=[(0, 0)], lattice="random")).network
    assert net.area.max() == np.count_nonzero(mask)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: grow((9, 9), lattice="hexagonal"), "square, random"),
        (lambda: grow((9, 9), outlets=[(0, 0)], periodic=True, lattice="random"), "periodic"),
        (lambda: grow([[1, 0, 1]], outlets=[(0, 0)], lattice="random"), "column 2 has no outlet"),
        (lambda: capture(grow((9, 9), lattice="random"), periodic=True), "periodic"),
        (lambda: capture(grow((9, 9), lattice="random").prune(min_order=2)), "leaves out"),
        (lambda: anneal(grow((9, 9), lattice="random")), "needs lattice='square'"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(tw.InputError, match=cause):
        call()
