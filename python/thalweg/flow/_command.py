"""Find the streams, the basin, the flow directions and the drainage areas of a DEM."""

import argparse
from pathlib import Path

from thalweg._base._errors import InputError
from thalweg._base._result import units_of
from thalweg._commands import _networks
from thalweg._commands._flags import Flags, Settings, add_options, given_options
from thalweg._commands._output import add_output_flags, check_outputs, print_report, summary_table
from thalweg._commands._suffixes import LINES, MAPS
from thalweg._types._network import Network
from thalweg._types._polygon import Polygon
from thalweg.flow import Flow, route
from thalweg.io import _formats
from thalweg.io._dem import read_dem
from thalweg.io._load import is_saved
from thalweg.io._raster import GEOTIFF, SUFFIXES

MAKES_NETWORK = False

_GRIDS = {
    "directions": "ESRI's D8 codes",
    "area": "the drainage areas in square metres",
    "surface": "the filled or breached heights",
}


def add_arguments(flags: Flags) -> None:
    flags.add("input", metavar="FILE", help="Read the elevation model from this raster.")
    flags.add("--band", type=int, metavar="N", help="The band of heights, if there are several.")
    flags.add("--crs", metavar="CRS", help="A system that overrides the file's, or 'local'.")
    size: Settings = {"type": float, "metavar": "N"}
    add_options(flags, "routing", route, {"cell_size": size})
    add_options(flags, "streams", Flow.network, {})
    flags.add(
        "--outlet",
        type=float,
        nargs=2,
        metavar=("X", "Y"),
        help="Keep the streams and the basin above this point, in the file's coordinates. By "
        "default all streams are kept, and the basin is the largest.",
    )
    add_output_flags(
        flags,
        f"Write the streams ({LINES}), the D8 codes of all cells ({MAPS}) or all the grids (.npz).",
        _networks.PICTURES,
    )
    add = flags.group("further output").add
    add("--write-basin", is_output=True, metavar="FILE", help=f"Write the basin ({LINES}).")
    for name, meaning in _GRIDS.items():
        add(f"--write-{name}", is_output=True, metavar="FILE", help=f"Write {meaning} ({MAPS}).")


def compute(arguments: argparse.Namespace) -> Flow:
    reading = {"band": arguments.band, "crs": arguments.crs}
    is_certain = arguments.height_unit is not None
    dem = arguments.read(read_dem, arguments.input, is_certain=is_certain, **reading)
    flow = route(dem, progress=arguments.progress, **given_options(arguments, route))
    if arguments.progress:
        _networks.print_notes(flow.notes[len(dem.notes) :])
    return flow


def _check_all_outputs(arguments: argparse.Namespace, further: dict[str, str]) -> None:
    check_outputs(arguments, _networks.SUFFIXES, [arguments.input])
    for kind, name in further.items():
        suffixes = SUFFIXES if kind in _GRIDS else _formats.suffixes_of(_formats.writable_vectors())
        check_outputs(argparse.Namespace(output=[name], plot=[]), suffixes, [arguments.input])
    targets = [Path(name).resolve() for name in (*arguments.output, *further.values())]
    for target in targets:
        if targets.count(target) > 1:
            raise InputError(f"{target.name} is named for two outputs: give each its own file")


def _draw(flow: Flow, net: Network, basin: Polygon, name: str) -> None:
    from matplotlib.figure import Figure

    from thalweg.flow._plot import draw_flow
    from thalweg.plot._canvas import save_figure

    figure = Figure(figsize=(11, 8), layout="constrained")
    draw_flow(flow.surface, net, basin, figure.add_subplot())
    save_figure(figure, name)


def run(arguments: argparse.Namespace) -> None:
    named = {kind: getattr(arguments, f"write_{kind}") for kind in ("basin", *_GRIDS)}
    further = {kind: name for kind, name in named.items() if name is not None}
    _check_all_outputs(arguments, further)
    flow = compute(arguments)
    net = flow.network(outlet=arguments.outlet, **given_options(arguments, Flow.network))
    basin = flow.basin(arguments.outlet, **given_options(arguments, Flow.basin))
    _networks.print_notes(net.notes[len(flow.notes) :])

    for name in arguments.output:
        if is_saved(name):
            flow.save(name)
        else:
            (flow.directions if Path(name).suffix.lower() in GEOTIFF else net).write(name)
    for kind, name in further.items():
        (basin if kind == "basin" else getattr(flow, kind)).write(name)
    for name in arguments.plot:
        _draw(flow, net, basin, name)

    summary = flow.summary() | {
        "min_area": flow.min_area if arguments.min_area is None else arguments.min_area,
        "sources": len(net.sources),
        "stream_length": net.length,
        "basin_area": basin.area,
    }
    units = {**units_of(flow), "min_area": "m2", "stream_length": "m", "basin_area": "m2"}
    arguments.output = [*arguments.output, *further.values()]
    print_report(arguments, summary | {"notes": net.notes}, summary_table(summary, units))
