"""Pictures of a stratigraphy: the map, sections and the block diagram."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from numpy.typing import NDArray

from thalweg._base._arrays import Floats
from thalweg._types._raster import Raster, grid_of
from thalweg.meander._facies import FACIES
from thalweg.plot._canvas import STILL_WATER, WATER, axes_or_new, frame_map

_FACIES_COLOURS = to_rgba_array(["none", "#b9b4ad", "#f2d061", "#c48a4a", "#77694a", "#3f7f86"])
_LAND_COLOURS = ("#5f8a5a", "#b9bd7c", "#f0e2b6")
_MAX_PIXELS = 3000

_LEAST_LINE_GAP = 0.04
"""Time surfaces are drawn this far apart or more, as a fraction of the height of the section."""

Face: TypeAlias = tuple[Floats, NDArray[np.uint8], NDArray[np.float32]]
"""A side of a block has its levels, its facies and its time surfaces."""


def _relief_of(surface: Raster, initial: Raster) -> tuple[Floats, int]:
    """Give the change in height at every so many cells, and that step."""
    step = -(-max(surface.shape) // _MAX_PIXELS)
    return surface.values[::step, ::step] - initial.values[::step, ::step], step


def relief_scale(surface: Raster, initial: Raster, depth: float) -> ScalarMappable:
    """Keep blue for the channel, whether it has cut far down or risen above its floodplain."""
    relief = _relief_of(surface, initial)[0]
    low = float(relief.min())
    span = max(float(np.ptp(relief)), depth)
    water = max(min(0.6 * depth, float(np.median(relief)) - low - 0.2 * depth), 0.01 * depth)
    shore = water / span
    positions = (0.0, shore, shore + min(shore, 1 - shore) / 4, 0.6 + 0.4 * shore, 1.0)
    stops = list(zip(positions, (WATER, STILL_WATER, *_LAND_COLOURS), strict=True))
    colours = LinearSegmentedColormap.from_list("relief", stops, N=1024)
    return ScalarMappable(Normalize(low, low + span), colours)


def _shaded(relief: Floats, scale: ScalarMappable, cell_size: float) -> Floats:
    """Colour by height and light from the northwest, with the heights exaggerated 25 times."""
    colours: Floats = scale.to_rgba(relief)[..., :3]
    if min(relief.shape) < 2:
        return colours
    southward, eastward = np.gradient(25 * relief, cell_size)
    light = (1 + 0.8 * (southward + eastward)) / np.sqrt(1 + southward**2 + eastward**2)
    shaded: Floats = colours * (0.45 + 0.55 * light.clip(0, 1.3))[..., None]
    return shaded.clip(0, 1)


def draw_surface(surface: Raster, initial: Raster, scale: ScalarMappable, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax, (10, 5))
    (relief, step), corners = _relief_of(surface, initial), grid_of(surface).corners()
    (west, south), (east, north) = bounds = np.array([corners.min(axis=0), corners.max(axis=0)])
    ax.imshow(
        _shaded(relief, scale, step * surface.transform[0]), extent=(west, east, south, north)
    )
    frame_map(ax, bounds)
    bar = ax.inset_axes((1.015, 0, 0.015, 1))
    ax.figure.colorbar(scale, cax=bar, label="change in height (m)")
    return ax


def _add_facies_legend(ax: Axes, **placement: Any) -> None:
    handles = [
        Patch(color=tuple(colour), label=name.replace("_", " "))
        for name, colour in zip(FACIES[1:], _FACIES_COLOURS[1:], strict=True)
    ]
    style: dict[str, Any] = {
        "frameon": False,
        "fontsize": "small",
        "handlelength": 1,
        "columnspacing": 1,
    }
    ax.legend(handles=handles, ncols=len(handles), borderaxespad=0, **style, **placement)


def _time_lines(x: Floats, heights: NDArray[Any]) -> LineCollection:
    """Draw each surface where it is clear of the one below, or they would hide thin beds."""
    gap, below = _LEAST_LINE_GAP * np.ptp(heights), heights[0]
    lines = [np.column_stack([x, row]) for row in heights[[0, -1]]]
    for row in heights[1:-1]:
        is_clear = row - below > gap
        below = np.where(is_clear, row, below)
        # A line goes one column farther each way, so that it meets the surface that cuts it off.
        is_drawn = np.convolve(is_clear, np.ones(3))[1:-1] > 0
        lines.append(np.column_stack([x, np.where(is_drawn, row, np.nan)]))
    return LineCollection(lines, colors="#2b2118", linewidths=0.25)


def draw_section(
    distance: Floats,
    z: Floats,
    facies: NDArray[np.uint8],
    time_surfaces: NDArray[np.float32],
    ax: Axes | None,
) -> Axes:
    ax = axes_or_new(ax, (10, 3))
    across, up = distance[1] / 2, (z[1] - z[0] if len(z) > 1 else 1.0) / 2
    extent = (-across, distance[-1] + across, z[0] - up, z[-1] + up)
    ax.imshow(_FACIES_COLOURS[facies], origin="lower", extent=extent, aspect="auto")
    ax.add_collection(_time_lines(distance, time_surfaces))
    margin = 0.08 * (extent[3] - extent[2])
    ax.axhspan(extent[2] - margin, z[0], color=tuple(_FACIES_COLOURS[1]), linewidth=0)
    ax.set(xlim=(0, distance[-1]), ylim=(extent[2] - margin, extent[3] + margin))
    ax.set(xlabel="distance (m)", ylabel="elevation (m)")
    _add_facies_legend(ax, loc="lower right", bbox_to_anchor=(1, 1))
    return ax


def draw_block(
    top: Floats,
    relief: Floats,
    scale: ScalarMappable,
    cell_size: float,
    depth: float,
    faces: Sequence[Face],
    ax: Axes | None,
) -> Axes:
    """Draw the top, and then the south and east faces, in an oblique projection."""
    ax = axes_or_new(ax, (10, 5))
    length, breadth = (cell_size * (count - 1) for count in top.shape[::-1])
    floor = min(z[0] for z, _, _ in faces) - 0.3 * depth
    exaggeration = float(f"{0.14 * length / (top.max() - floor):.1g}")

    def projected(x: Any, y: Any, z: Any) -> list[Floats]:
        return list(np.broadcast_arrays(x + 0.45 * y, 0.55 * y + exaggeration * (z - floor)))

    def paint(x: Any, y: Any, z: Any, colours: Floats) -> None:
        corners = projected(x, y, z)
        ax.pcolormesh(*corners, colours, shading="flat", rasterized=True, antialiased=False)

    step = -(-max(top.shape) // 700)
    heights, relief = top[::step, ::step], relief[::step, ::step]
    colours = _shaded(relief, scale, step * cell_size)
    # Rows are painted from the north, so that nearer ground hides what is behind it.
    north = np.linspace(breadth, 0, len(heights))[:, None]
    paint(np.linspace(0, length, heights.shape[1]), north, heights, colours[1:, 1:])
    for (z, facies, surfaces), is_front in zip(faces, (True, False), strict=True):
        along = np.linspace(0, 1, facies.shape[1])
        x, y = (length * along, 0.0) if is_front else (length, breadth * along)
        # A cell of air is drawn with no height, so the face ends at the ground.
        levels = np.minimum(np.append(floor, z)[:, None], surfaces[-1])
        filled = np.maximum.accumulate(np.where(facies > 0, np.arange(len(z))[:, None], 0))
        solid = _FACIES_COLOURS[np.take_along_axis(facies, filled, axis=0), :3]
        paint(x, y, levels, (1.0 if is_front else 0.8) * solid[:, 1:])
        across, up = projected(x, y, surfaces)
        ax.add_collection(_time_lines(across[0], up))
    ax.set_aspect("equal")
    ax.set_axis_off()
    size = f"{length / 1000:.2g} by {breadth / 1000:.2g} km"
    ax.set_title(f"A block of {size}, with heights exaggerated {exaggeration:g} times", loc="left")
    _add_facies_legend(ax, loc="upper left", bbox_to_anchor=(0, 0))
    return ax


def report_axes(aspect: float) -> tuple[Figure, dict[str, Axes]]:
    """Lay out the map, whose height over width is ``aspect``, two sections and the block."""
    heights = {"map": min(max(9 * aspect, 1.5), 6), "along": 1.4, "across": 1.4, "block": 3.4}
    figure = Figure(figsize=(11, sum(heights.values()) + 2.6))
    # The map's colour bar lies outside its axes, and needs the margin on the right.
    figure.set_layout_engine("constrained", rect=(0, 0.005, 0.98, 0.985))
    axes = figure.subplots(len(heights), height_ratios=list(heights.values()))
    return figure, dict(zip(heights, axes, strict=True))
