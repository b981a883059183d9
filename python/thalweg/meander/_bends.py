"""The bends of one line."""

import itertools
from typing import Annotated, NamedTuple

import numpy as np

from thalweg import _core
from thalweg._base._arrays import Floats
from thalweg._base._options import Option, with_options
from thalweg._types._centerline import Centerline, as_centerline


class Bends(NamedTuple):
    """An entry for each bend, from one inflection to the next. Lengths are metres.

    ``start`` and ``end`` are along the line. ``wavelength`` is twice the chord between them, and
    ``amplitude`` the greatest distance from it, positive to the left. ``skew`` is the length
    upstream of the apex, where the bend is sharpest, less that downstream, over their sum.
    """

    start: Floats
    end: Floats
    wavelength: Floats
    amplitude: Floats
    sinuosity: Floats
    skew: Floats


def stations(xy: Floats) -> Floats:
    """The distance along a line to each of its points."""
    return np.append(0.0, np.hypot(*np.diff(xy, axis=0).T).cumsum())


def points_at(xy: Floats, along: Floats) -> Floats:
    own = stations(xy)
    return np.column_stack([np.interp(along, own, column) for column in xy.T])


def _inflections(along: Floats, curvature: Floats) -> Floats:
    """Leaves out the pairs around a wiggle that turns the river by under ten degrees."""
    i = np.flatnonzero((curvature[1:-2] > 0) != (curvature[2:-1] > 0)) + 1
    places = along[i] + (along[i + 1] - along[i]) * curvature[i] / (curvature[i] - curvature[i + 1])
    heading = np.interp(places, along, (curvature * np.gradient(along)).cumsum())
    kept: list[int] = []
    for k in range(len(places)):
        if kept and abs(heading[k] - heading[kept[-1]]) < np.radians(10):
            kept.pop()
        else:
            kept.append(k)
    found: Floats = places[kept]
    return found


@with_options
def bends(
    line: Centerline,
    *,
    smoothing: Annotated[
        float | None, Option("Shorter wiggles aren't bends. Default 3 widths.", "m")
    ] = None,
) -> Bends:
    """Measure each whole bend of a line.

    >>> x = np.arange(0, 10_000, 20.0)
    >>> wave = tw.Centerline(np.column_stack([x, 300 * np.sin(x * np.pi / 2000)]), width=100)
    >>> bends(wave).wavelength.round(-1).tolist()[-3:]
    [4000.0, 4000.0, 4000.0]
    """
    line = as_centerline("line", line)
    wavelength = 3 * line.width if smoothing is None else smoothing
    smooth = line.smooth(wavelength)
    xy, along, curvature = smooth.xy, stations(smooth.xy), smooth.curvature
    places = _inflections(along, curvature)
    ends = points_at(xy, places)
    own = _core.offsets_from(line.xy, ends)[0]
    rows = []
    for a, b in itertools.pairwise(range(len(places))):
        part = slice(*np.searchsorted(along, places[[a, b]]))
        (east, north), length = ends[b] - ends[a], places[b] - places[a]
        chord = np.hypot(east, north)
        left = (xy[part] - ends[a]) @ [-north, east] / chord
        # A weighted mean, since the sharpest point of an even arc is a matter of chance.
        apex = np.average(
            along[part], weights=(curvature[part] / np.abs(curvature[part]).max()) ** 8
        )
        skew = 2 * (apex - places[a]) / length - 1
        rows.append((own[a], own[b], 2 * chord, left[np.abs(left).argmax()], length / chord, skew))
    return Bends(*np.reshape(rows, (-1, 6)).T)
