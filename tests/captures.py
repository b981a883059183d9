"""Howard's rule of capture in plain NumPy, to check the core against."""

import itertools

import numpy as np

from thalweg._types._network import forest_of


def _cell_size(net):
    return np.sqrt(net.area[net.outlets].sum() / len(net))


def power_of(net, z):
    """Return the sum of A^(1 + z) L, in cells."""
    return (net.accumulate() ** (1 + z) * net.segment_lengths).sum() / _cell_size(net)


def _power_changes(net, z, nodes, targets, new_lengths):
    """Walk down both flow paths to find the change of power if each node drained to its target."""
    area = np.append(net.accumulate(), np.inf)
    length = np.append(net.segment_lengths / _cell_size(net), 0)
    change = (new_lengths - length[nodes]) * area[nodes] ** (1 + z)
    old, new = net.receiver[nodes].copy(), targets.copy()
    while len(apart := np.flatnonzero(old != new)):
        is_old = area[old[apart]] < area[new[apart]]
        at = np.where(is_old, old[apart], new[apart])
        after = area[at] + np.where(is_old, -1, 1) * area[nodes[apart]]
        change[apart] += length[at] * (after ** (1 + z) - area[at] ** (1 + z))
        old[apart[is_old]], new[apart[~is_old]] = (
            net.receiver[at[is_old]],
            net.receiver[at[~is_old]],
        )
    return change


def captures_left(net, z, *, periodic=False, at_most=np.inf):
    """Count the steps to a neighbouring cell that are allowed, are steeper and lower the power."""
    grid = net.to_d8()
    shape, sides = grid.values.shape, np.abs([grid.transform[4], grid.transform[0]])
    node_at = np.full(shape, -1)
    node_at[tuple(net.cells.T)] = np.arange(len(net))
    node_at = np.pad(node_at, 1, "wrap") if periodic else np.pad(node_at, 1, constant_values=-1)
    slope = net.accumulate() ** z
    elevation = forest_of(net).sum_to_outlet(slope * net.segment_lengths / _cell_size(net))
    count = 0
    for down, right in set(itertools.product((-1, 0, 1), repeat=2)) - {(0, 0)}:
        other, below, beside = (
            node_at[tuple((net.cells + step + 1).T)]
            for step in ((down, right), (down, 0), (0, right))
        )
        is_crossed = (net.receiver[below] == beside) | (net.receiver[beside] == below)
        is_crossed &= (down * right != 0) & (below >= 0) & (beside >= 0)
        distance = np.hypot(*(sides * (down, right))) / _cell_size(net)
        is_steeper = (elevation - elevation[other]) / distance > slope + 1e-9
        is_allowed = (other >= 0) & (net.receiver >= 0) & (net.inflows[other] < 2) & ~is_crossed
        nodes = np.flatnonzero(is_steeper & is_allowed)
        count += int((_power_changes(net, z, nodes, other[nodes], distance) < -1e-9).sum())
        if count >= at_most:
            return at_most
    return count
