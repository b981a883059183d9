"""Graphs of a network's measures."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from thalweg._base._arrays import Floats
from thalweg._types._network import Network
from thalweg._types._polygon import Polygon
from thalweg.morphometry import Measures
from thalweg.plot._canvas import ACCENT, FOLIAGE, STILL_WATER, WATER, axes_or_new, explain
from thalweg.plot._network import draw_network


def _through_middle(log_x: Floats, y: Floats, slope: float) -> Floats:
    """A least-squares line passes through the mean of its points."""
    fitted: Floats = np.exp(np.log(y).mean() + slope * (log_x - log_x.mean()))
    return fitted


def draw_horton(m: Measures, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax)
    if m.bifurcation_ratio_fit is None:
        return explain(ax, "Horton plot", m.reasons["bifurcation_ratio"])
    orders = np.arange(1.0, m.order + 1)
    for values, ratio, sign, label, colour in (
        (m.stream_counts, m.bifurcation_ratio_fit, -1, "count, $R_B$", WATER),
        (m.mean_lengths, m.length_ratio_fit, 1, "length, $R_L$", ACCENT),
        (m.mean_areas, m.area_ratio_fit, 1, "area, $R_A$", FOLIAGE),
    ):
        if values is not None and ratio is not None:
            shown = np.divide(values, values[0] if sign > 0 else 1)
            ax.semilogy(orders, shown, "o", color=colour, label=f"{label} = {ratio:.2f}")
            ax.plot(orders, _through_middle(orders, shown, sign * np.log(ratio)), color=colour)
    ax.set(xticks=orders, xlabel="Strahler order", ylabel="count, or relative mean")
    ax.legend(frameon=False, loc="upper center", fontsize="small")
    return ax


def draw_hack(m: Measures, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax)
    if m.hack_exponent is None or m.hack_range is None:
        return explain(ax, "Hack's law", m.reasons["hack_exponent"])
    positive = (m.hack.x > 0) & (m.hack.y > 0)
    area, length = m.hack.x[positive], m.hack.y[positive]
    stride = len(area) // 20_000 + 1
    ax.loglog(area[::stride], length[::stride], ".", color=STILL_WATER, markersize=3)
    in_fit = (area >= m.hack_range[0]) & (area <= m.hack_range[1])
    area, length = area[in_fit], length[in_fit]
    fitted = _through_middle(np.log(area), length, m.hack_exponent)
    ends = [area.argmin(), area.argmax()]
    ax.plot(area[ends], fitted[ends], color=WATER, label=f"Hack's exponent {m.hack_exponent:.2f}")
    ax.set(xlabel="area (m²)", ylabel="length from the divide (m)")
    ax.legend(frameon=False, fontsize="small")
    return ax


def draw_angles(m: Measures, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax)
    if m.junction_angle is None:
        return explain(ax, "angles", m.reasons["junction_angle"])
    total = m.junctions.observed.total
    edges = np.arange(-7.5, max(180, total.max()) + 15, 15).tolist()
    ax.hist(total, edges, color=STILL_WATER, edgecolor="white")
    ax.axvline(m.junction_angle, color=WATER, label="mean")
    for model, colour in (("minimum_power", ACCENT), ("horton", FOLIAGE)):
        mean = m.junctions.predicted(model, z=m.z).total.mean()  # type: ignore[arg-type]
        ax.axvline(mean, color=colour, linestyle="--", label=model.replace("_", " "))
    ax.set(xlabel="junction angle (degrees)", ylabel="junctions", xlim=(0, edges[-1]))
    ax.legend(frameon=False, fontsize="small")
    return ax


def report(net: Network, basin: Polygon | None, m: Measures) -> Figure:
    figure = Figure(figsize=(13, 7.5), layout="constrained")
    left, right = figure.subfigures(1, 2, width_ratios=(1, 1.2), squeeze=False)[0]
    draw_network(net, left.add_subplot(), basin).set_title(f"Order {m.order}, {m.sources} sources")
    horton, hack, angles, width = right.subplots(2, 2).flat
    draw_horton(m, horton)
    draw_hack(m, hack)
    draw_angles(m, angles)
    width.fill_between(*m.width_function, step="mid", color=STILL_WATER)
    width.set(xlabel="distance to the outlet (m)", ylabel="channels")
    width.locator_params(axis="x", nbins=4)
    return figure
