"""Chooses the area at which streams begin, by the constant-drop test.

Tarboton, Bras and Rodriguez-Iturbe (1991) take the least area at which first-order streams drop as
far, on average, as those of higher orders. Below it, the first-order streams are hillslopes.
"""

import numpy as np

from thalweg._base._arrays import Floats
from thalweg._core import Forest
from thalweg._core import flow as core
from thalweg._routing._route import Routing

_RATIO = 2**0.5
_LEAST_CELLS = 16
_LEAST_STREAMS = 5
_CRITICAL_T = 2.0

_MOST_STREAMS = 200
"""With enough streams any difference is significant. Counting no more than this many keeps the
threshold of a landscape from growing with the size of its DEM."""

_MOST_NODES = 2e7
"""About 1 / sqrt(n) of all cells drain n cells or more, so this limits the first network tried."""


def _t_statistic(forest: Forest, heights: Floats) -> float | None:
    """Compare the mean drops by Student's test, or give None if there are too few streams."""
    nodes, offsets, _ = forest.streams()
    heads, ends = nodes[offsets[:-1]], nodes[offsets[1:] - 1]
    # A stream that ends at an outlet was cut short by the edge of the DEM.
    is_whole = forest.receiver()[ends] >= 0
    drops = (heights[heads] - heights[ends])[is_whole]
    is_first = forest.strahler()[heads[is_whole]] == 1
    first, higher = drops[is_first], drops[~is_first]
    if min(len(first), len(higher)) < _LEAST_STREAMS:
        return None
    pooled = (len(first) * first.var() + len(higher) * higher.var()) / (len(drops) - 2)
    if pooled == 0:
        return None
    error = np.sqrt(
        pooled * (1 / len(first) + 1 / len(higher)) * max(1, len(drops) / _MOST_STREAMS)
    )
    return float((first.mean() - higher.mean()) / error)


def constant_drop_area(routing: Routing) -> tuple[float, str]:
    """Give the threshold in square metres, and a phrase that says how it was chosen."""
    cell_area = routing.cell_area()
    # The half cell keeps rounding from deciding whether a whole number of cells is enough.
    count = max(_LEAST_CELLS, (routing.area.size / _MOST_NODES) ** 2)
    cells, forest = core.channels(routing.directions, routing.area, (count - 0.5) * cell_area)
    tried: list[tuple[float, float]] = []
    while len(cells):
        t = _t_statistic(forest, routing.surface.ravel()[cells].astype(np.float64))
        if t is None:
            break
        area = (round(count) - 0.5) * cell_area
        if abs(t) < _CRITICAL_T or (tried and t * tried[-1][0] < 0):
            return area, "by the constant-drop test"
        tried.append((t, area))
        count *= _RATIO
        is_kept = routing.area.ravel()[cells] >= (round(count) - 0.5) * cell_area
        nodes, forest = forest.subset(is_kept.view(np.uint8))
        cells = cells[nodes]
    if tried:
        _, area = min(tried, key=lambda trial: abs(trial[0]))
        return area, "as the nearest to passing the constant-drop test, which no area passed"
    largest = float(routing.area.flat[routing.largest_outlet()])
    area = (round(np.sqrt(largest / cell_area)) - 0.5) * cell_area
    return (
        area,
        "from the size of the largest basin, with too few streams for the constant-drop test",
    )
