"""The measures of a network's long profiles, and the points that their graphs need."""

import functools
import math
from collections.abc import Callable
from typing import Any, Literal, NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from thalweg._base._arrays import Floats
from thalweg._base._errors import InputError
from thalweg._types._network import Network
from thalweg.morphometry._angles import DEFAULT_Z
from thalweg.morphometry._chi import ChiFit
from thalweg.morphometry._slope_area import binned_slopes, slope_area_concavity
from thalweg.morphometry._streams import REFERENCE_CONCAVITY, Estimate, Streams, UndefinedError

Exponent: TypeAlias = float | Literal["measured"]

PROFILE_MEASURES = (
    "concavity",
    "concavity_interval",
    "slope_area_concavity",
    "slope_area_concavity_interval",
    "steepness",
    "reference_concavity",
)
NO_PROFILES = "it needs elevations and drainage areas"

_LEAST_AREA_RATIO = 2.0
_WIDEST_INTERVAL = 4.0
_MOST_DRAWN_STREAMS = 200
_MOST_DRAWN_NODES = 10_000
_T = TypeVar("_T")


class Graphs(NamedTuple):
    """These are the longest streams of the largest basin, and the binned slopes of all basins.

    Stream k has the points from ``offsets[k]`` up to ``offsets[k + 1]``, and stream 0 is the trunk.
    """

    offsets: NDArray[np.int64]
    distance: Floats
    chi: Floats
    elevation: Floats
    area: Floats
    slope: Floats


def _graphs(streams: Streams, concavity: float) -> Graphs:
    heads = np.flatnonzero(streams.is_source & (streams.basin == 0))
    mouths = np.concatenate([[0], heads[:-1] + 1])
    length = streams.distance[heads] - streams.distance[streams.below[mouths]]
    length[0] = np.inf
    drawn = np.argsort(-length, kind="stable")[:_MOST_DRAWN_STREAMS]
    stride = (heads - mouths)[drawn].sum() // _MOST_DRAWN_NODES + 1
    lines = [
        np.concatenate([[streams.below[mouth]], np.arange(mouth, head, stride), [head]])
        for mouth, head in zip(mouths[drawn], heads[drawn], strict=True)
    ]
    nodes = np.concatenate(lines)
    return Graphs(
        np.cumsum([0, *map(len, lines)], dtype=np.int64),
        streams.distance[nodes],
        streams.chi(concavity)[nodes],
        streams.elevation[nodes],
        *binned_slopes(streams),
    )


def _streams_of(net: Network) -> Streams:
    if net.elevation is None or net.area is None:
        raise UndefinedError(NO_PROFILES)
    if not ((net.segment_lengths > 0) & (net.area > 0)).any():
        raise UndefinedError("no stream has both a length and a drainage area")
    return Streams(net, net.elevation, net.area)


def _chi_fit(streams: Streams) -> ChiFit:
    if not streams.rise(streams.elevation).any():
        raise UndefinedError("the streams are level")
    return ChiFit(streams)


def _concavity(streams: Streams, fit: Callable[[], Estimate]) -> Estimate:
    """Run a fit, unless the profiles can't determine it."""
    if np.ptp(streams.log_area[streams.length > 0]) < math.log(_LEAST_AREA_RATIO):
        raise UndefinedError(f"the drainage areas span less than a factor of {_LEAST_AREA_RATIO:g}")
    estimate = fit()
    low, high = estimate.interval
    if not high - low < _WIDEST_INTERVAL:
        raise UndefinedError("the profiles are too irregular for their range of drainage area")
    return estimate


def measure_profiles(net: Network, reference: float) -> tuple[dict[str, Any], dict[str, str]]:
    """Give the fields of ``Measures`` that the profiles define, and the reasons for the others."""
    try:
        with np.errstate(over="raise", divide="raise", invalid="raise", under="ignore"):
            return _measure_profiles(net, reference)
    except (FloatingPointError, np.linalg.LinAlgError):
        return {}, dict.fromkeys(PROFILE_MEASURES, "the elevations or areas are too extreme to fit")


def _measure_profiles(net: Network, reference: float) -> tuple[dict[str, Any], dict[str, str]]:
    fields: dict[str, Any] = {}
    reasons: dict[str, str] = {}

    def attempt(compute: Callable[[], _T], *names: str) -> _T | None:
        try:
            return compute()
        except UndefinedError as error:
            reasons.update(dict.fromkeys(names, str(error)))
            return None

    if (streams := attempt(lambda: _streams_of(net), *PROFILE_MEASURES)) is None:
        return fields, reasons
    fit = attempt(lambda: _chi_fit(streams), *PROFILE_MEASURES)
    steepness = (
        None if fit is None else attempt(lambda: fit.steepness(reference), *PROFILE_MEASURES)
    )
    if fit is not None and steepness is not None:
        fields |= {"steepness": steepness, "reference_concavity": reference}
        for name, method in (
            ("concavity", fit.concavity),
            ("slope_area_concavity", lambda: slope_area_concavity(streams)),
        ):
            names = name, f"{name}_interval"
            if estimate := attempt(functools.partial(_concavity, streams, method), *names):
                fields |= zip(names, estimate, strict=True)
    fields["_graphs"] = _graphs(streams, fields.get("concavity", reference))
    return fields, reasons


def z_from(fields: dict[str, Any], reasons: dict[str, str]) -> float:
    """Give minus the concavity, which must be from -1 to 0 to within its interval."""
    cure = "give z as a number, such as -0.5"
    if "concavity" in reasons:
        raise InputError(f"z can't be measured, since {reasons['concavity']}: {cure}")
    concavity, (low, high) = fields["concavity"], fields["concavity_interval"]
    if high < 0 or low > 1:
        raise InputError(f"the measured z of {-concavity:.3g} isn't from -1 to 0: {cure}")
    return 0.0 - min(max(float(concavity), 0.0), 1.0)


def measured_z(net: Network) -> float:
    """Measure the exponent z of a network alone, or raise an InputError that says why not."""
    return z_from(*measure_profiles(net, REFERENCE_CONCAVITY))


def z_for_a_dem(net: Network) -> tuple[Exponent, list[str]]:
    """Choose the measured z if the streams give one, and otherwise the default, with a note."""
    try:
        measured_z(net)
    except InputError as error:
        return DEFAULT_Z, [f"took z = {DEFAULT_Z:g}, and not the DEM's own: {error}"]
    return "measured", []
