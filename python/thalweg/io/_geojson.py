"""Prepares GeoJSON for GDAL, which takes only UTF-8 and silently skips what it can't parse."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from thalweg._base._errors import InputError
from thalweg.io._layers import Dataset
from thalweg.io._table import decode

_MEMBERS = {"type", "features", "geometry", "geometries", "coordinates", "properties"}
_COMMENT_OR_FENCE = re.compile(r"^[ \t]*(?://|```)[^\r\n]*", re.MULTILINE)


def _with_standard_keys(item: dict[str, Any]) -> dict[str, Any]:
    return {key.lower() if key.lower() in _MEMBERS else key: value for key, value in item.items()}


def _features(item: object) -> Iterator[dict[str, Any]]:
    """Yield standard features, known by their members since a type may be mistyped or absent."""
    if isinstance(item, list):
        for each in item:
            yield from _features(each)
    elif isinstance(item, dict):
        item = _with_standard_keys(item)
        if "features" in item:
            yield from _features(item["features"])
        elif "coordinates" in item or "geometries" in item:
            yield {"type": "Feature", "properties": {}, "geometry": item}
        else:
            yield item | {"type": "Feature", "properties": _flat(item.get("properties"))}
    elif item is not None:
        raise InputError(f"{str(item)[:40]!r} stands in place of a GeoJSON feature")


def _flat(properties: object) -> dict[str, object] | None:
    """Replace lists and objects, which we never use and GDAL may refuse, by a word of text."""
    if not isinstance(properties, dict):
        return None
    return {k: "nested" if isinstance(v, list | dict) else v for k, v in properties.items()}


def _count_points(item: object) -> int:
    """Count the positions in a geometry or in its coordinates."""
    if isinstance(item, dict):
        members = _with_standard_keys(item)
        return _count_points(members.get("coordinates", members.get("geometries")))
    if not isinstance(item, list) or not item:
        return 0
    if not isinstance(item[0], list | dict):
        return 1
    is_line = isinstance(item[0], list) and item[0] and not isinstance(item[0][0], list)
    return len(item) if is_line else sum(map(_count_points, item))


def _is_geojson(document: object) -> bool:
    """Tell GeoJSON from TopoJSON and Esri's JSON, which GDAL reads too."""
    if not isinstance(document, dict):
        return isinstance(document, list)
    is_esri = bool({"geometryType", "spatialReference", "fieldAliases"} & document.keys())
    is_esri &= "type" not in document
    return not is_esri and bool(_with_standard_keys(document).keys() & (_MEMBERS - {"type"}))


def prepare(path: Path, name: str) -> Dataset:
    """Give GDAL the file or a mended copy, with the counts of what it should find there."""
    data = path.read_bytes()
    if not data.strip():
        raise InputError("the file is empty")
    text, removed = _COMMENT_OR_FENCE.subn("", decode(data))
    source = str(path) if data.isascii() and b"\0" not in data and not removed else text.encode()
    try:
        document = json.loads(text, strict=False)
        if not _is_geojson(document):
            return Dataset(name, source)
        features = list(_features(document))
    except InputError:
        raise
    except (ValueError, RecursionError):
        # GDAL allows some faults of syntax, and names the others.
        return Dataset(name, source, len(re.findall(r'"geometry"\s*:\s*\{', text)))

    top = _with_standard_keys(document) if isinstance(document, dict) else {}
    is_standard = top == document and top.get("type") == "FeatureCollection"
    if not is_standard or top.get("features") != features:
        kept = {key: top[key] for key in ("name", "crs", "description") if key in top}
        source = json.dumps({"type": "FeatureCollection", **kept, "features": features}).encode()
    shapes = [feature["geometry"] for feature in features if feature.get("geometry")]
    counts = [_count_points(shape) for shape in shapes]
    is_stated = [n > 0 or not _is_empty(shape) for n, shape in zip(counts, shapes, strict=True)]
    return Dataset(name, source, sum(is_stated), sum(counts))


def _is_empty(geometry: object) -> bool:
    return isinstance(geometry, dict) and isinstance(
        geometry.get("coordinates", geometry.get("geometries")), list
    )
