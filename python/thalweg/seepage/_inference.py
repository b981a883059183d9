"""A network's growth exponent, from how well each exponent regrows its heads."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, ClassVar, NamedTuple, TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from thalweg import _core
from thalweg._base._arrays import Floats, as_floats, as_length, as_number, frozen
from thalweg._base._errors import InputError
from thalweg._base._options import Option, Seed, with_options
from thalweg._base._progress import Progress, reporter
from thalweg._base._result import Result, Summary, pack
from thalweg._types._network import Network
from thalweg._types._notes import with_notes
from thalweg._types._record import field
from thalweg.seepage._path_fit import PathFit
from thalweg.seepage._regrowth import f_test
from thalweg.seepage._search import LARGEST_ETA, Search, clipped_network, default_length
from thalweg.seepage._setting import (
    DEFAULTS,
    AnyDomain,
    SeepageResult,
    Setting,
    Tolerance,
    UseElevation,
)
from thalweg.seepage._survey import measure_noise, smooth_survey

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MIN_HEADS = 10
_RESAMPLES = 400
_SIGNIFICANCE = 0.01
_MAX_NOISE = 0.05
"""No estimate is tried if the noise is above this fraction of the mean link."""


class Estimate(NamedTuple):
    """An exponent with its 95% interval, or the ``reason`` why the data don't determine it."""

    eta: float | None
    interval: tuple[float, float] | None
    reason: str | None


def _correlations(a1: Floats, errors: Floats) -> Floats:
    """Give Spearman's rank correlation between ``a1`` and each row of ``errors``."""
    from scipy.stats import rankdata

    ranks = rankdata(np.vstack([a1, errors]), axis=1) - (len(a1) + 1) / 2
    sizes = np.linalg.norm(ranks, axis=1)
    return np.asarray(ranks[1:] @ ranks[0] / np.maximum(sizes[1:] * sizes[0], 1e-300))


def _crossing(etas: Floats, a1: Floats, errors: Floats) -> float:
    """Find the exponent at which the correlation rises through zero.

    If it does so more than once, take the crossing that best separates its negative values from
    its positive ones.
    """
    rho = _correlations(a1, errors)
    k = int(np.append(0, rho.cumsum()).argmin())
    if k in (0, len(etas)):
        return np.inf if k else -np.inf
    return float(np.interp(0, rho[k - 1 : k + 1], etas[k - 1 : k + 1]))


def _within(etas: Floats, eta: float, low: float = np.nan, high: float = np.nan) -> Estimate:
    """Give the estimate, unless it or its interval lies outside the exponents that were tried."""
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


_StoredEstimate: TypeAlias = tuple[float | None, Sequence[float] | None, str | None]
"""A saved file holds an Estimate and its interval as lists."""


def _restored(stored: _StoredEstimate) -> Estimate:
    eta, interval, reason = stored
    return Estimate(eta, None if interval is None else (interval[0], interval[1]), reason)


class _Parameters(TypedDict):
    length: float | None
    tolerance: float
    use_elevation: bool
    etas: list[float]
    seed: int
    noise: float


class Inference(SeepageResult):
    """The result of ``infer_eta``. Its ``eta``, ``interval`` and ``reason`` are ``least_error``."""

    _kind = "seepage.inference"
    _mapped = None
    _units: ClassVar = {"noise": "m"}

    _parameters: _Parameters = field(alias="parameters")
    _heads: int = field(alias="heads")
    _heads_used: int = field(alias="heads_used")
    _f_ratio: float | None = field(alias="f_ratio")
    _p_value: float | None = field(alias="p_value")
    errors: Floats = field(
        "This is the mean of |beta| for each of ``etas``, in degrees. It is empty if no exponent "
        "could be tried."
    )
    correlations: Floats = field(
        "This is the rank correlation between a1 and |beta| for each of ``etas``."
    )
    _least_error: _StoredEstimate = field(alias="least_error")
    _crossing: _StoredEstimate = field(alias="crossing")

    @property
    def least_error(self) -> Estimate:
        """This exponent's paths fit the surveyed nodes best, by least squares."""
        return _restored(self._least_error)

    @property
    def crossing(self) -> Estimate:
        """The paper's estimate is the exponent at which |beta| is uncorrelated with a1."""
        return _restored(self._crossing)

    @property
    def eta(self) -> float | None:
        """This is the growth exponent, or None if the data don't determine it."""
        return self.least_error.eta

    @property
    def interval(self) -> tuple[float, float] | None:
        """This is the 95% confidence interval of ``eta``, or None if there is no estimate."""
        return self.least_error.interval

    @property
    def reason(self) -> str | None:
        """This says why there is no estimate, and is None if there is one."""
        return self.least_error.reason

    @property
    def noise(self) -> float | None:
        """This is the standard deviation of each surveyed coordinate, in metres.

        It is None in a result that release 0.1.0 saved.
        """
        return self._parameters.get("noise")

    @property
    def etas(self) -> Floats:
        """These exponents were tried in the coarse search."""
        return np.array(self._parameters["etas"])

    def summary(self) -> Summary:
        return {
            **self.least_error._asdict(),
            **{f"crossing_{name}": value for name, value in self.crossing._asdict().items()},
            "heads": self._heads,
            "heads_used": self._heads_used,
            "f_ratio": self._f_ratio,
            "p_value": self._p_value,
            "noise": self.noise,
        }

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the rank correlation and the mean error against the exponent.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        from thalweg.seepage._plot import ExponentCurve, draw_inference

        correlations = ExponentCurve(self.correlations, *self.crossing)
        return draw_inference(
            self.etas, correlations, ExponentCurve(self.errors, *self.least_error), ax
        )

    def __repr__(self) -> str:
        if self.interval is None:
            return f"<seepage.Inference: the data can't tell, as {self.reason}>"
        low, high = self.interval
        return f"<seepage.Inference: eta {self.eta:.2f}, from {low:.2f} to {high:.2f}>"


class _Findings(NamedTuple):
    """The fields of an Inference that come from retracting the streams."""

    least_error: Estimate
    crossing: Estimate
    heads_used: int = 0
    f_ratio: float | None = None
    p_value: float | None = None
    errors: Floats = frozen(np.empty(0))
    correlations: Floats = frozen(np.empty(0))


def _no_estimates(reason: str, heads_used: int = 0) -> _Findings:
    return _Findings(Estimate(None, None, reason), Estimate(None, None, reason), heads_used)


def _find_estimates(search: Search, etas: Floats, seed: int) -> _Findings:
    traces = search.scan(etas)
    heads = [int(head) for head in search.heads if all(head in trace for trace in traces)]
    if len(heads) < _MIN_HEADS:
        return _no_estimates(
            f"only {len(heads)} heads can be regrown at every exponent, "
            f"and {_MIN_HEADS} are needed",
            len(heads),
        )
    a1 = np.array([traces[0][head].a1[-1] for head in heads])
    beta, tangent = np.swapaxes([search.fit.angles(trace, heads) for trace in traces], 0, 1)
    errors = np.abs(beta)
    mean_errors = errors.mean(axis=1)
    best = mean_errors.argmin()
    f_ratio, p_value = f_test(beta[best], tangent[best])
    if p_value is None or p_value >= _SIGNIFICANCE:
        reason = "local symmetry regrows the heads no better than the tangent"
        least_error = crossing = Estimate(None, None, reason)
    else:
        eta, half_width = search.refine(etas, traces)
        least_error = _within(etas, eta, eta - half_width, eta + half_width)
        crossing = _bootstrap_crossing(etas, a1, errors, seed)
    correlations = _correlations(a1, errors)
    return _Findings(least_error, crossing, len(heads), f_ratio, p_value, mean_errors, correlations)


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
        ArrayLike | None, Option("These exponents are tried first. The default is 0 to 2.4 by 0.2.")
    ] = None,
    length: Annotated[
        float | None,
        Option("This length is removed from the mean tip. The default rises with the noise.", "m"),
    ] = None,
    noise: Annotated[
        float | None,
        Option(
            "Each surveyed coordinate has this standard deviation. By default it is estimated.", "m"
        ),
    ] = None,
    tolerance: Tolerance = DEFAULTS.tolerance,
    use_elevation: UseElevation = False,
    seed: Seed = 0,
    progress: Progress = False,
) -> Inference:
    """Find the exponent of the law that a surveyed network grew by, from ten heads or more.

    The streams are smoothed and retracted with each exponent. The estimate is the one whose paths
    of local symmetry pass closest to the surveyed nodes.

    Parameters
    ----------
    net : Network or result
        The streams, or a result whose ``network`` holds them.
    domain : Domain, Polygon or array_like
        The aquifer. A bare outline, in metres, is a closed domain with a recharge of 1 m/yr.
    progress : bool or callable
        True shows a progress bar. A function is called with the fraction done, and may raise
        an exception to cancel.

    Returns
    -------
    Inference
        The exponent with its 95% confidence interval, or the reason why there is none. Its
        ``network`` is the smoothed one, and its ``notes`` say what was repaired.

    Examples
    --------
    >>> infer_eta(tw.seepage.seeds([-0.5, 0.5], 1), tw.seepage.Domain.box()).reason
    'only 2 heads can be regrown at every exponent, and 10 are needed'
    """
    tried = _as_exponents(etas)
    length = None if length is None else as_length("length", length)
    noise = None if noise is None else as_number("noise", noise)
    if noise is not None and not 0 <= noise <= _core.max_coordinate:
        raise InputError(f"noise must be finite and not negative, not {noise:.15g}")
    setting = Setting.of(net, domain, use_elevation)
    if setting.net.length == 0:
        raise InputError("the network has no heads")
    noise, mean_link = measure_noise(setting.net, noise)
    survey = smooth_survey(setting, noise) if noise <= _MAX_NOISE * mean_link else None
    setting = setting if survey is None else setting._replace(net=survey.net)
    network = clipped_network(setting, tolerance)
    if survey is None:
        findings = _no_estimates(
            f"the noise of {noise:.3g} m is {noise / mean_link:.1%} of the mean link, "
            f"and the limit is {_MAX_NOISE:.0%}"
        )
    else:
        network = with_notes(network, survey.notes + network.notes)
        length = length or default_length(survey.net, noise, mean_link)
        with reporter(progress, "infer eta") as report:
            fit = PathFit(survey.curves, noise, mean_link)
            findings = _find_estimates(Search(setting, fit, length, tolerance, report), tried, seed)
    return Inference(
        network=network,
        parameters={
            "length": length,
            "tolerance": tolerance,
            "use_elevation": use_elevation,
            "etas": tried.tolist(),
            "seed": seed,
            "noise": noise,
        },
        heads=len(network.sources),
        heads_used=findings.heads_used,
        f_ratio=findings.f_ratio,
        p_value=findings.p_value,
        errors=findings.errors,
        correlations=findings.correlations,
        least_error=findings.least_error,
        crossing=findings.crossing,
        domain=pack(setting.domain),
    )
