"""Fits the model to two surveys."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np

from thalweg import _core
from thalweg._base._arrays import Floats
from thalweg._base._errors import InputError
from thalweg._base._options import Option, Seed, with_defaults, with_options
from thalweg._base._progress import Progress, reporter
from thalweg._core import meander as core
from thalweg._types._centerline import Centerline
from thalweg.meander._bends import bends, stations
from thalweg.meander._calibration import Calibration
from thalweg.meander._erodibility import infer
from thalweg.meander._fitting import Fit, Problem, logarithms, refit, solve, values_of
from thalweg.meander._parameters import resolve
from thalweg.meander._simulate import simulate
from thalweg.meander._surveys import Interval, Surveys, as_years, surveys_of

_RESAMPLINGS = 100
_TRIAL_MEMBERS = 19
"""One more would fall between the outermost of these nine times in ten."""

_HELD = 0.92
"""What the 90% band is made to hold, since the fitted ground flatters a model."""

_LEAST_GAIN = 0.015
"""The share by which more unknowns must lower the misfit, to be kept."""

_SETS = {
    "fit_gamma": {"gamma", "froude"},
    "fit_weighting": {"weighting", "quarter_wavelength"},
    "fit_rate_law": {"rate_law"},
}
"""The keywords of ``simulate`` that rule out each extra."""


def _first_guess(surveys: Surveys, years: float, reach: Any) -> dict[str, float]:
    """The best straight-line fit of the displacement to the earlier survey's rates."""
    width, (along, _, moved) = surveys.before.width, surveys.movement()
    first, last = np.interp(surveys.late_span(reach), *surveys.anchors.T[::-1])
    used = (along >= first) & (along <= last) & np.isfinite(moved)
    most = np.quantile(np.abs(moved[used]), 0.95) if used.any() else 0.0
    moved, line = np.clip(moved[used], -most, most), surveys.early.smooth(4 * width)
    scale = line.length / surveys.early.length
    options, tried = core.MeanderOptions(), []
    options.width, options.migration_rate = width, years
    for options.decay_length in width * np.geomspace(0.5, 8, 9):
        rates = np.interp(scale * along[used], stations(line.xy), core.rates(line.xy, options)[2])
        power = rates @ rates + 1e-30
        tried.append((rates @ moved / np.sqrt(power), rates @ moved / power, options.decay_length))
    score, rate, decay = max(tried)
    if most < 1e-3 * width:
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
    problem: Problem, start: dict[str, float], wanted: Mapping[str, Any], fixed: dict[str, Any]
) -> Fit:
    width, rate = problem.line.width, start["migration_rate"]
    limits = {
        "migration_rate": (rate / 10, rate * 10),
        "decay_length": (0.3 * width, 15 * width),
        "gamma": (1.2, 8.0),
        "quarter_wavelength": (2.5 * width, 50 * width),
        "sharp_slope": (0.1, 2.0),
    }
    fixed = {"spacing": width / 3} | fixed
    extras: dict[str, tuple[dict[str, float], dict[str, Any]]] = {
        "fit_gamma": ({"gamma": 2.2}, {}),
        "fit_weighting": (
            {"quarter_wavelength": 10 * width},
            {"weighting": "damped_cosine", "omega": -1.0, "gamma": 2.5},
        ),
        "fit_rate_law": ({"sharp_slope": 0.8}, {}),
    }

    def fit(values: dict[str, float], names: list[str], settings: dict[str, Any]) -> Fit:
        for name in names:
            values, settings = extras[name][0] | values, extras[name][1] | settings
        return solve(problem, start | values, limits, settings)

    required = [name for name in extras if wanted[name]]
    optional = [name for name in extras if wanted[name] is None and not fixed.keys() & _SETS[name]]
    simple = fit({}, required, fixed)
    if not optional:
        return simple
    if np.ptp(problem.line.widths) > 0:
        # Within a bend, width is a result of migration more than its cause.
        fixed = {"widths": "trend"} | fixed
    full = fit(simple.values, required + optional, fixed)
    return full if full.misfit < (1 - _LEAST_GAIN) * simple.misfit else simple


def _bank_noise(
    problem: Problem, fit: Fit, keywords: Mapping[str, Any], factors: Floats, seed: int
) -> dict[str, float]:
    """Scales random banks until a small ensemble's 90% band holds its share of the probes."""
    speed = problem.line.distance_to(problem.probes).mean() / problem.years
    rates = keywords["migration_rate"] * np.quantile(
        factors, (np.arange(_TRIAL_MEMBERS) + 0.5) / _TRIAL_MEMBERS
    )

    def noise(size: float) -> dict[str, float]:
        return {"bank_variation": min(size, 0.7), "bank_drift": size * speed}

    size = fit.misfit / (speed * problem.years)
    for _ in range(2):
        members = [
            {**keywords, **noise(size), "migration_rate": rate, "seed": (seed + k) % 2**63}
            for k, rate in enumerate(rates)
        ]
        misses = np.array(list(problem.spread(problem.misses, members)))
        middle = np.median(misses, axis=0)
        reach = np.where(middle > 0, middle - misses.min(axis=0), misses.max(axis=0) - middle)
        size *= float(np.clip(np.quantile(np.abs(middle) / (reach + 1e-9), _HELD), 0.3, 3)) ** 1.2
    return noise(size)


def _checked(
    held: Mapping[str, Any], wanted: Mapping[str, Any], line: Centerline
) -> dict[str, Any]:
    for name in ("migration_rate", "decay_length", "friction", "depth", "save_every"):
        if name in held:
            raise InputError(f"{name} can't be held in a calibration")
    for name, sets in _SETS.items():
        for other in held.keys() & sets if wanted[name] else ():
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
        tuple[float, float], Option("The part to fit, as shares of the reach that both cover.")
    ] = (0.0, 1.0),
    fit_gamma: Annotated[bool | None, Option("Fit gamma. Default: if it helps.")] = None,
    fit_weighting: Annotated[
        bool | None, Option("Fit a damped cosine's wavelength. Default: if it helps.")
    ] = None,
    fit_rate_law: Annotated[bool, Option("Fit the slope of the law in sharp bends.")] = False,
    fit_erodibility: Annotated[bool, Option("Infer a map of erodibility along the reach.")] = False,
    regularisation: Annotated[float, Option("How strongly that map is drawn toward 1.")] = 0.05,
    seed: Seed = 0,
    progress: Progress = False,
    **held: Any,
) -> Calibration:
    """Fit the migration rate and the decay length to two surveys, ``years`` or two dates apart.

    Any other keyword of ``simulate``, such as ``erodibility``, is held as given.

    >>> before = tw.meander.simulate(tw.meander.straight_channel(30_000), 150).final
    >>> after = tw.meander.simulate(before, 20, migration_rate=15, decay_length=400).final
    >>> round(calibrate(before, after, 20).parameters["migration_rate"])
    15
    """
    from concurrent.futures import ThreadPoolExecutor

    wanted = {"fit_gamma": fit_gamma, "fit_weighting": fit_weighting, "fit_rate_law": fit_rate_law}
    years, surveys = as_years(years), surveys_of(before, after)
    fixed = _checked(held, wanted, surveys.before)
    if fit_erodibility and "erodibility" in fixed:
        raise InputError("give erodibility or fit_erodibility, not both")
    if not 0 < regularisation < np.inf:
        raise InputError(f"regularisation must be positive and finite, not {regularisation:g}")
    along, probes = surveys.probes(reach)
    width, start = surveys.before.width, _first_guess(surveys, years, reach)
    with (
        ThreadPoolExecutor(_core.thread_count()) as pool,
        reporter(progress, "calibrate") as report,
    ):
        batches = iter(range(1, 1000))

        def spread(function: Any, items: Any) -> Any:
            if report is not None:
                report(1 - 0.9 ** next(batches))
            return pool.map(function, items)

        problem = Problem(surveys.early, years, probes, spread)
        fit = _best_fit(problem, start, wanted, fixed)

        bend = np.unique(np.searchsorted(bends(surveys.late).start, along), return_inverse=True)[1]
        count = int(bend.max()) + 1
        drawn = _core.random_below(count, _RESAMPLINGS * count, seed).reshape(_RESAMPLINGS, count)
        weights = np.array([np.bincount(row, minlength=count) for row in drawn])[:, bend[::2]]
        changes = refit(fit.misses[::2], fit.slopes[::2], weights, width)
        samples = values_of(fit.values, np.clip(logarithms(fit.values) + changes, *fit.bounds))
        reaches = max(1, count // 10)
        own = bend * reaches // count == np.arange(reaches)[:, None]
        factors = np.clip(1 + refit(fit.misses, fit.slopes[:, :1], own, width)[:, 0], 0.2, 3)

        keywords = fit.keywords
        if fit_erodibility:
            # The map explains the fitted ground only, so the spread stays that of the plain fit.
            keywords |= {"erodibility": infer(problem, keywords, regularisation)}
        noise = _bank_noise(problem._replace(line=surveys.before), fit, fit.keywords, factors, seed)
    fitted = simulate(surveys.before, years, **keywords).final
    limited = np.abs(logarithms(fit.values) - fit.bounds).min(axis=0) < 0.01
    notes = [
        f"{name} is at the limit of its range"
        for name, at in zip(fit.values, limited, strict=True)
        if at
    ]
    if count < 10:
        notes.append(f"the reach has only {count} bend(s), too few to trust the intervals")
    return Calibration(
        **noise
        | {
            "before": surveys.before,
            "after": surveys.after,
            "years": years,
            "seed": seed,
            "parameters": keywords,
            "values": {name: float(value) for name, value in fit.values.items()},
            "fitted": fitted,
            "skill": surveys.skill(fitted, reach)[0],
            "bends": count,
            "samples": samples,
            "reach_factors": factors,
            "notes": [*surveys.notes, *notes],
        }
    )
