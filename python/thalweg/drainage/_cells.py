"""Conversions between networks on a grid and the core's D8 codes."""

import numpy as np
from numpy.typing import NDArray

from thalweg import _core
from thalweg._base._arrays import Floats
from thalweg._base._errors import InputError
from thalweg._core import drainage as core
from thalweg._types._d8 import steps_from
from thalweg._types._frame import Frame, frame_of, transform
from thalweg._types._grid import Grid
from thalweg._types._network import (
    Network,
    grid_cells,
    lattice_spacing,
    stored_area,
    wrap_grid_network,
)

_HOW_TO_GET_A_GRID = "make one with grow or Network.from_d8"


def cell_sides(net: Network) -> tuple[float, float]:
    """Return the width and the height of a cell, in metres."""
    grid, _ = grid_cells(net, _HOW_TO_GET_A_GRID)
    return grid.cell_sides(frame_of(net))


def require_all_cells(net: Network) -> None:
    """Refuse a network whose outlets drain more area than its cells cover."""
    if len(net) == 0:
        raise InputError("the network is empty")
    area, spacing = stored_area(net), lattice_spacing(net)
    if area is None:
        return
    if spacing is None:
        grid, cells = grid_cells(net, _HOW_TO_GET_A_GRID)
        covered = float(grid.cell_areas(cells, frame_of(net)).sum())
    else:
        covered = len(net) * spacing**2
    if area[net.outlets].sum() > 1.000001 * covered:
        raise InputError(
            "the network leaves out cells that drain to it, as min_cells and prune do: "
            "reroute the whole grid, and thin it afterward"
        )


def core_grid(net: Network, periodic: bool | None) -> core.Grid:
    """Convert a network. With ``periodic=None``, its edges are periodic if a stream crosses one."""
    if lattice_spacing(net) is not None:
        raise InputError("the network is on a random lattice, but this needs lattice='square'")
    require_all_cells(net)
    width, height = cell_sides(net)
    grid, cells = grid_cells(net)
    columns = grid.shape[1]
    wraps = any(np.abs(step).max() > 1 for step in steps_from(cells, net.receiver, columns))
    if wraps and periodic is False:
        raise InputError("the network's streams cross the edges, so they must stay periodic")
    return core.Grid(
        codes=net.to_d8().values,
        columns=columns,
        periodic=wraps or bool(periodic),
        cell_width=width,
        cell_height=height,
    )


def network_on(
    grid: Grid, frame: Frame, codes: NDArray[np.uint8], periodic: bool, **values: Floats
) -> Network:
    """Make the network of some D8 codes. Periodic basins are unwrapped, each into one piece."""
    cells, forest = _core.from_d8(codes.reshape(grid.shape), periodic)
    xy = None
    if periodic:
        steps = np.column_stack(steps_from(cells, forest.receiver(), grid.shape[1]))
        jumps = np.where(np.abs(steps) > 1, np.sign(steps), 0) * grid.shape
        shift = [forest.sum_to_outlet(jump.astype(np.float64)) for jump in jumps.T]
        rows, columns = np.divmod(cells, grid.shape[1]) + np.array(shift) + 0.5
        xy = transform(grid.locate(rows, columns), grid.crs, frame.crs)
    return wrap_grid_network(grid, cells, forest, frame, xy, **values)


def rerouted(
    net: Network, before: core.Grid, codes: NDArray[np.uint8], z: float, gradient: float
) -> Network:
    """Return the network with new D8 codes, and with elevations from the slope law."""
    after = core.Grid(
        codes=codes,
        columns=before.columns,
        periodic=before.periodic,
        cell_width=before.cell_width,
        cell_height=before.cell_height,
    )
    grid, _ = grid_cells(net)
    elevation = core.elevation(after, z, gradient)
    return network_on(grid, frame_of(net), codes, after.periodic, elevation=elevation)
