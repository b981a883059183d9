"""Fits the model to any number of surveys."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from thalweg import _core
from thalweg._base._errors import InputError
from thalweg._base._options import Seed, with_options
from thalweg._base._progress import Progress, reporter
from thalweg._types._centerline import Centerline
from thalweg.meander._band_tuning import Spread, Trial, tuned_spread
from thalweg.meander._calibration import Calibration
from thalweg.meander._cutoff_rates import chute_keywords, neck_distance
from thalweg.meander._fitting import Fit, Problem
from thalweg.meander._local_rates import departures_of
from thalweg.meander._parameters import Keywords
from thalweg.meander._series import Series, series_of
from thalweg.meander._simulate import simulate
from thalweg.meander._surveys import Surveys, capped_distance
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


def _intervals(series: Series) -> list[tuple[int, int]]:
    """Divide the latest part of a series into intervals to fit, the latest first."""
    intervals: list[tuple[int, int]] = []
    last = len(series.steps)
    while last > 0 and len(intervals) < _FITTED_INTERVALS:
        line = series.lines[last]
        points = series.steps[last - 1].probes(_WHOLE)[1][::4]
        first = last - 1
        while (
            first > 0
            and capped_distance(series.lines[first], points) < _FITTED_MOVEMENT * line.width
        ):
            first -= 1
        intervals.append((first, last))
        last = first
    return intervals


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


def _trial(
    surveys: Surveys, years: float, uniform: Keywords, past: Sequence[Step], width: float
) -> Trial:
    """Set up a forecast over one interval, whose local rates know only the steps before it."""
    local_rates = departures_of(tracks_of(past)).local_rates if past else None
    line, probes = with_width(surveys.before, width), surveys.probes(_WHOLE)[1]
    return Trial(line, years, probes, uniform | {"local_rates": local_rates})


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
    neck = fixed["cutoff_distance"]
    chutes = (
        {} if "chute_rate" in fixed else chute_keywords(steps, width, departures.time_scale, neck)
    )
    chute_rate = chutes.pop("chute_rate", 0.0)
    report(0.7)

    keywords: Keywords = {**chutes, **uniform, "local_rates": departures.local_rates}
    latest, years = pairs[0]
    fitted = simulate(with_width(latest.before, width), years, **keywords).final

    def calibration(spread: Spread) -> Calibration:
        return Calibration(
            bank_variation=spread.bank_variation,
            bank_drift=spread.bank_drift,
            before=latest.before,
            after=latest.after,
            years=years,
            seed=seed,
            parameters=spread.with_error(keywords),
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

    trials = [
        _trial(*pair, uniform, steps[:origin], width)
        for pair, (origin, _) in zip(pairs[:_TRIAL_INTERVALS], intervals, strict=False)
    ]
    return calibration(tuned_spread(calibration(Spread(0, 0, 0)), trials, steps, seed))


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
