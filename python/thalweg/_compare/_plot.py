"""Pictures of a real network beside the models."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from thalweg._base._arrays import Floats
from thalweg._compare._spread import Spread
from thalweg._types._network import Network
from thalweg._types._polygon import Polygon
from thalweg.plot._canvas import ACCENT, WATER, axes_or_new
from thalweg.plot._network import draw_network, map_bounds

_SCALES_AND_UNITS = {"density": (1000, ", per km"), "junction_angle": (1, ", degrees")}


def _by_measure(spreads: Sequence[Spread]) -> dict[str, list[Spread]]:
    """Group the spreads of the scored measures whose observed value is known and isn't zero."""
    groups: dict[str, list[Spread]] = {}
    for spread in spreads:
        if spread.measure != "sources" and abs(spread.observed) > 0:
            groups.setdefault(spread.measure, []).append(spread)
    return groups


def draw_spreads(spreads: Sequence[Spread], ax: Axes | None) -> Axes:
    ax = axes_or_new(ax, (11, 4.5))
    groups = _by_measure(spreads)
    models = dict.fromkeys(spread.model for spread in spreads)
    for k, model in enumerate(models):
        rows = [group[k] for group in groups.values()]
        ratios = [np.divide((row.low, row.median, row.high), row.observed) for row in rows]
        low, median, high = np.reshape(ratios, (-1, 3)).T
        x = np.arange(len(groups)) + 0.8 * ((k + 0.5) / len(models) - 0.5)
        ax.vlines(x, low, high, color=f"C{k}", linewidth=2)
        ax.plot(x, median, "o", color=f"C{k}", markersize=4, label=model)
    ax.axhline(1, color="black", linewidth=0.8)
    labels = [name.replace("_", " ") for name in groups]
    ax.set_xticks(range(len(groups)), labels, rotation=40, ha="right")
    ax.set_ylabel("model over the real river")
    ax.legend(frameon=False, ncols=3, fontsize="small", loc="lower center", bbox_to_anchor=(0.5, 1))
    return ax


def _draw_measure(
    ax: Axes, spreads: Sequence[Spread], samples: Mapping[str, Mapping[str, Floats]]
) -> None:
    """Draw the members of each model in a row, for one measure."""
    name, rows = spreads[0].measure, range(len(spreads))
    scale, unit = _SCALES_AND_UNITS.get(name, (1, ""))
    low, high = scale * np.transpose([(spread.low, spread.high) for spread in spreads])
    ax.hlines(rows, low, high, color=WATER, alpha=0.25, linewidth=9)
    for k, spread in enumerate(spreads):
        values = scale * samples[spread.model][name]
        ax.plot(values, np.full(len(values), k), ".", color=WATER, markersize=4)
    ax.axvline(scale * spreads[0].observed, color=ACCENT)
    ax.set(ylim=(len(rows) - 0.5, -0.5), xlabel=name.replace("_", " ") + unit)
    ax.set_yticks(rows, [spread.model for spread in spreads])


def report(
    networks: Mapping[str, Network],
    basin: Polygon,
    spreads: Sequence[Spread],
    samples: Mapping[str, Mapping[str, Floats]],
) -> Figure:
    """Draw a map of each network under its title, above a panel for each measure."""
    across, up = np.ptp(map_bounds(basin.xy), axis=0)
    height = min(13 / len(networks) * up / across, 4) + 0.4
    figure = Figure(figsize=(13, height + 5), layout="constrained")
    top, bottom = figure.subfigures(2, 1, height_ratios=(height, 5), squeeze=False)[:, 0]
    maps = top.subplots(1, len(networks), squeeze=False)[0]
    for ax, (title, net) in zip(maps, networks.items(), strict=True):
        draw_network(net, ax, basin).set_title(title)
        ax.set_axis_off()

    panels = list(bottom.subplots(2, 5, sharey=True).flat)
    for group in _by_measure(spreads).values():
        _draw_measure(panels.pop(0), group, samples)
    for ax in panels:
        ax.set_visible(False)
    bottom.suptitle("Members, their central 90%, and the real river as a line", fontsize="medium")
    return figure
