"""Smooth curves through the surveyed nodes of a network, and the noise about them.

Each link is a cubic spline z(s) in the complex plane, and links that meet share their end. Together
they minimise

    sum |z_i - z(s_i)|^2 / noise^2 + (mean link)^3 / _FLEXIBILITY^2 integral |z'''|^2 ds,

where s_i is the point of the curve nearest to the node z_i.
"""

from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from thalweg import _core
from thalweg._base._arrays import Floats, Indices
from thalweg._types._network import Network

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

Points: TypeAlias = NDArray[np.complex128]
IndexArray: TypeAlias = NDArray[np.intp]

_KNOTS_PER_LINK = 16
_NODES_PER_SPAN = 3
"""Longer chords change a2 enough to bias the exponent of nearly straight streams."""
_FLEXIBILITY = 2.0
"""The curvature is expected to change by about this much along a link, in radians per mean link."""
_CURVATURE_WEIGHT = 1e-3
"""A weak penalty on curvature keeps a link of two nodes straight."""
_PROBES = 8
MIN_NOISE = 1e-4
"""The splines themselves fit no better than this fraction of the mean link."""


class Curve(NamedTuple):
    """One smooth link, and where its surveyed nodes lie about it. Both run upstream."""

    points: Points
    length: float
    stations: Floats
    """A surveyed node's station is its distance along the curve, in metres."""
    offsets: Floats
    """A surveyed node's offset is its distance to the left of the curve, in metres."""


def as_complex(xy: Floats) -> Points:
    return np.asarray(xy[:, 0] + 1j * xy[:, 1])


class SplineFit:
    """The splines of a network whose links all have some length. ``refine`` must come first."""

    def __init__(self, net: Network) -> None:
        # Reversing all the paths at once puts the links in reverse order, each running upstream.
        counts = np.diff(net.links.offsets)[::-1]
        self._nodes = net.links.nodes[::-1]
        self._link = np.repeat(np.arange(len(counts)), counts)
        self._last = counts.cumsum() - 1
        self._first = self._last - counts + 1
        self._origin = as_complex(net.xy).mean()
        self._points = as_complex(net.xy)[self._nodes] - self._origin
        # A junction is in several links, but is one observation.
        self._weights = 1.0 / np.bincount(self._nodes)[self._nodes]
        along = np.append(0, np.abs(np.diff(self._points)).cumsum())
        self.lengths: Floats = along[self._last] - along[self._first]
        self._fractions = (along - along[self._first][self._link]) / self.lengths[self._link]

    @property
    def paths(self) -> list[Indices]:
        """These are the surveyed nodes of each link, running upstream."""
        return np.split(self._nodes, self._first[1:])

    def refine(self, noise: float) -> float:
        """Fit the splines for this ``noise``, and return the noise that their residuals imply."""
        from scipy.interpolate import BSpline
        from scipy.sparse import diags
        from scipy.sparse.linalg import splu

        scale = float(self.lengths.mean())
        self._spans = np.ceil(_KNOTS_PER_LINK * self.lengths / scale).astype(np.intp).clip(2)
        self._starts = self._spans.cumsum() - self._spans
        knots = np.sort(np.r_[: self._spans.sum() + 1, np.repeat([0, *self._spans.cumsum()], 3)])
        knots = knots.astype(float)
        shared = self._shared_ends()
        design = (
            BSpline.design_matrix(self._parameter(self._link, self._fractions), knots, 3) @ shared
        )
        weighted = design.T @ diags(self._weights)
        stiffness = (max(noise / scale, MIN_NOISE) / _FLEXIBILITY) ** 2
        penalty = shared.T @ self._roughness(knots) @ shared
        solve = splu((weighted @ design + stiffness * penalty).tocsc()).solve

        # Random signs, smoothed alike, measure the degrees of freedom (Hutchinson's estimator).
        draws = _core.random_below(2, _PROBES * (int(self._nodes.max()) + 1), 0)
        probes = 2.0 * draws.reshape(-1, _PROBES)[self._nodes] - 1
        fitted = solve(weighted @ np.column_stack([self._points.real, self._points.imag, probes]))
        degrees_of_freedom = self._weights @ np.square(probes - design @ fitted[:, 2:]).mean(axis=1)
        self._spline = BSpline(knots, shared @ as_complex(fitted), 3)
        self._project()
        return (
            float(np.sqrt(self._weights @ self._offsets**2 / degrees_of_freedom))
            if degrees_of_freedom > 1e-3
            else 0.0
        )

    def curves(self) -> list[Curve]:
        """Give the smooth links, in the order of ``paths``."""
        link, fractions = self._lattice(_NODES_PER_SPAN)
        points = self._spline(self._parameter(link, fractions)) + self._origin
        return [
            Curve(link_points, float(length), stations * length, offsets)
            for link_points, length, stations, offsets in zip(
                np.split(points, np.flatnonzero(np.diff(link)) + 1),
                self.lengths,
                np.split(self._fractions, self._first[1:]),
                np.split(self._offsets, self._first[1:]),
                strict=True,
            )
        ]

    def _parameter(self, link: IndexArray, fractions: Floats) -> Floats:
        """All links lie end to end on one spline, which breaks between them."""
        ends = (self._starts + self._spans)[link].astype(float)
        parameter = self._starts[link] + fractions * self._spans[link]
        return np.asarray(np.minimum(parameter, np.nextafter(ends, 0)))

    def _lattice(self, per_span: int) -> tuple[IndexArray, Floats]:
        """Give evenly spaced fractions of each link, including both ends, with their links."""
        counts = per_span * self._spans + 1
        link = np.repeat(np.arange(len(counts)), counts)
        return link, (np.arange(len(link)) - (counts.cumsum() - counts)[link]) / (counts - 1)[link]

    def _shared_ends(self) -> "csr_matrix":
        """Give the matrix from unknowns to coefficients. Links that meet share an unknown."""
        from scipy.sparse import csr_matrix

        ends = (self._spans + 3).cumsum()
        labels = np.arange(ends[-1]) + self._nodes.max() + 1
        labels[ends - self._spans - 3] = self._nodes[self._first]
        labels[ends - 1] = self._nodes[self._last]
        columns = np.unique(labels, return_inverse=True)[1]
        return csr_matrix((np.ones(len(labels)), (np.arange(len(labels)), columns)))

    def _roughness(self, knots: Floats) -> "csr_matrix":
        """Give the penalty as a quadratic form in the coefficients, in units of the mean link."""
        from scipy.sparse import diags, identity

        link = np.repeat(np.arange(len(self._spans)), self._spans + 3)
        # The lower bound keeps the equations of a very short link well conditioned.
        spacing = np.maximum(self.lengths / self._spans / self.lengths.mean(), 0.01)[link]
        count, forms = len(link), []
        derivative = identity(count)
        for degree in (3, 2, 1):
            support = knots[degree : degree + count] - knots[:count]
            rate = np.divide(degree, support * spacing, out=np.zeros(count), where=support > 0)
            derivative = diags([rate, -rate[1:]], [0, -1]) @ derivative
            forms.append(derivative.T @ diags(spacing * support / degree) @ derivative)
        return forms[2] + _CURVATURE_WEIGHT * forms[1]

    def _project(self) -> None:
        """Move each station to the nearest point of its curve, and measure both by arc length."""
        fractions = self._fractions
        for _ in range(3):
            parameter = self._parameter(self._link, fractions)
            tangent = self._spline(parameter, 1)
            speed = np.maximum(np.abs(tangent), 1e-9 * self.lengths.mean())
            local = (self._points - self._spline(parameter)) * tangent.conj() / speed
            fractions = np.clip(
                fractions + (local.real / speed).clip(-1, 1) / self._spans[self._link], 0, 1
            )
            fractions[self._first], fractions[self._last] = 0, 1
        self._offsets: Floats = local.imag

        link, lattice = self._lattice(4)
        steps = np.abs(np.diff(self._spline(self._parameter(link, lattice)))) * (np.diff(link) == 0)
        along = np.append(0, steps.cumsum())
        self.lengths = np.maximum(np.bincount(link[1:], steps), 1e-9 * self.lengths.mean())
        stations = np.interp(self._link + fractions, link + lattice, along)
        stations -= stations[self._first][self._link]
        self._fractions = np.clip(stations / self.lengths[self._link], 0, 1)
