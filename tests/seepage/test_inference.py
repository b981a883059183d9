import functools

import numpy as np
import pytest
from scipy import stats

import thalweg as tw
from surveys import PLAIN, grow_network, mean_link, with_noise
from thalweg.seepage import Domain, _inference, _survey, grow, infer_eta, regrow, seeds
from thalweg.seepage._path_fit import PathFit
from thalweg.seepage._search import Search
from thalweg.seepage._setting import Setting

ETAS = np.arange(6) * 0.37


@functools.cache
def grown(eta):
    positions = np.linspace(-11.6, 11.6, 40) + np.random.default_rng(1).uniform(-0.2, 0.2, 40)
    options = {"branching": "random", "branch_at": 0.6, "min_link": 0.25, "tolerance": 1e-3}
    return grow(seeds(positions, 0.2), PLAIN, length=0.7, step=0.035, eta=eta, **options).network


@pytest.mark.parametrize("eta", [0.5, 1, 1.5])
@pytest.mark.slow
def test_a_network_gives_its_eta_back(eta):
    found = infer_eta(grown(eta), PLAIN, etas=ETAS, tolerance=1e-3)
    summary = found.summary()
    assert summary["heads"] >= 50
    assert found.eta == pytest.approx(eta, abs=0.05)
    assert found.interval[0] <= eta <= found.interval[1] < found.interval[0] + 0.2
    assert found.notes == ()
    assert summary["p_value"] < 1e-9
    found.save("a.npz")
    assert tw.load("a.npz").summary() == summary
    ax = found.plot()
    assert ax.get_title() == f"eta = {found.eta:.2f}"
    etas, errors = ax.figure.axes[1].lines[0].get_data()
    assert etas[errors.argmin()] == pytest.approx(eta, abs=0.37)


@pytest.mark.slow
def test_a_noisy_survey_gives_its_eta_back_in_any_units():
    net = grow_network(1.3, seed=1, tolerance=1e-3)
    survey, options = with_noise(net, 0.01, seed=1), {"etas": [0, 1, 2], "tolerance": 1e-3}
    found = infer_eta(survey, PLAIN, **options)
    assert found.noise == pytest.approx(0.01 * mean_link(net), rel=0.06)
    assert found.eta == pytest.approx(1.3, abs=0.15)
    assert found.interval[0] <= 1.3 <= found.interval[1] < found.interval[0] + 0.5
    assert "crossing(s) within the noise" in found.notes[0]
    assert "joined 40 end(s)" in found.notes[1]

    fractions = []
    far = tw.Network(500 * survey.xy + 4e6, survey.receiver)
    box = Domain.box(4e6 + np.array([-6000, 6000]), (4e6, 4e6 + 1500), top_flux=0, recharge=0.3)
    scaled = infer_eta(far, box, progress=fractions.append, **options)
    assert (scaled.eta, scaled.noise / 500) == pytest.approx((found.eta, found.noise), rel=0.02)
    assert fractions == sorted(fractions)


def test_too_much_noise_is_named():
    survey = with_noise(grown(1), 0.08, seed=0)
    found = infer_eta(survey, PLAIN)
    assert (found.eta, found.crossing.eta) == (None, None)
    assert "of the mean link, and the limit is 5%" in found.reason
    assert found.noise == pytest.approx(0.08 * mean_link(grown(1)), rel=0.1)
    assert "noise of 0.5 m" in infer_eta(grown(1), PLAIN, noise=0.5).reason


@pytest.mark.parametrize("noise", [-1, np.nan, np.inf])
def test_an_invalid_noise_is_refused(noise):
    with pytest.raises(tw.InputError, match="noise must be"):
        infer_eta(seeds(0, 1), PLAIN, noise=noise)


def test_the_linear_paths_agree_with_real_regrowth():
    """Straight streams beside a wall are far from symmetric, and should have turned away."""
    box = Domain.box()
    net = tw.Network([(-0.6, y) for y in np.linspace(0, 1, 21)], np.arange(21) - 1)
    survey = _survey.smooth_survey(Setting.of(net, box, False), 0.0)
    fit = PathFit(survey.curves, 0.0, 1.0)
    (trace,) = Search(Setting.of(survey.net, box, False), fit, 0.03, 1e-4, None).scan(np.ones(1))
    beta, tangent = fit.angles(trace, survey.net.sources)
    assert beta == pytest.approx(regrow(net, box, length=0.03).beta, rel=0.1)
    assert abs(beta[0]) > 3
    assert tangent == pytest.approx(0, abs=1e-6)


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
    bars = test.plot().containers
    assert [sum(histogram.datavalues) for histogram in bars] == [known.sum()] * 2
    assert max(bars[0].datavalues) > max(bars[1].datavalues)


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
    eta, (low, high), _ = _inference._bootstrap_crossing(ETAS, a1, errors, 0)
    assert 0.7 < low < eta < high < 0.9
