"""Turns a tree of plain values, arrays and data types into JSON and named arrays, and back."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from thalweg._base._archive import Entries
from thalweg._base._result import pack, unpack
from thalweg._types._centerline import Centerline, given_widths
from thalweg._types._frame import Frame, frame_of, in_frame
from thalweg._types._grid import Grid, as_affine
from thalweg._types._network import Network
from thalweg._types._polygon import Polygon, wrap_polygon
from thalweg._types._raster import Raster, wrap_raster


def stored(value: Any, path: str, arrays: dict[str, Any]) -> Any:
    """Convert a value to JSON, and move its arrays to ``arrays`` under names made from ``path``."""
    if isinstance(value, np.ndarray):
        arrays[path] = value
        return {"type": "array", "name": path}
    if isinstance(value, Centerline):
        value = {
            "type": "centerline",
            "xy": value.xy,
            "width": given_widths(value),
            "frame": frame_of(value),
        }
    elif isinstance(value, Polygon):
        value = {"type": "polygon", "rings": value.rings, "frame": frame_of(value)}
    elif isinstance(value, Raster):
        placement = {"transform": value.transform, "crs": value.crs}
        value = {"type": "raster", "values": value.values} | placement
    elif isinstance(value, Network):
        value = {"type": "network"} | dict(pack(value))
    if isinstance(value, Mapping):
        return {
            key: stored(part, f"{path}.{key}".lstrip("."), arrays) for key, part in value.items()
        }
    if isinstance(value, list | tuple):
        return [stored(part, f"{path}.{k}", arrays) for k, part in enumerate(value)]
    return value


def restored(value: Any, arrays: Entries) -> Any:
    """Rebuild the value that ``stored`` converted."""
    if isinstance(value, list):
        return [restored(part, arrays) for part in value]
    if not isinstance(value, dict):
        return value
    members = {key: restored(part, arrays) for key, part in value.items()}
    match members.get("type"):
        case "array":
            return arrays[members["name"]]
        case "centerline":
            return in_frame(Centerline(members["xy"], members["width"]), Frame(*members["frame"]))
        case "network":
            return unpack(Network, members)
        case "polygon":
            return wrap_polygon(Polygon(members["rings"]).rings, Frame(*members["frame"]))
        case "raster":
            rows, columns = members["values"].shape
            grid = Grid((rows, columns), as_affine(members["transform"], rows), members["crs"])
            return wrap_raster(grid, members["values"])
    return members
