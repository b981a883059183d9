"""Pictures of the drainage models."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from thalweg._types._network import Network
from thalweg.drainage import Annealing, Run
from thalweg.plot._canvas import WATER, axes_or_new, frame_map
from thalweg.plot._network import draw_network, map_bounds


def draw_history(run: Run, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax)
    ax.plot(run.history, color=WATER)
    ax.set(xlabel="step", ylabel="energy" if isinstance(run, Annealing) else "power")
    return ax


def report(stages: Mapping[str, Network]) -> Figure:
    """Networks side by side, as in Howard's Figure 2."""
    bounds = map_bounds(*(net.xy for net in stages.values()))
    across, up = np.ptp(bounds, axis=0)
    side = 6 / max(1, up / across / 1.3)
    figure = Figure(
        figsize=(side * len(stages) + 0.6, side * up / across + 0.9), layout="constrained"
    )
    for ax, (title, net) in zip(
        figure.subplots(1, len(stages), squeeze=False)[0], stages.items(), strict=True
    ):
        draw_network(net, ax).set_title(title)
        frame_map(ax, bounds)
        ax.label_outer()
    return figure
