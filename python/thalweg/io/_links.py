"""Writes a network as a line for each link, which names the link downstream, and reads it back."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thalweg._base._arrays import Floats, differs_from_previous
from thalweg._base._errors import InputError
from thalweg._base._files import PathLike
from thalweg._types._frame import frame_of, metres_in_unit
from thalweg._types._network import Network
from thalweg.io import _formats
from thalweg.io._features import Features, Lines
from thalweg.io._raster import write_raster
from thalweg.io._shapes import write_shapes


def network_formats() -> list[_formats.Format]:
    """List the formats that a network can be written in. A raster holds its D8 codes."""
    return [*_formats.writable_vectors(), *_formats.writable_georeferenced_rasters()]


def link_lines(net: Network) -> Lines:
    """Make a line of each link. A link without length is left out, and its neighbours join."""
    nodes, offsets, label = net.links
    lengths = np.bincount(label + 1, net.segment_lengths, len(offsets))[1:]
    kept = np.flatnonzero(lengths > 0)
    if len(kept) == 0:
        raise InputError("the network has no length, and so no links to write")
    downstream = label[nodes[offsets[1:] - 1]]
    while (skips := (downstream >= 0) & (lengths[downstream] == 0)).any():
        downstream[skips] = downstream[downstream[skips]]
    number = np.append(np.cumsum(lengths > 0) - 1, -1).astype(np.int32)
    last_segment = nodes[offsets[1:] - 2][kept]
    columns: dict[str, ArrayLike] = {
        "link": number[kept],
        "downstream": number[downstream[kept]],
        "order": net.strahler[last_segment],
        "magnitude": net.shreve[last_segment],
        "length": lengths[kept],
    }
    values = {"area": net.area, "width": net.width, "age": net.age}
    columns |= {name: value[last_segment] for name, value in values.items() if value is not None}

    points = frame_of(net).to_source(net.xy)
    if net.elevation is not None:
        points = np.column_stack([points, net.elevation / metres_in_unit(net.source_crs)])
    distinct = differs_from_previous(points[nodes])
    distinct[offsets[:-1]] = True
    lines = np.split(points[nodes[distinct]], distinct.cumsum()[offsets[1:-1]] - 1)
    return Lines([lines[k] for k in kept], columns, net.source_crs)


def write_network(net: Network, path: PathLike) -> None:
    if isinstance(_formats.target_format(path, network_formats()), _formats.RasterFormat):
        write_raster(net.to_d8(), path)
    else:
        write_shapes(link_lines(net), path)


def stated_links(
    features: Features, xy: Floats, offsets: NDArray[np.int64]
) -> tuple[NDArray[np.intp], NDArray[np.intp]] | None:
    """Give the points to keep and their receivers, as the columns of our files state them.

    The result is None if the file isn't ours, or if its lines were edited and no longer agree
    with those columns.
    """
    names = [name.lower() for name in features.names]
    if features.rows is None or not {"link", "downstream", "magnitude"} <= set(names):
        return None
    try:
        link, downstream = (
            features.column(names.index(n))[features.rows] for n in ("link", "downstream")
        )
    except InputError:
        return None
    order = np.argsort(link)
    below = order[np.minimum(np.searchsorted(link[order], downstream), len(link) - 1)]
    joins = link[below] == downstream
    starts, ends = offsets[:-1], offsets[1:] - 1
    if len(np.unique(link)) < len(link) or (xy[ends] != xy[starts[below]])[joins].any():
        return None
    _, first, outlet = np.unique(xy[ends[~joins]], axis=0, return_index=True, return_inverse=True)
    if np.isnan(downstream).any():
        return None

    # The last point of a link is the first of the next, or an outlet common to several.
    same_as = np.arange(len(xy))
    same_as[ends[joins]] = starts[below[joins]]
    same_as[ends[~joins]] = ends[~joins][first][outlet.ravel()]
    keep = same_as == np.arange(len(xy))
    receiver = np.append((keep.cumsum() - 1)[same_as[1:]], -1)
    receiver[ends] = -1
    return np.flatnonzero(keep), receiver[keep]
