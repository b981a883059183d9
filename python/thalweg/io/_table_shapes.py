"""Takes shapes from a table of any format, which has a point or a WKT geometry in each row."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from thalweg._base._arrays import Floats
from thalweg._base._errors import InputError, import_gis
from thalweg._types._frame import LOCAL, fits_degrees, parse_crs
from thalweg._types._notes import note
from thalweg.io._columns import Coordinates, find_coordinates, names_coordinates
from thalweg.io._features import Features, Request, Shape, parts_of
from thalweg.io._placeholders import without_fill_points
from thalweg.io._prj import crs_beside
from thalweg.io._table import WKT, Table, is_missing
from thalweg.io._units import is_angle, stated_unit, unknown_unit

_WGS84 = "EPSG:4326"


def _wkt_column(table: Table, shape: Shape) -> int | None:
    """Find the column of geometries, and among several the first with the shape that is wanted."""
    found: dict[int, str] = {}
    for column in range(len(table.names)):
        cells = list(filter(None, table.text(column)[:20]))
        # A remark such as "Point (left bank)" has no coordinates.
        shapes = [cell for cell in cells if WKT.match(cell) and re.search(r"\(\s*[-+.\d]", cell)]
        if shapes and (2 * len(shapes) > len(cells) or not names_coordinates(table.names)):
            found[column] = shapes[0].lower()
    suited = [column for column, text in found.items() if shape in text]
    return next(iter(suited or found), None)


def _from_wkt(table: Table, column: int, shape: Shape) -> Features:
    """Read a column of geometries, and the coordinate system that their SRID prefix states."""
    shapely = import_gis("shapely", "a WKT column")
    text = table.text(column)
    filled = np.flatnonzero([not is_missing(cell) for cell in text])
    if len(filled) < len(text):
        note(f"left out {len(text) - len(filled)} row(s) without a geometry")
    prefixes, _, cells = zip(
        *(text[row].replace("\u00a0", " ").rpartition(";") for row in filled), strict=True
    )
    geometries = shapely.from_wkt(np.array(cells, dtype=object), on_invalid="ignore")
    for row in np.flatnonzero(shapely.is_missing(geometries)).tolist():
        line = table.line_number(filled[row])
        raise InputError(f"line {line}: {cells[row][:40]!r} isn't valid WKT")
    if len(set(prefixes)) > 1:
        raise InputError("its rows are in different coordinate systems")
    crs = prefixes[0].upper().replace("SRID=", "EPSG:") or None
    parts, rows, heights = parts_of(geometries, shape)
    return Features(
        parts,
        rows,
        crs,
        table.names,
        lambda i: table.numbers(i, gaps=True)[filled],
        heights,
        lambda i: np.array(table.text(i), dtype=object)[filled],
    )


def _coordinates(table: Table, columns: Sequence[str] | None) -> Coordinates:
    if columns is not None or table.has_header:
        try:
            return find_coordinates(table.names, columns)
        except InputError:
            # Of several pairs, one that was left empty is no rival.
            names = [name if any(table.text(i)) else "" for i, name in enumerate(table.names)]
            if columns is not None or not names_coordinates(names):
                raise
            return find_coordinates(names, None)
    filled = [i for i in range(len(table.names)) if any(table.text(i))]
    if len(filled) == 2:
        return Coordinates(filled[0], filled[1], in_degrees=False)
    raise InputError(
        f"ambiguous columns: there are {len(filled)} and no header, so name x and y with columns "
        "(such as --columns column1 column2)"
    )


def _scale_to_system(name: str, crs: object) -> float:
    """Give the factor from the unit in a coordinate's name to the unit of its system."""
    metres = stated_unit(name)
    if metres is None:
        if crs is None and (unit := unknown_unit(name)) and not is_angle(unit):
            raise InputError(
                f"column {name!r} is in {unit!r}, which can't be converted to metres: convert "
                "it, or give its coordinate system with crs (--crs), which is 'local' for metres"
            )
        return 1.0
    scale = metres
    if crs is not None and not (isinstance(crs, str) and crs.lower() == LOCAL):
        system = parse_crs(crs)
        if system.is_geographic and metres != 1:
            raise InputError(
                f"column {name!r} holds lengths, but {system.name} is in degrees: give the "
                "right system with crs (--crs)"
            )
        scale /= 1 if system.is_geographic else system.axis_info[0].unit_conversion_factor
    # A column in "ft" is in whichever foot its system uses.
    if math.isclose(scale, 1, rel_tol=1e-5):
        return 1.0
    note(f"converted column {name!r} to {'metres' if scale == metres else 'the unit of its crs'}")
    return scale


def _longitude_first(xy: Floats, names: Sequence[str]) -> Floats:
    """Check columns that are named as longitude and latitude, and swap them if they must be."""
    if fits_degrees(xy):
        return xy
    if fits_degrees(xy[:, ::-1]) and np.abs(xy).max() <= 180:
        note(f"took column {names[1]!r} for the longitude, since its values can't be latitudes")
        return xy[:, ::-1].copy()
    raise InputError(
        f"columns {names[0]!r} and {names[1]!r} don't hold longitudes and "
        "latitudes: if they are metres, give their system with crs (--crs), or 'local'"
    )


def _from_points(table: Table, path: Path | None, request: Request) -> Features:
    x, y, in_degrees = _coordinates(table, request.columns)
    table.coordinate_columns = x, y
    names = table.names[x], table.names[y]
    xy = np.column_stack([table.numbers(x), table.numbers(y)])
    features = Features([xy], None, None, table.names, lambda i: table.numbers(i, gaps=True))
    features = without_fill_points(features._replace(text=table.text))
    (xy,), crs = features.parts, request.crs
    if crs is None:
        could_be_degrees = in_degrees and np.abs(xy).max(initial=0) <= 360
        crs = crs_beside(path, _WGS84 if could_be_degrees else None)
        if in_degrees and crs in (None, _WGS84):
            xy = _longitude_first(xy, names)
    # A unit that is stated for one coordinate holds for both.
    stated = [name for name in names if stated_unit(name)]
    scales = [_scale_to_system(name, crs) for name in stated or names]
    return features._replace(parts=[xy * scales], crs=crs)


def features_of(table: Table, path: Path | None, request: Request) -> Features:
    """Read the table's shapes. ``path`` is its file, beside which its system may be kept."""
    column = _wkt_column(table, request.shape) if request.columns is None else None
    if column is None:
        return _from_points(table, path, request)
    features = _from_wkt(table, column, request.shape)
    if request.crs is not None:
        return features._replace(crs=request.crs)
    implied = features.crs if isinstance(features.crs, str) else None
    return features._replace(crs=crs_beside(path, implied))
