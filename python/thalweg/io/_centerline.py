"""Reads and writes centerlines."""

import contextlib
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from thalweg import _core
from thalweg._base._arrays import Floats, as_flag, as_length, as_number, as_points
from thalweg._base._errors import InputError
from thalweg._base._files import PathLike
from thalweg._base._foreign import (
    Foreign,
    kind_of_foreign,
)
from thalweg._masks._centerline import DIRECTION_NOTE, from_mask, from_outline
from thalweg._masks._channel import NoChannelError
from thalweg._types._centerline import Centerline, wrap_centerline
from thalweg._types._frame import (
    LOOKS_LIKE_DEGREES,
    Frame,
    fits_degrees,
    frame_of,
    in_frame,
    looks_like_degrees,
    project_to_metres,
)
from thalweg._types._network import Network
from thalweg._types._notes import collects_notes, with_notes
from thalweg.io import _raster
from thalweg.io._columns import find_width, index_of, listing
from thalweg.io._detect import is_raster
from thalweg.io._features import Features, HoldsPolygonsError, Lines, Request
from thalweg.io._formats import reading
from thalweg.io._held import Readable, held
from thalweg.io._join import join
from thalweg.io._load import is_saved, load, refuse_options
from thalweg.io._placeholders import without_fill_widths
from thalweg.io._polygon import read_polygon
from thalweg.io._row_order import in_order
from thalweg.io._shapes import read_shapes, write_shapes
from thalweg.io._units import metres_in_width_unit

Banks: TypeAlias = Sequence[Readable] | Foreign

LAYER_HINTS = ("centerline", "centreline", "cl")


def _widths_from_column(features: Features, name: str | None) -> Floats:
    """Read the width in metres at each point of all the parts, with NaN where it is missing."""
    column = find_width(features.names) if name is None else index_of(features.names, name)
    if column is None:
        raise InputError(
            "the width is missing: give a number or a column with width (--width), or two bank "
            f"lines with banks (--banks). The columns are {listing(features.names)}"
        )
    widths = without_fill_widths(features.column(column), features.names[column])
    widths = widths * metres_in_width_unit(features.names[column])
    if features.rows is not None:
        widths = np.repeat(widths[features.rows], [len(part) for part in features.parts])
    if (widths < 0).any():
        raise InputError(
            f"column {features.names[column]!r} has a negative width, {np.nanmin(widths):g}"
        )
    if np.isnan(widths).all():
        raise InputError(f"the width is missing: column {features.names[column]!r} is empty")
    return widths


def _pair(banks: Any) -> Sequence[Readable]:
    if kind_of_foreign(banks) == "table" and len(banks) == 2:
        return [banks.iloc[:1], banks.iloc[1:]]
    if isinstance(banks, str) or not isinstance(banks, Sequence) or len(banks) != 2:
        shown = held(banks) or repr(banks)
        raise InputError(f"banks must be the paths of two files, or two lines, not {shown}")
    return banks


def _width_from_banks(xy: Floats, frame: Frame, banks: Banks, crs: object) -> float:
    """Give the median over the centerline's points of the summed distances to the two banks."""
    widths = np.zeros(len(xy))
    for bank in _pair(banks):
        with reading(bank) as source:
            features = read_shapes(source, Request("line", crs))
            nearest = np.full(len(xy), np.inf)
            for part in features.parts:
                points, bank_frame = project_to_metres(as_points("the bank", part), features.crs)
                distances = _core.distance_to(frame.adopt("the bank", points, bank_frame), xy)
                nearest = np.minimum(nearest, distances)
            if np.median(nearest) > _core.length(xy) / 4:
                raise InputError(f"this bank is {np.median(nearest):.4g} m from the centerline")
            widths += nearest
    return float(np.median(widths))


def main_stem_of(net: Network, width: float | str | None) -> Centerline:
    if width is None and net.width is None:
        raise InputError("the network has no widths: give its main stem one with width (--width)")
    return net.main_stem(width=None if width is None else as_number("width", width))


def _saved_centerline(path: PathLike, width: float | str | None) -> Centerline:
    result = load(path)
    with reading(path):
        if isinstance(net := getattr(result, "network", result), Network):
            return main_stem_of(net, width)
        if not isinstance(line := getattr(result, "final", None), Centerline):
            raise InputError(f"a {type(result).__name__} has no single centerline")
    return with_width(line, width)


def from_lines(
    features: Features, width: float | str | None, banks: Banks | None, crs: object
) -> Centerline:
    features = in_order(features, "line")
    given = as_points("the line", np.concatenate(features.parts))
    if len(given) < 2:
        raise InputError(f"too few points: a centerline needs at least 2, not {len(given)}")
    xy, frame = project_to_metres(given, features.crs)
    if banks is not None:
        widths = np.full(len(xy), _width_from_banks(xy, frame, banks, crs))
    elif width is None or isinstance(width, str):
        widths = _widths_from_column(features, width)
    else:
        widths = np.full(len(xy), as_length("width", width))

    median_width = float(np.nanmedian(widths))
    is_too_small = fits_degrees(xy) and np.ptp(xy, axis=0).max() < 4 * median_width
    if features.crs is None and (is_too_small or looks_like_degrees(xy)):
        raise InputError(LOOKS_LIKE_DEGREES)
    starts = np.cumsum([len(part) for part in features.parts[:-1]], dtype=int)
    joined = join(np.split(np.column_stack([xy, widths]), starts), max_gap=median_width)
    known = np.flatnonzero(~np.isnan(joined[:, 2]))
    widths = np.interp(np.arange(len(joined)), known, joined[known, 2])
    line = Centerline(joined[:, :2], widths if np.ptp(widths) > 0 else median_width)
    return in_frame(line, frame)


def with_width(line: Centerline, width: float | str | None) -> Centerline:
    if width is None:
        return line
    return with_notes(
        wrap_centerline(line.xy, as_length("width", width), frame_of(line)), line.notes
    )


def _from_shapes(
    path: Readable,
    request: Request,
    width: float | str | None,
    banks: Banks | None,
    start: ArrayLike | None,
) -> Centerline:
    with reading(path) as source, contextlib.suppress(HoldsPolygonsError):
        features = read_shapes(source, request)
        refuse_options("a line, whose points have an order: use reverse (--reverse)", start=start)
        return from_lines(features, width, banks, request.crs)
    outline = read_polygon(path, crs=request.crs, layer=request.layer)
    with reading(path):
        refuse_options("a polygon", banks=banks)
        try:
            return with_width(from_outline(outline, start), width)
        except NoChannelError as error:
            raise InputError(f"it holds polygons, not a line, and {error}") from None


def _reversed(line: Centerline) -> Centerline:
    notes = (
        f"{DIRECTION_NOTE} is the reverse of what the skew of the bends suggests"
        if text.startswith(DIRECTION_NOTE)
        else text
        for text in line.notes
    )
    return with_notes(line.reverse(), notes)


@collects_notes
def read_centerline(
    path: Readable,
    width: float | str | None = None,
    *,
    banks: Banks | None = None,
    crs: object = None,
    layer: str | None = None,
    columns: Sequence[str] | None = None,
    reverse: bool = False,
    start: ArrayLike | None = None,
    band: int | None = None,
    water: ArrayLike | None = None,
) -> Centerline:
    """Read a centerline from a table or, with the ``gis`` extra, from a GIS file.

    A water mask or a channel's polygon gives its main channel, as ``skeleton.centerline`` does.
    A saved result gives the last channel of a meander run, or the main stem of a network.

    Parameters
    ----------
    path : str, path or object
        The file, whose suffix picks the format. docs/files.md lists them. It can also be
        a GeoDataFrame, a geometry, a table or a raster in memory, as in docs/python-types.md.
    width : float or str, optional
        The width in metres, or the name of a column. By default the column called width is used,
        or the widths are measured in a mask or a polygon.
    banks : pair of paths or objects, optional
        The two bank lines, whose median distance apart is then the width.
    crs : str, int or pyproj.CRS, optional
        A coordinate system that overrides the file's, such as 'EPSG:4326', or 'local' for plain
        metres.
    layer : str, optional
        The layer or the sheet to read, if the file has several.
    columns : pair of str, optional
        The names of the columns of x and y in a table.
    reverse : bool
        Whether the file runs from downstream to upstream.
    start : array_like of shape (2,), optional
        An (x, y) near the upstream end of a mask or a polygon, in the file's coordinates. By
        default the direction of flow comes from the skew of the bends.
    band : int, optional
        The band of a mask, from 1, if its file has several.
    water : float or array_like, optional
        The value or values that mean water in a mask. By default they are told from the mask.

    Returns
    -------
    Centerline
        The line in metres, with its parts joined.

    Examples
    --------
    >>> tw.meander.straight_channel(5000, width=80).write("river.csv")
    >>> read_centerline("river.csv").width
    80.0
    """
    if width is not None and banks is not None:
        raise InputError("give width or banks, not both")
    reverse = as_flag("reverse", reverse)
    if reverse and start is not None:
        raise InputError("give start or reverse, not both")
    if is_saved(path):
        refuse_options("a saved result", banks=banks, crs=crs, layer=layer, columns=columns)
        refuse_options("a saved result", start=start, band=band, water=water)
        line = _saved_centerline(path, width)
    elif is_raster(path):
        refuse_options("a mask", banks=banks, layer=layer, columns=columns)
        mask = _raster.read_raster(path, band=band, crs=crs)
        with _raster.reading(path):
            line = with_width(from_mask(mask, start, water), width)
    else:
        refuse_options("a file of shapes", band=band, water=water)
        line = _from_shapes(
            path, Request("line", crs, layer, columns, LAYER_HINTS), width, banks, start
        )
    return _reversed(line) if reverse else line


def write_centerline(line: Centerline, path: PathLike) -> None:
    xy = frame_of(line).to_source(line.xy)
    write_shapes(
        Lines([xy], {"width": [line.width]}, line.source_crs, {"width": line.widths}), path
    )
