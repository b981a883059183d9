"""Results that are a tree of plain values, arrays and the package's own types."""

from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np

from thalweg._arrays import frozen
from thalweg._centerline import Centerline
from thalweg._frame import Frame
from thalweg._grid import Grid, as_affine
from thalweg._network import Network
from thalweg._polygon import Polygon
from thalweg._raster import Raster
from thalweg._result import Result

_Self = TypeVar("_Self", bound="Record")


def stored(value: Any, path: str, arrays: dict[str, Any]) -> Any:
    """The value as JSON, which names the entries that it adds to ``arrays``."""
    if isinstance(value, np.ndarray):
        arrays[path] = value
        return {"type": "array", "name": path}
    if isinstance(value, Centerline):
        value = {
            "type": "centerline",
            "xy": value.xy,
            "width": value._widths,
            "frame": value._frame,
        }
    elif isinstance(value, Polygon):
        value = {"type": "polygon", "rings": value.rings, "frame": value._frame}
    elif isinstance(value, Raster):
        place = {"transform": value.transform, "crs": value.crs}
        value = {"type": "raster", "values": value.values} | place
    elif isinstance(value, Network):
        value = {"type": "network"} | value._pack()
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
            line._frame = Frame(*own["frame"])
            return line
        case "network":
            return Network._unpack(own)
        case "polygon":
            return Polygon._of(Polygon(own["rings"]).rings, Frame(*own["frame"]))
        case "raster":
            rows, columns = own["values"].shape
            grid = Grid((rows, columns), as_affine(own["transform"], rows), own["crs"])
            return Raster._on(grid, own["values"])
    return own


def _guarded(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _guarded(part) for name, part in value.items()}
    if isinstance(value, list):
        return tuple(value)
    return frozen(value) if isinstance(value, np.ndarray) else value


def field(name: str, meaning: str) -> Any:
    """An attribute of a Record, through which the record can't be changed."""
    return property(lambda record: _guarded(record._fields[name]), doc=meaning)


class Record(Result):
    """A result whose fields are saved as they are."""

    def __init__(self, fields: Mapping[str, Any]) -> None:
        self._fields = dict(fields)

    def _pack(self) -> dict[str, Any]:
        arrays: dict[str, Any] = {}
        fields = stored(self._fields, "", arrays)
        described = {"parameters": fields.pop("parameters", {}), "seed": fields.pop("seed", None)}
        return described | {"fields": fields} | arrays

    @classmethod
    def _unpack(cls: type[_Self], fields: Mapping[str, Any]) -> _Self:
        described = {name: fields[name] for name in ("parameters", "seed")}
        record = cls(restored(fields["fields"] | described, fields))
        # This finds a damaged file now, while its name is known.
        record.summary()
        return record
