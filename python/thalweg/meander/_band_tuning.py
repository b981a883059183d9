"""Scales the random banks of a series' ensembles, by trial forecasts within the series."""

from collections.abc import Sequence
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from thalweg._base._arrays import Floats
from thalweg._types._centerline import Centerline
from thalweg.meander._calibration import Calibration
from thalweg.meander._forecast import run_ensemble
from thalweg.meander._parameters import Keywords
from thalweg.meander._simulate import simulate
from thalweg.meander._surveys import capped_distance
from thalweg.meander._tracks import Step

_MEMBERS = 19
"""The range of 19 members is a 90% prediction interval."""

_COVERAGE = 0.83
"""Trials are tuned to this coverage, since they rest on fewer surveys than the forecast does."""

_MAX_VARIATION = 0.3
"""Local rates hold most of the variation in erodibility, and more would shorten the time step."""


class Trial(NamedTuple):
    """The model ``keywords`` should move ``line`` onto the points ``probes`` in ``years``."""

    line: Centerline
    years: float
    probes: Floats
    keywords: Keywords


class Spread(NamedTuple):
    bank_variation: float
    bank_drift: float
    survey_error: float

    def with_error(self, keywords: Keywords) -> Keywords:
        rates = keywords["local_rates"]
        return keywords | {"local_rates": rates and rates | {"survey_error": self.survey_error}}


def _constant_share(steps: Sequence[Step], years: float, error: float) -> float:
    """Estimate how much of a trial's error doesn't grow with time, from that of single steps."""
    short = float(np.median([step.years for step in steps]))
    if years <= 2 * short:
        return 0.0
    residuals = (np.abs(step.observed - step.modelled)[step.is_valid] for step in steps)
    short_error = np.median([each.sum() / max(len(each), 1) for each in residuals])
    intercept = (short_error * years - error * short) / (years - short)
    return float(np.clip(intercept / (error + 1e-9), 0, 0.8))


def _half_width(coverage: float) -> float:
    """Give the half width of a normal distribution's central band, in standard deviations."""
    return NormalDist().inv_cdf(0.5 + min(max(coverage, 0.3), 0.995) / 2)


def tuned_spread(
    fit: Calibration, trials: Sequence[Trial], steps: Sequence[Step], seed: int
) -> Spread:
    """Start from the trials' mean error, and correct that by the coverage of their 90% band."""
    years = float(np.mean([trial.years for trial in trials]))
    moved = float(np.mean([capped_distance(trial.line, trial.probes) for trial in trials]))
    finals = [simulate(trial.line, trial.years, **trial.keywords).final for trial in trials]
    errors = map(capped_distance, finals, (trial.probes for trial in trials))
    error = float(np.mean(list(errors)))
    share = _constant_share(steps, years, error)

    def spread(size: float) -> Spread:
        variation = min(size / (moved + 1e-9), _MAX_VARIATION)
        return Spread(variation, size * (1 - share) / years, size * share)

    def coverage(trial: Trial, banks: Spread) -> float:
        changes = banks.with_error(trial.keywords) | {
            "bank_variation": banks.bank_variation,
            "bank_drift": banks.bank_drift,
        }
        ranks = run_ensemble(
            trial.line,
            trial.years,
            fit,
            changes,
            False,
            members=_MEMBERS,
            seed=seed,
            cell_size=0,
            probes=trial.probes,
        )[1]["left_share"]
        return float(np.mean((ranks > 0) & (ranks < 1)))

    size = error
    for _ in range(3):
        covered = float(np.mean([coverage(trial, spread(size)) for trial in trials]))
        # Errors have heavier tails than a normal distribution, so the correction is enlarged.
        size *= (_half_width(_COVERAGE) / _half_width(covered)) ** 2
        if abs(covered - _COVERAGE) < 0.05:
            break
    return spread(size)
