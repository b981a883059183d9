"""Robust nonlinear least squares for the parameters of the meander model.

The residual r_i is the signed distance from point i of the later survey to the simulated river.
The unknowns x, which are the logarithms of the parameters, minimise the soft L1 loss

    sum_i sqrt(r_i(x)^2 + s^2),    s = 0.04 widths,

within bounds, by SciPy's trust-region reflective method with a finite-difference Jacobian. The
loss is close to the mean distance, so a mispredicted cutoff can't dominate it. The minimum found
is a local one, near the first guess.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from thalweg import _core
from thalweg._base._arrays import Floats
from thalweg._types._centerline import Centerline
from thalweg.meander._parameters import Keywords
from thalweg.meander._simulate import simulate

_BREAKPOINT = 0.3
"""A fitted rate law changes its slope at this W/R."""

_FINITE_DIFFERENCE_STEP = 0.03
_OFFSETS = {"gamma": 1.0}
"""Bends grow in proportion to gamma - 1, so the unknown is the logarithm of that difference."""


def logarithms(values: Mapping[str, float]) -> Floats:
    """Convert parameters to unknowns."""
    return np.log([value - _OFFSETS.get(name, 0) for name, value in values.items()])


def samples_of(names: Iterable[str], x: Floats) -> dict[str, Floats]:
    """Convert unknowns, which lie along the last axis of ``x``, to parameters."""
    columns = zip(names, x.T, strict=True)
    return {name: np.exp(column) + _OFFSETS.get(name, 0) for name, column in columns}


def _values_of(names: Iterable[str], x: Floats) -> dict[str, float]:
    return {name: float(value) for name, value in samples_of(names, x).items()}


def _keywords_of(values: Mapping[str, float]) -> Keywords:
    keywords: Keywords = dict(values)
    if "sharp_slope" in keywords:
        last_rate = _BREAKPOINT + keywords.pop("sharp_slope") * (5 - _BREAKPOINT)
        keywords["rate_law"] = [[_BREAKPOINT, _BREAKPOINT], [5.0, last_rate]]
    return keywords


class Problem(NamedTuple):
    """The model should move ``line`` onto the points ``probes`` in ``years``."""

    line: Centerline
    years: float
    probes: Floats
    parallel_map: Callable[[Callable[[Keywords], Floats], Sequence[Keywords]], Iterable[Floats]]
    earlier: Sequence[tuple[Centerline, float, Floats]] = ()
    """A series adds the line, the years and the probes of other intervals."""

    def residuals(self, keywords: Keywords) -> Floats:
        """Give the distance of each probe to the left of the simulated river, in metres."""
        return np.concatenate(
            [
                _core.offsets_from(simulate(line, years, **keywords).final.xy, probes)[1]
                for line, years, probes in [(self.line, self.years, self.probes), *self.earlier]
            ]
        )

    def residuals_of_each(self, models: Sequence[Keywords]) -> Floats:
        """Simulate the models on several threads, and give a row of residuals for each."""
        return np.array(list(self.parallel_map(self.residuals, models)))


class Fit(NamedTuple):
    """Holds the fitted ``values``, and the residuals and their Jacobian at those values."""

    values: dict[str, float]
    fixed: Keywords
    bounds: Floats
    """The two rows hold the lower and the upper bounds of the unknowns."""
    residuals: Floats
    jacobian: Floats

    @property
    def keywords(self) -> Keywords:
        return self.fixed | _keywords_of(self.values)

    @property
    def misfit(self) -> float:
        """This is the mean absolute residual, in metres."""
        return float(np.abs(self.residuals).mean())


def _loss_scale(width: float) -> float:
    """Give the residual below which the loss is quadratic, and above which it is linear."""
    return 0.04 * width


def _limited_derivative(forward: Floats, backward: Floats) -> Floats:
    """Take the central difference where the one-sided ones agree, and their minmod elsewhere.

    A residual jumps where a cutoff appears or vanishes, and only the smaller difference is valid.
    """
    smaller = np.where(np.abs(forward) < np.abs(backward), forward, backward)
    is_smooth = np.abs(forward - backward) < 0.5 * np.abs(forward + backward)
    return np.where(is_smooth, (forward + backward) / 2, smaller * (forward * backward > 0))


def solve(
    problem: Problem,
    start: Mapping[str, float],
    limits: Mapping[str, tuple[float, float]],
    fixed: Keywords,
) -> Fit:
    """Fit the parameters named in ``start`` within their ``limits``, holding those in ``fixed``."""
    from scipy.optimize import least_squares

    bounds = np.array([logarithms({name: limits[name][k] for name in start}) for k in (0, 1)])
    residual_cache: dict[bytes, Floats] = {}
    jacobian_cache: dict[bytes, Floats] = {}

    def model(x: Floats) -> Keywords:
        return fixed | _keywords_of(_values_of(start, x))

    def residuals(x: Floats) -> Floats:
        if x.tobytes() not in residual_cache:
            residual_cache[x.tobytes()] = problem.residuals(model(x))
        return residual_cache[x.tobytes()]

    def jacobian(x: Floats) -> Floats:
        steps = _FINITE_DIFFERENCE_STEP * np.eye(len(x))
        shifted = problem.residuals_of_each([model(y) for y in (*(x + steps), *(x - steps))])
        differences = (shifted - residuals(x)) / _FINITE_DIFFERENCE_STEP
        forward, backward = differences[: len(x)].T, -differences[len(x) :].T
        return jacobian_cache.setdefault(x.tobytes(), _limited_derivative(forward, backward))

    first = np.clip(logarithms(start), bounds[0] + 1e-3, bounds[1] - 1e-3)
    # SciPy sizes its first trust region from the starting point, so the origin is moved there.
    # It rescales the residuals and the Jacobian in place, so it is given copies.
    found = least_squares(
        lambda step: residuals(first + step).copy(),
        np.zeros(len(first)),
        lambda step: jacobian(first + step).copy(),
        bounds=tuple(bounds - first),
        x_scale=0.5,
        loss="soft_l1",
        f_scale=_loss_scale(problem.line.width),
        ftol=3e-4,
        xtol=3e-3,
        max_nfev=15,
    )
    x = first + found.x
    return Fit(_values_of(start, x), fixed, bounds, residuals(x), jacobian_cache[x.tobytes()])


def refit_linearised(
    residuals: Floats, jacobian: Floats, weights: NDArray[np.intp | np.bool_], width: float
) -> Floats:
    """Refit the linearised model once for each row of ``weights`` on the probes.

    Each row of the result is the change d of the unknowns that minimises
    sum_i w_i sqrt((r_i + J_i d)^2 + s^2) + mean(|r|) |d|^2 / 2. All rows are solved together, by
    ten rounds of iteratively reweighted least squares. SciPy has neither weights outside its loss
    nor batches, and took six times as long for the bootstrap of the Juruá.
    """
    count = jacobian.shape[1]
    products = (jacobian[:, :, None] * jacobian[:, None, :]).reshape(len(jacobian), -1)
    changes = np.zeros((len(weights), count))
    for _ in range(10):
        robust_weights = weights / np.hypot(residuals + changes @ jacobian.T, _loss_scale(width))
        # The ridge term fixes any unknown that the surveys don't constrain.
        matrices = (
            (robust_weights @ products).reshape(-1, count, count)
            + np.abs(residuals).mean() * np.eye(count)
            + 1e-9 * np.eye(count)
        )
        gradients = (robust_weights * residuals) @ jacobian
        changes = -np.linalg.solve(matrices, gradients[..., None])[..., 0]
    return changes
