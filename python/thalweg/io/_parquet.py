"""Reads Parquet tables and GeoParquet, through pyarrow. Only the columns in use are decoded."""

import contextlib
import functools
import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thalweg._base._arrays import Floats
from thalweg._base._errors import InputError, import_extra, import_gis
from thalweg.io._features import Features, Request, parts_of
from thalweg.io._prj import crs_beside
from thalweg.io._table import Table, as_cell
from thalweg.io._table_shapes import features_of

_DEFAULT_CRS = "EPSG:4326"
"""GeoParquet without a ``crs`` entry is in longitude and latitude on WGS 84."""


def _arrow(module: str = "pyarrow") -> Any:
    return import_extra("tables", module, "a Parquet file")


@contextlib.contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except (InputError, PermissionError):
        raise
    except (_arrow().ArrowException, OSError, ValueError, KeyError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"it can't be read as a Parquet file ({cause})") from None


class _ParquetTable(Table):
    """A table whose typed columns of numbers are read without passing through text."""

    def __init__(self, path: Path) -> None:
        # The content is held in memory, since columns are read after the reader has returned.
        with _refusing_damage():
            content = _arrow().BufferReader(path.read_bytes())
            self.file = _arrow("pyarrow.parquet").ParquetFile(content)
            self.schema = self.file.schema_arrow
        if self.file.metadata.num_rows == 0:
            raise InputError("too few points: the table has no rows")
        rows = range(1, self.file.metadata.num_rows + 1)
        super().__init__(self.schema.names, functools.cache(self._text), rows)

    def values(self, name: str) -> Any:
        with _refusing_damage():
            return self.file.read([name], use_threads=False).column(0).combine_chunks()

    def _text(self, column: int) -> list[str]:
        """Give a column as text, which is empty where it has no such form, as a list has none."""
        try:
            cells = self.values(self.names[column]).cast(_arrow().large_string()).to_pylist()
        except (_arrow().ArrowException, ValueError):
            cells = [None] * self.file.metadata.num_rows
        return list(map(as_cell, cells))

    def numbers(self, column: int, *, gaps: bool = False) -> Floats:
        kind, types = self.schema.types[column], _arrow().types
        if types.is_integer(kind) or types.is_floating(kind) or types.is_decimal(kind):
            typed = self.values(self.names[column]).cast("float64", safe=False)
            values = np.array(typed.to_numpy(zero_copy_only=False), dtype=np.float64)
            if (np.isfinite(values) | (gaps & np.isnan(values))).all():
                return values
        return super().numbers(column, gaps=gaps)


def _geometry_column(table: _ParquetTable) -> tuple[str, Mapping[str, Any]] | None:
    """Find the column of geometries, with its entry in GeoParquet's metadata or the like."""
    if stated := (table.schema.metadata or {}).get(b"geo"):
        geo = json.loads(stated)
        return geo["primary_column"], geo["columns"][geo["primary_column"]]
    for column in table.file.schema:
        logical_type = json.loads(column.logical_type.to_json())
        if logical_type.get("Type") in ("Geometry", "Geography"):
            crs = logical_type.get("crs") or _DEFAULT_CRS
            return column.path, {
                "crs": crs.replace("srid:", "EPSG:") if isinstance(crs, str) else crs
            }
        is_binary = column.physical_type == "BYTE_ARRAY" and logical_type.get("Type") == "None"
        if is_binary and column.path.lower() in ("geometry", "geom", "wkb", "wkb_geometry"):
            return column.path, {"crs": None}
    return None


def _geometries(values: Any, encoding: str) -> NDArray[Any]:
    """Decode well-known binary, or GeoArrow's nested lists of coordinates."""
    shapely = import_gis("shapely", "GeoParquet")
    values = getattr(values, "storage", values)
    try:
        if encoding == "WKB":
            return np.asarray(shapely.from_wkb(values.to_numpy(zero_copy_only=False)))
        offsets: list[NDArray[np.int64]] = []
        while hasattr(values, "offsets"):
            offsets.insert(0, values.offsets.to_numpy().astype(np.int64))
            values = values.values
        axes = [field.name for field in values.type if field.name != "m"]
        points = np.column_stack([values.field(a).to_numpy(zero_copy_only=False) for a in axes])
        kind = shapely.GeometryType[encoding]
        return np.asarray(shapely.from_ragged_array(kind, points, tuple(offsets) or None))
    except (shapely.errors.ShapelyError, TypeError) as error:
        raise InputError(f"its geometries aren't valid {encoding} ({error})") from None


def read(path: Path, request: Request) -> Features:
    if request.layer is not None:
        raise InputError("a Parquet file has no layers")
    table = _ParquetTable(path)
    with _refusing_damage():
        found = _geometry_column(table) if request.columns is None else None
        if found is not None:
            name, entry = found
            geometries = _geometries(table.values(name), entry.get("encoding", "WKB").upper())
    if found is None:
        return features_of(table, path, request)
    parts, rows, heights = parts_of(geometries, request.shape)
    crs = request.crs
    if crs is None:
        stated = entry.get("crs", _DEFAULT_CRS)
        crs = json.dumps(stated) if isinstance(stated, dict) else stated or crs_beside(path, None)
    return Features(
        parts, rows, crs, table.names, lambda i: table.numbers(i, gaps=True), heights, table.text
    )
