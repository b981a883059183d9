"""Takes a place, such as an outlet, in either the file's own coordinates or the working metres."""

import numpy as np

from thalweg._base._arrays import Floats
from thalweg._base._errors import InputError
from thalweg._types._frame import WORKING_NAME, Frame, crs_text, parse_crs, transform
from thalweg._types._grid import Grid

_MARGIN = 0.25
"""A place is near the data if it is within this fraction of their extent of their bounding box."""

_MISTAKEN_DEGREES = 2.0
"""Numbers this close to the data's longitude and latitude, in any order or sign, are degrees."""


def _distance_outside(point: Floats, xy: Floats) -> float:
    """Give the distance from a point to the bounding box of ``xy``, as a fraction of its size."""
    gap = np.maximum(xy.min(axis=0) - point, point - xy.max(axis=0)).max()
    return float(max(gap, 0.0) / np.ptp(xy, axis=0).max())


def _is_in_source(name: str, point: Floats, frame: Frame, xy: Floats) -> bool:
    """Tell whether a point is in the source's coordinates, by which reading lies nearer ``xy``."""
    try:
        distance = _distance_outside(frame.from_source(point[None])[0], xy)
    except InputError:
        distance = np.inf
    if not parse_crs(frame.source_crs).is_geographic:
        return distance < _distance_outside(point, xy)
    if distance <= _MARGIN:
        return True
    # Degrees that are taken for metres always fall near the centre, so nearness proves nothing.
    centre = frame.to_source(xy.mean(axis=0)[None])[0]
    if point.any() and np.abs(np.sort(abs(point)) - np.sort(abs(centre))).max() < _MISTAKEN_DEGREES:
        raise InputError(
            f"the {name} at ({point[0]:.9g}, {point[1]:.9g}) looks like degrees, but is outside "
            f"the data around ({centre[0]:.6g}, {centre[1]:.6g}): give the longitude first"
        )
    return False


def in_metres(name: str, points: Floats, frame: Frame, xy: Floats) -> Floats:
    """Give places in the metres of ``frame``, in which the data have the points ``xy``."""
    if frame.crs == frame.source_crs or len(points) == 0:
        return points
    return np.array(
        [
            frame.from_source(point[None])[0] if _is_in_source(name, point, frame, xy) else point
            for point in points
        ]
    )


def in_grid_metres(name: str, points: Floats, grid: Grid, frame: Frame) -> Floats:
    """Give places on a grid in the metres of ``frame``."""
    if frame.crs is None or 0 in grid.shape:
        return points
    if frame.crs == frame.source_crs and (system := parse_crs(frame.crs)).name == WORKING_NAME:
        # A mask that was made from a polygon in degrees keeps only the working system.
        frame = Frame(frame.crs, crs_text(system.geodetic_crs))
    return in_metres(name, points, frame, transform(grid.corners(), grid.crs, frame.crs))


def in_grid_coordinates(name: str, point: Floats, grid: Grid) -> Floats:
    """Give one place, as a (1, 2) array, in the coordinates of a grid's transform."""
    if grid.crs is None or 0 in grid.shape or _distance_outside(point[0], grid.corners()) == 0:
        is_working = grid.crs is not None and parse_crs(grid.crs).name == WORKING_NAME
        if not is_working:
            return point
    frame = grid.frame()
    metres = in_grid_metres(name, point, grid, frame)
    if frame.crs != grid.crs and not np.array_equal(metres, point):
        return point
    return transform(metres, frame.crs, grid.crs)
