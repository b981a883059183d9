"""Gives the large rivers of a finished terrain floodplains, meandering channels and oxbows."""

import math
from collections.abc import Sequence
from typing import Annotated, TypeAlias

import numpy as np
from numpy.typing import NDArray

from thalweg import _core
from thalweg._base._arrays import Floats, Indices
from thalweg._base._errors import InputError
from thalweg._base._options import Option, with_options
from thalweg._core import flow as core_flow
from thalweg._core import terrain as core
from thalweg._types._frame import frame_of
from thalweg._types._network import Network, wrap_network
from thalweg._types._raster import grid_of
from thalweg.terrain._alluvial_river import (
    FLOODPLAIN_WIDTHS,
    AlluvialRiver,
    MeanderModel,
    Reach,
    alluvial_river,
    distances_along,
)
from thalweg.terrain._rejoin import (
    Streams,
    is_on_floodplain,
    is_within,
    nearest_points,
    rejoined,
    subdivided,
)
from thalweg.terrain._terrain import Terrain, changed_terrain

FloodplainWidth: TypeAlias = Annotated[
    float | None,
    Option(
        "The largest river's floodplain is this wide at its outlet. "
        "The default is the square root of its drainage area / 12.",
        "m",
    ),
]
FloodplainArea: TypeAlias = Annotated[
    float | None,
    Option(
        "A river has a floodplain once it drains this area. "
        "The default is a twelfth of the largest river's.",
        "m2",
    ),
]

_SHORTEST_RIVER = 3
"""A river that is shorter than this many widths of its floodplain stays as it is."""

_Singles: TypeAlias = NDArray[np.float32]


def _checked(name: str, value: float | None, default: float, low: float, high: float) -> float:
    if value is not None and not low <= value <= high:
        raise InputError(
            f"{name} must be from {low:.3g} to {high:.3g} for this basin, not {value:.15g}"
        )
    return default if value is None else value


def _large_rivers(net: Network, area: Floats, min_area: float, width: Floats) -> list[Indices]:
    """Trace rivers upstream along their larger branches. Each comes after the one that it joins."""
    donors: dict[int, list[int]] = {}
    large = np.flatnonzero(area >= min_area)
    for node in large[np.argsort(-area[large], kind="stable")].tolist():
        donors.setdefault(int(net.receiver[node]), []).append(node)
    paths, pending = [], [[outlet] for outlet in donors.get(-1, [])]
    while pending:
        path, branches = pending.pop(0), []
        while upstream := donors.get(path[-1]):
            branches += [[path[-1], other] for other in upstream[1:]]
            path.append(upstream[0])
        nodes = np.array(path[::-1], np.int32)
        widths = np.diff(distances_along(net.xy[nodes])) / width[nodes[:-1]]
        if widths.sum() >= _SHORTEST_RIVER:
            paths.append(nodes)
            pending = sorted(pending + branches, key=lambda start: -area[start[-1]])
    return paths


def _refined_near(net: Network, paths: Sequence[Indices], width: Floats) -> Streams:
    """Divide the segments near the rivers, so that they can follow the ground as it is lowered."""
    assert net.elevation is not None
    assert net.width is not None
    lengths, counts = net.segment_lengths, np.zeros(len(net), np.intp)
    for path in paths:
        reach = 3 * width[path[:-1]].max()
        is_near = is_within(net.xy[path], net.xy, reach + lengths)
        counts[is_near] = np.maximum(counts, lengths // (width[path].min() / 12))[is_near]
    counts[np.concatenate([path[:-1] for path in paths])] = 0
    return subdivided(Streams(net.xy, net.receiver, net.elevation, net.width), counts)


def _window(terrain: Terrain) -> tuple[float, float, float]:
    size, _, left, _, _, top = terrain.dem.transform
    return left, top, size


def _cells_at(terrain: Terrain, xy: Floats) -> tuple[NDArray[np.intp], ...]:
    """Index the cell under each point, or the nearest one at the grid's edge."""
    cells = np.floor(grid_of(terrain.dem).position(xy)).clip(0, np.subtract(terrain.dem.shape, 1))
    return tuple(cells.astype(np.intp).T)


def _side_slope(terrain: Terrain, river: AlluvialRiver) -> float:
    """Give the mean slope from a valley's axis up to the ground at its floodplain's edges."""
    axis, level, across = river.floor
    tangent = np.gradient(axis, axis=0)
    normal = tangent[:, ::-1] * [-1, 1] / np.sqrt((tangent**2).sum(axis=1)).clip(1e-300)[:, None]
    edges = np.vstack([axis + side * across[:, None] / 2 * normal for side in (1, -1)])
    rise = terrain.dem.values[_cells_at(terrain, edges)] - np.tile(level, 2)
    return max(float(np.nansum(rise) / across.sum()), 1e-3)


def _cut(terrain: Terrain, heights: _Singles, streams: Streams, ditches: Sequence[Reach]) -> None:
    """Cut the streams where the ground has changed, and some other lines, into ``heights``."""
    cells = _cells_at(terrain, streams.xy)
    is_changed = heights[cells] != terrain.dem.values[cells]
    upper = np.flatnonzero((streams.receiver >= 0) & (is_changed | is_changed[streams.receiver]))
    lower = streams.receiver[upper]
    xy, _, z, width = streams
    pieces = [(xy[upper], xy[lower], z[upper], z[lower], width[upper])]
    pieces += [(xy[:-1], xy[1:], z[:-1], z[1:], width[:-1]) for xy, z, width in ditches]
    core.cut_channels(_window(terrain), heights, *map(np.concatenate, zip(*pieces, strict=True)))


def _drained_oxbows(
    rivers: Sequence[AlluvialRiver], channels: Sequence[Reach]
) -> tuple[list[Reach], list[Reach]]:
    """Give the lakes, and the tie channels that drain each to the lower water near its ends."""
    lakes, ties = [], []
    for k, (river, channel) in enumerate(zip(rivers, channels, strict=True)):
        if not river.oxbows:
            continue
        ends = np.array([lake.xy[[0, -1]] for lake in river.oxbows])
        mouths = nearest_points([channel.xy], ends.reshape(-1, 2)).reshape(-1, 2)
        xy = np.vstack([lake.xy for lake in river.oxbows])
        is_lost = np.zeros(len(xy), bool)
        for larger in rivers[:k]:
            is_lost |= is_on_floodplain(larger, xy)
        for smaller in channels[k + 1 :]:
            is_lost |= is_within(smaller.xy, xy, channel.width.max())
        parts = np.split(is_lost, np.cumsum([len(lake.xy) for lake in river.oxbows])[:-1])
        for lake, end, mouth, lost in zip(river.oxbows, ends, mouths, parts, strict=True):
            if lost.any() or len(channel.xy) - 1 in mouth:
                continue
            lower = int(channel.z[mouth].argmin())
            water = max(lake.z[0], channel.z[mouth[lower]])
            lakes.append(lake._replace(z=np.full(len(lake.z), water)))
            tie = np.array([end[lower], channel.xy[mouth[lower]]])
            ties.append(Reach(tie, np.full(2, water), np.zeros(2)))
    return lakes, ties


def _fill_pits(terrain: Terrain, heights: _Singles) -> None:
    """Fill the hollows that are left to their spill levels. An outlet inland stays a sink."""
    net = terrain.network
    outlets = _cells_at(terrain, net.xy[net.outlets])
    has_sinks = any("lie in pits" in note for note in terrain.notes)
    kept = heights[outlets]
    if has_sinks:
        heights[outlets] = np.nan
    core_flow.route(heights, np.ones(1), np.ones(1), core_flow.RouteOptions(), True, None)
    if has_sinks:
        heights[outlets] = kept


@with_options
def add_floodplains(
    terrain: Terrain,
    simulate: MeanderModel,
    *,
    floodplain_width: FloodplainWidth = None,
    floodplain_area: FloodplainArea = None,
) -> Terrain:
    """Give the large rivers level floodplains, with meandering channels and oxbow lakes.

    Parameters
    ----------
    terrain : Terrain
        The land, whose seed is used again.
    simulate : callable
        The meander model: ``thalweg.meander.simulate``, or a ``functools.partial`` of it.

    Returns
    -------
    Terrain
        New land, whose ``dem`` (m) drains and whose ``network`` follows the meanders.

    Examples
    --------
    >>> land = tw.terrain.generate(shape=(128, 128), maintenance=600)
    >>> add_floodplains(land, tw.meander.simulate).network.main_stem().sinuosity > 1.3
    True
    """
    if not isinstance(terrain, Terrain):
        raise InputError(f"terrain must be a Terrain, not {type(terrain).__name__}")
    if not callable(simulate):
        raise InputError(
            f"floodplains need a meander model, such as tw.meander.simulate, not {simulate!r}"
        )
    if "floodplain_width" in terrain.parameters:
        raise InputError("the terrain has floodplains already")
    net, basin = terrain.network, terrain.basin
    area = net.drained_area(basin)
    largest = float(area.max())
    if not largest > 0:
        raise InputError("no stream drains the basin, so none can have a floodplain")
    span = math.sqrt(largest)
    widest = _checked("floodplain_width", floodplain_width, span / 12, span / 200, span / 3)
    min_area = _checked("floodplain_area", floodplain_area, largest / 12, largest / 500, largest)
    parameters = terrain.parameters | {"floodplain_width": widest, "floodplain_area": min_area}
    width = widest * np.sqrt(area / largest)
    paths = _large_rivers(net, area, min_area, width)
    if not paths:
        return changed_terrain(terrain, parameters=parameters, floodplains=0)

    heights = terrain.dem.values.copy()
    streams = _refined_near(net, paths, width)
    before = streams.z.astype(np.float32)
    beds, bed_weights, weights = before.copy(), np.ones_like(before), np.ones_like(heights)
    rivers: list[AlluvialRiver] = []
    for k, path in enumerate(paths):
        # A tributary's last node is on the larger river, and has that river's width.
        channel_width = width[np.append(path[:-1], path[-2])] / FLOODPLAIN_WIDTHS
        bed = np.minimum.accumulate(streams.z[path] + (beds - before)[path])
        seed = (terrain.parameters["seed"] + 7919 * k) % 2**31
        river = alluvial_river(Reach(net.xy[path], bed, channel_width), basin.rings, simulate, seed)
        axis, level, across = river.floor
        floor = core.ValleyFloor(
            axis, level, river.left, river.right, across / 2, _side_slope(terrain, river)
        )
        floor.level_grid(_window(terrain), heights, weights)
        floor.level_points(streams.xy, beds, bed_weights)
        rivers.append(river)

    # A stream whose valley was lowered is cut a little deeper, so that it keeps its banks.
    change = beds - before
    z = streams.z + change - np.clip(-change, 0, streams.width / 6)
    streams, channels = rejoined(streams._replace(z=z), paths, rivers)
    lakes, ties = _drained_oxbows(rivers, channels)
    _cut(terrain, heights, streams, [*channels, *lakes, *ties])
    _fill_pits(terrain, heights)

    forest = _core.Forest(streams.receiver)
    net = wrap_network(streams.xy, forest, frame_of(net), elevation=streams.z, width=streams.width)
    return changed_terrain(
        terrain,
        network=net,
        parameters=parameters,
        heights=heights,
        floodplains=len(rivers),
        oxbow_points=np.vstack([np.empty((0, 3)), *(np.c_[lake.xy, lake.width] for lake in lakes)]),
        oxbow_sizes=[len(lake.xy) for lake in lakes],
    )


def finished(
    terrain: Terrain, simulate: MeanderModel | None, width: float | None, area: float | None
) -> Terrain:
    """Add the floodplains that the keywords of ``generate`` or ``from_network`` ask for, if any."""
    if simulate is not None:
        return add_floodplains(terrain, simulate, floodplain_width=width, floodplain_area=area)
    if width is not None or area is not None:
        raise InputError(
            "floodplain_width and floodplain_area need floodplains=tw.meander.simulate "
            "(--floodplains)"
        )
    return terrain
