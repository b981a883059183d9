"""The bends of one line."""

import itertools
from typing import Annotated, NamedTuple

import numpy as np

from thalweg import _core
from thalweg._base._arrays import Floats
from thalweg._base._options import Option, with_options
from thalweg._types._centerline import Centerline, as_centerline


class Bends(NamedTuple):
    """Holds an entry for each bend, from one inflection point to the next.

    Attributes
    ----------
    start, end
        The distances along the line to the two inflection points, in metres.
    wavelength
        Twice the length of the chord between them, in metres.
    amplitude
        The greatest distance from the chord, in metres, positive to the left.
    sinuosity
        The length of the bend divided by that of its chord.
    skew
        (a - b) / (a + b), where a and b are the lengths upstream and downstream of the apex,
        the point of greatest curvature.
    """

    start: Floats
    end: Floats
    wavelength: Floats
    amplitude: Floats
    sinuosity: Floats
    skew: Floats


def stations(xy: Floats) -> Floats:
    """Give the distance along a line to each of its points."""
    return np.append(0.0, np.hypot(*np.diff(xy, axis=0).T).cumsum())


def points_at(xy: Floats, along: Floats) -> Floats:
    """Interpolate the points at some distances along a line."""
    known = stations(xy)
    return np.column_stack([np.interp(along, known, column) for column in xy.T])


def _inflections(along: Floats, curvature: Floats) -> Floats:
    """Locate the inflections, without the pairs between which the river turns under 10 degrees."""
    i = np.flatnonzero((curvature[1:-2] > 0) != (curvature[2:-1] > 0)) + 1
    positions = along[i] + (along[i + 1] - along[i]) * curvature[i] / (
        curvature[i] - curvature[i + 1]
    )
    heading = np.interp(positions, along, (curvature * np.gradient(along)).cumsum())
    kept: list[int] = []
    for k in range(len(positions)):
        if kept and abs(heading[k] - heading[kept[-1]]) < np.radians(10):
            kept.pop()
        else:
            kept.append(k)
    found: Floats = positions[kept]
    return found


@with_options
def bends(
    line: Centerline,
    *,
    smoothing: Annotated[
        float | None, Option("Shorter wavelengths are smoothed away. The default is 3 widths.", "m")
    ] = None,
) -> Bends:
    """Measure each whole bend of a line.

    Parameters
    ----------
    line : Centerline
        The channel, from upstream to downstream.

    Returns
    -------
    Bends
        The position, wavelength and amplitude (m), sinuosity and skew of each bend.

    Examples
    --------
    >>> x = np.arange(0, 10_000, 20.0)
    >>> wave = tw.Centerline(np.column_stack([x, 300 * np.sin(x * np.pi / 2000)]), width=100)
    >>> bends(wave).wavelength.round(-1).tolist()[-3:]
    [4000.0, 4000.0, 4000.0]
    """
    line = as_centerline("line", line)
    wavelength = 3 * line.width if smoothing is None else smoothing
    smooth = line.smooth(wavelength)
    xy, along, curvature = smooth.xy, stations(smooth.xy), smooth.curvature
    positions = _inflections(along, curvature)
    ends = points_at(xy, positions)
    on_line = _core.offsets_from(line.xy, ends)[0]
    rows = []
    for a, b in itertools.pairwise(range(len(positions))):
        part = slice(*np.searchsorted(along, positions[[a, b]]))
        (east, north), length = ends[b] - ends[a], positions[b] - positions[a]
        chord = np.hypot(east, north)
        left = (xy[part] - ends[a]) @ [-north, east] / chord
        # The apex is a weighted mean, since noise decides the sharpest point of a circular arc.
        apex = np.average(
            along[part], weights=(curvature[part] / np.abs(curvature[part]).max()) ** 8
        )
        skew = 2 * (apex - positions[a]) / length - 1
        rows.append(
            (on_line[a], on_line[b], 2 * chord, left[np.abs(left).argmax()], length / chord, skew)
        )
    return Bends(*np.reshape(rows, (-1, 6)).T)
