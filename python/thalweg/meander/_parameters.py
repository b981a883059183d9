"""Converts the keywords of ``simulate`` to the core's options."""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from thalweg._base._arrays import as_floats
from thalweg._base._errors import InputError
from thalweg._core import meander as core
from thalweg._types._centerline import Centerline
from thalweg._types._frame import frame_of
from thalweg._types._polygon import polygon_in
from thalweg.meander._banks import core_erodibility, erodibility_in, require_nearby
from thalweg.meander._bed import BED_KEYWORDS, deposition_options, plain_aggradation
from thalweg.meander._bluffs import DEM_KEYWORDS, real_valley
from thalweg.meander._local_keyword import core_local_rates, local_rates_on

Keywords: TypeAlias = dict[str, Any]
"""These are keywords of ``simulate``, whose signature gives their types. Users pass them with
``**`` and read them back as ``parameters``, so they stay a plain dictionary."""

_TREND_LENGTH = 100
"""The downstream trend in width is an average over this many channel widths."""


def _weighting(given: Keywords, width: float) -> dict[str, float]:
    """Give the paper's defaults for the chosen weighting, and the values that the flow sets."""
    if given["weighting"] == "damped_cosine":
        values = {"omega": 0.0, "gamma": 1.0, "decay_length": 4 * width / math.log(2)}
        values["quarter_wavelength"] = 3 * width
    elif "quarter_wavelength" in given or given["phase"] != 0:
        raise InputError("quarter_wavelength and phase apply only to weighting 'damped_cosine'")
    else:
        values = {}

    if "friction" in given and "depth" not in given:
        raise InputError("friction and depth give the decay length together: depth is missing")
    if "friction" in given:
        if "decay_length" in given:
            raise InputError("give decay_length, or friction and depth, not both")
        values["decay_length"] = core.decay_length_from(given["friction"], given["depth"])
    if "froude" in given:
        if "gamma" in given:
            raise InputError("give gamma or froude, not both")
        values["gamma"] = core.gamma_from(given["froude"])
    return values


def _rate_table(law: ArrayLike) -> list[list[float]]:
    table = as_floats("rate_law", law)
    if table.ndim != 2 or table.shape[1] != 2 or len(table) == 0:
        raise InputError(
            f"a rate_law table must have rows of (W/R, rate), not the shape {table.shape}"
        )
    return [[float(bend), float(rate)] for bend, rate in table]


def _check_bed(given: Keywords, width: float) -> None:
    bed = {name: given[name] for name in BED_KEYWORDS if name in given}
    # A depth that sets the decay length may be any positive number, until deposits are built.
    if "friction" in given and bed["depth"] > width:
        del bed["depth"]
    if bed:
        deposition_options(bed, width)


def resolve(arguments: Keywords, line: Centerline) -> Keywords:
    """Check the keywords and fill in every default, so that a later release repeats the run."""
    width, frame = line.width, frame_of(line)
    given = {name: value for name, value in arguments.items() if value is not None}
    parameters: Keywords = _weighting(given, width) | given
    for name in ("friction", "froude"):
        parameters.pop(name, None)
    if "aggradation_rate" in given:
        parameters["aggradation_rate"] = plain_aggradation(given["aggradation_rate"])
    _check_bed(given, width)
    if not isinstance(arguments["rate_law"], str):
        parameters["rate_law"] = _rate_table(arguments["rate_law"])
    if "valley" in given:
        parameters["valley"] = polygon_in(frame, "the valley", given["valley"])
    if "erodibility" in given:
        parameters["erodibility"] = erodibility_in(frame, given["erodibility"])
        require_nearby(parameters["erodibility"], line.xy, width)
    if ground := {name: parameters.pop(name) for name in DEM_KEYWORDS if name in given}:
        valley = real_valley(line, parameters.get("erodibility"), **ground)
        parameters |= valley.keywords(given, width)
    if "local_rates" in given:
        parameters["local_rates"] = local_rates_on(line, given["local_rates"])
    options = core.resolve(core_options(parameters, width))
    filled = ("omega", "gamma", "decay_length", "spacing", "cutoff_distance")
    parameters |= {name: getattr(options, name) for name in filled}
    return {name: parameters[name] for name in arguments if name in parameters}


def core_options(parameters: Keywords, width: float) -> core.MeanderOptions:
    options = core.MeanderOptions(width=width)
    for name, value in parameters.items():
        if name == "erodibility":
            options.erodibility = core_erodibility(value)
        elif name == "local_rates":
            options.local_rates = core_local_rates(value)
        elif name == "valley":
            options.valley = value.rings
        elif name == "rate_law":
            if value == "peaked":
                options.rate_law = core.peaked_rate_law()
            elif value != "linear":
                options.rate_law = [core.RatePoint(*row) for row in value]
        elif name == "widths":
            options.rate_scales_with_width = value == "trend"
            options.width_smoothing = _TREND_LENGTH * width if value == "trend" else None
        elif name not in ("weighting", *BED_KEYWORDS):
            setattr(options, name, value)
    return options


def _has_trend(line: Centerline) -> bool:
    """Test for a trend of over 15%. Less may only reflect the river's stage during the survey."""
    parts = np.array_split(
        line.widths, int(np.clip(line.length / (2 * _TREND_LENGTH * line.width), 2, len(line)))
    )
    return bool(np.ptp([np.median(part) for part in parts]) > 0.15 * line.width)


def starting_options(parameters: Keywords, line: Centerline) -> core.MeanderOptions:
    """Add the widths along ``line``, which a resumed run takes from its state instead."""
    options = core_options(parameters, line.width)
    if parameters["widths"] == "local" or (parameters["widths"] == "trend" and _has_trend(line)):
        options.widths = line.widths
    return options
