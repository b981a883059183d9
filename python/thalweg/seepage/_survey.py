"""Turns surveyed lines into a smooth network around which the water table can be solved."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from thalweg import _core
from thalweg._base._arrays import Indices
from thalweg._types._frame import frame_of
from thalweg._types._network import Network, wrap_network
from thalweg.seepage._crossings import find_crossings, nearest_on, separate_lines
from thalweg.seepage._setting import Setting
from thalweg.seepage._smoothing import MIN_NOISE, Curve, Points, SplineFit, as_complex

_PASSES = 5
_FIRST_GUESS = 0.01
"""The first pass assumes that the noise is this fraction of the mean link."""
_MARGIN = 4.0
"""A gap or an overlap of more than this many standard deviations isn't attributed to noise."""
_SHORTEST_LINK = 2.0
"""A link shorter than this many standard deviations has no measurable direction."""


class Survey(NamedTuple):
    """A smoothed network. ``curves`` has each link that kept its shape, by its upstream node."""

    net: Network
    curves: dict[int, Curve]
    notes: tuple[str, ...]


def _contracted(net: Network, links: NDArray[np.bool_]) -> Network:
    """Contract the marked links, so that what flowed into each joins its downstream end."""
    label, nodes, offsets = net.links.label, net.links.nodes, net.links.offsets
    is_gone = np.append(links, False)[label]
    replacement = np.where(is_gone, nodes[offsets[1:] - 1][label], np.arange(len(net)))
    while is_gone[replacement].any():
        replacement = replacement[replacement]
    number = (~is_gone).cumsum() - 1
    receiver = np.where(net.receiver < 0, -1, number[replacement[net.receiver]])[~is_gone]
    values = {} if net.elevation is None else {"elevation": net.elevation[~is_gone]}
    return wrap_network(
        net.xy[~is_gone], _core.Forest(receiver.astype(np.int32)), frame_of(net), **values
    )


def _fitted(net: Network, noise: float | None) -> tuple[SplineFit, float]:
    fit = SplineFit(net)
    found = _FIRST_GUESS * float(fit.lengths.mean())
    for _ in range(_PASSES):
        found = fit.refine(found if noise is None else noise)
    return fit, found if noise is None else noise


def _without_empty_links(net: Network) -> Network:
    lengths = np.bincount(net.links.label + 1, net.segment_lengths)[1:]
    return _contracted(net, lengths <= 1e-9 * lengths.mean())


def measure_noise(net: Network, noise: float | None) -> tuple[float, float]:
    """Give the ``noise``, estimated if it is None, and the mean length of the smoothed links."""
    fit, noise = _fitted(_without_empty_links(net), noise)
    return noise, float(fit.lengths.mean())


def _onto_outline(ends: Points, setting: Setting, margin: float) -> Points:
    """Move each of ``ends`` to the nearest point of the outline, if that is within ``margin``."""
    moved, rings = ends.copy(), setting.domain.outline.rings
    if setting.domain.periodic:
        # Streams pass the sides freely, so only the bottom and the top can be met.
        for level in np.unique(rings[0][:, 1]):
            moved.imag[np.abs(ends.imag - level) <= margin] = level
        return moved
    for ring in rings:
        closed = np.vstack([ring, ring[:1]])
        near = _core.distance_to(closed, np.column_stack([ends.real, ends.imag])) <= margin
        moved[near] = nearest_on(as_complex(closed), ends[near])
    return moved


def _joined_to_outline(
    lines: list[Points], paths: list[Indices], setting: Setting, margin: float
) -> tuple[list[Points], int]:
    """Shear each link that ends near the outline onto it, and count the ends that missed it."""
    net, lines, count = setting.net, list(lines), 0
    for end, is_free in ((0, net.receiver < 0), (-1, net.inflows == 0)):
        links = [k for k, path in enumerate(paths) if is_free[path[end]]]
        surveyed = as_complex(net.xy[[paths[k][end] for k in links]])
        smoothed = np.array([lines[k][end] for k in links])
        targets = _onto_outline(smoothed, setting, margin)
        had_gap = np.abs(_onto_outline(surveyed, setting, margin) - surveyed) > 1e-3 * margin
        for k, target, was_apart in zip(links, targets, had_gap, strict=True):
            # A short link with both ends on the outline would lie along it.
            if target == lines[k][end] or (end and abs(target - lines[k][0]) < 2 * margin):
                continue
            taper = np.linspace(*((0, 1) if end else (1, 0)), len(lines[k]))
            lines[k] = lines[k] + taper * (target - lines[k][end])
            count += int(was_apart)
    return lines, count


def _assembled(
    net: Network, lines: list[Points], paths: list[Indices], curves: list[Curve]
) -> tuple[Network, list[int]]:
    """Join ``lines`` into a network as ``paths`` are joined, and give each one's upstream node."""
    counts = np.array([len(line) - 1 for line in lines])
    upstream_nodes = counts.cumsum() - 1
    outlets = {
        int(p[0]): line[0] for p, line in zip(paths, lines, strict=True) if net.receiver[p[0]] < 0
    }
    number = np.empty(len(net), dtype=np.int32)
    number[[path[-1] for path in paths]] = upstream_nodes
    number[list(outlets)] = counts.sum() + np.arange(len(outlets))
    receiver = np.r_[np.arange(counts.sum()) - 1, np.full(len(outlets), -1)].astype(np.int32)
    receiver[upstream_nodes - counts + 1] = number[[path[0] for path in paths]]
    points = np.concatenate([*(line[1:] for line in lines), list(outlets.values())])
    values = {}
    if net.elevation is not None:
        levels = [
            np.interp(np.abs(np.diff(line)).cumsum(), np.sort(curve.stations), net.elevation[path])
            for line, path, curve in zip(lines, paths, curves, strict=True)
        ]
        values["elevation"] = np.concatenate([*levels, net.elevation[list(outlets)]])
    xy = np.column_stack([points.real, points.imag])
    return wrap_network(
        xy, _core.Forest(receiver), frame_of(net), **values
    ), upstream_nodes.tolist()


def smooth_survey(setting: Setting, noise: float) -> Survey:
    """Smooth the streams, and repair the crossings and gaps that the noise made.

    Parameters
    ----------
    setting
        The surveyed streams, of which some have length, and their domain.
    noise
        The standard deviation of each coordinate, in metres.

    Returns
    -------
    Survey
        Crossings that are too deep for the noise are still in its network.
    """
    net = _without_empty_links(setting.net)
    fit, _ = _fitted(net, noise)
    is_short = (fit.lengths < min(_SHORTEST_LINK * noise, fit.lengths.max()))[::-1]
    if is_short.any():
        net = _without_empty_links(_contracted(net, is_short))
        fit, _ = _fitted(net, noise)
    paths, curves = fit.paths, fit.curves()
    margin = _MARGIN * max(noise, MIN_NOISE * float(fit.lengths.mean()))
    smooth, joined = _joined_to_outline(
        [curve.points for curve in curves], paths, setting._replace(net=net), margin
    )
    lines = separate_lines(smooth, [net.inflows[path[-1]] == 0 for path in paths], margin)
    result, upstream_nodes = _assembled(net, lines, paths, curves)
    surveyed = as_complex(net.xy)
    repaired = max(
        len(find_crossings(version)) for version in ([surveyed[p] for p in paths], smooth)
    )
    notes = {
        f"repaired {repaired} crossing(s) within the noise of {noise:.2g} m": repaired,
        f"joined {joined} end(s) to the outline, which they missed within the noise": joined,
        f"dropped {is_short.sum()} link(s) too short to tell from the noise": is_short.any(),
    }
    kept = {top: curves[k] for k, top in enumerate(upstream_nodes) if lines[k] is smooth[k]}
    return Survey(result, kept, tuple(note for note, applies in notes.items() if applies))
