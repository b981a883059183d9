"""Capture and annealing, which reroute the cells of a grid."""

from typing import Annotated, TypeAlias

import numpy as np

from thalweg import _core
from thalweg._arrays import as_length
from thalweg._network import Network, as_network
from thalweg._options import Option, Seed, with_options
from thalweg._progress import Progress, reporter
from thalweg._result import Result
from thalweg.drainage._cells import core_grid, rerouted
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
    cells = core_grid(net, periodic)
    parameters = {
        "z": z,
        "gradient": as_length("gradient", gradient),
        "periodic": cells["periodic"],
    }
    with reporter(progress, "capture") as report:
        found = _core.drainage_capture(cells, z, report)
    fields = {name: found[name] for name in ("history", "reason")}
    fields["events"] = {"captures": found["reroutings"]}
    return Run(rerouted(net, cells, found["codes"], z, gradient), parameters, fields)


@with_options
def anneal(
    net: Network | Result,
    *,
    gamma: Annotated[float, Option("Energy is the sum over cells of area to this power.")] = 0.5,
    sweeps: Annotated[
        int | None, Option("Length of the cooling, in tries for each cell. Default 1,000.")
    ] = None,
    temperature: Annotated[
        float, Option("At the start, as a multiple of one that suits gamma. 0 only descends.")
    ] = 1.0,
    stop_after: Annotated[
        int | None, Option("Pause after this many sweeps, to resume later.")
    ] = None,
    gradient: Gradient = 0.1,
    periodic: Periodic = None,
    seed: Seed = 0,
    progress: Progress = False,
) -> Annealing:
    """Find an optimal channel network on the grid of ``net``, by simulated annealing.

    >>> run = anneal(tw.drainage.grow((16, 16), outlets=[(15, 8)]), sweeps=100)
    >>> bool(run.energy < run.history[0])
    True
    """
    net = as_network("net", net)
    parameters = {
        "gamma": gamma,
        "sweeps": 1000 if sweeps is None else sweeps,
        "temperature": temperature,
        "gradient": as_length("gradient", gradient),
        "periodic": core_grid(net, periodic)["periodic"],
        "seed": seed,
    }
    start = Annealing(net, parameters, {"history": np.zeros(1), "events": {"reroutings": 0}})
    return start.resume(stop_after, progress=progress)
