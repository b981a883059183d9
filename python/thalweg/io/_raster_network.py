"""Makes a network from a raster of heights or of D8 codes."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from thalweg._base._errors import InputError
from thalweg._routing._outlets import outlet_cells
from thalweg._routing._route import Routing, route_dem
from thalweg._routing._streams import default_threshold, streams_of
from thalweg._types._network import Network, subnetwork
from thalweg._types._notes import note, with_notes
from thalweg._types._raster import Raster
from thalweg.io import _raster
from thalweg.io._dem import holds_heights, require_memory_for_file
from thalweg.io._held import Readable
from thalweg.io._load import refuse_options


class RasterNetwork(NamedTuple):
    """The streams of a raster. A DEM also has its routing, and the cells of the given outlets."""

    network: Network
    routing: Routing | None = None
    outlets: tuple[int, ...] = ()


def _from_codes(codes: Raster, options: Mapping[str, Any]) -> Network:
    names = ("outlet", "snap", "depressions", "height_unit")
    refuse_options("a raster of D8 codes", **{name: options.get(name) for name in names})
    net = Network.from_d8(codes, options.get("min_cells") or 1, coding=options.get("coding"))
    if options.get("coding") is None:
        with_notes(net, [*net.notes, "took its values for D8 codes, not heights"])
    if (min_area := options.get("min_area")) is None:
        return net
    if not 0 <= min_area < np.inf:
        raise InputError(f"min_area must be an area of 0 or more, not {min_area!r}")
    assert net.area is not None
    return subnetwork(net, net.area >= min_area * (1 - 1e-12))


def _from_heights(dem: Raster, options: Mapping[str, Any]) -> RasterNetwork:
    for text in (
        "took its values for heights, not D8 codes, and routed flow over them",
        *dem.notes,
    ):
        note(text)
    routing, _ = route_dem(dem, options.get("depressions") or "fill", options.get("height_unit"))
    outlet, min_area = options.get("outlet"), options.get("min_area")
    outlets = [] if outlet is None else outlet_cells(routing, outlet, options.get("snap"))
    if (min_cells := options.get("min_cells")) is not None:
        min_area = max(min_cells - 0.5, 0) * routing.cell_area()
    min_area = default_threshold(routing) if min_area is None else min_area
    return RasterNetwork(streams_of(routing, min_area, outlets), routing, tuple(outlets))


def read_raster_network(path: Readable, options: Mapping[str, Any]) -> RasterNetwork:
    """Read a raster with the options of ``read_network``, of which any may be absent or None."""
    given = {name for name, value in options.items() if value is not None}
    with _raster.reading(path):
        direction = None if options.get("direction") == "auto" else options.get("direction")
        unused = {"layer": options.get("layer"), "columns": options.get("columns")}
        refuse_options("a raster", direction=direction, **unused)
        if {"min_cells", "min_area"} <= given:
            raise InputError("give min_cells or min_area, not both")
    is_dem = bool(given & {"depressions", "height_unit"})
    if "coding" not in given:
        require_memory_for_file(path, may_be_codes=not is_dem)
    raster = _raster.read_raster(path, band=options.get("band"), crs=options.get("crs"))
    with _raster.reading(path):
        if "coding" not in given and (is_dem or holds_heights(raster)):
            return _from_heights(raster, options)
        return RasterNetwork(_from_codes(raster, options))
