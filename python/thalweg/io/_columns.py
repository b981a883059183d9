"""Tells from their names which columns hold coordinates and widths."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from thalweg._base._errors import InputError

METRES_IN = {"m": 1.0, "meters": 1.0, "metres": 1.0, "km": 1000.0, "cm": 0.01}
METRES_IN |= {"ft": 0.3048, "feet": 0.3048}

_DEGREES = {"lon": "lat", "long": "lat", "lng": "lat", "longitude": "latitude"}
_Y_NAME_OF = {"x": "y", "easting": "northing", "east": "north", "e": "n"} | _DEGREES
_Y_NAME_OF |= {"xcoord": "ycoord", "utmx": "utmy"}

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


def words_of(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def _key_words(name: str) -> list[str]:
    """Split a name into words, and drop units and remarks in brackets."""
    return [word for word in words_of(re.sub(r"[(\[].*", "", name)) if word not in METRES_IN]


def unit_of(name: str) -> float:
    """Give the metres in the unit that a column's name mentions, or 1 if it mentions none."""
    return next((METRES_IN[word] for word in words_of(name) if word in METRES_IN), 1.0)


def listing(names: Sequence[str]) -> str:
    return ", ".join(repr(name) for name in names if name) or "none"


def index_of(names: Sequence[str], wanted: str) -> int:
    for spelling in (str, str.lower):
        found = [i for i, name in enumerate(names) if spelling(name) == spelling(wanted)]
        if len(found) > 1:
            raise InputError(f"ambiguous columns: {len(found)} are named {wanted!r}")
        if found:
            return found[0]
    raise InputError(f"there is no column {wanted!r}; the columns are {listing(names)}")


def find_coordinates(names: Sequence[str], chosen: Sequence[str] | None) -> Coordinates:
    """Find the columns of x and y: the ``chosen`` ones, or the one pair whose names match."""
    words = [_key_words(name) for name in names]
    if chosen is not None:
        is_pair = isinstance(chosen, list | tuple) and len(chosen) == 2
        if not is_pair or not all(isinstance(name, str) for name in chosen):
            raise InputError(f"columns must be the two names of x and y, not {chosen!r}")
        x, y = (index_of(names, name) for name in chosen)
        return Coordinates(x, y, any(word in _DEGREES for word in words[x]))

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
    candidates = plain or pairs
    if len(candidates) == 1:
        return candidates[0]
    advice = "name two with columns (--columns X Y)"
    if candidates:
        shown = " or ".join(f"({names[x]!r}, {names[y]!r})" for x, y, _ in candidates)
        raise InputError(f"ambiguous columns: the coordinates could be {shown}; {advice}")
    raise InputError(f"can't tell which of the columns {listing(names)} are x and y: {advice}")


def find_width(names: Sequence[str]) -> int | None:
    words = [set(_key_words(name)) - _WIDTH_QUALIFIERS for name in names]
    plain = [i for i, key in enumerate(words) if key in ({"width"}, {"w"}, {"widths"})]
    if len(plain) > 1:
        shown = listing([names[i] for i in plain])
        raise InputError(
            f"ambiguous columns: the width could be {shown}; name one with width (--width)"
        )
    return plain[0] if plain else None
