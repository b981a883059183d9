"""A network from each model, in a given outline and with a given number of sources."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from thalweg import _core, drainage, seepage, skeleton, terrain
from thalweg._arrays import Floats
from thalweg._centerline import Centerline
from thalweg._errors import InputError
from thalweg._network import Network
from thalweg._polygon import Polygon

_CELLS_FOR_A_SOURCE = 40
_ANNEALING_SWEEPS = 200
"""Channels take 40 cells or more, and settle long before the hillslopes do."""


class Brief(NamedTuple):
    """What every model is told of the real river."""

    basin: Polygon
    outlet: Floats
    sources: int

    @property
    def spacing(self) -> float:
        """Between neighbouring sources."""
        return float((self.basin.area / self.sources) ** 0.5)


def bare(net: Network) -> Network:
    """Without its own areas, so that those of all networks are found in the same way."""
    return Network._of(net.xy, net._forest, net._frame)


def _subset(net: Network, keep: NDArray[np.bool_]) -> Network:
    return net._part(*net._forest.subset(keep.astype(np.uint8)))


def trimmed(net: Network, sources: int) -> Network:
    """Without its shortest exterior links, until it has that many sources."""
    while (excess := len(net.sources) - sources) > 0:
        nodes, offsets, label = net.links
        links = label[net.sources]
        links = links[
            np.argsort(np.bincount(label + 1, net.segment_lengths)[links + 1], kind="stable")
        ]
        feet = nodes[offsets[links + 1] - 1]
        # One at each junction, since what is left there joins the link below.
        first = np.sort(np.unique(feet, return_index=True)[1])
        net = _subset(net, ~np.isin(label, links[first[: max(1, excess // 2)]]))
    return net


def _channels(net: Network, sources: int) -> Network:
    """The cells that drain more than the largest area at which there are enough sources."""
    cells, flowing = net.accumulate(), net.receiver >= 0
    largest_inflow = np.zeros(len(net))
    np.maximum.at(largest_inflow, net.receiver[flowing], cells[flowing])
    thresholds = np.unique(cells)
    counts = np.searchsorted(np.sort(largest_inflow), thresholds) - np.searchsorted(
        np.sort(cells), thresholds
    )
    return _subset(net, cells >= thresholds[counts >= sources].max(initial=1))


def _grown(brief: Brief, seed: int) -> Network:
    size = brief.spacing / _CELLS_FOR_A_SOURCE**0.5
    return drainage.grow(brief.basin, outlet=brief.outlet, cell_size=size, seed=seed)


def _by_growth(brief: Brief, seed: int) -> Network:
    return _channels(_grown(brief, seed), brief.sources)


def _by_capture(brief: Brief, seed: int) -> Network:
    return _channels(drainage.capture(_grown(brief, seed)).network, brief.sources)


def _by_annealing(brief: Brief, seed: int) -> Network:
    run = drainage.anneal(_grown(brief, seed), sweeps=_ANNEALING_SWEEPS, seed=seed)
    return _channels(run.network, brief.sources)


def _by_skeleton(brief: Brief, seed: int) -> Network:
    mask = skeleton.rasterize(brief.basin)
    prune = 256.0
    while True:
        net = skeleton.channel_network(mask, brief.outlet, prune=prune).split()[0]
        if len(net.sources) >= brief.sources or prune < 1:
            return net
        prune /= 2


def _by_terrain(brief: Brief, seed: int) -> Network:
    maintenance = 0.7 * brief.spacing
    for _ in range(8):
        net = terrain.generate(
            brief.basin, None, (16, 16), seed, outlet=brief.outlet, maintenance=maintenance
        ).network
        if 1 <= (ratio := len(net.sources) / brief.sources) <= 1.1:
            break
        maintenance *= (ratio / 1.04) ** 0.5
    return net


def _stub(brief: Brief, length: float) -> Network:
    """A short stream from beside the outlet, toward the open ground."""
    ring = brief.basin.xy
    edge = Centerline(np.vstack([ring, ring[:1]]))
    turns = np.linspace(0, 2 * np.pi, 72, endpoint=False)
    ways = length * np.column_stack([np.cos(turns), np.sin(turns)])
    courses = brief.outlet + np.linspace(0.3, 1, 15)[:, None, None] * ways
    points = courses.reshape(-1, 2)
    room = np.where(brief.basin.contains(points), edge.distance_to(points), 0).reshape(15, -1)
    best = (room.min(axis=0) * room[-1]).argmax()
    if room[:, best].min() == 0:
        raise InputError("the outline leaves no room for a stream at the outlet")
    return Network(courses[[0, -1], best], [-1, 0])


def _generalised(basin: Polygon, tolerance: float) -> Polygon:
    """The outline without the corners that lie within ``tolerance`` of a chord (Douglas-Peucker)."""
    ring = np.vstack([basin.xy, basin.xy[:1]])
    far = int(np.hypot(*(ring - ring[0]).T).argmax())
    kept, pending = [0, far], [(0, far), (far, len(ring) - 1)]
    while pending:
        first, last = pending.pop()
        offsets = _core.distance_to(ring[[first, last]], ring[first:last])
        if offsets.max() > tolerance:
            kept.append(corner := first + int(offsets.argmax()))
            pending += [(first, corner), (corner, last)]
    return Polygon(ring[sorted(kept)])


def _by_seepage(brief: Brief, seed: int) -> Network:
    """A surveyed outline would take half of each mesh, and its small wiggles steer no stream."""
    try:
        return _seep(brief._replace(basin=_generalised(brief.basin, brief.spacing / 12)), seed)
    except InputError:
        # The chords of a very narrow basin may cross, or close its outlet.
        return _seep(brief, seed)


def _seep(brief: Brief, seed: int) -> Network:
    """Tips stop where the ground is drained, so growth ends with the basin filled."""
    size = brief.spacing
    for _ in range(6):
        net = seepage.grow(
            _stub(brief, size),
            brief.basin,
            steps=100 * brief.sources,
            step=size / 3,
            threshold=0.7 * size**1.5,
            branching="random",
            branch_at=size / 2,
            min_link=size / 2,
            tolerance=0.05,
            seed=seed,
        ).network
        if len(net.sources) >= brief.sources:
            break
        size *= max(0.6, 0.95 * (len(net.sources) / brief.sources) ** 0.5)
    return net


MODELS: dict[str, Callable[[Brief, int], Network]] = {
    "growth": _by_growth,
    "capture": _by_capture,
    "anneal": _by_annealing,
    "seepage": _by_seepage,
    "skeleton": _by_skeleton,
    "terrain": _by_terrain,
}
