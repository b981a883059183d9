"""Tells from their names which columns hold coordinates and widths."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from thalweg._base._errors import InputError
from thalweg.io._units import without_unit
from thalweg.io._units import words_of as words_of

_DEGREES = {"lon": "lat", "long": "lat", "lng": "lat", "longitude": "latitude"}
_Y_NAME_OF = {"x": "y", "easting": "northing", "east": "north", "e": "n"} | _DEGREES
_Y_NAME_OF |= {"xcoord": "ycoord", "utmx": "utmy"}
_EASTWARD = {*_DEGREES, "easting", "east"}
_NORTHWARD = {*_DEGREES.values(), "northing", "north"}

# These words may stand beside "x" or "width" in a name without making it that of something else.
_COORDINATE_QUALIFIERS = {
    "centerline",
    "centreline",
    "cl",
    "coord",
    "point",
    "utm",
    "dd",
    "deg",
    "degrees",
}
_WIDTH_QUALIFIERS = {"channel", "river", "bankfull"}


class Coordinates(NamedTuple):
    x: int
    y: int
    in_degrees: bool


def listing(names: Sequence[str]) -> str:
    return ", ".join(repr(name) for name in names if name) or "none"


def _without_brackets(name: str) -> str:
    return re.sub(r"\s*[(\[].*", "", name).lower()


def index_of(names: Sequence[str], wanted: str) -> int:
    """Find a column by its exact name, or else in any letter case, or else without its unit."""
    lower = wanted.lower()
    for spelling, target in ((str, wanted), (str.lower, lower), (_without_brackets, lower)):
        found = [i for i, name in enumerate(names) if spelling(name) == target]
        if len(found) > 1:
            raise InputError(f"ambiguous columns: {len(found)} are named {wanted!r}")
        if found:
            return found[0]
    raise InputError(f"there is no column {wanted!r}; the columns are {listing(names)}")


def _chosen_pair(names: Sequence[str], chosen: Sequence[str]) -> Coordinates:
    is_pair = isinstance(chosen, list | tuple) and len(chosen) == 2
    if not is_pair or not all(isinstance(name, str) for name in chosen):
        raise InputError(f"columns must be the two names of x and y, not {chosen!r}")
    x, y = (index_of(names, name) for name in chosen)
    first, second = (set(without_unit(names[column])) for column in (x, y))
    # A column called y may be chosen as x on purpose, since surveyors' x points north.
    if first & _NORTHWARD and second & _EASTWARD:
        x, y, first = y, x, second
    return Coordinates(x, y, not first.isdisjoint(_DEGREES))


def _matching_pairs(names: Sequence[str]) -> list[Coordinates]:
    """List the pairs of columns that are named as x and y, and only the plainest if any is."""
    words = [without_unit(name) for name in names]
    pairs: list[Coordinates] = []
    plain: list[Coordinates] = []
    for x, x_words in enumerate(words):
        for word in filter(_Y_NAME_OF.__contains__, x_words):
            y_names = {_Y_NAME_OF[word], *(("lat", "latitude") if word in _DEGREES else ())}
            wanted = [[y_name if w == word else w for w in x_words] for y_name in y_names]
            for y in (y for y, other in enumerate(words) if other in wanted):
                pairs.append(Coordinates(x, y, word in _DEGREES))
                if set(x_words) - {word} <= _COORDINATE_QUALIFIERS:
                    plain.append(pairs[-1])
    return plain or pairs


def names_coordinates(cells: Sequence[str]) -> bool:
    """Tell whether a row names x and y. A bare E and N don't count, as they may be hemispheres."""
    return any(cells[x].upper() != "E" for x, _, _ in _matching_pairs(cells))


def names_shapes(cells: Sequence[str]) -> bool:
    """Tell whether a row names x and y, or a column of geometries."""
    is_geometry = (cell.lower() in ("wkt", "geometry", "geom") for cell in cells)
    return any(is_geometry) or names_coordinates(cells)


def find_coordinates(names: Sequence[str], chosen: Sequence[str] | None) -> Coordinates:
    """Find the columns of x and y: the ``chosen`` ones, or the one pair whose names match."""
    if chosen is not None:
        return _chosen_pair(names, chosen)
    candidates = _matching_pairs(names)
    if len(candidates) == 1:
        return candidates[0]
    advice = "name two with columns (--columns X Y)"
    if candidates:
        shown = " or ".join(f"({names[x]!r}, {names[y]!r})" for x, y, _ in candidates)
        raise InputError(f"ambiguous columns: the coordinates could be {shown}; {advice}")
    raise InputError(f"can't tell which of the columns {listing(names)} are x and y: {advice}")


def find_width(names: Sequence[str]) -> int | None:
    words = [set(without_unit(name)) - _WIDTH_QUALIFIERS for name in names]
    plain = [i for i, key in enumerate(words) if key in ({"width"}, {"w"}, {"widths"})]
    if len(plain) > 1:
        shown = listing([names[i] for i in plain])
        raise InputError(
            f"ambiguous columns: the width could be {shown}; name one with width (--width)"
        )
    return plain[0] if plain else None
