"""The parts that all pictures use: axes, map scales, lines of true width, and saving."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from thalweg._base._arrays import Floats
from thalweg._base._files import PathLike, writing
from thalweg.plot._formats import PICTURE_SUFFIXES

WATER = "#14508c"
STILL_WATER = "#6fb3c9"
LAND = "#f6f3ea"
WALL = "#5b5148"
ACCENT = "#b5651d"
FOLIAGE = "#4f6b43"


def axes_or_new(ax: Axes | None, size: tuple[float, float] = (7, 4)) -> Axes:
    if ax is not None:
        return ax
    # pyplot is imported only here, since it picks a display backend and keeps its figures alive.
    from matplotlib import pyplot

    return pyplot.figure(figsize=size, layout="constrained").add_subplot()


def explain(ax: Axes, subject: str, reason: str) -> Axes:
    """Fill the axes with the reason why there is nothing to draw."""
    ax.text(0.5, 0.5, f"No {subject}:\n{reason}", ha="center", va="center", transform=ax.transAxes)
    ax.set(xticks=[], yticks=[])
    return ax


class Channels(LineCollection):
    """Lines whose width is in the map's units at any zoom, but never less than 0.6 points."""

    def __init__(self, lines: Sequence[Floats], width: float, **style: Any) -> None:
        super().__init__(lines, joinstyle="round", capstyle="butt", **style)
        self._map_width = width

    def draw(self, renderer: RendererBase) -> None:
        if self.axes is not None:
            (left, _), (right, _) = self.axes.transData.transform([(0, 0), (self._map_width, 0)])
            self.set_linewidth(max(0.6, abs(right - left) * 72 / self.axes.figure.dpi))
        super().draw(renderer)


def bounds_of(lines: Sequence[Floats], margin: float = 0.0) -> Floats:
    """Give the lower left and upper right corners of a box around the lines."""
    low = np.min([line.min(axis=0) for line in lines], axis=0)
    high = np.max([line.max(axis=0) for line in lines], axis=0)
    return np.array([low - margin, high + margin])


def frame_map(ax: Axes, bounds: Floats) -> None:
    """Show ``bounds`` at equal scales. The data stay in metres, even if the labels are in km."""
    scale, unit = (1000.0, "km") if np.ptp(bounds, axis=0).max() > 3000 else (1.0, "m")
    ax.set_facecolor(LAND)
    ax.set_aspect("equal")
    ax.set(xlim=bounds[:, 0], ylim=bounds[:, 1], xlabel=f"x ({unit})", ylabel=f"y ({unit})")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value / scale + 0.0:.10g}"))


def widened(bounds: Floats, least: float, most: float) -> Floats:
    """Grow bounds about their centre until height over width is from ``least`` to ``most``."""
    width, height = np.ptp(bounds, axis=0)
    half = np.array([max(width, height / most), max(height, width * least)]) / 2
    return np.array([bounds.mean(axis=0) - half, bounds.mean(axis=0) + half])


def save_figure(figure: Figure, path: PathLike) -> None:
    with writing(path, PICTURE_SUFFIXES) as draft:
        figure.savefig(draft, dpi=130)
