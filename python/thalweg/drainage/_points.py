"""Networks on a random lattice, whose nodes each drain the area of one cell."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thalweg import _core
from thalweg._arrays import Floats
from thalweg._frame import Frame, transform
from thalweg._grid import Grid
from thalweg._network import Network
from thalweg._progress import Report


def grow_on_points(
    mask: NDArray[np.uint8],
    grid: Grid,
    frame: Frame,
    options: Mapping[str, Any],
    report: Report | None,
) -> Network:
    """Grow streams on as many random points as ``mask`` has cells."""
    width, height = grid.cell_sides(frame)
    found = _core.drainage_grow_on_points(mask, options, width / height, report)
    columns, rows = found["xy"].T
    xy = transform(grid.locate(rows, columns), grid.crs, frame.crs)
    cell_area = grid.cell_areas(np.flatnonzero(mask), frame).mean()
    return network_on_points(xy, found["forest"], frame, float(np.sqrt(cell_area)))


def network_on_points(
    xy: Floats, forest: _core.Forest, frame: Frame, spacing: float, **values: Floats
) -> Network:
    net = Network._of(xy, forest, frame, area=spacing**2 * forest.accumulate(None), **values)
    net._lattice_spacing = spacing
    return net
