"""Capture and annealing, which reroute the cells of a grid."""

from typing import Annotated

import numpy as np

from thalweg._base._arrays import as_length
from thalweg._base._errors import InputError
from thalweg._base._options import Option, Seed, with_options
from thalweg._base._progress import Progress, reporter
from thalweg._base._result import Result
from thalweg._core import drainage as core
from thalweg._types._frame import frame_of
from thalweg._types._network import (
    Network,
    as_network,
    forest_of,
    lattice_spacing,
    wrap_lattice_network,
)
from thalweg.drainage._cells import core_grid, require_all_cells, rerouted
from thalweg.drainage._options import (
    ANNEAL_DEFAULTS,
    HYDROLOGY_DEFAULTS,
    RELAX_DEFAULTS,
    Exponent,
    Gradient,
    Periodic,
)
from thalweg.drainage._run import Annealing, AnnealParameters, Run

_FEWEST_DEFAULT_SWEEPS = 250
_CELLS_IN_A_SMALL_BASIN = 2000


def _capture_on_points(
    net: Network, spacing: float, z: float, gradient: float, progress: Progress
) -> Run:
    require_all_cells(net)
    with reporter(progress, "capture") as report:
        found = core.capture_on_points(forest_of(net), net.xy, spacing, z, report)
    elevation = gradient * found["elevation"]
    return Run(
        network=wrap_lattice_network(
            spacing, net.xy, found["forest"], frame_of(net), elevation=elevation
        ),
        parameters={"z": z, "gradient": gradient, "periodic": False},
        history=found["history"],
        reason="converged",
        events={"captures": found["reroutings"]},
    )


@with_options
def capture(
    net: Network | Result,
    *,
    z: Exponent = HYDROLOGY_DEFAULTS.z,
    gradient: Gradient = RELAX_DEFAULTS.gradient,
    periodic: Periodic = None,
    progress: Progress = False,
) -> Run:
    """Reroute cells to steeper flow paths, until none is left that also lowers the power.

    The power is the sum over cells of A^(1 + z) L, with the drainage area A and the length L in
    cells.

    Parameters
    ----------
    net : Network or Result
        The network must be on a grid or a random lattice, as those of ``grow`` are. Its cells and
        outlets are kept.
    progress : bool or callable
        True shows a bar on a terminal. A function is called with the fraction done.

    Returns
    -------
    Run
        It has the last ``network``, with elevations in metres, and the ``history`` of its power.

    Examples
    --------
    >>> capture(tw.drainage.grow((20, 20))).reason
    'converged'
    """
    net = as_network("net", net)
    gradient = as_length("gradient", gradient)
    if (spacing := lattice_spacing(net)) is not None:
        if periodic:
            raise InputError("a random lattice can't have periodic edges")
        return _capture_on_points(net, spacing, z, gradient, progress)
    grid = core_grid(net, periodic)
    with reporter(progress, "capture") as report:
        found = core.capture(grid, z, report)
    return Run(
        network=rerouted(net, grid, found["codes"], z, gradient),
        parameters={"z": z, "gradient": gradient, "periodic": grid.periodic},
        history=found["history"],
        reason=found["reason"],
        events={"captures": found["reroutings"]},
    )


def _default_sweeps(net: Network, gamma: float) -> int:
    """Choose fewer sweeps for large basins, since avulsions do most of the work in them.

    At a negative gamma, streams gain by winding, and straight avulsions are of little help.
    """
    most = ANNEAL_DEFAULTS.sweeps
    basins = net.accumulate()[net.outlets]
    if not (gamma > 0 and len(basins)):
        return most
    typical_cells = (basins**2).sum() / basins.sum()
    sweeps = 50 * round(float(most / 50 * np.sqrt(_CELLS_IN_A_SMALL_BASIN / typical_cells)))
    return min(max(sweeps, _FEWEST_DEFAULT_SWEEPS), most)


@with_options
def anneal(
    net: Network | Result,
    *,
    gamma: Annotated[
        float, Option("The energy is the sum over cells of drainage area to this power.")
    ] = ANNEAL_DEFAULTS.gamma,
    sweeps: Annotated[
        int | None,
        Option(
            "The cooling takes this many sweeps, each of which proposes a move for every cell. "
            f"The default is {ANNEAL_DEFAULTS.sweeps:,}, "
            f"and falls to {_FEWEST_DEFAULT_SWEEPS} in large basins."
        ),
    ] = None,
    temperature: Annotated[
        float,
        Option(
            "The first temperature is this multiple of one that suits gamma. "
            "At 0 the energy only falls."
        ),
    ] = ANNEAL_DEFAULTS.temperature,
    stop_after: Annotated[
        int | None, Option("Pause after this many sweeps, to resume later.")
    ] = None,
    max_inflows: Annotated[
        int | None,
        Option("No cell may have more donors than this, from 2 up. By default there is no limit."),
    ] = None,
    gradient: Gradient = RELAX_DEFAULTS.gradient,
    periodic: Periodic = None,
    seed: Seed = ANNEAL_DEFAULTS.seed,
    progress: Progress = False,
) -> Annealing:
    """Find an optimal channel network on the grid of ``net``, by simulated annealing.

    Parameters
    ----------
    net : Network or Result
        The network must be on a square grid. Its cells and outlets are kept. If a cell has more
        donors than ``max_inflows``, the first sweep reroutes the excess.
    progress : bool or callable
        True shows a bar on a terminal. A function is called with the fraction done.

    Returns
    -------
    Annealing
        It has the last ``network``, with elevations in metres, its ``energy``, with areas in cells,
        and the ``history`` of the energy after each sweep.

    Examples
    --------
    >>> run = anneal(tw.drainage.grow((16, 16), outlets=[(15, 8)]), sweeps=100)
    >>> bool(run.energy < run.history[0])
    True
    """
    net = as_network("net", net)
    parameters: AnnealParameters = {
        "gamma": gamma,
        "sweeps": _default_sweeps(net, gamma) if sweeps is None else sweeps,
        "temperature": temperature,
        "gradient": as_length("gradient", gradient),
        "periodic": core_grid(net, periodic).periodic,
        "seed": seed,
    }
    if max_inflows is not None:
        parameters["max_inflows"] = max_inflows
    start = Annealing(
        network=net,
        parameters=parameters,
        history=np.zeros(1),
        reason="step_limit",
        events={"reroutings": 0},
    )
    return start.resume(stop_after, progress=progress)
