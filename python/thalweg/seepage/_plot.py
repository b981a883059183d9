"""Pictures of the seepage model."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize

from thalweg._base._arrays import Floats
from thalweg._types._network import Network
from thalweg.plot._canvas import ACCENT, WATER, axes_or_new, bounds_of, explain, frame_map
from thalweg.plot._network import draw_outline, draw_streams, map_bounds
from thalweg.seepage._domain import Domain


def _periodic_copies(net: Network, domain: Domain) -> Network:
    """Copy the streams of a periodic domain by each shift that brings some into the box."""
    if not domain.periodic or len(net) == 0:
        return net
    left, period = domain.outline.xy[:, 0].min(), np.ptp(domain.outline.xy[:, 0])
    shifts = np.unique((net.xy[:, 0] - left) // period)
    xy = np.vstack([net.xy - (shift * period, 0) for shift in shifts])
    first = len(net) * np.arange(len(shifts))[:, None]
    receiver = np.where(net.receiver < 0, -1, net.receiver + first).ravel()
    return Network(xy, receiver, age=None if net.age is None else np.tile(net.age, len(shifts)))


def _frame(net: Network, domain: Domain, ax: Axes) -> None:
    draw_outline(domain.outline, ax)
    if domain.periodic:
        for artist in (*ax.lines, *ax.collections):
            artist.set_clip_path(ax.patches[-1])
    frame_map(ax, _view(net, domain))


def _view(net: Network, domain: Domain) -> Floats:
    """Give the bounds of the domain, less what lies far beyond the streams, as in a tall box."""
    whole = bounds_of(domain.outline.rings)
    if len(net) == 0:
        return map_bounds(whole)
    margin = 0.5 * max(np.ptp(net.xy, axis=0).max(), np.ptp(whole, axis=0).min())
    return map_bounds(np.clip(bounds_of([net.xy], margin), whole[0], whole[1]))


def draw_field(
    net: Network, domain: Domain, height: Callable[[Floats], Floats], ax: Axes | None
) -> Axes:
    """Draw contours of ``height``, a function of points, with the streams over them."""
    ax = axes_or_new(ax, (7, 7))
    net = _periodic_copies(net, domain)
    view = _view(net, domain)
    counts = np.ceil(450 * np.ptp(view, axis=0) / np.ptp(view, axis=0).max()).astype(int)
    x, y = np.meshgrid(*(np.linspace(view[0, k], view[1, k], counts[k]) for k in (0, 1)))
    bands = ax.contourf(x, y, height(np.dstack([x, y])), 20, cmap="YlGnBu")
    ax.figure.colorbar(
        bands, cax=ax.inset_axes((1.02, 0, 0.025, 1)), label="height of the water table (m)"
    )
    draw_streams(net, ax, widest=1.8, colour="black")
    _frame(net, domain, ax)
    return ax


def draw_ages(net: Network, domain: Domain, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax, (7, 6))
    net = _periodic_copies(net, domain)
    flowing = net.receiver >= 0
    ages = np.zeros(len(net)) if net.age is None else net.age
    lines = LineCollection(
        list(np.stack([net.xy[flowing], net.xy[net.receiver[flowing]]], axis=1)),
        array=ages[flowing],
        cmap="viridis_r",
        norm=Normalize(0, ages.max(initial=0) or 1),
        linewidths=0.6 + 0.6 * net.strahler[flowing],
        capstyle="round",
    )
    ax.add_collection(lines)
    ax.figure.colorbar(lines, cax=ax.inset_axes((1.02, 0, 0.025, 1)), label="age (years)")
    _frame(net, domain, ax)
    return ax


def draw_errors(beta: Floats, tangent: Floats, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax)
    known = ~np.isnan(beta)
    ax.hist(
        [beta[known], tangent[known]],
        21,
        color=[WATER, ACCENT],
        label=["local symmetry", "tangent"],
    )
    ax.set(xlabel="error (degrees)", ylabel="heads")
    ax.legend(frameon=False)
    return ax


class ExponentCurve(NamedTuple):
    """A statistic at each exponent that was tried, and the estimate that is drawn with it."""

    values: Floats
    eta: float | None
    interval: tuple[float, float] | None
    reason: str | None


def draw_inference(
    etas: Floats, correlations: ExponentCurve, errors: ExponentCurve, ax: Axes | None
) -> Axes:
    ax = axes_or_new(ax)
    if len(errors.values) == 0:
        return explain(ax, "curve", str(errors.reason))
    ax.axhline(0, color="grey", linewidth=0.6)
    twin = ax.twinx()
    for axes, curve, colour, label in (
        (ax, correlations, ACCENT, "rank correlation of a1 and |beta|"),
        (twin, errors, WATER, "mean |beta| (degrees)"),
    ):
        axes.plot(etas, curve.values, ".-", color=colour)
        axes.set_ylabel(label, color=colour)
        if curve.interval is not None:
            ax.axvspan(*curve.interval, color=colour, alpha=0.2, linewidth=0)
        if curve.eta is not None:
            ax.axvline(curve.eta, color=colour, linewidth=0.8)
    ax.set(
        xlabel="eta",
        title="The data can't tell" if errors.eta is None else f"eta = {errors.eta:.2f}",
    )
    twin.set_ylim(bottom=0)
    return ax
