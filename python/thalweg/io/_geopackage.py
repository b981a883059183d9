"""Puts our layer into an existing GeoPackage, and keeps all else that it holds.

A GeoPackage is an SQLite database. The layer is added to a copy, which SQLite then writes back in
one transaction. Renaming the copy instead would corrupt the file if it has a write-ahead log,
as it does while QGIS has it open.
"""

import contextlib
import errno
import itertools
import re
from pathlib import Path
from typing import TYPE_CHECKING

from thalweg._base._errors import InputError
from thalweg.io._gdal_paths import plain_name, scratch_folder

if TYPE_CHECKING:
    from sqlite3 import Connection

DESCRIPTION = "Written by thalweg"
"""This description marks a layer as ours."""

_LOCK_TIMEOUT = 5.0
"""Another program's transaction is waited for during this many seconds."""

_LINK_COLUMNS = {"fid", "geom", "link", "downstream", "order", "magnitude", "length"}


def layer_name(path: Path) -> str:
    """Name our layer after the file, unless GDAL or SQLite forbids a name that starts so."""
    name = plain_name(path.stem)
    return f"layer_{name}" if re.match(r"gpkg|sqlite_|[^\w ]", name, re.IGNORECASE) else name


def _names(database: "Connection") -> set[str]:
    """List the tables, views, indexes and triggers, whose names ignore letter case."""
    return {name.lower() for (name,) in database.execute("SELECT name FROM sqlite_master")}


def _is_replaceable(database: "Connection", name: str, by_polygons: bool) -> bool:
    """Tell whether a layer is one that we wrote, or is of lines and all that the file holds.

    Lines and polygons never replace each other, so a network and its basin can share a file.
    """
    if "gpkg_geometry_columns" not in _names(database):
        return False
    found = database.execute(
        "SELECT description, geometry_type_name FROM gpkg_contents "
        "JOIN gpkg_geometry_columns USING (table_name) WHERE lower(table_name) = lower(?)",
        [name],
    ).fetchone()
    if found is None:
        return False
    description, geometry_type = found
    if ("POLYGON" in geometry_type.upper()) != by_polygons:
        return False
    if description == DESCRIPTION:
        return True
    # Version 0.1 didn't mark its layers, which are known by their columns.
    columns = {c for (c,) in database.execute("SELECT name FROM pragma_table_info(?)", [name])}
    is_ours = columns - {"area", "width", "age"} == _LINK_COLUMNS
    is_ours |= columns == {"fid", "geom", "width"}
    (layers,) = database.execute("SELECT count(*) FROM gpkg_contents").fetchone()
    return "LINESTRING" in geometry_type.upper() and (is_ours or layers == 1)


def _free_name(database: "Connection", wanted: str, for_polygons: bool) -> str:
    """Find the first of NAME, NAME_2, NAME_3 and so on that no data of the user's has."""
    taken = _names(database)
    names = itertools.chain([wanted], (f"{wanted}_{k}" for k in itertools.count(2)))
    return next(
        n for n in names if n.lower() not in taken or _is_replaceable(database, n, for_polygons)
    )


def _copy_database(source: "Connection", destination: "Connection") -> None:
    def stop_if_locked(status: int, _remaining: int, _total: int) -> None:
        if status in (5, 6):  # Python would retry for ever after SQLITE_BUSY or SQLITE_LOCKED.
            raise OSError(errno.EBUSY, "Another program has locked it: save or close it there")

    source.backup(destination, progress=stop_if_locked)


def _copy_layer(source: Path, destination: Path, name: str) -> None:
    import warnings

    import pyogrio

    with warnings.catch_warnings():
        # GDAL would remark on the user's other layers, and on a layer without a system.
        warnings.simplefilter("ignore")
        meta, _, wkb, values = pyogrio.raw.read(source.read_bytes())
        pyogrio.raw.write(
            str(destination),
            wkb,
            values,
            meta["fields"],
            layer=name,
            driver="GPKG",
            geometry_type=meta["geometry_type"],
            crs=meta["crs"],
            layer_options={"DESCRIPTION": DESCRIPTION, "OVERWRITE": "YES"},
        )
        if len(pyogrio.raw.read(str(destination), layer=name, columns=[])[2]) != len(wkb):
            raise OSError(errno.EIO, "Writing failed before the end: is the disk full?")


def _holds_polygons(draft: Path) -> bool:
    import sqlite3

    with contextlib.closing(sqlite3.connect(draft)) as database:
        query = "SELECT geometry_type_name FROM gpkg_geometry_columns"
        return "POLYGON" in database.execute(query).fetchone()[0].upper()


def _update(database: "Connection", draft: Path, copy: Path) -> None:
    import sqlite3

    version = database.execute("PRAGMA data_version").fetchone()
    if "gpkg_contents" not in _names(database):
        raise sqlite3.DatabaseError("it has no table of contents")
    name = _free_name(database, layer_name(draft), _holds_polygons(draft))
    contents = "SELECT table_name FROM gpkg_contents WHERE lower(table_name) != lower(?)"
    others = set(database.execute(contents, [name]))
    with contextlib.closing(sqlite3.connect(copy)) as updated:
        _copy_database(database, updated)
    _copy_layer(draft, copy, name)
    with contextlib.closing(sqlite3.connect(copy)) as updated:
        # pyogrio starts a new file, without a word, in place of one that GDAL can't open.
        if not others <= set(updated.execute(contents, [name])):
            raise sqlite3.DatabaseError("GDAL can't open it")
        if database.execute("PRAGMA data_version").fetchone() != version:
            raise OSError(errno.EBUSY, "Another program changed it meanwhile: write it again")
        _copy_database(updated, database)


def merge(draft: Path, target: Path) -> None:
    """Put the draft's one layer into the target. After any failure the target is as it was."""
    import sqlite3

    try:
        with (
            scratch_folder() as folder,
            contextlib.closing(sqlite3.connect(target, timeout=_LOCK_TIMEOUT)) as database,
        ):
            _update(database, draft, folder / "copy.gpkg")
    except (sqlite3.OperationalError, RuntimeError) as error:
        raise OSError(errno.EIO, f"Writing failed ({error})") from None
    except sqlite3.DatabaseError as error:
        raise InputError(
            f"{target}: it can't be opened as a GeoPackage ({error}), so its layers can't be "
            "kept: remove it, or write to another name"
        ) from None
