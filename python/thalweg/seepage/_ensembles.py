"""The networks that this model contributes to ``compare``."""

import numpy as np

from thalweg import _core, seepage
from thalweg._base._errors import InputError
from thalweg._types._centerline import Centerline
from thalweg._types._network import Network
from thalweg._types._polygon import Polygon
from thalweg._types._target import TargetBasin

IS_RANDOM = True


def _initial_stream(target: TargetBasin, length: float) -> Network:
    """Make a short stream near the outlet, along the ray with most clearance from the outline."""
    ring = target.basin.xy
    edge = Centerline(np.vstack([ring, ring[:1]]))
    angles = np.linspace(0, 2 * np.pi, 72, endpoint=False)
    directions = length * np.column_stack([np.cos(angles), np.sin(angles)])
    rays = target.outlet + np.linspace(0.3, 1, 15)[:, None, None] * directions
    points = rays.reshape(-1, 2)
    clearance = np.where(target.basin.contains(points), edge.distance_to(points), 0).reshape(15, -1)
    best = (clearance.min(axis=0) * clearance[-1]).argmax()
    if clearance[:, best].min() == 0:
        raise InputError("the outline leaves no space for a stream at the outlet")
    return Network(rays[[0, -1], best], [-1, 0])


def _generalised(basin: Polygon, tolerance: float) -> Polygon:
    """Drop the outline's corners within ``tolerance`` of a chord (Douglas and Peucker)."""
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


def by_seepage(target: TargetBasin, seed: int) -> Network:
    """Grow a network by seepage, with random branching, until it fills the basin.

    The outline is simplified first. A surveyed one would take half of each mesh, and its small
    bends steer no stream.
    """
    try:
        return _fill_basin(
            target._replace(basin=_generalised(target.basin, target.spacing / 12)), seed
        )
    except InputError:
        # The chords of a very narrow basin may cross, or close its outlet.
        return _fill_basin(target, seed)


def _fill_basin(target: TargetBasin, seed: int) -> Network:
    """Grow until every tip is below the threshold, at finer scales until there are enough."""
    size = target.spacing
    for _ in range(6):
        net = seepage.grow(
            _initial_stream(target, size),
            target.basin,
            steps=100 * target.sources,
            step=size / 3,
            threshold=0.7 * size**1.5,
            branching="random",
            branch_at=size / 2,
            min_link=size / 2,
            tolerance=0.05,
            seed=seed,
        ).network
        if len(net.sources) >= target.sources:
            break
        size *= max(0.6, 0.95 * (len(net.sources) / target.sources) ** 0.5)
    return net
