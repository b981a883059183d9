"""Pictures of a meander run."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import NullFormatter

from thalweg._base._arrays import Floats
from thalweg.meander import Run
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


def belt_bounds(run: Run) -> Floats:
    lines = [line.xy for line in run.centerlines] + [cutoff.loop.xy for cutoff in run.cutoffs]
    return widened(bounds_of(lines, margin=3 * run.final.width), 0.15, 1.3)


def draw_walls(run: Run, ax: Axes) -> None:
    parameters = run.parameters
    if "valley" in parameters:
        for ring in parameters["valley"].rings:
            ax.fill(*ring.T, fill=False, color=WALL, linewidth=1.2, zorder=4)
    elif "valley_width" in parameters:
        start, end = run.centerlines[0].xy[[0, -1]]
        across = (end - start)[::-1] * [-1, 1] / np.hypot(*(end - start))
        for side in (-0.5, 0.5):
            # The walls hold the centerline, so the bank reaches half a width further.
            shift = side * (parameters["valley_width"] + run.final.width) * across
            ax.axline(start + shift, end + shift, color=WALL, linewidth=1.2, zorder=4)


def draw_belt(run: Run, ax: Axes | None, *, colour_bar: bool = True) -> Axes:
    ax = axes_or_new(ax, (10, 5))
    width, end = run.final.width, run.times[-1]
    ages = ScalarMappable(Normalize(0, end or 1), AGE_COLOURS)
    # In order of time, so that the river reworks its older deposits and oxbows.
    layers = [
        (time, line.xy, AGE_COLOURS(1 - time / end))
        for time, line in zip(run.times[:-1], run.centerlines, strict=False)
    ]
    layers += [(cutoff.time, cutoff.loop.xy, STILL_WATER) for cutoff in run.cutoffs]
    layers.sort(key=lambda layer: layer[0])
    colours = [colour for _, _, colour in layers]
    ax.add_collection(Channels([xy for _, xy, _ in layers], width, colors=colours, zorder=1))
    ax.add_collection(Channels([run.final.xy], width, color=WATER, zorder=3))
    draw_walls(run, ax)
    frame_map(ax, belt_bounds(run))
    ax.set_title(f"Year {end:g}: sinuosity {run.final.sinuosity:.2f}, cutoffs {len(run.cutoffs)}")
    if colour_bar:
        ax.figure.colorbar(ages, cax=ax.inset_axes((1.015, 0, 0.015, 1)), label="age (years)")
    return ax


def draw_history(run: Run, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax)
    history, summary = run.history, run.summary()
    time = np.append(history.time, summary["years"])
    ax.plot(time, np.append(history.sinuosity, summary["sinuosity"]), color=WATER)
    ax.set_xlabel("time (years)")
    ax.set_ylabel("sinuosity", color=WATER)
    twin = ax.twinx()
    twin.plot(time, np.append(history.mean_rate, summary["mean_rate"]), color=ACCENT, linewidth=0.8)
    twin.set_ylabel("mean rate (m/yr)", color=ACCENT)
    twin.set_ylim(bottom=0)
    return ax


def draw_rates(run: Run, ax: Axes | None) -> Axes:
    """Figure 1a of the paper, over the later half of the run."""
    ax = axes_or_new(ax)
    later = run.centerlines[len(run.centerlines) // 2 :]
    curvature, nominal, adjusted = np.abs(np.hstack([run.rates(line) for line in later[-50:]]))
    edges = np.geomspace(0.7, 30, 22)
    middles = np.sqrt(edges[1:] * edges[:-1])
    radius = 1 / np.maximum(curvature * run.final.width, 1e-9)
    counts = np.histogram(radius, edges)[0]
    seen = counts >= 5
    for rates, label, colour in ((nominal, "nominal", ACCENT), (adjusted, "actual", WATER)):
        totals = np.histogram(radius, edges, weights=rates)[0]
        ax.plot(middles[seen], totals[seen] / counts[seen], ".-", color=colour, label=label)
    ax.set(xlim=edges[[0, -1]], xscale="log", xlabel="R / W", ylabel="mean rate (m/yr)")
    ax.set_xticks([1, 2, 3, 5, 10, 20], ["1", "2", "3", "5", "10", "20"])
    ax.xaxis.set_minor_formatter(NullFormatter())
    ax.set_ylim(bottom=0)
    ax.legend(frameon=False)
    return ax


def _busiest_reach(run: Run) -> Floats:
    """A window 100 widths across, on the stretch that moved most."""
    moved = run.centerlines[0].distance_to(run.final.xy)
    span = max(1, min(len(moved), round(150 * run.final.width / run.parameters["spacing"])))
    totals = np.append(0.0, moved.cumsum())
    start = int((totals[span:] - totals[:-span]).argmax())
    middle = run.final.xy[start : start + span].mean(axis=0)
    half = run.final.width * np.array([50.0, 20.0])
    return np.array([middle - half, middle + half])


def report(run: Run) -> Figure:
    """The belt, a close-up if the river is too long to see, the history and the rates."""
    across, up = np.ptp(belt_bounds(run), axis=0)
    close_up = max(across, up) > 400 * run.final.width
    heights = [min(9.5 * up / across, 6.5), *([3.8] if close_up else []), 2.4]
    figure = Figure(figsize=(11, sum(heights) + 0.8 * len(heights)), layout="constrained")
    rows = figure.subfigures(len(heights), height_ratios=np.add(heights, 0.8), squeeze=False)[:, 0]
    overview = draw_belt(run, rows[0].add_subplot(), colour_bar=not close_up)
    if close_up:
        window = _busiest_reach(run)
        overview.add_patch(Rectangle(window[0], *np.ptp(window, axis=0), fill=False, zorder=5))
        detail = draw_belt(run, rows[1].add_subplot())
        frame_map(detail, window)
        detail.set_title("The reach that moved most")
    left, right = rows[-1].subplots(1, 2)
    draw_history(run, left)
    draw_rates(run, right)
    return figure
