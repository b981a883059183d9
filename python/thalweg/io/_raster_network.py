"""Makes a network from a raster of heights or of D8 codes."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from thalweg._base._errors import InputError
from thalweg._routing._heights import refuse_colours
from thalweg._routing._lookalikes import sample_of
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

_DEM_OPTIONS = ("depressions", "height_unit", "sea_level")
"""Each of these says that a raster holds heights."""

_LEAST_MASK_SIDE = 10
"""Cells in fewer rows or columns than this may well all flow one way."""


class RasterNetwork(NamedTuple):
    """The streams of a raster. A DEM also has its routing, and the cells of the given outlets."""

    network: Network
    routing: Routing | None = None
    outlets: tuple[int, ...] = ()


def _refuse_mask(raster: Raster) -> None:
    """Refuse a mask of streams or of water, which would pass for codes or for low ground."""
    refuse_colours(raster, allow_palette=True)
    sample = sample_of(raster)
    is_set = np.nan_to_num(sample) != 0
    values = np.unique(sample[is_set])
    extent = min(is_set.any(axis=0).sum(), is_set.any(axis=1).sum())
    if values.tolist() not in ([1], [255]) or extent < _LEAST_MASK_SIDE:
        return
    # A plane that drains east has the same value, but no background to speak of.
    if np.mean(sample == 0) > 0.1 or is_set.mean() < 0.3:
        raise InputError(
            f"it looks like a mask, since its only value other than 0 is {values[0]:g}: "
            "tw.skeleton.channel_network (thalweg skeleton) finds a mask's channels. If these "
            "are D8 codes, name their coding (--coding)"
        )


def _from_codes(codes: Raster, options: Mapping[str, Any]) -> Network:
    names = ("outlet", "snap", *_DEM_OPTIONS)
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
    depressions = options.get("depressions") or "fill"
    routing, _ = route_dem(dem, depressions, options.get("height_unit"), options.get("sea_level"))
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
    is_dem = bool(given.intersection(_DEM_OPTIONS))
    if "coding" not in given:
        require_memory_for_file(path, may_be_codes=not is_dem)
    raster = _raster.read_raster(path, band=options.get("band"), crs=options.get("crs"))
    with _raster.reading(path):
        if "coding" not in given and not is_dem:
            _refuse_mask(raster)
        if "coding" not in given and (is_dem or holds_heights(raster)):
            return _from_heights(raster, options)
        return RasterNetwork(_from_codes(raster, options))
