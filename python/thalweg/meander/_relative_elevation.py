"""Detrends a DEM by the slope of a river's valley, which gives a relative elevation model.

The channel's height is read from the DEM along the centerline. A running median removes bridges
and noise, and a running minimum makes the profile fall downstream. The valley's axis is the
centerline with its bends averaged out. Each cell is compared with the profile at the nearest point
of that axis, so the reference surface is level across the valley and has no step between the limbs
of a bend. Gaps in the profile are interpolated, and beyond its ends it keeps its mean slope.
"""

from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from thalweg import _core
from thalweg._base._arrays import Floats
from thalweg._base._errors import InputError
from thalweg._base._options import with_options
from thalweg._routing._heights import checked_heights
from thalweg._routing._options import HEIGHT_UNIT, HeightUnit
from thalweg._types._centerline import Centerline, as_centerline
from thalweg._types._frame import Frame, frame_of, transform
from thalweg._types._grid import Grid
from thalweg._types._notes import collects_notes, note
from thalweg._types._raster import Raster, grid_of, wrap_raster
from thalweg.meander._bends import points_at, stations

_MARGIN = 100
"""The map reaches this many widths beyond the box around the line."""

_AXIS_LENGTH = 60
"""The valley's axis is an average over this many widths of channel, which is several bends."""

_MEDIAN_LENGTH = 10
"""The profile is a median over this many widths."""

_MAX_CELLS = 25e6
_BLOCK_CELLS = 1 << 20


def values_at(grid: Grid, values: NDArray[Any], xy: Floats, frame: Frame) -> Floats:
    """Give the value of the cell under each point of ``frame``, or NaN beyond the grid."""
    cells = np.floor(grid.position(transform(xy, frame.crs, grid.crs)))
    inside = ((cells >= 0) & (cells < grid.shape)).all(axis=1)
    found = np.full(len(xy), np.nan)
    found[inside] = values[tuple(cells[inside].astype(np.intp).T)]
    return found


def evaluate_on(grid: Grid, function: Callable[[Floats], Floats]) -> Floats:
    """Evaluate a function of (x, y) at each cell's centre, in blocks that bound the memory."""
    values = np.empty(grid.shape[0] * grid.shape[1])
    for start in range(0, len(values), _BLOCK_CELLS):
        cells = np.arange(start, min(start + _BLOCK_CELLS, len(values)))
        values[cells] = function(grid.centres(cells, Frame()))
    return values.reshape(grid.shape)


def surroundings(line: Centerline) -> Floats:
    """Give the lowest and the highest corner of the ground that a run is taken to stay on."""
    margin = _MARGIN * line.width
    return np.array([line.xy.min(axis=0) - margin, line.xy.max(axis=0) + margin])


def _grid_near(line: Centerline, dem: Grid) -> Grid:
    """Choose square cells in the river's metres. They are the DEM's own if those will do."""
    frame, dem_frame = frame_of(line), dem.frame()
    frame.adopt("the DEM", np.empty((0, 2)), dem_frame)
    # The box is clipped among the DEM's cells, whose far corners may have no place in the frame.
    box = surroundings(line)
    lattice = np.stack(np.meshgrid(*np.linspace(box[0], box[1], 9).T), axis=-1).reshape(-1, 2)
    cells = dem.position(transform(lattice, frame.crs, dem.crs))
    top, left = np.floor(cells.min(axis=0)).clip(0, dem.shape).astype(int)
    bottom, right = np.ceil(cells.max(axis=0)).clip(0, dem.shape).astype(int)
    corners = dem.locate(np.array([top, top, bottom, bottom]), np.array([left, right, left, right]))
    a, b, _, d, e, _ = dem.transform
    is_aligned = b == d == 0 and a == -e > 0 and (frame.crs is None or dem.crs in (None, frame.crs))
    if is_aligned and (bottom - top) * (right - left) <= _MAX_CELLS:
        x, y = corners[0].tolist()
        return Grid((int(bottom - top), int(right - left)), (a, 0.0, x, 0.0, e, y), frame.crs)
    corners = transform(corners, dem.crs, frame.crs).clip(*box)
    finest = np.sqrt(np.ptp(corners, axis=0).prod() / _MAX_CELLS)
    size = max(min(dem.cell_sides(dem_frame)), line.width / 16, finest)
    return Grid.over(corners, float(size), frame.crs)


def _valley_axis(xy: Floats, count: int, extension: float) -> Floats:
    """Average evenly spaced points over ``count`` of them, and extend both ends straight."""
    from scipy.ndimage import uniform_filter1d

    # Only whole windows are kept, since the part of a bend at an end would turn the axis.
    half = min(count // 2, (len(xy) - 2) // 6)
    for _ in range(2):
        xy = uniform_filter1d(xy, 2 * half + 1, axis=0)[half : len(xy) - half]
    span = max(1, min(2 * half, len(xy) - 1))
    outward = xy[[0, -1]] - xy[[span, -1 - span]]
    ends = xy[[0, -1]] + extension * outward / np.hypot(*outward.T).clip(1e-300)[:, None]
    inner = np.linspace(0, len(xy) - 1, 2 + 4 * len(xy) // (half + 1)).astype(int)
    return np.vstack([ends[0], xy[np.unique(inner)], ends[1]])


def _channel_heights(xy: Floats, width: float, height_at: Callable[[Floats], Floats]) -> Floats:
    """Give the lowest height across the channel, or across its banks if the water is missing."""
    tangent = np.gradient(xy, axis=0)
    across = tangent[:, ::-1] * [-1, 1] / np.hypot(*tangent.T).clip(1e-300)[:, None]
    channel, banks = (
        np.fmin.reduce([height_at(xy + k * across) for k in np.linspace(-reach, reach, 9)])
        for reach in (width / 2, 1.5 * width)
    )
    heights: Floats = (
        channel if np.isfinite(channel).sum() > np.isfinite(banks).sum() / 2 else banks
    )
    return heights


def _falling_profile(along: Floats, heights: Floats) -> Floats:
    """Clean the heights at some sorted stations, and refuse a river that runs uphill."""
    from scipy.ndimage import median_filter

    quarter = max(1, len(along) // 4)
    run, rise = (np.median(v[-quarter:]) - np.median(v[:quarter]) for v in (along, heights))
    # The trend is taken out, or the median would lag on a slope at each gap and outlier.
    trend = (along - along[0]) * (rise / run if run > 0 else 0.0)
    profile = trend + median_filter(heights - trend, 2 * _MEDIAN_LENGTH + 1, mode="mirror")
    if len(along) > 4 * _MEDIAN_LENGTH:
        # A window that overhangs an end is biased, so the profile inside is continued instead.
        for x, z in ((along, profile), (along[::-1], profile[::-1])):
            near, far = _MEDIAN_LENGTH, 3 * _MEDIAN_LENGTH
            slope = (z[far] - z[near]) / (x[far] - x[near] or np.inf)
            z[:near] = z[near] + slope * (x[:near] - x[near])
    if rise > max(1.0, 0.5 * np.ptp(profile)):
        raise InputError(
            f"the river climbs {np.ptp(profile):.3g} m on the DEM: give its line from upstream to "
            "downstream (--reverse)"
        )
    falling: Floats = np.minimum.accumulate(profile)
    return falling


def _reference_surface(
    line: Centerline, cell_size: float, height_at: Callable[[Floats], Floats]
) -> Callable[[Floats], Floats]:
    """Give the channel's height as a function of (x, y)."""
    width = max(line.width, cell_size)
    count = int(np.clip(2 * line.length / width, 8, 1e6))
    xy = points_at(line.xy, np.linspace(0, stations(line.xy)[-1], count))
    heights = _channel_heights(xy, width, height_at)
    is_known = np.isfinite(heights)
    if is_known.sum() < 2:
        raise InputError(
            "the DEM has no heights along the river: check its extent, its nodata and both "
            "coordinate systems"
        )
    if is_known.mean() < 0.95:
        note(
            f"the DEM has heights along only {is_known.mean():.0%} of the river, and ground that "
            "it lacks is taken as floodplain"
        )
    extension = float(np.hypot(*np.ptp(surroundings(line), axis=0)))
    axis = _valley_axis(xy, 2 * _AXIS_LENGTH, extension)
    along = _core.offsets_from(axis, xy[is_known])[0]
    order = np.argsort(along, kind="stable")
    along, profile = along[order], _falling_profile(along[order], heights[is_known][order])
    slope = (profile[0] - profile[-1]) / max(along[-1] - along[0], width)

    def surface(points: Floats) -> Floats:
        station = _core.offsets_from(axis, points)[0]
        beyond = station - station.clip(along[0], along[-1])
        return np.asarray(np.interp(station, along, profile) - slope * beyond)

    return surface


def detrend(
    dem: Raster, line: Centerline, height_unit: HeightUnit | None
) -> tuple[Raster, Callable[[Floats], Floats]]:
    """Give the heights above the channel, and the channel's height as a function of (x, y)."""
    frame = frame_of(line)
    if not isinstance(dem, Raster):
        raise InputError(
            f"dem must be a Raster, such as read_raster gives, not {type(dem).__name__}"
        )
    heights = checked_heights(dem, height_unit)
    grid = _grid_near(line, grid_of(dem))

    def height_at(xy: Floats) -> Floats:
        return heights.metres_in_unit * values_at(grid_of(dem), heights.values, xy, frame)

    surface = _reference_surface(line, grid.transform[0], height_at)
    return wrap_raster(grid, evaluate_on(grid, lambda xy: height_at(xy) - surface(xy))), surface


@with_options
@collects_notes
def relative_elevation(
    dem: Raster,
    line: Centerline,
    *,
    height_unit: Annotated[HeightUnit | None, HEIGHT_UNIT] = None,
) -> Raster:
    """Map the height of the ground above a river's channel, with the valley's slope removed.

    Parameters
    ----------
    dem : Raster
        The heights, in any coordinate system. They may have holes, and cover part of the river.
    line : Centerline
        The channel, from upstream to downstream.

    Returns
    -------
    Raster
        The heights in metres, on square cells in ``line.crs``, with NaN where the DEM has none.
        It reaches 100 widths beyond the box around the line.

    Examples
    --------
    >>> y, x = np.mgrid[495:-500:-10, 5:2000:10]
    >>> dem = tw.Raster(8.0 * (abs(y) > 200) - 0.001 * x, (10, 0, 0, 0, -10, 500))
    >>> line = tw.Centerline([(0, 0), (2000, 0)], width=40)
    >>> relative_elevation(dem, line).values[0, 100].round(1).item()
    8.0
    """
    return detrend(dem, as_centerline("line", line), height_unit)[0]
