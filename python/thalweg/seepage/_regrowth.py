"""The paper's test of local symmetry: retract the tips, and grow them again."""

from typing import TYPE_CHECKING, Annotated, TypeAlias

import numpy as np

from thalweg._base._arrays import Floats, Indices
from thalweg._base._errors import InputError
from thalweg._base._options import Option, with_options
from thalweg._base._progress import Progress, reporter
from thalweg._base._result import Result, Summary, pack
from thalweg._core import seepage as core
from thalweg._types._network import Network
from thalweg._types._record import field
from thalweg.seepage._setting import (
    DEFAULTS,
    AnyDomain,
    Eta,
    SeepageResult,
    Setting,
    Tolerance,
    UseElevation,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_RemovedLength: TypeAlias = Annotated[
    float | None,
    Option(
        "This length is removed from the mean tip. The default is a quarter of the median "
        "length of the exterior links.",
        "m",
    ),
]


def f_test(beta: Floats, tangent: Floats) -> tuple[float | None, float | None]:
    """Give the tangent's mean square error over that of local symmetry, and its p-value."""
    from scipy.special import fdtrc

    known = ~np.isnan(beta)
    count, squares = int(known.sum()), float(np.square(beta[known]).sum())
    if count < 2 or squares == 0:
        return None, None
    ratio = float(np.square(tangent[known]).sum()) / squares
    return ratio, float(fdtrc(count, count, ratio))


class Regrowth(SeepageResult):
    """The result of ``regrow``. An angle is NaN for a head that is too short or slow to test."""

    _kind = "seepage.regrowth"

    tips: Indices = field("These nodes of ``network`` are the heads.")
    a1: Floats = field("This is a1 at each head before the retraction, in m^(5/2)/yr.")
    lengths: Floats = field("This length was removed from each head, in metres.")
    beta: Floats = field(
        "This is the anticlockwise angle from each observed path to the regrown one, in degrees."
    )
    tangent: Floats = field(
        "This is the anticlockwise angle from each observed path to its tangent at the retracted "
        "tip, in degrees. Growth along the tangent is the null model."
    )

    @property
    def f_ratio(self) -> float | None:
        """The F statistic is the mean square of ``tangent`` over that of ``beta``."""
        return f_test(self.beta, self.tangent)[0]

    @property
    def p_value(self) -> float | None:
        """This is the probability of so high an ``f_ratio`` if local symmetry were no better."""
        return f_test(self.beta, self.tangent)[1]

    def summary(self) -> Summary:
        known = ~np.isnan(self.beta)
        errors = {
            f"mean_{name}_error": float(np.abs(angles[known]).mean()) if known.any() else None
            for name, angles in (("symmetry", self.beta), ("tangent", self.tangent))
        }
        counts = {"heads": len(self.tips), "heads_used": int(known.sum())}
        return counts | errors | {"f_ratio": self.f_ratio, "p_value": self.p_value}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw histograms of the errors of local symmetry and of the tangent.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        from thalweg.seepage._plot import draw_errors

        return draw_errors(self.beta, self.tangent, ax)

    def __repr__(self) -> str:
        return "<seepage.Regrowth: {heads_used} of {heads} heads, F {f_ratio}>".format(
            **self.summary()
        )


@with_options
def regrow(
    net: Network | Result,
    domain: AnyDomain,
    *,
    eta: Eta = DEFAULTS.eta,
    length: _RemovedLength = None,
    tolerance: Tolerance = DEFAULTS.tolerance,
    use_elevation: UseElevation = False,
    progress: Progress = False,
) -> Regrowth:
    """Test local symmetry: retract each head, regrow it in five steps, and measure the error.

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
    Regrowth
        The error in the direction of each head, in degrees, and an F test against the tangent.

    Examples
    --------
    >>> domain = tw.seepage.Domain.box()
    >>> test = regrow(tw.seepage.grow(tw.seepage.seeds(-0.5), domain, length=0.8), domain)
    >>> bool(abs(test.beta[0]) < abs(test.tangent[0]) / 10)
    True
    """
    setting = Setting.of(net, domain, use_elevation)
    net = setting.net
    if len(net.sources) == 0:
        raise InputError("the network has no heads")
    if length is None:
        links = np.bincount(net.links.label + 1, net.segment_lengths)[1:]
        length = float(np.median(links[net.links.label[net.sources]])) / 4
    with reporter(progress, "regrow") as report:
        outcome = core.regrow(setting.for_core(), [eta], length, tolerance, report)
    (heads,) = outcome["by_eta"]
    order = np.argsort(heads["tips"])
    return Regrowth(
        network=setting.network(outcome, with_age=False),
        parameters={
            "eta": eta,
            "length": length,
            "tolerance": tolerance,
            "use_elevation": use_elevation,
        },
        tips=heads["tips"][order],
        a1=heads["a1"][order],
        lengths=heads["lengths"][order],
        beta=heads["beta"][order],
        tangent=heads["tangent"][order],
        domain=pack(setting.domain),
    )
