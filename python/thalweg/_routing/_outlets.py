"""Moves a user's outlet onto the stream that it was meant for."""

import numpy as np
from numpy.typing import ArrayLike

from thalweg._base._arrays import Floats, as_floats, as_number, as_points
from thalweg._base._errors import InputError
from thalweg._routing._route import Routing
from thalweg._types._notes import note
from thalweg._types._places import in_grid_coordinates

_SHARE_OF_LARGEST = 0.25
"""The largest area nearby is always furthest downstream, and may be below a junction. So the outlet
goes to the nearest cell that drains at least this share of that area."""


def _default_radius(routing: Routing, cell_size: float) -> float:
    """Give 100 m or five cells, whichever is more, but less on a grid that is hardly larger."""
    cells = min(max(5.0, 100 / cell_size), max(2.0, max(routing.grid.shape) / 20))
    return cells * cell_size


def _snapped(routing: Routing, point: Floats, radius: float | None) -> int:
    grid = routing.grid
    name = f"the outlet at ({point[0]:.9g}, {point[1]:.9g})"
    sides = np.array(grid.cell_sides(grid.frame())[::-1])
    radius = _default_radius(routing, sides.max()) if radius is None else radius
    position = grid.position(in_grid_coordinates("outlet", point[None], grid))[0]
    if not ((position >= -2) & (position <= np.add(grid.shape, 2))).all():
        low, high = grid.corners().min(axis=0), grid.corners().max(axis=0)
        raise InputError(
            f"{name} is outside the DEM, where x is from {low[0]:.9g} to {high[0]:.9g} and y from "
            f"{low[1]:.9g} to {high[1]:.9g}: give it in the DEM's own coordinates"
        )
    top, left = np.floor(position - radius / sides).clip(0, grid.shape).astype(int)
    bottom, right = np.floor(position + radius / sides + 1).clip(0, grid.shape).astype(int)
    rows, columns = np.ogrid[top:bottom, left:right]
    down, across = rows + 0.5 - position[0], columns + 0.5 - position[1]
    distance = np.hypot(down * sides[0], across * sides[1])
    is_near = (distance <= radius) | ((abs(down) <= 0.5) & (abs(across) <= 0.5))
    area = np.where(is_near, np.nan_to_num(routing.area[top:bottom, left:right]), 0)
    if not area.any():
        raise InputError(
            f"{name} has only missing cells within {radius:.4g} m: raise snap (--snap)"
        )
    best = np.where(area >= _SHARE_OF_LARGEST * area.max(), distance, np.inf).argmin()
    row, column = divmod(int(best), area.shape[1])
    note(
        f"moved {name} by {distance.flat[best]:.1f} m, onto a stream that drains "
        f"{area.flat[best] / 1e6:.4g} km2"
    )
    return int((top + row) * grid.shape[1] + left + column)


def outlet_cells(routing: Routing, outlet: ArrayLike, snap: float | None) -> list[int]:
    """Give the number of the cell of each point, and note how far that is from the point."""
    if snap is not None and not 0 <= as_number("snap", snap) < np.inf:
        raise InputError(f"snap must be a distance of 0 or more, not {snap!r}")
    points = as_points("outlet", np.atleast_2d(as_floats("outlet", outlet)))
    if len(points) == 0:
        raise InputError("outlet must be a point (x, y), or several")
    return [_snapped(routing, point, snap) for point in points]
