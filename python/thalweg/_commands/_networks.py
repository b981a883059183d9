"""Reading and writing networks, for the commands that take or make one."""

import argparse
import sys
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from thalweg import io
from thalweg._base._errors import InputError
from thalweg._base._result import Result
from thalweg._commands._flags import Flags, Settings, add_options, given_options
from thalweg._commands._output import write_pictures
from thalweg._commands._suffixes import LINES, MAPS
from thalweg._types._network import Network, as_network
from thalweg._types._polygon import Polygon
from thalweg.io import _formats, read_polygon
from thalweg.io._links import network_formats
from thalweg.io._load import is_saved
from thalweg.plot._formats import PICTURE_SUFFIXES

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SUFFIXES = _formats.suffixes_of([*network_formats(), _formats.SAVED_RESULT])
"""A command can write a result that has a network to files with these suffixes."""

FILES = (
    f"lines ({LINES}), heights or D8 codes ({MAPS}) "
    f"or a saved result ({_formats.suffix_list([_formats.SAVED_RESULT])})"
)
PICTURES = f"Draw a picture ({', '.join(PICTURE_SUFFIXES)})."


def add_reader_flags(flags: Flags) -> None:
    special: dict[str, Settings] = {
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
    return net


def read_outline(path: str, crs: str | None) -> Polygon:
    """Read a polygon. The river's --crs applies to it too, but only if its file has no system."""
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
    """Write the result or its network to each file. ``draw`` replaces the result's usual page."""
    for name in data:
        (result.save if is_saved(name) else as_network("the result", result).write)(name)
    if draw is None:
        write_pictures(result, pictures)
        return
    for name in pictures:
        from thalweg.plot._canvas import save_figure

        save_figure(draw(), name)
