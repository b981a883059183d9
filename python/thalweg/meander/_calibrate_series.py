"""Fits the model to any number of surveys."""

from collections.abc import Callable, Sequence
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from thalweg import _core
from thalweg._base._errors import InputError
from thalweg._base._options import Seed, with_options
from thalweg._base._progress import Progress, reporter
from thalweg._types._centerline import Centerline
from thalweg.meander._calibration import Calibration
from thalweg.meander._cutoff_rates import chute_keywords, neck_distance
from thalweg.meander._fitting import Fit, Problem
from thalweg.meander._forecast import run_ensemble
from thalweg.meander._local_rates import departures_of
from thalweg.meander._parameters import Keywords
from thalweg.meander._series import Series, series_of
from thalweg.meander._simulate import simulate
from thalweg.meander._surveys import Surveys
from thalweg.meander._tracks import Step, step_of, tracks_of, with_width
from thalweg.meander._uniform_fit import (
    OPTIONAL,
    bend_numbers,
    best_fit,
    bootstrap,
    checked_keywords,
    first_guess,
    warnings_of,
)

_WHOLE = (0.0, 1.0)
_FITTED_MOVEMENT = 0.35
"""Intervals are joined until the river moves this many widths, so that it outweighs the noise."""

_FITTED_INTERVALS = 4
_TRIAL_INTERVALS = 2
_TRIAL_MEMBERS = 19
"""The range of 19 members is a 90% prediction interval."""

_TRIAL_COVERAGE = 0.88
"""The random banks alone are tuned to this coverage. Wet and dry years widen the band further."""


def _intervals(series: Series) -> list[tuple[int, int]]:
    """Divide the latest part of a series into intervals to fit, the latest first."""
    intervals, last = [], len(series.steps)
    while last > 0 and len(intervals) < _FITTED_INTERVALS:
        line = series.lines[last]
        points = series.steps[last - 1].probes(_WHOLE)[1][::4]
        first = last - 1
        while first > 0 and _moved(series.lines[first], points) < _FITTED_MOVEMENT * line.width:
            first -= 1
        intervals.append((first, last))
        last = first
    return intervals


def _moved(line: Centerline, points: ArrayLike) -> float:
    """Give the mean distance of points from a line. It is capped, since cutoffs would dominate."""
    return float(np.minimum(line.distance_to(points), 2 * line.width).mean())


def _uniform_fit(
    pairs: Sequence[tuple[Surveys, float]], fixed: Keywords, seed: int
) -> tuple[Fit, dict[str, Any], int]:
    """Fit all the intervals together. Give the fit, its bootstrap samples and the bends' count."""
    from concurrent.futures import ThreadPoolExecutor

    width = pairs[0][0].after.width
    cases, numbers = [], [np.array([-1])]
    for surveys, years in pairs:
        along, probes = (values[::2] for values in surveys.probes(_WHOLE))
        cases.append((with_width(surveys.early, width), years, np.ascontiguousarray(probes)))
        numbers.append(numbers[-1][-1] + 1 + bend_numbers(surveys, along))
    start = first_guess(*pairs[0], _WHOLE)
    with ThreadPoolExecutor(_core.thread_count()) as pool:
        problem = Problem(*cases[0], pool.map, cases[1:])
        fit = best_fit(problem, start, dict.fromkeys(OPTIONAL), fixed)
    samples = bootstrap(fit, np.concatenate(numbers[1:]), width, seed)
    return fit, samples, int(numbers[1][-1]) + 1


def _bank_noise(
    trials: Sequence[tuple[Surveys, float, Keywords]], steps: Sequence[Step], seed: int
) -> tuple[dict[str, float], float]:
    """Scale the random banks until trial forecasts cover the surveys that followed them.

    Give the banks' keywords, and the part of the error that doesn't grow with time, in metres.
    """
    cases = [(s.before, years, model, s.probes(_WHOLE)[1]) for s, years, model in trials]
    years = float(np.mean([years for _, years, _, _ in cases]))
    moved = np.mean([_moved(line, probes) for line, _, _, probes in cases])
    error = np.mean([_moved(simulate(a, t, **model).final, b) for a, t, model, b in cases])

    # A line through the errors after one step and after a trial meets zero years at that part.
    short = float(np.median([step.years for step in steps]))
    short_error = np.median([np.median(np.abs(s.observed - s.modelled)) for s in steps])
    intercept = (short_error * years - error * short) / (years - short) if years > 2 * short else 0
    constant_share = float(np.clip(intercept / (error + 1e-9), 0, 0.8))

    def noise(size: float) -> tuple[dict[str, float], float]:
        drift = float(size * (1 - constant_share) * moved / years)
        banks = {"bank_variation": min(size, 0.5), "bank_drift": drift}
        return banks, float(size * constant_share * moved)

    def half_width(coverage: float) -> float:
        return NormalDist().inv_cdf(0.5 + min(max(coverage, 0.3), 0.995) / 2)

    size = float(error / (moved + 1e-9))
    for _ in range(2):
        banks, survey_error = noise(size)
        ranks = np.concatenate(
            [
                run_ensemble(
                    line,
                    span,
                    _with_error(model, survey_error),
                    banks,
                    False,
                    members=_TRIAL_MEMBERS,
                    seed=seed,
                    cell_size=0,
                    probes=probes,
                )[1]["left_share"]
                for line, span, model, probes in cases
            ]
        )
        coverage = float(np.mean((ranks > 0) & (ranks < 1)))
        size *= (half_width(_TRIAL_COVERAGE) / half_width(coverage)) ** 1.8
    return noise(size)


def _with_error(keywords: Keywords, survey_error: float) -> Keywords:
    if "local_rates" not in keywords:
        return keywords
    return keywords | {"local_rates": keywords["local_rates"] | {"survey_error": survey_error}}


def fit_series(
    series: Series, held: Keywords, seed: int, report: Callable[[float], object] | None = None
) -> Calibration:
    report = report or (lambda _: None)
    width, times = series.lines[-1].width, series.times
    fixed = checked_keywords(held, dict.fromkeys(OPTIONAL), series.lines[-1])
    if "local_rates" in fixed:
        raise InputError("local_rates can't be held in the calibration of a series")
    intervals = _intervals(series)
    pairs = [(series.pair(a, b), float(times[b] - times[a])) for a, b in intervals]
    fixed = {"cutoff_distance": neck_distance(series.steps, width)} | fixed
    report(0.1)
    fit, samples, bend_count = _uniform_fit(pairs, fixed, seed)
    report(0.6)

    uniform = fit.keywords
    steps = [
        step_of(surveys, float(years), uniform, width)
        for surveys, years in zip(series.steps, np.diff(times), strict=True)
    ]
    departures = departures_of(tracks_of(steps))
    chutes = {} if "chute_rate" in fixed else chute_keywords(steps, width, departures.time_scale)
    chute_rate = chutes.pop("chute_rate", 0.0)
    report(0.7)

    def model_at(origin: int) -> Keywords:
        """Give the model of a trial, whose local rates know nothing after its origin."""
        own = uniform | {
            "migration_rate": uniform["migration_rate"] * width / series.lines[origin].width
        }
        if origin == 0:
            return own
        return own | {"local_rates": departures_of(tracks_of(steps[:origin])).local_rates}

    trials = [
        (*pair, model_at(a))
        for pair, (a, _) in zip(pairs[:_TRIAL_INTERVALS], intervals, strict=False)
    ]
    banks, survey_error = _bank_noise(trials, steps, seed)
    keywords = _with_error(chutes | uniform | {"local_rates": departures.local_rates}, survey_error)
    latest, years = pairs[0]
    fitted = simulate(with_width(latest.before, width), years, **keywords).final
    return Calibration(
        bank_variation=banks["bank_variation"],
        bank_drift=banks["bank_drift"],
        before=latest.before,
        after=latest.after,
        years=years,
        seed=seed,
        parameters=keywords,
        values=fit.values,
        fitted=fitted,
        skill=latest.skill(fitted, _WHOLE)[0],
        bends=bend_count,
        samples=samples,
        reach_factors=np.ones(1),
        notes=(*series.notes, *warnings_of(fit, bend_count)),
        times=times,
        year_factors=departures.year_factors[::-1].copy(),
        chute_rate=chute_rate,
    )


@with_options
def calibrate_series(
    lines: Sequence[Centerline],
    times: ArrayLike,
    *,
    seed: Seed = 0,
    progress: Progress = False,
    **held: Any,
) -> Calibration:
    """Fit the model, each bend's departure from it, and the cutoffs, to a series of surveys.

    Parameters
    ----------
    lines : sequence of Centerline
        Two or more surveys of one reach, in any order. Some may run upstream, or be in another
        coordinate system. Their widths along the channel are used where they have them.
    times : array_like
        The time of each survey in years, such as 1986.8.
    progress : bool or callable
        True shows a bar. A function is called with the fraction done.
    **held
        Other keywords of ``simulate``, such as ``erodibility``, which are held as given.

    Returns
    -------
    Calibration
        The model for a forecast from the latest survey, which is its ``after``. Its ``skill`` is
        that of the fit. ``backtest`` measures the skill of forecasts.

    Examples
    --------
    >>> start = tw.meander.simulate(tw.meander.straight_channel(30_000), 150).final
    >>> run = tw.meander.simulate(start, 12, migration_rate=15, save_every=4)
    >>> fit = calibrate_series(run.centerlines, 1990 + run.times)
    >>> round(fit.parameters["migration_rate"])
    15
    >>> later = tw.meander.simulate(run.final, 5, **fit.parameters).final
    """
    series = series_of(lines, times)
    with reporter(progress, "calibrate") as report:
        return fit_series(series, held, seed, report)
