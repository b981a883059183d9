"""Reads named points, lines and polygons."""

import collections
from collections.abc import Sequence

import numpy as np

from thalweg._base._arrays import Floats, as_points
from thalweg._base._errors import InputError
from thalweg._types._frame import LOOKS_LIKE_DEGREES, looks_like_degrees, project_to_metres
from thalweg._types._notes import collects_notes, note
from thalweg._types._sites import Site, Sites, wrap_sites
from thalweg.io._columns import index_of, words_of
from thalweg.io._features import Features, Request, cells_of
from thalweg.io._formats import reading
from thalweg.io._held import Readable
from thalweg.io._shapes import read_shapes

_NAME_WORDS = ("name", "nombre", "nome", "nom", "site", "label", "title", "place", "id")
"""The column of names is the first with one of these words, which are tried in this order."""


def _name_column(features: Features) -> int | None:
    words = [words_of(name) for name in features.names]
    for wanted in _NAME_WORDS:
        found = [i for i, each in enumerate(words) if wanted in each and any(cells_of(features, i))]
        if found:
            return min(found, key=lambda i: len(words[i]))
    return None


def _names(features: Features, rows: Sequence[int], wanted: str | None) -> list[str]:
    """Name each row. A row without a name gets its number, and a repeated name gets it too."""
    column = _name_column(features) if wanted is None else index_of(features.names, wanted)
    if column is None:
        if len(rows) > 1:
            note("numbered the sites in their order: names (--site-names) can give a column")
        return [str(row + 1) for row in rows]
    cells = cells_of(features, column)
    names = [cells[row] or str(row + 1) for row in rows]
    counts = collections.Counter(names)
    return [
        name if counts[name] == 1 else f"{name} ({row + 1})"
        for name, row in zip(names, rows, strict=True)
    ]


@collects_notes
def read_sites(
    path: Readable,
    *,
    names: str | None = None,
    crs: object = None,
    layer: str | None = None,
    columns: Sequence[str] | None = None,
) -> Sites:
    """Read the places whose chance of being reached by a river is wanted.

    Each feature of a GIS file is a site, be it a point, a line or a polygon. So is each row of a
    table, which has x and y or a WKT geometry.

    Parameters
    ----------
    path : str, path or object
        The file, whose suffix picks the format. docs/files.md lists them. It can also be
        a GeoDataFrame, a geometry or a pandas table, as in docs/python-types.md.
    names : str, optional
        The column of names. By default it is one called name, site, label or id.
    crs : str, int or pyproj.CRS, optional
        A coordinate system that overrides the file's. Without either, the sites are in the river's.
    layer : str, optional
        The layer or the sheet to read, if the file has several.
    columns : pair of str, optional
        The names of the columns of x and y in a table.

    Returns
    -------
    Sites
        The places with their names, for ``meander.forecast``.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("sites.csv").write_text("name,lon,lat\\nbridge,-65.01,-14.87")
    >>> read_sites("sites.csv").names
    ('bridge',)
    """
    if not isinstance(names, str | None):
        raise InputError(f"names must be the name of a column, not {names!r}")
    with reading(path) as source:
        features = read_shapes(source, Request("any", crs, layer, columns, ("sites", "site")))
        given = as_points("the sites", np.concatenate(features.parts))
        if len(given) == 0:
            raise InputError("there are no sites in it")
        if features.crs is None and looks_like_degrees(given):
            raise InputError(LOOKS_LIKE_DEGREES.replace("--crs", "--site-crs"))
        xy, frame = project_to_metres(given, features.crs)
        rows = np.arange(len(xy)) if features.rows is None else features.rows
        sizes = [1] * len(xy) if features.rows is None else list(map(len, features.parts))
        by_row: dict[int, list[Floats]] = collections.defaultdict(list)
        for row, part in zip(rows.tolist(), np.split(xy, np.cumsum(sizes)[:-1]), strict=True):
            by_row[row].append(part)
        order = sorted(by_row)
        named = zip(_names(features, order, names), order, strict=True)
        return wrap_sites([Site(name, by_row[row], frame) for name, row in named])
