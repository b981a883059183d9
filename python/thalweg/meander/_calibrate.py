"""Fits the model to two surveys."""

from collections.abc import Callable, Iterable, Sequence
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from thalweg import _core
from thalweg._base._arrays import Floats
from thalweg._base._errors import InputError
from thalweg._base._options import Option, Seed, with_options
from thalweg._base._progress import Progress, reporter
from thalweg._types._centerline import Centerline
from thalweg.meander._calibration import Calibration
from thalweg.meander._erodibility import infer_erodibility
from thalweg.meander._fitting import Fit, Problem, refit_linearised
from thalweg.meander._local_rates import departures_of, has_departures
from thalweg.meander._parameters import Keywords
from thalweg.meander._simulate import simulate
from thalweg.meander._surveys import Interval, as_years, surveys_of
from thalweg.meander._tracks import step_of, tracks_of
from thalweg.meander._uniform_fit import (
    bend_numbers,
    best_fit,
    bootstrap,
    checked_keywords,
    first_guess,
    warnings_of,
)

_TRIAL_MEMBERS = 19
"""The range of 19 members is a 90% prediction interval."""

_TARGET_COVERAGE = 0.92
"""The 90% band is tuned to this coverage, because in-sample coverage is optimistic."""


_LARGEST_FACTOR = 1.2
"""With two surveys, a larger local factor shortens the time step and gains no skill."""


class _BankNoise(NamedTuple):
    bank_variation: float
    bank_drift: float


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


def _reach_factors(fit: Fit, bend: NDArray[np.intp], width: float) -> Floats:
    """Refit the rate alone on each reach of about ten bends, as a factor on the fitted rate."""
    count = int(bend.max()) + 1
    reaches = max(1, count // 10)
    in_reach = bend * reaches // count == np.arange(reaches)[:, None]
    changes = refit_linearised(fit.residuals, fit.jacobian[:, :1], in_reach, width)
    return np.clip(1 + changes[:, 0], 0.2, 3)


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
    fit_local_rates: Annotated[
        bool | None,
        Option(
            "Fit each bend's departure from the uniform model. By default it is fitted if the "
            "surveys show one, and erodibility isn't fitted."
        ),
    ] = None,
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
    fixed = checked_keywords(held, wanted, surveys.before)
    if fit_erodibility and "erodibility" in fixed:
        raise InputError("give erodibility or fit_erodibility, not both (a dem sets erodibility)")
    if fit_local_rates and (fit_erodibility or "local_rates" in fixed):
        raise InputError("give fit_local_rates without fit_erodibility or local_rates")
    if not 0 < regularisation < np.inf:
        raise InputError(f"regularisation must be positive and finite, not {regularisation:.15g}")
    along, probes = surveys.probes(reach)
    width, start = surveys.before.width, first_guess(surveys, years, reach)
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
        fit = best_fit(problem, start, wanted, fixed)

        bend = bend_numbers(surveys, along)
        samples, factors = bootstrap(fit, bend, width, seed), _reach_factors(fit, bend, width)

        keywords = fit.keywords
        if fit_erodibility:
            # The map covers only the fitted reach, so the noise is tuned without it.
            keywords |= {"erodibility": infer_erodibility(problem, keywords, regularisation)}
        elif fit_local_rates is not False and "local_rates" not in fixed:
            tracks = tracks_of([step_of(surveys, years, keywords, width)], reach)
            if fit_local_rates or has_departures(tracks):
                keywords |= {"local_rates": departures_of(tracks, _LARGEST_FACTOR).local_rates}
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
        notes=(*surveys.notes, *warnings_of(fit, bend_count)),
    )
