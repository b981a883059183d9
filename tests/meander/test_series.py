"""Local rates, the calibration of a series, and backtests."""

import json

import numpy as np
import pytest

import thalweg as tw
from thalweg.meander import (
    backtest,
    calibrate_series,
    forecast,
    simulate,
    straight_channel,
)

MODEL = {"migration_rate": 20, "decay_length": 350}


@pytest.fixture(scope="module")
def start():
    return simulate(straight_channel(16_000), 220, ends="periodic").final


@pytest.fixture(scope="module")
def run(start):
    """The banks of this river vary, and the calibration isn't told how."""
    return simulate(start, 20, **MODEL, bank_variation=0.5, bank_drift=1, seed=3, save_every=4)


@pytest.fixture(scope="module")
def fit(run):
    return calibrate_series(run.centerlines[:-1], run.times[:-1])


def local_rates(line, factor=1.0, drift=0.0, shift=0.0):
    columns = {"factor": factor, "drift": drift, "shift": shift}
    rates = {name: np.full(len(line), value) for name, value in columns.items()}
    return rates | {"line": line, "persistence": 4.0, "survey_error": 0.0}


def test_a_uniform_factor_multiplies_the_rate(start):
    doubled = simulate(start, 5, migration_rate=10, local_rates=local_rates(start, factor=2))
    assert simulate(start, 5, migration_rate=20).final.distance_to(doubled.final.xy).max() < 2


def test_a_straight_channel_moves_by_the_integral_of_its_drift_and_its_shift():
    line = tw.Centerline([(0, 0), (20_000, 0)]).resample(50)
    for rates, exact in (({"drift": 10}, 40 * (1 - np.exp(-2))), ({"shift": -30}, -30)):
        final = simulate(line, 8, local_rates=local_rates(line, 0.5, **rates), ends="free").final
        assert final.xy[len(final) // 2, 1] == pytest.approx(exact, rel=1e-4)


def test_only_the_factor_applies_to_another_survey(start):
    later = simulate(start, 5, **MODEL).final
    plain, drifting = (
        simulate(later, 2, local_rates=local_rates(start, 0.5, drift)).final for drift in (0, 50)
    )
    np.testing.assert_array_equal(plain.xy, drifting.xy)


def test_parameters_with_local_rates_go_through_json(fit):
    run = simulate(fit.after, 2, **fit.parameters)
    for parameters in (fit.parameters, run.parameters):
        again = simulate(fit.after, 2, **json.loads(json.dumps(parameters)))
        np.testing.assert_array_equal(again.final.xy, run.final.xy)
        assert len(repr(parameters)) < 2000


def test_a_run_with_local_rates_is_saved_and_resumed(fit):
    fit.save("fit.npz")
    simulate(fit.after, 1, **tw.load("fit.npz").parameters).save("run.npz")
    whole = simulate(fit.after, 3, **fit.parameters)
    np.testing.assert_array_equal(tw.load("run.npz").resume(2).final.xy, whole.final.xy)


def test_a_series_learns_banks_that_the_uniform_model_lacks(run, fit):
    uniform = fit.parameters | {"local_rates": None}
    local, plain = (
        simulate(fit.after, 4, **model).final.distance_to(run.final.xy).mean()
        for model in (fit.parameters, uniform)
    )
    assert local < 0.7 * plain
    assert forecast(fit.after, 4, fit, members=3).probability.values.max() == 1


def test_the_model_and_its_wet_years_come_back(start):
    lines, factors = [start], [1, 0.6, 1.4, 1]
    for factor in factors:
        lines.append(simulate(lines[-1], 2, migration_rate=20 * factor, decay_length=350).final)
    found = calibrate_series(lines, range(0, 10, 2))
    assert {name: found.parameters[name] for name in MODEL} == pytest.approx(MODEL, rel=0.1)
    assert found.year_factors == pytest.approx(factors, abs=0.06)


def test_order_and_direction_do_not_matter(run, fit):
    lines = [line.reverse() if k in (0, 3) else line for k, line in enumerate(run.centerlines[:-1])]
    found = calibrate_series(lines[::-1], run.times[-2::-1])
    assert found.summary()["migration_rate"] == pytest.approx(
        fit.summary()["migration_rate"], rel=0.02
    )
    assert found.notes[:2] == tuple(
        f"reversed the survey of {year}, which ran upstream" for year in (0, 12)
    )


@pytest.mark.slow
def test_the_neck_distance_and_the_chute_rate_follow_the_cutoffs_seen():
    line = simulate(straight_channel(40_000), 280, ends="periodic", cutoff_distance=320).final

    def fitted(**truth):
        run = simulate(line, 60, **MODEL, cutoff_distance=320, save_every=3, **truth)
        return calibrate_series(run.centerlines, run.times)

    necks, chutes = fitted(), fitted(chute_rate=0.2, chute_length=600)
    assert necks.parameters["cutoff_distance"] == pytest.approx(320, rel=0.15)
    assert necks.chute_rate < 0.2 * chutes.chute_rate
    assert 0.1 < chutes.chute_rate < 0.4


@pytest.mark.slow
def test_a_backtest_sees_nothing_after_its_origin(run, fit):
    scores = backtest(run.centerlines, run.times, 4, origins=[16], members=3)
    predicted = simulate(fit.after, 4, **fit.parameters).final
    points = run.final.xy[len(run.final) // 20 : -len(run.final) // 20]
    (row,) = scores.rows
    assert (row.origin, row.target) == (16, 20)
    assert row.error == pytest.approx(predicted.distance_to(points).mean(), rel=0.02)
    assert row.skill > row.extrapolation_skill > 0
    other = backtest(run.centerlines[:3], run.times[:3], 30, members=3)
    assert (other.horizon, "nearest" in other.notes[0]) == (4, True)


def test_refusals(run):
    lines, times = run.centerlines[:3], run.times[:3]
    far = tw.Centerline(lines[0].xy + 1e6)
    for work, cause in (
        (lambda: calibrate_series(lines[:1], [0]), "two surveys or more"),
        (lambda: calibrate_series(lines[0], [0]), "list of Centerlines"),
        (lambda: calibrate_series(lines, [0, 1]), "one for each"),
        (lambda: calibrate_series(lines, [0, 1, 1]), "same time"),
        (lambda: calibrate_series(lines, -times), "earlier survey comes first"),
        (lambda: calibrate_series([*lines[:2], far], times), "in 4 and 8, the surveys don't"),
        (lambda: backtest(lines[:2], times[:2]), "three surveys or more"),
        (lambda: backtest(lines, times, origins=[8]), "origins must be among"),
        (lambda: backtest([lines[0]] * 3, times), "hardly moved"),
        (lambda: simulate(far, 1, local_rates={}), "local_rates must be a dict"),
        (lambda: simulate(far, 1, local_rates=local_rates(far, np.nan)), "factor of local_rates"),
    ):
        with pytest.raises(tw.InputError, match=cause):
            work()
