"""Calibrates the neck distance and the rate of chutes from the cutoffs that a series shows.

No neck survives below the neck distance, so the narrowest one in any survey bounds it. Chutes are a
Poisson process on the channel from which one is possible. Their rate is the posterior mean under an
exponential prior, and their greatest length is the most probable of a few.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from thalweg._base._arrays import Floats
from thalweg._types._centerline import Centerline
from thalweg.meander._bends import stations
from thalweg.meander._surveys import Surveys
from thalweg.meander._tracks import Step, spans_of_cutoffs

_CHUTE_RATIO = 2.5
_CHUTE_LENGTHS = {1.5: 0.05, 2.0: 0.15, 2.5: 0.4, 3.0: 0.25, 4.0: 0.1, 5.0: 0.05}
"""A chute's greatest length, in widths, has these prior probabilities."""

_PRIOR_RATE = 6.0
"""Floods attempt this many chutes of 2.5 widths while the river moves by a width, a priori."""

_BACKGROUND_RATE = 0.05
"""Cutoffs that no chute explains, such as avulsions, have this rate in the same unit."""

_NECK_MARGIN = 1.25
"""A cutoff across less than this multiple of the neck distance can't be told from a neck's."""

_WIDEST_NECK = 2.5
"""A cutoff across more than this many widths says nothing about the neck distance."""


class _Shortcuts(NamedTuple):
    """Holds the pairs of points of a line that are much nearer by land than along the channel."""

    start: Floats
    end: Floats
    across: Floats

    def narrowest(self, span: Floats) -> float:
        """Give the length of the shortest one that cuts off about the loop ``span``."""
        overlap = np.minimum(self.end, span[1]) - np.maximum(self.start, span[0])
        is_same = overlap > 0.5 * np.maximum(self.end - self.start, span[1] - span[0])
        return float(self.across[is_same].min(initial=np.inf))


def _shortcuts(line: Centerline, longest: float) -> _Shortcuts:
    from scipy.spatial import KDTree

    first, second = KDTree(line.xy).query_pairs(longest, output_type="ndarray").T
    along, across = stations(line.xy), np.hypot(*(line.xy[first] - line.xy[second]).T)
    is_loop = along[second] - along[first] > _CHUTE_RATIO * np.maximum(across, line.width)
    return _Shortcuts(along[first[is_loop]], along[second[is_loop]], across[is_loop])


def neck_distance(steps: Sequence[Surveys], width: float) -> float:
    """Move from one width toward the narrowest neck, the more so the more necks were cut."""
    longest = _WIDEST_NECK * width
    lines = [*(step.early for step in steps), steps[-1].late]
    necks = [_shortcuts(line, longest) for line in lines]
    bound = 0.95 * min(float(each.across.min(initial=longest)) for each in necks)
    count = sum(
        each.narrowest(span) < longest
        for each, step in zip(necks, steps, strict=False)
        for span in step.lost_loops()
    )
    return max(min((count * bound + width) / (count + 1), bound), 0.1 * width)


def chute_keywords(
    steps: Sequence[Step], width: float, time_scale: float, neck: float
) -> dict[str, float]:
    """Fit the cutoffs that the model's necks didn't make. ``time_scale`` is a width's migration."""
    lengths = width * np.array(list(_CHUTE_LENGTHS))
    exposures, counts, total = np.zeros(len(lengths)), np.zeros(len(lengths), int), 0
    for step in steps:
        line = step.surveys.early
        found, modelled = _shortcuts(line, lengths[-1]), spans_of_cutoffs(step.run, line)
        # The rate is for each ten widths of channel from which a chute is possible.
        unit = line.length / (len(line) - 1) / (10 * width) * step.years / time_scale
        exposures += [unit * len(np.unique(found.start[found.across < each])) for each in lengths]
        for span in step.surveys.lost_loops():
            across, middle = found.narrowest(span), span.mean()
            is_modelled = ((modelled[:, 0] < middle) & (middle < modelled[:, 1])).any()
            if not is_modelled and across > _NECK_MARGIN * neck:
                counts += across < lengths
                total += 1
    # Longer chutes are possible from more of the channel, so each must be rarer.
    priors = _PRIOR_RATE * (2.5 * width / lengths) ** 3
    exposures += 1 / priors
    evidence = (
        np.log(np.divide(list(_CHUTE_LENGTHS.values()), priors))
        + [math.lgamma(count + 1) for count in counts]
        - (counts + 1) * np.log(exposures)
        + (total - counts) * math.log(_BACKGROUND_RATE)
    )
    # A chute that is hardly longer than a neck could never be seen, so nothing speaks against it.
    best = np.where(lengths < min(_NECK_MARGIN * neck, lengths[-1]), -np.inf, evidence).argmax()
    return {
        "chute_rate": float((counts[best] + 1) / exposures[best] / time_scale),
        "chute_length": float(lengths[best]),
        "chute_ratio": _CHUTE_RATIO,
    }
