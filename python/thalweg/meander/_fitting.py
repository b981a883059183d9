"""The search for parameters. Each unknown is a logarithm, and the misfit a mean distance."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from thalweg import _core
from thalweg._base._arrays import Floats
from thalweg._types._centerline import Centerline
from thalweg.meander._simulate import simulate

KNEE = 0.3
"""The W/R at which a fitted rate law changes its slope."""

_NUDGE = 0.03
_OFFSETS = {"gamma": 1.0}
"""Bends grow by gamma - 1, so the logarithm is of that."""


def logarithms(values: Mapping[str, float]) -> Floats:
    return np.log([value - _OFFSETS.get(name, 0) for name, value in values.items()])


def values_of(names: Iterable[str], x: Floats) -> dict[str, Any]:
    return {name: np.exp(own) + _OFFSETS.get(name, 0) for name, own in zip(names, x.T, strict=True)}


def keywords_of(values: Mapping[str, Any]) -> dict[str, Any]:
    keywords = {name: float(value) for name, value in values.items()}
    if "sharp_slope" not in keywords:
        return keywords
    slope = keywords.pop("sharp_slope")
    return keywords | {"rate_law": [[KNEE, KNEE], [5.0, KNEE + slope * (5 - KNEE)]]}


class Problem(NamedTuple):
    line: Centerline
    years: float
    probes: Floats
    spread: Callable[..., Iterable[Any]]
    """Like ``map``, on several threads."""

    def misses(self, keywords: Mapping[str, Any]) -> Floats:
        """How far each probe is to the left of the simulated river."""
        return _core.offsets_from(
            simulate(self.line, self.years, **keywords).final.xy, self.probes
        )[1]


class Fit(NamedTuple):
    values: dict[str, Any]
    fixed: dict[str, Any]
    bounds: Floats
    misses: Floats
    slopes: Floats
    """Of the misses, with a column for each unknown."""

    @property
    def keywords(self) -> dict[str, Any]:
        return self.fixed | keywords_of(self.values)

    @property
    def misfit(self) -> float:
        return float(np.abs(self.misses).mean())


def _softness(width: float) -> float:
    """Misses below this count by their square, and larger ones only by their size."""
    return 0.04 * width


def solve(
    problem: Problem, start: Mapping[str, float], limits: Mapping[str, Any], fixed: dict[str, Any]
) -> Fit:
    from scipy.optimize import least_squares

    bounds = np.array([logarithms({name: limits[name][k] for name in start}) for k in (0, 1)])
    soft = _softness(problem.line.width)
    seen: dict[bytes, Floats] = {}
    slopes: dict[bytes, Floats] = {}

    def misses(x: Floats) -> Floats:
        if x.tobytes() not in seen:
            seen[x.tobytes()] = problem.misses(fixed | keywords_of(values_of(start, x)))
        return seen[x.tobytes()]

    def residuals(x: Floats) -> Floats:
        return np.asarray(misses(x) / np.sqrt(np.hypot(misses(x), soft) + soft))

    def jacobian(x: Floats) -> Floats:
        steps = _NUDGE * np.eye(len(x))
        moved = np.array(list(problem.spread(misses, [*(x + steps), *(x - steps)]))) - misses(x)
        ahead, behind = moved[: len(x)].T / _NUDGE, -moved[len(x) :].T / _NUDGE
        # Where a cutoff comes or goes, one side jumps, and the other is the slope.
        gentler = np.where(np.abs(ahead) < np.abs(behind), ahead, behind)
        is_smooth = np.abs(ahead - behind) < 0.5 * np.abs(ahead + behind)
        slopes[x.tobytes()] = own = np.where(
            is_smooth, (ahead + behind) / 2, gentler * (ahead * behind > 0)
        )
        size = np.hypot(misses(x), soft)
        return np.asarray(own * (np.sqrt(size + soft) / (2 * size))[:, None])

    first = np.clip(logarithms(start), bounds[0] + 1e-3, bounds[1] - 1e-3)
    # Counted from the start, since SciPy takes the size of its first step from that of x.
    found = least_squares(
        lambda step: residuals(first + step),
        np.zeros(len(first)),
        lambda step: jacobian(first + step),
        bounds=tuple(bounds - first),
        x_scale=0.5,
        ftol=3e-4,
        xtol=3e-3,
        max_nfev=15,
    )
    x = first + found.x
    return Fit(values_of(start, x), fixed, bounds, misses(x), slopes[x.tobytes()])


def refit(misses: Floats, slopes: Floats, weights: NDArray[Any], width: float) -> Floats:
    """For each row of weights on the probes, the linear model's best change of the unknowns."""
    count = slopes.shape[1]
    products = (slopes[:, :, None] * slopes[:, None, :]).reshape(len(slopes), -1)
    changes = np.zeros((len(weights), count))
    for _ in range(10):
        own = weights / np.hypot(misses + changes @ slopes.T, _softness(width))
        # The ridge holds an unknown that the surveys say nothing about.
        matrices = (
            (own @ products).reshape(-1, count, count)
            + np.abs(misses).mean() * np.eye(count)
            + 1e-9 * np.eye(count)
        )
        changes = -np.linalg.solve(matrices, ((own * misses) @ slopes)[..., None])[..., 0]
    return changes
