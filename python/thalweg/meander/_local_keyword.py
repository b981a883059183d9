"""Checks the keyword ``local_rates`` of ``simulate``, and converts it for the core."""

import copy
from collections.abc import Mapping
from typing import Any

import numpy as np

from thalweg._base._arrays import as_floats, as_number, as_points
from thalweg._base._errors import InputError
from thalweg._core import meander as core
from thalweg._types._centerline import Centerline, wrap_centerline
from thalweg._types._frame import Frame, frame_of

_COLUMNS = ("factor", "drift", "shift")
_NUMBERS = ("persistence", "survey_error")


class _ListedRates(dict[str, Any]):
    """Holds local rates as lists, which are too long to print."""

    def __repr__(self) -> str:
        return f"<local rates at {len(self['line']):,} points>"


def copy_for_users(keywords: dict[str, Any]) -> dict[str, Any]:
    """Copy keywords, with local rates as plain values, since scripts store a fit's as JSON."""
    copied = copy.deepcopy(keywords)
    if rates := keywords.get("local_rates"):
        lists = {name: rates[name].tolist() for name in _COLUMNS}
        place = {"line": rates["line"].xy.tolist(), "crs": rates["line"].crs}
        copied["local_rates"] = _ListedRates(rates | lists | place)
    return copied


def local_rates_on(line: Centerline, given: object) -> dict[str, Any]:
    """Check local rates, and bring them into the coordinates of the starting ``line``."""
    if not isinstance(given, Mapping) or given.keys() - {"crs"} != {"line", *_COLUMNS, *_NUMBERS}:
        raise InputError(
            "local_rates must be a dict of line, factor, drift, shift, persistence and "
            "survey_error, as a calibration's parameters hold it"
        )
    survey, frame = given["line"], frame_of(line)
    if not isinstance(survey, Centerline):
        survey = wrap_centerline(as_points("the line of local_rates", survey), line.width, Frame())
    source = frame_of(survey) if survey.crs else Frame(given.get("crs"), given.get("crs"))
    xy = frame.adopt("the line of local_rates", survey.xy, source) if line.crs else survey.xy
    columns = {name: as_floats(f"the {name} of local_rates", given[name]) for name in _COLUMNS}
    for name, values in columns.items():
        if values.shape != (len(xy),):
            raise InputError(f"the {name} of local_rates needs a value for each point of its line")
    # The drift and the shift describe one survey. Either line may be the longer.
    survey = wrap_centerline(xy, survey.width, frame)
    gap = min(
        np.median(a.distance_to(b.xy[:: len(b) // 100 + 1]))
        for a, b in ((survey, line), (line, survey))
    )
    if gap > 0.02 * line.width:
        columns |= {"drift": np.zeros(len(xy)), "shift": np.zeros(len(xy))}
    numbers = {name: as_number(f"the {name} of local_rates", given[name]) for name in _NUMBERS}
    return {"line": survey, **columns, **numbers}


def core_local_rates(rates: Mapping[str, Any]) -> core.LocalRates:
    return core.LocalRates(rates["line"].xy, *(rates[name] for name in (*_COLUMNS, *_NUMBERS)))
