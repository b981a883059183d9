"""The networks that this model contributes to ``compare``."""

import numpy as np

from thalweg import drainage
from thalweg._types._network import Network, subnetwork
from thalweg._types._target import TargetBasin
from thalweg.drainage._options import HYDROLOGY_DEFAULTS

IS_RANDOM = True
TAKES_Z = ("capture", "anneal")

_CELLS_FOR_A_SOURCE = 40
_ANNEALING_SWEEPS = 200
"""Few sweeps are needed, since the channels settle long before the hillslopes do."""


def _channels(net: Network, sources: int) -> Network:
    """Extract channels with the largest threshold of drainage area that leaves enough sources."""
    cells, flowing = net.accumulate(), net.receiver >= 0
    largest_donor = np.zeros(len(net))
    np.maximum.at(largest_donor, net.receiver[flowing], cells[flowing])
    thresholds = np.unique(cells)
    counts = np.searchsorted(np.sort(largest_donor), thresholds) - np.searchsorted(
        np.sort(cells), thresholds
    )
    return subnetwork(net, cells >= thresholds[counts >= sources].max(initial=1))


def _grown(target: TargetBasin, seed: int) -> Network:
    size = target.spacing / _CELLS_FOR_A_SOURCE**0.5
    return drainage.grow(target.basin, outlet=target.outlet, cell_size=size, seed=seed)


def by_growth(target: TargetBasin, seed: int) -> Network:
    return _channels(_grown(target, seed), target.sources)


def by_capture(target: TargetBasin, seed: int, z: float = HYDROLOGY_DEFAULTS.z) -> Network:
    return _channels(drainage.capture(_grown(target, seed), z=z).network, target.sources)


def by_anneal(target: TargetBasin, seed: int, z: float = HYDROLOGY_DEFAULTS.z) -> Network:
    """Minimise the power, to which a cell adds its drainage area to the power 1 + z."""
    run = drainage.anneal(_grown(target, seed), gamma=1 + z, sweeps=_ANNEALING_SWEEPS, seed=seed)
    return _channels(run.network, target.sources)
