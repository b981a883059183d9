"""Lays a meandering channel, with its oxbows and the edges of its floodplain, along a valley.

The meander model runs in a straight valley, with a channel of one width. Its result is then bent
along the real valley's axis and scaled by the local width, so that bends grow with the river. The
distance y from the axis is compressed to y / sqrt(1 + (y / H)^2), where H is the clearance that the
valley has. That map is one to one, so the channel doesn't cross itself.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from thalweg import _core
from thalweg._base._arrays import Floats
from thalweg._types._centerline import Centerline, wrap_centerline
from thalweg._types._frame import Frame

FLOODPLAIN_WIDTHS = 16
"""A floodplain is about this many channel widths across."""

_MODEL_WIDTH = 320.0
"""With the model's defaults, a channel this many metres wide has bends about twelve widths long."""

_YEARS = 160.0
"""By this time the first bends have been cut off."""

_FLATTENING = 0.8
"""The model's belt is narrowed by this factor, so that most bends fit on the floodplain."""

_LOW_WATER = 0.75
"""The water covers this share of a channel's width, and bars the rest."""

_STEP = 0.5
"""Points of the axis are this many channel widths apart."""

_LEAD = 30
"""The model's channel is this many widths longer at each end, where its bends are less typical."""


class _Cutoff(Protocol):
    @property
    def loop(self) -> Centerline: ...


class _MeanderRun(Protocol):
    @property
    def final(self) -> Centerline: ...
    @property
    def cutoffs(self) -> Sequence[_Cutoff]: ...


class MeanderModel(Protocol):
    """This is the part of ``thalweg.meander.simulate`` that floodplains need."""

    def __call__(
        self, line: Centerline, years: float, /, *, spacing: float, seed: int
    ) -> _MeanderRun: ...


class Reach(NamedTuple):
    """A line from upstream to downstream, with its height and width in metres at each point."""

    xy: Floats
    z: Floats
    width: Floats


class AlluvialRiver(NamedTuple):
    """A river on its floodplain. All lengths are metres."""

    floor: Reach
    """This has the valley's axis, and the floodplain's level and smoothed width."""
    left: Floats
    right: Floats
    channel: Reach
    oxbows: list[Reach]


def distances_along(xy: Floats) -> Floats:
    return np.concatenate([[0.0], np.cumsum(np.sqrt((np.diff(xy, axis=0) ** 2).sum(axis=1)))])


def _interpolated(at: Floats, stations: Floats, xy: Floats) -> Floats:
    return np.column_stack([np.interp(at, stations, column) for column in xy.T])


def _smoothed(values: Floats, widths: float, *, keep_ends: bool = False) -> Floats:
    """Average three times over so many channel widths, which is nearly a Gaussian filter."""
    half = round(widths / _STEP / 2)
    padding = [(3 * half, 3 * half)] + [(0, 0)] * (values.ndim - 1)
    if keep_ends:
        values = np.pad(values, padding, "reflect", reflect_type="odd")
    else:
        values = np.pad(values, padding, "edge")
    for _ in range(3):
        sums = np.cumsum(np.concatenate([0 * values[:1], values]), axis=0)
        values = (sums[2 * half + 1 :] - sums[: -2 * half - 1]) / (2 * half + 1)
    return values


def _lower_envelope(values: Floats, widths: float) -> Floats:
    """Smooth ``values`` without raising any."""
    half = 3 * round(widths / _STEP / 2)
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(values, half, "edge"), 2 * half + 1)
    return _smoothed(windows.min(axis=1), widths)


def _ease(x: Floats) -> Floats:
    t: Floats = x.clip(0, 1)
    return t * t * (3 - 2 * t)


class _Valley:
    """Maps the model's straight valley, in channel widths, onto the valley of a stream."""

    def __init__(self, stream: Reach, basin: Sequence[Floats]) -> None:
        along = distances_along(stream.xy)
        in_widths = np.concatenate([[0.0], np.cumsum(np.diff(along) / stream.width[:-1])])
        self.x = np.linspace(0, in_widths[-1], round(in_widths[-1] / _STEP) + 1)
        # Widths jump at junctions, and the spacing of the points is smoothed with them.
        at = _smoothed(np.interp(self.x, in_widths, along), 12, keep_ends=True)
        self.width = _smoothed(np.interp(at, along, stream.width), 12)
        self.bed = _smoothed(np.interp(at, along, stream.z), 8, keep_ends=True)
        flow_path = _interpolated(at, along, stream.xy)

        opening = _ease(self.x / (3 * FLOODPLAIN_WIDTHS))
        smooth = _smoothed(flow_path, FLOODPLAIN_WIDTHS, keep_ends=True)
        self.axis = flow_path + opening[:, None] * (smooth - flow_path)
        self.axis[[0, -1]] = stream.xy[[0, -1]]
        tangent = np.gradient(self.axis, axis=0)
        steps = np.sqrt((tangent**2).sum(axis=1)).clip(1e-300)
        self.normal = tangent[:, ::-1] * [-1, 1] / steps[:, None]
        self.old_offset = ((flow_path - self.axis) * self.normal).sum(axis=1) / self.width

        self.half_width = 0.5 + (FLOODPLAIN_WIDTHS / 2 - 0.5) * opening
        curvature = np.sqrt((np.gradient(self.normal, axis=0) ** 2).sum(axis=1)) / steps
        divide = np.min(
            [_core.distance_to(np.vstack([r, r[:1]]), self.axis) for r in basin], axis=0
        )
        divide *= _core.contains(basin, self.axis)
        # The map would fold beyond the centre of a bend of the axis.
        limit = np.minimum(0.7 / curvature.clip(1e-300), 0.8 * divide) / self.width
        clearance = _lower_envelope(np.minimum(limit, 0.8 * FLOODPLAIN_WIDTHS), 4)
        self.clearance = clearance * opening * _ease((self.x[-1] - self.x) / 5) + 1e-9

    def at(self, x: Floats, values: Floats) -> Floats:
        return np.asarray(np.interp(x, self.x, values))

    def confined(self, points: Floats) -> Floats:
        x, y = points.T
        return np.column_stack([x, y / np.sqrt(1 + (y / self.at(x, self.clearance)) ** 2)])

    def on_map(self, points: Floats) -> Floats:
        x, y = points.T
        offset = (y * self.at(x, self.width))[:, None] * _interpolated(x, self.x, self.normal)
        return np.asarray(_interpolated(x, self.x, self.axis) + offset)


def _meanders(simulate: MeanderModel, length: float, seed: int) -> tuple[Floats, list[Floats]]:
    """Give a channel from x = 0 to ``length``, and its oxbows from the newest, in widths."""
    x = np.arange(-2 * _LEAD, length + _LEAD, 1.0)
    noise = _core.random_below(1001, len(x), seed) / 2000 - 0.25
    start = wrap_centerline(_MODEL_WIDTH * np.column_stack([x, noise]), _MODEL_WIDTH, Frame())
    run = simulate(start, _YEARS, spacing=_STEP * _MODEL_WIDTH, seed=seed)
    xy = run.final.xy / _MODEL_WIDTH
    last = int((xy[:, 0] >= length).argmax())
    first = last - int((xy[last::-1, 0] <= 0).argmax())
    return xy[first : last + 1], [cutoff.loop.xy / _MODEL_WIDTH for cutoff in run.cutoffs[::-1]]


def _fitted_channel(valley: _Valley, xy: Floats) -> Floats:
    """Confine the channel. Where it has little room its loops are opened, or they would pinch."""
    x = xy[:, 0].clip(0, valley.x[-1])
    onward = (np.maximum.accumulate(x) + np.minimum.accumulate(x[::-1])[::-1]) / 2
    onward = _smoothed(onward, 20, keep_ends=True)
    freedom = _ease(valley.at(onward, valley.clearance) / (0.5 * FLOODPLAIN_WIDTHS))
    x = onward + freedom * (x - onward)
    y = xy[:, 1] * _FLATTENING * (0.3 + 0.7 * freedom)
    fitted = valley.confined(np.column_stack([x, y]))
    rounded = _smoothed(fitted, 3, keep_ends=True)
    return _core.resample(rounded + freedom[:, None] * (fitted - rounded), 0.6 * _STEP)


def _span(x: Floats, low: float, high: float) -> tuple[int, int]:
    """Give the start and the end of the stretch that holds every ``x`` from low to high."""
    return max(int((x >= low).argmax()) - 1, 0), len(x) + 1 - int((x[::-1] <= high).argmax())


def _lakes(valley: _Valley, channel: Floats, loops: list[Floats]) -> list[Floats]:
    """Keep the longest part of each loop that the channel and the newer lakes have left whole."""
    lakes: list[Floats] = []
    for loop in loops:
        if valley.at(loop[:, 0], valley.clearance).min() < 0.3 * FLOODPLAIN_WIDTHS:
            continue
        xy = valley.confined(loop * [1, _FLATTENING])
        low, high = xy[:, 0].min() - 2, xy[:, 0].max() + 2
        near = [lake for lake in lakes if lake[:, 0].max() > low and lake[:, 0].min() < high]
        is_clear = _core.distance_to(channel[slice(*_span(channel[:, 0], low, high))], xy) > 2
        for lake in near:
            is_clear &= _core.distance_to(lake, xy) > 3
        starts, ends = np.flatnonzero(np.diff(np.r_[0, is_clear, 0])).reshape(-1, 2).T
        if len(starts):
            longest = (ends - starts).argmax()
            lake = xy[starts[longest] : ends[longest]]
            if distances_along(lake)[-1] > 9:
                lakes.append(lake)
    return lakes


def _edge(valley: _Valley, points: Floats, side: int) -> Floats:
    """Give the distance in widths to one edge, which is scalloped where bends have cut into it."""
    edge = np.maximum(0.5 * valley.half_width, side * valley.old_offset + 0.5)
    radius = 3.0
    for shift in np.arange(-radius, radius + _STEP, _STEP):
        at = np.rint((points[:, 0] + shift) / valley.x[1]).astype(int).clip(0, len(edge) - 1)
        margin = np.minimum(valley.half_width[at], 2.0) - radius + np.sqrt(radius**2 - shift**2)
        np.maximum.at(edge, at, side * points[:, 1] + margin)
    return _smoothed(edge, 2)


def alluvial_river(
    stream: Reach, basin: Sequence[Floats], simulate: MeanderModel, seed: int
) -> AlluvialRiver:
    """Replace a stream, whose ``width`` is that of its new channel, and keep both of its ends."""
    valley = _Valley(stream, basin)
    line, loops = _meanders(simulate, valley.x[-1], seed)
    channel = _fitted_channel(valley, line)
    lakes = _lakes(valley, channel, loops)

    # The floodplain is at the old bed, except that it rises where the channel meets base level.
    depth = valley.width / 12
    height = (valley.bed - stream.z[-1]).clip(0)
    bed = np.minimum.accumulate(stream.z[-1] + height * height / (height + depth))
    level = np.minimum.accumulate(bed + depth)

    channel[[0, -1], 0] = valley.x[[0, -1]]
    xy = valley.on_map(channel)
    xy[[0, -1]] = stream.xy[[0, -1]]
    # A bed can't follow the floodplain where a loop runs up the valley, so it stays level there.
    z = np.minimum.accumulate(valley.at(channel[:, 0], bed))
    z[-1] = stream.z[-1]
    oxbows = []
    for lake in lakes:
        fraction = np.linspace(-1, 1, len(lake))
        water = valley.at(lake[:, 0], bed + 0.3 * depth).min()
        width = valley.at(lake[:, 0], valley.width) * _LOW_WATER * (0.8 - 0.6 * fraction**2)
        oxbows.append(Reach(valley.on_map(lake), np.full(len(lake), water), width))
    swept = np.vstack([channel, *lakes])
    return AlluvialRiver(
        Reach(valley.axis, level, 2 * valley.half_width * _smoothed(valley.width, 40)),
        _edge(valley, swept, 1) * valley.width,
        _edge(valley, swept, -1) * valley.width,
        Reach(xy, z, _LOW_WATER * valley.at(channel[:, 0], valley.width)),
        oxbows,
    )
