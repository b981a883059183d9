"""The retractions that find an exponent: a rough one for each that is tried, and then fine ones."""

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
_ROUGH_STEPS = 6
_ROUGH_TOLERANCE = 3e-3
_ROUGH_SHARE = 0.7
"""The share of the progress bar that the rough retractions take."""
_FINE_STEPS = 12
_HALF_BRACKET = 0.1
_MOST_ITERATIONS = 5
_BLOCK_SIZE = 3.0
"""The side of a square, in mean links. Streams that are closer feel each other's errors."""
_FEWEST_BLOCKS = 10


def clipped_network(setting: Setting, tolerance: float) -> Network:
    """The streams within the outline. Nothing is solved, but the arguments are checked."""
    streams, clipping, _ = core.asymmetry(setting.for_core(), [], 1.0, 1, tolerance, None)
    return setting.network(streams, clipping, aged=False)


def default_length(net: Network, noise: float, mean_link: float) -> float:
    """What to remove from the mean tip, in metres.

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
        """A rough retraction for each of ``etas``."""
        tolerance = max(self._tolerance, _ROUGH_TOLERANCE)
        return self._retract(etas.tolist(), _ROUGH_STEPS, tolerance, _ROUGH_SHARE)

    def refine(self, etas: Floats, traces: list[Trace]) -> tuple[float, float]:
        """Gauss-Newton iteration from the best of the ``traces`` that ``scan`` gave for ``etas``.

        Returns
        -------
        eta : float
            The exponent of least squares. It is NaN if the iteration leaves ``etas``.
        half_width : float
            That of its 95% interval. It is infinite if the iteration doesn't settle.
        """
        eta = self._first_guess(etas, traces)
        for _ in range(_MOST_ITERATIONS):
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
        """The wider of two: with sister links as the clusters, and with squares of the map."""
        net = self._setting.net
        bottoms = net.links.nodes[net.links.offsets[1:] - 1][net.links.label[comparison.links]]
        squares = (net.xy[bottoms] - net.xy.min(axis=0)) // (_BLOCK_SIZE * self.fit.mean_link)
        blocks = np.unique(squares, axis=0, return_inverse=True)[1].ravel()
        by_block = comparison.half_width(blocks) if blocks.max() + 1 >= _FEWEST_BLOCKS else 0.0
        return max(comparison.half_width(bottoms), by_block)

    def _retract(
        self, etas: Sequence[float], steps: int, tolerance: float, share: float
    ) -> list[Trace]:
        report, start = self._report, self._done
        self._done += share
        _, _, samples = core.asymmetry(
            self._setting.for_core(),
            etas,
            self._length,
            steps,
            tolerance,
            None if report is None else lambda fraction: report(start + share * fraction),
        )
        return [self.fit.trace(*columns) for columns in samples]
