"""How well the growth exponent comes back from surveys of networks that we grow."""

import functools

import numpy as np
import pytest

import thalweg as tw
from support import data
from surveys import PLAIN, grow_network, on_a_grid, with_noise
from units import duration

ETAS = (0.5, 0.7, 1, 1.3)
FIRST_SEED = 5000
"""No constant of the method was chosen on these networks."""


@functools.cache
def grown(eta, seed):
    return grow_network(eta, seed)


def cases(etas, count):
    return [(eta, FIRST_SEED + 100 * ETAS.index(eta) + k) for eta in etas for k in range(count)]


def study(bench, name, survey, networks, *, has_target=False):
    """One row. A network that gives no estimate counts as neither close nor covered."""
    results = []
    bench.once(
        lambda: results.extend(
            tw.seepage.infer_eta(survey(grown(eta, seed), seed), PLAIN) for eta, seed in networks
        )
    )
    told = [
        (result.eta - eta, result.interval[0] - eta, result.interval[1] - eta)
        for result, (eta, _) in zip(results, networks, strict=True)
        if result.eta is not None
    ]
    count = len(networks)
    if not told:
        bench.row(name, f"can't tell for all {count}")
        return
    error, low, high = np.transpose(told)
    close, covered = (np.abs(error) <= 0.15).sum(), ((low <= 0) & (high >= 0)).sum()
    width = np.median(high - low)
    result = (
        f"**{close}** of {count} close, **{covered}** covered, width **{width:.2f}**; "
        f"bias {error.mean():+.3f}, rms error {np.sqrt(np.mean(error**2)):.3f}"
    )
    result += f"; {count - len(told)} can't tell" * (len(told) < count)
    met = close >= 0.9 * count and covered >= 0.85 * count and width < 0.5
    bench.row(name, result, "18, 17, under 0.5" * has_target, met=met or not has_target)


@pytest.mark.parametrize("eta", ETAS)
@pytest.mark.parametrize("share", [0, 0.01])
def test_the_targets(bench, eta, share):
    name = f"eta = {eta}, " + (f"noise {share:.0%}" if share else "no noise")
    networks = cases([eta], 20)
    study(bench, name, lambda net, seed: with_noise(net, share, seed), networks, has_target=True)


@pytest.mark.parametrize("share", [0.02, 0.03, 0.04, 0.06])
def test_more_noise(bench, share):
    name = f"all four, noise {share:.0%}"
    study(bench, name, lambda net, seed: with_noise(net, share, seed), cases(ETAS, 3))


@pytest.mark.parametrize("share", [0.02, 0.05, 0.1])
def test_a_grid(bench, share):
    name = f"all four, on cells of {share:.0%}"
    study(bench, name, lambda net, _: on_a_grid(net, share), cases(ETAS, 3))


def test_the_time(bench):
    survey = with_noise(grown(*cases([1], 1)[0]), 0.01, 0)
    seconds = bench.ours(lambda: tw.seepage.infer_eta(survey, PLAIN), 2)
    bench.row(f"one estimate from {len(survey.sources)} heads", duration(seconds))


def test_the_mattole(bench):
    net = tw.read_network(data("networks/mattole.geojson"))
    basin = tw.read_polygon(data("networks/mattole_basin.geojson"))
    found = tw.seepage.infer_eta(net, basin)
    seconds = bench.ours(lambda: tw.seepage.infer_eta(net, basin), 1)
    answer = f"eta = {found.eta:.2f}" if found.reason is None else f"can't tell, as {found.reason}"
    bench.row("the Mattole, which runoff feeds", f"{answer}; {duration(seconds)}")
