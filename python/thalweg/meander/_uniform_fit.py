"""Fits the uniform model, whose parameters are the same along the whole reach."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from thalweg import _core
from thalweg._base._arrays import Floats
from thalweg._base._errors import InputError
from thalweg._base._options import with_defaults
from thalweg._core import meander as core
from thalweg._types._centerline import Centerline
from thalweg.meander._bends import bends, stations
from thalweg.meander._bluffs import DEM_KEYWORDS
from thalweg.meander._fitting import Fit, Problem, logarithms, refit_linearised, samples_of, solve
from thalweg.meander._parameters import Keywords, resolve
from thalweg.meander._simulate import simulate
from thalweg.meander._surveys import Reach, Surveys

_BOOTSTRAP_SAMPLES = 100
_MIN_IMPROVEMENT = 0.015
"""Optional parameters are kept only if they lower the misfit by this fraction."""

_CONFLICTS = {
    "fit_gamma": {"gamma", "froude"},
    "fit_weighting": {"weighting", "quarter_wavelength"},
    "fit_rate_law": {"rate_law"},
}
"""An optional parameter can't be fitted if one of these keywords of ``simulate`` is held."""


OPTIONAL = tuple(_CONFLICTS)


class NoMigrationError(InputError):
    """The surveys show no migration that the model could fit."""


def first_guess(surveys: Surveys, years: float, reach: Reach) -> dict[str, float]:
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
        raise NoMigrationError(
            "the river has hardly moved between the surveys, so there is nothing to fit"
        )
    if score <= 0.1 * np.sqrt(moved @ moved):
        raise NoMigrationError(
            "the bends didn't move as a meandering river's do: check that the earlier survey "
            "comes first, and that both run downstream"
        )
    return {"migration_rate": rate, "decay_length": decay}


def best_fit(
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


def bend_numbers(surveys: Surveys, along: Floats) -> NDArray[np.intp]:
    """Number from 0 the bends that hold these distances along the later survey."""
    return np.unique(np.searchsorted(bends(surveys.late).start, along), return_inverse=True)[1]


def bootstrap(fit: Fit, bend: NDArray[np.intp], width: float, seed: int) -> dict[str, Floats]:
    """Refit to whole bends drawn with replacement, since residuals are correlated within a bend.

    ``bend`` numbers the bend of each probe. Every second probe is used.
    """
    count = int(bend.max()) + 1
    drawn = _core.random_below(count, _BOOTSTRAP_SAMPLES * count, seed).reshape(-1, count)
    weights = np.array([np.bincount(row, minlength=count) for row in drawn])[:, bend[::2]]
    changes = refit_linearised(fit.residuals[::2], fit.jacobian[::2], weights, width)
    return samples_of(fit.values, np.clip(logarithms(fit.values) + changes, *fit.bounds))


def warnings_of(fit: Fit, bend_count: int) -> list[str]:
    at_bound = np.abs(logarithms(fit.values) - fit.bounds).min(axis=0) < 0.01
    notes = [
        f"{name} is at the limit of its range"
        for name, is_at_bound in zip(fit.values, at_bound, strict=True)
        if is_at_bound
    ]
    if bend_count < 10:
        notes.append(f"the reach has only {bend_count} bend(s), too few to trust the intervals")
    return notes


def checked_keywords(
    held: Keywords, wanted: Mapping[str, bool | None], line: Centerline
) -> Keywords:
    for name in ("migration_rate", "decay_length", "friction", "depth", "save_every"):
        if name in held:
            raise InputError(f"{name} can't be held in a calibration")
    for name, conflicts in _CONFLICTS.items():
        for other in held.keys() & conflicts if wanted[name] else ():
            raise InputError(f"give {other} or {name}, not both")
    resolved = resolve(with_defaults(simulate, held), line)
    if held.get("dem") is not None:
        # The bluffs are mapped once, and not for each run of the fit.
        held = {name: value for name, value in held.items() if name not in DEM_KEYWORDS}
        held["erodibility"] = resolved["erodibility"]
    return {name: resolved.get(name, value) for name, value in held.items() if value is not None}
