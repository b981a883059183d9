"""How far the surveyed links lie from the paths of local symmetry, and which exponent fits best.

A smooth curve that is retracted with some exponent has a ratio e(s) = a2 / a1 at the tip, where
s is the distance along its link. To first order, the path on which a2 is zero lies to its left by

    d(s) = 3 integral e(t) (s - t)^(1/2) dt.

This follows from equation (1) of cpp/src/seepage/steering.hpp, which with the first term of its
kernel is Abel's equation for the curvature d'':

    2 / (3 pi) integral d''(t) (s - t)^(-1/2) dt = e(s).

The surveyed nodes are fitted to that path by generalised least squares. Each link has nuisance
parameters for its position, its heading, and e before the part that was retracted.
"""

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

import numpy as np

from thalweg._base._arrays import Floats, Indices
from thalweg.seepage._smoothing import MIN_NOISE, Curve, IndexArray

_CELLS = 32
_NEAREST_STATION = 0.075
"""Within this fraction of the mean link from a junction, e changes too fast to interpolate."""
_HISTORY_CELLS = 3
_HISTORY_SPREAD = 2.0
"""Before the retracted part, the prior standard deviation of e is this times
noise / (mean link)^(3/2)."""
_NUMERICAL_ERROR = 0.015
"""Stepping and interpolation add this standard deviation to an exponent."""


class Samples(NamedTuple):
    """The values of a2 / a1 and a1 along one link during a retraction, running upstream."""

    stations: Floats
    ratio: Floats
    a1: Floats


Trace: TypeAlias = dict[int, Samples]


def _kernel(stations: Floats, edges: Floats) -> Floats:
    """Give the matrix from e, constant between ``edges``, to d at ``stations``."""
    return -2 * np.diff(np.maximum(stations[:, None] - edges, 0) ** 1.5, axis=1)


def _displacement(samples: Samples, stations: Floats, start: float, end: float) -> Floats:
    edges = np.linspace(start, end, _CELLS + 1)
    ratio = np.interp((edges[1:] + edges[:-1]) / 2, samples.stations, samples.ratio)
    return np.asarray(_kernel(stations, edges) @ ratio)


class Comparison(NamedTuple):
    """The normal equation of each link for the exponent, between two that were tried."""

    links: list[int]
    middle: float
    scores: Floats
    """A link's score is its whitened residuals at ``middle`` dotted with their Jacobian."""
    information: Floats
    """A link's Fisher information is the squared norm of that Jacobian."""

    @property
    def eta(self) -> float:
        """This is the least-squares exponent, or NaN if the residuals don't depend on it."""
        total = self.information.sum()
        return float(self.middle - self.scores.sum() / total) if total > 0 else np.nan

    def half_width(self, clusters: Indices | IndexArray) -> float:
        """Give half the 95% interval, by the jackknife over ``clusters``, which label the links.

        A few clusters hold most of the information, so Student's t has Satterthwaite's degrees of
        freedom.
        """
        from scipy.special import stdtrit

        labels = np.unique(clusters, return_inverse=True)[1]
        scores, information = (np.bincount(labels, v) for v in (self.scores, self.information))
        other_information = information.sum() - information
        if not (other_information > 0).all():
            return np.inf
        changes = (scores + (self.eta - self.middle) * information) / other_information
        degrees_of_freedom = max(information.sum() ** 2 / (information @ information) - 1, 1)
        sampling = stdtrit(degrees_of_freedom, 0.975) * np.linalg.norm(changes)
        return float(np.hypot(sampling, 1.96 * _NUMERICAL_ERROR))


class PathFit:
    """Compares the ``curves`` of a survey, by upstream node, with its retractions."""

    def __init__(self, curves: dict[int, Curve], noise: float, mean_link: float) -> None:
        self._curves, self.mean_link = curves, mean_link
        self._noise = max(noise, MIN_NOISE * mean_link)

    def trace(self, links: Indices, removed: Floats, a1: Floats, ratio: Floats) -> Trace:
        """Sort the core's samples by link. Links with fewer than two are left out."""
        order = np.lexsort((-removed, links))
        trace = {}
        for rows in np.split(order, np.flatnonzero(np.diff(links[order])) + 1):
            if len(rows) == 0 or (link := int(links[rows[0]])) not in self._curves:
                continue
            stations = self._curves[link].length - removed[rows]
            keep = stations > _NEAREST_STATION * self.mean_link
            if keep.sum() > 1 and np.ptp(stations[keep]) > 1e-3 * self.mean_link:
                trace[link] = Samples(stations[keep], ratio[rows][keep], a1[rows][keep])
        return trace

    def compare(self, etas: tuple[float, float], low: Trace, high: Trace) -> Comparison:
        """Fit the parts of the links that both retractions cover, taking d to be linear in eta."""
        links, rows = [], []
        for link in sorted(low.keys() & high.keys()):
            residuals = self._residuals(self._curves[link], low[link], high[link])
            if residuals is not None:
                jacobian = (residuals[:, 1] - residuals[:, 0]) / (etas[1] - etas[0])
                links.append(link)
                rows.append((jacobian @ residuals.mean(axis=1), jacobian @ jacobian))
        return Comparison(links, sum(etas) / 2, *np.reshape(rows, (-1, 2)).T)

    def angles(self, trace: Trace, heads: Iterable[int]) -> tuple[Floats, Floats]:
        """Give the paper's errors of local symmetry and of the tangent at ``heads``, in degrees."""
        rows = []
        for head in heads:
            curve, samples = self._curves[head], trace[head]
            start, end = samples.stations[[0, -1]]
            shift = _displacement(samples, np.array([end]), start, end)[0]
            stations = np.linspace(0, curve.length, len(curve.points))
            chord = curve.points[-1] - np.interp(start, stations, curve.points)
            tangent = np.interp(start, stations, np.gradient(curve.points))
            rows.append((np.arctan2(shift, end - start), np.angle(tangent / chord)))
        beta, tangent = np.degrees(np.reshape(rows, (-1, 2))).T
        return beta, tangent

    def _residuals(self, curve: Curve, *retractions: Samples) -> Floats | None:
        """Give each retraction's whitened residuals as a column, less the nuisance terms."""
        start = max(samples.stations[0] for samples in retractions)
        end = min(samples.stations[-1] for samples in retractions)
        first = max(0.0, start - self.mean_link)
        used = (curve.stations >= first) & (curve.stations <= end)
        stations = curve.stations[used]
        if end <= start or len(stations) < 3:
            return None
        predicted = np.column_stack([_displacement(r, stations, start, end) for r in retractions])
        edges = np.linspace(first, start, _HISTORY_CELLS + 1)
        history = _HISTORY_SPREAD * _kernel(stations / self.mean_link, edges / self.mean_link)
        design = np.block(
            [
                [np.vander((stations - start) / self.mean_link, 2), history],
                [np.zeros((_HISTORY_CELLS, 2)), np.eye(_HISTORY_CELLS)],
            ]
        )
        residuals = (curve.offsets[used, None] - predicted) / self._noise
        residuals = np.pad(residuals, ((0, _HISTORY_CELLS), (0, 0)))
        return np.asarray(residuals - design @ np.linalg.lstsq(design, residuals, rcond=None)[0])
