"""Makes a Centerline, with its direction and notes, from a water mask or a channel's outline."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from thalweg._base._arrays import Floats, as_point
from thalweg._base._errors import InputError
from thalweg._masks._channel import Channel, main_channel
from thalweg._masks._direction import downstream_score
from thalweg._masks._graph import lengths_of
from thalweg._masks._route import LAKE
from thalweg._masks._sections import centred
from thalweg._masks._water import Water, readings
from thalweg._types._centerline import Centerline, wrap_centerline
from thalweg._types._frame import LOOKS_LIKE_DEGREES, Frame, frame_of, looks_like_degrees, transform
from thalweg._types._grid import Grid
from thalweg._types._notes import with_notes
from thalweg._types._places import in_metres
from thalweg._types._polygon import Polygon
from thalweg._types._raster import Raster, grid_of

DIRECTION_NOTE = "the direction of flow"
"""A line whose direction wasn't given has a note that starts with these words."""

_PIXELS_IN_WIDTH = 20
_MAX_PIXELS = 2e8
_LISTED_GAPS = 5


def _place(frame: Frame, xy: Floats) -> str:
    x, y = frame.to_source(xy[None])[0]
    digits = 0 if max(abs(x), abs(y)) > 360 else 1 if frame.crs is None else 4
    return f"({round(x, digits):.10g}, {round(y, digits):.10g})"


def _runs_from(start: Floats, line: Centerline, corners: Floats) -> bool:
    """Tell whether a place is at the line's first half, or off the line and nearer its start."""
    frame = frame_of(line)
    point = in_metres("start", start, frame, corners)[0]
    low, high = corners.min(axis=0), corners.max(axis=0)
    if np.maximum(low - point, point - high).max() > (high - low).max():
        raise InputError(
            f"start is far outside the mask, whose river runs between {_place(frame, line.xy[0])} "
            f"and {_place(frame, line.xy[-1])}: give it in those coordinates"
        )
    distances = lengths_of(line.xy - point)
    if distances.min() < 2 * line.width:
        return bool(distances.argmin() < len(line) / 2)
    return bool(distances[0] <= distances[-1])


def _directed_by_skew(line: Centerline) -> tuple[Centerline, str]:
    score = downstream_score(line.xy, line.width)
    line = line.reverse() if score < 0 else line
    source = _place(frame_of(line), line.xy[0])
    basis = (
        "comes from the skew of the bends"
        if abs(score) >= 2
        else "is a guess, since the bends have no clear skew"
    )
    return line, f"{DIRECTION_NOTE}, from {source}, {basis}: start (--start X Y) sets it"


def _notes(
    channel: Channel, to_metres: Callable[[Floats], Floats], pixel: float, frame: Frame
) -> list[str]:
    notes = [channel.water.note] if channel.water.note else []
    if count := len(channel.gaps):
        gaps = channel.gaps[np.argsort(-channel.gaps[:, 2], kind="stable")[:_LISTED_GAPS]]
        places = zip(to_metres(gaps[:, :2]), gaps[:, 2] * pixel, strict=True)
        listed = ", ".join(f"{size:.0f} m at {_place(frame, xy)}" for xy, size in places)
        more = f", and {count - len(gaps)} shorter" if count > len(gaps) else ""
        notes.append(f"bridged {count} gap(s): {listed}{more}")
    if channel.other_length > min(10 * channel.width, channel.length / 4):
        notes.append(
            f"left out {channel.other_length * pixel:.0f} m of a channel of like width, which "
            "doesn't join this one within the mask"
        )
    if (is_lake := 2 * channel.radius > LAKE * channel.width).any():
        place = _place(frame, to_metres(channel.xy[is_lake][[is_lake.sum() // 2]])[0])
        notes.append(f"crossed water over {LAKE:g} times the river's width, as at {place}")
    if channel.width < 3:
        notes.append(
            f"the channel is only {channel.width:.1f} pixels wide, so its widths are rough"
        )
    return notes


def _line_of(
    channel: Channel, grid: Grid, frame: Frame, start: ArrayLike | None, notes: tuple[str, ...]
) -> Centerline:
    def to_metres(points: Floats) -> Floats:
        columns, rows = (points / channel.water.stretch).T
        return transform(grid.locate(rows, columns), grid.crs, frame.crs)

    points, widths = centred(channel.water, channel.xy, channel.radius)
    rows = np.clip(points[:, 1] / channel.water.stretch[1], 0, grid.shape[0] - 1).astype(int)
    pixel = np.sqrt(grid.cell_areas(rows * grid.shape[1], frame))
    line = wrap_centerline(to_metres(points), widths * pixel, frame)
    found = _notes(channel, to_metres, float(pixel.mean()), frame)
    if start is None:
        line, text = _directed_by_skew(line)
        found.append(text)
    elif not _runs_from(
        as_point("start", start), line, transform(grid.corners(), grid.crs, frame.crs)
    ):
        line = line.reverse()
    return with_notes(line, [*notes, *found])


def from_mask(
    mask: Raster, start: ArrayLike | None = None, water: ArrayLike | None = None
) -> Centerline:
    """Find the main channel. Of several classes, water is the one that makes the longest."""
    grid, channels, errors = grid_of(mask), [], []
    if grid.crs is None and looks_like_degrees(grid.corners()) and abs(grid.transform[0]) < 0.01:
        raise InputError(LOOKS_LIKE_DEGREES)
    for reading in readings(mask, water):
        frame = grid.frame()
        across, down = grid.cell_sides(frame)
        try:
            channels.append(main_channel(reading._replace(aspect=across / down)))
        except InputError as error:
            errors.append(error)
    if not channels:
        raise errors[0]
    # A thin fringe of another class along the banks is as long as the river.
    channel = max(channels, key=lambda channel: channel.length * min(channel.width, 6))
    return _line_of(channel, grid, frame, start, mask.notes)


def from_outline(outline: Polygon, start: ArrayLike | None = None) -> Centerline:
    """Find the main channel of a polygon, by burning it into pixels much finer than its width."""
    xy, width = np.concatenate(outline.rings), 2 * outline.area / outline.perimeter
    cell_size = max(
        width / _PIXELS_IN_WIDTH, float(np.sqrt(np.ptp(xy, axis=0).prod() / _MAX_PIXELS))
    )
    if not 0 < 2 * cell_size < width or outline.perimeter > 5e6 * cell_size:
        raise InputError(
            f"the polygon is {width:.3g} m wide on average, which is too narrow for its extent: "
            "cut it into reaches"
        )
    # With a margin, no bank is taken for the edge of an image.
    margin = 3 * cell_size
    grid = Grid.over(np.vstack([xy - margin, xy + margin]), cell_size, outline.crs)
    channel = main_channel(Water(grid.fill(outline.rings).view(np.bool_)))
    return _line_of(channel, grid, frame_of(outline), start, outline.notes)
