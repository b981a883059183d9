"""Reads and writes lines and polygons, in the format that a file's suffix names."""

from thalweg._base._errors import InputError
from thalweg._base._files import PathLike
from thalweg.io import _formats, _objects
from thalweg.io._degrees import with_longitude_first
from thalweg.io._features import Features, Request, Shapes
from thalweg.io._held import Held, Opened
from thalweg.io._load import is_saved
from thalweg.io._placeholders import without_fill_points

SUFFIXES = _formats.suffixes_of(_formats.writable_vectors())
"""Lines and polygons can be written to files with these suffixes."""


def read_shapes(path: Opened, request: Request) -> Features:
    if not isinstance(request.layer, str | None):
        raise InputError(f"layer must be a name, not {request.layer!r}")
    if isinstance(path, Held):
        return with_longitude_first(without_fill_points(_objects.read_shapes(path, request)))
    if is_saved(path):
        raise InputError("this is a saved result, not a file of shapes")
    entry = _formats.format_of(path, _formats.VectorFormat) or _formats.OTHER_VECTOR
    _formats.require_packages(entry, path)
    return with_longitude_first(without_fill_points(entry.read(path, request)))


def write_shapes(shapes: Shapes, path: PathLike) -> None:
    entry = _formats.target_format(path, _formats.writable_vectors())
    assert entry.write is not None
    with _formats.writing(path, entry) as draft:
        entry.write(draft, shapes)
