"""Reads a river for a command: its streams, and the outline of its basin, which a DEM supplies."""

import argparse
from dataclasses import dataclass
from typing import Any

import numpy as np

from thalweg import io
from thalweg._base._errors import InputError
from thalweg._base._options import with_defaults
from thalweg._commands._flags import given_options
from thalweg._commands._networks import read_basin, read_network, read_outline
from thalweg._routing._streams import basin_of
from thalweg._types._frame import frame_of
from thalweg._types._network import Network, forest_of, grid_cells, subnetwork
from thalweg._types._notes import Noted, collects_notes, note, with_notes
from thalweg._types._polygon import Polygon, polygon_in, wrap_polygon
from thalweg.io._detect import is_raster
from thalweg.io._raster_network import read_raster_network


@dataclass
class River(Noted):
    """Streams with the outline of their basin, if it is known."""

    network: Network
    basin: Polygon | None
    is_from_dem: bool = False


def _largest_basin(net: Network) -> Network:
    assert net.area is not None
    is_outlet = np.arange(len(net)) == net.area.argmax()
    return subnetwork(net, forest_of(net).sum_to_outlet(is_outlet.astype(np.float64)) > 0)


@collects_notes
def _read_raster_river(path: str, basin_path: str | None, **options: Any) -> River:
    """Take the streams of one basin of a DEM, and smooth them for the sake of their angles."""
    net, routing, outlets = read_raster_network(path, with_defaults(io.read_network, options))
    basin = None if basin_path is None else read_outline(basin_path, options.get("crs"))
    if routing is None:
        return with_notes(River(net, basin), [*net.notes, *(basin.notes if basin else ())])
    if basin is not None:
        basin = polygon_in(frame_of(net), "the basin", basin)
        net = subnetwork(net, basin.contains(net.xy))
        if len(net) == 0:
            raise InputError(f"{basin_path}: no stream of the DEM is inside it: check its crs")
    if not outlets:
        count, net = len(net.outlets), _largest_basin(net)
        x, y = frame_of(net).to_source(net.xy[net.outlets])[0]
        note(
            f"took the largest of {count} basin(s), whose outlet is at ({x:.9g}, {y:.9g}): "
            "outlet (--outlet X Y) can name another"
        )
    if basin is None:
        cells = grid_cells(net)[1][net.outlets].tolist()
        outlines = (basin_of(routing, cell, True, frame_of(net)) for cell in cells)
        basin = wrap_polygon([ring for each in outlines for ring in each.rings], frame_of(net))
    return River(net.smooth(basin=basin), basin, is_from_dem=True)


def read_river(arguments: argparse.Namespace) -> River:
    """Read the command's input and its --basin."""
    if not is_raster(arguments.input):
        net = read_network(arguments.input, arguments)
        return River(net, read_basin(arguments.basin, arguments))
    options = given_options(arguments, io.read_network)
    river: River = arguments.read(_read_raster_river, arguments.input, arguments.basin, **options)
    return river
