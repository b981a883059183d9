"""Between networks on a grid and the core's D8 codes."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thalweg import _core
from thalweg._base._errors import InputError
from thalweg._core import drainage as core
from thalweg._types._d8 import steps_from
from thalweg._types._frame import Frame, frame_of, transform
from thalweg._types._grid import Grid
from thalweg._types._network import Network, forest_of, wrap_grid_network


def _steps(net: Network) -> list[NDArray[Any]]:
    return steps_from(net._cells, net.receiver, net._own_grid("").shape[1])


def cell_sides(net: Network) -> tuple[float, float]:
    return net._own_grid("make one with grow or Network.from_d8").cell_sides(frame_of(net))


def require_all_cells(net: Network) -> None:
    """Refuse a network whose outlets drain more than its own cells."""
    if len(net) == 0:
        raise InputError("the network is empty")
    if "area" not in net._values:
        return
    if net._lattice_spacing is None:
        cells_area = net._own_grid("").cell_areas(net._cells, frame_of(net)).sum()
    else:
        cells_area = len(net) * net._lattice_spacing**2
    if net._values["area"][net.outlets].sum() > 1.000001 * cells_area:
        raise InputError(
            "the network leaves out cells that drain to it, as min_cells and prune do: "
            "reroute the whole grid, and thin it afterward"
        )


def core_grid(net: Network, periodic: bool | None) -> dict[str, Any]:
    """Edges are periodic, unless that is given, if any stream crosses them."""
    if net._lattice_spacing is not None:
        raise InputError("the network is on a random lattice, but this needs lattice='square'")
    width, height = cell_sides(net) if len(net) else (0, 0)
    require_all_cells(net)
    wraps = any(np.abs(step).max() > 1 for step in _steps(net))
    if wraps and periodic is False:
        raise InputError("the network's streams cross the edges, so they must stay periodic")
    cells = {"codes": net.to_d8().values, "periodic": wraps or bool(periodic)}
    return cells | {"cell_width": width, "cell_height": height}


def network_on(grid: Grid, frame: Frame, codes: NDArray[np.uint8], periodic: bool) -> Network:
    """With periodic edges the nodes are unwrapped, so that each basin is in one piece."""
    net = wrap_grid_network(grid, *_core.from_d8(codes.reshape(grid.shape), periodic), frame)
    if periodic:
        steps = np.column_stack(_steps(net))
        laps = np.where(np.abs(steps) > 1, np.sign(steps), 0) * grid.shape
        shift = [forest_of(net).sum_to_outlet(lap.astype(np.float64)) for lap in laps.T]
        rows, columns = np.divmod(net._cells, grid.shape[1]) + np.array(shift) + 0.5
        net._points = transform(grid.locate(rows, columns), grid.crs, frame.crs)
    return net


def rerouted(
    net: Network, cells: Mapping[str, Any], codes: NDArray[np.uint8], z: float, gradient: float
) -> Network:
    """The network with new codes, and with heights from the slope law."""
    grid = net._own_grid("")
    result = network_on(grid, frame_of(net), codes, cells["periodic"])
    new_cells = dict(cells) | {"codes": codes.reshape(grid.shape)}
    result._values["elevation"] = core.elevation(new_cells, z, gradient)
    return result
