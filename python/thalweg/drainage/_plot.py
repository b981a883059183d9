"""Pictures of the drainage models."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from thalweg._base._arrays import Floats
from thalweg._types._network import Network
from thalweg.plot._canvas import WATER, axes_or_new, frame_map
from thalweg.plot._network import draw_network, map_bounds


def draw_history(history: Floats, quantity: str, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax)
    ax.plot(history, color=WATER)
    ax.set(xlabel="step", ylabel=quantity)
    return ax


def draw_stages(stages: Mapping[str, Network]) -> Figure:
    """Draw networks side by side, as in Howard's Figure 2."""
    bounds = map_bounds(*(net.xy for net in stages.values()))
    width, height = np.ptp(bounds, axis=0)
    side = 6 / max(1, height / width / 1.3)
    figure = Figure(
        figsize=(side * len(stages) + 0.6, side * height / width + 0.9), layout="constrained"
    )
    for ax, (title, net) in zip(
        figure.subplots(1, len(stages), squeeze=False)[0], stages.items(), strict=True
    ):
        draw_network(net, ax).set_title(title)
        frame_map(ax, bounds)
        ax.label_outer()
    return figure
