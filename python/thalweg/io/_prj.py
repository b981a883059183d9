"""Finds a table's coordinate system in a .prj file beside it."""

from collections.abc import Iterable
from pathlib import Path

from thalweg._base._errors import InputError
from thalweg._types._frame import parse_crs
from thalweg._types._notes import note
from thalweg.io._table import decode

LOCAL_WKT = 'LOCAL_CS["Local",UNIT["metre",1]]'

_FORMATS_WITH_PRJ = (".shp", ".asc", ".bil", ".flt", ".sdat")


def _beside(path: Path, suffixes: Iterable[str]) -> Path | None:
    """Find a file with the same stem and one of these suffixes, in any usual letter case."""
    spellings = (s for each in suffixes for s in (each, each.lower(), each.upper(), each.title()))
    return next(filter(Path.is_file, (path.with_name(path.stem + s) for s in spellings)), None)


def prj_by_stem(table: Path) -> Path | None:
    """Find river.prj beside river.csv, as GDAL names it, unless it is that of another file."""
    return None if _beside(table, _FORMATS_WITH_PRJ) else _beside(table, [".prj"])


def _read(side_file: Path) -> str | None:
    try:
        text = decode(side_file.read_bytes()).strip()
        if text:
            parse_crs(text)
    except InputError:
        raise InputError(
            f"{side_file.name} doesn't hold a coordinate system: give one with crs (--crs)"
        ) from None
    return text or None


def crs_beside(table: Path | None, implied: str | None) -> str | None:
    """Give the system in river.csv.prj or river.prj, or else the one that the table implies."""
    if table is None:
        return implied
    if side_file := _beside(table, [f"{table.suffix}.prj", f"{table.suffix.lower()}.PRJ"]):
        return _read(side_file) or implied
    if (side_file := prj_by_stem(table)) and (stated := _read(side_file)):
        # Longitudes and latitudes can't be in a projection, but they can be on another datum.
        return stated if implied is None or parse_crs(stated).is_geographic else implied
    owner = _beside(table, _FORMATS_WITH_PRJ)
    if implied is None and owner and (side_file := _beside(table, [".prj"])):
        note(
            f"ignored {side_file.name}, which belongs to {owner.name}: if the table is in that "
            "system too, give it with crs (--crs)"
        )
    return implied
