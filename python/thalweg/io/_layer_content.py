"""Reads a layer's geometries and attributes, and checks that GDAL has dropped none of them."""

import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from thalweg._base._errors import InputError
from thalweg.io._layers import Dataset, Layer


class Content(NamedTuple):
    geometries: NDArray[Any]
    names: list[str]
    values: list[NDArray[Any]]
    crs: str | None
    driver: str
    description: str | None


def require_index(dataset: Dataset) -> None:
    """Refuse a Shapefile that was copied without its index."""
    if not isinstance(dataset.source, str) or not dataset.source.lower().endswith(".shp"):
        return
    path = Path(dataset.source)
    if path.is_file() and not any(path.with_suffix(end).exists() for end in (".shx", ".SHX")):
        raise InputError(
            f"{Path(dataset.name).stem}.shx is missing: a Shapefile needs its .shx, .dbf and .prj "
            "files beside it"
        )


def require_whole_shapefile(path: Path) -> None:
    """Refuse a truncated part, whose lost features GDAL silently leaves out."""
    for part in (path, path.with_suffix(".shx"), path.with_suffix(".dbf")):
        if not part.exists():
            continue
        with part.open("rb") as stream:
            header = stream.read(28)
        if part.suffix == ".dbf":
            records, start, size = (
                int.from_bytes(header[a:b], "little") for a, b in ((4, 8), (8, 10), (10, 12))
            )
            stated = start + records * size
        else:
            stated = 2 * int.from_bytes(header[24:], "big")
        if part.stat().st_size < stated and (part != path or _is_cut_short(path)):
            raise InputError(f"the {part.suffix} file is truncated: it should have {stated} bytes")


def _is_cut_short(path: Path) -> bool:
    """Tell whether the index points past the end, since some programs misstate the length."""
    index = path.with_suffix(".shx")
    data = index.read_bytes()[100:] if index.exists() else b""
    records = np.frombuffer(data, ">u4", len(data) // 8 * 2).reshape(-1, 2).astype(np.int64)
    return not len(records) or 2 * int(records.sum(axis=1).max()) + 8 > path.stat().st_size


def _require_all_stated(geometries: NDArray[Any], dropped: int, dataset: Dataset) -> None:
    """Refuse GeoJSON in which GDAL has skipped a geometry or a part of one."""
    import shapely

    if dataset.stated_shapes is None:
        return
    missing = dataset.stated_shapes - dropped - int(shapely.is_geometry(geometries).sum())
    if missing > 0 or shapely.get_num_coordinates(geometries).sum() + dropped < (
        dataset.stated_points
    ):
        raise InputError(
            f"{missing if missing > 0 else 'some'} feature(s) have a geometry that isn't valid "
            "GeoJSON: check its type and coordinates"
        )


def _is_line_of_one_point(wkb: bytes) -> bool:
    order: Any = "little" if wkb[0] else "big"
    is_line = (int.from_bytes(wkb[1:5], order) & 0xFFFF) % 1000 == 2
    return is_line and int.from_bytes(wkb[5:9], order) == 1


def _geometries(wkb: NDArray[Any], dataset: Dataset) -> NDArray[Any]:
    """Parse the geometries. A line of one point has no length, and is given as missing."""
    import shapely

    geometries: NDArray[Any] = shapely.from_wkb(wkb, on_invalid="ignore")
    invalid = [row for row in np.flatnonzero(shapely.is_missing(geometries)) if wkb[row]]
    faulty = [row for row in invalid if not _is_line_of_one_point(wkb[row])]
    if faulty:
        # Shapely 2.1 and later can close a ring. Any other fault is raised with its cause.
        if not shapely.__version__.startswith("2.0."):
            geometries[faulty] = shapely.from_wkb(wkb[faulty], on_invalid="fix")
        shapely.from_wkb(wkb[faulty][shapely.is_missing(geometries[faulty])])
    _require_all_stated(geometries, len(invalid) - len(faulty), dataset)
    return geometries


def _unreadable(rows: int) -> NDArray[Any]:
    """Stand in for a column that can't be read, with text that is refused as a number."""
    return np.full(rows, "unreadable", dtype=object)


def _read_by_column(
    source: str | bytes, names: Sequence[str], options: dict[str, object]
) -> tuple[NDArray[Any], list[NDArray[Any]]]:
    """Read the geometries and then each column alone, so that a faulty one spoils no other."""
    import pyogrio

    wkb = pyogrio.raw.read(source, columns=[], **options)[2]
    values = []
    for name in names:
        try:
            values.append(pyogrio.raw.read(source, columns=[name], **options)[3][0])
        except (RuntimeError, ValueError, TypeError, OverflowError, IndexError):
            values.append(_unreadable(0 if wkb is None else len(wkb)))
    return wkb, values


def read_content(layer: Layer) -> Content:
    """Read a layer. A fault in a column is raised only if that column is used."""
    import pyogrio

    source = layer.dataset.source
    options: dict[str, object] = {"layer": layer.number}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            info = pyogrio.read_info(source, **options)
        except UnicodeError:
            options["encoding"] = "ISO-8859-1"  # Any bytes are valid names in this encoding.
            info = pyogrio.read_info(source, **options)
        options["datetime_as_string"] = True
        try:
            meta, _, wkb, values = pyogrio.raw.read(source, **options)
            names = [str(name) for name in meta["fields"]]
        except (RuntimeError, ValueError, TypeError, OverflowError):
            names = [str(name) for name in info["fields"]]
            wkb, values = _read_by_column(source, names, options)
    if wkb is None:
        raise InputError(f"layer {layer.name!r} has no shapes")

    # GDAL reads a number as far as it can, so that "12,5" would become 12.
    remarks = "\n".join({str(warning.message) for warning in caught})
    values = [
        _unreadable(len(wkb))
        if re.search(rf"\.{re.escape(name)} parsed incompletely", remarks)
        else column
        for name, column in zip(names, values, strict=True)
    ]
    description = (info["layer_metadata"] or {}).get("DESCRIPTION")
    geometries = _geometries(wkb, layer.dataset)
    return Content(geometries, names, values, info["crs"], info["driver"], description)
