"""Tells from a column's name which unit of length its values are in."""

import re

from thalweg._base._errors import InputError
from thalweg._types._notes import note

_FOOT = 0.3048
_US_SURVEY_FOOT = 1200 / 3937

_SPELLINGS = {
    0.001: "mm millimeter millimeters millimetre millimetres",
    0.01: "cm centimeter centimeters centimetre centimetres",
    0.1: "dm decimeter decimeters decimetre decimetres",
    1.0: "m meter meters metre metres metros metri mtr mtrs",
    1000.0: "km kms kilometer kilometers kilometre kilometres",
    _FOOT / 12: "inch inches",
    _FOOT: "ft foot feet ift",
    _US_SURVEY_FOOT: "ftus usft sft",
    3 * _FOOT: "yd yds yard yards",
    6 * _FOOT: "fathom fathoms",
    66 * _FOOT: "chains",
    660 * _FOOT: "furlong furlongs",
    5280 * _FOOT: "mi mile miles",
    1852.0: "nmi",
}
_METRES_IN = {word: metres for metres, words in _SPELLINGS.items() for word in words.split()}
_GRID_UNITS = {"px", "pix", "pixel", "pixels", "cells"}
_ANGLES = {"deg", "degree", "degrees", "dd", "arcsec"}

# A word in brackets is taken for a unit unless it is one of these.
_REMARKS = re.compile(
    "bankfull|bf|wetted|wet|active|channel|river|water|top|bottom|bed|surface|total|full|mean|"
    "median|average|avg|min|max|approx|est|[a-z]{3,}ed|raw|smooth|field|survey|gps|lidar|landsat|"
    "optional|new|old|utm|local|grid|map|east|north|easting|northing|lon|lat|long|[enwxy]"
)
_JOINED_UNIT = re.compile(r"\b(width|easting|northing|x|y)(m|km|cm|ft|yd|px)\b")


def words_of(name: str) -> list[str]:
    """Split a name into words in lower case, at punctuation, digits and capital letters."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()
    return re.findall(r"[^\W\d_]+|\d+", spaced)


def _words_and_units(name: str) -> list[str]:
    return _JOINED_UNIT.sub(r"\1 \2", " ".join(words_of(name))).split()


def is_unit(text: str) -> bool:
    """Tell whether a cell holds only a unit, as those of a row beneath the header may."""
    words = set(words_of(text)) - {"us", "survey"}
    return words <= {*_METRES_IN, *_GRID_UNITS, *_ANGLES}


def without_unit(name: str) -> list[str]:
    """Split a name into words, and drop its unit and any remark in brackets."""
    words = _words_and_units(re.sub(r"[(\[].*", "", name))
    dropped = {*_METRES_IN, *_GRID_UNITS, "in", "us"}
    return [word for word in words if word not in dropped]


def stated_unit(name: str) -> float | None:
    """Give the metres in the unit of length that a name mentions, or None if there is none."""
    words = _words_and_units(name)
    metres = next((_METRES_IN[word] for word in reversed(words) if word in _METRES_IN), None)
    if metres == _FOOT and {"us", "survey"} & set(words):
        return _US_SURVEY_FOOT
    if metres == 5280 * _FOOT and "nautical" in words:
        return _METRES_IN["nmi"]
    return _METRES_IN["inch"] if metres is None and words[-1:] == ["in"] else metres


def unknown_unit(name: str) -> str | None:
    """Give what stands as the unit in a name, if it isn't a length that we can convert."""
    if stated_unit(name) is not None:
        return None
    if unit := next((w for w in _words_and_units(name) if w in _GRID_UNITS | _ANGLES), None):
        return unit
    bracket = re.search(r"[(\[]\s*(?:in )?([^\W\d_]+|['\"°%])\.?\s*[)\]]", name)
    return bracket[1] if bracket and not _REMARKS.fullmatch(bracket[1].lower()) else None


def is_angle(unit: str) -> bool:
    return unit in _ANGLES or unit == "°"


def metres_in_width_unit(name: str) -> float:
    """Give the metres in the unit of a column of widths, which is 1 if it states none."""
    if unit := unknown_unit(name):
        raise InputError(
            f"column {name!r} is in {unit!r}, which can't be converted to metres: give a number "
            "with width (--width), or convert the column and name it 'width (m)'"
        )
    metres = stated_unit(name) or 1.0
    if metres != 1:
        note(f"converted column {name!r} to metres")
    return metres
