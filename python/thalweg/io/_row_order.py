"""Restores the order of a table of points whose rows were sorted by something else."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from thalweg._base._arrays import Floats
from thalweg._base._errors import InputError
from thalweg._types._fill_values import is_fill_value
from thalweg._types._notes import note
from thalweg.io._features import Features, Shape, cells_of
from thalweg.io._placeholders import select_points
from thalweg.io._units import without_unit

_COUNTERS = {"id", "fid", "oid", "objectid", "index", "idx", "i", "order", "seq", "sequence", "no"}
_COUNTERS |= {"nr", "num", "number", "n", "point", "pt", "vertex", "node", "unnamed", "pointid"}
_DISTANCES = {"station", "chainage", "distance", "dist", "s", "measure", "rkm"}

_MIN_POINTS = 12
"""With fewer points than this, their positions alone don't show that they are out of order."""

_JUMP = 4
"""A step is a jump if it is this many times the longest that is needed to connect the points."""

_GAP = 20
"""A step is a gap in a line if it is this many times as long as nine tenths of its steps."""


def _steps(xy: Floats) -> Floats:
    steps: Floats = np.hypot(*np.diff(xy, axis=0).T)
    return steps


def _numberings(features: Features) -> Iterator[tuple[str, Floats]]:
    """Yield the columns that are named as a count or a distance, and differ in every row."""
    for column, name in enumerate(features.names):
        words = set(without_unit(name))
        if words and words.isdisjoint(_COUNTERS | _DISTANCES):
            continue
        try:
            values = features.column(column)
        except InputError:
            continue
        if np.isfinite(values).all() and len(np.unique(values)) == len(values):
            yield name, values


def _order_by_column(features: Features, shape: Shape) -> NDArray[np.intp] | None:
    """Find the numbering that gives the shortest path, if it is shorter than that of the rows."""
    (xy,) = features.parts

    def length(order: NDArray[np.intp]) -> float:
        return float(_steps(xy[np.append(order, order[0]) if shape == "polygon" else order]).sum())

    orders = {}
    for name, values in _numberings(features):
        # A distance may be measured from the mouth, and then it falls in most rows.
        is_distance = not _DISTANCES.isdisjoint(without_unit(name))
        falls = is_distance and np.mean(np.diff(values) < 0) > 0.75
        orders[name] = np.argsort(-values if falls else values)
    best = min(orders, key=lambda name: length(orders[name]), default=None)
    if best is None or length(orders[best]) >= 0.999999 * length(np.arange(len(xy))):
        return None
    note(f"sorted the rows by column {best!r}, since they were out of order")
    return orders[best]


def _order_by_position(xy: Floats) -> NDArray[np.intp] | None:
    """Compare the rows' path with the minimum spanning tree, which a line in order is close to."""
    steps, vectors = _steps(xy), np.diff(xy, axis=0)
    turns_back = (vectors[1:] * vectors[:-1]).sum(axis=1) < 0
    if steps.max() <= _JUMP * np.median(steps) and turns_back.mean() < 0.1:
        return None
    from scipy import sparse, spatial
    from scipy.sparse import csgraph

    _, distinct, point_of_row = np.unique(xy, axis=0, return_index=True, return_inverse=True)
    count, neighbours = len(distinct), 8
    if count < _MIN_POINTS:
        return None
    distances, nearest = spatial.KDTree(xy[distinct]).query(xy[distinct], neighbours + 1)
    starts = np.arange(count + 1) * neighbours
    graph = (distances[:, 1:].ravel(), nearest[:, 1:].ravel(), starts)
    tree = csgraph.minimum_spanning_tree(sparse.csr_matrix(graph, shape=(count, count)))
    if tree.nnz < count - 1 or steps.max() <= _JUMP * tree.data.max():
        return None
    degrees = np.bincount(np.concatenate(tree.nonzero()))
    if degrees.max() <= 2:
        path = csgraph.depth_first_order(tree, degrees.argmin(), directed=False)[0]
        position = np.argsort(path)[point_of_row.ravel()]
        for sign in (1, -1):
            if np.mean(np.diff(position) == sign) > 0.75:
                note("put the rows in order by their positions, in the direction that most have")
                return np.argsort(sign * position, kind="stable")
    elif steps.sum() < 2 * tree.data.sum():
        return None
    raise InputError(
        f"the rows are out of order: the line jumps back and forth, most after point "
        f"{steps.argmax() + 1}. Sort them from upstream to downstream, or number them in a column "
        "called 'order'"
    )


def _report_gaps(features: Features) -> None:
    """Note the gaps in a line. If a column changes at them alone, they separate several lines."""
    steps = _steps(features.parts[0])
    moves = steps[steps > 0]
    if len(moves) < _MIN_POINTS:
        return
    is_gap = steps > _GAP * np.quantile(moves, 0.9)
    if not is_gap.any():
        return
    for column, name in enumerate(features.names):
        try:
            cells = np.array(cells_of(features, column))
        except InputError:
            continue
        changes = cells[1:] != cells[:-1]
        if changes.any() and is_gap[changes].all():
            raise InputError(
                f"it holds several lines, up to {changes.sum() + 1} by column {name!r}, with a gap "
                f"after point {changes.argmax() + 1}: keep the rows of one, or remove that column "
                "to join them"
            )
    note(
        f"joined the points across {is_gap.sum()} gap(s), of which the longest follows point "
        f"{steps.argmax() + 1} and is {steps.max() / np.median(moves):.0f} times the usual step"
    )


def in_order(features: Features, shape: Shape) -> Features:
    """Put the rows of a table of points in order along their line or outline."""
    if features.rows is not None or len(xy := features.parts[0]) < 3:
        return features
    if not (np.abs(xy) < 1e100).all():
        return features
    order = _order_by_column(features, shape)
    if order is None and shape == "line" and len(xy) >= _MIN_POINTS:
        order = _order_by_position(xy)
    if order is not None:
        features = select_points(features, order)
    if shape == "line":
        _report_gaps(features)
    return features


def receiver_rows(features: Features, receivers: Floats) -> Floats:
    """Give each node's receiver as a row, though the table may give it as a number in a column.

    Where both readings are possible, the right one is that with the shorter streams.
    """
    (xy,) = features.parts
    receivers = np.where(is_fill_value(receivers), -1, receivers)
    donors = np.flatnonzero(receivers >= 0)

    def length(rows: Floats) -> float:
        if not np.isin(rows[donors], np.arange(len(xy))).all() or (rows[donors] == donors).any():
            return np.inf
        return float(np.hypot(*(xy[donors] - xy[rows[donors].astype(int)]).T).sum())

    best, source = receivers, None
    for name, numbers in _numberings(features):
        if np.isin(receivers[donors], numbers).all():
            order, rows = np.argsort(numbers), receivers.copy()
            rows[donors] = order[np.searchsorted(numbers[order], receivers[donors])]
            if length(rows) < length(best):
                best, source = rows, name
    if source is not None:
        note(f"took the receivers for numbers in column {source!r}, and not for rows")
    return best
