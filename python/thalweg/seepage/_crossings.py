"""Find where lines cross, and separate those that cross by no more than their noise."""

from collections.abc import Sequence

import numpy as np

from thalweg._base._arrays import Floats
from thalweg.seepage._smoothing import IndexArray, Points

_MAX_PASSES = 20


def _cross(a: Points, b: Points) -> Floats:
    return np.asarray((a.conj() * b).imag)


def nearest_on(line: Points, points: Points) -> Points:
    """Find the point of a polyline that is nearest to each of ``points``."""
    start, along = line[:-1], np.diff(line)
    squares = np.maximum(np.abs(along) ** 2, np.finfo(float).tiny)
    nearest = np.empty_like(points)
    for k, point in enumerate(points):
        projections = start + along * (
            ((point - start) * along.conj()).real.clip(0, squares) / squares
        )
        nearest[k] = projections[np.abs(projections - point).argmin()]
    return nearest


def find_crossings(lines: Sequence[Points]) -> IndexArray:
    """Give a row (line, segment, line, segment) for each crossing, with the lower line first."""
    from scipy.spatial import KDTree

    line = np.repeat(np.arange(len(lines)), [len(points) - 1 for points in lines])
    segment = np.arange(len(line)) - np.searchsorted(line, line)
    start, end = np.concatenate([p[:-1] for p in lines]), np.concatenate([p[1:] for p in lines])
    middles = np.column_stack([(start + end).real, (start + end).imag]) / 2
    # The middles of two segments that cross are no further apart than the longer is long.
    near = KDTree(middles).query_ball_point(middles, np.abs(end - start))
    pairs = np.column_stack(
        [np.repeat(np.arange(len(line)), list(map(len, near))), np.hstack(near)]
    )

    def straddles(a: IndexArray, b: IndexArray) -> IndexArray:
        along = end[a] - start[a]
        sides = np.sign(_cross(along, start[b] - start[a])) * np.sign(
            _cross(along, end[b] - start[a])
        )
        return np.asarray(sides < 0)

    a, b = pairs.astype(np.intp).T
    is_joined = (start[a] == start[b]) | (start[a] == end[b]) | (end[a] == start[b])
    crosses = straddles(a, b) & straddles(b, a) & ~is_joined & (end[a] != end[b])
    a, b = np.unique(np.sort(np.column_stack([a, b])[crosses], axis=1), axis=0).T
    return np.column_stack([line[a], segment[a], line[b], segment[b]])


def _gap(points: Points, line: Points) -> float:
    return float(np.abs(nearest_on(line, points) - points).max(initial=0))


def _exchange(
    a: Points, b: Points, crossing_segments: IndexArray, margin: float
) -> tuple[Points, Points] | None:
    """Swap the parts between two crossings, or between a shared junction and a crossing."""
    ends = [(int(i) + 1, int(j) + 1) for i, j in crossing_segments]
    ends += [(1, 1)] * bool(a[0] == b[0])
    if len(ends) < 2:
        return None
    (i, j), (k, m) = sorted(ends)[:2]
    direction = 1 if j <= m else -1
    part_of_a, part_of_b = a[i:k], b[min(j, m) : max(j, m)]
    if max(_gap(part_of_a, b), _gap(part_of_b, a)) > margin:
        return None
    return np.r_[a[:i], part_of_b[::direction], a[k:]], np.r_[
        b[: min(j, m)], part_of_a[::direction], b[max(j, m) :]
    ]


def _without_loop(line: Points, crossing_segments: IndexArray, margin: float) -> Points | None:
    """Cut out the longest of the loops in which a line crosses itself."""
    first, last = crossing_segments[np.diff(crossing_segments).argmax()]
    rest = np.r_[line[: first + 1], line[last + 1 :]]
    return rest if _gap(line[first + 1 : last + 1], rest) <= margin else None


def _trim(head: Points, segment: int, other: Points, margin: float) -> Points | None:
    """End a head short of the line that it crosses."""
    if _gap(head[segment + 1 :], other) > margin:
        return None
    start, along = head[segment], head[segment + 1] - head[segment]
    # A step that is shorter than the gap can't reach the other line.
    fraction = min(0.75 * _gap(head[segment : segment + 1], other) / abs(along), 0.75)
    if fraction < 0.1:
        return head[: segment + 1] if segment else np.array([start, start + 0.1 * along])
    return np.append(head[: segment + 1], start + fraction * along)


def separate_lines(lines: Sequence[Points], is_head: Sequence[bool], margin: float) -> list[Points]:
    """Undo the crossings that are no deeper than ``margin``, and leave the others.

    Parameters
    ----------
    lines
        The links of a network, each running upstream.
    is_head
        Whether each may be shortened.
    margin
        How far one line may have strayed past another, in metres.

    Returns
    -------
    list
        The links. Those that needed no change are the arrays that were given.
    """
    lines = list(lines)
    for _ in range(_MAX_PASSES):
        crossings = find_crossings(lines)
        changed: set[int] = set()
        for a, b in np.unique(crossings[:, ::2], axis=0).tolist():
            if {a, b} & changed:
                continue
            crossing_segments = crossings[(crossings[:, ::2] == (a, b)).all(axis=1), 1::2]
            if a == b:
                if (repaired := _without_loop(lines[a], crossing_segments, margin)) is not None:
                    lines[a] = repaired
                    changed.add(a)
                continue
            if (pair := _exchange(lines[a], lines[b], crossing_segments, margin)) is not None:
                lines[a], lines[b] = pair
                changed |= {a, b}
                continue
            options = [
                (a, b, int(crossing_segments[:, 0].max())),
                (b, a, int(crossing_segments[:, 1].max())),
            ]
            for head, other, segment in sorted(options, key=lambda o: len(lines[o[0]]) - o[2]):
                trimmed = (
                    _trim(lines[head], segment, lines[other], margin) if is_head[head] else None
                )
                if trimmed is not None:
                    lines[head] = trimmed
                    changed.add(head)
                    break
        if not changed:
            break
    return lines
