"""Valley migration."""

from typing import Annotated, Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from thalweg._base._arrays import Floats, as_floats
from thalweg._base._errors import InputError
from thalweg._base._options import Option, with_options
from thalweg._base._progress import Progress, reporter
from thalweg._base._result import Result
from thalweg._core import drainage as core
from thalweg._types._frame import frame_of
from thalweg._types._network import Network, as_network, forest_of, wrap_network
from thalweg.drainage._cells import cell_sides
from thalweg.drainage._reroute import Exponent, Gradient
from thalweg.drainage._run import Relaxation

_Alpha: TypeAlias = Annotated[float, Option("Discharge gained on each metre of stream.")]
_SourceDischarge: TypeAlias = Annotated[
    ArrayLike | None,
    Option("One number, or one for each node. Default 0.3 alpha times a cell's side, or 1 m."),
]


class Power(NamedTuple):
    """A network's total power, and its (n, 2) gradient with respect to the nodes' coordinates."""

    total: float
    gradient: Floats


def _cell_size(net: Network) -> float | None:
    if net._grid is None or len(net) == 0:
        return net._lattice_spacing
    return float(np.sqrt(np.prod(cell_sides(net))))


def _hydrology(net: Network, z: float, alpha: float, discharge: ArrayLike | None) -> dict[str, Any]:
    if discharge is None:
        discharge = 0.3 * alpha * (_cell_size(net) or 1.0) if alpha else 1.0
    return {
        "z": z,
        "alpha": alpha,
        "source_discharge": as_floats("source_discharge", discharge).tolist(),
    }


@with_options
def power(
    net: Network | Result,
    *,
    z: Exponent = -0.5,
    alpha: _Alpha = 1.0,
    source_discharge: _SourceDischarge = None,
    published: Annotated[
        bool, Option("The local gradient of equation 16, not the exact one.")
    ] = False,
) -> Power:
    """The stream power that ``relax`` lowers: equation 15, summed, with rho g K = 1.

    >>> power(Network([(0, 0), (3, 4)], [1, -1]), alpha=0, source_discharge=4).total
    10.0
    """
    net = as_network("net", net)
    options = _hydrology(net, z, alpha, source_discharge) | {"published": published}
    return Power(*core.power(forest_of(net), net.xy, options))


@with_options
def relax(
    net: Network | Result,
    *,
    z: Exponent = -0.5,
    alpha: _Alpha = 1.0,
    source_discharge: _SourceDischarge = None,
    published: Annotated[
        bool, Option("Take the paper's small steps, and stop where it stops.")
    ] = False,
    relaxation: Annotated[float, Option("The paper's longest step, Kf, in mean segments.")] = 0.05,
    tolerance: Annotated[
        float, Option("The force that may be left on a node, over that of its weakest stream.")
    ] = 1e-4,
    max_steps: Annotated[int, Option("Stop after this many steps.")] = 10_000,
    anchor: Annotated[
        bool, Option("A stream that absorbs a source still passes through its place. Default on.")
    ] = True,
    new_streams: Annotated[
        bool, Option("Start new streams in ground that is left undrained.")
    ] = False,
    stream_spacing: Annotated[
        float | None,
        Option(
            "Ground this far from any stream is undrained. Default a cell, or half a mean link.",
            "m",
        ),
    ] = None,
    gradient: Gradient = 0.1,
    progress: Progress = False,
) -> Relaxation:
    """Move a network's junctions and bends, with its sources and outlets fixed, to lower its power.

    ``net`` is a network whose streams don't cross, or a result that has one. The ``Relaxation``
    that is returned has the relaxed ``network``, with its elevations in metres, and the ``history``
    of its power.

    >>> fork = Network([(-1, 2), (1, 2), (0, 0.5), (0, -2)], [2, 2, 3, -1])
    >>> round(tw.measure(relax(fork, z=-1)).junction_angle)
    120
    """
    given = {k: v for k, v in locals().items() if k not in ("net", "progress")}
    net = as_network("net", net)
    if stream_spacing is not None and not new_streams:
        raise InputError("stream_spacing applies only with new_streams")
    if new_streams and stream_spacing is None:
        mean_link = net.length / max(1, len(net.links.offsets) - 1)
        given["stream_spacing"] = _cell_size(net) or mean_link / 2 or 1.0
    parameters = given | _hydrology(net, z, alpha, source_discharge)
    options = parameters | {"area": np.empty(0) if net.area is None else net.area}
    with reporter(progress, "relax") as report:
        fields = core.relax(forest_of(net), net.xy, options, report)
    values = {name: fields.pop(name) for name in ("elevation", "area")}
    if net.area is None:
        del values["area"]
    relaxed = wrap_network(fields.pop("xy"), fields.pop("forest"), frame_of(net), **values)
    return Relaxation(relaxed, parameters, fields)
