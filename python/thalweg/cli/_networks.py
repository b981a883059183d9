"""Reading and writing networks, for the commands that take or make one."""

import argparse
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import thalweg as tw
from thalweg._network import as_network
from thalweg.cli._flags import add_options, given_options
from thalweg.cli._plot import write_pictures
from thalweg.io import _links

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SUFFIXES = (*_links.SUFFIXES, ".npz")
FILES = "lines (.gpkg, .geojson, .shp, .csv), D8 codes (.tif) or a saved result (.npz)"
PICTURES = "A picture (.png, .pdf, .svg, .jpg)."


def add_reader_flags(parser: argparse.ArgumentParser) -> None:
    special: dict[str, dict[str, Any]] = {
        "outlet": {"type": float, "nargs": 2, "action": "append", "metavar": ("X", "Y")},
        "crs": {"metavar": "CRS"},
        "columns": {"nargs": 2, "metavar": ("X", "Y")},
        "layer": {"metavar": "NAME"},
    }
    add_options(parser, "reading a network", tw.read_network, special)


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        print(f"thalweg: note: {note}", file=sys.stderr)


def read_network(path: str, arguments: argparse.Namespace) -> tw.Network:
    options = given_options(arguments, tw.read_network)
    net: tw.Network = arguments.read(tw.read_network, path, **options)
    if arguments.progress:
        print_notes(net.notes)
    return net


def read_outline(path: str, crs: str | None) -> tw.Polygon:
    """--crs serves for a polygon too, but only if that has no system of its own."""
    try:
        polygon = tw.read_polygon(path)
    except tw.InputError:
        if crs is None:
            raise
        return tw.read_polygon(path, crs=crs)
    return polygon if crs is None or polygon.crs is not None else tw.read_polygon(path, crs=crs)


def read_basin(path: str | None, arguments: argparse.Namespace) -> tw.Polygon | None:
    return None if path is None else arguments.read(read_outline, path, arguments.crs)


def write_outputs(
    result: tw.Result,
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
