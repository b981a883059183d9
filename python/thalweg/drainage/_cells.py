"""Between networks on a grid and the core's D8 codes."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thalweg import _core
from thalweg._errors import InputError
from thalweg._frame import Frame, transform
from thalweg._grid import Grid
from thalweg._network import Network


def _steps(net: Network) -> NDArray[Any]:
    """In rows and columns, from each node to its receiver."""
    cells = net.cells
    assert cells is not None
    return np.where(net.receiver[:, None] < 0, 0, cells[net.receiver] - cells)


def cell_sides(net: Network) -> tuple[float, float]:
    return net._own_grid("make one with grow or Network.from_d8").cell_sides(net._frame)


def core_grid(net: Network, periodic: bool | None) -> dict[str, Any]:
    """Edges are periodic, unless that is given, if any stream crosses them."""
    if len(net) == 0:
        raise InputError("the network is empty")
    width, height = cell_sides(net)
    cells_area = net._own_grid("").cell_areas(net._cells, net._frame).sum()
    if net.area is not None and net.area[net.outlets].sum() > 1.000001 * cells_area:
        raise InputError(
            "the network leaves out cells that drain to it, as min_cells and prune do: "
            "reroute the whole grid, and thin it afterward"
        )
    wraps = bool((np.abs(_steps(net)) > 1).any())
    if wraps and periodic is False:
        raise InputError("the network's streams cross the edges, so they must stay periodic")
    cells = {"codes": net.to_d8().values, "periodic": wraps or bool(periodic)}
    return cells | {"cell_width": width, "cell_height": height}


def network_on(grid: Grid, frame: Frame, codes: NDArray[np.uint8], periodic: bool) -> Network:
    """With periodic edges the nodes are unwrapped, so that each basin is in one piece."""
    net = Network._on(grid, *_core.from_d8(codes.reshape(grid.shape), periodic), frame)
    if periodic:
        steps = _steps(net)
        laps = np.where(np.abs(steps) > 1, np.sign(steps), 0) * grid.shape
        shift = [net._forest.sum_to_outlet(lap.astype(np.float64)) for lap in laps.T]
        rows, columns = np.divmod(net._cells, grid.shape[1]) + np.array(shift) + 0.5
        net._points = transform(grid.locate(rows, columns), grid.crs, frame.crs)
    return net


def rerouted(
    net: Network, cells: Mapping[str, Any], codes: NDArray[np.uint8], z: float, gradient: float
) -> Network:
    """The network with new codes, and with heights from the slope law."""
    grid = net._own_grid("")
    result = network_on(grid, net._frame, codes, cells["periodic"])
    new_cells = dict(cells) | {"codes": codes.reshape(grid.shape)}
    result._values["elevation"] = _core.drainage_elevation(new_cells, z, gradient)
    return result
