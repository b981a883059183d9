"""Pictures of terrain. The core draws the ground, and this only frames it."""

from typing import TYPE_CHECKING, Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from thalweg.plot._canvas import axes_or_new, frame_map
from thalweg.plot._network import map_bounds
from thalweg.plot._raster import show_cells

if TYPE_CHECKING:
    from thalweg.terrain import Terrain


def draw_relief(terrain: "Terrain", ax: Axes | None, **light: Any) -> Axes:
    ax = axes_or_new(ax, (7, 7))
    show_cells(ax, terrain.shade(**light), terrain.dem._grid)
    frame_map(ax, map_bounds(*terrain.basin.rings))
    return ax


def report(terrain: "Terrain", **camera: Any) -> Figure:
    """The view beside the map."""
    figure = Figure(figsize=(16, 6.2), layout="constrained")
    left, right = figure.subplots(1, 2, width_ratios=(2, 1))
    left.imshow(terrain.view(**camera))
    left.set_axis_off()
    light = {k: v for k, v in camera.items() if k in ("sun_azimuth", "sun_altitude", "snow_line")}
    title = "{links:,} links, {relief:,.4g} m of relief".format(**terrain.summary())
    draw_relief(terrain, right, **light).set_title(title)
    return figure
