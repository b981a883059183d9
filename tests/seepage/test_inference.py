import functools

import numpy as np
import pytest
from scipy import stats

import thalweg as tw
from thalweg.seepage import Domain, _inference, grow, infer_eta, regrow, seeds

PLAIN = Domain.box((-12, 12), (0, 3), top_flux=0, recharge=1)
ETAS = np.arange(6) * 0.37


@functools.cache
def grown(eta):
    places = np.linspace(-11.6, 11.6, 40) + np.random.default_rng(1).uniform(-0.2, 0.2, 40)
    options = {"branching": "random", "branch_at": 0.6, "min_link": 0.25, "tolerance": 1e-3}
    return grow(seeds(places, 0.2), PLAIN, length=0.7, step=0.035, eta=eta, **options).network


@pytest.mark.parametrize("eta", [0.5, 1, 1.5])
def test_a_network_gives_its_eta_back(eta):
    found = infer_eta(grown(eta), PLAIN, etas=ETAS, tolerance=1e-3)
    summary = found.summary()
    assert summary["heads"] >= 50
    assert found.eta == pytest.approx(eta, abs=0.1)
    assert found.interval[0] <= found.eta <= found.interval[1] < found.interval[0] + 0.3
    assert summary["p_value"] < 1e-9
    found.save("a.npz")
    assert tw.load("a.npz").summary() == summary
    found.plot()


def test_local_symmetry_beats_the_tangent():
    test = regrow(grown(1), PLAIN, tolerance=1e-3)
    known = ~np.isnan(test.beta)
    assert np.abs(test.beta[known]).mean() < np.abs(test.tangent[known]).mean() / 5
    assert np.log(test.p_value) == pytest.approx(
        stats.f.logsf(test.f_ratio, known.sum(), known.sum())
    )
    assert test.lengths[known] / test.a1[known] == pytest.approx(
        test.lengths.mean() / test.a1.mean(), rel=0.35
    )
    test.plot()


def test_it_says_when_the_data_cannot_tell():
    straight = seeds(
        np.linspace(-11, 11, 15) + np.random.default_rng(0).uniform(-0.5, 0.5, 15), 0.8
    )
    found = infer_eta(straight, PLAIN, etas=[0.5, 1, 1.5], tolerance=0.01)
    assert (found.eta, found.interval) == (None, None)
    assert "no better than the tangent" in found.reason


def test_the_crossing_of_errors_that_behave_as_the_paper_supposes():
    """Slow heads err more below the true exponent, and fast ones above it."""
    random = np.random.default_rng(0)
    a1 = random.uniform(0.3, 3, 200)
    errors = a1 ** (ETAS[:, None] - 0.8) * random.uniform(0.5, 1, 200)
    assert _inference._correlations(a1, errors)[0] == pytest.approx(
        stats.spearmanr(a1, errors[0])[0]
    )
    eta, (low, high), _ = _inference._estimate(_inference._crossing, ETAS, a1, errors, 0)
    assert 0.7 < low < eta < high < 0.9
