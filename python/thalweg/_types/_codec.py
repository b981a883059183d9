"""Turns a tree of plain values, arrays and data types into JSON and named arrays, and back."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from thalweg._base._result import pack, unpack
from thalweg._types._centerline import Centerline, given_widths
from thalweg._types._frame import Frame, frame_of, in_frame
from thalweg._types._grid import Grid, as_affine
from thalweg._types._network import Network
from thalweg._types._polygon import Polygon, wrap_polygon
from thalweg._types._raster import Raster, wrap_raster


def stored(value: Any, path: str, arrays: dict[str, Any]) -> Any:
    """The value as JSON, which names the entries that it adds to ``arrays``."""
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
        place = {"transform": value.transform, "crs": value.crs}
        value = {"type": "raster", "values": value.values} | place
    elif isinstance(value, Network):
        value = {"type": "network"} | dict(pack(value))
    if isinstance(value, Mapping):
        return {
            key: stored(part, f"{path}.{key}".lstrip("."), arrays) for key, part in value.items()
        }
    if isinstance(value, list | tuple):
        return [stored(part, f"{path}.{k}", arrays) for k, part in enumerate(value)]
    return value


def restored(value: Any, arrays: Mapping[str, Any]) -> Any:
    if isinstance(value, list):
        return [restored(part, arrays) for part in value]
    if not isinstance(value, dict):
        return value
    own = {key: restored(part, arrays) for key, part in value.items()}
    match own.get("type"):
        case "array":
            return arrays[own["name"]]
        case "centerline":
            line = Centerline(own["xy"], own["width"])
            in_frame(line, Frame(*own["frame"]))
            return line
        case "network":
            return unpack(Network, own)
        case "polygon":
            return wrap_polygon(Polygon(own["rings"]).rings, Frame(*own["frame"]))
        case "raster":
            rows, columns = own["values"].shape
            grid = Grid((rows, columns), as_affine(own["transform"], rows), own["crs"])
            return wrap_raster(grid, own["values"])
    return own
