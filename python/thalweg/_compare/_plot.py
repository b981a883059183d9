"""A real network beside the models."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from thalweg._compare import Comparison
from thalweg.plot._canvas import ACCENT, WATER, axes_or_new
from thalweg.plot._network import draw_network, map_bounds


def _scored(comparison: Comparison) -> dict[str, float]:
    known = {name: value for name, value in comparison.observed.items() if value}
    return {name: value for name, value in known.items() if name != "sources"}


def draw_spreads(comparison: Comparison, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax, (11, 4.5))
    observed, table = _scored(comparison), comparison.table()
    for k, model in enumerate(comparison.samples):
        rows = (table["model"] == model) & np.isin(table["measure"], list(observed))
        low, median, high = (
            table[c][rows] / table["observed"][rows] for c in ("low", "median", "high")
        )
        x = np.arange(len(observed)) + 0.8 * ((k + 0.5) / len(comparison.samples) - 0.5)
        ax.vlines(x, low, high, color=f"C{k}", linewidth=2)
        ax.plot(x, median, "o", color=f"C{k}", markersize=4, label=model)
    ax.axhline(1, color="black", linewidth=0.8)
    ax.set_xticks(
        range(len(observed)), [name.replace("_", " ") for name in observed], rotation=40, ha="right"
    )
    ax.set_ylabel("model over the real river")
    ax.legend(frameon=False, ncols=3, fontsize="small", loc="lower center", bbox_to_anchor=(0.5, 1))
    return ax


def report(comparison: Comparison) -> Figure:
    """A member of each model, above a panel for each measure."""
    networks = {"the real river": comparison.network} | comparison.examples
    across, up = np.ptp(map_bounds(comparison.basin.xy), axis=0)
    height = min(13 / len(networks) * up / across, 4) + 0.4
    figure = Figure(figsize=(13, height + 5), layout="constrained")
    top, bottom = figure.subfigures(2, 1, height_ratios=(height, 5), squeeze=False)[:, 0]
    for ax, (title, net) in zip(
        top.subplots(1, len(networks), squeeze=False)[0], networks.items(), strict=True
    ):
        draw_network(net, ax, comparison.basin).set_title(title)
        ax.set_axis_off()

    panels = list(bottom.subplots(2, 5, sharey=True).flat)
    table, models = comparison.table(), list(comparison.samples)
    for name, observed in _scored(comparison).items():
        ax, rows = panels.pop(0), table["measure"] == name
        scale, unit = {"density": (1000, ", per km"), "junction_angle": (1, ", degrees")}.get(
            name, (1, "")
        )
        ax.hlines(
            range(len(models)),
            scale * table["low"][rows],
            scale * table["high"][rows],
            color=WATER,
            alpha=0.25,
            linewidth=9,
        )
        for k, model in enumerate(models):
            values = scale * comparison.samples[model][name]
            ax.plot(values, np.full(len(values), k), ".", color=WATER, markersize=4)
        ax.axvline(scale * observed, color=ACCENT)
        ax.set(ylim=(len(models) - 0.5, -0.5), xlabel=name.replace("_", " ") + unit)
        ax.set_yticks(range(len(models)), models)
    for ax in panels:
        ax.set_visible(False)
    bottom.suptitle("Members, their central 90%, and the real river as a line", fontsize="medium")
    return figure
