"""Checks the keyword ``local_rates`` of ``simulate``, and converts it for the core."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from thalweg._base._arrays import as_floats, as_number
from thalweg._base._errors import InputError
from thalweg._core import meander as core
from thalweg._types._centerline import Centerline, as_centerline, wrap_centerline
from thalweg._types._frame import frame_of

_COLUMNS = ("factor", "drift", "shift")
_NUMBERS = ("persistence", "survey_error")


def local_rates_on(line: Centerline, given: object) -> dict[str, Any]:
    """Check local rates, and bring them into the coordinates of the starting ``line``."""
    if not isinstance(given, Mapping) or given.keys() != {"line", *_COLUMNS, *_NUMBERS}:
        raise InputError(
            "local_rates must be a dict of line, factor, drift, shift, persistence and "
            "survey_error, as a calibration's parameters hold it"
        )
    own, frame = as_centerline("the line of local_rates", given["line"]), frame_of(line)
    xy = frame.adopt("the line of local_rates", own.xy, frame_of(own)) if line.crs else own.xy
    columns = {name: as_floats(f"the {name} of local_rates", given[name]) for name in _COLUMNS}
    for name, values in columns.items():
        if values.shape != (len(xy),):
            raise InputError(f"the {name} of local_rates needs a value for each point of its line")
    # The drift and the shift describe one survey. Either line may be the longer.
    own = wrap_centerline(xy, own.width, frame)
    gap = min(
        np.median(a.distance_to(b.xy[:: len(b) // 100 + 1])) for a, b in ((own, line), (line, own))
    )
    if gap > 0.02 * line.width:
        columns |= {"drift": np.zeros(len(xy)), "shift": np.zeros(len(xy))}
    numbers = {name: as_number(f"the {name} of local_rates", given[name]) for name in _NUMBERS}
    return {"line": own, **columns, **numbers}


def core_local_rates(rates: Mapping[str, Any]) -> core.LocalRates:
    return core.LocalRates(rates["line"].xy, *(rates[name] for name in (*_COLUMNS, *_NUMBERS)))
