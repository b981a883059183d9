"""Reads networks from lines, rasters and saved results."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thalweg import _core
from thalweg._base._arrays import Floats, as_floats, as_points
from thalweg._base._errors import InputError
from thalweg._base._files import as_path
from thalweg._base._options import Option, with_options
from thalweg._routing._options import (
    DEPRESSIONS,
    HEIGHT_UNIT,
    MIN_AREA,
    SEA_LEVEL,
    Depressions,
    HeightUnit,
)
from thalweg._types._codings import CodingName
from thalweg._types._fill_values import is_fill_value, without_fill_values
from thalweg._types._frame import (
    LOOKS_LIKE_DEGREES,
    Frame,
    fits_degrees,
    in_frame,
    looks_like_degrees,
    metres_in_height_unit,
    project_to_metres,
)
from thalweg._types._network import Network, as_network, wrap_network
from thalweg._types._notes import collects_notes, with_notes
from thalweg.io._coastline import without_coastline
from thalweg.io._detect import is_raster
from thalweg.io._elevations import complete_elevations
from thalweg.io._features import Features, Request
from thalweg.io._formats import reading
from thalweg.io._held import Held, Readable
from thalweg.io._links import stated_links
from thalweg.io._load import is_saved, load, refuse_options
from thalweg.io._raster_network import read_raster_network
from thalweg.io._row_order import receiver_rows
from thalweg.io._shapes import read_shapes

_LAYER_HINTS = ("flowline", "flowlines", "stream", "streams", "river", "rivers", "network")

_RANKS = {"hydroseq": -1, "totdasqkm": 1, "arbolatesu": 1, "upland_skm": 1, "dscontarea": 1}
"""These attributes of NHDPlus, HydroRIVERS and TauDEM rise (1) or fall (-1) downstream."""


def _attribute(features: Features, name: str) -> Floats | None:
    """Read an attribute's value for each line, or give None if the file has no such numbers."""
    names = [each.lower() for each in features.names]
    if features.rows is None or name not in names:
        return None
    try:
        return features.column(names.index(name))[features.rows]
    except InputError:
        return None


def _rank(
    features: Features, heights: Floats | None, offsets: NDArray[np.int64]
) -> tuple[Floats, str]:
    """Find a value at each point that rises downstream, and say where it came from."""
    partial = []
    for name, sign in _RANKS.items():
        values = _attribute(features, name)
        if values is None or (is_fill_value(values) | np.isnan(values)).all():
            continue
        values = without_fill_values(values, f"the attribute {name}")
        if np.isnan(values).any():
            partial.append((np.repeat(sign * values, np.diff(offsets)), f"the attribute {name}"))
        elif np.ptp(values) > 0:
            return np.repeat(sign * values, np.diff(offsets)), f"the attribute {name}"
    if heights is None and partial:
        return partial[0]
    return (np.empty(0) if heights is None else -heights), "the heights"


def _notes(report: Mapping[str, Any], rank: str) -> tuple[str, ...]:
    wording = {
        "duplicate_lines": "ignored {duplicate_lines} line(s) that repeat others or have no length",
        "snapped_ends": "snapped {snapped_ends} end(s), by up to {widest_snap:.3g} m",
        "outlets_by_rank": "took {outlets_by_rank} outlet(s) from {rank}",
        "outlets_by_vote": "took {outlets_by_vote} outlet(s) from the direction of most lines",
        "reversed_lines": "reversed {reversed_lines} line(s)",
        "dropped_lines": "dropped {dropped_lines} line(s) of side channels, {dropped_length:.0f} m",
        "near_miss": "left a gap of {near_miss:.3g} m between pieces: snap (--snap) can close it",
    }
    return tuple(text.format(rank=rank, **report) for key, text in wording.items() if report[key])


def _require_metres(xy: Floats) -> None:
    """Refuse points that look like degrees, or lie closer together than a survey in metres."""
    steps = np.hypot(*np.diff(xy, axis=0).T)
    is_dense = fits_degrees(xy) and steps.any() and np.median(steps[steps > 0]) < 0.05
    if is_dense or looks_like_degrees(xy):
        raise InputError(LOOKS_LIKE_DEGREES)


def _ask_for_outlet(candidates: Floats, frame: Frame) -> InputError:
    shown = " or ".join(f"{x:.9g} {y:.9g}" for x, y in frame.to_source(candidates))
    return InputError(
        "the lines' directions don't tell where the outlet is: give it with outlet (--outlet X Y), "
        f"likely {shown}, or say that they all run downstream (--direction downstream)"
    )


def _from_lines(features: Features, outlets: Floats, direction: str, snap: float | None) -> Network:
    given = as_points("the lines", np.concatenate(features.parts))
    offsets = np.cumsum([0, *map(len, features.parts)], dtype=np.int64)
    xy, frame = project_to_metres(given, features.crs)
    heights = features.heights
    if heights is not None:
        heights = without_fill_values(heights, "the heights") * metres_in_height_unit(features.crs)

    as_written = not len(outlets) and direction == "auto" and snap is None
    if as_written and (stated := stated_links(features, given, offsets)):
        points, receiver = stated
        net = Network(xy[points], receiver)
        if heights is not None:
            net = Network(net.xy, receiver, elevation=complete_elevations(net, heights[points]))
        in_frame(net, frame)
        lengths = _attribute(features, "length")
        # Our files state lengths in metres, which reveal degrees that have lost their system.
        if features.crs is None and lengths is not None and lengths.sum() > 1e4 * net.length:
            raise InputError(LOOKS_LIKE_DEGREES)
        return net

    if features.crs is None:
        _require_metres(xy)
    divergence = _attribute(features, "divergence")
    rank, rank_name = _rank(features, heights, offsets)
    report = _core.assemble(
        _core.Linework(
            points=xy,
            offsets=offsets,
            direction=direction,
            minor=np.empty(0, bool) if divergence is None else divergence == 2,
            rank=rank,
            outlets=frame.from_source(outlets),
            snap=snap,
        )
    )
    if len(report["candidates"]):
        raise _ask_for_outlet(report["candidates"], frame)
    if len(report["xy"]) == 0:
        raise InputError("all its lines are side channels")
    net = wrap_network(report["xy"], report["forest"], frame)
    elevation = None if heights is None else complete_elevations(net, heights[report["origin"]])
    if elevation is not None:
        net = wrap_network(report["xy"], report["forest"], frame, elevation=elevation)
    return with_notes(net, _notes(report, rank_name))


def _from_nodes(features: Features) -> Network:
    names = [name.lower() for name in features.names]
    if "receiver" not in names:
        raise InputError("it holds points, not lines: a table of nodes needs a column 'receiver'")
    if features.crs is None:
        _require_metres(features.parts[0])
    receivers = receiver_rows(features, features.column(names.index("receiver")))
    return Network(features.parts[0], receivers, features.crs)


@collects_notes
@with_options
def read_network(
    path: Readable,
    *,
    outlet: Annotated[
        ArrayLike | None,
        Option("One or more points near the outlets, in the file's coordinates."),
    ] = None,
    direction: Annotated[
        Literal["auto", "downstream", "upstream"],
        Option("The direction in which all the lines run."),
    ] = "auto",
    snap: Annotated[
        float | None,
        Option(
            "The widest gap to close between lines, by default 10 or 5% of the median line if "
            "less. On a DEM, how far an outlet may move.",
            "m",
        ),
    ] = None,
    min_cells: Annotated[
        int | None,
        Option(
            "The number of cells that a stream drains at its head. For D8 codes the default is 1."
        ),
    ] = None,
    crs: Annotated[
        object,
        Option("A system that overrides the file's, such as EPSG:4326, or 'local' for metres."),
    ] = None,
    layer: Annotated[str | None, Option("The layer to read, if the file has several.")] = None,
    columns: Annotated[
        Sequence[str] | None, Option("The names of the columns of x and y in a table of nodes.")
    ] = None,
    coding: Annotated[
        CodingName | None,
        Option("The coding of a D8 raster. By default it is told from the codes."),
    ] = None,
    band: Annotated[
        int | None, Option("The band of a raster to read, from 1, if it has several.")
    ] = None,
    min_area: Annotated[float | None, MIN_AREA] = None,
    depressions: Annotated[Depressions | None, DEPRESSIONS] = None,
    height_unit: Annotated[HeightUnit | None, HEIGHT_UNIT] = None,
    sea_level: Annotated[float | None, SEA_LEVEL] = None,
) -> Network:
    """Read a network from a file of lines, an elevation model, D8 codes or a saved result.

    Parameters
    ----------
    path : str, path or object
        The file, whose suffix picks the format. docs/files.md lists them. It can also be
        a GeoDataFrame, a geometry, a table or a raster in memory, as in docs/python-types.md.

    Returns
    -------
    Network
        The network in metres. Its ``notes`` say which lines were reversed, snapped or dropped,
        and whether a raster was taken for heights or for D8 codes.

    Examples
    --------
    >>> tw.drainage.grow((5, 5), outlets=[(4, 2)]).write("streams.gpkg")
    >>> len(read_network("streams.gpkg").outlets)
    1
    """
    stated = None if direction == "auto" else direction
    line_options = {"outlet": outlet, "direction": stated, "snap": snap}
    raster_options: dict[str, object] = {"min_cells": min_cells, "coding": coding, "band": band}
    raster_options |= {"min_area": min_area, "depressions": depressions}
    raster_options |= {"height_unit": height_unit, "sea_level": sea_level}
    if is_raster(path):
        others = {"crs": crs, "layer": layer, "columns": columns}
        return read_raster_network(path, {**line_options, **raster_options, **others}).network
    with reading(path) as source:
        if isinstance(source, Held) or not is_saved(source):
            refuse_options("a file of lines", **raster_options)
            points = as_floats("outlet", [] if outlet is None else outlet)
            outlets = as_points("outlet", np.atleast_2d(points))
            features = read_shapes(source, Request("line", crs, layer, columns, _LAYER_HINTS))
            if features.rows is None:
                refuse_options("a table of nodes", **line_options)
                return _from_nodes(features)
            return _from_lines(without_coastline(features), outlets, direction, snap)
        kind = f"a {as_path(source).suffix.lower()} file"
        refuse_options(kind, **line_options, layer=layer, columns=columns)
        refuse_options("a saved result", **raster_options, crs=crs)
    # This reader names the file in its errors itself.
    content = load(source)
    with reading(path):
        return as_network("the saved result", content)
