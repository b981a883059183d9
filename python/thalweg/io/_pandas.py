"""Reads the tables of pandas and GeoPandas."""

import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thalweg._base._arrays import Floats
from thalweg._base._errors import InputError
from thalweg._base._foreign import kind_of_foreign
from thalweg.io._columns import words_of
from thalweg.io._features import Features, Request
from thalweg.io._geo_interface import geometries_of
from thalweg.io._gis import features_of_geometries
from thalweg.io._table import Table, as_cell
from thalweg.io._table_shapes import features_of

_Columns = list[tuple[str, Any]]


def _index_columns(index: Any, names: list[str]) -> _Columns:
    """Make columns of the levels of an index that carry more than the numbers of the rows."""
    columns = []
    words = {word for name in names for word in words_of(name)}
    for level in map(index.get_level_values, range(index.nlevels)):
        name = level.name
        if name is None and level.inferred_type in ("datetime64", "date", "period"):
            name = "date"
        elif name is None and level.inferred_type == "string":
            name = "label"
        elif name is None and "receiver" in words and not words & {"id", "node"}:
            # Receivers name rows by their labels, which sorting and filtering leave unchanged.
            is_numbered = level.inferred_type == "integer" and level.is_unique
            name = "node" if is_numbered and (level != np.arange(len(level))).any() else None
        if name is not None and str(name) not in names:
            columns.append((str(name), level.to_series()))
    return columns


def _columns(frame: Any) -> _Columns:
    def title(name: object) -> str:
        return " ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name).strip()

    names = list(map(title, frame.columns))
    columns = [(name, frame.iloc[:, k]) for k, name in enumerate(names)]
    return [*columns, *_index_columns(frame.index, names)]


def _cells(column: Any) -> NDArray[Any]:
    """Give plain objects, with None for each of the ways in which pandas marks a missing one."""
    cells = np.array(column.astype(object), dtype=object)
    if column.dtype.kind == "M":
        cells[:] = [str(cell).replace(" 00:00:00", "", cell.tzinfo is None) for cell in cells]
    cells[np.asarray(column.isna())] = None
    return cells


class _FrameTable(Table):
    """A table whose typed columns of numbers are read without passing through text."""

    def __init__(self, columns: _Columns, rows: int, *, has_header: bool = True) -> None:
        self._values = [values for _, values in columns]
        names = [name if has_header else f"column{k}" for k, (name, _) in enumerate(columns, 1)]
        text = functools.cache(self._text)
        super().__init__(names, text, range(1, rows + 1), has_header=has_header)

    def _text(self, column: int) -> list[str]:
        cells = _cells(self._values[column])
        return [as_cell(cell.item() if isinstance(cell, np.generic) else cell) for cell in cells]

    def numbers(self, column: int, *, gaps: bool = False) -> Floats:
        if self._values[column].dtype.kind in "biuf":
            values = np.array(self._values[column].to_numpy(np.float64, na_value=np.nan))
            if (np.isfinite(values) | (gaps & np.isnan(values))).all():
                return values
        return super().numbers(column, gaps=gaps)


def _geometry_column(frame: Any, columns: _Columns) -> int | None:
    """Find the active geometry, or else the first column that holds shapes."""
    found = [
        k
        for k, (_, values) in enumerate(columns)
        if values.dtype.name == "geometry"
        or (values.dtype == object and kind_of_foreign(_cells(values)) == "shapes")
    ]
    try:
        active = str(frame.geometry.name)
    except AttributeError:
        active = None
    return min(found, key=lambda k: columns[k][0] != active, default=None)


def _frame_of_series(series: Any) -> Any:
    if series.dtype.name == "geometry" or kind_of_foreign(_cells(series)) == "shapes":
        return series.to_frame("geometry")
    return series.to_frame().T.infer_objects()


def read(given: Any, request: Request) -> Features:
    frame = given if given.ndim == 2 else _frame_of_series(given)
    if len(frame) == 0:
        raise InputError("it has no rows")
    columns, stated = _columns(frame), given.attrs.get("crs")
    geometry = _geometry_column(frame, columns) if request.columns is None else None
    if geometry is None:
        has_header = frame.columns.inferred_type != "integer"
        table = _FrameTable(columns, len(frame), has_header=has_header)
        crs = stated if request.crs is None else request.crs
        return features_of(table, None, request._replace(crs=crs))
    _, shapes = columns.pop(geometry)
    table = _FrameTable(columns, len(frame))
    return features_of_geometries(
        geometries_of(_cells(shapes)),
        request,
        getattr(shapes.array, "crs", None) or stated,
        table.names,
        lambda i: table.numbers(i, gaps=True),
        lambda i: _cells(columns[i][1]),
    )
