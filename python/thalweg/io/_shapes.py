"""Picks the reader or the writer of shapes by a file's extension."""

from collections.abc import Sequence
from pathlib import Path

from thalweg._base._errors import InputError
from thalweg.io._csv import read_csv
from thalweg.io._features import Features, Shape
from thalweg.io._gis import DRIVERS, read_gis

SUFFIXES = (".csv", *DRIVERS)
"""What can be written."""

_TEXT = (".csv", ".tsv", ".txt", ".dat", ".xy", ".xyz", ".wkt", "")


def read_shapes(
    path: Path,
    shape: Shape,
    *,
    crs: object = None,
    layer: str | None = None,
    columns: Sequence[str] | None = None,
    hints: Sequence[str] = (),
) -> Features:
    if not isinstance(layer, str | None):
        raise InputError(f"layer must be a name, not {layer!r}")
    if path.suffix.lower() in _TEXT:
        if layer is not None:
            raise InputError("a text table has no layers")
        return read_csv(path, shape, crs, columns)
    if path.suffix.lower() == ".npz":
        raise InputError("this is a saved result, not a file of shapes")
    if columns is not None:
        raise InputError("columns names the coordinates of a text table, and this is a GIS file")
    return read_gis(path, shape, crs, layer, hints)
