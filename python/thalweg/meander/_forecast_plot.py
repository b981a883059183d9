"""Pictures of surveys, forecasts and floodplains."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from thalweg._base._arrays import Floats
from thalweg._types._centerline import Centerline
from thalweg._types._grid import Grid
from thalweg._types._raster import Raster
from thalweg.meander import Floodplain, Forecast, Hindcast, Migration
from thalweg.meander._plot import AGE_COLOURS
from thalweg.plot._canvas import (
    ACCENT,
    FOLIAGE,
    STILL_WATER,
    WATER,
    Channels,
    axes_or_new,
    bounds_of,
    frame_map,
    widened,
)
from thalweg.plot._raster import show_cells


def _legend(ax: Axes) -> None:
    ax.legend(loc="best", fontsize="small", framealpha=0.8)


def _colour_bar(ax: Axes, image: Any, label: str) -> None:
    ax.figure.colorbar(image, cax=ax.inset_axes((1.015, 0, 0.02, 1)), label=label)


def draw_courses(before: Centerline, after: Centerline, model: Centerline, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax, (10, 6))
    ax.add_collection(Channels([before.xy], before.width, color="#cfc8b8", label="earlier survey"))
    ax.plot(*after.xy.T, color=WATER, linewidth=1, label="later survey")
    ax.plot(*model.xy.T, color=ACCENT, linewidth=1, label="model")
    frame_map(ax, widened(bounds_of([before.xy, after.xy], 5 * before.width), 0.3, 1.5))
    _legend(ax)
    return ax


def draw_hindcast(result: Hindcast, ax: Axes | None) -> Axes:
    ax = draw_courses(result.before, result.after, result.predicted, ax)
    for kind, marker, colour in (
        ("predicted", "o", FOLIAGE),
        ("missed", "s", "#a11"),
        ("false", "^", "k"),
    ):
        if loops := getattr(result, f"cutoffs_{kind}"):
            x, y = np.transpose([loop.xy.mean(axis=0) for loop in loops])
            ax.plot(
                x, y, marker, color=colour, markersize=10, fillstyle="none", label=f"{kind} cutoff"
            )
    _legend(ax)
    ax.set_title(f"Hindcast: skill {result.skill:.2f}")
    return ax


def draw_reliability(result: Hindcast, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax, (5, 5))
    levels = np.linspace(0, 0.98, 50)
    if not ax.lines:
        ax.plot([0, 1], [0, 1], ":", color="grey")
    ax.plot(levels, result.coverage(levels))
    ax.set(xlim=(0, 1), ylim=(0, 1), aspect=1, title="Reliability")
    ax.set(xlabel="the ensemble's central band", ylabel="share of the later survey in it")
    return ax


def draw_migration(result: Migration, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax, (11, 4))
    rate, bend = result.displacement / result.years, result.curvature * result.before.width
    twin = ax.twinx()
    for own, values, colour, label in (
        (ax, rate, WATER, "migration to the left (m/yr)"),
        (twin, bend, ACCENT, "W / R"),
    ):
        own.plot(result.along / 1000, values, color=colour, linewidth=0.8)
        own.set_ylabel(label, color=colour)
        most = 1.05 * np.nanmax(np.abs(values)) or 1
        own.set_ylim(-most, most)
    ax.set(
        xlabel="distance downstream (km)", title=f"Migration lags curvature by {result.lag:.0f} m"
    )
    return ax


def _within(raster: Raster, bounds: Floats) -> tuple[Any, Grid]:
    size, _, left, _, _, top = raster.transform
    (bottom, first), (upper, last) = np.maximum(raster._grid.position(bounds), 0).astype(int)
    values = raster.values[upper : bottom + 1, first : last + 1]
    return values, Grid(
        values.shape, (size, 0, left + first * size, 0, -size, top - upper * size), raster.crs
    )


def draw_hazard(result: Forecast, ax: Axes | None, bounds: Floats | None = None) -> Axes:
    ax, line = axes_or_new(ax, (10, 6)), result.line
    if bounds is None:
        bounds = widened(bounds_of([result.probability._grid.corners()]), 0.3, 1.5)
    chances, grid = _within(result.probability, bounds)
    image = show_cells(ax, np.ma.masked_equal(chances, 0), grid, cmap="YlOrRd", vmin=0, vmax=1)
    ax.add_collection(Channels([line.xy], line.width, color=WATER, zorder=2))
    for site in result.cutoffs:
        if site.probability >= 0.1:
            ax.plot(site.x, site.y, "ko", markersize=9, fillstyle="none")
            ax.annotate(
                f"{site.probability:.0%}",
                site[:2],
                (7, 5),
                textcoords="offset points",
                fontsize="small",
            )
    frame_map(ax, bounds)
    _colour_bar(ax, image, f"chance of the channel within {result.years:g} years")
    ax.set_title("Hazard, with likely cutoffs ringed")
    return ax


def draw_floodplain(result: Floodplain, ax: Axes | None) -> Axes:
    ax, deposit, grid = axes_or_new(ax, (10, 5)), result.deposit.values, result.age._grid
    _colour_bar(
        ax, show_cells(ax, result.age.values, grid, cmap=AGE_COLOURS, vmin=0), "age (years)"
    )
    water = ListedColormap([STILL_WATER, WATER])
    show_cells(ax, np.ma.masked_less(deposit, 2), grid, cmap=water, vmin=2, vmax=3)
    return ax


def report(result: Forecast, check: Hindcast) -> Figure:
    """The whole map and the check of the method, over a close-up of the ground most at risk."""
    figure = Figure(figsize=(13, 11), layout="constrained")
    axes = figure.subplot_mosaic([["map", "map", "check"], ["near"] * 3], height_ratios=(4, 5))
    draw_hazard(result, axes["map"])
    title = f"On held-out ground: skill {check.skill:.2f}"
    draw_reliability(check, axes["check"]).set_title(title)

    grid, half = result.probability._grid, result.line.width * np.array([40.0, 20.0])
    threatened = grid.locate(
        *np.nonzero((result.probability.values >= 0.3) & (result.arrival.values > 0))
    )
    threatened = threatened[:: len(threatened) // 20_000 + 1]
    places = result.line.xy[:: len(result.line) // 200 + 1]
    middle = max(
        places, key=lambda place: (np.abs(threatened - place) < 0.8 * half).all(axis=1).sum()
    )
    axes["map"].add_patch(Rectangle(middle - half, *2 * half, fill=False, zorder=5))
    draw_hazard(result, axes["near"], np.array([middle - half, middle + half])).set_title(
        "The reach most at risk"
    )
    return figure
