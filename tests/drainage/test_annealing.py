"""Optimal channel networks, by simulated annealing."""

import itertools
import pickle

import numpy as np
import pytest

import thalweg as tw
from support import crossings
from thalweg import _core
from thalweg.drainage import anneal, grow


def one_basin(side, seed=0):
    return grow((side, side), outlets=[(side - 1, side // 2)], seed=seed)


def start_of(kind, seed=0):
    """Each start is larger than a tile of 64 x 64 cells, so that moves reach across tiles."""
    if kind == "one outlet":
        return one_basin(90, seed)
    if kind == "edges":
        return grow((70, 140), seed=seed)
    if kind == "strip":
        return grow((2, 700), outlets=[(0, 0)], seed=seed)
    if kind == "periodic":
        return grow((66, 100), outlets=[(0, 0), (30, 70)], periodic=True, seed=seed)
    if kind == "narrow and periodic":
        return grow((3, 200), outlets=[(1, 1)], periodic=True, seed=seed)
    radius = np.hypot(*(np.mgrid[:110, :110] - 54.5))
    return grow((radius > 15) & (radius < 54), outlets=[(54, 1)], seed=seed)


KINDS = ["one outlet", "edges", "strip", "periodic", "narrow and periodic", "ring"]


def energy_of(net, gamma):
    return (net.accumulate() ** gamma).sum()


def check_rules(run, start, gamma):
    net = run.network
    np.testing.assert_array_equal(net.cells, start.cells)
    np.testing.assert_array_equal(net.outlets, start.outlets)
    assert crossings(net) == 0
    assert run.history[[0, -1]] == pytest.approx(
        [energy_of(start, gamma), energy_of(net, gamma)], rel=1e-12
    )


@pytest.mark.parametrize("gamma", [-0.5, 0.5, 1, 5])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_the_reported_energy_is_that_of_the_network(kind, gamma):
    start = start_of(kind)
    run = anneal(start, gamma=gamma, sweeps=12)
    check_rules(run, start, gamma)
    assert (run.steps, run.reason) == (12, "cooled")
    assert run.energy < run.history[0]


@pytest.mark.parametrize("gamma", [0.5, 2])
@pytest.mark.parametrize("kind", KINDS)
def test_a_temperature_of_zero_only_descends(kind, gamma):
    run = anneal(start_of(kind, 1), gamma=gamma, sweeps=15, temperature=0)
    assert (np.diff(run.history) <= 0).all()
    assert run.energy < run.history[0]


def test_a_higher_temperature_holds_a_higher_energy():
    start = one_basin(40)
    halfway = [anneal(start, sweeps=100, temperature=t).history[50] for t in (0.3, 1, 5)]
    assert halfway == sorted(halfway)


@pytest.mark.parametrize("kind", ["one outlet", "periodic"])
def test_threads_and_pauses_leave_the_result_as_it_is(kind):
    start = start_of(kind)
    runs = []
    for threads in (1, 3):
        before = _core.limit_threads(threads)
        try:
            runs.append(anneal(start, sweeps=12, seed=2))
        finally:
            _core.limit_threads(before)
    np.testing.assert_array_equal(runs[0].history, runs[1].history)
    runs.append(anneal(start, sweeps=12, seed=2, stop_after=5).resume())
    for run in runs[1:]:
        np.testing.assert_array_equal(run.network.receiver, runs[0].network.receiver)


@pytest.mark.parametrize("limit", [None, 2])
def test_annealing_finds_the_best_of_all_small_trees(limit):
    best = {}
    choices = [
        [b for b in range(6) if max(abs(a // 3 - b // 3), abs(a % 3 - b % 3)) == 1]
        for a in range(1, 6)
    ]
    for receiver, gamma in itertools.product(itertools.product(*choices), (0.3, 0.5, 2)):
        try:
            net = tw.Network([divmod(k, 3) for k in range(6)], [-1, *receiver])
        except tw.InputError:
            continue
        if not crossings(net) and net.inflows.max() <= (limit or 8):
            best[gamma] = min(best.get(gamma, np.inf), (net.accumulate() ** gamma).sum())
    # A limit closes most paths between so few trees, and only half of the runs find the best.
    seeds = range(10 if limit else 1)
    start = grow((2, 3), outlets=[(0, 0)])
    for gamma, energy in best.items():
        runs = [anneal(start, gamma=gamma, max_inflows=limit, seed=seed) for seed in seeds]
        assert min(run.energy for run in runs) == pytest.approx(energy)


@pytest.mark.slow
def test_at_gamma_one_every_cell_takes_a_shortest_path():
    """The energy is then the sum of the cells' distances to the outlet, in D8 steps, plus one."""
    start = one_basin(80)
    least = (np.abs(start.cells - (79, 40)).max(axis=1) + 1).sum()
    assert anneal(start, gamma=1).energy == pytest.approx(least, rel=1e-4)


@pytest.mark.slow
def test_annealed_networks_scale_like_rivers():
    """Hack's law is fitted well above one cell, and well below the size of the grid."""
    measures = [
        tw.measure(anneal(one_basin(192, seed), seed=seed), hack_range=(50, 5000))
        for seed in range(3)
    ]
    assert np.mean([m.exceedance_exponent for m in measures]) == pytest.approx(0.43, abs=0.05)
    assert np.mean([m.hack_exponent for m in measures]) == pytest.approx(0.57, abs=0.05)


def test_the_default_cooling_is_shorter_in_large_basins():
    def sweeps(start, **options):
        return anneal(start, stop_after=0, **options).parameters["sweeps"]

    assert sweeps(one_basin(30)) == sweeps(grow((100, 100))) == 1000
    assert (sweeps(one_basin(150)), sweeps(one_basin(150), gamma=-0.5)) == (300, 1000)
    assert sweeps(one_basin(165)) == sweeps(one_basin(300)) == 250


def test_annealing_resumes_with_the_same_bits():
    start = grow((20, 20), outlets=[(3, 3)])
    whole = anneal(start, sweeps=50, seed=4, periodic=True)
    anneal(start, sweeps=50, seed=4, periodic=True, stop_after=20).save("paused.npz")
    paused = tw.load("paused.npz")
    assert (paused.reason, whole.reason) == ("step_limit", "cooled")
    resumed = pickle.loads(pickle.dumps(paused.resume(7))).resume()
    assert (resumed.network.receiver == whole.network.receiver).all()
    assert resumed.history == pytest.approx(whole.history, rel=1e-12)
    assert (np.diff(whole.resume(20).history[50:]) <= 0).all()


@pytest.mark.parametrize("limit", [2, 3])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_the_limit_on_donors_holds_after_every_sweep(kind, limit):
    start = start_of(kind)
    run = anneal(start, sweeps=8, max_inflows=limit, stop_after=0)
    for _ in range(8):
        run = run.resume(1)
        assert run.network.inflows.max() <= limit
    assert run.network.inflows.max() == limit
    check_rules(run, start, 0.5)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_the_first_sweep_reroutes_the_excess_donors_of_the_start(kind):
    start = anneal(start_of(kind), sweeps=20).network
    assert start.inflows.max() > 2
    anneal(start, sweeps=10, max_inflows=2, stop_after=1).save("paused.npz")
    paused = tw.load("paused.npz")
    assert paused.network.inflows.max() == paused.resume().network.inflows.max() == 2
    check_rules(paused, start, 0.5)


def test_a_limit_that_no_cell_can_exceed_changes_nothing():
    start = one_basin(20)
    runs = [anneal(start, sweeps=20, max_inflows=limit) for limit in (None, 8, 2**40)]
    assert runs[0].energy == runs[1].energy == runs[2].energy


def test_limits_that_cannot_be_met_are_refused():
    cross = grow(np.eye(5) + np.eye(5)[::-1], outlets=[(0, 0)])
    with pytest.raises(tw.InputError, match="row 2, column 2 has 3 donors"):
        anneal(cross, max_inflows=2)
    with pytest.raises(tw.InputError, match="max_inflows must be at least 2"):
        anneal(cross, max_inflows=1)
