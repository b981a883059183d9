"""Turn a fractal basin, an outline or a mask into a channel network."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from thalweg import morphometry, skeleton
from thalweg._base._arrays import Floats
from thalweg._base._errors import InputError
from thalweg._base._options import parameters_of
from thalweg._commands import _networks
from thalweg._commands._flags import Flags, add_options, given_options, refuse
from thalweg._commands._output import add_output_flags, check_outputs, print_report, summary_table
from thalweg._commands._suffixes import GRIDS, LINES
from thalweg._types._frame import Frame, frame_of, in_frame
from thalweg._types._network import Network
from thalweg._types._polygon import Polygon, polygon_in
from thalweg._types._raster import Raster, grid_of
from thalweg.io import _raster, _shapes, read_polygon, read_raster
from thalweg.io._detect import is_raster
from thalweg.morphometry import measure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAKES_NETWORK = True


class _Stages(NamedTuple):
    outline: Polygon | None
    mask: Raster
    network: Network


def add_arguments(flags: Flags) -> None:
    add = flags.add
    add(
        "input",
        nargs="?",
        metavar="FILE",
        help=f"A mask ({GRIDS}), or an outline, which --iterations makes fractal.",
    )
    add("--crs", help="The coordinate system, such as EPSG:4326, or 'local' for plain metres.")
    add("--band", type=int, metavar="N", help="The band of the mask, if its file has several.")
    add(
        "--vertex",
        type=int,
        metavar="K",
        help="Drain to this corner of the initiator, counted from 0.",
    )
    add_options(flags, "fractal basin", skeleton.fractal_basin, {"generator": {"metavar": "NAME"}})
    add_options(flags, "mask", skeleton.rasterize, {})
    special: dict[str, dict[str, object]] = {
        "outlet": {"type": float, "nargs": 2, "metavar": ("X", "Y")},
        "outlet_cell": {"type": int, "nargs": 2, "metavar": ("ROW", "COLUMN")},
    }
    add_options(flags, "network", skeleton.channel_network, special)
    add_output_flags(
        flags,
        f"The network ({LINES}, .npz), or its skeleton ({GRIDS}).",
        _networks.PICTURES,
    )


def _outline_and_outlet(arguments: argparse.Namespace) -> tuple[Polygon, Floats | None]:
    """Return the basin's outline, and the outlet in the same metres if a flag gives its (x, y)."""
    fractal = given_options(arguments, skeleton.fractal_basin)
    if arguments.input is None:
        refuse(arguments, ["crs"], "a regular polygon")
        plain = {**fractal, "iterations": 0}
        frame, corners = Frame(), skeleton.fractal_basin(**plain)
        outline = Polygon(skeleton.fractal_basin(**fractal))
    else:
        refuse(arguments, ["sides", "side"], "a given outline")
        outline = arguments.read(read_polygon, arguments.input, crs=arguments.crs)
        frame, corners = frame_of(outline), outline.xy
        if fractal:
            outline = polygon_in(
                frame, "the basin", skeleton.fractal_basin(initiator=outline, **fractal)
            )
    if arguments.vertex is not None:
        refuse(arguments, ["outlet", "outlet_cell"], "--vertex")
        if not 0 <= arguments.vertex < len(corners):
            raise InputError(
                f"--vertex must be from 0 to {len(corners) - 1}, not {arguments.vertex}"
            )
        return outline, corners[arguments.vertex]
    if arguments.outlet is not None:
        return outline, frame.from_source(np.array([arguments.outlet]))[0]
    return outline, None


def _stages(arguments: argparse.Namespace) -> _Stages:
    options, outline = given_options(arguments, skeleton.channel_network), None
    if arguments.input is not None and is_raster(arguments.input):
        unused = [
            "vertex",
            *parameters_of(skeleton.fractal_basin),
            *parameters_of(skeleton.rasterize),
        ]
        refuse(arguments, unused, "a mask")
        mask = arguments.read(read_raster, arguments.input, band=arguments.band, crs=arguments.crs)
    else:
        refuse(arguments, ["band"], "an outline")
        outline, options["outlet"] = _outline_and_outlet(arguments)
        mask = skeleton.rasterize(outline, **given_options(arguments, skeleton.rasterize))
    net = skeleton.channel_network(mask, **options)
    if outline is not None:
        in_frame(net, frame_of(outline))
    return _Stages(outline, mask, net)


def compute(arguments: argparse.Namespace) -> Network:
    return _stages(arguments).network


def run(arguments: argparse.Namespace) -> None:
    check_outputs(arguments, (*_shapes.SUFFIXES, ".npz", *_raster.SUFFIXES), [arguments.input])
    outline, mask, net = _stages(arguments)
    _networks.print_notes(note for note in net.notes if note not in mask.notes)

    def draw() -> "Figure":
        from thalweg.skeleton._plot import report

        return report(mask, skeleton.skeletonize(mask), net)

    rasters = [name for name in arguments.output if Path(name).suffix.lower() in _raster.SUFFIXES]
    for name in rasters:
        axis = skeleton.medial_axis(mask, **given_options(arguments, skeleton.medial_axis))
        Raster(axis, mask.transform, mask.crs).write(name)
    _networks.write_outputs(
        net, [n for n in arguments.output if n not in rasters], arguments.plot, draw
    )

    measures = measure(net, outline)
    more = {name: getattr(measures, name) for name in ("sagar_alpha", "sagar_beta")}
    more["basin_dimension"] = (
        morphometry.box_count(mask).dimension
        if net.length > 8 * grid_of(mask).cell_sides(frame_of(net))[0]
        else None
    )
    values = measures.to_dict() | more | {"notes": net.notes}
    print_report(
        arguments,
        values,
        f"{measures}\n\n{summary_table(more, {'basin_area': 'm2', 'perimeter': 'm'})}",
    )
