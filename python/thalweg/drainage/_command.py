"""Grow a drainage network, or take a given one, and lower its stream power."""

import argparse
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from thalweg import drainage
from thalweg._base._errors import InputError
from thalweg._base._options import parameters_of
from thalweg._base._result import Result
from thalweg._commands import _networks
from thalweg._commands._flags import Flags, add_options, given_options, refuse
from thalweg._commands._output import add_output_flags, check_outputs, print_summary
from thalweg._commands._rehearsal import rehearse
from thalweg._types._frame import frame_of
from thalweg._types._network import Network
from thalweg._types._polygon import Polygon
from thalweg._types._raster import Raster, grid_of
from thalweg.io import load, read_network, read_polygon, read_raster
from thalweg.io._detect import is_raster
from thalweg.io._raster import GEOTIFF

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STAGES: dict[str, Callable[..., drainage.Run]] = {
    "capture": drainage.capture,
    "anneal": drainage.anneal,
    "relax": drainage.relax,
}
_TITLES = {"capture": "Captured", "anneal": "Annealed", "relax": "Relaxed"}

MAKES_NETWORK = True


def add_arguments(flags: Flags) -> None:
    start = flags.one_of()
    start.add("input", nargs="?", metavar="FILE", help=f"Start from a network: {_networks.FILES}.")
    start.add(
        "--shape", type=int, nargs=2, metavar=("ROWS", "COLUMNS"), help="Grow on a rectangle."
    )
    start.add("--basin", metavar="FILE", help="Grow inside a polygon or a mask.")
    flags.add(
        "--stages",
        nargs="*",
        choices=list(_STAGES),
        help="Run these stages in order. (default capture relax, or relax for a given network)",
    )
    flags.add("--resume", action="store_true", help="Finish the annealing that FILE paused.")
    cells = {
        "type": int,
        "nargs": 2,
        "action": "append",
        "metavar": ("ROW", "COLUMN"),
        "help": "Make this cell an outlet, counting from 0. The flag may be repeated. "
        "(default all cells on the edge)",
    }
    add_options(flags, "growth", drainage.grow, {"outlets": cells, "outlet": None})
    for name, function in _STAGES.items():
        add_options(flags, name, function, {"source_discharge": {"type": float}})
    _networks.add_reader_flags(flags)
    add_output_flags(flags, f"Write the last network as {_networks.FILES}.", _networks.PICTURES)


def _grow(arguments: argparse.Namespace) -> Network:
    options = given_options(arguments, drainage.grow)
    shape: list[int] | Raster | Polygon = arguments.shape
    if arguments.basin is not None:
        if is_raster(arguments.basin):
            shape = arguments.read(
                read_raster, arguments.basin, band=arguments.band, crs=arguments.crs
            )
        else:
            refuse(arguments, ["band"], "an outline")
            shape = arguments.read(read_polygon, arguments.basin, crs=arguments.crs)
    if arguments.outlet is not None:
        points = np.array(arguments.outlet)
        if isinstance(shape, Raster):
            points = grid_of(shape).frame().from_source(points)
        elif isinstance(shape, Polygon):
            points = frame_of(shape).from_source(points)
        options["outlet"] = points
    return drainage.grow(shape, progress=arguments.progress, **options)


def _refuse_unused(arguments: argparse.Namespace, stages: list[str]) -> None:
    used = {name for stage in stages for name in parameters_of(_STAGES[stage])}
    used |= (
        {*parameters_of(read_network)}
        if arguments.input
        else {*parameters_of(drainage.grow), "crs", *(["band"] if arguments.basin else [])}
    )
    functions: list[Callable[..., object]] = [read_network, drainage.grow, *_STAGES.values()]
    unused = [
        name
        for function in functions
        for name in given_options(arguments, function)
        if name not in used
    ]
    refuse(arguments, unused, f"this input with --stages {' '.join(stages)}".strip())


def _stages(arguments: argparse.Namespace) -> list[str]:
    stages: list[str] | None = arguments.stages
    if stages is None:
        stages = [] if arguments.resume else ["relax"] if arguments.input else ["capture", "relax"]
    _refuse_unused(arguments, stages)
    if "relax" in stages[:-1]:
        raise InputError("relax takes the network off its grid, so it must be the last stage")
    return stages


def _results(arguments: argparse.Namespace) -> tuple[Result, dict[str, Network]]:
    """Return the last result, and the network after each stage."""
    stages = _stages(arguments)
    start = (
        _networks.read_network(arguments.input, arguments) if arguments.input else _grow(arguments)
    )
    shown = {"Given" if arguments.input else "Grown": start}
    result: Network | drainage.Run = start
    if arguments.resume:
        paused = load(arguments.input) if arguments.input else None
        if not isinstance(paused, drainage.Annealing):
            raise InputError("--resume needs the .npz file of an annealing")
        result = paused.resume(progress=arguments.progress)
        shown["Annealed"] = result.network
    for stage in stages:
        result = _STAGES[stage](
            result, progress=arguments.progress, **given_options(arguments, _STAGES[stage])
        )
        shown[_TITLES[stage]] = result.network
    return result, shown


def compute(arguments: argparse.Namespace) -> Result:
    return _results(arguments)[0]


def run(arguments: argparse.Namespace) -> None:
    stays_on_grid = "relax" not in _stages(arguments) and arguments.lattice != "random"
    suffixes = [s for s in _networks.SUFFIXES if stays_on_grid or s not in GEOTIFF]
    check_outputs(arguments, suffixes, [arguments.input, arguments.basin], resumes=arguments.resume)
    for stage in map(_STAGES.__getitem__, _stages(arguments)):
        if options := given_options(arguments, stage):
            rehearse(stage, drainage.grow((3, 3)), options=options)
    result, shown = _results(arguments)

    def draw() -> "Figure":
        from thalweg.drainage._plot import draw_stages

        return draw_stages(shown)

    _networks.write_outputs(result, arguments.output, arguments.plot, draw)
    print_summary(arguments, result)
