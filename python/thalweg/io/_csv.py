"""Reads and writes shapes in text tables, with a point or a WKT geometry in each row."""

import csv
import types
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from thalweg._base._arrays import Floats
from thalweg._base._errors import InputError, import_gis
from thalweg._base._files import PathLike, writing
from thalweg._types._frame import fits_degrees, parse_crs
from thalweg.io._columns import Coordinates, find_coordinates, unit_of
from thalweg.io._features import Features, Lines, Parts, Request, Shape, parts_of
from thalweg.io._table import WKT, Table

SUFFIX = ".csv"
CRS_SUFFIX = ".csv.prj"
"""A table can't hold its coordinate system, so that of river.csv is kept in river.csv.prj."""

_WGS84 = "EPSG:4326"
_ROWS_AT_ONCE = 4096


def _stated_crs(path: Path) -> str | None:
    """Read the coordinate system from the file beside the table, if there is one."""
    side_file = path.with_suffix(path.suffix.lower() + ".prj")
    return (
        side_file.read_text(encoding="utf-8-sig", errors="replace") if side_file.exists() else None
    )


def _read_wkt(table: Table, column: int, shape: Shape) -> tuple[Parts, str | None]:
    """Read a column of geometries, and the coordinate system that their SRID prefix states."""
    shapely = import_gis("shapely", "a WKT column")
    prefixes, _, cells = zip(
        *(cell.replace("\u00a0", " ").rpartition(";") for cell in table.text(column)), strict=True
    )
    geometries = shapely.from_wkt(np.array(cells, dtype=object), on_invalid="ignore")
    for row in np.flatnonzero(shapely.is_missing(geometries)).tolist():
        raise InputError(f"line {table.line_number(row)}: {cells[row][:40]!r} isn't valid WKT")
    if len(set(prefixes)) > 1:
        raise InputError("its rows are in different coordinate systems")
    crs = prefixes[0].upper().replace("SRID=", "EPSG:") or None
    return parts_of(geometries, shape), crs


def _coordinates(table: Table, columns: Sequence[str] | None) -> Coordinates:
    if columns is not None or table.has_header:
        return find_coordinates(table.names, columns)
    filled = [i for i in range(len(table.names)) if any(table.text(i))]
    if len(filled) == 2:
        return Coordinates(filled[0], filled[1], in_degrees=False)
    raise InputError(
        f"ambiguous columns: there are {len(filled)} and no header, so name x and y with columns "
        "(such as --columns column1 column2)"
    )


def read(path: Path, request: Request) -> Features:
    if request.layer is not None:
        raise InputError("a text table has no layers")
    table, columns = Table(path), request.columns
    crs = _stated_crs(path) if request.crs is None else request.crs
    wkt = [i for i in range(len(table.names)) if any(map(WKT.match, table.text(i)[:20]))]
    if wkt and columns is None:
        (parts, rows, heights), implied = _read_wkt(table, wkt[0], request.shape)
    else:
        x, y, in_degrees = _coordinates(table, columns)
        parts, rows, heights = [np.column_stack([table.numbers(x), table.numbers(y)])], None, None
        implied = _WGS84 if in_degrees else None
        if crs is None and unit_of(table.names[x]) != 1:
            raise InputError(
                f"column {table.names[x]!r} isn't in metres: give its coordinate system with "
                "crs (--crs), or convert it"
            )
        if in_degrees and crs is None and not fits_degrees(parts[0]):
            raise InputError(
                f"columns {table.names[x]!r} and {table.names[y]!r} don't hold longitudes and "
                "latitudes: if they are metres, give their system with crs (--crs), or 'local'"
            )
    crs = implied if crs is None else crs
    return Features(parts, rows, crs, table.names, lambda i: table.numbers(i, gaps=True), heights)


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


def _wkt(line: Floats) -> str:
    points = ", ".join(" ".join(map(repr, point)) for point in line.tolist())
    return f"LINESTRING {'Z ' if line.shape[1] == 3 else ''}({points})"


def _write_table(draft: Path, columns: Mapping[str, ArrayLike], crs: str | None) -> None:
    _write_rows(draft, columns)
    if crs is not None:
        draft.with_suffix(CRS_SUFFIX).write_text(parse_crs(crs).to_wkt(), encoding="utf-8")


def write(draft: Path, lines: Lines) -> None:
    """Write a row for each point if the points have attributes, or else a row for each line."""
    columns: Mapping[str, ArrayLike]
    if lines.point_attributes is not None:
        (xy,), (x, y) = lines.parts, _coordinate_names(lines.crs)
        columns = {x: xy[:, 0], y: xy[:, 1], **lines.point_attributes}
    else:
        wkt = np.array([_wkt(line) for line in lines.parts], dtype=object)
        columns = {**lines.attributes, "wkt": wkt}
    _write_table(draft, columns, lines.crs)


def write_csv(path: PathLike, columns: Mapping[str, ArrayLike], crs: str | None = None) -> None:
    """Write any table of named columns."""
    with writing(path, (SUFFIX,), (CRS_SUFFIX,)) as draft:
        _write_table(draft, columns, crs)
