"""Concavity and steepness by the chi method of Perron and Royden (2013).

Where the gradient is S = k A^-theta, elevation is a straight line against

    chi = the integral of A^-theta along the stream, up from the outlet.

A change of uplift or base level bends that line, but its knickpoints climb all streams at the same
rate in chi, so that tributaries still lie on the curve of their trunk. The concavity is therefore
the theta for which elevation is most nearly one function of chi in each basin. That function is a
linear spline with more pieces for more sources, and a stream without tributaries must be straight.

The loss is Huber's, with a scale for each basin. Basins and tributaries that fit no concavity, as
when the edge of a DEM cuts off part of their area, then have little say.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from thalweg._base._arrays import Floats
from thalweg.morphometry._streams import Estimate, Streams, UndefinedError, margin_of_error

_TRIALS = np.linspace(-0.5, 1.5, 11)
_TOLERANCE = 1e-4
_MOST_REWEIGHTINGS = 12
_HUBER = 1.345
_PIECES_EXPONENT = 0.7
"""Fewer pieces would miss knickpoints in small basins, and more would absorb the signal."""
_MOST_PIECES = 24
_NODES_FOR_A_PIECE = 8
_MOST_NODES = 30_000
"""Chi is integrated over all nodes, but no more than these are fitted."""


def _fitted_nodes(streams: Streams) -> NDArray[np.intp]:
    """Choose the nodes to fit, in the basins that have enough of them.

    A filled depression or a lake lies above the bed except at its upstream end, so that is the only
    node of a level reach to be kept.
    """
    is_used = streams.length > 0
    is_level = is_used & (streams.rise(streams.elevation) == 0)
    is_used[streams.below[is_level]] = False

    def in_large_basins(nodes: NDArray[np.intp]) -> NDArray[np.intp]:
        basin = streams.basin[nodes]
        return np.compress(np.bincount(basin)[basin] >= _NODES_FOR_A_PIECE, nodes)

    nodes = in_large_basins(np.flatnonzero(is_used))
    if len(nodes) > _MOST_NODES:
        thinned = in_large_basins(nodes[:: -(-len(nodes) // _MOST_NODES)])
        nodes = thinned if len(thinned) > _MOST_NODES // 4 else nodes
    if len(nodes):
        starts = np.flatnonzero(np.diff(streams.basin[nodes], prepend=-1))
        heights = streams.elevation[nodes]
        has_relief = np.maximum.reduceat(heights, starts) > np.minimum.reduceat(heights, starts)
        nodes = nodes[np.repeat(has_relief, np.diff(starts, append=len(nodes)))]
    if not len(nodes):
        raise UndefinedError(
            f"it needs a basin with {_NODES_FOR_A_PIECE} nodes at different elevations"
        )
    return nodes


class _Position(NamedTuple):
    """Each node lies this ``fraction`` of the way from a ``knot`` of a spline to the next."""

    knot: NDArray[np.intp]
    fraction: Floats

    def evaluate(self, heights: Floats) -> Floats:
        values: Floats = heights[self.knot] + self.fraction * np.diff(heights)[self.knot]
        return values


class ChiFit:
    """Fits elevation to chi, with one spline for each basin."""

    def __init__(self, streams: Streams) -> None:
        self._streams = streams
        self._nodes = _fitted_nodes(streams)
        self._basins, self._starts, self._basin, self._counts = np.unique(
            streams.basin[self._nodes], return_index=True, return_inverse=True, return_counts=True
        )
        sources = np.bincount(streams.basin, streams.is_source)[self._basins]
        pieces = np.minimum(np.ceil(sources**_PIECES_EXPONENT), self._counts // _NODES_FOR_A_PIECE)
        self._pieces = pieces.clip(1, _MOST_PIECES).astype(np.intp)
        self._first_knot = np.cumsum(self._pieces + 1) - (self._pieces + 1)
        self._knots = int((self._pieces + 1).sum())
        self._heights = self._centred(streams.elevation[self._nodes])
        self._relief = np.sqrt(self._mean(self._heights**2))

    def steepness(self, concavity: float) -> float:
        """Give the slope of elevation against chi, as a mean over basins by length of stream."""
        chi = self._centred(self._streams.chi(concavity)[self._nodes])
        spread = np.maximum(self._mean(chi**2), np.finfo(float).tiny)
        length = np.bincount(self._streams.basin, self._streams.length)[self._basins]
        steepness = float(np.average(self._mean(chi * self._heights) / spread, weights=length))
        if not steepness > 0:
            raise UndefinedError("the streams don't fall toward their outlets")
        return steepness

    def concavity(self) -> Estimate:
        """Search a coarse range, and then refine the best by iteratively reweighted fits."""
        from scipy.optimize import minimize_scalar

        weights = np.ones(len(self._nodes))
        trials = [self._residuals(trial, weights) for trial in _TRIALS]
        best = int(np.argmin([self._counts @ np.log(self._scale(each)) for each in trials]))
        concavity, residuals, step = _TRIALS[best], trials[best], _TRIALS[1] - _TRIALS[0]
        for _ in range(_MOST_REWEIGHTINGS):
            weights = self._weights(residuals)[0]
            found = minimize_scalar(
                lambda trial, w: w @ self._residuals(trial, w) ** 2,
                bounds=(concavity - step, concavity + step),
                args=(weights,),
                method="bounded",
                options={"xatol": _TOLERANCE / 4},
            ).x
            moved, concavity = abs(found - concavity), float(found)
            if not _TRIALS[0] < concavity < _TRIALS[-1]:
                raise UndefinedError(
                    f"no concavity from {_TRIALS[0]:g} to {_TRIALS[-1]:g} fits the profiles"
                )
            residuals = self._residuals(concavity, weights)
            if moved < 5 * _TOLERANCE:
                break
            step = min(step, 4 * moved)
        if residuals @ residuals > self._heights @ self._heights / 2:
            raise UndefinedError("the streams fall too little for the scatter of their elevations")
        margin = self._margin(concavity, residuals)
        return Estimate(concavity, (concavity - margin, concavity + margin))

    def _mean(self, values: Floats) -> Floats:
        means: Floats = np.add.reduceat(values, self._starts) / self._counts
        return means

    def _centred(self, values: Floats) -> Floats:
        centred: Floats = values - self._mean(values)[self._basin]
        return centred

    def _scale(self, residuals: Floats) -> Floats:
        """Estimate each basin's standard deviation. A floor stops an exact fit from ruling all."""
        scale: Floats = 1.25 * self._mean(np.abs(residuals)) + 1e-3 * self._relief
        return scale

    def _weights(self, residuals: Floats) -> tuple[Floats, NDArray[np.bool_]]:
        """Give Huber's weights, and whether each residual is in the loss's quadratic part."""
        scale = self._scale(residuals)[self._basin]
        excess = np.abs(residuals) / (_HUBER * scale)
        return (scale.min() / scale) ** 2 / np.maximum(excess, 1), excess <= 1

    def _scaled_chi(
        self, concavity: float, nodes: NDArray[np.intp], basin: NDArray[np.intp]
    ) -> Floats:
        """Give chi at some nodes, in pieces of their basins' splines."""
        chi = self._streams.chi(concavity)
        greatest = np.maximum.reduceat(chi[self._nodes], self._starts)
        scaled: Floats = chi[nodes] * (self._pieces / greatest)[basin]
        return scaled

    def _position(self, scaled_chi: Floats, basin: NDArray[np.intp]) -> _Position:
        piece = np.minimum(scaled_chi, self._pieces[basin] - 1).astype(np.intp)
        return _Position(self._first_knot[basin] + piece, scaled_chi - piece)

    def _spline(self, position: _Position, values: Floats, weights: Floats) -> Floats:
        """Give the values at the knots of the least-squares splines."""
        from scipy.linalg import solveh_banded

        def to_knots(lower: Floats, upper: Floats) -> Floats:
            sums: Floats = np.bincount(position.knot, lower, self._knots).astype(float)
            sums[1:] += np.bincount(position.knot, upper, self._knots - 1)
            return sums

        # Each basin is solved apart, so only the ratios of weights within it matter.
        weights = weights / self._mean(weights)[self._basin]
        upper = weights * position.fraction
        lower = weights - upper
        # Weak springs between the knots bridge a piece that has no nodes.
        spring = np.full(self._knots, 1e-8)
        spring[self._first_knot + self._pieces] = 0
        diagonal = to_knots(lower * (1 - position.fraction), upper * position.fraction)
        beside = np.bincount(position.knot, lower * position.fraction, self._knots)
        bands = np.array([diagonal + spring + np.roll(spring, 1), beside - spring])
        right = to_knots(lower * values, upper * values)
        heights: Floats = solveh_banded(bands, right, lower=True, check_finite=False)
        return heights

    def _residuals(self, concavity: float, weights: Floats) -> Floats:
        chi = self._scaled_chi(concavity, self._nodes, self._basin)
        position = self._position(chi, self._basin)
        return self._heights - position.evaluate(self._spline(position, self._heights, weights))

    def _margin(self, concavity: float, residuals: Floats) -> float:
        """Give half the width of the interval.

        An error of the DEM stays where it is, but a reach that is too steep lifts everything
        upstream of it. So the jackknife is applied both to the residual elevations and to the
        residual falls of the segments, and the wider interval is taken.
        """
        streams, fitted = self._streams, self._nodes
        nodes = np.flatnonzero(np.isin(streams.basin, self._basins))
        basin = np.searchsorted(self._basins, streams.basin[nodes])

        def spread_out(values: Floats, where: NDArray[np.intp]) -> Floats:
            whole = np.zeros(len(streams))
            whole[where] = values
            return whole

        weights, is_inlier = self._weights(residuals)
        chi = self._scaled_chi(concavity, nodes, basin)
        everywhere = self._position(chi, basin)
        among = np.searchsorted(nodes, fitted)
        position = _Position(everywhere.knot[among], everywhere.fraction[among])
        heights = self._spline(position, self._heights, weights)
        misfit = spread_out(streams.elevation[nodes] - everywhere.evaluate(heights), nodes)

        # This is the change of the fitted elevations with concavity that the splines can't absorb.
        shift = (self._scaled_chi(concavity + _TOLERANCE, nodes, basin) - chi) / _TOLERANCE
        jacobian = np.diff(heights)[everywhere.knot] * shift
        jacobian -= everywhere.evaluate(self._spline(position, jacobian[among], weights))
        jacobian = spread_out(jacobian, nodes)

        information = (weights * is_inlier) @ jacobian[fitted] ** 2
        if not information > 1e-12 * (weights @ self._heights**2):
            raise UndefinedError("every concavity fits the profiles equally well")
        pull = spread_out(weights * jacobian[fitted] / information, fitted)
        pull_of_fall = streams.forest.accumulate(pull)
        groups = streams.groups(spread_out(np.ones(len(fitted)), fitted) > 0)
        of_heights = margin_of_error(groups, pull * spread_out(residuals, fitted), pull * jacobian)
        misfit_of_fall = streams.rise(misfit)
        of_falls = margin_of_error(
            groups, pull_of_fall * misfit_of_fall, pull_of_fall * streams.rise(jacobian)
        )
        # Only the part of the residuals that persists from node to node can accumulate upstream.
        total = 2 * weights @ residuals**2 + np.finfo(float).tiny
        correlation = max(1 - float(weights @ misfit_of_fall[fitted] ** 2 / total), 0.0)
        margin = max(of_heights, of_falls * correlation**0.5, _TOLERANCE)
        # Large residuals flatten the loss, which the Jacobian alone doesn't show.
        curvature = self._curvature(concavity, residuals, min(margin, 0.3))
        margin /= float(np.clip(curvature / information, 0.25, 1))
        # Area may grow along a segment as well as at its end, which would make it fall less.
        excess = streams.rise(streams.elevation - misfit) * concavity * streams.area_growth() / 2
        return margin + abs(float(pull_of_fall @ excess))

    def _curvature(self, concavity: float, residuals: Floats, step: float) -> float:
        """Give the second difference of Huber's loss, in the units of the weights."""
        scale, weights = self._scale(residuals)[self._basin], self._weights(residuals)[0]

        def loss(trial: float) -> float:
            size = np.abs(self._residuals(trial, weights)) / scale
            inner = np.minimum(size, _HUBER)
            return float(inner @ (size - inner / 2))

        difference = loss(concavity - step) - 2 * loss(concavity) + loss(concavity + step)
        return float(difference * (scale.min() / step) ** 2)
