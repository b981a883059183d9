"""A network's growth exponent, from how well each exponent regrows its heads."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from thalweg import _core
from thalweg._arrays import Floats, as_floats
from thalweg._errors import InputError
from thalweg._network import Network
from thalweg._options import Option, Seed, with_options
from thalweg._progress import Progress
from thalweg._result import Result
from thalweg.seepage._regrowth import Removed, f_test, regrow_each
from thalweg.seepage._setting import AnyDomain, SeepageResult, Setting, Tolerance, UseElevation

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FEWEST_HEADS = 10
_RESAMPLES = 400
_SIGNIFICANCE = 0.01


class Estimate(NamedTuple):
    """An exponent with its 95% bootstrap interval, or the ``reason`` why the data can't tell."""

    eta: float | None
    interval: tuple[float, float] | None
    reason: str | None


def _correlations(a1: Floats, errors: Floats) -> Floats:
    """Spearman's, for each row of ``errors``."""
    from scipy.stats import rankdata

    ranks = rankdata(np.vstack([a1, errors]), axis=1) - (len(a1) + 1) / 2
    sizes = np.linalg.norm(ranks, axis=1)
    return np.asarray(ranks[1:] @ ranks[0] / np.maximum(sizes[1:] * sizes[0], 1e-300))


def _crossing(etas: Floats, a1: Floats, errors: Floats) -> float:
    """Where the correlation rises through zero; of several places, the best fit to its signs."""
    rho = _correlations(a1, errors)
    k = int(np.append(0, rho.cumsum()).argmin())
    if k in (0, len(etas)):
        return np.inf if k else -np.inf
    return float(np.interp(0, rho[k - 1 : k + 1], etas[k - 1 : k + 1]))


def _least_error(etas: Floats, a1: Floats, errors: Floats) -> float:
    """A head's error is nearly linear in eta, so its mean square is a parabola near the least."""
    squares = errors.mean(axis=1) ** 2
    k = int(squares.argmin())
    if k in (0, len(etas) - 1):
        return np.inf if k else -np.inf
    curvature, slope, _ = np.polyfit(etas[k - 1 : k + 2], squares[k - 1 : k + 2], 2)
    return float(-slope / (2 * curvature))


def _estimate(
    method: Callable[[Floats, Floats, Floats], float],
    etas: Floats,
    a1: Floats,
    errors: Floats,
    seed: int,
) -> Estimate:
    eta = method(etas, a1, errors)
    if not np.isfinite(eta):
        return Estimate(None, None, f"it isn't found between {etas[0]:g} and {etas[-1]:g}")
    draws = _core.random_below(len(a1), _RESAMPLES * len(a1), seed).reshape(_RESAMPLES, -1)
    found = np.sort([method(etas, a1[draw], errors[:, draw]) for draw in draws])
    low, high = found[[_RESAMPLES // 40, -1 - _RESAMPLES // 40]].tolist()
    if not np.isfinite([low, high]).all():
        return Estimate(None, None, f"its interval isn't within {etas[0]:g} to {etas[-1]:g}")
    return Estimate(eta, (low, high), None)


class Inference(SeepageResult):
    """What ``infer_eta`` returns. Its own estimate is that of ``least_error``."""

    _kind = "seepage.inference"

    @property
    def least_error(self) -> Estimate:
        """The exponent with which the heads are regrown best."""
        return self._estimate("least_error")

    @property
    def crossing(self) -> Estimate:
        """The paper's: the exponent at which the error stops being correlated with a1."""
        return self._estimate("crossing")

    @property
    def eta(self) -> float | None:
        """The growth exponent, or None if the data can't tell."""
        return self.least_error.eta

    @property
    def interval(self) -> tuple[float, float] | None:
        """Its 95% bootstrap interval."""
        return self.least_error.interval

    @property
    def reason(self) -> str | None:
        """Why the data can't tell, if they can't."""
        return self.least_error.reason

    @property
    def etas(self) -> Floats:
        """The exponents that were tried."""
        return np.array(self._parameters["etas"])

    @property
    def errors(self) -> Floats:
        """The mean size of beta for each, in degrees. It is empty if there are too few heads."""
        return self._array("errors")

    @property
    def correlations(self) -> Floats:
        """The rank correlation between a1 and the size of beta for each."""
        return self._array("correlations")

    def summary(self) -> dict[str, Any]:
        both = self.least_error._asdict() | {
            f"crossing_{k}": v for k, v in self.crossing._asdict().items()
        }
        return both | {
            name: self._fields[name] for name in ("heads", "heads_used", "f_ratio", "p_value")
        }

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the correlation and the error against eta."""
        from thalweg.plot._seepage import draw_inference

        return draw_inference(self, ax)

    def _estimate(self, name: str) -> Estimate:
        eta, interval, reason = self._fields[name]
        return Estimate(eta, interval and (interval[0], interval[1]), reason)

    def __repr__(self) -> str:
        if self.interval is None:
            return f"<seepage.Inference: the data can't tell, as {self.reason}>"
        low, high = self.interval
        return f"<seepage.Inference: eta {self.eta:.2f}, from {low:.2f} to {high:.2f}>"


@with_options
def infer_eta(
    net: Network | Result,
    domain: AnyDomain,
    *,
    etas: Annotated[
        ArrayLike | None, Option("The exponents to try. Default 0 to 2.4 by 0.2.")
    ] = None,
    length: Removed = None,
    tolerance: Tolerance = 1e-4,
    use_elevation: UseElevation = False,
    seed: Seed = 0,
    progress: Progress = False,
) -> Inference:
    """Find the exponent of the law that a network grew by, from ten heads or more.

    >>> infer_eta(tw.seepage.seeds([-0.5, 0.5], 1), tw.seepage.Domain.box()).reason
    'only 2 heads can be regrown at every exponent, and 10 are needed'
    """
    tried = np.arange(13) / 5 if etas is None else as_floats("etas", etas)
    if tried.ndim != 1 or len(tried) < 3 or not (np.diff(tried) > 0).all():
        raise InputError("etas must be three or more numbers that rise")
    setting = Setting.of(net, domain, use_elevation)
    tests = regrow_each(setting, tried.tolist(), length, tolerance, progress)
    used = np.asarray(~np.isnan([test.beta for test in tests]).any(axis=0))
    a1, errors = tests[0].a1[used], np.abs([test.beta[used] for test in tests])
    fields: dict[str, Any] = {
        "heads": len(used),
        "heads_used": len(a1),
        "f_ratio": None,
        "p_value": None,
    }
    fields |= {"errors": np.empty(0), "correlations": np.empty(0)}
    doubt = f"only {len(a1)} heads can be regrown at every exponent, and {_FEWEST_HEADS} are needed"
    if len(a1) >= _FEWEST_HEADS:
        best = tests[int(errors.mean(axis=1).argmin())]
        ratio, chance = f_test(best.beta[used], best.tangent[used])
        fields |= {"errors": errors.mean(axis=1), "correlations": _correlations(a1, errors)}
        fields |= {"f_ratio": ratio, "p_value": chance}
        beats_tangent = chance is not None and chance < _SIGNIFICANCE
        doubt = (
            "" if beats_tangent else "local symmetry regrows the heads no better than the tangent"
        )
    for name, method in (("least_error", _least_error), ("crossing", _crossing)):
        fields[name] = (
            Estimate(None, None, doubt) if doubt else _estimate(method, tried, a1, errors, seed)
        )
    parameters = {k: v for k, v in tests[0].parameters.items() if k != "eta"}
    return Inference(
        tests[0].network,
        parameters | {"etas": tried.tolist(), "seed": seed},
        fields | setting.fields(),
    )
