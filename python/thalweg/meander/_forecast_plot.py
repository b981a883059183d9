"""Pictures of surveys, forecasts and floodplains."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from thalweg._base._arrays import Floats
from thalweg._types._centerline import Centerline
from thalweg._types._grid import Grid
from thalweg._types._raster import Raster, grid_of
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


class Hazard(NamedTuple):
    """Holds what the map of a forecast shows."""

    line: Centerline
    years: float
    probability: Raster
    arrival: Raster
    necks: Sequence[tuple[float, float, float]]
    """Each neck has its x, its y and the probability of its cutoff."""


def _legend(ax: Axes) -> None:
    ax.legend(loc="best", fontsize="small", framealpha=0.8)


def _colour_bar(ax: Axes, image: ScalarMappable, label: str) -> None:
    ax.figure.colorbar(image, cax=ax.inset_axes((1.015, 0, 0.02, 1)), label=label)


def draw_surveys(before: Centerline, after: Centerline, model: Centerline, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax, (10, 6))
    ax.add_collection(Channels([before.xy], before.width, color="#cfc8b8", label="earlier survey"))
    ax.plot(*after.xy.T, color=WATER, linewidth=1, label="later survey")
    ax.plot(*model.xy.T, color=ACCENT, linewidth=1, label="model")
    frame_map(ax, widened(bounds_of([before.xy, after.xy], 5 * before.width), 0.3, 1.5))
    _legend(ax)
    return ax


def mark_cutoffs(ax: Axes, loops_by_kind: Mapping[str, Sequence[Centerline]]) -> None:
    """Mark the "predicted", "missed" and "false" cutoffs of a hindcast on a map of its surveys."""
    for kind, marker, colour in (
        ("predicted", "o", FOLIAGE),
        ("missed", "s", "#a11"),
        ("false", "^", "k"),
    ):
        if loops := loops_by_kind[kind]:
            x, y = np.transpose([loop.xy.mean(axis=0) for loop in loops])
            ax.plot(
                x, y, marker, color=colour, markersize=10, fillstyle="none", label=f"{kind} cutoff"
            )
    _legend(ax)


def draw_reliability(coverage: Callable[[Floats], Floats], ax: Axes | None) -> Axes:
    ax = axes_or_new(ax, (5, 5))
    levels = np.linspace(0, 0.98, 50)
    if not ax.lines:
        ax.plot([0, 1], [0, 1], ":", color="grey")
    ax.plot(levels, coverage(levels))
    ax.set(xlim=(0, 1), ylim=(0, 1), aspect=1, title="Reliability")
    ax.set(xlabel="the ensemble's central band", ylabel="fraction of the later survey in it")
    return ax


def draw_migration(
    along: Floats, rate: Floats, curvature: Floats, lag: float, ax: Axes | None
) -> Axes:
    """Draw the rate (m/yr) and the dimensionless curvature W/R against distance (m)."""
    ax = axes_or_new(ax, (11, 4))
    twin = ax.twinx()
    for axes, values, colour, label in (
        (ax, rate, WATER, "migration to the left (m/yr)"),
        (twin, curvature, ACCENT, "W / R"),
    ):
        axes.plot(along / 1000, values, color=colour, linewidth=0.8)
        axes.set_ylabel(label, color=colour)
        limit = 1.05 * np.nanmax(np.abs(values)) or 1
        axes.set_ylim(-limit, limit)
    ax.set(xlabel="distance downstream (km)", title=f"Migration lags curvature by {lag:.0f} m")
    return ax


def _cropped(raster: Raster, bounds: Floats) -> tuple[Floats, Grid]:
    size, _, left, _, _, top = raster.transform
    (bottom, first), (upper, last) = np.maximum(grid_of(raster).position(bounds), 0).astype(int)
    values = raster.values[upper : bottom + 1, first : last + 1]
    return values, Grid(
        values.shape, (size, 0, left + first * size, 0, -size, top - upper * size), raster.crs
    )


def draw_hazard(hazard: Hazard, ax: Axes | None, bounds: Floats | None = None) -> Axes:
    ax, line = axes_or_new(ax, (10, 6)), hazard.line
    if bounds is None:
        bounds = widened(bounds_of([grid_of(hazard.probability).corners()]), 0.3, 1.5)
    probability, grid = _cropped(hazard.probability, bounds)
    image = show_cells(ax, np.ma.masked_equal(probability, 0), grid, cmap="YlOrRd", vmin=0, vmax=1)
    ax.add_collection(Channels([line.xy], line.width, color=WATER, zorder=2))
    for x, y, chance in hazard.necks:
        if chance >= 0.1:
            ax.plot(x, y, "ko", markersize=9, fillstyle="none")
            ax.annotate(
                f"{chance:.0%}", (x, y), (7, 5), textcoords="offset points", fontsize="small"
            )
    frame_map(ax, bounds)
    _colour_bar(ax, image, f"probability of the channel within {hazard.years:g} years")
    ax.set_title("Hazard, with likely cutoffs ringed")
    return ax


def draw_floodplain(age: Raster, deposit: Raster, ax: Axes | None) -> Axes:
    ax, grid = axes_or_new(ax, (10, 5)), grid_of(age)
    _colour_bar(ax, show_cells(ax, age.values, grid, cmap=AGE_COLOURS, vmin=0), "age (years)")
    water = ListedColormap([STILL_WATER, WATER])
    show_cells(ax, np.ma.masked_less(deposit.values, 2), grid, cmap=water, vmin=2, vmax=3)
    return ax


def _mark_sites(ax: Axes, sites: Mapping[str, Sequence[Floats]]) -> None:
    for name, parts in sites.items():
        for part in parts:
            ax.plot(*part.T, "k*" if len(part) == 1 else "k-", linewidth=1, zorder=4)
        if len(sites) <= 30:
            label = ax.annotate(name, tuple(parts[0][0]), (6, -10), textcoords="offset points")
            label.set(fontsize="small", fontstyle="italic", parse_math=False)


def report(hazard: Hazard, sites: Mapping[str, Sequence[Floats]]) -> tuple[Figure, Axes]:
    """Draw the map and a close-up of the reach most at risk, and give free axes for the score."""
    figure = Figure(figsize=(13, 11), layout="constrained")
    bounds = bounds_of([grid_of(hazard.probability).corners()])
    if is_tall := bool(np.ptp(bounds[:, 1]) > 1.5 * np.ptp(bounds[:, 0])):
        axes = figure.subplot_mosaic(
            [["map", "check"], ["map", "near"]], height_ratios=(1, 2), width_ratios=(2, 3)
        )
    else:
        axes = figure.subplot_mosaic([["map", "map", "check"], ["near"] * 3], height_ratios=(4, 5))
    draw_hazard(hazard, axes["map"], widened(bounds, 3, 3) if is_tall else None)

    grid = grid_of(hazard.probability)
    half = hazard.line.width * np.array([28.0, 28.0] if is_tall else [40.0, 20.0])
    threatened = grid.locate(
        *np.nonzero((hazard.probability.values >= 0.3) & (hazard.arrival.values > 0))
    )
    threatened = threatened[:: len(threatened) // 20_000 + 1]
    candidates = hazard.line.xy[:: len(hazard.line) // 200 + 1]
    middle = max(
        candidates, key=lambda centre: (np.abs(threatened - centre) < 0.8 * half).all(axis=1).sum()
    )
    axes["map"].add_patch(Rectangle(middle - half, *2 * half, fill=False, zorder=5))
    draw_hazard(hazard, axes["near"], np.array([middle - half, middle + half])).set_title(
        "The reach most at risk"
    )
    for panel in ("map", "near"):
        _mark_sites(axes[panel], sites)
    return figure, axes["check"]
