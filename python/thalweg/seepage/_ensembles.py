"""The networks that this model contributes to ``compare``."""

import numpy as np

from thalweg import _core, seepage
from thalweg._base._errors import InputError
from thalweg._types._centerline import Centerline
from thalweg._types._network import Network
from thalweg._types._polygon import Polygon
from thalweg._types._target import TargetBasin

IS_RANDOM = True


def _stub(target: TargetBasin, length: float) -> Network:
    """A short stream from beside the outlet, toward the open ground."""
    ring = target.basin.xy
    edge = Centerline(np.vstack([ring, ring[:1]]))
    turns = np.linspace(0, 2 * np.pi, 72, endpoint=False)
    ways = length * np.column_stack([np.cos(turns), np.sin(turns)])
    courses = target.outlet + np.linspace(0.3, 1, 15)[:, None, None] * ways
    points = courses.reshape(-1, 2)
    room = np.where(target.basin.contains(points), edge.distance_to(points), 0).reshape(15, -1)
    best = (room.min(axis=0) * room[-1]).argmax()
    if room[:, best].min() == 0:
        raise InputError("the outline leaves no room for a stream at the outlet")
    return Network(courses[[0, -1], best], [-1, 0])


def _generalised(basin: Polygon, tolerance: float) -> Polygon:
    """The outline without its corners within ``tolerance`` of a chord (Douglas and Peucker)."""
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
    """A surveyed outline would take half of each mesh, and its small wiggles steer no stream."""
    try:
        return _seep(target._replace(basin=_generalised(target.basin, target.spacing / 12)), seed)
    except InputError:
        # The chords of a very narrow basin may cross, or close its outlet.
        return _seep(target, seed)


def _seep(target: TargetBasin, seed: int) -> Network:
    """Tips stop where the ground is drained, so growth ends with the basin filled."""
    size = target.spacing
    for _ in range(6):
        net = seepage.grow(
            _stub(target, size),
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
