"""Grow streams by groundwater seepage, or find the water table and the history of a network."""

import argparse
from collections.abc import Callable
from pathlib import Path

import numpy as np

from thalweg import seepage
from thalweg._base._errors import InputError
from thalweg._base._options import parameters_of
from thalweg._base._result import Result
from thalweg._commands import _networks
from thalweg._commands._flags import Flags, add_options, given_options, refuse
from thalweg._commands._output import add_output_flags, check_outputs, print_summary
from thalweg._commands._river import River, read_river
from thalweg._commands._suffixes import LINES, MAPS
from thalweg._types._network import Network
from thalweg.io import load, read_network
from thalweg.io._raster import GEOTIFF
from thalweg.seepage._setting import SeepageResult

_TASKS: dict[str, Callable[..., SeepageResult]] = {
    "solve": seepage.solve,
    "grow": seepage.grow,
    "retract": seepage.retract,
    "regrow": seepage.regrow,
    "infer-eta": seepage.infer_eta,
}
_LIMITS = ("length", "years", "steps")
_DOMAIN_FLAGS = ("basin", "box", "top_flux", "periodic", "recharge", "conductivity")
_BOX = (6.0, 4.0)

MAKES_NETWORK = True


def add_arguments(flags: Flags) -> None:
    flags.add(
        "input",
        nargs="?",
        metavar="FILE",
        help=f"Read the network from {_networks.FILES}. "
        "If no file is given, a branching network grows from seeds.",
    )
    flags.add(
        "--task",
        choices=list(_TASKS),
        help="The default is solve for a FILE, and grow if there is none or if a limit such as "
        "--length is given.",
    )
    add = flags.group("domain").add
    add(
        "--basin",
        metavar="FILE",
        help="Read the outline, all of which is a groundwater divide. A DEM gives its own.",
    )
    add(
        "--box",
        type=float,
        nargs=2,
        metavar=("WIDTH", "HEIGHT"),
        help="Use a box centred on x = 0, with zero head along y = 0. (m; default 6 4)",
    )
    add(
        "--top-flux",
        type=float,
        metavar="N",
        help="This inflow enters through the box's top. (m2/yr; default 0)",
    )
    add("--periodic", action="store_const", const=True, help="Join the box's two sides.")
    add(
        "--recharge",
        type=float,
        metavar="N",
        help="Water reaches the aquifer from above at this rate. (m/yr; default 1)",
    )
    add(
        "--conductivity",
        type=float,
        metavar="N",
        help="Set the hydraulic conductivity within --basin. (m/yr; default 1)",
    )
    add(
        "--seeds", type=float, nargs="+", metavar="X", help="Streams start on y = 0 at these x. (m)"
    )
    special: dict[str, dict[str, object]] = {"etas": {"type": float, "nargs": "+"}}
    special["length"] = {
        "help": "Stop when the fastest tip has moved this far. The tasks regrow and infer-eta "
        "remove this length from the mean tip. (m)"
    }
    for task in ("grow", "infer-eta"):
        add_options(flags, task, _TASKS[task], special)
    _networks.add_reader_flags(flags)
    add_output_flags(
        flags,
        f"Write the network ({LINES}), its water table ({MAPS}) or the whole result (.npz).",
        _networks.PICTURES,
    )


def _domain(
    arguments: argparse.Namespace, saved: Result | None, river: River | None
) -> seepage.Domain:
    given = {
        name: value for name in _DOMAIN_FLAGS if (value := getattr(arguments, name)) is not None
    }
    if not given and isinstance(saved, SeepageResult):
        return saved.domain
    basin = river.basin if river else _networks.read_basin(arguments.basin, arguments)
    if basin is not None:
        reason = "--basin" if given.pop("basin", None) else "the basin of a DEM"
        refuse(arguments, ["box", "top_flux", "periodic"], reason)
        return seepage.Domain(basin, **given)
    if arguments.input and "box" not in given:
        raise InputError("give the network's domain, with --basin FILE or --box WIDTH HEIGHT")
    refuse(arguments, ["conductivity"], "a box")
    width, height = given.pop("box", _BOX)
    given = {"top_flux": 0, "recharge": 1} | given
    return seepage.Domain.box((-width / 2, width / 2), (0, height), **given)


def _from_seeds(
    arguments: argparse.Namespace, domain: seepage.Domain, task: str, options: dict[str, object]
) -> Network:
    """Make the seeds, and add to ``options`` the defaults that grow them to fill the box."""
    if arguments.basin:
        raise InputError("--basin needs a FILE with the streams in it")
    width, height = np.ptp(domain.outline.xy, axis=0)
    size = min(width, height)
    if task == "grow" and not any(name in options for name in _LIMITS):
        options["length"] = 0.7 * height
    if task == "grow" and arguments.seeds is None and "branching" not in options:
        options |= {"branching": "random", "branch_at": options.get("branch_at", size / 9)}
        options.setdefault("step", size / 130)
        options.setdefault("tolerance", 1e-3)
    positions = (
        width * np.array([-0.31, 0.02, 0.33]) if arguments.seeds is None else arguments.seeds
    )
    return seepage.seeds(positions, size / 200)


def _task(arguments: argparse.Namespace) -> str:
    is_limited = any(getattr(arguments, name) is not None for name in _LIMITS)
    return str(arguments.task or ("solve" if arguments.input and not is_limited else "grow"))


def compute(arguments: argparse.Namespace) -> SeepageResult:
    task = _task(arguments)
    unused = {name for function in _TASKS.values() for name in parameters_of(function)}
    refuse(arguments, sorted(unused - set(parameters_of(_TASKS[task]))), f"--task {task}")
    refuse(arguments, ["seeds"] if arguments.input else parameters_of(read_network), "this input")
    saved = (
        arguments.read(load, arguments.input)
        if Path(arguments.input or "").suffix.lower() == ".npz"
        else None
    )
    river = read_river(arguments) if arguments.input else None
    domain, options = _domain(arguments, saved, river), given_options(arguments, _TASKS[task])
    keeps_settings = set(options) <= set(_LIMITS) and all(
        getattr(arguments, n) is None for n in _DOMAIN_FLAGS
    )
    if task == "grow" and isinstance(saved, seepage.Run) and keeps_settings:
        return saved.resume(progress=arguments.progress, **options)
    net = river.network if river else _from_seeds(arguments, domain, task, options)
    return _TASKS[task](net, domain, progress=arguments.progress, **options)


def run(arguments: argparse.Namespace) -> None:
    inputs = [arguments.input, arguments.basin]
    check_outputs(arguments, _networks.SUFFIXES, inputs, resumes=_task(arguments) == "grow")
    result = compute(arguments)
    _networks.print_notes(result.notes)

    rasters = [name for name in arguments.output if Path(name).suffix.lower() in GEOTIFF]
    for name in rasters:
        field = (
            result
            if isinstance(result, seepage.Field)
            else seepage.solve(
                result, result.domain, use_elevation=result.parameters["use_elevation"]
            )
        )
        field.rasterize().write(name)
    data = [name for name in arguments.output if name not in rasters]
    _networks.write_outputs(result, data, arguments.plot)
    print_summary(arguments, result)
