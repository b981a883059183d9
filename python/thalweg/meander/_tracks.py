"""Follows the points of the latest survey back through a series, beside the uniform model."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from thalweg import _core
from thalweg._base._arrays import Floats
from thalweg._types._centerline import Centerline, wrap_centerline
from thalweg._types._frame import frame_of
from thalweg.meander._bends import stations
from thalweg.meander._parameters import Keywords
from thalweg.meander._run import Run
from thalweg.meander._simulate import simulate
from thalweg.meander._surveys import Reach, Surveys


class Step(NamedTuple):
    """Compares the model with the river over the interval between two successive surveys."""

    surveys: Surveys
    years: float
    run: Run
    source: Floats
    """Each point of the later survey came from this distance along the earlier."""
    observed: Floats
    """The river moved this far to the left to reach each point, in metres."""
    modelled: Floats
    is_valid: NDArray[np.bool_]
    """Neither the river nor the model cut off the point's source, and both surveys cover it."""


class Tracks(NamedTuple):
    """Holds a column for each point of ``line``, and a row for each step, the latest first."""

    line: Centerline
    present: Floats
    """The model moves each point of ``line`` to the left at this speed, in m/yr."""
    ages: Floats
    """The surveys are this many years older than the latest. There is one more than the steps."""
    widths: Floats
    """This has a row for each survey."""
    observed: Floats
    modelled: Floats
    is_valid: NDArray[np.bool_]


def with_width(line: Centerline, width: float) -> Centerline:
    """Scale a line's widths to a median, which the river's stage changes from survey to survey."""
    return wrap_centerline(line.xy, line.widths * (width / line.width), frame_of(line))


def spans_of_cutoffs(run: Run, line: Centerline) -> Floats:
    """Give the distances along ``line`` to the two ends of each loop that a run cut off."""
    ends = np.reshape([cutoff.loop.xy[[0, -1]] for cutoff in run.cutoffs], (-1, 2))
    return np.sort(_core.offsets_from(line.xy, ends)[0].reshape(-1, 2))


def step_of(surveys: Surveys, years: float, keywords: Keywords, width: float) -> Step:
    early, late = surveys.early, surveys.late
    run = simulate(with_width(early, width), years, **keywords)
    source, observed = _core.offsets_from(early.xy, late.xy)
    residuals = _core.offsets_from(run.final.xy, late.xy)[1]
    is_valid = (source > surveys.matches[0, 0]) & (source < surveys.matches[-1, 0])
    for start, end in (*surveys.lost_loops(), *spans_of_cutoffs(run, early)):
        is_valid &= (source < start - width / 2) | (source > end + width / 2)
    return Step(surveys, years, run, source, observed, observed - residuals, is_valid)


def tracks_of(steps: Sequence[Step], reach: Reach = (0.0, 1.0)) -> Tracks:
    """A track ends at the first invalid step, since the channel before it was another one."""
    line = steps[-1].surveys.late
    along = stations(line.xy)
    first, last = np.interp(reach, (0, 1), steps[-1].surveys.matches[[0, -1], 1])
    is_valid = (along >= first) & (along <= last)
    widths, rows = [line.widths], []
    for step in reversed(steps):
        early, late = step.surveys.early, stations(step.surveys.late.xy)
        observed, modelled, valid, along = (
            np.interp(along, late, values)
            for values in (step.observed, step.modelled, 1.0 * step.is_valid, step.source)
        )
        is_valid = is_valid & (valid > 0.999)
        rows.append((observed, modelled, is_valid))
        widths.append(np.interp(along, stations(early.xy), early.widths))
    ages = np.cumsum([0, *(step.years for step in reversed(steps))])
    present = steps[-1].run.rates(with_width(line, steps[-1].run.final.width)).adjusted
    return Tracks(line, present, ages, np.array(widths), *map(np.array, zip(*rows, strict=True)))
