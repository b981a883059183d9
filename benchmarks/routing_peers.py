"""Times one peer from heights to drainage area: ``routing_peers.py NAME HEIGHTS.npy``.

Each runs in a process of its own under a memory cap. It prints its best time in seconds, and the
number of cells in its largest basin.
"""

import resource
import sys
import timeit
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

CELL_SIZE = 30.0
MEMORY_CAP = 12 * 2**30

Work = Callable[[], NDArray[Any]]


def topotoolbox(heights: NDArray[Any]) -> Work:
    import rasterio
    import topotoolbox as peer

    dem = peer.GridObject()
    dem.z, dem.cellsize = heights, CELL_SIZE
    dem.transform = rasterio.Affine.scale(CELL_SIZE, -CELL_SIZE)
    return lambda: peer.FlowObject(dem).flow_accumulation().z


def pyflwdir(heights: NDArray[Any]) -> Work:
    import pyflwdir as peer

    return lambda: peer.from_dem(heights).upstream_area("cell")


def fastscapelib(heights: NDArray[Any]) -> Work:
    """Its grid and graph are built before the clock starts, and it uses all the cores."""
    import os

    import fastscapelib as peer

    grid = peer.RasterGrid(list(heights.shape), [CELL_SIZE] * 2, peer.NodeStatus.FIXED_VALUE)
    router = peer.SingleFlowRouter(n_threads=os.cpu_count())
    graph = peer.FlowGraph(grid, [router, peer.MSTSinkResolver()])
    doubles = heights.astype(np.float64)

    def work(kept_alive: object = grid) -> NDArray[Any]:
        graph.update_routes(doubles)
        return graph.accumulate(CELL_SIZE**-2)

    return work


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
    prepare, dem = globals()[sys.argv[1]], np.load(sys.argv[2])
    prepare(dem[:64, :64].copy())()
    work, results = prepare(dem), []
    print(min(timeit.repeat(lambda: results.append(work().max()), number=1, repeat=2)), results[0])
