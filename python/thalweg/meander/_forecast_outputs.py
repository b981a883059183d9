"""The files that ``thalweg forecast`` writes."""

import argparse
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from thalweg._base._errors import InputError
from thalweg._commands._flags import Flags, refuse
from thalweg._commands._output import add_output_flags, check_outputs
from thalweg._commands._suffixes import MAPS
from thalweg._types._frame import frame_of
from thalweg.io import _formats
from thalweg.io._csv import write_csv
from thalweg.io._polygon import write_polygons
from thalweg.io._raster import GEOTIFF
from thalweg.meander._forecast import CutoffSite, Forecast, as_probability

_GIS = [entry for entry in _formats.writable_vectors() if entry.driver]
_LEVELS = (0.05, 0.5, 0.95)


def add_flags(flags: Flags) -> None:
    group = add_output_flags(
        flags,
        f"Write the probability ({MAPS}), the likely cutoffs (.csv) or the whole forecast (.npz).",
        "Draw the map, with the model's score (.png, .pdf, .svg, .jpg).",
    )
    for name, text in (
        ("--arrival", f"Write the mean year of first arrival ({MAPS})."),
        ("--chances", "Write each site's chance of being reached by each year (.csv)."),
        ("--corridor", f"Write the migration corridor as polygons ({_formats.suffix_list(_GIS)})."),
    ):
        group.add(name, is_output=True, metavar="FILE", help=text)
    group.add(
        "--probability",
        is_output=True,
        type=float,
        nargs="+",
        metavar="P",
        help="The corridor holds the ground that is reached with at least this probability. Each "
        f"gives a polygon. (default {' '.join(map(str, _LEVELS))})",
    )


def check(arguments: argparse.Namespace, inputs: Sequence[str | None]) -> None:
    """Refuse what can't be written, before the work is done."""
    check_outputs(arguments, (*GEOTIFF, ".csv", ".npz"), inputs)
    names = list(arguments.output)
    for name, suffixes in (
        (arguments.arrival, GEOTIFF),
        (arguments.chances, (".csv",)),
        (arguments.corridor, _formats.suffixes_of(_GIS)),
    ):
        if name is not None:
            check_outputs(argparse.Namespace(output=[name], plot=[]), suffixes, inputs)
            if any(Path(name).resolve() == Path(other).resolve() for other in names):
                raise InputError(f"{name} is named for two outputs: write one to another file")
            names.append(name)
    if arguments.sites is None:
        refuse(arguments, ["chances"], "a forecast without --sites")
    if arguments.corridor is None:
        refuse(arguments, ["probability"], "a forecast without --corridor")
    for level in arguments.probability or ():
        as_probability(level)


def _write_cutoffs(result: Forecast, name: str) -> None:
    sites = np.reshape(result.cutoffs, (-1, 5))
    sites[:, :2] = frame_of(result.line).to_source(sites[:, :2])
    write_csv(name, dict(zip(CutoffSite._fields, sites.T, strict=True)), result.line.source_crs)


def _write_corridor(result: Forecast, name: str, levels: Sequence[float]) -> None:
    # The widest comes first, so that a GIS draws the others on top of it.
    levels = sorted(set(levels))
    polygons = [result.corridor(level) for level in levels]
    # A Shapefile has no room for the word "probability".
    columns = {"chance": levels, "years": [result.years] * len(levels)}
    write_polygons(polygons, columns | {"area": [each.area for each in polygons]}, name)


def write(arguments: argparse.Namespace, result: Forecast) -> None:
    """Write all but the pictures, and list every file in ``arguments.output``."""
    for name in arguments.output:
        suffix = Path(name).suffix.lower()
        if suffix == ".csv":
            _write_cutoffs(result, name)
        else:
            (result.save if suffix == ".npz" else result.probability.write)(name)
    if arguments.arrival is not None:
        result.arrival.write(arguments.arrival)
    if arguments.chances is not None and result.chances is not None:
        result.chances.write(arguments.chances)
    if arguments.corridor is not None:
        _write_corridor(result, arguments.corridor, arguments.probability or _LEVELS)
    others = (arguments.arrival, arguments.chances, arguments.corridor)
    arguments.output = [*arguments.output, *filter(None, others)]
