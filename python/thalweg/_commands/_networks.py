"""Reading and writing networks, for the commands that take or make one."""

import argparse
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from thalweg import io
from thalweg._base._errors import InputError
from thalweg._base._result import Result
from thalweg._commands._flags import Flags, add_options, given_options
from thalweg._commands._output import write_pictures
from thalweg._types._network import Network, as_network
from thalweg._types._polygon import Polygon
from thalweg.io import _links, read_polygon

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SUFFIXES = (*_links.SUFFIXES, ".npz")
FILES = "lines (.gpkg, .geojson, .shp, .csv), D8 codes (.tif) or a saved result (.npz)"
PICTURES = "A picture (.png, .pdf, .svg, .jpg)."


def add_reader_flags(flags: Flags) -> None:
    special: dict[str, dict[str, Any]] = {
        "outlet": {"type": float, "nargs": 2, "action": "append", "metavar": ("X", "Y")},
        "crs": {"metavar": "CRS"},
        "columns": {"nargs": 2, "metavar": ("X", "Y")},
        "layer": {"metavar": "NAME"},
    }
    add_options(flags, "reading a network", io.read_network, special)


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        print(f"thalweg: note: {note}", file=sys.stderr)


def read_network(path: str, arguments: argparse.Namespace) -> Network:
    options = given_options(arguments, io.read_network)
    net: Network = arguments.read(io.read_network, path, **options)
    if arguments.progress:
        print_notes(net.notes)
    return net


def read_outline(path: str, crs: str | None) -> Polygon:
    """--crs serves for a polygon too, but only if that has no system of its own."""
    try:
        polygon = read_polygon(path)
    except InputError:
        if crs is None:
            raise
        return read_polygon(path, crs=crs)
    return polygon if crs is None or polygon.crs is not None else read_polygon(path, crs=crs)


def read_basin(path: str | None, arguments: argparse.Namespace) -> Polygon | None:
    return None if path is None else arguments.read(read_outline, path, arguments.crs)


def write_outputs(
    result: Result,
    data: Iterable[str],
    pictures: Iterable[str] = (),
    draw: Callable[[], "Figure"] | None = None,
) -> None:
    for name in data:
        is_whole = Path(name).suffix.lower() == ".npz"
        (result.save if is_whole else as_network("the result", result).write)(name)
    if draw is None:
        write_pictures(result, pictures)
        return
    for name in pictures:
        from thalweg.plot._canvas import save_figure

        save_figure(draw(), name)
