"""A network's growth exponent, from how well each exponent regrows its heads."""

from typing import TYPE_CHECKING, Annotated, Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from thalweg import _core
from thalweg._base._arrays import Floats, as_floats, as_length, as_number, frozen
from thalweg._base._errors import InputError
from thalweg._base._options import Option, Seed, with_options
from thalweg._base._progress import Progress, reporter
from thalweg._base._result import Result
from thalweg._types._network import Network
from thalweg.seepage._path_fit import PathFit
from thalweg.seepage._regrowth import f_test
from thalweg.seepage._search import LARGEST_ETA, Search, clipped_network, default_length
from thalweg.seepage._setting import AnyDomain, SeepageResult, Setting, Tolerance, UseElevation
from thalweg.seepage._survey import measure_noise, smooth_survey

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FEWEST_HEADS = 10
_RESAMPLES = 400
_SIGNIFICANCE = 0.01
_MOST_NOISE = 0.05
"""No estimate is tried above this share of the mean link."""


class Estimate(NamedTuple):
    """An exponent with its 95% interval, or the ``reason`` why the data can't tell."""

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


def _within(etas: Floats, eta: float, low: float = np.nan, high: float = np.nan) -> Estimate:
    """The estimate, unless it or its interval leaves the exponents that were tried."""
    if not etas[0] <= eta <= etas[-1]:
        return Estimate(None, None, f"it isn't found between {etas[0]:g} and {etas[-1]:g}")
    if not etas[0] <= low <= high <= etas[-1]:
        return Estimate(None, None, f"its interval isn't within {etas[0]:g} to {etas[-1]:g}")
    return Estimate(eta, (low, high), None)


def _bootstrap_crossing(etas: Floats, a1: Floats, errors: Floats, seed: int) -> Estimate:
    draws = _core.random_below(len(a1), _RESAMPLES * len(a1), seed).reshape(_RESAMPLES, -1)
    found = np.sort([_crossing(etas, a1[draw], errors[:, draw]) for draw in draws])
    low, high = found[[_RESAMPLES // 40, -1 - _RESAMPLES // 40]].tolist()
    return _within(etas, _crossing(etas, a1, errors), low, high)


class Inference(SeepageResult):
    """What ``infer_eta`` returns. Its own estimate is that of ``least_error``."""

    _kind = "seepage.inference"
    _units: ClassVar = {"noise": "m"}

    @property
    def least_error(self) -> Estimate:
        """The exponent whose paths fit the surveyed nodes best, by least squares."""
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
        """Its 95% confidence interval."""
        return self.least_error.interval

    @property
    def reason(self) -> str | None:
        """Why the data can't tell, if they can't."""
        return self.least_error.reason

    @property
    def noise(self) -> float | None:
        """The standard deviation of each coordinate, in metres. None if a saved file lacks it."""
        return self._parameters.get("noise")

    @property
    def etas(self) -> Floats:
        """The exponents that were tried."""
        return np.array(self._parameters["etas"])

    @property
    def errors(self) -> Floats:
        """The mean size of beta for each, in degrees. It is empty if none could be tried."""
        return frozen(np.asarray(self._fields["errors"]))

    @property
    def correlations(self) -> Floats:
        """The rank correlation between a1 and the size of beta for each."""
        return frozen(np.asarray(self._fields["correlations"]))

    def summary(self) -> dict[str, Any]:
        both = self.least_error._asdict() | {
            f"crossing_{k}": v for k, v in self.crossing._asdict().items()
        }
        names = ("heads", "heads_used", "f_ratio", "p_value")
        return both | {name: self._fields[name] for name in names} | {"noise": self.noise}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the correlation and the error against eta."""
        from thalweg.seepage._plot import draw_inference

        return draw_inference(self, ax)

    def _estimate(self, name: str) -> Estimate:
        eta, interval, reason = self._fields[name]
        return Estimate(eta, interval and (interval[0], interval[1]), reason)

    def __repr__(self) -> str:
        if self.interval is None:
            return f"<seepage.Inference: the data can't tell, as {self.reason}>"
        low, high = self.interval
        return f"<seepage.Inference: eta {self.eta:.2f}, from {low:.2f} to {high:.2f}>"


def _no_estimates(reason: str) -> dict[str, Any]:
    return dict.fromkeys(("least_error", "crossing"), Estimate(None, None, reason))


def _too_few(count: int) -> dict[str, Any]:
    return {"heads_used": count} | _no_estimates(
        f"only {count} heads can be regrown at every exponent, and {_FEWEST_HEADS} are needed"
    )


def _estimates(search: Search, etas: Floats, seed: int) -> dict[str, Any]:
    """The fields of an Inference that come from retracting the streams."""
    traces = search.scan(etas)
    heads = [int(head) for head in search.heads if all(head in trace for trace in traces)]
    if len(heads) < _FEWEST_HEADS:
        return _too_few(len(heads))
    a1 = np.array([traces[0][head].a1[-1] for head in heads])
    beta, tangent = np.swapaxes([search.fit.angles(trace, heads) for trace in traces], 0, 1)
    errors = np.abs(beta)
    best = errors.mean(axis=1).argmin()
    ratio, chance = f_test(beta[best], tangent[best])
    fields = {"heads_used": len(heads), "f_ratio": ratio, "p_value": chance}
    curves = {"errors": errors.mean(axis=1), "correlations": _correlations(a1, errors)}
    if chance is None or chance >= _SIGNIFICANCE:
        reason = "local symmetry regrows the heads no better than the tangent"
        return fields | curves | _no_estimates(reason)
    eta, half_width = search.refine(etas, traces)
    estimates = {
        "least_error": _within(etas, eta, eta - half_width, eta + half_width),
        "crossing": _bootstrap_crossing(etas, a1, errors, seed),
    }
    return fields | curves | estimates


def _as_exponents(etas: ArrayLike | None) -> Floats:
    tried = np.arange(13) / 5 if etas is None else as_floats("etas", etas)
    if tried.ndim != 1 or len(tried) < 3 or not (tried[1:] > tried[:-1]).all():
        raise InputError("etas must be three or more numbers that rise")
    if np.abs(tried).max() > LARGEST_ETA:
        raise InputError(f"etas must be between -{LARGEST_ETA:g} and {LARGEST_ETA:g}")
    return tried


@with_options
def infer_eta(
    net: Network | Result,
    domain: AnyDomain,
    *,
    etas: Annotated[
        ArrayLike | None, Option("The exponents to try. Default 0 to 2.4 by 0.2.")
    ] = None,
    length: Annotated[
        float | None, Option("Removed from the mean tip. By default it rises with the noise.", "m")
    ] = None,
    noise: Annotated[
        float | None,
        Option("The standard deviation of each coordinate. By default it is estimated.", "m"),
    ] = None,
    tolerance: Tolerance = 1e-4,
    use_elevation: UseElevation = False,
    seed: Seed = 0,
    progress: Progress = False,
) -> Inference:
    """Find the exponent of the law that a surveyed network grew by, from ten heads or more.

    The streams are smoothed and retracted with each exponent. The estimate is the one whose paths
    of local symmetry pass closest to the surveyed nodes. The result's ``network`` is the smoothed
    one, and its ``notes`` say what was mended.

    >>> infer_eta(tw.seepage.seeds([-0.5, 0.5], 1), tw.seepage.Domain.box()).reason
    'only 2 heads can be regrown at every exponent, and 10 are needed'
    """
    tried = _as_exponents(etas)
    length = None if length is None else as_length("length", length)
    noise = None if noise is None else as_number("noise", noise)
    if noise is not None and not 0 <= noise <= _core.max_coordinate:
        raise InputError(f"noise must be finite and not negative, not {noise:g}")
    setting = Setting.of(net, domain, use_elevation)
    if setting.net.length == 0:
        raise InputError("the network has no heads")
    noise, mean_link = measure_noise(setting.net, noise)
    survey = smooth_survey(setting, noise) if noise <= _MOST_NOISE * mean_link else None
    setting = setting if survey is None else setting._replace(net=survey.net)
    network = clipped_network(setting, tolerance)
    fields: dict[str, Any] = {"heads": len(network.sources), "heads_used": 0}
    fields |= {"f_ratio": None, "p_value": None, "errors": np.empty(0), "correlations": np.empty(0)}
    if survey is None:
        fields |= _no_estimates(
            f"the noise of {noise:.3g} m is {noise / mean_link:.1%} of the mean link, "
            f"and the limit is {_MOST_NOISE:.0%}"
        )
    else:
        network._notes = survey.notes + network.notes
        length = length or default_length(survey.net, noise, mean_link)
        with reporter(progress, "infer eta") as report:
            fit = PathFit(survey.curves, noise, mean_link)
            fields |= _estimates(Search(setting, fit, length, tolerance, report), tried, seed)
    parameters = {"length": length, "tolerance": tolerance, "use_elevation": use_elevation}
    parameters |= {"etas": tried.tolist(), "seed": seed, "noise": noise}
    return Inference(network, parameters, fields | setting.fields())
