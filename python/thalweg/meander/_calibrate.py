"""Fits the model to two surveys."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from thalweg import _core
from thalweg._base._arrays import Floats
from thalweg._base._errors import InputError
from thalweg._base._options import Option, Seed, with_defaults, with_options
from thalweg._base._progress import Progress, reporter
from thalweg._core import meander as core
from thalweg._types._centerline import Centerline
from thalweg.meander._bends import bends, stations
from thalweg.meander._calibration import Calibration
from thalweg.meander._erodibility import infer_erodibility
from thalweg.meander._fitting import Fit, Problem, logarithms, refit_linearised, samples_of, solve
from thalweg.meander._parameters import Keywords, resolve
from thalweg.meander._simulate import simulate
from thalweg.meander._surveys import Interval, Reach, Surveys, as_years, surveys_of

_BOOTSTRAP_SAMPLES = 100
_TRIAL_MEMBERS = 19
"""The range of 19 members is a 90% prediction interval."""

_TARGET_COVERAGE = 0.92
"""The 90% band is tuned to this coverage, because in-sample coverage is optimistic."""

_MIN_IMPROVEMENT = 0.015
"""Optional parameters are kept only if they lower the misfit by this fraction."""

_CONFLICTS = {
    "fit_gamma": {"gamma", "froude"},
    "fit_weighting": {"weighting", "quarter_wavelength"},
    "fit_rate_law": {"rate_law"},
}
"""An optional parameter can't be fitted if one of these keywords of ``simulate`` is held."""


class _BankNoise(NamedTuple):
    bank_variation: float
    bank_drift: float


def _first_guess(surveys: Surveys, years: float, reach: Reach) -> dict[str, float]:
    """Regress the displacement on the earlier survey's rates, for each of nine decay lengths."""
    width, (along, _, moved) = surveys.before.width, surveys.movement()
    first, last = surveys.early_span(reach)
    used = (along >= first) & (along <= last) & np.isfinite(moved)
    clip_at = np.quantile(np.abs(moved[used]), 0.95) if used.any() else 0.0
    moved, line = np.clip(moved[used], -clip_at, clip_at), surveys.early.smooth(4 * width)
    scale = line.length / surveys.early.length
    tried = []
    for decay in width * np.geomspace(0.5, 8, 9):
        options = core.MeanderOptions(width=width, migration_rate=years, decay_length=decay)
        rates = np.interp(scale * along[used], stations(line.xy), core.rates(line.xy, options)[2])
        power = rates @ rates + 1e-30
        tried.append((rates @ moved / np.sqrt(power), rates @ moved / power, decay))
    score, rate, decay = max(tried)
    if clip_at < 1e-3 * width:
        raise InputError(
            "the river has hardly moved between the surveys, so there is nothing to fit"
        )
    if score <= 0.1 * np.sqrt(moved @ moved):
        raise InputError(
            "the bends didn't move as a meandering river's do: check that the earlier survey "
            "comes first, and that both run downstream"
        )
    return {"migration_rate": rate, "decay_length": decay}


def _best_fit(
    problem: Problem, start: dict[str, float], wanted: Mapping[str, bool | None], fixed: Keywords
) -> Fit:
    """Fit with and without the parameters that ``wanted`` leaves open, and keep the better fit."""
    width, rate = problem.line.width, start["migration_rate"]
    limits = {
        "migration_rate": (rate / 10, rate * 10),
        "decay_length": (0.3 * width, 15 * width),
        "gamma": (1.2, 8.0),
        "quarter_wavelength": (2.5 * width, 50 * width),
        "sharp_slope": (0.1, 2.0),
    }
    fixed = {"spacing": width / 3} | fixed
    # Each optional parameter has a starting value, and the keywords that it needs.
    extras: dict[str, tuple[dict[str, float], Keywords]] = {
        "fit_gamma": ({"gamma": 2.2}, {}),
        "fit_weighting": (
            {"quarter_wavelength": 10 * width},
            {"weighting": "damped_cosine", "omega": -1.0, "gamma": 2.5},
        ),
        "fit_rate_law": ({"sharp_slope": 0.8}, {}),
    }

    def fit(values: dict[str, float], names: list[str], settings: Keywords) -> Fit:
        for name in names:
            values, settings = extras[name][0] | values, extras[name][1] | settings
        return solve(problem, start | values, limits, settings)

    required = [name for name in extras if wanted[name]]
    optional = [
        name for name in extras if wanted[name] is None and not fixed.keys() & _CONFLICTS[name]
    ]
    simple = fit({}, required, fixed)
    if not optional:
        return simple
    if np.ptp(problem.line.widths) > 0:
        # Only the trend is used, since width within a bend is more an effect than a cause.
        fixed = {"widths": "trend"} | fixed
    full = fit(simple.values, required + optional, fixed)
    return full if full.misfit < (1 - _MIN_IMPROVEMENT) * simple.misfit else simple


def _bank_noise(problem: Problem, fit: Fit, factors: Floats, seed: int) -> _BankNoise:
    """Scale the random banks until a small ensemble's 90% band has the target coverage."""
    speed = problem.line.distance_to(problem.probes).mean() / problem.years
    rates = fit.values["migration_rate"] * np.quantile(
        factors, (np.arange(_TRIAL_MEMBERS) + 0.5) / _TRIAL_MEMBERS
    )

    def noise(size: float) -> _BankNoise:
        return _BankNoise(bank_variation=min(size, 0.7), bank_drift=size * speed)

    size = fit.misfit / (speed * problem.years)
    for _ in range(2):
        model = fit.keywords | noise(size)._asdict()
        residuals = problem.residuals_of_each(
            [
                model | {"migration_rate": rate, "seed": (seed + k) % 2**63}
                for k, rate in enumerate(rates)
            ]
        )
        median = np.median(residuals, axis=0)
        # A probe is covered if the band extends from its median at least as far as the probe.
        extent = np.where(
            median > 0, median - residuals.min(axis=0), residuals.max(axis=0) - median
        )
        widening = np.quantile(np.abs(median) / (extent + 1e-9), _TARGET_COVERAGE)
        size *= float(np.clip(widening, 0.3, 3)) ** 1.2
    return noise(size)


def _bootstrap(fit: Fit, bend: NDArray[np.intp], width: float, seed: int) -> dict[str, Floats]:
    """Refit to whole bends drawn with replacement, since residuals are correlated within a bend.

    ``bend`` numbers the bend of each probe. Every second probe is used.
    """
    count = int(bend.max()) + 1
    drawn = _core.random_below(count, _BOOTSTRAP_SAMPLES * count, seed).reshape(-1, count)
    weights = np.array([np.bincount(row, minlength=count) for row in drawn])[:, bend[::2]]
    changes = refit_linearised(fit.residuals[::2], fit.jacobian[::2], weights, width)
    return samples_of(fit.values, np.clip(logarithms(fit.values) + changes, *fit.bounds))


def _reach_factors(fit: Fit, bend: NDArray[np.intp], width: float) -> Floats:
    """Refit the rate alone on each reach of about ten bends, as a factor on the fitted rate."""
    count = int(bend.max()) + 1
    reaches = max(1, count // 10)
    in_reach = bend * reaches // count == np.arange(reaches)[:, None]
    changes = refit_linearised(fit.residuals, fit.jacobian[:, :1], in_reach, width)
    return np.clip(1 + changes[:, 0], 0.2, 3)


def _warnings(fit: Fit, bend_count: int) -> list[str]:
    at_bound = np.abs(logarithms(fit.values) - fit.bounds).min(axis=0) < 0.01
    notes = [
        f"{name} is at the limit of its range"
        for name, is_at_bound in zip(fit.values, at_bound, strict=True)
        if is_at_bound
    ]
    if bend_count < 10:
        notes.append(f"the reach has only {bend_count} bend(s), too few to trust the intervals")
    return notes


def _checked_keywords(
    held: Keywords, wanted: Mapping[str, bool | None], line: Centerline
) -> Keywords:
    for name in ("migration_rate", "decay_length", "friction", "depth", "save_every"):
        if name in held:
            raise InputError(f"{name} can't be held in a calibration")
    for name, conflicts in _CONFLICTS.items():
        for other in held.keys() & conflicts if wanted[name] else ():
            raise InputError(f"give {other} or {name}, not both")
    resolved = resolve(with_defaults(simulate, held), line)
    return {name: resolved.get(name, value) for name, value in held.items() if value is not None}


@with_options
def calibrate(
    before: Centerline,
    after: Centerline,
    years: Interval,
    *,
    reach: Annotated[
        tuple[float, float],
        Option("The part between these fractions of the common reach is fitted."),
    ] = (0.0, 1.0),
    fit_gamma: Annotated[
        bool | None, Option("Fit gamma. By default it is fitted if that lowers the misfit.")
    ] = None,
    fit_weighting: Annotated[
        bool | None,
        Option("Fit a damped cosine. By default it is fitted if that lowers the misfit."),
    ] = None,
    fit_rate_law: Annotated[bool, Option("Fit the slope of the rate law in sharp bends.")] = False,
    fit_erodibility: Annotated[bool, Option("Infer a map of erodibility along the reach.")] = False,
    regularisation: Annotated[
        float, Option("This weight draws the inferred erodibility toward 1.")
    ] = 0.05,
    seed: Seed = 0,
    progress: Progress = False,
    **held: Any,
) -> Calibration:
    """Fit the migration rate and the decay length to two surveys.

    Parameters
    ----------
    before, after : Centerline
        The earlier and the later survey of one reach. Either may run upstream, or be in
        another coordinate system.
    years : float or pair of dates
        The time between the surveys in years, or their two dates.
    progress : bool or callable
        True shows a bar. A function is called with the fraction done.
    **held
        Other keywords of ``simulate``, such as ``erodibility``, which are held as given.

    Returns
    -------
    Calibration
        The fitted parameters (rate in m/yr, lengths in m), their intervals, and the skill.

    Examples
    --------
    >>> before = tw.meander.simulate(tw.meander.straight_channel(30_000), 150).final
    >>> after = tw.meander.simulate(before, 20, migration_rate=15, decay_length=400).final
    >>> round(calibrate(before, after, 20).parameters["migration_rate"])
    15
    """
    from concurrent.futures import ThreadPoolExecutor

    wanted = {"fit_gamma": fit_gamma, "fit_weighting": fit_weighting, "fit_rate_law": fit_rate_law}
    years, surveys = as_years(years), surveys_of(before, after)
    fixed = _checked_keywords(held, wanted, surveys.before)
    if fit_erodibility and "erodibility" in fixed:
        raise InputError("give erodibility or fit_erodibility, not both")
    if not 0 < regularisation < np.inf:
        raise InputError(f"regularisation must be positive and finite, not {regularisation:.15g}")
    along, probes = surveys.probes(reach)
    width, start = surveys.before.width, _first_guess(surveys, years, reach)
    with (
        ThreadPoolExecutor(_core.thread_count()) as pool,
        reporter(progress, "calibrate") as report,
    ):
        batches = iter(range(1, 1000))

        def parallel_map(
            function: Callable[[Keywords], Floats], items: Sequence[Keywords]
        ) -> Iterable[Floats]:
            if report is not None:
                report(1 - 0.9 ** next(batches))
            return pool.map(function, items)

        problem = Problem(surveys.early, years, probes, parallel_map)
        fit = _best_fit(problem, start, wanted, fixed)

        bend = np.unique(np.searchsorted(bends(surveys.late).start, along), return_inverse=True)[1]
        samples, factors = _bootstrap(fit, bend, width, seed), _reach_factors(fit, bend, width)

        keywords = fit.keywords
        if fit_erodibility:
            # The map covers only the fitted reach, so the noise is tuned without it.
            keywords |= {"erodibility": infer_erodibility(problem, keywords, regularisation)}
        noise = _bank_noise(problem._replace(line=surveys.before), fit, factors, seed)
    fitted = simulate(surveys.before, years, **keywords).final
    bend_count = int(bend.max()) + 1
    return Calibration(
        bank_variation=noise.bank_variation,
        bank_drift=noise.bank_drift,
        before=surveys.before,
        after=surveys.after,
        years=years,
        seed=seed,
        parameters=keywords,
        values=fit.values,
        fitted=fitted,
        skill=surveys.skill(fitted, reach)[0],
        bends=bend_count,
        samples=samples,
        reach_factors=factors,
        notes=(*surveys.notes, *_warnings(fit, bend_count)),
    )
