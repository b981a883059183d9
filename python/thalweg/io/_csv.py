"""Reads and writes shapes in text tables, with a point or a WKT geometry in each row."""

import csv
import types
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from thalweg._base._arrays import Floats
from thalweg._base._errors import InputError
from thalweg._base._files import PathLike, writing
from thalweg._types._frame import parse_crs
from thalweg.io._delimited import parse_table
from thalweg.io._features import Features, Polygons, Request, Shapes
from thalweg.io._prj import LOCAL_WKT, prj_by_stem
from thalweg.io._rings import MultiPolygon
from thalweg.io._table import decode
from thalweg.io._table_shapes import features_of

SUFFIX = ".csv"
CRS_SUFFIX = ".csv.prj"
"""A table can't hold its coordinate system, so that of river.csv is kept in river.csv.prj."""

_ROWS_AT_ONCE = 4096


def read(path: Path, request: Request) -> Features:
    if request.layer is not None:
        raise InputError("a text table has no layers")
    return features_of(parse_table(decode(path.read_bytes())), path, request)


def _coordinate_names(crs: str | None) -> tuple[str, str]:
    return ("longitude", "latitude") if crs and parse_crs(crs).is_geographic else ("x", "y")


def _as_text(cell: object) -> object:
    """Leave NaN empty, and put an apostrophe before text that a spreadsheet would run."""
    if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{cell}"
    return "" if cell != cell else cell


def _write_rows(draft: Path, columns: Mapping[str, ArrayLike]) -> None:
    arrays = [np.asarray(column) for column in columns.values()]
    with draft.open("w", newline="", encoding="utf-8", errors="backslashreplace") as stream:
        # The writer quotes only the line ends that it writes itself, so it is given both kinds.
        sink = types.SimpleNamespace(write=lambda line: stream.write(f"{line[:-2]}\n"))
        writer = csv.writer(sink, lineterminator="\r\n")
        writer.writerow(map(_as_text, columns))
        for start in range(0, max(map(len, arrays), default=0), _ROWS_AT_ONCE):
            parts = (map(_as_text, a[start : start + _ROWS_AT_ONCE].tolist()) for a in arrays)
            writer.writerows(zip(*parts, strict=True))


def _bracketed(items: Iterable[str]) -> str:
    return f"({', '.join(items)})"


def _points_text(points: Floats) -> str:
    return _bracketed(" ".join(map(repr, point)) for point in points.tolist())


def _line_wkt(line: Floats) -> str:
    return f"LINESTRING {'Z ' if line.shape[1] == 3 else ''}{_points_text(line)}"


def _polygon_wkt(polygon: MultiPolygon) -> str:
    parts = [_bracketed(map(_points_text, part)) for part in polygon]
    return f"POLYGON {parts[0]}" if len(parts) == 1 else f"MULTIPOLYGON {_bracketed(parts)}"


def _write_table(draft: Path, columns: Mapping[str, ArrayLike], crs: str | None) -> None:
    _write_rows(draft, columns)
    if crs is not None:
        draft.with_suffix(CRS_SUFFIX).write_text(parse_crs(crs).to_wkt(), encoding="utf-8")


def write(draft: Path, shapes: Shapes) -> None:
    """Write a row for each point if the points have attributes, or else a row for each shape."""
    columns: Mapping[str, ArrayLike]
    if isinstance(shapes, Polygons):
        wkt = np.array([_polygon_wkt(polygon) for polygon in shapes.parts], dtype=object)
        columns = {**shapes.attributes, "wkt": wkt}
    elif shapes.point_attributes is not None:
        (xy,), (x, y) = shapes.parts, _coordinate_names(shapes.crs)
        columns = {x: xy[:, 0], y: xy[:, 1], **shapes.point_attributes}
    else:
        wkt = np.array([_line_wkt(line) for line in shapes.parts], dtype=object)
        columns = {**shapes.attributes, "wkt": wkt}
    _write_table(draft, columns, shapes.crs)
    # The draft's folder is beside the target. Another program's .prj there isn't ours to remove,
    # so it is overruled.
    if shapes.crs is None and prj_by_stem(draft.parent.with_name(draft.name)):
        draft.with_suffix(CRS_SUFFIX).write_text(LOCAL_WKT, encoding="utf-8")


def write_csv(path: PathLike, columns: Mapping[str, ArrayLike], crs: str | None = None) -> None:
    """Write any table of named columns."""
    with writing(path, (SUFFIX,), (CRS_SUFFIX,)) as draft:
        _write_table(draft, columns, crs)
