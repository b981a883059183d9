"""Pictures of a meander run."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import NullFormatter

from thalweg._base._arrays import Floats
from thalweg._types._centerline import Centerline
from thalweg._types._polygon import Polygon
from thalweg.plot._canvas import (
    ACCENT,
    STILL_WATER,
    WALL,
    WATER,
    Channels,
    axes_or_new,
    bounds_of,
    frame_map,
    widened,
)

AGE_COLOURS = LinearSegmentedColormap.from_list("age", ["#f3dd9b", "#d9a45b", "#9a8a4a", "#4f6b43"])


class Belt(NamedTuple):
    """Holds what the map of a meander belt shows."""

    times: Floats
    centerlines: Sequence[Centerline]
    oxbows: Sequence[tuple[float, Floats]]
    """Each oxbow has the year of its cutoff and the points of its loop."""
    valley: Polygon | None
    valley_width: float | None

    @property
    def final(self) -> Centerline:
        return self.centerlines[-1]


class Evolution(NamedTuple):
    """Holds the sinuosity and the mean rate (m/yr) at some times (years)."""

    time: Floats
    sinuosity: Floats
    mean_rate: Floats


class RateSamples(NamedTuple):
    """Holds the magnitudes of W/R and of both rates (m/yr) at many nodes."""

    curvature: Floats
    nominal: Floats
    adjusted: Floats


def belt_bounds(belt: Belt) -> Floats:
    lines = [line.xy for line in belt.centerlines] + [xy for _, xy in belt.oxbows]
    return widened(bounds_of(lines, margin=3 * belt.final.width), 0.15, 1.3)


def draw_walls(belt: Belt, ax: Axes) -> None:
    if belt.valley is not None:
        for ring in belt.valley.rings:
            ax.fill(*ring.T, fill=False, color=WALL, linewidth=1.2, zorder=4)
    elif belt.valley_width is not None:
        start, end = belt.centerlines[0].xy[[0, -1]]
        across = (end - start)[::-1] * [-1, 1] / np.hypot(*(end - start))
        for side in (-0.5, 0.5):
            # The walls hold the centerline, so the bank reaches half a width further.
            shift = side * (belt.valley_width + belt.final.width) * across
            ax.axline(start + shift, end + shift, color=WALL, linewidth=1.2, zorder=4)


def draw_belt(belt: Belt, ax: Axes | None, *, colour_bar: bool = True) -> Axes:
    ax = axes_or_new(ax, (10, 5))
    width, end = belt.final.width, belt.times[-1]
    ages = ScalarMappable(Normalize(0, end or 1), AGE_COLOURS)
    # Layers are drawn in order of time, so that the river reworks older deposits and oxbows.
    layers = [
        (time, line.xy, AGE_COLOURS(1 - time / end))
        for time, line in zip(belt.times[:-1], belt.centerlines, strict=False)
    ]
    layers += [(time, xy, STILL_WATER) for time, xy in belt.oxbows]
    layers.sort(key=lambda layer: layer[0])
    colours = [colour for _, _, colour in layers]
    ax.add_collection(Channels([xy for _, xy, _ in layers], width, colors=colours, zorder=1))
    ax.add_collection(Channels([belt.final.xy], width, color=WATER, zorder=3))
    draw_walls(belt, ax)
    frame_map(ax, belt_bounds(belt))
    ax.set_title(f"Year {end:g}: sinuosity {belt.final.sinuosity:.2f}, cutoffs {len(belt.oxbows)}")
    if colour_bar:
        ax.figure.colorbar(ages, cax=ax.inset_axes((1.015, 0, 0.015, 1)), label="age (years)")
    return ax


def draw_history(history: Evolution, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax)
    ax.plot(history.time, history.sinuosity, color=WATER)
    ax.set_xlabel("time (years)")
    ax.set_ylabel("sinuosity", color=WATER)
    twin = ax.twinx()
    twin.plot(history.time, history.mean_rate, color=ACCENT, linewidth=0.8)
    twin.set_ylabel("mean rate (m/yr)", color=ACCENT)
    twin.set_ylim(bottom=0)
    return ax


def draw_rates(samples: RateSamples, ax: Axes | None) -> Axes:
    """Draw the mean rates in bins of R/W, as in Figure 1a of Howard and Knutson (1984)."""
    ax = axes_or_new(ax)
    curvature, nominal, adjusted = samples
    edges = np.geomspace(0.7, 30, 22)
    middles = np.sqrt(edges[1:] * edges[:-1])
    radius = 1 / np.maximum(curvature, 1e-9)
    counts = np.histogram(radius, edges)[0]
    is_sampled = counts >= 5
    for rates, label, colour in ((nominal, "nominal", ACCENT), (adjusted, "actual", WATER)):
        totals = np.histogram(radius, edges, weights=rates)[0]
        ax.plot(
            middles[is_sampled],
            totals[is_sampled] / counts[is_sampled],
            ".-",
            color=colour,
            label=label,
        )
    ax.set(xlim=edges[[0, -1]], xscale="log", xlabel="R / W", ylabel="mean rate (m/yr)")
    ax.set_xticks([1, 2, 3, 5, 10, 20], ["1", "2", "3", "5", "10", "20"])
    ax.xaxis.set_minor_formatter(NullFormatter())
    ax.set_ylim(bottom=0)
    ax.legend(frameon=False)
    return ax


def _most_active_reach(belt: Belt, spacing: float) -> Floats:
    """Find a window, 100 widths across, on the reach that moved most."""
    moved = belt.centerlines[0].distance_to(belt.final.xy)
    span = max(1, min(len(moved), round(150 * belt.final.width / spacing)))
    totals = np.append(0.0, moved.cumsum())
    start = int((totals[span:] - totals[:-span]).argmax())
    middle = belt.final.xy[start : start + span].mean(axis=0)
    half = belt.final.width * np.array([50.0, 20.0])
    return np.array([middle - half, middle + half])


def report(belt: Belt, spacing: float, history: Evolution, samples: RateSamples) -> Figure:
    """Draw the belt, a close-up if the river is too long to see, the history and the rates."""
    across, up = np.ptp(belt_bounds(belt), axis=0)
    close_up = max(across, up) > 400 * belt.final.width
    heights = [min(9.5 * up / across, 6.5), *([3.8] if close_up else []), 2.4]
    figure = Figure(figsize=(11, sum(heights) + 0.8 * len(heights)), layout="constrained")
    rows = figure.subfigures(len(heights), height_ratios=np.add(heights, 0.8), squeeze=False)[:, 0]
    overview = draw_belt(belt, rows[0].add_subplot(), colour_bar=not close_up)
    if close_up:
        window = _most_active_reach(belt, spacing)
        overview.add_patch(Rectangle(window[0], *np.ptp(window, axis=0), fill=False, zorder=5))
        detail = draw_belt(belt, rows[1].add_subplot())
        frame_map(detail, window)
        detail.set_title("The reach that moved most")
    left, right = rows[-1].subplots(1, 2)
    draw_history(history, left)
    draw_rates(samples, right)
    return figure
