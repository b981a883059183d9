"""The search for an exponent: a coarse retraction for each candidate, and then fine ones."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from thalweg._base._arrays import Floats
from thalweg._base._progress import Report
from thalweg._core import seepage as core
from thalweg._types._network import Network
from thalweg.seepage._path_fit import Comparison, PathFit, Trace
from thalweg.seepage._setting import Setting

LARGEST_ETA = 10.0
_COARSE_STEPS = 6
_COARSE_TOLERANCE = 3e-3
_COARSE_PROGRESS = 0.7
"""The coarse retractions take this fraction of the progress bar."""
_FINE_STEPS = 12
_HALF_BRACKET = 0.1
_MAX_ITERATIONS = 5
_BLOCK_SIZE = 3.0
"""A block of the jackknife is this many mean links wide, since closer errors are correlated."""
_MIN_BLOCKS = 10


def clipped_network(setting: Setting, tolerance: float) -> Network:
    """Clip the streams to the outline. Nothing is solved, but the arguments are checked."""
    outcome = core.asymmetry(setting.for_core(), [], 1.0, 1, tolerance, None)
    return setting.network(outcome, with_age=False)


def default_length(net: Network, noise: float, mean_link: float) -> float:
    """Choose the length to remove from the mean tip, in metres.

    A wrong exponent shifts the paths more the further back they are followed, so a noisier survey
    needs more. The older half of the streams stays, since they may have begun by another law.
    """
    links = max(0.75, 1.4 * (100 * noise / mean_link) ** (1 / 3))
    return float(min(links * mean_link, net.distance_to_outlet[net.sources].mean() / 2))


class Search:
    """Retracts the smooth streams of ``setting`` by ``length``, and compares them by ``fit``."""

    def __init__(
        self, setting: Setting, fit: PathFit, length: float, tolerance: float, report: Report | None
    ) -> None:
        self.fit, self.heads = fit, setting.net.sources
        self._setting, self._length, self._tolerance = setting, length, tolerance
        self._report, self._done = report, 0.0

    def scan(self, etas: Floats) -> list[Trace]:
        """Retract the streams coarsely with each of ``etas``."""
        tolerance = max(self._tolerance, _COARSE_TOLERANCE)
        return self._retract(etas.tolist(), _COARSE_STEPS, tolerance, _COARSE_PROGRESS)

    def refine(self, etas: Floats, traces: list[Trace]) -> tuple[float, float]:
        """Iterate by Gauss-Newton from the best of the ``traces`` that ``scan`` gave.

        Returns
        -------
        eta : float
            The exponent of least squares. It is NaN if the iteration leaves ``etas``.
        half_width : float
            Half the width of its 95% interval. It is infinite if the iteration doesn't converge.
        """
        eta = self._first_guess(etas, traces)
        for _ in range(_MAX_ITERATIONS):
            middle = float(np.clip(eta, _HALF_BRACKET - LARGEST_ETA, LARGEST_ETA - _HALF_BRACKET))
            bracket = (middle - _HALF_BRACKET, middle + _HALF_BRACKET)
            pair = self._retract(bracket, _FINE_STEPS, self._tolerance, 0.8 * (1 - self._done))
            comparison = self.fit.compare(bracket, *pair)
            eta = comparison.eta
            if abs(eta - middle) <= _HALF_BRACKET:
                return eta, self._half_width(comparison)
            if not etas[0] - _HALF_BRACKET <= eta <= etas[-1] + _HALF_BRACKET:
                return np.nan, np.nan
        return eta, np.inf

    def _first_guess(self, etas: Floats, traces: list[Trace]) -> float:
        """Each exponent covers other parts of the links, so only neighbours can be compared."""
        pairs = [
            self.fit.compare(bracket, *pair)
            for bracket, pair in zip(pairwise(etas), pairwise(traces), strict=True)
        ]
        slopes = np.array([pair.scores.sum() for pair in pairs])
        best = int(np.append(0, slopes * np.diff(etas)).cumsum().argmin())
        if best in (0, len(pairs)):
            return float(etas[best])
        middles = [pairs[best - 1].middle, pairs[best].middle]
        return float(np.interp(0, slopes[best - 1 : best + 1], middles))

    def _half_width(self, comparison: Comparison) -> float:
        """Take the wider of two jackknife intervals: over junctions, and over map blocks."""
        net = self._setting.net
        downstream_nodes = net.links.nodes[net.links.offsets[1:] - 1][
            net.links.label[comparison.links]
        ]
        squares = (net.xy[downstream_nodes] - net.xy.min(axis=0)) // (
            _BLOCK_SIZE * self.fit.mean_link
        )
        blocks = np.unique(squares, axis=0, return_inverse=True)[1].ravel()
        by_block = comparison.half_width(blocks) if blocks.max() + 1 >= _MIN_BLOCKS else 0.0
        return max(comparison.half_width(downstream_nodes), by_block)

    def _retract(
        self, etas: Sequence[float], steps: int, tolerance: float, progress_span: float
    ) -> list[Trace]:
        report, start = self._report, self._done
        self._done += progress_span
        outcome = core.asymmetry(
            self._setting.for_core(),
            etas,
            self._length,
            steps,
            tolerance,
            None if report is None else lambda fraction: report(start + progress_span * fraction),
        )
        return [self.fit.trace(**columns) for columns in outcome["by_eta"]]
