"""The paper's test of local symmetry: retract the tips, and grow them again."""

from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

import numpy as np

from thalweg._base._arrays import Floats, Indices, frozen
from thalweg._base._errors import InputError
from thalweg._base._options import Option, with_options
from thalweg._base._progress import Progress, reporter
from thalweg._base._result import Result
from thalweg._core import seepage as core
from thalweg._types._network import Network
from thalweg.seepage._setting import AnyDomain, Eta, SeepageResult, Setting, Tolerance, UseElevation

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Removed: TypeAlias = Annotated[
    float | None,
    Option("Removed from the mean tip. Default a quarter of the median head link.", "m"),
]


def f_test(beta: Floats, tangent: Floats) -> tuple[float | None, float | None]:
    """The tangent's mean square error over that of local symmetry, and its p-value."""
    from scipy.special import fdtrc

    known = ~np.isnan(beta)
    count, squares = int(known.sum()), float(np.square(beta[known]).sum())
    if count < 2 or squares == 0:
        return None, None
    ratio = float(np.square(tangent[known]).sum()) / squares
    return ratio, float(fdtrc(count, count, ratio))


class Regrowth(SeepageResult):
    """What ``regrow`` returns. Angles are in degrees, and NaN for a head that can't tell."""

    _kind = "seepage.regrowth"

    @property
    def tips(self) -> Indices:
        """The heads, as nodes of ``network``."""
        return frozen(np.asarray(self._fields["tips"]))

    @property
    def a1(self) -> Floats:
        """At each head, as it is now."""
        return frozen(np.asarray(self._fields["a1"]))

    @property
    def lengths(self) -> Floats:
        """The metres removed from each head."""
        return frozen(np.asarray(self._fields["lengths"]))

    @property
    def beta(self) -> Floats:
        """From each head's real course to the regrown one, anticlockwise."""
        return frozen(np.asarray(self._fields["beta"]))

    @property
    def tangent(self) -> Floats:
        """The same for the null model, which goes straight on."""
        return frozen(np.asarray(self._fields["tangent"]))

    @property
    def f_ratio(self) -> float | None:
        """The mean square of ``tangent`` over that of ``beta``."""
        return f_test(self.beta, self.tangent)[0]

    @property
    def p_value(self) -> float | None:
        """The chance of so high a ratio if local symmetry were no better."""
        return f_test(self.beta, self.tangent)[1]

    def summary(self) -> dict[str, Any]:
        known = ~np.isnan(self.beta)
        errors = {
            f"mean_{name}_error": float(np.abs(angles[known]).mean()) if known.any() else None
            for name, angles in (("symmetry", self.beta), ("tangent", self.tangent))
        }
        counts = {"heads": len(self.tips), "heads_used": int(known.sum())}
        return counts | errors | {"f_ratio": self.f_ratio, "p_value": self.p_value}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the distributions of both errors."""
        from thalweg.seepage._plot import draw_errors

        return draw_errors(self, ax)

    def __repr__(self) -> str:
        return "<seepage.Regrowth: {heads_used} of {heads} heads, F {f_ratio}>".format(
            **self.summary()
        )


@with_options
def regrow(
    net: Network | Result,
    domain: AnyDomain,
    *,
    eta: Eta = 1.0,
    length: Removed = None,
    tolerance: Tolerance = 1e-4,
    use_elevation: UseElevation = False,
    progress: Progress = False,
) -> Regrowth:
    """Take each head back by the growth law, regrow it in five steps, and measure the error.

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
        streams, clipping, (columns,) = core.regrow(
            setting.for_core(), [eta], length, tolerance, report
        )
    order = np.argsort(columns[0])
    names = ("tips", "a1", "lengths", "beta", "tangent")
    fields = {name: column[order] for name, column in zip(names, columns, strict=True)}
    return Regrowth(
        setting.network(streams, clipping, aged=False),
        {"eta": eta, "length": length, "tolerance": tolerance, "use_elevation": use_elevation},
        fields | setting.fields(),
    )
