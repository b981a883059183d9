"""A network's long profiles, laid end to end for the fits of concavity."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from thalweg import _core
from thalweg._base._arrays import Floats, Indices
from thalweg._types._network import Network, forest_of

REFERENCE_CONCAVITY = 0.45

_GROUPS = 10
_CONFIDENCE = 0.95


class UndefinedError(Exception):
    """The profiles don't determine a measure. The message says why."""


class Estimate(NamedTuple):
    """A concavity comes with its 95% confidence interval."""

    value: float
    interval: tuple[float, float]


def _depth_first(net: Network, area: Floats) -> NDArray[np.intp]:
    """Give each node's place in a walk up from the outlets that takes the largest donor first."""
    size = net.accumulate()
    # Outlets have the same receiver, -1, so they are put in order as the donors of one node are.
    order = np.lexsort((-area, net.receiver))
    before = np.cumsum(size[order]) - size[order]
    is_first = np.diff(net.receiver[order], prepend=-2) != 0
    step = np.empty(len(net))
    step[order] = before - np.maximum.accumulate(before * is_first)
    return forest_of(net).sum_to_outlet(step + (net.receiver >= 0)).astype(np.intp)


class Streams:
    """The nodes are in depth-first order, so each basin, tributary and stream is one run of them.

    A stream runs up from its mouth, and takes the branch of larger area at each junction. The
    largest basin comes first. As in a network, a value at a node belongs to the segment below it.
    """

    def __init__(self, net: Network, elevation: Floats, area: Floats) -> None:
        rank = _depth_first(net, area)
        order = np.empty_like(rank)
        order[rank] = np.arange(len(net))
        is_outlet = net.receiver[order] < 0
        receiver = np.where(is_outlet, -1, rank[net.receiver[order]]).astype(np.int32)
        self.forest = _core.Forest(receiver)
        self.below: Indices = np.where(is_outlet, np.arange(len(net), dtype=np.int32), receiver)
        """This is each node's receiver. An outlet is its own."""
        self.basin = np.cumsum(is_outlet) - 1
        self.is_source = net.inflows[order] == 0
        self.elevation: Floats = elevation[order]
        self.distance: Floats = net.distance_to_outlet[order]
        drains = area[order] > 0
        self.length: Floats = net.segment_lengths[order] * drains
        """A segment that drains nothing has no finite chi, and counts as having no length."""
        self.log_area: Floats = np.log(np.where(drains, area[order], 1.0))

    def __len__(self) -> int:
        return len(self.below)

    def chi(self, concavity: float) -> Floats:
        """Integrate (1 m2 / area)^concavity up from the outlets, in metres."""
        return self.forest.sum_to_outlet(self.length * np.exp(-concavity * self.log_area))

    def rise(self, values: Floats) -> Floats:
        """Give the difference of the values across each segment, upstream less downstream."""
        difference: Floats = values - values[self.below]
        return difference

    def area_growth(self) -> Floats:
        """Give the gain in log area down each segment, or 0 if it ends at a junction or outlet."""
        is_within_link = (self.forest.inflow_counts() == 1) & (self.length > 0)
        growth: Floats = -self.rise(self.log_area) * is_within_link[self.below]
        return growth

    def groups(self, is_used: NDArray[np.bool_]) -> NDArray[np.intp]:
        """Cut the network into groups of neighbouring tributaries, with equal numbers of nodes."""
        count = np.cumsum(is_used)
        groups: NDArray[np.intp] = np.maximum(count - 1, 0) * _GROUPS // count[-1]
        return groups


def margin_of_error(
    groups: NDArray[np.intp], influence: Floats, leverage: Floats, weights: Floats | None = None
) -> float:
    """Give half the width of an interval, by a linearised jackknife that omits a group at a time.

    ``influence`` is how far each node's residual moves the estimate, and ``leverage`` is the
    node's share of the information. Student's t has fewer degrees of freedom where a few groups
    hold most of that. ``weights`` are the nodes' shares in an intercept that is fitted too.
    """
    from scipy.special import stdtrit

    share = np.abs(np.bincount(groups, leverage))
    share /= share.sum()
    left = 1 - share
    if weights is not None:
        left *= 1 - np.bincount(groups, weights) / weights.sum()
    shifts = np.bincount(groups, influence) / np.maximum(left, 0.05)
    freedom = max(1 / (share**2).sum() - 1, 1.0)
    return float(stdtrit(freedom, (1 + _CONFIDENCE) / 2) * np.sqrt((shifts**2).sum()))
