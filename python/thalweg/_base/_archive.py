"""The ``.npz`` format of results: plain arrays and a JSON header. See docs/files.md."""

import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from thalweg import _core
from thalweg._base._errors import InputError
from thalweg._base._files import PathLike, writing

Entries: TypeAlias = Mapping[str, Any]
"""A file holds arrays, lists of (n, 2) arrays and JSON values, each under a name."""

MIGRATIONS: list[Callable[[str, Entries], tuple[str, Entries]]] = []
"""Migration k converts a result's kind and entries from format k + 1 to format k + 2."""

FORMAT_VERSION = 1 + len(MIGRATIONS)
SUFFIXES = (".npz",)
_OFFSETS = "_offsets"


def _is_list_of_lines(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(item, np.ndarray) for item in value)


def save(path: PathLike, kind: str, fields: Entries) -> None:
    """Write the entries: arrays by name, and all the others in the JSON header."""
    header: dict[str, Any] = {
        "format": "thalweg",
        "format_version": FORMAT_VERSION,
        "library_version": _core.version(),
        "kind": kind,
    }
    arrays: dict[str, Any] = {}
    for name, value in fields.items():
        if isinstance(value, np.ndarray):
            arrays[name] = value
        elif _is_list_of_lines(value):
            arrays[name] = np.concatenate([np.empty((0, 2)), *value])
            arrays[name + _OFFSETS] = np.cumsum([0, *map(len, value)], dtype=np.int64)
        else:
            header[name] = value
    header["shapes"] = {name: array.shape for name, array in arrays.items()}
    with writing(path, SUFFIXES) as draft:
        np.savez(draft, header=np.array(json.dumps(header, allow_nan=False)), **arrays)


def _read_arrays(path: Path) -> dict[str, Any]:
    """Give the archive's arrays by name, the header among them."""
    import zipfile
    import zlib

    with path.open("rb") as stream:
        if stream.read(2) != b"PK":
            raise InputError("not a thalweg result: it isn't an .npz file")
        stream.seek(0)
        try:
            with np.load(stream, allow_pickle=False) as archive:
                if "header" not in archive.files:
                    raise InputError("not a thalweg result: it has no header")
                return {name: archive[name] for name in archive.files}
        except InputError:
            raise
        except (
            zipfile.BadZipFile,
            zlib.error,
            ValueError,
            EOFError,
            OSError,
            RuntimeError,
        ) as error:
            raise InputError(f"the file is truncated or damaged ({error})") from None


def read(path: Path) -> tuple[str, Entries]:
    """Give the kind and the entries that ``save`` was given, migrated to the present format."""
    fields = _read_arrays(path)
    try:
        header = json.loads(str(fields.pop("header")))
        if header.pop("format") != "thalweg":
            raise ValueError
        version, library = int(header.pop("format_version")), header.pop("library_version")
        kind = str(header.pop("kind"))
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError("not a thalweg result: its header is that of another program") from None
    if version > FORMAT_VERSION:
        raise InputError(
            f"written by thalweg {library} in the newer format {version}, and this release reads "
            f"formats up to {FORMAT_VERSION}: upgrade thalweg"
        )
    for name, shape in header.pop("shapes", {}).items():
        if name not in fields:
            raise InputError(f"the file is damaged (it has no {name!r})")
        if list(fields[name].shape) != shape:
            raise InputError(f"the file is damaged ({name} isn't of the shape {shape})")
    for name in [name for name in fields if name + _OFFSETS in fields]:
        offsets = fields.pop(name + _OFFSETS)
        if offsets.ndim != 1 or offsets[-1:].tolist() != list(fields[name].shape[:1]):
            raise InputError(f"the file is damaged ({name} doesn't match its offsets)")
        fields[name] = np.split(fields[name], offsets[1:])[:-1]
    entries: Entries = header | fields
    for migrate in MIGRATIONS[max(version, 1) - 1 :]:
        kind, entries = migrate(kind, entries)
    return kind, entries
