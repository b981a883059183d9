"""Extracts streams and the outlines of basins from a routed DEM."""

from collections.abc import Sequence

import numpy as np

from thalweg._base._errors import InputError
from thalweg._core import flow as core
from thalweg._routing._route import Routing
from thalweg._routing._threshold import constant_drop_area
from thalweg._types._d8 import distortion_notes
from thalweg._types._frame import Frame, transform
from thalweg._types._network import Network, wrap_grid_network
from thalweg._types._notes import note
from thalweg._types._polygon import Polygon, wrap_polygon


def note_threshold(routing: Routing, area: float, method: str) -> None:
    cells = np.ceil(area / routing.cell_area())
    note(
        f"began streams at {area:,.0f} m2 ({cells:,.0f} cells), {method}: min_area (--min-area) "
        "can set another threshold"
    )


def default_threshold(routing: Routing) -> float:
    area, method = constant_drop_area(routing)
    note_threshold(routing, area, method)
    return area


def streams_of(routing: Routing, min_area: float, outlets: Sequence[int] = ()) -> Network:
    """Give the cells that drain ``min_area``, and that lie above ``outlets`` if there are any."""
    if not 0 <= min_area < np.inf:
        raise InputError(f"min_area must be an area of 0 or more, not {min_area!r}")
    drained = routing.area.ravel()[list(outlets) or [routing.largest_outlet()]].min()
    # A whole number of cells must be enough, however their areas were rounded in the sum.
    threshold = min_area * (1 - 1e-12)
    if drained < threshold:
        raise InputError(
            f"{'the outlet' if outlets else 'the largest basin'} drains {drained:,.0f} m2, so no "
            f"stream drains {min_area:,.0f} m2: lower min_area (--min-area)"
            + (", or move the outlet" if outlets else "")
        )
    cells, forest = core.channels(routing.directions, routing.area, threshold)
    if outlets:
        is_above = forest.sum_to_outlet(np.isin(cells, outlets).astype(np.float64)) > 0
        nodes, forest = forest.subset(is_above.view(np.uint8))
        cells = cells[nodes]
    frame = routing.grid.frame(cells)
    for text in distortion_notes(routing.grid, cells, frame):
        note(text)
    area, elevation = routing.area.ravel()[cells], routing.surface.ravel()[cells].astype(np.float64)
    return wrap_grid_network(routing.grid, cells, forest, frame, area=area, elevation=elevation)


def basin_of(routing: Routing, outlet: int, smooth: bool, frame: Frame | None = None) -> Polygon:
    """Outline the cells that drain through one, along their sides or through their midpoints."""
    grid = routing.grid
    frame = frame or grid.frame(np.array([outlet]))
    rings = core.basin_outline(routing.directions, outlet, 0.5 if smooth else 0.0)
    points = np.concatenate(rings)
    xy = transform(grid.locate(points[:, 1], points[:, 0]), grid.crs, frame.crs)
    return wrap_polygon(
        np.split(xy, np.cumsum([len(ring) for ring in rings[:-1]], dtype=int)), frame
    )
