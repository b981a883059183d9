"""Finds the surveys in folders, files and layers, and gives each its date."""

import collections
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from thalweg._base import _files
from thalweg._base._errors import InputError, import_gis
from thalweg._base._files import PathLike, as_path
from thalweg._types._notes import note
from thalweg.io import _formats, _gdal, _gdal_paths, _objects
from thalweg.io._columns import index_of, listing, words_of
from thalweg.io._dates import Date, as_date, date_in_name
from thalweg.io._detect import is_raster, is_raster_folder
from thalweg.io._features import Features, Request, cells_of
from thalweg.io._held import Held, Opened, Readable, held
from thalweg.io._placeholders import select_points
from thalweg.io._shapes import read_shapes

Paths: TypeAlias = PathLike | Iterable[PathLike]
Surveys: TypeAlias = Readable | Iterable[Readable] | Mapping[Any, Any]

_SIDES = {
    **dict.fromkeys(("left", "lb", "lbank", "leftbank"), "left"),
    **dict.fromkeys(("right", "rb", "rbank", "rightbank"), "right"),
    **dict.fromkeys(("cl", "centerline", "centreline"), "centre"),
}
_DATE_WORDS = {"date", "datetime", "year", "yr", "time", "acquired", "fecha", "datum", "jahr"}
_OTHER_SUFFIXES = (".jp2", ".kml", ".fgb", ".gml", ".tab")
"""A folder's files in these formats are read too, which GDAL recognises without our table."""

_NO_SURVEYS = "there are no surveys: give a folder, or a list of files"
_GIVE_DATES = "give the dates, or the name of their column, with dates (--dates)"


class Source(NamedTuple):
    """A file, a layer, a band, or the features of one date in a layer."""

    path: Opened
    layer: str | None
    name: str
    side: str | None
    """This is "left" or "right" for a bank, and "centre" for what is named as a centerline."""

    date: Date | None = None
    features: Features | None = None
    band: int | None = None


def _side_in(name: str) -> str | None:
    words = words_of(name)
    letters = {"l": "left", "r": "right"} if {"bank", "banks"} & set(words) else {}
    sides = {(_SIDES | letters).get(word) for word in words} - {None}
    return sides.pop() if len(sides) == 1 else None


def is_folder(path: Path) -> bool:
    return path.is_dir() and path.suffix.lower() != ".gdb" and not is_raster_folder(path)


def _files_in(folder: Path, depth: int = 1) -> list[Path]:
    """List a folder's data in the order of their names, or else those of its subfolders."""

    def order(path: Path) -> str:
        return re.sub(r"\d+", lambda digits: digits[0].zfill(20), path.name.lower())

    def is_data(path: Path) -> bool:
        if path.is_dir():
            return not is_folder(path)
        entry = _formats.format_of(path, _formats.Format) if path.suffix else None
        is_known = entry not in (None, _formats.SAVED_RESULT)
        is_text = re.match("readme|licen[cs]e", path.name, re.IGNORECASE) is not None
        return (is_known or path.suffix.lower() in _OTHER_SUFFIXES) and not is_text

    entries = sorted(folder.iterdir(), key=order)
    entries = [path for path in entries if not path.name.startswith((".", "~$", "__"))]
    if (files := list(filter(is_data, entries))) or depth == 0:
        return files
    return [file for inner in filter(is_folder, entries) for file in _files_in(inner, depth - 1)]


def _as_paths(paths: Paths) -> list[Path]:
    is_one = isinstance(paths, str | bytes | os.PathLike) or not isinstance(paths, Iterable)
    listed: Any = [paths] if is_one else paths
    given = list(map(as_path, listed))
    if not given or (isinstance(paths, str) and not paths):
        raise InputError(_NO_SURVEYS)
    return given


def survey_files(paths: Paths) -> list[Path]:
    """List the files that may hold surveys."""
    files = []
    for path in _as_paths(paths):
        with _files.reading(path, may_be_folder=True):
            found = _files_in(path) if is_folder(path) else [path]
            if not found:
                raise InputError("this folder has no masks, GIS files or tables")
        files += found
    return files


def _named(path: Opened, layer: str | None, name: str) -> Source:
    return Source(path, layer, name, _side_in(name))


def _with_date(source: Source, name: str) -> Source:
    try:
        return source._replace(date=date_in_name(name))
    except InputError as error:
        raise InputError(
            f"{source.path}: {error}: use names such as 1987-10-12, or {_GIVE_DATES}"
        ) from None


def _dated_layers(path: Opened) -> list[Source]:
    """List the layers of a GeoPackage or a geodatabase, if several have dates in their names."""
    if isinstance(path, Held) or path.suffix.lower() not in (".gpkg", ".gdb"):
        return []
    try:
        with _gdal_paths.readable(path) as plain:
            layers = import_gis("pyogrio", "a GIS file").list_layers(str(plain))
    except (RuntimeError, UnicodeError):  # The reader will name the fault.
        return []
    sources = [_named(path, str(name), str(name)) for name, kind in layers if kind]
    if len(sources) < 2:
        return []
    sources = [_with_date(source, source.name) for source in sources]
    return sources if sum(source.date is not None for source in sources) > 1 else []


def _bands(path: Opened) -> list[Source]:
    """List the bands of a stack of masks."""
    if isinstance(path, Held):
        names = _objects.band_names(path)
    else:
        names = _gdal.stacked_bands(path) if is_raster(path) else []
    bands = [Source(path, None, name, None, band=k) for k, name in enumerate(names, 1)]
    return bands if len(bands) > 1 else []


def _dates_of_rows(features: Features, column: int) -> list[Date]:
    cells = cells_of(features, column)
    dates = {}
    for cell in dict.fromkeys(cells):
        try:
            dates[cell] = as_date(float(cell) if _is_fraction(cell, cells) else cell)
        except InputError as error:
            where = f"column {features.names[column]!r}, row {cells.index(cell) + 1}"
            raise InputError(f"{where}: {error}") from None
    return [dates[cell] for cell in cells]


def _is_fraction(cell: str, cells: Sequence[str]) -> bool:
    """Tell 1987.05 for a decimal year, if the column has others that can't end in a month."""
    decimal = re.compile(r"\d{4}\.(?!(0[1-9]|1[0-2]?)$)\d+")
    return re.fullmatch(r"\d{4}\.\d\d", cell) is not None and any(map(decimal.fullmatch, cells))


def _date_column(features: Features) -> int:
    """Find the column of dates. Of several that agree on the years, the finest is taken."""
    named = [i for i, name in enumerate(features.names) if _DATE_WORDS & set(words_of(name))]
    if not named:
        raise InputError(
            f"it has no date in its name or in its columns, {listing(features.names)}: "
            + _GIVE_DATES
        )
    found = {}
    for column in named:
        try:
            found[column] = _dates_of_rows(features, column)
        except InputError:
            if any(re.search(r"\d{4}", cell) for cell in cells_of(features, column)):
                raise
    if len({tuple(int(date.time) for date in dates) for dates in found.values()}) > 1 or (
        len({tuple(dates) for dates in found.values() if not dates[0].is_bare_year}) > 1
    ):
        names = listing([features.names[column] for column in found])
        raise InputError(f"ambiguous columns: the dates could be {names}; {_GIVE_DATES}")
    return min(found, key=lambda column: found[column][0].is_bare_year, default=named[0])


def _sides_of_rows(features: Features) -> list[str | None] | None:
    """Find a column that tells left banks from right ones."""
    for column, name in enumerate(features.names):
        if {"side", "bank", "banks", "name", "type"} & set(words_of(name)):
            cells = cells_of(features, column)
            side_of = {cell: _side_in(f"bank {cell}") for cell in set(cells)}
            if {"left", "right"} <= set(side_of.values()):
                return [side_of[cell] for cell in cells]
    return None


def _selected(features: Features, rows: Sequence[int]) -> Features:
    if features.rows is None:
        return select_points(features, np.array(rows, dtype=np.intp))
    kept = np.flatnonzero(np.isin(features.rows, rows))
    parts = [features.parts[k] for k in kept]
    return features._replace(parts=parts, rows=features.rows[kept], heights=None)


def by_side(source: Source, features: Features) -> list[Source]:
    """Split the features into banks, if a column names their sides."""
    rows = range(len(features.parts[0])) if features.rows is None else np.unique(features.rows)
    if (sides := _sides_of_rows(features)) is None:
        return [source._replace(features=features)]
    groups = collections.defaultdict(list)
    for row in rows:
        groups[sides[row]].append(int(row))
    return [source._replace(side=s, features=_selected(features, r)) for s, r in groups.items()]


def _by_attribute(source: Source, request: Request, wanted: str | None) -> list[Source]:
    with _formats.reading(source.path):
        if is_raster(source.path):
            raise InputError(f"it has no date in its name, and a mask has no column: {_GIVE_DATES}")
        features = read_shapes(source.path, request)
        column = _date_column(features) if wanted is None else index_of(features.names, wanted)
        groups = collections.defaultdict(list)
        for row, date in enumerate(_dates_of_rows(features, column)):
            groups[date].append(row)
    note(f"took the dates from column {features.names[column]!r}")
    parts = {date: _selected(features, rows) for date, rows in groups.items()}
    return [source._replace(date=d, features=part) for d, part in parts.items() if part.parts]


def _folder_of(source: Source) -> Path:
    return Path() if isinstance(source.path, Held) else source.path.resolve().parent


def _with_given_dates(sources: list[Source], dates: Sequence[object]) -> list[Source]:
    """Give a date to each file in turn, or to each pair of banks."""

    def survey_of(number: int) -> object:
        source = sources[number]
        words = [w for w in words_of(source.name) if w not in (*_SIDES, "l", "r")]
        return number if source.side is None else (_folder_of(source), *words)

    keys = list(map(survey_of, range(len(sources))))
    if len(dates) == len(sources):
        keys = list(range(len(sources)))
    surveys = list(dict.fromkeys(keys))
    if len(dates) != len(surveys):
        names = listing([sources[keys.index(key)].name for key in surveys[:20]])
        raise InputError(f"there are {len(dates)} dates for {len(surveys)} survey(s): {names}")
    date_of = dict(zip(surveys, map(as_date, dates), strict=True))
    return [source._replace(date=date_of[key]) for source, key in zip(sources, keys, strict=True)]


def _with_dates_in_names(sources: list[Source]) -> list[Source]:
    """Take the dates from the files' names, or else from those of their folders."""
    dated = [_with_date(source, source.name) for source in sources]
    folders = list(map(_folder_of, sources))
    if any(source.date for source in dated) or len(set(folders)) == 1:
        return dated
    return [_with_date(s, folder.name) for s, folder in zip(sources, folders, strict=True)]


def _keyed(surveys: Mapping[Any, Any], layer: str | None) -> Iterator[Source]:
    """Take each key for a date, or else for the name of a file. A tuple is a pair of banks."""
    for key, value in surveys.items():
        is_pair = isinstance(value, tuple) and len(value) == 2
        for side, part in zip(("left", "right"), value, strict=True) if is_pair else [("", value)]:
            name = f"{key} {side}".strip()
            found = _formats.as_source(part)
            source = _named(
                Held(found.value, name) if isinstance(found, Held) else found, layer, name
            )
            source = _with_date(source, name) if isinstance(key, str) else source
            yield source if source.date else source._replace(date=as_date(key))


def _listed(paths: Any) -> list[Opened]:
    """List the files and the objects. Each item of a list is a survey, even if it is a geometry."""
    is_one = isinstance(paths, str | bytes | os.PathLike) or not isinstance(paths, Iterable)
    if is_one or (held(paths) and not isinstance(paths, list | tuple | np.ndarray)):
        items = [paths]
    else:
        items = list(paths)
    if not items or (isinstance(paths, str) and not paths):
        raise InputError(_NO_SURVEYS)
    return [
        Held(each.value, f"item {k}") if isinstance(each, Held) and len(items) > 1 else each
        for k, each in enumerate(map(_formats.as_source, items), 1)
    ]


def dated_sources(paths: Surveys, dates: object, request: Request) -> list[Source]:
    """Find the surveys. ``dates`` is None, the name of a column, or a date for each survey."""
    if isinstance(paths, Mapping) and paths and not held(paths):
        if dates is not None:
            raise InputError("dates doesn't apply to a dictionary, whose keys are the dates")
        return list(_keyed(paths, request.layer))
    given = _listed(paths)
    files: list[Opened] = []
    for each in given:
        files += [each] if isinstance(each, Held) else survey_files(each)
    sources = [_named(f, request.layer, f.name if isinstance(f, Held) else f.stem) for f in files]
    bands = _bands(files[0]) if len(files) == 1 else []
    if isinstance(dates, str):
        return [part for source in sources for part in _by_attribute(source, request, dates)]
    if dates is not None:
        if not isinstance(dates, Iterable) or np.ndim(np.array(dates, dtype=object)) > 1:
            raise InputError(f"dates must be a list of dates or a column's name, not {dates!r}")
        return _with_given_dates(bands or sources, list(dates))
    if len(files) > 1:
        sources = _with_dates_in_names(sources)
    elif bands:
        sources = [_with_date(band, band.name) for band in bands]
    elif request.layer is None:
        sources = _dated_layers(files[0]) or sources

    # A folder may hold other things, such as the sites. A file that was asked for must be read.
    if any(source.date for source in sources):
        others = [s for s in sources if not s.date and (len(files) == 1 or s.path not in given)]
        if others:
            note(f"left out what has no date in its name: {listing([s.name for s in others])}")
        sources = [source for source in sources if source not in others]
    return [
        part
        for source in sources
        for part in ([source] if source.date else _by_attribute(source, request, None))
    ]
