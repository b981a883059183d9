"""Valley migration."""

from typing import Annotated, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from thalweg._base._arrays import Floats, as_floats
from thalweg._base._errors import InputError
from thalweg._base._options import Option, with_options
from thalweg._base._progress import Progress, reporter
from thalweg._base._result import Result
from thalweg._core import drainage as core
from thalweg._types._frame import frame_of
from thalweg._types._network import (
    Network,
    as_network,
    forest_of,
    is_on_grid,
    lattice_spacing,
    wrap_network,
)
from thalweg.drainage._cells import cell_sides
from thalweg.drainage._options import HYDROLOGY_DEFAULTS, RELAX_DEFAULTS, Exponent, Gradient
from thalweg.drainage._run import Relaxation

_Alpha: TypeAlias = Annotated[
    float, Option("Discharge grows by this much on each metre of stream.")
]
_SourceDischarge: TypeAlias = Annotated[
    ArrayLike | None,
    Option(
        "The sources have this discharge: one number, or one for each node. "
        "The default is 0.3 alpha times the side of a cell, which is taken as 1 m off a grid. "
        "With alpha = 0 it is 1."
    ),
]


class Power(NamedTuple):
    """The stream power of a network, and its gradient."""

    total: float
    """This is the power of all streams, in discharge^(1 + z) times metres."""
    gradient: Floats
    """This (n, 2) array is the total's derivative by each coordinate, in discharge^(1 + z)."""


def _cell_size(net: Network) -> float | None:
    if not is_on_grid(net) or len(net) == 0:
        return lattice_spacing(net)
    return float(np.sqrt(np.prod(cell_sides(net))))


def _source_discharge(net: Network, alpha: float, given: ArrayLike | None) -> Floats:
    if given is None:
        in_cells = HYDROLOGY_DEFAULTS.source_discharge[0]
        given = in_cells * alpha * (_cell_size(net) or 1.0) if alpha else 1.0
    return as_floats("source_discharge", given)


@with_options
def power(
    net: Network | Result,
    *,
    z: Exponent = HYDROLOGY_DEFAULTS.z,
    alpha: _Alpha = HYDROLOGY_DEFAULTS.alpha,
    source_discharge: _SourceDischarge = None,
    published: Annotated[
        bool, Option("Give the paper's local gradient (equation 16), and not the exact one.")
    ] = False,
) -> Power:
    """Find the stream power that ``relax`` lowers: the integral of Q^(1 + z) along all streams.

    This is the sum of Howard's equation 15, with rho g K = 1.

    Parameters
    ----------
    net : Network or Result
        It may be any network, with coordinates in metres.

    Returns
    -------
    Power
        It has the ``total``, in discharge^(1 + z) times metres, and its ``gradient`` with respect
        to the nodes' coordinates.

    Examples
    --------
    >>> power(Network([(0, 0), (3, 4)], [1, -1]), alpha=0, source_discharge=4).total
    10.0
    """
    net = as_network("net", net)
    discharge = _source_discharge(net, alpha, source_discharge)
    hydrology = core.Hydrology(z=z, alpha=alpha, source_discharge=discharge)
    return Power(*core.power(forest_of(net), net.xy, hydrology, published))


@with_options
def relax(
    net: Network | Result,
    *,
    z: Exponent = HYDROLOGY_DEFAULTS.z,
    alpha: _Alpha = HYDROLOGY_DEFAULTS.alpha,
    source_discharge: _SourceDischarge = None,
    published: Annotated[
        bool, Option("Take the paper's small steps, and stop where it stops.")
    ] = RELAX_DEFAULTS.published,
    relaxation: Annotated[
        float, Option("The longest published step, Kf, is this fraction of the mean segment.")
    ] = RELAX_DEFAULTS.relaxation,
    tolerance: Annotated[
        float,
        Option(
            "Stop when the residual force on each free node is at most this fraction of "
            "the force of its weakest stream."
        ),
    ] = RELAX_DEFAULTS.tolerance,
    max_steps: Annotated[int, Option("Stop after this many steps.")] = RELAX_DEFAULTS.max_steps,
    anchor: Annotated[
        bool, Option("Keep a junction that reaches a source fixed there. This is on by default.")
    ] = RELAX_DEFAULTS.anchor,
    new_streams: Annotated[
        bool, Option("Start new streams in ground that is left undrained.")
    ] = False,
    stream_spacing: Annotated[
        float | None,
        Option(
            "Ground this far from any stream is undrained. "
            "The default is the side of a cell, or half the mean link off a grid.",
            "m",
        ),
    ] = None,
    gradient: Gradient = RELAX_DEFAULTS.gradient,
    progress: Progress = False,
) -> Relaxation:
    """Move a network's junctions and bends, with its sources and outlets fixed, to lower its power.

    Parameters
    ----------
    net : Network or Result
        It may be any network whose streams don't cross, with coordinates in metres.
    progress : bool or callable
        True shows a bar on a terminal. A function is called with the fraction done.

    Returns
    -------
    Relaxation
        It has the relaxed ``network``, with elevations in metres, the ``discharge`` of each node
        and the ``history`` of the power.

    Examples
    --------
    >>> fork = Network([(-1, 2), (1, 2), (0, 0.5), (0, -2)], [2, 2, 3, -1])
    >>> round(tw.measure(relax(fork, z=-1)).junction_angle)
    120
    """
    net = as_network("net", net)
    if stream_spacing is not None and not new_streams:
        raise InputError("stream_spacing applies only with new_streams")
    if new_streams and stream_spacing is None:
        mean_link = net.length / max(1, len(net.links.offsets) - 1)
        stream_spacing = _cell_size(net) or mean_link / 2 or 1.0
    discharge = _source_discharge(net, alpha, source_discharge)
    options = core.RelaxOptions(
        hydrology=core.Hydrology(z=z, alpha=alpha, source_discharge=discharge),
        published=published,
        relaxation=relaxation,
        tolerance=tolerance,
        max_steps=max_steps,
        anchor=anchor,
        stream_spacing=stream_spacing,
        gradient=gradient,
        area=np.empty(0) if net.area is None else net.area,
    )
    with reporter(progress, "relax") as report:
        found = core.relax(forest_of(net), net.xy, options, report)
    values = {"elevation": found["elevation"]}
    if net.area is not None:
        values["area"] = found["area"]
    return Relaxation(
        network=wrap_network(found["xy"], found["forest"], frame_of(net), **values),
        parameters={
            "z": z,
            "alpha": alpha,
            "source_discharge": discharge.tolist(),
            "published": published,
            "relaxation": relaxation,
            "tolerance": tolerance,
            "max_steps": max_steps,
            "anchor": anchor,
            "new_streams": new_streams,
            "stream_spacing": stream_spacing,
            "gradient": gradient,
        },
        discharge=found["discharge"],
        history=found["history"],
        reason=found["reason"],
        events=found["events"],
    )
