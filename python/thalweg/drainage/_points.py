"""Networks on a random lattice, whose nodes each drain the area of one cell."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thalweg import _core
from thalweg._base._arrays import Floats
from thalweg._base._progress import Report
from thalweg._core import drainage as core
from thalweg._types._frame import Frame, transform
from thalweg._types._grid import Grid
from thalweg._types._network import Network, wrap_network


def grow_on_points(
    mask: NDArray[np.uint8],
    grid: Grid,
    frame: Frame,
    options: Mapping[str, Any],
    report: Report | None,
) -> Network:
    """Grow streams on as many random points as ``mask`` has cells."""
    width, height = grid.cell_sides(frame)
    found = core.grow_on_points(mask, options, width / height, report)
    columns, rows = found["xy"].T
    xy = transform(grid.locate(rows, columns), grid.crs, frame.crs)
    cell_area = grid.cell_areas(np.flatnonzero(mask), frame).mean()
    return network_on_points(xy, found["forest"], frame, float(np.sqrt(cell_area)))


def network_on_points(
    xy: Floats, forest: _core.Forest, frame: Frame, spacing: float, **values: Floats
) -> Network:
    net = wrap_network(xy, forest, frame, area=spacing**2 * forest.accumulate(None), **values)
    net._lattice_spacing = spacing
    return net
