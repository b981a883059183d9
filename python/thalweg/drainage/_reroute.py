"""Capture and annealing, which reroute the cells of a grid."""

from typing import Annotated, TypeAlias

import numpy as np

from thalweg._base._arrays import as_length
from thalweg._base._errors import InputError
from thalweg._base._options import Option, Seed, with_options
from thalweg._base._progress import Progress, reporter
from thalweg._base._result import Result
from thalweg._core import drainage as core
from thalweg._types._frame import frame_of
from thalweg._types._network import Network, as_network, forest_of
from thalweg.drainage._cells import core_grid, require_all_cells, rerouted
from thalweg.drainage._points import network_on_points
from thalweg.drainage._run import Annealing, Run

Exponent: TypeAlias = Annotated[
    float, Option("Gradient varies as discharge to this power, from -1 to 0.")
]
Gradient: TypeAlias = Annotated[
    float, Option("Gradient of the smallest streams, for the elevations.")
]
Periodic: TypeAlias = Annotated[
    bool | None, Option("Opposite edges are neighbours. Default: if any stream crosses them.")
]


def _capture_on_points(
    net: Network, spacing: float, z: float, gradient: float, progress: Progress
) -> Run:
    require_all_cells(net)
    parameters = {"z": z, "gradient": as_length("gradient", gradient), "periodic": False}
    with reporter(progress, "capture") as report:
        forest, elevation, history, captures = core.capture_on_points(
            forest_of(net), net.xy, spacing, z, report
        )
    captured = network_on_points(
        net.xy, forest, frame_of(net), spacing, elevation=gradient * elevation
    )
    fields = {"history": history, "reason": "converged", "events": {"captures": captures}}
    return Run(captured, parameters, fields)


@with_options
def capture(
    net: Network | Result,
    *,
    z: Exponent = -0.5,
    gradient: Gradient = 0.1,
    periodic: Periodic = None,
    progress: Progress = False,
) -> Run:
    """Reroute each cell that has a steeper course, until none is left.

    >>> capture(tw.drainage.grow((20, 20))).reason
    'converged'
    """
    net = as_network("net", net)
    if net._lattice_spacing is not None:
        if periodic:
            raise InputError("a random lattice can't have periodic edges")
        return _capture_on_points(net, net._lattice_spacing, z, gradient, progress)
    cells = core_grid(net, periodic)
    parameters = {
        "z": z,
        "gradient": as_length("gradient", gradient),
        "periodic": cells["periodic"],
    }
    with reporter(progress, "capture") as report:
        found = core.capture(cells, z, report)
    fields = {name: found[name] for name in ("history", "reason")}
    fields["events"] = {"captures": found["reroutings"]}
    return Run(rerouted(net, cells, found["codes"], z, gradient), parameters, fields)


def _default_sweeps(net: Network, gamma: float) -> int:
    """Large basins need fewer sweeps, since avulsions do most of the work in them.

    At a negative gamma, streams gain by winding, and straight avulsions are of little help.
    """
    basins = net.accumulate()[net.outlets]
    if not (gamma > 0 and len(basins)):
        return 1000
    typical_cells = (basins**2).sum() / basins.sum()
    return 50 * round(float(np.clip(20 * np.sqrt(2000 / typical_cells), 5, 20)))


@with_options
def anneal(
    net: Network | Result,
    *,
    gamma: Annotated[float, Option("Energy is the sum over cells of area to this power.")] = 0.5,
    sweeps: Annotated[
        int | None,
        Option(
            "Length of the cooling, in tries for each cell. "
            "Default 1,000, falling to 250 in large basins."
        ),
    ] = None,
    temperature: Annotated[
        float, Option("At the start, as a multiple of one that suits gamma. 0 only descends.")
    ] = 1.0,
    stop_after: Annotated[
        int | None, Option("Pause after this many sweeps, to resume later.")
    ] = None,
    max_inflows: Annotated[
        int | None, Option("The most donors of any cell, from 2 up. Default: no limit.")
    ] = None,
    gradient: Gradient = 0.1,
    periodic: Periodic = None,
    seed: Seed = 0,
    progress: Progress = False,
) -> Annealing:
    """Find an optimal channel network on the grid of ``net``, by simulated annealing.

    ``net`` is a network on a grid, or a result that has one. Its cells and outlets are kept. If it
    breaks ``max_inflows``, the first sweep mends it. The result has the last ``network``, its
    ``energy`` with areas in cells, and the ``history`` of the energy after each sweep.

    >>> run = anneal(tw.drainage.grow((16, 16), outlets=[(15, 8)]), sweeps=100)
    >>> bool(run.energy < run.history[0])
    True
    """
    net = as_network("net", net)
    parameters = {
        "gamma": gamma,
        "sweeps": _default_sweeps(net, gamma) if sweeps is None else sweeps,
        "temperature": temperature,
        "gradient": as_length("gradient", gradient),
        "periodic": core_grid(net, periodic)["periodic"],
        "seed": seed,
    }
    if max_inflows is not None:
        parameters["max_inflows"] = max_inflows
    start = Annealing(net, parameters, {"history": np.zeros(1), "events": {"reroutings": 0}})
    return start.resume(stop_after, progress=progress)
