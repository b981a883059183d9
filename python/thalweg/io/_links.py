"""Our own format of networks: a line for each link, which names the link downstream."""

from typing import Any

import numpy as np

from thalweg._base._arrays import Floats, differs_from_previous
from thalweg._base._errors import InputError
from thalweg._base._files import PathLike, check_target
from thalweg._types._frame import frame_of, metres_in_unit
from thalweg._types._network import Network
from thalweg.io import _shapes
from thalweg.io._csv import write_csv
from thalweg.io._features import Features
from thalweg.io._gis import write_gis
from thalweg.io._raster import GEOTIFF

SUFFIXES = (*_shapes.SUFFIXES, *GEOTIFF)


def _link_table(net: Network) -> tuple[list[Floats], dict[str, Any]]:
    """Links without length are left out, so those above them join those below."""
    nodes, offsets, label = net.links
    lengths = np.bincount(label + 1, net.segment_lengths, len(offsets))[1:]
    kept = np.flatnonzero(lengths > 0)
    if len(kept) == 0:
        raise InputError("the network has no length, and so no links to write")
    downstream = label[nodes[offsets[1:] - 1]]
    while (skips := (downstream >= 0) & (lengths[downstream] == 0)).any():
        downstream[skips] = downstream[downstream[skips]]
    number = np.append(np.cumsum(lengths > 0) - 1, -1).astype(np.int32)
    foot = nodes[offsets[1:] - 2][kept]
    columns = {
        "link": number[kept],
        "downstream": number[downstream[kept]],
        "order": net.strahler[foot],
        "magnitude": net.shreve[foot],
        "length": lengths[kept],
    }
    values = {"area": net.area, "width": net.width, "age": net.age}
    columns |= {name: value[foot] for name, value in values.items() if value is not None}

    points = frame_of(net).to_source(net.xy)
    if net.elevation is not None:
        points = np.column_stack([points, net.elevation / metres_in_unit(net.source_crs)])
    distinct = differs_from_previous(points[nodes])
    distinct[offsets[:-1]] = True
    lines = np.split(points[nodes[distinct]], distinct.cumsum()[offsets[1:-1]] - 1)
    return [lines[k] for k in kept], columns


def _wkt(line: Floats) -> str:
    points = ", ".join(" ".join(map(repr, point)) for point in line.tolist())
    return f"LINESTRING {'Z ' if line.shape[1] == 3 else ''}({points})"


def write_network(net: Network, path: PathLike) -> None:
    suffix = check_target(path, SUFFIXES).suffix.lower()
    if suffix in GEOTIFF:
        net.to_d8().write(path)
        return
    lines, columns = _link_table(net)
    if suffix == ".csv":
        wkt = np.array([_wkt(line) for line in lines], dtype=object)
        write_csv(path, columns | {"wkt": wkt}, net.source_crs)
    else:
        write_gis(path, lines, columns, net.source_crs)


def stated_links(features: Features, xy: Floats, offsets: Any) -> tuple[Any, Any] | None:
    """The points to keep and their receivers, if the file is ours and its lines still agree."""
    names = [name.lower() for name in features.names]
    if features.rows is None or not {"link", "downstream", "magnitude"} <= set(names):
        return None
    link, downstream = (
        features.column(names.index(n))[features.rows] for n in ("link", "downstream")
    )
    order = np.argsort(link)
    below = order[np.minimum(np.searchsorted(link[order], downstream), len(link) - 1)]
    joins = link[below] == downstream
    starts, ends = offsets[:-1], offsets[1:] - 1
    if len(np.unique(link)) < len(link) or (xy[ends] != xy[starts[below]])[joins].any():
        return None
    _, first, outlet = np.unique(xy[ends[~joins]], axis=0, return_index=True, return_inverse=True)
    if np.isnan(downstream).any():
        return None

    # The last point of a link is the first of the next, or an outlet that others may share.
    same_as = np.arange(len(xy))
    same_as[ends[joins]] = starts[below[joins]]
    same_as[ends[~joins]] = ends[~joins][first][outlet.ravel()]
    keep = same_as == np.arange(len(xy))
    receiver = np.append((keep.cumsum() - 1)[same_as[1:]], -1)
    receiver[ends] = -1
    return np.flatnonzero(keep), receiver[keep]
