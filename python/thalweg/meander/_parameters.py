"""From the keywords of ``simulate`` to the core's options."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from thalweg._base._arrays import as_floats
from thalweg._base._errors import InputError
from thalweg._core import meander as core
from thalweg._types._centerline import Centerline
from thalweg._types._frame import frame_of
from thalweg._types._polygon import Polygon, polygon_in
from thalweg.meander._banks import erodibility_in, require_nearby, set_erodibility

_TREND = 100
"""The widths over which a trend is averaged."""


def _weighting(given: Mapping[str, Any], width: float) -> dict[str, float]:
    """The paper's values for the chosen weighting function, and those derived from the flow."""
    if given["weighting"] == "damped_cosine":
        values = {"omega": 0.0, "gamma": 1.0, "decay_length": 4 * width / math.log(2)}
        values["quarter_wavelength"] = 3 * width
    elif "quarter_wavelength" in given or given["phase"] != 0:
        raise InputError("quarter_wavelength and phase apply only to weighting 'damped_cosine'")
    else:
        values = {}

    if ("friction" in given) != ("depth" in given):
        raise InputError("friction and depth give the decay length together: one is missing")
    if "friction" in given:
        if "decay_length" in given:
            raise InputError("give decay_length, or friction and depth, not both")
        values["decay_length"] = core.decay_length_from(given["friction"], given["depth"])
    if "froude" in given:
        if "gamma" in given:
            raise InputError("give gamma or froude, not both")
        values["gamma"] = core.gamma_from(given["froude"])
    return values


def _rate_table(law: Any) -> list[list[float]]:
    table = as_floats("rate_law", law)
    if table.ndim != 2 or table.shape[1] != 2 or len(table) == 0:
        raise InputError(
            f"a rate_law table must have rows of (W/R, rate), not the shape {table.shape}"
        )
    return [[float(bend), float(rate)] for bend, rate in table]


def resolve(arguments: Mapping[str, Any], line: Centerline) -> dict[str, Any]:
    """Keywords with every default filled in, so that a later release repeats the run."""
    width, frame = line.width, frame_of(line)
    given = {name: value for name, value in arguments.items() if value is not None}
    parameters = _weighting(given, width) | given
    for name in ("friction", "depth", "froude"):
        parameters.pop(name, None)
    if not isinstance(arguments["rate_law"], str):
        parameters["rate_law"] = _rate_table(arguments["rate_law"])
    if "valley" in given:
        parameters["valley"] = polygon_in(frame, "the valley", given["valley"])
    if "erodibility" in given:
        parameters["erodibility"] = erodibility_in(frame, given["erodibility"])
        require_nearby(parameters["erodibility"], line.xy, width)
    options = core.resolve(core_options(parameters, width))
    filled = ("omega", "gamma", "decay_length", "spacing", "cutoff_distance")
    parameters |= {name: getattr(options, name) for name in filled}
    return {name: parameters[name] for name in arguments if name in parameters}


def core_options(parameters: Mapping[str, Any], width: float) -> core.MeanderOptions:
    options = core.MeanderOptions()
    options.width = width
    for name, value in parameters.items():
        if name == "erodibility":
            set_erodibility(options, value)
        elif isinstance(value, Polygon):
            options.set_valley(value.rings)
        elif name == "ends":
            options.ends = getattr(core.MeanderEnds, value)
        elif name == "rate_law":
            if value == "peaked":
                options.rate_law = core.peaked_rate_law()
            elif value != "linear":
                options.rate_law = [core.RatePoint(*row) for row in value]
        elif name == "widths":
            options.rate_scales_with_width = value == "trend"
            options.width_smoothing = _TREND * width if value == "trend" else None
        elif name != "weighting":
            setattr(options, name, value)
    return options


def _has_trend(line: Centerline) -> bool:
    """A smaller difference comes and goes with the stage of the river on the day of a survey."""
    parts = np.array_split(
        line.widths, int(np.clip(line.length / (2 * _TREND * line.width), 2, len(line)))
    )
    return bool(np.ptp([np.median(part) for part in parts]) > 0.15 * line.width)


def starting_options(parameters: Mapping[str, Any], line: Centerline) -> core.MeanderOptions:
    options = core_options(parameters, line.width)
    if parameters["widths"] == "local" or (parameters["widths"] == "trend" and _has_trend(line)):
        options.set_widths(line.widths)
    return options
