"""Graphs of a network's measures."""

import itertools
import textwrap
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure, SubFigure

from thalweg._base._arrays import Floats
from thalweg._types._network import Network
from thalweg._types._polygon import Polygon
from thalweg.morphometry._profiles import Graphs
from thalweg.plot._canvas import ACCENT, FOLIAGE, STILL_WATER, WATER, axes_or_new, explain
from thalweg.plot._network import draw_network


class OrderSeries(NamedTuple):
    """A quantity has one value for each Strahler order, and Horton's ratio if that is defined."""

    values: Sequence[float]
    ratio: float | None


def _fitted_line(log_x: Floats, y: Floats, slope: float) -> Floats:
    """Evaluate the least-squares line of log y, which passes through the mean of its points."""
    fitted: Floats = np.exp(np.log(y).mean() + slope * (log_x - log_x.mean()))
    return fitted


def draw_reason(subject: str, reason: str, ax: Axes | None) -> Axes:
    """Say why a graph can't be drawn."""
    return explain(axes_or_new(ax), subject, textwrap.fill(reason, 40))


def draw_horton(
    counts: OrderSeries, lengths: OrderSeries, areas: OrderSeries, ax: Axes | None
) -> Axes:
    ax = axes_or_new(ax)
    orders = np.arange(1.0, len(counts.values) + 1)
    for (values, ratio), sign, label, colour in (
        (counts, -1, "count, $R_B$", WATER),
        (lengths, 1, "length, $R_L$", ACCENT),
        (areas, 1, "area, $R_A$", FOLIAGE),
    ):
        if ratio is not None:
            shown = np.divide(values, values[0] if sign > 0 else 1)
            ax.semilogy(orders, shown, "o", color=colour, label=f"{label} = {ratio:.2f}")
            ax.plot(orders, _fitted_line(orders, shown, sign * np.log(ratio)), color=colour)
    ax.set(xticks=orders, xlabel="Strahler order", ylabel="count, or relative mean")
    ax.legend(frameon=False, loc="upper center", fontsize="small")
    return ax


def draw_hack(
    area: Floats, length: Floats, exponent: float, fit_range: tuple[float, float], ax: Axes | None
) -> Axes:
    ax = axes_or_new(ax)
    positive = (area > 0) & (length > 0)
    area, length = area[positive], length[positive]
    stride = len(area) // 20_000 + 1
    ax.loglog(area[::stride], length[::stride], ".", color=STILL_WATER, markersize=3)
    in_fit = (area >= fit_range[0]) & (area <= fit_range[1])
    area, length = area[in_fit], length[in_fit]
    fitted = _fitted_line(np.log(area), length, exponent)
    ends = [area.argmin(), area.argmax()]
    ax.plot(area[ends], fitted[ends], color=WATER, label=f"Hack's exponent {exponent:.2f}")
    ax.set(xlabel="area (m²)", ylabel="length from the divide (m)")
    ax.legend(frameon=False, fontsize="small")
    return ax


def draw_angles(
    total: Floats, mean: float, predicted_means: Mapping[str, float], ax: Axes | None
) -> Axes:
    """Draw a histogram of the angles between inflows, with the means of two models."""
    ax = axes_or_new(ax)
    edges = np.arange(-7.5, max(180, total.max()) + 15, 15).tolist()
    ax.hist(total, edges, color=STILL_WATER, edgecolor="white")
    ax.axvline(mean, color=WATER, label="mean")
    for (model, angle), colour in zip(predicted_means.items(), (ACCENT, FOLIAGE), strict=True):
        ax.axvline(angle, color=colour, linestyle="--", label=model.replace("_", " "))
    ax.set(xlabel="junction angle (degrees)", ylabel="junctions", xlim=(0, edges[-1]))
    ax.legend(frameon=False, fontsize="small")
    return ax


def draw_width_function(distance: Floats, channels: Floats, ax: Axes) -> None:
    ax.fill_between(distance, channels, step="mid", color=STILL_WATER)
    ax.set(xlabel="distance to the outlet (m)", ylabel="channels")
    ax.locator_params(axis="x", nbins=4)


def _draw_streams(graphs: Graphs, x: Floats, label: str, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax)
    points = np.column_stack([x, graphs.elevation])
    trunk, *others = (points[start:end] for start, end in itertools.pairwise(graphs.offsets))
    if others:
        ax.add_collection(
            LineCollection(others, color=STILL_WATER, linewidth=0.7, zorder=1, label="tributaries")
        )
    ax.plot(*trunk.T, color=WATER, label="trunk")
    ax.set(xlabel=label, ylabel="elevation (m)")
    ax.locator_params(axis="x", nbins=5)
    return ax


def draw_profile(graphs: Graphs, ax: Axes | None) -> Axes:
    scale, unit = (1000.0, "km") if graphs.distance.max() > 3000 else (1.0, "m")
    ax = _draw_streams(graphs, graphs.distance / scale, f"distance to the outlet ({unit})", ax)
    ax.legend(frameon=False, loc="upper left", fontsize="small")
    return ax


def draw_chi(graphs: Graphs, concavity: float, ax: Axes | None) -> Axes:
    label = rf"$\chi$ (m), at concavity {concavity:.2f} and $A_0$ = 1 m²"
    return _draw_streams(graphs, graphs.chi, label, ax)


def draw_slope_area(graphs: Graphs, concavity: float, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax)
    ax.loglog(graphs.area, graphs.slope, "o", color=STILL_WATER, label="mean of a bin")
    if len(graphs.area):
        fitted = _fitted_line(np.log(graphs.area), graphs.slope, -concavity)
        ax.plot(graphs.area, fitted, color=WATER, label=f"concavity {concavity:.2f}")
    ax.set(xlabel="area (m²)", ylabel="slope")
    ax.legend(frameon=False, fontsize="small")
    return ax


def draw_report(
    net: Network, basin: Polygon | None, title: str, graphs: Sequence[Callable[[Axes], object]]
) -> Figure:
    """Lay out a map of the network beside four graphs, and any other graphs in a row below."""
    beside, below = graphs[:4], graphs[4:]
    figure = Figure(figsize=(13, 11.25 if below else 7.5), layout="constrained")
    top: Figure | SubFigure = figure
    if below:
        top, bottom = figure.subfigures(2, 1, height_ratios=(2, 1), squeeze=False)[:, 0]
        for draw, ax in zip(below, bottom.subplots(1, len(below), squeeze=False).flat, strict=True):
            draw(ax)
    left, right = top.subfigures(1, 2, width_ratios=(1, 1.2), squeeze=False)[0]
    draw_network(net, left.add_subplot(), basin).set_title(title)
    for draw, ax in zip(beside, right.subplots(2, 2).flat, strict=True):
        draw(ax)
    return figure
