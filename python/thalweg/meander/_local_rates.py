"""Estimates how each bend departs from the uniform model, from the tracks of a series.

The leftward speed of a point in step k is taken to be

    v_k = a_k (f m_k + g(t)) + (c dw_k + e_k - e_(k-1)) / dt_k,

where m_k is the uniform model's speed, a_k a factor for wet or dry years, f a factor for the bend,
and g a drift whose autocorrelation decays exponentially. The river's stage changes its width by
dw_k, and moves the centerline over the point bar. The error of a survey is e_k.

Scheme: a_k, c and the dependence of f on width are regressions over the whole reach. The rest of f
is a ridge regression, weighted by a Gaussian along the channel and an exponential in age. The
present g and e are the best linear predictions from what remains (Gaussian process regression).

Limits: the constants were chosen by backtests on the Mamoré. Lengths are in widths, and times in
the time that the uniform model takes to move the river by one width, so that they scale to others.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from thalweg._base._arrays import Floats
from thalweg.meander._tracks import Tracks

_LONG_MEMORY = 0.5
_SHORT_MEMORY = 0.14
"""The factor is estimated twice, with weights that fall by a factor e over these times."""

_LONG_RIDGE = 0.2
_SHORT_RIDGE = 0.3
_SHORT_SHARE = 0.6
"""The recent estimate has this share in the lasting factor."""

_SHORT_GAIN = 0.6
"""This share of the rest of the recent estimate fades with the drift."""

_BEND_LENGTH = 1.5
_DRIFT_LENGTH = 0.5
"""The factor and the drift are smoothed along the channel with these standard deviations."""

_DRIFT_MEMORY = 0.12
_DRIFT_GAIN = 0.8
_DRIFT_LAG = 0.6
"""The drift is applied this far downstream of where it was seen, since bends travel that way."""

_PERSISTENCE = 0.35
_SURVEY_VARIANCE = 0.005
_RANDOM_VARIANCE = 0.07
"""The variances of a survey's error and of a unit time's random walk, for a drift of variance 1."""

_SHIFT_GAIN = 0.6
_STAGE_GAIN = 0.65
"""A forecast undoes these shares of the latest survey's error, and of the effect of its stage."""

_YEAR_EXPONENT = 0.7
"""A step's movement is divided by this power of its year factor, which is partly noise."""

_WORKED_GAIN = 0.7
"""A bank erodes this much faster if the river has just vacated a full width of the ground there."""

_FACTOR_LAG = -0.4
"""The factor belongs to the ground, which the bend has since left a little upstream."""

_SHRINKAGE = 0.14
"""A forecast is slowed by this share of the unexplained speed, which lowers its mean error."""

_USUAL_CORRELATION = 0.45
"""Where successive residuals correlate better than this, they are trusted more and for longer."""

_OUTLIER = 1.8
_NOISE = 0.02
"""A residual is capped at this multiple of the expected movement, plus this allowance for noise."""

_FACTOR_RANGE = (0.1, 3.5)


class Departures(NamedTuple):
    local_rates: dict[str, Any]
    """This is the keyword of ``simulate``."""
    year_factors: Floats
    """The river moved at this multiple of the model's rate in each step, the latest first."""
    time_scale: float
    """The uniform model moves the river by one width in this many years, on average."""


def _smooth(values: Floats, widths: float) -> Floats:
    """Apply a Gaussian filter along a line that has four points to a width."""
    from scipy.ndimage import gaussian_filter1d

    return np.asarray(gaussian_filter1d(values, 4 * widths))


def _downstream(values: Floats, widths: float) -> Floats:
    nodes = np.arange(len(values))
    return np.asarray(np.interp(nodes - 4 * widths, nodes, values))


def _decaying_weights(ages: Floats, memory: float) -> Floats:
    """Integrate an exponential of unit area over each step."""
    return -np.diff(np.exp(-ages / memory))


def _slope(x: Floats, y: Floats, weights: Floats) -> float:
    return float((weights * x * y).sum() / ((weights * x * x).sum() + 1e-12))


def _bend_factor(residual: Floats, modelled: Floats, weights: Floats, ridge: float) -> Floats:
    products, squares = (
        _smooth((weights * modelled * other).sum(axis=0), _BEND_LENGTH)
        for other in (residual, modelled)
    )
    factor: Floats = np.clip(1 + products / (squares + ridge), *_FACTOR_RANGE)
    return factor


def _drift_and_error(
    ages: Floats, residual: Floats, counts: NDArray[np.intp], fading: float
) -> Floats:
    """Predict the present drift and survey error from the first ``counts`` residual movements."""
    lags, memory = np.abs(ages[:, None] - ages), _DRIFT_MEMORY / fading
    survey_variance = fading * _SURVEY_VARIANCE
    # This is the double integral of the drift's autocorrelation.
    integral = memory * (lags + memory * np.expm1(-lags / memory))
    differences = np.diff(np.eye(len(ages)), axis=0)
    covariance = differences @ (survey_variance * np.eye(len(ages)) - integral) @ differences.T
    covariance += fading * _RANDOM_VARIANCE * np.diag(np.diff(ages))
    with_present = np.column_stack(
        [
            memory * _decaying_weights(ages, memory),
            -survey_variance * differences[:, 0],
        ]
    )
    predicted = np.zeros((2, len(counts)))
    for count in set(counts.tolist()) - {0}:
        weights = np.linalg.solve(covariance[:count, :count], with_present[:count])
        predicted[:, counts == count] = weights.T @ residual[:count, counts == count]
    return predicted


def _year_factors(observed: Floats, modelled: Floats, valid: NDArray[np.bool_]) -> Floats:
    """Compare each step's movement in the modelled direction, where a survey's error cancels."""
    along_model = (valid * np.sign(modelled) * np.clip(observed, -1, 1)).sum(axis=1)
    expected = (valid * np.minimum(np.abs(modelled), 1)).sum(axis=1) + 1e-12
    mean = max(along_model.sum() / expected.sum(), 0.1)
    factors: Floats = np.clip(along_model / expected / mean, 0.3, 3)
    return factors


def has_departures(tracks: Tracks) -> bool:
    """Test whether a few widths of the river anywhere left the model by more than noise would."""
    departure = _smooth((tracks.is_valid * (tracks.observed - tracks.modelled)).sum(axis=0), 1)
    return bool(np.quantile(np.abs(departure), 0.99) > 3 * _NOISE * tracks.line.width)


def _bounded(residual: Floats, modelled: Floats, durations: Floats) -> Floats:
    limit = _OUTLIER * (durations + np.abs(modelled)) + _NOISE
    return np.clip(residual, -limit, limit)


def _dimensionless(tracks: Tracks) -> tuple[Tracks, float]:
    """Convert lengths to widths and times to the time scale, which is returned in years."""
    width, valid = tracks.line.width, tracks.is_valid
    years_seen = (valid.T @ np.diff(tracks.ages)).sum()
    time_scale = float((years_seen + 1e-9) * width / (np.abs(tracks.modelled[valid]).sum() + 1e-9))
    scaled = tracks._replace(
        present=_smooth(tracks.present, 0.25) * time_scale / width,
        ages=tracks.ages / time_scale,
        widths=tracks.widths / width,
        observed=tracks.observed / width,
        modelled=tracks.modelled / width,
    )
    return scaled, time_scale


def _width_effects(tracks: Tracks) -> tuple[Floats, Floats, Floats]:
    """Regress the residuals on the widths.

    Give the movements without the stage's part, the shift that undoes the latest stage, and the
    factor by which each point's usual width changes its rate.
    """
    _, present, ages, widths, observed, modelled, valid = tracks
    durations = np.diff(ages)[:, None]
    # A rising stage floods the point bar, which moves the centerline away from the eroding bank.
    eroding_side = np.tanh(2 * present)
    widening = eroding_side * np.diff(widths, axis=0)
    slope = _slope(
        widening, _bounded(observed - modelled, modelled, durations), valid.astype(float)
    )
    # Noise in the widths about halves the slope. At 0.5, the eroding bank stays in place.
    stage = float(np.clip(2 * slope, 0, 0.5))
    observed = observed - stage * widening

    recent = np.vstack([np.ones(len(present)), valid]) * np.exp(-ages / _LONG_MEMORY)[:, None]
    usual = (recent * widths).sum(axis=0) / recent.sum(axis=0)
    log_width = np.log(_smooth(np.clip(usual / np.median(usual), 0.3, 3), 1))
    residual = _bounded(observed - modelled, modelled, durations)
    exponent = np.clip(
        _slope(modelled * log_width, residual, np.where(valid, 1 / durations, 0)), 0, 1.5
    )
    return observed, stage * eroding_side * (widths[0] - usual), np.exp(exponent * log_width)


def _fading(residual: Floats, valid: NDArray[np.bool_]) -> float:
    """Tell how fast residuals change from step to step, from 1 as on the Mamoré down to 0.1."""
    now, before = (
        valid[1:] * _smooth(rows, _DRIFT_LENGTH) for rows in (residual[:-1], residual[1:])
    )
    correlation = (now * before).sum() / (np.sqrt((now**2).sum() * (before**2).sum()) + 1e-12)
    return float(np.clip((1 - correlation) / (1 - _USUAL_CORRELATION), 0.1, 1))


def departures_of(tracks: Tracks, largest_factor: float = 3.0) -> Departures:
    """Estimate the departures from the uniform model at the latest survey.

    The largest factor limits the time step, so any excess over ``largest_factor`` becomes drift.
    """
    tracks, time_scale = _dimensionless(tracks)
    line, present, ages, _, _, modelled, valid = tracks
    durations = np.diff(ages)[:, None]
    observed, stage_shift, by_width = _width_effects(tracks)
    year_factors = _year_factors(observed, modelled, valid)
    observed, modelled = observed / year_factors[:, None] ** _YEAR_EXPONENT, modelled * by_width
    residual = _bounded(observed - modelled, modelled, durations) / durations
    speed, fading = modelled / durations, _fading(residual, valid)

    long = valid * _decaying_weights(ages, _LONG_MEMORY)[:, None]
    short = valid * _decaying_weights(ages, _SHORT_MEMORY)[:, None]
    lasting = _bend_factor(residual, speed, long, fading * _LONG_RIDGE)
    latest = _bend_factor(residual, speed, short, fading * _SHORT_RIDGE)
    factor = lasting + _SHORT_SHARE * (latest - lasting)

    remainder = (residual - (latest - 1) * speed) * durations
    drift, error = _drift_and_error(ages, remainder, valid.sum(axis=0), fading)
    drift = _DRIFT_GAIN**fading * _downstream(_smooth(drift, _DRIFT_LENGTH), fading * _DRIFT_LAG)
    drift += _SHORT_GAIN * (latest - factor) * by_width * present
    shift = _STAGE_GAIN * stage_shift - _SHIFT_GAIN * _smooth(error, 0.25)

    unexplained = fading * min((long * np.abs(residual)).sum() / (long.sum() + 1e-12), 1)
    vacated = (-np.sign(present) * np.cumsum(valid * observed, axis=0)).max(axis=0)
    factor = _downstream(factor, fading * _FACTOR_LAG) * by_width * (1 - _SHRINKAGE * unexplained)
    factor *= 1 + fading * _WORKED_GAIN * _smooth(np.clip(vacated, 0, 1), _DRIFT_LENGTH)
    # Where no track is valid, as outside the fitted reach, the uniform model stands.
    is_known = _smooth(1.0 * valid[0], 4 * _BEND_LENGTH) > 0.01
    factor = np.where(is_known, np.clip(factor, *_FACTOR_RANGE), 1.0)
    drift += np.maximum(factor - largest_factor, 0) * present
    local_rates = {
        "line": line,
        "factor": np.minimum(factor, largest_factor),
        "drift": drift * line.width / time_scale,
        "shift": shift * line.width,
        "persistence": _PERSISTENCE * time_scale / fading,
        "survey_error": 0.0,
    }
    return Departures(local_rates, year_factors, time_scale)
